"""Estimate a project's revenue and cash flows, from synthetic years of wind and prices."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import pandas as pd

from windchain._core.blas import one_blas_thread
from windchain._core.errors import InputError
from windchain._core.fractions import Fractions
from windchain._core.inputs import inputs_of
from windchain._core.kept import check_kept_values, keep_beside
from windchain._core.lazy_list import LazyList
from windchain._core.progress import stage
from windchain.assessment.farm.options import FarmOptions
from windchain.economics.build_result import first_year_result, with_lives
from windchain.economics.ledger import KEPT_COLUMNS, SalesPlan
from windchain.economics.market import COMMON_YEAR_HOURS
from windchain.economics.options import (
    DEFAULT_LIVES,
    DEFAULT_YEARS,
    PriceLevel,
    RevenueOptions,
    Settings,
)
from windchain.economics.prices import PriceModel, fit_prices
from windchain.economics.projects import Project, model_project, site_project, study_project
from windchain.economics.result import RevenueResult
from windchain.io.curves.argument import TurbineLike
from windchain.io.flow.argument import FlowLike, MastPlacesLike
from windchain.io.layouts.argument import LayoutLike
from windchain.io.prices.argument import PricesLike, as_prices
from windchain.measures.model_plant import as_equipment
from windchain.models.fitting import fit
from windchain.models.model import Model
from windchain.models.streams import choose_seed
from windchain.plant.curtailment.rules import Curtailments
from windchain.plant.fleet import Fleet
from windchain.plant.losses import Losses
from windchain.plant.operations.argument import OperationsLike
from windchain.plant.runner import LocalRunner, Runner
from windchain.plant.terrain.masts import MastsLike
from windchain.plant.wakes.wake_models import DEFAULT_WAKE_MODEL
from windchain.portfolio.members import Member, as_members
from windchain.records.record import Wind
from windchain.resource.long_term.references import References, as_references
from windchain.resource.long_term.result import MethodChoice
from windchain.stats.priors import PRIOR_SPEED_VARIATION
from windchain.turbines.averaging import Sampling

OF_A_STUDY = ("export_limit_kw", "references")
"""The only inputs of a plant that go with `members`."""
_OF_A_FIT = ("height_m", "hub_height_m", "shear_exponent", "roughness_m", "air_density_kg_m3")


@one_blas_thread()
def revenue(
    speeds: "Wind | Model | None" = None,
    turbine: TurbineLike | None = None,
    layout: LayoutLike | None = None,
    *,
    prices: "PricesLike | None" = None,
    price_level: PriceLevel = None,
    contract: Settings = None,
    battery: Settings | Sequence[Mapping[str, Any]] = None,
    finance: Settings = None,
    members: Iterable[Member | Mapping[str, Any]] | None = None,
    model: str | None = None,
    wake_model: str = DEFAULT_WAKE_MODEL,
    turbulence_intensity: float | None = None,
    wake_expansion: float | None = None,
    rotor_diameter_m: float | None = None,
    direction_offset_deg: float = 0.0,
    neighbours: LayoutLike | None = None,
    flow: FlowLike | None = None,
    flow_mast: MastPlacesLike | None = None,
    masts: MastsLike | None = None,
    height_m: float | None = None,
    hub_height_m: float | None = None,
    shear_exponent: float | None = None,
    roughness_m: float | None = None,
    air_density_kg_m3: float | None = None,
    elevation_m: float | None = None,
    sampling: Sampling | None = None,
    losses: Losses = None,
    curtailments: Curtailments = None,
    operations: OperationsLike = None,
    export_limit_kw: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    references: References = None,
    long_term_method: MethodChoice = "auto",
    uncertainties: Fractions = None,
    speed_uncertainties: Fractions = None,
    typical_uncertainties: bool = False,
    speed_variation: float = PRIOR_SPEED_VARIATION,
    years: int = DEFAULT_YEARS,
    lives: int = DEFAULT_LIVES,
    keep: int = 0,
    discount: float | None = None,
    seed: int | None = None,
) -> RevenueResult:
    """The revenue of a turbine, a farm or a study, with any battery, and its cash flows.

    The energy is assessed as in `assess`, `farm` or `study`. Each synthetic year then gets prices
    that answer to its wind, and is sold under the contract. The P-values hold the weather and the
    uncertainty of the energy. They do not hold the market's level.

    Parameters
    ----------
    speeds : Series, Dataset or Model
        The site's wind. With a model from `fit`, the P-values hold only that model's weather.
    turbine : str, Path, PowerCurve or dict, optional
        The turbine. A layout may name its own.
    layout : str, Path, Layout, DataFrame or list of dict, optional
        One layout, as in `farm`.
    prices : Series, str, Path or float
        The market's prices per MWh, or a file for `read_prices`, or one price. A series must
        overlap the wind or one of the `references`.
    price_level : float, list or dict, optional
        The market's mean price, or one for each year of the project, before inflation. The last
        holds from then on. By default, the mean of `prices`.
    contract : dict, str or Path, optional
        Its `kind` is "merchant", "fixed", "cfd" or "baseload". A path names a YAML file.
    battery : dict, list of dict, str or Path, optional
        `power_kw`, `energy_kwh`, `round_trip_efficiency`, `strategy` and `foresight`. Lists of
        sizes are compared.
    finance : dict, str or Path, optional
        The life, the costs, the rates and any loan.
    members : iterable of Member or dict, optional
        A study's members, in place of `speeds`. Each has its own plant. `export_limit_kw` is then
        that of a shared connection, and `references` only match the prices to the wind.
    model : str, optional
        One of the papers' kinds of model, to fit to `speeds`.
    wake_model, turbulence_intensity, wake_expansion, rotor_diameter_m : optional
        As in `farm`, with one wake model. They need a `layout`.
    direction_offset_deg, neighbours, flow, flow_mast, masts : optional
        As in `farm`. They need a `layout`.
    height_m, hub_height_m, shear_exponent, roughness_m, air_density_kg_m3, sampling : optional
        As in `assess`.
    elevation_m : float, optional
        The ground's height above sea level in m, for the air density. By default, the file's.
    losses, uncertainties, speed_uncertainties, typical_uncertainties, speed_variation : optional
        Fractions, as in `assess`.
    operations : dict, str or Path, optional
        One plan of failures and repairs, as in `assess`. Its cost is a running cost.
    curtailments, export_limit_kw, latitude, longitude : optional
        As in `assess`: rules on time and weather, a limit in kW, and the position in degrees.
    references, long_term_method : optional
        As in `assess`: long records nearby, which make the answer a long-term one.
    years : int, default 500
        How many times to simulate the first year, from 2 to 10,000.
    lives : int, default 200
        How many times to simulate every year, if there is `finance` or a level by year.
    keep : int, default 0
        How many of the first years to keep in the result's `trajectories`.
    discount : float, optional
        A rate per step, as in `energy`. It adds the result's `discounted_revenue`.
    seed : int, optional
        The same seed gives the same answer again.

    Returns
    -------
    RevenueResult

    Examples
    --------
    >>> import windchain
    >>> from windchain.example import EXAMPLE_SITE
    >>> wind = windchain.read_dataset(EXAMPLE_SITE, step="1h")
    >>> result = windchain.revenue(wind, "senvion-mm82", prices=60, height_m=80, years=2)
    >>> round(1000 * result.annual_revenue.p90 / result.annual_energy_kwh.p90)
    60
    """
    arguments, runner, seed = locals(), LocalRunner(), choose_seed(seed)
    options, of_plant = (
        RevenueOptions.from_arguments(arguments),
        FarmOptions.from_arguments(arguments),
    )
    market = None if prices is None else as_prices(prices)
    if not isinstance(market, pd.Series):
        options.flat_level(market)
    build: Callable[[], Project]
    if members is not None:
        usual = {name: one.default for name, one in inputs_of(FarmOptions).items()}
        usual |= dict.fromkeys(("speeds", "turbine", "layout", "model"))
        check_study_inputs(n for n, one in usual.items() if _differs(arguments.get(n, one), one))
        chosen = as_members(members)
        build = partial(study_project, without_diagnostics(chosen), export_limit_kw, runner, seed)
    else:
        build = _one_site(speeds, turbine, layout, model, of_plant, seed)

    def checked() -> Project:
        project = build()
        check_kept_values(keep * len(KEPT_COLUMNS) * max(len(project.year), COMMON_YEAR_HOURS))
        return project

    run = run_revenue(checked, lambda: market, references, options, runner, seed)
    if keep:
        keep_beside(run.result, run.rows())
    return run.result


@dataclass(frozen=True, eq=False)
class RevenueRun:
    """A result, and the plan that makes its kept series."""

    result: RevenueResult
    plan: SalesPlan

    def rows(self) -> Iterator[pd.DataFrame]:
        """Yield the rows of the file of trajectories, a few megabytes at a time."""
        return self.plan.kept_rows(self.result.battery.chosen if self.result.battery else 0)


def run_revenue(
    build: Callable[[], Project],
    prices: Callable[[], pd.Series | float | None],
    references: References,
    options: RevenueOptions,
    runner: Runner,
    seed: int,
) -> RevenueRun:
    """Assess the project, fit the prices and sell the years, in the library or in a worker."""
    with stage(0, 0.3):
        project = build()
    market, series, model = prices(), None, None
    if isinstance(market, pd.Series):
        series = market
        with stage(0.3, 0.35):
            model = runner.once("prices", PriceModel, partial(_fit, market, project, references))
    level = model.level if model else options.flat_level(market)  # type: ignore[arg-type]
    if level <= 0 and not options.levels:
        message = f"The mean of the prices is {level:,.4g}, which cannot be a market's level."
        raise InputError(f"{message} Check the `prices`, or give a `price_level`.", "prices")
    sizes = options.batteries.sizes if options.batteries else ()
    plan, end = SalesPlan(project, model, level, options, sizes, seed), 0.95
    sales = runner.fan_out("first years", plan, (0.35, 0.45 if options.has_lives else end))
    result = runner.once(
        "first year", RevenueResult, lambda: first_year_result(plan, sales, series)
    )
    if options.has_lives:
        chosen = [sizes[result.battery.chosen]] if result.battery else []
        lives = replace(plan, sizes=chosen, of_lives=True)
        result = with_lives(result, lives, runner.finish("lives", lives, (0.45, end)))
    return RevenueRun(result, plan)


def check_study_inputs(given: Iterable[str]) -> None:
    """Refuse an input of one plant beside `members`, which have their own."""
    for name in given:
        if name not in OF_A_STUDY:
            message = f"Each of the `members` has its own plant, so `{name}` has no effect here."
            raise InputError(f"{message} Leave it out, or give it to a member.", name)


def without_diagnostics(members: Sequence[Member]) -> Sequence[Member]:
    """Return the members without their scorecards, which a revenue does not show."""
    return LazyList(len(members), cache(lambda at: replace(members[at], diagnostics=False)))


def _one_site(
    speeds: "Wind | Model | None",
    turbine: TurbineLike | None,
    layout: LayoutLike | None,
    kind: str | None,
    options: FarmOptions,
    seed: int,
) -> Callable[[], Project]:
    if speeds is None or isinstance(speeds, list | tuple):
        raise InputError("Give a site's `speeds`, or give a study's list as `members`.", "speeds")
    if (equipment := as_equipment(turbine, layout, options)) is None:
        raise InputError("Give the `turbine`.", "turbine")
    if isinstance(speeds, Model):
        if kind is not None:
            raise InputError("`speeds` is a fitted model already. Leave `model` out.", "model")
        return partial(model_project, speeds, equipment, options, LocalRunner())
    if kind in (None, "multiscale"):
        return partial(site_project, lambda: speeds, equipment, options, LocalRunner(), seed)
    curve = equipment.curves[0] if isinstance(equipment, Fleet) else equipment
    siting = {name: getattr(options, name) for name in _OF_A_FIT}
    fitted = fit(speeds, str(kind), turbine=curve, **siting)
    return partial(model_project, fitted, equipment, options, LocalRunner())


def _fit(prices: pd.Series, project: Project, references: References) -> PriceModel:
    if project.record is None:
        raise InputError(
            "This model has no record to match a series of `prices` to. Give one price.", "prices"
        )
    records = {one.name: one.record for one in as_references(references)}
    return fit_prices(prices, project.record, project.simulate_wind, records)


def _differs(given: object, usual: object) -> bool:
    return given is not None if usual is None else given != usual
