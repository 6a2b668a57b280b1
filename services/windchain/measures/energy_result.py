"""The result of `energy`: moments and P-values, step by step."""

from dataclasses import dataclass, field
from datetime import datetime

import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain.measures.headlines import (
    Headline,
)
from windchain.measures.question import CurveResult
from windchain.plant.farm_summary import FarmSummary
from windchain.resource.long_term.result import LongTerm
from windchain.turbines.height import HubHeightAdjustment


@dataclass(frozen=True, kw_only=True, eq=False)
class EnergyCurves:
    """The mean and the variance of the energy at each step."""

    mean_kwh: FloatArray
    variance_kwh2: FloatArray


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasuredEnergyCurves(EnergyCurves):
    """The record's own curves, with the number of cases at each step."""

    cases: IntArray


@dataclass(frozen=True, kw_only=True, eq=False)
class EnergyErrors(EnergyCurves):
    """Standard errors of Monte Carlo."""

    skewness: FloatArray
    kurtosis: FloatArray
    raw_moments: FloatTable


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EnergyResult(CurveResult):
    """The energy produced before each of `steps`; see `CurveResult` for those.

    Attributes
    ----------
    discount : float
        The rate per step.
    mean_kwh, variance_kwh2 : ndarray
        The mean in kWh, after any losses, and the variance in kWh squared.
    p50_kwh, p90_kwh, p10_kwh : ndarray or None
        The energy that is exceeded with 50%, 90% and 10% probability. They hold the weather's
        variation only. They are the trajectories' quantiles, or for the exact method those of a
        beta law with the same range, mean and variance. None in a result of release 0.2 or earlier.
    start_time, end_time : datetime or None
        The stamp of step 0, and that of the first step after the horizon. None for a start at no
        particular time.
    long_term : LongTerm or None
        With references: the correction.
    speed_factor : float
        The factor on the model's speeds, and on the record's where the two are compared. It is 1
        without references.
    skewness, kurtosis : ndarray
        0 and 3 for a normal law. NaN where the energy is certain.
    raw_moments : ndarray
        Row n - 1 is the n-th moment, in kWh to the n-th power.
    standard_errors : EnergyErrors or None
        The standard errors of those figures, if they are from Monte Carlo.
    measured : MeasuredEnergyCurves or None
        The record's own curves, from the cases that no gap cuts.
    rmse : EnergyCurves or None
        With `compare`, the error of synthetic records against `measured`.
    lower, upper : EnergyCurves or None
        With `bootstrap`, the ends of the 95% confidence band.
    headlines : tuple of Headline
        The mean, standard deviation, skewness and kurtosis at the horizon, beside the record's.
    correction : HubHeightAdjustment or None
        How the measured speeds were taken to the turbine.
    losses : dict of str to float
        The shares that were taken off, by name.
    farm : FarmSummary or None
        With a layout: the farm, whose whole net power this is. The hub is its commonest one.
    """

    discount: float
    mean_kwh: FloatArray
    variance_kwh2: FloatArray
    skewness: FloatArray
    kurtosis: FloatArray
    raw_moments: FloatTable
    standard_errors: EnergyErrors | None = None
    measured: MeasuredEnergyCurves | None = None
    rmse: EnergyCurves | None = None
    lower: EnergyCurves | None = None
    upper: EnergyCurves | None = None
    headlines: tuple[Headline, ...] = ()
    correction: HubHeightAdjustment | None = None
    losses: dict[str, float] = field(default_factory=dict)
    farm: FarmSummary | None = None
    p50_kwh: FloatArray | None = None
    p90_kwh: FloatArray | None = None
    p10_kwh: FloatArray | None = None
    start_time: datetime | None = None
    end_time: datetime | None = None
    long_term: LongTerm | None = None
    speed_factor: float = 1.0

    def to_frame(self) -> pd.DataFrame:
        """The moments by step, with their errors, bands and measured values; then the P-values."""
        frame = self._frame(("mean_kwh", "variance_kwh2", "skewness", "kurtosis", "cases"))
        return frame.join(self._frame(("p50_kwh", "p90_kwh", "p10_kwh")))

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        curves = {
            "P50": self.p50_kwh,
            "P90": self.p90_kwh,
            "P10": self.p10_kwh,
            "Mean": self.mean_kwh,
        }
        return headline_figures(
            *(
                (f"{label.lower()}_kwh", label, curve[-1], "kWh")
                for label, curve in curves.items()
                if curve is not None
            )
        )

    def _figure_errors(self) -> dict[str, float]:
        errors = self.standard_errors
        return {"mean_kwh": float(errors.mean_kwh[-1])} if errors else {}
