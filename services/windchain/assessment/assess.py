"""Assess a site: a turbine's annual energy, its uncertainty, and the time that it stands still.

The P50 is the power curve over the record, with the seasons weighted evenly, and with the days
weighted to the long term if there are references. Simulated years give what a short record cannot:
the spread that weather makes, long lulls, and waits for calm.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windchain._core.background import Background
from windchain._core.blas import one_blas_thread
from windchain._core.errors import InputError
from windchain._core.fractions import Fractions
from windchain._core.notices import in_order
from windchain._core.progress import stage
from windchain.assessment import notices
from windchain.assessment.changes import assessment_since
from windchain.assessment.climate import describe_climate
from windchain.assessment.diagnostics import DiagnosticsRun
from windchain.assessment.diagnostics_cache import diagnosed_record, reusable_diagnostics
from windchain.assessment.estimate import estimate_yield
from windchain.assessment.maintenance_windows import check_windows, find_windows
from windchain.assessment.operations.describe import describe_operations, with_mean_loss
from windchain.assessment.options import (
    WINDOW_HOURS,
    WINDOW_LIMIT_MS,
    AssessmentOptions,
)
from windchain.assessment.ranking import ranked_plants, ranking_row
from windchain.assessment.result import Assessment, CurveTable
from windchain.assessment.synthetic_years import SyntheticWind, simulate_years
from windchain.assessment.turbine_curves import TurbineCurves
from windchain.assessment.usable import usable
from windchain.io.curves.argument import TurbineLike, as_curve
from windchain.measures.synthetic_weather import WeatherSource, weather_notices
from windchain.models.multiscale import fit_multiscale
from windchain.models.states import choose_edges
from windchain.models.streams import choose_seed
from windchain.plant.curtailment.rules import Curtailments
from windchain.plant.losses import Losses
from windchain.plant.measured import measured_weather, rule_notices
from windchain.plant.operations.argument import OperationsLike
from windchain.plant.operations.stage import with_downtime
from windchain.plant.plant import Plant
from windchain.records.dataset import Dataset
from windchain.records.folding import folded
from windchain.records.record import WAVE_HEIGHT, Record, Wind
from windchain.records.summary import summarize, summarize_channels
from windchain.resource.long_term.references import References
from windchain.resource.long_term.result import MethodChoice
from windchain.resource.wind_climate.iec_class import indicate_class
from windchain.resource.wind_climate.site_climate import (
    choice_notices,
    describe_site,
)
from windchain.stats.priors import PRIOR_SPEED_VARIATION
from windchain.stats.spells import SpellTally, describe_spells
from windchain.turbines.averaging import Sampling
from windchain.turbines.curve import PowerCurve
from windchain.turbines.siting import hub_record

MOST_TURBINES = 50


def assess(
    speeds: Wind,
    turbine: TurbineLike | Sequence[TurbineLike],
    *,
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
    window_hours: float | Sequence[float] = WINDOW_HOURS,
    window_limit_ms: float | Sequence[float] = WINDOW_LIMIT_MS,
    window_wave_limit_m: float | Sequence[float] | None = None,
    window_working_hours: Sequence[float] | None = None,
    diagnostics: bool = True,
    previous: Assessment | None = None,
    seed: int | None = None,
) -> Assessment:
    """Assess a turbine at a site, or rank a list of turbines and assess the best.

    Parameters
    ----------
    speeds : Series or Dataset
        The site's wind, in m/s. A `Dataset` of a mast has its own heights, shear and air density.
    turbine : str, PowerCurve or a list of them
        A name from `list_turbines`, a curve or a file of one.
    height_m, hub_height_m : float, optional
        The heights of the measurement and of the hub, in m. By default the record's and the
        turbine's own.
    shear_exponent, roughness_m : float, optional
        For the power law, or in m for the log law. Either overrules a mast's measured shear.
    air_density_kg_m3 : float, optional
        By default a mast's measured one, or else the power curve's.
    elevation_m : float, optional
        The ground's height above sea level in m, for the air density. By default, the file's.
    sampling : {"mean", "spot"}, optional
        Whether values over ten minutes apart are means (the default) or spot readings.
    losses : float, str or dict, optional
        Shares of the energy, one or several by name: ``{"wake": "6%", "availability": 0.03}``. A
        share may state its category, as in ``{"share": 0.02, "category": "curtailment"}``.
        Otherwise that is guessed from the name.
    curtailments : list of dict, str or Path, optional
        Rules that stop the turbine, limit it or change its curve, or a YAML file of them:
        ``[{"name": "bats", "months": [7, 8], "hours": "night", "speed_ms": [0, 6]}]``. A rule may
        also have `direction_deg`, `temperature_c`, `humidity_percent`, `limit_kw`, `curve`,
        `category` and, in a farm, `turbines`.
    operations : dict, list of dict, str or Path, optional
        A plan of `failures`, `services` and `teams`, a YAML file of one, or the preset "land" or
        "sea". The availability is then simulated, and may not be among the `losses`. A list of
        plans, each with a `name`, is compared.
    price_per_mwh : float, optional
        Values the energy that those outages take, in the plan's currency.
    export_limit_kw : float, optional
        The most net power that the grid takes, in kW.
    latitude, longitude : float, optional
        In degrees north and east, for rules that hold at night.
    references : Series, Dataset, or a list or dict of up to four, optional
        Longer records nearby: reanalyses, stations or masts. Each must share 60 days with the
        site. The keys of a dict name them. A long-term answer needs one of 3 years or more; a
        shorter one extends the record to its own period.
    long_term_method : str, default "auto"
        "day_weights", "variance_ratio", "least_squares" or "sector_regression". "auto" takes day
        weights, or the variance ratio for a record of under 135 days.
    uncertainties, speed_uncertainties : float or dict of str to float, optional
        More lines for the budget: standard deviations, as fractions of the energy and of the mean
        speed. ``measurement``, ``power_curve`` and ``losses`` are zero unless given here.
    typical_uncertainties : bool, default False
        True gives those three typical values where you gave none: 5%, 5% and 1% of the energy.
    speed_variation : float, default 0.05
        The prior for the standard deviation of a year's mean speed, as a fraction.
    window_hours, window_limit_ms : float or list of float, default 8 and 10
        A maintenance window is so many hours under this speed, in m/s.
    window_wave_limit_m : float or list of float, optional
        The highest significant wave height of a window, in m. With lists, the result has a window
        for each combination of a length, a wind limit and a wave limit, up to 24.
    window_working_hours : pair of float, optional
        The start and the end of the crew's day on the site's clock, such as ``[7, 19]``.
    diagnostics : bool, default True
        False leaves out the scorecards, the sweep and the curves, two thirds of the work. The
        answer is the same, but nothing checks the synthetic wind against the record.
    previous : Assessment, optional
        With it, the result tells what changed. It also keeps that one's diagnostics, if the record
        has only grown, by under 2% since they were made.
    seed : int, optional
        Drawn and recorded if it is left out.

    Returns
    -------
    Assessment

    Examples
    --------
    >>> import windchain
    >>> from windchain.example import EXAMPLE_FILE, EXAMPLE_REFERENCE
    >>> speeds = windchain.read_series(EXAMPLE_FILE, column="R80711")
    >>> era5 = windchain.read_series(EXAMPLE_REFERENCE)
    >>> result = windchain.assess(
    ...     speeds, "senvion-mm82", references={"ERA5": era5}, diagnostics=False, seed=1
    ... )
    >>> result.long_term.method, round(result.long_term.energy_ratio, 2)
    ('day_weights', 1.03)
    """
    options = AssessmentOptions.from_arguments(locals())
    if previous is not None and not isinstance(previous, Assessment):
        raise InputError(
            "`previous` must be an Assessment; Assessment.from_dict makes one from JSON.",
            "previous",
        )
    result = assess_record(speeds, as_curves(turbine), options, choose_seed(seed), previous)
    return result if previous is None else assessment_since(result, previous)


def as_curves(turbine: TurbineLike | Sequence[TurbineLike]) -> list[PowerCurve]:
    """Return the power curves of one turbine or of a list."""
    if isinstance(turbine, str) or not isinstance(turbine, Sequence):
        return [as_curve(turbine)]
    if not 1 <= len(turbine) <= MOST_TURBINES:
        raise InputError(f"Give 1 to {MOST_TURBINES} turbines, not {len(turbine)}.", "turbine")
    return [as_curve(one) for one in turbine]


@dataclass(frozen=True, eq=False)
class AssessedTurbine:
    """An assessment, with the screened record, the best turbine's plant and the synthetic wind."""

    result: Assessment
    record: Record
    plant: Plant
    wind: SyntheticWind


def assess_record(
    wind: Wind,
    curves: Sequence[PowerCurve],
    options: AssessmentOptions,
    seed: int,
    previous: Assessment | None = None,
) -> Assessment:
    """Run the assessment, with arguments that are checked already."""
    return run_assessment(wind, curves, options, seed, previous).result


@one_blas_thread()
def run_assessment(
    wind: Wind,
    curves: Sequence[PowerCurve],
    options: AssessmentOptions,
    seed: int,
    previous: Assessment | None = None,
) -> AssessedTurbine:
    """Run the assessment, and return what it was made from too."""
    as_read = Record.of(wind)
    dataset = wind if isinstance(wind, Dataset) else Dataset.of(as_read)
    data = replace(summarize(as_read), channels=summarize_channels(dataset))
    clean = usable(hub_record(options, wind, curves) if as_read.shear else as_read)
    check_windows(clean, options.windows()[0])
    weighted = options.weigh(clean)
    plants = ranked_plants(clean, weighted.seasons, curves, options)
    best, curve = plants[0].main, plants[0].main.curve
    # The model is fitted to the speeds at which the best turbine's curve is read.
    record = folded(replace(clean, speeds_ms=best.curve_speeds(clean.speeds_ms)))
    climate = replace(weighted.seasons, speeds_ms=best.curve_speeds(weighted.seasons.speeds_ms))
    edges, density = choose_edges(record, turbine=curve), best.correction.density_factor
    diagnostics, diagnosed, run = None, None, None
    if previous and options.diagnostics:
        diagnostics, diagnosed = reusable_diagnostics(previous, data, record, best) or (None, None)
    with Background() as background:
        if options.diagnostics and not diagnostics:
            run = DiagnosticsRun(record, edges, best, seed, background)
        with stage(0.02, 0.55):
            model = fit_multiscale(record, edges)
        if run:
            with stage(0.55, 0.85):
                diagnostics, diagnosed = run.finish(model), diagnosed_record(record)
    with stage(0.85, 0.9):
        years = simulate_years(model, record, seed, options.needs)
    factor = years.long_term_factor(best, weighted.seasons) if weighted.used else None
    if with_waves := options.window_wave_limit_m is not None:
        years = years.with_waves(model, seed)
    windows = [
        find_windows(
            years,
            record,
            one.hours,
            one.limit_ms,
            density,
            factor,
            one.wave_limit_m,
            one.working_hours,
        )
        for one in options.windows()
    ]
    if factor is not None:
        years = replace(years, speeds_ms=years.speeds_ms * np.float32(factor))
    measured, estimates = measured_weather(clean, options.needs), []
    plans, operated, step = [*options.plans.values()], [], record.step_seconds
    for done, plant in enumerate(plants):
        with stage(*(0.9 + 0.08 * count / len(plants) for count in (done, done + 1))):
            own = years.operated(plant, best.factor, step, seed) if plans else None
            months = own.net_kwh if own else years.monthly_energy(plant, best.factor)
        if own:
            operated.append(own)
        losing = with_mean_loss(plant, own) if own else plant
        estimates.append(estimate_yield(weighted, losing, measured, options, months, (), own))
    estimate, by_plan = estimates[0], operated[:1]
    with stage(0.98, 0.98):
        others = (with_downtime(plants[0], plan=plan) for plan in plans[1:])
        by_plan += [years.operated(plant, best.factor, step, seed) for plant in others]
    operations, of_operations = describe_operations(
        options, by_plan, estimate.energy.annual_energy_kwh.p50, plants[0].rated_kw / 10, step
    )

    hub_ms = clean.speeds_ms.copy()
    hub_ms[clean.valid] = best.hub_speeds(weighted.seasons.speeds_ms)
    cut_in = np.float32(curve.cut_in_ms)
    lulls = SpellTally.joined([SpellTally.of(year < cut_in) for year in years.speeds_ms])
    measured_lulls = SpellTally.measured(record.speeds_ms, curve.cut_in_ms, record.step_seconds)
    found = (
        *notices.coverage_notices(
            climate, as_read.step_seconds, estimate.energy.uncertainty, bool(weighted.used)
        ),
        *plants[0].notices,
        *of_operations,
        *rule_notices(clean, options),
        *weighted.notices,
        *notices.step_notices(as_read.step_seconds, record.step_seconds),
        *notices.rounding_notices(climate, curve.cut_in_ms),
        *data.notices,
        *choice_notices(dataset),
        *notices.ranking_notices(plants[1:]),
        *model.notices,
        *weather_notices(record, {*options.needs, *[WAVE_HEIGHT] * with_waves}),
        *(diagnostics.notices if diagnostics else ()),
        *(notice for one in windows for notice in notices.window_notices(one, len(windows) > 1)),
        *notices.missing_loss_notices(plants[0]),
    )
    at_hub = replace(clean, speeds_ms=hub_ms, height_m=best.correction.hub_height_m)
    site_climate = describe_site(
        dataset, at_hub, climate.weights, best.correction.air_density_kg_m3
    )
    result = Assessment(
        **vars(estimate.energy._with_notices(in_order(found))),
        turbine=curve.name,
        cut_in_ms=curve.cut_in_ms,
        cut_out_ms=best.turbine.cut_out_ms,
        power_curve=CurveTable.of(best.turbine),
        losses=plants[0].losses,
        loss_table=estimate.loss_table,
        operations=operations,
        variation=estimate.variation,
        monthly=estimate.monthly,
        below_cut_in=float(climate.weights[climate.speeds_ms < curve.cut_in_ms].sum()),
        above_cut_out=float(climate.weights[climate.speeds_ms >= curve.cut_out_ms].sum()),
        lulls=describe_spells(lulls, measured_lulls, record.step_seconds),
        maintenance=windows[0],
        further_windows=tuple(windows[1:]),
        ranking=tuple(
            ranking_row(place + 1, plants[place], one.energy) for place, one in enumerate(estimates)
        ),
        wind=describe_climate(climate, years, best.at_curve, density),
        climate=site_climate,
        curves=(TurbineCurves.of(best.turbine),),
        iec_class=indicate_class(site_climate),
        data=data,
        correction=best.correction,
        scorecards=diagnostics.scorecards if diagnostics else (),
        sweep=diagnostics.sweep if diagnostics else None,
        reliability=diagnostics.reliability if diagnostics else None,
        energy=diagnostics.energy if diagnostics else None,
        diagnosed=diagnosed,
        simulated_years=len(years.speeds_ms),
        seed=seed,
        long_term=estimate.long_term and replace(estimate.long_term, speed_factor=factor),
    )
    source, scale = WeatherSource.of(model, options.needs), (factor or 1) / best.factor
    return AssessedTurbine(result, clean, plants[0], SyntheticWind(model, source, scale, factor))
