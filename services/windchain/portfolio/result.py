"""The result of a study of a farm or a portfolio."""

from dataclasses import dataclass

import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.headline_figures import HeadlineFigure
from windchain._core.kept import kept_beside, kept_steps
from windchain._core.notices import Notice
from windchain._core.results import Result
from windchain.assessment.farm.result import FarmResult
from windchain.assessment.result import Assessment, Changes, Yield
from windchain.assessment.uncertainty import MonthlyEnergy
from windchain.io.series.exports import KeptSeriesExports
from windchain.io.series.header import Place, SeriesHeader
from windchain.operating.result import ProductionResult
from windchain.stats.spells import LowOutput


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MemberAssessment(Assessment):
    """The assessment of one of a member's `count` turbines, or of its one farm.

    A farm's energies, rating and uncertainty are the whole farm's, and `farm` has the rest of its
    result. The other fields are then of its commonest turbine, standing alone.

    Attributes
    ----------
    name : str
        The member's name.
    count : int
        The number of its turbines, or 1 for a farm.
    wake_loss : float or None
        The fraction of a farm's gross energy that wakes take.
    farm : FarmResult or None
        The farm's whole result, if the member has a layout.
    production : ProductionResult or None
        The whole result of an operating farm.
    """

    name: str
    count: int
    wake_loss: float | None = None
    farm: FarmResult | None = None
    production: ProductionResult | None = None

    @property
    def turbine_count(self) -> int:
        """How many turbines the member has."""
        if self.production:
            return len(self.production.turbines) or 1
        return len(self.farm.turbines) if self.farm else self.count


@dataclass(frozen=True)
class Failure:
    """A member that could not be assessed, and is left out of the total."""

    name: str
    error: str


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Total(Yield):
    """All the members' turbines together.

    `diversification_gain_kwh` is the total's P90 less the sum of the members' P90s.
    """

    sum_of_p90_kwh: float
    diversification_gain_kwh: float
    monthly: MonthlyEnergy


@dataclass(frozen=True, kw_only=True, eq=False)
class Output:
    """The total's net power. `chance_under[k]` is the share of time under `levels_kw[k]`.

    A spread is a standard deviation: of the power at each step, or of each day's mean. Values are
    simulated unless named as measured; those are NaN where the records overlap too little.
    """

    mean_kw: float
    step_spread_kw: float
    measured_step_spread_kw: float
    daily_spread_kw: float
    measured_daily_spread_kw: float
    independent_step_spread_kw: float
    levels_kw: FloatArray
    chance_under: FloatArray
    measured_chance_under: FloatArray


@dataclass(frozen=True, kw_only=True, eq=False)
class Dependence:
    """Tables by pair of members. A measured value is NaN where the pair overlaps too little.

    `annual_correlation` is what the total's P-values rest on; it is 1 for such a pair.
    """

    overlap_days: FloatTable
    measured_correlation: FloatTable
    power_correlation: FloatTable
    measured_power_correlation: FloatTable
    annual_correlation: FloatTable


@dataclass(frozen=True)
class Bound:
    """A figure if the unknown pairs are independent, and if they move as one."""

    independent: float
    together: float


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """The range of the answer, given `pairs` of members that overlap too little."""

    pairs: tuple[tuple[str, str], ...]
    p90_kwh: Bound
    step_spread_kw: Bound
    low_output_chance: Bound


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Study(Result, KeptSeriesExports):
    """The energy yield of a farm or a portfolio, for each member and in total.

    Attributes
    ----------
    members : tuple of MemberAssessment
        An `Assessment` of one turbine of each member, with its `name` and `count`; or of a whole
        farm, with its `wake_loss` and its `farm`.
    failed : tuple of Failure
        The members that could not be assessed, and why. The total leaves them out.
    total : Total
        The P-values of all together, in kWh a year, with their budget and their months.
    correlation : ndarray
        The correlations of the simulated speeds, in the order of `members`.
    dependence : Dependence
        The other correlations, and the days that each pair shares.
    output : Output
        The mean, the swings and the distribution of the total net power, in kW.
    low_output : LowOutput
        How often, and for how long, that is under the threshold.
    bounds : Bounds or None
        The range of the answer, if some members overlap too little to learn their dependence.
    step_seconds : int
        The step of the joint simulation, in s.
    simulated_years : int
        How many joint years were made.
    seed : int
        The seed that repeats this result.
    changes : Changes or None
        What changed since `previous`.
    warnings : tuple of str
        The texts of the study's notices and of its members', the most severe first.
    """

    members: tuple[MemberAssessment, ...]
    failed: tuple[Failure, ...]
    total: Total
    correlation: FloatTable
    dependence: Dependence
    output: Output
    low_output: LowOutput
    bounds: Bounds | None
    step_seconds: int
    simulated_years: int
    seed: int
    changes: Changes | None = None

    @property
    def trajectories(self) -> pd.DataFrame:
        """The joint series that `study` kept.

        The columns are `timestamp`, `trajectory`, and each member's speed at its hub, in m/s, under
        its name. With `power` there follow each one's net `NAME_power_kw` and the total `power_kw`.
        """
        return kept_beside(self, "study")

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        return self.total._headlines()

    def _main_figures(self) -> tuple[HeadlineFigure, ...]:
        return self.total._main_figures()

    def _alerts(self) -> tuple[Notice, ...]:
        farms = [(one.name, one.production) for one in self.members if one.production]
        return tuple(alert.about(name) for name, farm in farms for alert in farm._alerts())

    def _series_header(self, keep: int, steps: int | str) -> SeriesHeader:
        return SeriesHeader(
            steps=kept_steps(steps, self.step_seconds),
            trajectories=keep,
            step_seconds=self.step_seconds,
            seed=self.seed,
            places=tuple(Place.at_hub(m.correction, m.data, m.name) for m in self.members),
            of_study=True,
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each member, and one for the total."""
        rows = [
            {
                "count": count,
                "rated_kw": part.rated_kw * times,
                "capacity_factor": part.capacity_factor,
                **{
                    f"{level}_kwh": kwh * times
                    for level, kwh in vars(part.annual_energy_kwh).items()
                },
            }
            for part, count, times in (
                *((member, member.turbine_count, member.count) for member in self.members),
                (self.total, sum(member.turbine_count for member in self.members), 1),
            )
        ]
        names = [member.name for member in self.members]
        return pd.DataFrame(rows, index=pd.Index([*names, "total"], name="member"))
