"""The job `simulate`."""

import numpy as np
import pandas as pd

from windchain._core.progress import stage
from windchain.measures.batches import speed_batches
from windchain.measures.simulation import SimulationPlan, SimulationResult
from windchain.models.long_term import correct_model
from windchain.records.long_term.result import LongTerm
from windchain_shared.specs.simulate import SimulateSpec
from windchain_worker.work import Work

_CHUNK_VALUES = 2**21


def run(spec: SimulateSpec, work: Work) -> SimulationResult:
    """Gather the statistics in parts, then make the kept trajectories again from their seeds."""
    model, start = work.model(spec.model, spec.site), work.start(spec.start, spec.site)

    def correct() -> LongTerm:
        with stage(0.05, 0.05):
            found = correct_model(model, work.references(spec), spec.long_term_method)
        assert found is not None
        return found

    long_term = work.once("long_term", LongTerm, correct) if spec.references else None
    plan = SimulationPlan(
        model, spec.steps, spec.trajectories, spec.seed, start, spec.start_time, long_term
    )
    result = work.finish("trajectories", plan, (0.05, 0.9))
    if spec.keep:
        with stage(0.9, 1):
            _keep(work, plan, spec.keep)
    return result


def _keep(work: Work, plan: SimulationPlan, count: int) -> None:
    speeds, done = np.empty((count, plan.steps), np.float32), 0
    for batch in speed_batches(plan.sampler, plan.seed, range(count), plan.steps):
        speeds[done : done + len(batch)] = batch
        done += len(batch)
    rows = max(_CHUNK_VALUES // count, 1)
    names = [f"trajectory_{number}" for number in range(count)]
    for chunk, begin in enumerate(range(0, plan.steps, rows)):
        frame = pd.DataFrame(speeds[:, begin : begin + rows].T, columns=names, copy=False)
        stamps = _stamps(plan, begin, len(frame))
        frame.insert(0, stamps.name, stamps)
        work.keep(chunk, frame)


def _stamps(plan: SimulationPlan, begin: int, count: int) -> pd.Index:
    """A user kernel has no calendar unless it is given a step and a start_time."""
    model = plan.model
    if plan.start_time is None or model.step_seconds is None:
        return pd.RangeIndex(begin, begin + count, name="step")
    first, step = plan.start_time.as_unit("s"), np.timedelta64(model.step_seconds, "s")
    ticks = first.to_datetime64() + np.arange(begin, begin + count) * step
    stamps = pd.DatetimeIndex(ticks, name="timestamp")
    return stamps if first.tz is None else stamps.tz_localize("UTC").tz_convert(first.tz)
