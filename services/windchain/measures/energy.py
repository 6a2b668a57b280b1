"""Moments of the energy produced: equations 7 and 17 of the reward paper.

The energy over t steps pays for steps 0 to t - 1, and step u is discounted by
exp(-discount * (u + 1)).
"""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.errors import InputError, whole_number
from windchain._core.jit import compiled
from windchain._core.progress import stages
from windchain.io.curves.argument import TurbineLike
from windchain.measures import bootstrap as resampling
from windchain.measures import empirical, recursion
from windchain.measures.long_run_check import long_run_warnings
from windchain.measures.question import CurveResult, Method, Question
from windchain.measures.rewards import PastReward, RewardLike, StateReward, chosen_reward
from windchain.measures.step_chain import StepChain
from windchain.models.model import Model
from windchain.models.start import StartLike
from windchain.stats import moments
from windchain.stats.sampled_moments import sampled_moments, standard_errors

MAX_ORDER = 12
MAX_DISCOUNT = 10.0
_NO_CALENDAR_SECONDS = 7 * 86_400


@dataclass(frozen=True, kw_only=True, eq=False)
class EnergyCurves:
    """A figure for each step of the mean and of the variance."""

    mean_kwh: FloatArray
    variance_kwh2: FloatArray


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasuredEnergy(EnergyCurves):
    """From the record's speeds through the power curve, with the count of cases at each step."""

    cases: IntArray


@dataclass(frozen=True, kw_only=True, eq=False)
class EnergyErrors(EnergyCurves):
    """Standard errors of Monte Carlo."""

    skewness: FloatArray
    kurtosis: FloatArray
    raw_moments: FloatTable


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EnergyResult(CurveResult):
    """`raw_moments[n - 1]` is the curve of the n-th moment, in kWh to the n-th power.

    Skewness and kurtosis (3 for a normal law) are null where the energy is certain. `rmse` is the
    error of synthetic records against `measured`; `lower` and `upper` bound the 95% band.
    """

    discount: float
    mean_kwh: FloatArray
    variance_kwh2: FloatArray
    skewness: FloatArray
    kurtosis: FloatArray
    raw_moments: FloatTable
    standard_errors: EnergyErrors | None = None
    measured: MeasuredEnergy | None = None
    rmse: EnergyCurves | None = None
    lower: EnergyCurves | None = None
    upper: EnergyCurves | None = None

    def to_frame(self) -> pd.DataFrame:
        """The moments by step, with their errors, bands and measured twins."""
        return self._frame(("mean_kwh", "variance_kwh2", "skewness", "kurtosis", "cases"))


def energy(
    model: Model,
    *,
    turbine: TurbineLike | None = None,
    reward: RewardLike | None = None,
    start: StartLike = "stationary",
    horizon: int | str | None = None,
    order: int = 4,
    discount: float = 0.0,
    method: Method | None = None,
    trajectories: int | None = None,
    seed: int | None = None,
    compare: bool | int = False,
    bootstrap: bool | int = False,
    start_time: datetime | str | None = None,
) -> EnergyResult:
    """The mean, variance, skewness, kurtosis and raw moments of the energy up to each step.

    turbine: a state pays the mean of the power curve over its measured speeds.
    reward: instead, what a step pays: a number for each state, or a function whose parameters are
        named from `state`, `previous`, `previous_duration` and `age`.
    order: the highest raw moment, up to 12.
    discount: the rate per step.

    The other arguments are those of `reliability`.
    """
    question = Question.of(model, start, start_time, horizon, method, trajectories, seed)
    pay = chosen_reward(model, turbine, reward)
    order = whole_number(order, "order", 1, MAX_ORDER)
    if not (isinstance(discount, Real) and 0 <= float(discount) <= MAX_DISCOUNT):
        raise InputError(
            f"discount is a rate per step from 0 to {MAX_DISCOUNT:g}, not {discount!r}.", "discount"
        )
    discount = float(discount)
    records = empirical.repeats(compare, empirical.DEFAULT_RECORDS, "compare")
    refits = empirical.repeats(bootstrap, resampling.default_refits(question), "bootstrap")
    if records and isinstance(pay, PastReward):
        raise InputError("compare needs a turbine, or a reward by state alone.", "compare")
    solving, comparing, banding = stages(1, records / 100, refits)
    highest = max(order, 4) * (2 if question.chain is None else 1)
    with solving:
        mean, central, assumed = _moments(question, pay, discount, highest)
    warnings = model.warnings + assumed + _limits(question, pay)
    if isinstance(pay, StateReward):
        warnings += long_run_warnings(model, pay.per_state, "mean energy")
    fields: dict[str, Any] = {}
    if question.chain is None:
        errors = standard_errors(mean, central, question.trajectories)
        fields["standard_errors"] = EnergyErrors(
            **_named(errors), skewness=errors[2], kurtosis=errors[3], raw_moments=errors[4:][:order]
        )
    with comparing:
        if isinstance(pay, StateReward):
            measure = partial(_measure, question, pay, discount)
            if model.record is not None:
                seen = measure(model.record.speeds_ms)
                fields["measured"] = MeasuredEnergy(**_named(seen), cases=seen[2].astype(np.int64))
                warnings += (empirical.NO_CASES,) * bool(records and not seen[2].any())
            if records:
                fields["rmse"] = EnergyCurves(
                    **_named(empirical.error_against(question, records, measure))
                )
    with banding:
        if refits:
            again = partial(_again, pay, discount)
            *ends, short = resampling.confidence_band(question, refits, again)
            fields["lower"], fields["upper"] = (EnergyCurves(**_named(end)) for end in ends)
            warnings += short
    shape = moments.standardised(central[:5])
    return EnergyResult(
        **question.echo(random=bool(records or refits)),
        **fields,
        discount=discount,
        mean_kwh=mean,
        variance_kwh2=central[2],
        skewness=shape[3],
        kurtosis=shape[4],
        raw_moments=moments.shifted(central[: order + 1], mean)[1:],
        warnings=warnings,
    )


def _moments(
    question: Question, pay: StateReward | PastReward, discount: float, order: int
) -> tuple[FloatArray, FloatTable, tuple[str, ...]]:
    """The mean, the central moments, and what was assumed about the start."""
    model, steps = question.chain, question.steps
    if model is None:
        found = sampled_moments(pay.batches(question), discount, order, steps)
        return *found, question.sampler.warnings
    depth = 0
    if isinstance(pay, PastReward):
        model, depth = model._with_sojourns(question.origin), pay.depth
    initial = model._initial(question.origin, depth)
    chain = StepChain.of(model.kernel, initial, depth)
    if isinstance(pay, PastReward):
        paid = pay.at(chain.past, chain.age)
    else:
        paid = pay.per_state[chain.past.state]
    return *recursion.reward_moments(chain, paid, discount, order, steps), initial.warnings


def _again(pay: StateReward | PastReward, discount: float, question: Question) -> FloatTable:
    if isinstance(pay, StateReward) and pay.curve is not None:
        pay = StateReward.of_turbine(question.model, pay.curve)
    mean, central, _ = _moments(question, pay, discount, 2)
    return np.stack([mean, central[2]])


def _measure(
    question: Question, pay: StateReward, discount: float, speeds_ms: FloatArray
) -> FloatTable:
    """The mean and the variance as a series shows them, then the count of cases."""
    cases, steps = empirical.Cases.of(question, speeds_ms), question.steps
    paid, gap = pay.of_speeds(question.model, speeds_ms), np.isnan(speeds_ms)
    level = float(paid[~gap].mean())
    # What all later steps pay, as seen from each step: the energy of a stretch is a difference.
    ahead = _discounted_tails(np.where(gap, 0.0, paid - level), np.exp(-discount))
    count = empirical.at_least(cases.reach, steps)
    sums = cases.sums(ahead, -np.exp(-discount * steps), ahead, steps, 0)
    mean = empirical.shares(sums[0], count)
    variance = np.maximum(empirical.shares(sums[1] - count * mean**2, count - 1), 0.0)
    return np.stack([mean + level * recursion.paid_steps(steps, discount), variance, count])


@compiled
def _discounted_tails(paid: FloatArray, decay: float) -> FloatArray:
    tails = np.zeros(len(paid) + 1)
    for step in range(len(paid) - 1, -1, -1):
        tails[step] = decay * (paid[step] + tails[step + 1])
    return tails


def _named(table: FloatTable) -> dict[str, FloatArray]:
    return {"mean_kwh": table[0], "variance_kwh2": table[1]}


def _limits(question: Question, pay: StateReward | PastReward) -> tuple[str, ...]:
    """The curve's warnings, and what the variance leaves out at this horizon."""
    model, seconds = question.model, question.horizon * (question.model.step_seconds or 0)
    warnings = pay.curve.warnings if isinstance(pay, StateReward) and pay.curve else ()
    if model.record is None or seconds <= _NO_CALENDAR_SECONDS:
        return warnings
    if not model.moves_between_speeds:
        return (
            *warnings,
            f"A {model.kind} model has no seasons or slow weather, so over more than a few days "
            "its variance is too small. For the risk in a month or a year, use assess.",
        )
    if seconds < 365 * 86_400:
        return warnings
    return (*warnings, "The variance leaves out how years differ. For annual P-values, use assess.")
