"""`windchain revenue`: from a record and the market's prices to revenue and cash flows."""

from typing import Annotated, Any

import typer

from windchain._core import Cover, is_numeric, parse_number
from windchain.assessment import YieldOptions
from windchain.economics import RevenueOptions
from windchain.models import KINDS
from windchain.plant import LayoutOptions
from windchain_cli import flags
from windchain_cli.cover_flags import takes_cover
from windchain_cli.input_flags import OneLayout, takes_inputs
from windchain_cli.wind_source import WindSource, takes_wind


@takes_wind
@takes_cover
@takes_inputs(RevenueOptions, LayoutOptions, YieldOptions, without=["price_per_mwh"])
def revenue(
    wind: WindSource,
    turbine: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE", help="One of `windchain turbines`, or a power curve's file."
        ),
    ] = None,
    layout: OneLayout = None,
    prices: Annotated[
        str | None,
        typer.Option(
            metavar="FILE|SITE|PRICE",
            help="The market's prices per MWh: a file, a stored site, or one price. By default, "
            "those that the wind's own site has.",
        ),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(
            metavar="KIND|ID",
            help="One of the papers' kinds of model, or a stored model. The P-values then hold "
            "only its weather.",
        ),
    ] = None,
    *,
    inputs: dict[str, Any],
    seed: flags.Seed = None,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    cover: Cover,
) -> None:
    """Estimate the revenue of a turbine or a farm, with any battery and its cash flows.

    Example: windchain revenue mast.csv --turbine senvion-mm82 --prices prices.csv
    """
    from windchain_cli.local_files import find_prices, turbine_of
    from windchain_cli.outcomes import output_folder, run_on_wind
    from windchain_cli.terrain_files import load_farm

    # A stored model knows its own site.
    if wind.given or model is None or model in KINDS:
        wind.check()
    market = find_prices(_price_or_text(prices))
    spec = inputs | flags.given_fields(
        kind="revenue", turbine=turbine_of(turbine), prices=market, model=model, seed=seed
    )
    load_farm(spec, layout)
    title = wind.title if wind.given else "model"
    usual = f"{title}-revenue" if inputs.get("keep") or not as_json else None
    with output_folder(out, usual) as folder:
        run_on_wind(wind, spec, f"Estimating the revenue of {title}", folder, cover, as_json)


def _price_or_text(text: str | None) -> float | str | None:
    return parse_number(text, "--prices") if text and is_numeric(text) else text
