"""The result of a site assessment."""

from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain._core.notices import Notice
from windchain._core.results import Result
from windchain.assessment.budget import Uncertainty
from windchain.assessment.climate import WindClimate
from windchain.assessment.maintenance_windows import MaintenanceWindows
from windchain.assessment.operations.result import OperationsResult
from windchain.assessment.turbine_curves import TurbineCurves
from windchain.assessment.uncertainty import MonthlyEnergy, PValues, Variation
from windchain.measures.energy_result import EnergyResult
from windchain.measures.reliability_result import ReliabilityResult
from windchain.plant.losses import LossRow
from windchain.records.seasons import HOURS_PER_YEAR
from windchain.records.summary import DataSummary
from windchain.resource.long_term.result import LongTerm
from windchain.resource.wind_climate.iec_class import IecClass
from windchain.resource.wind_climate.site_climate import SiteClimate
from windchain.stats.spells import Spells
from windchain.turbines.curve import PowerCurve
from windchain.turbines.height import HubHeightAdjustment
from windchain.validation.scorecard import Scorecard
from windchain.validation.sweep import SweepResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Yield(Result):
    """Net energy in one year, and in the mean year of 10 and of 20, with its uncertainty."""

    annual_energy_kwh: PValues
    annual_energy_10_years_kwh: PValues
    annual_energy_20_years_kwh: PValues
    gross_energy_kwh: float
    capacity_factor: float
    rated_kw: float
    uncertainty: Uncertainty

    @staticmethod
    def of(
        gross_kwh: float, p50_kwh: float, uncertainty: Uncertainty, rated_kw: float, peak_kw: float
    ) -> "Yield":
        """Compute the P-values of a plant whose net power is `peak_kw` at most."""
        most = peak_kw * HOURS_PER_YEAR
        return Yield(
            annual_energy_kwh=PValues.of(p50_kwh, uncertainty.total, most),
            annual_energy_10_years_kwh=PValues.of(p50_kwh, uncertainty.total_10_years, most),
            annual_energy_20_years_kwh=PValues.of(p50_kwh, uncertainty.total_20_years, most),
            gross_energy_kwh=gross_kwh,
            capacity_factor=p50_kwh / (rated_kw * HOURS_PER_YEAR),
            rated_kw=rated_kw,
            uncertainty=uncertainty,
        )

    def to_frame(self) -> pd.DataFrame:
        """The P-values in kWh a year, a row for each of 1, 10 and 20 years."""
        periods = {
            1: self.annual_energy_kwh,
            10: self.annual_energy_10_years_kwh,
            20: self.annual_energy_20_years_kwh,
        }
        rows = [vars(values) for values in periods.values()]
        return pd.DataFrame(rows, index=pd.Index(list(periods), name="years")).add_suffix("_kwh")

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        return headline_figures(
            ("p50_kwh", "P50", self.annual_energy_kwh.p50, "kWh"),
            ("p90_kwh", "P90, one year", self.annual_energy_kwh.p90, "kWh"),
            ("p90_10_years_kwh", "P90, ten years", self.annual_energy_10_years_kwh.p90, "kWh"),
            ("capacity_factor", "Capacity factor", self.capacity_factor, "fraction"),
        )

    def _main_figures(self) -> tuple[HeadlineFigure, ...]:
        return self._headlines() + headline_figures(
            ("gross_kwh", "Gross energy", self.gross_energy_kwh, "kWh"),
            ("uncertainty", "Uncertainty, one year", self.uncertainty.total, "fraction"),
            ("rated_kw", "Rated power", self.rated_kw, "kW"),
        )


@dataclass(frozen=True)
class CurveTable:
    """The points of the power curve that was used."""

    speeds_ms: tuple[float, ...]
    power_kw: tuple[float, ...]

    @staticmethod
    def of(curve: PowerCurve) -> "CurveTable":
        """Build the table from a power curve."""
        return CurveTable(tuple(curve.speeds_ms.tolist()), tuple(curve.power_kw.tolist()))


@dataclass(frozen=True, kw_only=True)
class Diagnosed:
    """The record that diagnostics were made from, after adjustment for height and air density."""

    last: datetime
    steps: int
    values: int
    mean_ms: float
    spread_ms: float
    carried: bool = False


@dataclass(frozen=True, kw_only=True)
class Ranked:
    """One of the turbines that were compared. Rank 1 has the highest P50."""

    rank: int
    turbine: str
    rated_kw: float
    hub_height_m: float | None
    annual_energy_kwh: PValues
    capacity_factor: float


@dataclass(frozen=True, kw_only=True)
class Change:
    """One figure in two runs. `quantity` is its place in the result: `annual_energy_kwh.p50`."""

    quantity: str
    previous: float
    current: float
    relative: float | None


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What changed since the previous run. `inputs` names what differs apart from the data.

    Warnings are compared by their code. `new_warnings` and `cleared_warnings` are the texts of
    `new_notices` and `cleared_notices`.
    """

    previous_last: datetime | None
    added_values: int
    figures: tuple[Change, ...]
    inputs: tuple[str, ...]
    new_warnings: tuple[str, ...]
    cleared_warnings: tuple[str, ...]
    new_notices: tuple[Notice, ...] = ()
    cleared_notices: tuple[Notice, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Assessment(Yield):
    """The energy yield of a turbine at a site. Of several, it is the first in `ranking`.

    With references, the energies, the months, the ranking, the climate and the simulated years are
    long-term values. Without, they stand for the measured period alone.

    Attributes
    ----------
    annual_energy_kwh, annual_energy_10_years_kwh, annual_energy_20_years_kwh : PValues
        Net energy in kWh a year, `p50` to `p99`: of one year, and of the mean of 10 and of 20.
    gross_energy_kwh : float
        The P50 before losses, in kWh a year.
    capacity_factor : float
        The P50 as a share of a year at `rated_kw`.
    rated_kw : float
        The turbine's rated power, in kW.
    uncertainty : Uncertainty
        The budget behind the P-values.
    long_term : LongTerm or None
        The correction, each method's answer and the checks of each reference. None without any.
    turbine : str
        Its name.
    cut_in_ms, cut_out_ms : float
        The speeds between which it runs, in m/s.
    power_curve : CurveTable
        The curve that was used.
    losses : dict of str to float
        The given losses, as fractions, by name.
    operations : OperationsResult or None
        The availability and the cost of failures and repairs, if a plan was given.
    loss_table : tuple of LossRow
        The energy that each loss takes, in the order applied. The gross energy less their sum is
        the P50. It is empty in a result of release 0.2 or earlier.
    variation : Variation
        The basis of the interannual variability.
    monthly : MonthlyEnergy
        Net energy in kWh for each month, with its band.
    below_cut_in, above_cut_out : float
        Shares of the time.
    lulls : Spells
        Spells below the cut-in.
    maintenance : MaintenanceWindows
        The chance of a calm window, and the wait for one.
    further_windows : tuple of MaintenanceWindows
        The same for each further combination of lengths and limits, if several were given.
    ranking : tuple of Ranked
        Every turbine that was given, the best first.
    climate : SiteClimate or None
        The wind climate at the hub.
    curves : tuple of TurbineCurves
        The power and thrust curves of each turbine type.
    iec_class : IecClass or None
        The class of IEC 61400-1 that the wind indicates.
    wind : WindClimate
        The simulated wind beside the record's.
    data : DataSummary
        A summary of the record.
    correction : HubHeightAdjustment
        How the measured speeds were adjusted for hub height and air density.
    scorecards : tuple of Scorecard
        All six kinds of model against the record. Empty without diagnostics.
    sweep : SweepResult or None
        The indexed chain's error by memory. None without diagnostics.
    reliability, energy : ReliabilityResult, EnergyResult or None
        The multiscale model's curves from a moment picked at random, before losses. None without
        diagnostics.
    diagnosed : Diagnosed or None
        The record behind those four, up to `last`. If they are `carried`, they are those of
        `previous`, and have not seen the newest values.
    simulated_years : int
        How many synthetic years were made.
    seed : int
        The seed that repeats this result.
    changes : Changes or None
        What changed since `previous`.
    warnings : tuple of str
        Assumptions and data-quality warnings: the texts of `notices`.
    """

    turbine: str
    cut_in_ms: float
    cut_out_ms: float
    power_curve: CurveTable
    losses: dict[str, float]
    variation: Variation
    monthly: MonthlyEnergy
    below_cut_in: float
    above_cut_out: float
    lulls: Spells
    maintenance: MaintenanceWindows
    ranking: tuple[Ranked, ...]
    wind: WindClimate
    data: DataSummary
    correction: HubHeightAdjustment
    scorecards: tuple[Scorecard, ...]
    sweep: SweepResult | None
    reliability: ReliabilityResult | None
    energy: EnergyResult | None
    simulated_years: int
    seed: int
    changes: Changes | None = None
    climate: SiteClimate | None = None
    long_term: LongTerm | None = None
    diagnosed: Diagnosed | None = None
    curves: tuple[TurbineCurves, ...] = ()
    iec_class: IecClass | None = None
    further_windows: tuple[MaintenanceWindows, ...] = ()
    loss_table: tuple[LossRow, ...] = ()
    operations: OperationsResult | None = None
