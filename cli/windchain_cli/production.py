"""`windchain production`: from an operating farm's SCADA or meter to its losses and its budget."""

from dataclasses import replace
from typing import Annotated, Any, cast

import typer

from windchain._core import Cover
from windchain.assessment import YieldOptions
from windchain.operating import OperatingAir, ProductionOptions
from windchain_cli import flags
from windchain_cli.cover_flags import takes_cover
from windchain_cli.input_flags import takes_inputs
from windchain_cli.wind_source import WindSource, takes_wind


@takes_wind
@takes_cover
@takes_inputs(ProductionOptions, OperatingAir, YieldOptions, only=("references", "uncertainties"))
def production(
    wind: WindSource,
    turbine: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="The warranted power curve: one of `windchain turbines`, or a file.",
        ),
    ] = None,
    power_unit: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The power's unit, such as kW, MWh or 'kWh counter'."),
    ] = None,
    *,
    inputs: dict[str, Any],
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    cover: Cover,
) -> None:
    """Analyse an operating farm: its losses, its budget against actual, and its year's end.

    FILE is a SCADA export, a meter's file, or monthly invoices.

    Example: windchain production scada.csv --turbine senvion-mm82 --reference era5.csv
    """
    from windchain_cli.local_files import turbine_of
    from windchain_cli.operating_files import load_operating, reading_of_power
    from windchain_cli.outcomes import output_folder, run_on_wind

    wind.check()
    spec = inputs | flags.given_fields(kind="production", turbine=turbine_of(turbine))
    load_operating(spec)
    if wind.file:
        reading = reading_of_power(spec) | flags.given_fields(power_unit=power_unit)
        wind = replace(wind, reading=cast(Any, {**wind.reading, **reading}))
    with output_folder(out, None if as_json else f"{wind.title}-production") as folder:
        run_on_wind(wind, spec, f"Analysing {wind.title}", folder, cover, as_json)
