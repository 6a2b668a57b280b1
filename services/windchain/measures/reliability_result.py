"""The result of `reliability`."""

from dataclasses import dataclass

import pandas as pd

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain.measures.headlines import Headline
from windchain.measures.question import CurveResult
from windchain.turbines.height import HubHeightAdjustment

CURVES = ("availability", "reliability", "maintainability")


@dataclass(frozen=True, kw_only=True, eq=False)
class ReliabilityCurves:
    """A value for each step of each curve. A curve that does not apply to the start is null."""

    availability: FloatArray
    reliability: FloatArray | None
    maintainability: FloatArray | None


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasuredCurves(ReliabilityCurves):
    """The measured curves, with the number of cases behind each of their values."""

    cases: IntArray
    reliability_cases: IntArray
    maintainability_cases: IntArray


@dataclass(frozen=True, kw_only=True, eq=False)
class ReliabilityErrors(ReliabilityCurves):
    """The standard errors of a Monte Carlo result."""

    mttf_steps: float | None
    mttr_steps: float | None
    limit_distribution: FloatArray
    limit_availability: float
    failure_rate: FloatArray | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ReliabilityResult(CurveResult):
    """A turbine's curves, with a value for each of `steps`; see `CurveResult` for those.

    The turbine is up whenever the wind lets it run, so the availability is the wind's and holds no
    failures. A figure that does not apply to the start is None.

    Attributes
    ----------
    up_states : ndarray of int
        The states that count as up.
    availability : ndarray
        A(t), the probability that the turbine is up.
    reliability : ndarray or None
        R(t), the probability that it has been up throughout, given that it is up at step 0.
    maintainability : ndarray or None
        M(t), the probability that it has been up at some step, given that it is down at step 0.
    failure_rate : ndarray or None
        1 - R(t) / R(t - 1). NaN once no trajectory is left running.
    mttf_steps, mttr_steps : float or None
        The mean time to the first stop, and to the first restart, in steps.
    mttf_endless, mttr_endless : bool
        Whether that time is infinite, which JSON writes as null.
    limit_distribution : ndarray
        The long-run share of time in each state.
    limit_availability : float
        The long-run share of time up.
    standard_errors : ReliabilityErrors or None
        The standard error of each of those figures, if they come from Monte Carlo.
    measured : MeasuredCurves or None
        The measured curves, from the cases that no gap interrupts.
    rmse : ReliabilityCurves or None
        With `compare`, the error of synthetic records against `measured`.
    lower, upper : ReliabilityCurves or None
        With `bootstrap`, the ends of the 95% confidence band.
    headlines : tuple of Headline
        The curves at the horizon, the mean times and the long run, each with its measured value.
    correction : HubHeightAdjustment or None
        How the measured speeds were adjusted for hub height and air density.
    """

    up_states: IntArray
    availability: FloatArray
    reliability: FloatArray | None
    maintainability: FloatArray | None
    failure_rate: FloatArray | None
    mttf_steps: float | None
    mttr_steps: float | None
    mttf_endless: bool
    mttr_endless: bool
    limit_distribution: FloatArray
    limit_availability: float
    standard_errors: ReliabilityErrors | None = None
    measured: MeasuredCurves | None = None
    rmse: ReliabilityCurves | None = None
    lower: ReliabilityCurves | None = None
    upper: ReliabilityCurves | None = None
    headlines: tuple[Headline, ...] = ()
    correction: HubHeightAdjustment | None = None

    def to_frame(self) -> pd.DataFrame:
        """Return the curves by step, with their errors, bands and measured values."""
        return self._frame((*CURVES, "failure_rate", "cases"))

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        unit, scale = ("h", self.step_seconds / 3600) if self.step_seconds else ("steps", 1.0)
        suffix = "hours" if self.step_seconds else "steps"
        mttf, mttr = (steps and steps * scale for steps in (self.mttf_steps, self.mttr_steps))
        return headline_figures(
            ("availability", "Wind availability at the horizon", self.availability[-1], "fraction"),
            ("limit_availability", "Long-run availability", self.limit_availability, "fraction"),
            (f"mttf_{suffix}", "Mean time to a stop", mttf, unit),
            (f"mttr_{suffix}", "Mean time to a restart", mttr, unit),
        )

    def _figure_errors(self) -> dict[str, float]:
        errors = self.standard_errors
        return {"availability": float(errors.availability[-1])} if errors else {}
