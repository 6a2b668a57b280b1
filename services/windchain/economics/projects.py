"""What earns the revenue: a turbine, a farm or a study, with its synthetic years."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, SpeedPaths
from windchain._core.errors import InputError
from windchain._core.notices import Notice
from windchain.assessment.assess import run_assessment
from windchain.assessment.farm.farm import run_farm
from windchain.assessment.farm.options import FarmOptions
from windchain.assessment.farm.result import FarmResult
from windchain.assessment.farm.site import prepare_site
from windchain.assessment.result import Assessment, Yield
from windchain.assessment.synthetic_years import SyntheticWind, common_year
from windchain.assessment.uncertainty import MonthlyEnergy
from windchain.economics.market import COMMON_YEAR_DAYS, DAY
from windchain.measures.energy_target import EnergyTarget
from windchain.measures.model_plant import Equipment, question_plant
from windchain.measures.synthetic_weather import WeatherSource, weather_notices
from windchain.models.model import Model
from windchain.plant.farm_case import placed
from windchain.plant.fleet import Fleet
from windchain.plant.measured import measured_weather
from windchain.plant.operations.drawing import FIRST_SPIN_UP, SPIN_UP_YEARS, OutageSource
from windchain.plant.operations.stage import plan_followed, with_downtime, without_downtime
from windchain.plant.plant import Plant
from windchain.plant.runner import Runner
from windchain.plant.stages import ExportLimit
from windchain.plant.weather import Weather
from windchain.plant.years import Pieces, operate
from windchain.portfolio.members import Member
from windchain.portfolio.overlap import mean_speeds
from windchain.portfolio.study import run_study
from windchain.records.record import Record, Wind
from windchain.resource.long_term.references import named_references

_CALIBRATION_SEED = 2**62 + 5
_TRIAL_YEARS, _TRIAL_FACTORS = 4, (0.95, 1.05)
_OF_OTHER_FIGURES = ("windows_depart_from_record", "threshold_above_peak")
"""An assessment's notices about figures that a revenue does not have."""
_OF_BUDGET = ("uncertainties", "speed_uncertainties", "typical_uncertainties", "speed_variation")

YearsOfWeather = Callable[[range, pd.DatetimeIndex, int], Iterator[Pieces]]
"""Given `(numbers, stamps, seed)`, yields the weather of each trajectory."""


@dataclass(frozen=True, eq=False)
class Project:
    """Plants behind one connection, whose limit `limit_kw` is left to the market's stage.

    `energy` is their assessment, which a model given by the user lacks. It allows for the limit if
    `limit_assessed`, and `monthly` has its months. `record` has the wind that prices answer to, and
    `measured_kw` the plants' power at each of its steps. Synthetic speeds are `long_term_factor`
    times the record's.
    """

    kind: Literal["turbine", "farm", "study"]
    plants: Sequence[Plant]
    weather: YearsOfWeather
    year: pd.DatetimeIndex
    step_seconds: int
    record: Record | None
    measured_kw: Callable[[], FloatArray]
    energy: Yield | None
    monthly: MonthlyEnergy | None
    notices: tuple[Notice, ...]
    running_cost: float = 0.0
    """The mean yearly cost of the plans of operations that are not simulated in each year."""
    limit_kw: float = np.inf
    limit_assessed: bool = True
    long_term_factor: float = 1.0
    model_kind: str = "multiscale"
    most_lacking: float = np.inf
    """A bound on the interannual variability that the years lack, as a share of the P50."""

    @cached_property
    def passed_share(self) -> float:
        """The percent of export for each percent of the assessed energy, when the wind changes.

        It is under 1 behind a limit that the assessment does not allow for.
        """
        if self.limit_assessed or np.isinf(self.limit_kw):
            return 1.0
        plants, sums = [plant.tabulated for plant in self.plants], np.zeros((2, 2))
        for row, factor in zip(sums, _TRIAL_FACTORS, strict=True):
            windiness = np.full(_TRIAL_YEARS, factor)
            for pieces, _ in self.years(range(_TRIAL_YEARS), _CALIBRATION_SEED, windiness, 0):
                for production in operate(plants, pieces):
                    power_kw = production.net_kw.sum(axis=0, dtype=float)
                    row += power_kw.sum(), np.minimum(power_kw, self.limit_kw).sum()
        made, exported = (sums[1] - sums[0]) / sums.sum(axis=0)
        return float(np.clip(exported / made, 0, 1)) if made > 0 else 1.0

    @property
    def has_outages(self) -> bool:
        """Whether each year has its own failures and repairs."""
        return self.kind != "study" and plan_followed(self.plants[0]) is not None

    def years(
        self, numbers: range, seed: int, windiness: FloatArray, stream: int
    ) -> Iterator[tuple[Pieces, float]]:
        """Yield each year's weather, with its speeds times `windiness`, and its running cost."""
        outages = self._outage_source(seed, stream) if self.has_outages else None
        for pieces, factor in zip(self.weather(numbers, self.year, seed), windiness, strict=True):
            scaled = map(partial(_scaled, factor=np.float32(factor)), pieces)
            if outages is None:
                yield scaled, self.running_cost
            else:
                ((weather,),) = scaled
                struck, drawn = outages.added_to(weather)
                yield [[struck]], float(drawn.tally.cost)

    def market_wind(self, weather: Sequence[Weather]) -> SpeedPaths:
        """Return the speeds that prices answer to, at the level of the record's."""
        if len(weather) > 1:
            return mean_speeds(weather, [plant.rated_kw for plant in self.plants])
        return np.asarray(weather[0].speeds_ms / np.float32(self.long_term_factor), np.float32)

    def simulate_wind(self, first: int, count: int, steps: int) -> tuple[SpeedPaths, None]:
        """Simulate the market's wind from the record's first stamp, to calibrate the prices."""
        assert self.record is not None
        numbers, stamps = range(first, first + count), self.record.stamps(steps)
        drawn = self.weather(numbers, stamps, _CALIBRATION_SEED)
        return np.array([np.concatenate([*map(self.market_wind, one)]) for one in drawn]), None

    def _outage_source(self, seed: int, stream: int) -> OutageSource:
        first = FIRST_SPIN_UP + stream * SPIN_UP_YEARS
        years = self.weather(range(first, first + SPIN_UP_YEARS), self.year, seed)
        spin_up = (weather for ((weather,),) in years)
        return OutageSource(self.plants[0], self.step_seconds, seed, stream, spin_up)


@dataclass(frozen=True, eq=False)
class AssessedSite:
    """What the later stages need of an assessment. The plant is stored without its stages."""

    energy: Yield
    monthly: MonthlyEnergy
    record: Record
    plant: Plant
    wind: SyntheticWind
    monthly_kept: FloatArray | None


def site_project(
    wind: Callable[[], Wind], equipment: Equipment, options: FarmOptions, runner: Runner, seed: int
) -> Project:
    """Assess a turbine or a farm, as `assess` or `farm` does with the same seed."""
    options.refuse_several_plans("A revenue")
    assess = partial(_assess, wind, equipment, replace(options, diagnostics=False), runner, seed)
    site = runner.once("assessed", AssessedSite, assess)
    staged = placed(options, equipment) if isinstance(equipment, Fleet) else options
    plant, limit_kw = _without_limit(site.plant.with_stages(staged))
    plant = with_downtime(plant, monthly_kept=site.monthly_kept)
    return Project(
        kind=_kind(equipment),
        plants=[plant],
        weather=partial(_one_place, site.wind.speeds, site.wind.source, site.wind.scale),
        year=common_year(site.record),
        step_seconds=site.record.step_seconds,
        record=site.record,
        measured_kw=partial(_measured_kw, plant, site.record),
        energy=site.energy,
        monthly=site.monthly,
        notices=_about_energy(site.energy.notices),
        limit_kw=limit_kw,
        long_term_factor=site.wind.long_term_factor or 1.0,
    )


def model_project(
    model: Model, equipment: Equipment, options: FarmOptions, runner: Runner
) -> Project:
    """Build the plant that `energy` has in a given model's wind. Nothing is assessed."""
    options.refuse_several_plans("A revenue")
    check_without_budget(options)
    if model.step_seconds is None:
        raise InputError("The model has no time step. Give its kernel `step_seconds`.", "model")
    whole, record = question_plant(model, equipment, options, runner), model.record
    factor, (plant, limit_kw) = 1.0, _without_limit(whole)
    if named_references(options.references):
        basis = without_downtime(whole), options.references, options.long_term_method
        target = partial(EnergyTarget.of, model, *basis, "stationary")
        factor = runner.once("target", EnergyTarget, target).speed_factor
    steps, step = COMMON_YEAR_DAYS * DAY // model.step_seconds, f"{model.step_seconds}s"
    undated = pd.date_range("2001-01-01", periods=steps, freq=step, unit="s")
    return Project(
        kind=_kind(equipment),
        plants=[plant],
        weather=partial(_one_place, model, WeatherSource.of(model, plant.needs), factor),
        year=undated if record is None else common_year(record),
        step_seconds=model.step_seconds,
        record=record,
        measured_kw=partial(_measured_kw, without_downtime(plant), record),
        energy=None,
        monthly=None,
        notices=(*whole.notices, *model.notices, *weather_notices(record, plant.needs)),
        limit_kw=limit_kw,
        long_term_factor=factor,
        model_kind=model.kind,
    )


def study_project(
    members: Sequence[Member],
    limit_kw: float | None,
    runner: Runner,
    seed: int,
    farms: Sequence[int] = (),
) -> Project:
    """Run a study. `limit_kw` is that of a connection that the members share."""
    study, plan = run_study(members, runner, seed, None, farms)
    if study.failed:
        raise InputError(
            f"The member {study.failed[0].name!r} could not be assessed, so the revenue would "
            f"lack it. {study.failed[0].error}",
            "members",
        )
    model, measured = plan.portfolio.model, plan.portfolio.measured
    record = measured.mean_ms.to_record(model.timezone)

    def weather(numbers: range, stamps: pd.DatetimeIndex, seed: int) -> Iterator[Pieces]:
        dated = replace(model, first_second=int(stamps[0].timestamp()))
        own = replace(plan, portfolio=replace(plan.portfolio, model=dated))
        return map(own.pieces, dated.trajectories(numbers, len(stamps), seed))

    # An operating farm's budget credits the weather with nothing, but its stand-in's years vary.
    lacking_kwh = sum(
        m.count * m.annual_energy_kwh.p50 * m.uncertainty.year_to_year
        for m in study.members
        if m.production is None
    )
    first = int(np.flatnonzero(~np.isnan(measured.mean_ms.values))[0])
    return Project(
        kind="study",
        plants=plan.plants,
        weather=weather,
        year=common_year(record),
        step_seconds=model.step_seconds,
        record=record,
        measured_kw=lambda: measured.total_kw[first : first + len(record)],
        energy=study.total,
        monthly=study.total.monthly,
        notices=_about_energy(study.notices),
        running_cost=sum(m.count * m.operations.annual_cost for m in study.members if m.operations),
        limit_kw=np.inf if limit_kw is None else limit_kw,
        limit_assessed=False,
        most_lacking=lacking_kwh / study.total.annual_energy_kwh.p50,
    )


def check_without_budget(options: FarmOptions) -> None:
    """Refuse the inputs of an uncertainty budget, which a given model does not have."""
    usual = FarmOptions()
    for name in _OF_BUDGET:
        if getattr(options, name) != getattr(usual, name):
            raise InputError(
                f"With a `model`, the P-values hold only its weather, so `{name}` has no effect. "
                "Leave one of them out.",
                name,
            )


def _assess(
    wind: Callable[[], Wind], equipment: Equipment, options: FarmOptions, runner: Runner, seed: int
) -> AssessedSite:
    if isinstance(equipment, Fleet):
        farm = run_farm(lambda: prepare_site(wind(), [equipment], options), options, runner, seed)
        found = farm.plan.site.record, farm.plan.plants[0], farm.plan.wind
        result: FarmResult | Assessment = farm.result
    else:
        run = run_assessment(wind(), [equipment], options, seed)
        found, result = (run.record, run.plant, run.wind), run.result
    record, plant, synthetic = found
    return AssessedSite(
        Yield(**{name: getattr(result, name) for name in Yield.__dataclass_fields__}),
        result.monthly,
        record,
        plant.without_stages,
        synthetic,
        result.operations.monthly_energy_availability if result.operations else None,
    )


def _kind(equipment: Equipment) -> Literal["turbine", "farm"]:
    return "farm" if isinstance(equipment, Fleet) else "turbine"


def _one_place(
    model: Model,
    source: WeatherSource,
    scale: float,
    numbers: range,
    stamps: pd.DatetimeIndex,
    seed: int,
) -> Iterator[Pieces]:
    return ([[weather]] for weather in source.trajectories(model, numbers, stamps, seed, scale))


def _without_limit(plant: Plant) -> tuple[Plant, float]:
    limits = [one.limit_kw for one in plant.stages if isinstance(one, ExportLimit)]
    stages = tuple(one for one in plant.stages if not isinstance(one, ExportLimit))
    return replace(plant, stages=stages), min(limits, default=np.inf)


def _measured_kw(plant: Plant, record: Record | None) -> FloatArray:
    if record is None:
        return np.empty(0)
    power_kw = np.full(len(record), np.nan)
    power_kw[record.valid] = plant.net_kw(measured_weather(record, plant.needs))
    return power_kw


def _scaled(weather: Sequence[Weather], factor: np.float32) -> list[Weather]:
    return [one.with_speeds(one.speeds_ms * factor) for one in weather]


def _about_energy(notices: Sequence[Notice]) -> tuple[Notice, ...]:
    return tuple(one for one in notices if one.code not in _OF_OTHER_FIGURES)
