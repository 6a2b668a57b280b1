"""Assess a wind farm from its layout and a site's wind: wakes, net energy and synthetic years."""

from collections.abc import Callable, Sequence
from functools import cache, partial

from windchain._core.blas import one_blas_thread
from windchain._core.errors import InputError, whole_number
from windchain._core.fractions import Fractions
from windchain._core.kept import DEFAULT_STEPS, check_kept_values, keep_beside, kept_steps
from windchain._core.progress import stage
from windchain._core.ranges import number_within
from windchain.assessment.assess import as_curves
from windchain.assessment.farm.build_result import build_result, farm_since
from windchain.assessment.farm.exceedances import kept_exceedances
from windchain.assessment.farm.kept_years import KEPT_COLUMNS, KeptSeries
from windchain.assessment.farm.options import FarmOptions
from windchain.assessment.farm.result import FarmResult
from windchain.assessment.farm.site import FarmSite, prepare_site
from windchain.assessment.farm.years import (
    DEFAULT_YEARS,
    YEARS_RANGE,
    YearsPlan,
    fit_wind,
)
from windchain.assessment.synthetic_years import SyntheticWind
from windchain.assessment.usable import assessed_step
from windchain.io.curves.argument import TurbineLike, as_curve
from windchain.io.flow.argument import FlowLike, MastPlacesLike
from windchain.io.layouts.argument import LayoutLike, as_layouts
from windchain.models.companions import check_companions, companion_columns
from windchain.models.streams import choose_seed
from windchain.plant.assignment import assign_turbines
from windchain.plant.curtailment.rules import Curtailments
from windchain.plant.farm_case import farm_plants
from windchain.plant.fleet import Fleet
from windchain.plant.losses import Losses
from windchain.plant.operations.argument import OperationsLike
from windchain.plant.runner import LocalRunner, Runner
from windchain.plant.terrain.masts import MastsLike
from windchain.plant.wakes.wake_models import DEFAULT_WAKE_MODEL
from windchain.records.record import Record, Wind
from windchain.resource.long_term.references import References
from windchain.resource.long_term.result import MethodChoice
from windchain.stats.priors import PRIOR_SPEED_VARIATION
from windchain.stats.spells import MOST_THRESHOLD_KW
from windchain.turbines.averaging import Sampling


@one_blas_thread()
def farm(
    speeds: Wind,
    turbine: TurbineLike | Sequence[TurbineLike] | None = None,
    layout: LayoutLike | None = None,
    *,
    wake_model: str | Sequence[str] = DEFAULT_WAKE_MODEL,
    turbulence_intensity: float | None = None,
    wake_expansion: float | None = None,
    rotor_diameter_m: float | None = None,
    direction_offset_deg: float = 0.0,
    neighbours: LayoutLike | None = None,
    flow: FlowLike | None = None,
    flow_mast: MastPlacesLike | None = None,
    masts: MastsLike | None = None,
    height_m: float | None = None,
    hub_height_m: float | Sequence[float] | None = None,
    shear_exponent: float | None = None,
    roughness_m: float | None = None,
    air_density_kg_m3: float | None = None,
    elevation_m: float | None = None,
    sampling: Sampling | None = None,
    losses: Losses = None,
    curtailments: Curtailments = None,
    operations: OperationsLike = None,
    price_per_mwh: float | None = None,
    export_limit_kw: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    references: References = None,
    long_term_method: MethodChoice = "auto",
    uncertainties: Fractions = None,
    speed_uncertainties: Fractions = None,
    typical_uncertainties: bool = False,
    speed_variation: float = PRIOR_SPEED_VARIATION,
    threshold_kw: float | None = None,
    years: int = DEFAULT_YEARS,
    keep: int = 0,
    steps: int | str = DEFAULT_STEPS,
    keep_at: str | None = None,
    companions: Sequence[str] | None = None,
    previous: FarmResult | None = None,
    seed: int | None = None,
) -> FarmResult:
    """A wind farm's wake loss and net energy, with its risk, its spells of low output and ramps.

    The P50 comes from the measured speeds and directions, through a table of PyWake's wakes.
    Synthetic years give the spread, the spells and the ramps. Without `flow` or `masts`, the free
    wind is the same over the farm, except for hub heights. Blockage is not modelled.

    Parameters
    ----------
    speeds : Dataset
        The site's free wind, with its direction, as `read_dataset` gives it. Speeds from the
        nacelles of an operating farm are waked already.
    turbine : str, Path, PowerCurve or dict, optional
        The turbine at each position that names no other. A windIO layout may have its own. A list
        of turbines is compared.
    layout : str, Path, Layout, DataFrame or list of dict
        Up to 1,000 turbines; `read_layout` lists the files and the columns. A list of layouts, or
        a dict of them by name, is compared.
    wake_model : str or list of str, default "Niayifar_PorteAgel_2016"
        Or "Nygaard_2022" (TurbOPark), "Jensen_1983" or "IEA37CaseStudy1". A list is compared.
    turbulence_intensity : float, optional
        That of the free wind, as a fraction. By default the mast's mean at 7 to 12 m/s, or
        else 0.12.
    wake_expansion : float, optional
        The wake decay constant k of Jensen's model. By default, 0.4 times the turbulence
        intensity (Peña, Réthoré and van der Laan, 2016, doi:10.1002/we.1863).
    rotor_diameter_m : float, optional
        In m, in place of the turbine's.
    direction_offset_deg : float, default 0
        Degrees to add to every measured direction, to bring it to the layout's north.
    neighbours : str, Path, Layout, DataFrame or list, optional
        One or several layouts of turbines that cast wakes and are not counted.
    flow : str, Path, DataFrame, dict or list of dict, optional
        A flow model's .wrg or .rsf file, or a table with `direction_deg` and a column of speed-ups
        for each turbine, or what `read_flow` returns.
    flow_mast : str, Path, (x, y) or dict, optional
        The mast in a .wrg or .rsf: its own file, or its place in m. A dict places several masts
        by name, of which the site's own is "main".
    masts : dict of Series, Dataset or Path, optional
        Up to ten further masts by name. The layout's column `mast` says which a turbine follows.
    height_m, hub_height_m, shear_exponent, roughness_m, air_density_kg_m3, sampling : optional
        As in `assess`. A hub height in the layout overrules `hub_height_m`. A list of hub heights
        is compared.
    elevation_m : float, optional
        The ground's height above sea level in m, for the air density. By default, the file's.
    typical_uncertainties : bool, default False
        True adds typical values for the measurement, the power curve and the losses.
    losses, uncertainties, speed_uncertainties : float, str or dict, optional
        As in `assess`. Wakes are not among the losses.
    operations, price_per_mwh : optional
        As in `assess`: failures and repairs, and the price of the energy that they take.
    curtailments, export_limit_kw, latitude, longitude : optional
        As in `assess`: rules on time and weather, a limit in kW, and the position in degrees.
    references, long_term_method : optional
        As in `assess`: long records nearby, which make the answer a long-term one.
    speed_variation : float, default 0.05
        The prior for the standard deviation of a year's mean speed, as a fraction.
    threshold_kw : float, optional
        Net power under this, in kW, is low. By default, a tenth of the rated power.
    years : int, default 128
        How many synthetic years to sum up, from 2 to 10,000.
    keep : int, default 0
        How many synthetic series to keep in the result's `trajectories`. Each is a random draw,
        and `kept_years` has its energy.
    steps : int or str, default "1y"
        The length of each: a number of steps, or a duration.
    keep_at : str, optional
        P-values, such as "P50,P90". One year is kept for each, and it has that energy.
    companions : list of str, optional
        Which of "temperature", "humidity" and "wave_height" the kept series have, from the site's.
    previous : FarmResult, optional
        An earlier result, for the new one to tell what changed.
    seed : int, optional
        The same seed gives the same answer again.

    Returns
    -------
    FarmResult
        The first layout, turbine, hub height and wake model, with every case in its `comparison`.

    References
    ----------
    .. [1] Niayifar and Porté-Agel (2016), Analytical Modeling of Wind Farms: A New Approach for
       Power Prediction. doi:10.3390/en9090741

    Examples
    --------
    >>> import windchain
    >>> from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_SITE
    >>> wind = windchain.read_dataset(EXAMPLE_SITE, step="1h")
    >>> result = windchain.farm(wind, "senvion-mm82", EXAMPLE_LAYOUT, height_m=80, years=2)
    >>> f"{result.wake_loss:.0%} at {len(result.turbines)} turbines"
    '2% at 4 turbines'
    """
    options = FarmOptions.from_arguments(locals())
    seed, keep = choose_seed(seed), whole_number(keep, "keep")
    exceedances = kept_exceedances(keep_at, keep, steps)
    keep = len(exceedances) or keep
    whole_number(years, "years", *YEARS_RANGE)
    if threshold_kw is not None:
        number_within(threshold_kw, "threshold_kw", 0, MOST_THRESHOLD_KW)
    if previous is not None and not isinstance(previous, FarmResult):
        raise InputError(
            "`previous` must be a FarmResult; FarmResult.from_dict makes one from JSON.", "previous"
        )
    fleets, record = as_fleets(layout, turbine, options), Record.of(speeds)
    columns, length = (
        companion_columns(companions),
        kept_steps(steps, assessed_step(record.step_seconds)),
    )
    check_companions(record, columns)
    check_kept_values(keep * length * (KEPT_COLUMNS + len(columns)))
    prepare = partial(prepare_site, speeds, fleets, options)
    series = run_farm(
        prepare, options, LocalRunner(), seed, years, threshold_kw, columns if keep else ()
    )
    with stage(0.95, 1):
        rows = list(series.rows(keep, steps, exceedances))
    result = farm_since(series.described(), previous)
    if keep:
        keep_beside(result, rows)
    return result


def run_farm(
    prepare: Callable[[], FarmSite],
    options: FarmOptions,
    runner: Runner,
    seed: int,
    years: int = DEFAULT_YEARS,
    threshold_kw: float | None = None,
    companions: Sequence[str] = (),
) -> KeptSeries:
    """Compute the wake tables, fit the wind and run the years, in the library or in a worker.

    The returned value holds the result, and makes any series that are kept, with the columns
    `companions`.
    """
    site = runner.once("site", FarmSite, prepare)
    weighted = cache(lambda: options.weigh(site.record))
    tables = runner.wake_tables("wakes", site.table_plans, (0.02, 0.5))
    with stage(0.5, 0.65):
        wind = runner.once(
            "wind", SyntheticWind, lambda: fit_wind(site, weighted(), seed, companions)
        )
    plants = farm_plants(site.cases, tables, options)
    threshold_kw = plants[0].rated_kw / 10 if threshold_kw is None else float(threshold_kw)
    plan = YearsPlan(site, plants, wind, years, threshold_kw, seed, [*options.plans.values()][1:])
    tally = runner.finish("years", plan, (0.65, 0.92))
    with stage(0.92, 0.95):
        result = build_result(plan, tally, weighted(), options)
    annual_kwh = tally.monthly[:, 0].sum(axis=1) * site.record.step_seconds / 3600
    return KeptSeries(plan, result, annual_kwh.tolist(), companions)


def as_fleets(
    layout: LayoutLike | None,
    turbine: TurbineLike | Sequence[TurbineLike] | None,
    options: FarmOptions,
) -> list[Fleet]:
    """Read the layouts and the turbine that `farm` was given, which may be files."""
    if layout is None:
        raise InputError("Give the farm's `layout`: a file, or a table of its turbines.", "layout")
    return assign_turbines(
        as_layouts(layout), [] if turbine is None else as_curves(turbine), as_curve, options
    )
