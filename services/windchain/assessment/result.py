"""What a site assessment answers."""

from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from windchain._core.results import Result
from windchain.assessment.climate import WindClimate
from windchain.assessment.maintenance_windows import MaintenanceWindows
from windchain.assessment.uncertainty import MonthlyEnergy, PValues, Uncertainty, Variation
from windchain.assessment.wind_climate.site_climate import SiteClimate
from windchain.measures.energy import EnergyResult
from windchain.measures.reliability_result import ReliabilityResult
from windchain.records.seasons import HOURS_PER_YEAR
from windchain.records.summary import DataSummary
from windchain.stats.spells import Spells
from windchain.turbines.height import Correction
from windchain.validation.scorecard import Scorecard
from windchain.validation.sweep import SweepResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Yield(Result):
    """Net energy in one year, and in the mean year of 10 and of 20, with how sure it is."""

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
        """Of turbines whose net power is `peak_kw` at most."""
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


@dataclass(frozen=True)
class CurveTable:
    """The points of the power curve that was used."""

    speeds_ms: tuple[float, ...]
    power_kw: tuple[float, ...]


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
    """One figure, then and now. `quantity` is its place in the result: `annual_energy_kwh.p50`."""

    quantity: str
    previous: float
    current: float
    relative: float | None


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What changed since the previous run. `inputs` names what differs apart from the data."""

    previous_last: datetime | None
    added_values: int
    figures: tuple[Change, ...]
    inputs: tuple[str, ...]
    new_warnings: tuple[str, ...]
    cleared_warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Assessment(Yield):
    """What one turbine yields at one site. Of several turbines, it is the first in `ranking`.

    `below_cut_in` and `above_cut_out` are shares of the time; `lulls` are spells below the cut-in.
    `scorecards` compare all six kinds of model with the record. `reliability` and `energy` are the
    multiscale model's curves from a moment picked at random, before losses. `climate` is the
    measured wind
    climate at the hub, and `wind` sets the simulated wind beside the measured.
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
    correction: Correction
    scorecards: tuple[Scorecard, ...]
    sweep: SweepResult
    reliability: ReliabilityResult
    energy: EnergyResult
    simulated_years: int
    seed: int
    changes: Changes | None = None
    climate: SiteClimate | None = None
