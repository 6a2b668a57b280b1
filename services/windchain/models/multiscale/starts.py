"""Where trajectories begin: each takes its memory from a measured moment."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain.models.harmonics import CYCLE_SECONDS, DAY_SECONDS, clock, clocks
from windchain.models.multiscale.chain import Chain, EnsembleState
from windchain.models.multiscale.table import even_shares
from windchain.models.streams import stream_keys, uniforms
from windchain.records.record import Record

_MOST_MOMENTS = 4_096
_SETTLING_DAYS = 10
_MOST_SETTLING_STEPS = 14_400
_STEPS, _MOMENT, _CLOCK = range(3)


@dataclass(frozen=True, eq=False)
class Starts:
    """Equally likely moments to begin from, a row for each."""

    chain: Chain
    averages: FloatTable
    speeds_ms: FloatArray
    seconds: IntArray

    def ensemble(self, seed: int, numbers: range) -> tuple[EnsembleState, FloatArray]:
        """The trajectories of these numbers at step 0, and their speeds there."""
        rows = _choices(seed, numbers, _MOMENT, len(self.speeds_ms))
        keys = stream_keys(seed, numbers.start, len(numbers), _STEPS)
        speeds = self.speeds_ms[rows]
        return self.chain.ensemble(self.averages[rows], speeds, self.seconds[rows], keys), speeds


@dataclass(frozen=True, eq=False)
class LongRun:
    """The long-run law at the clock `second`; with None, at a clock of each trajectory's own.

    A measured moment's anomalies, laid on the calendar, are nearly a draw from that law at every
    time scale. Some days of unseen steps then settle what depends on the season and the hour.
    """

    moments: Starts
    second: int | None

    def ensemble(self, seed: int, numbers: range) -> EnsembleState:
        """The trajectories of these numbers, one step before step 0."""
        if self.second is None:
            seconds = _choices(seed, numbers, _CLOCK, CYCLE_SECONDS)
        else:
            seconds = np.full(len(numbers), self.second)
        return settled(self.moments, seconds, seed, numbers)


def settling_steps(chain: Chain) -> int:
    """How many unseen steps come before a start from the long run."""
    day = DAY_SECONDS / chain.step_seconds
    steps = np.clip(3 / chain.memory.rates[-1], day, _SETTLING_DAYS * day)
    return int(min(steps, _MOST_SETTLING_STEPS)) + 1


def settled(
    moments: Starts, seconds: IntArray, seed: int, numbers: range, mirrored: bool = False
) -> EnsembleState:
    """Trajectories in the long run, one step before their clocks show `seconds`.

    With `mirrored` every other one takes the opposite draws, so that errors in means cancel.
    """
    chain = moments.chain
    settling = settling_steps(chain)
    seconds = (seconds - (settling + 1) * chain.step_seconds) % CYCLE_SECONDS
    rows = _choices(seed, numbers, _MOMENT, len(moments.speeds_ms))
    anomalies = moments.speeds_ms[rows] - chain.calendar.at(moments.seconds[rows])
    keys = stream_keys(seed, numbers.start, len(numbers), _STEPS)
    speeds = anomalies + chain.calendar.at(seconds)
    ensemble = chain.ensemble(moments.averages[rows], speeds, seconds, keys)
    if mirrored:
        ensemble.counters[1::2] = ensemble.counters[:-1:2]
        ensemble.mirrors[1::2] = ~np.uint64(0)
    for _ in chain.chunks(ensemble, settling):
        pass
    return ensemble


def measured_starts(
    chain: Chain, record: Record, moments: IntArray, start_time: datetime | None = None
) -> Starts:
    """Begin as the record stood at the rising `moments`: on its clock, or moved to `start_time`."""
    if len(moments) > _MOST_MOMENTS:
        moments = np.sort(moments[(even_shares(_MOST_MOMENTS) * len(moments)).astype(np.int64)])
    averages = chain.memory.before(chain.anomalies(record), moments)
    seconds = clocks(record.first, chain.step_seconds, moments)
    if start_time is not None:
        moved = np.full(len(moments), clock(start_time))
        # The last hours' speeds stay what they were, though the calendar under them has moved.
        recent = np.flatnonzero(chain.memory.rates * DAY_SECONDS / 2 > chain.step_seconds)
        averages[:, recent] += (chain.calendar.at(seconds) - chain.calendar.at(moved))[:, None]
        seconds = moved
    return Starts(chain, averages, record.speeds_ms[moments], seconds)


def _choices(seed: int, numbers: range, purpose: int, options: int) -> IntArray:
    shares = uniforms(stream_keys(seed, numbers.start, len(numbers), purpose))
    return (shares * options).astype(np.int64)
