"""Availability, reliability and maintainability: equations 9 to 17 of the reliability paper.

    A(t) = P(up at step t)
    R(t) = P(up at all of steps 0..t), given that step 0 is up
    M(t) = P(up at some step up to t), given that step 0 is down

MTTF is the sum of R(t) over all t, and MTTR that of 1 - M(t).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.progress import stages
from windchain.io.curves.argument import TurbineLike
from windchain.measures import bootstrap as resampling
from windchain.measures import empirical, first_passage, recursion
from windchain.measures.long_run_check import long_run_warnings
from windchain.measures.question import CurveResult, Method, Question
from windchain.measures.step_chain import StepChain
from windchain.measures.up_states import Operation
from windchain.models.model import Model
from windchain.models.start import StartLike

_CURVES = ("availability", "reliability", "maintainability")


@dataclass(frozen=True, kw_only=True, eq=False)
class ReliabilityCurves:
    """A figure for each step of each curve. A curve that does not apply to the start is null."""

    availability: FloatArray
    reliability: FloatArray | None
    maintainability: FloatArray | None


@dataclass(frozen=True, kw_only=True, eq=False)
class MeasuredCurves(ReliabilityCurves):
    """The record's own curves, and the count of cases behind each step of each."""

    cases: IntArray
    reliability_cases: IntArray
    maintainability_cases: IntArray


@dataclass(frozen=True, kw_only=True, eq=False)
class ReliabilityErrors(ReliabilityCurves):
    """Standard errors of Monte Carlo."""

    mttf_steps: float | None
    mttr_steps: float | None
    limit_distribution: FloatArray
    limit_availability: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ReliabilityResult(CurveResult):
    """What does not apply to the start is null. An endless mean time is infinite; null in JSON.

    `failure_rate` is 1 - R(t) / R(t - 1). `rmse` is the error of synthetic records against
    `measured`; `lower` and `upper` bound the 95% confidence band.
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

    def to_frame(self) -> pd.DataFrame:
        """The curves by step, with their errors, bands and measured twins."""
        return self._frame((*_CURVES, "failure_rate", "cases"))


def reliability(
    model: Model,
    *,
    turbine: TurbineLike | None = None,
    up_states: Iterable[int] | None = None,
    start: StartLike = "stationary",
    horizon: int | str | None = None,
    method: Method | None = None,
    trajectories: int | None = None,
    seed: int | None = None,
    compare: bool | int = False,
    bootstrap: bool | int = False,
    start_time: datetime | str | None = None,
) -> ReliabilityResult:
    """The chance that a turbine is producing, keeps producing, or is producing again.

    turbine: it is up from its cut-in to its cut-out. Or list the `up_states`.
    start: "stationary", "latest", a `Start`, or a Series to go on from.
    horizon: steps, or a duration such as "36h"; by default a day.
    method: "exact" where the model allows it, else "monte_carlo" over `trajectories` (10,000).
    compare: add the error against the record of so many synthetic records; True is 500.
    bootstrap: add 95% confidence bands from so many refits; True is 200, or 40 for multiscale.
    start_time: the stamp of step 0, for a model with a calendar; by default, any time of year.
    """
    question = Question.of(model, start, start_time, horizon, method, trajectories, seed)
    operation = Operation.of(model, turbine, up_states)
    records = empirical.repeats(compare, empirical.DEFAULT_RECORDS, "compare")
    refits = empirical.repeats(bootstrap, resampling.default_refits(question), "bootstrap")
    solving, comparing, banding = stages(1, records / 100, refits)
    with solving:
        fields, assumed = (_sampled if question.chain is None else _exact)(question, operation)
    warnings = model.warnings + operation.warnings + assumed + _wait_warnings(fields)
    warnings += long_run_warnings(model, operation.up.astype(float), "availability")

    def named(table: FloatTable) -> dict[str, Any]:
        rows = zip(_CURVES, table, strict=False)
        return {name: None if fields[name] is None else row for name, row in rows}

    with comparing:
        if model.record is not None:
            seen = _measure(question, operation, model.record.speeds_ms)
            counts = seen[3:].astype(np.int64)
            fields["measured"] = MeasuredCurves(
                **named(seen),
                cases=counts[0],
                reliability_cases=counts[1],
                maintainability_cases=counts[2],
            )
            warnings += (empirical.NO_CASES,) * bool(records and not counts.any())
        if records:
            rmse = empirical.error_against(
                question, records, partial(_measure, question, operation)
            )
            fields["rmse"] = ReliabilityCurves(**named(rmse))
    with banding:
        if refits:
            *ends, short = resampling.confidence_band(question, refits, partial(_again, operation))
            fields["lower"], fields["upper"] = (ReliabilityCurves(**named(end)) for end in ends)
            warnings += short
    return ReliabilityResult(
        **question.echo(random=bool(records or refits)),
        **fields,
        up_states=np.flatnonzero(operation.up),
        mttf_endless=fields["mttf_steps"] == np.inf,
        mttr_endless=fields["mttr_steps"] == np.inf,
        warnings=warnings,
    )


def _exact_curves(chain: StepChain, operation: Operation, steps: IntArray) -> FloatTable:
    """A, R, M and the failure rate; NaN throughout where one does not apply."""
    up, table = operation.up, np.full((4, len(steps)), np.nan)
    on, one_label = up[chain.past.state], np.zeros_like(chain.age)
    parts = stages(2, 1, 1)
    with parts[0]:
        table[0] = recursion.probabilities(chain, one_label, 1, on.astype(float), steps)[:, 0]
    with parts[1]:
        if chain.initial[on].any():
            table[1], table[3] = recursion.survival(chain.within(up), steps)
    with parts[2]:
        if chain.initial[~on].any():
            table[2] = 1 - recursion.survival(chain.within(~up), steps)[0]
    if not chain.initial[~on].any():
        # R cannot exceed A from an up start, nor A exceed M from a down one, even by rounding.
        table[0] = np.maximum(table[0], table[1])
    elif not chain.initial[on].any():
        table[0] = np.minimum(table[0], table[2])
    return table


def _exact(question: Question, operation: Operation) -> tuple[dict[str, Any], tuple[str, ...]]:
    model, up = question.chain, operation.up
    assert model is not None
    initial = model._initial(question.origin)
    table = _exact_curves(StepChain.of(model.kernel, initial), operation, question.steps)
    fields = _applying(table)
    for name, curve, inside in (("mttf_steps", table[1], up), ("mttr_steps", table[2], ~up)):
        applies = not np.isnan(curve[0])
        fields[name] = (
            first_passage.exact_wait(model.kernel, initial, inside).mean if applies else None
        )
    limit = first_passage.exact_limit(model, initial)
    fields |= {"limit_distribution": limit, "limit_availability": min(float(limit @ up), 1.0)}
    return fields, initial.warnings


def _sampled_curves(question: Question, operation: Operation) -> tuple[FloatTable, IntArray]:
    """As `_exact_curves`, and the number of trajectories behind A, R and M."""
    steps, numbers = question.steps, range(question.trajectories)
    counts = np.zeros((4, len(steps)), np.int64)
    for on in operation.batches(question.sampler, question.seed, numbers, question.horizon + 1):
        changes, up = first_passage.first_changes(on), on[:, 0]
        counts[0] += on[:, steps].sum(axis=0)
        counts[1] += empirical.at_least(changes[up], steps + 1)
        counts[2] += empirical.at_least(changes[~up], steps + 1)
        counts[3] += empirical.at_least(changes[up], steps)
    sizes = np.array([len(numbers), counts[1, 0], counts[2, 0]])
    table = np.vstack(
        [empirical.shares(counts[:3], sizes[:, None]), empirical.shares(counts[1], counts[3])]
    )
    table[2:] = 1 - table[2:]
    return table, sizes


def _sampled(question: Question, operation: Operation) -> tuple[dict[str, Any], tuple[str, ...]]:
    parts = stages(question.horizon / 1000, 1, 1, 1)
    with parts[0]:
        table, sizes = _sampled_curves(question, operation)
    fields = _applying(table)
    errors = _applying(np.sqrt(empirical.shares(table[:3] * (1 - table[:3]), sizes[:, None])))
    for side, name in ((1, "mttf_steps"), (2, "mttr_steps")):
        with parts[side]:
            wait = (
                first_passage.sampled_wait(question, operation, side == 1) if sizes[side] else None
            )
        fields[name], errors[name] = (wait.mean, wait.error) if wait else (None, None)
    with parts[3]:
        limits = first_passage.sampled_limit(question, operation)
    for found, limit in zip((fields, errors), limits, strict=True):
        found |= {"limit_distribution": limit[:-1], "limit_availability": float(limit[-1])}
    return fields | {"standard_errors": ReliabilityErrors(**errors)}, question.sampler.warnings


def _again(operation: Operation, question: Question) -> FloatTable:
    if question.chain is None:
        return _sampled_curves(question, operation)[0]
    chain = StepChain.of(question.chain.kernel, question.chain._initial(question.origin))
    return _exact_curves(chain, operation, question.steps)


def _measure(question: Question, operation: Operation, speeds_ms: FloatArray) -> FloatTable:
    """A, R and M as a series shows them, then their counts of cases."""
    cases, steps = empirical.Cases.of(question, speeds_ms), question.steps
    on = operation.of_speeds(question.model, speeds_ms)
    changes = np.append(np.flatnonzero(np.diff(on)) + 1, len(on))
    lasting = changes[np.searchsorted(changes, cases.moments, side="right")] - cases.moments
    lasting, up = np.minimum(lasting, cases.reach), on[cases.moments]
    counts = np.array(
        [empirical.at_least(cases.reach[of], steps + 1) for of in (up | ~up, up, ~up)]
    )
    totals = [
        cases.sums(np.zeros(len(on)), np.ones(len(steps)), on.astype(float), steps, 1)[0],
        empirical.at_least(lasting[up], steps + 1),
        counts[2] - empirical.at_least(lasting[~up], steps + 1),
    ]
    return np.vstack([empirical.shares(np.array(totals), counts), counts])


def _applying(table: FloatTable) -> dict[str, Any]:
    rows = zip((*_CURVES, "failure_rate"), table, strict=False)
    return {name: None if np.isnan(row[0]) else row for name, row in rows}


def _wait_warnings(fields: dict[str, Any]) -> tuple[str, ...]:
    warnings = []
    for name, change in (("mttf_steps", "stop"), ("mttr_steps", "run again")):
        if fields[name] == np.inf:
            warnings.append(f"{name} is endless: in this model the turbine may never {change}.")
        elif fields[name] is not None and np.isnan(fields[name]):
            warnings.append(f"{name} is too long to find by Monte Carlo, and is left out.")
    return tuple(warnings)
