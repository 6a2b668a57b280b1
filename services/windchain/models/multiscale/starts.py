"""Where trajectories begin: each takes its memory from a measured moment."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from windchain._core.arrays import FloatArray, IntArray
from windchain.models.harmonics import CYCLE_SECONDS, DAY_SECONDS, clocks
from windchain.models.multiscale.ensemble import Ensemble, Moments, Words
from windchain.models.multiscale.format_1.chain import TableChain
from windchain.models.multiscale.process import MOMENTS_APART_SECONDS, Process
from windchain.models.streams import stream_keys, uniforms
from windchain.records.record import Record

Dynamics: TypeAlias = Process | TableChain

_MOST_MOMENTS = 4_096
_SETTLING_DAYS = 10
_MOST_SETTLING_STEPS = 14_400
_STEPS, _MOMENT, _CLOCK = range(3)


@dataclass(frozen=True, eq=False)
class Starts:
    """Equally likely moments to go on from: at the clock `second`, or with None at their own."""

    dynamics: Dynamics
    moments: Moments
    second: int | None

    def ensemble(self, seed: int, numbers: range) -> tuple[Ensemble, FloatArray]:
        """The trajectories of these numbers at step 0, and their speeds there."""
        moments, keys = drawn(self.moments, seed, numbers)
        seconds = moments.seconds if self.second is None else np.full(len(numbers), self.second)
        return self.dynamics.continued(moments, seconds, keys), moments.speeds_ms


@dataclass(frozen=True, eq=False)
class LongRun:
    """The long-run law at the clock `second`; with None, at a clock of each trajectory's own.

    A measured moment's anomalies, laid on the calendar, are nearly a draw from that law at every
    time scale. Some days of unseen steps then settle what depends on the season and the hour.
    """

    dynamics: Dynamics
    moments: Moments
    second: int | None
    in_season: bool = False
    """Whether the moments cover a year evenly, so that each trajectory can keep to its own."""

    def ensemble(self, seed: int, numbers: range) -> Ensemble:
        """The trajectories of these numbers, one step before step 0."""
        moments, keys = drawn(self.moments, seed, numbers)
        if self.in_season:
            later = _choices(seed, numbers, _CLOCK, MOMENTS_APART_SECONDS)
            seconds = moments.seconds + later - MOMENTS_APART_SECONDS // 2
            seconds += _settling_steps(self.dynamics) * self.dynamics.step_seconds
        elif self.second is None:
            seconds = _choices(seed, numbers, _CLOCK, CYCLE_SECONDS)
        else:
            seconds = np.full(len(numbers), self.second)
        earlier = before_settling(self.dynamics, seconds)
        return settled(self.dynamics, self.dynamics.transplanted(moments, earlier, keys))


def drawn(moments: Moments, seed: int, numbers: range) -> tuple[Moments, Words]:
    """The moment and the random stream of each of these trajectories."""
    rows = _choices(seed, numbers, _MOMENT, len(moments.speeds_ms))
    return moments.chosen(rows), stream_keys(seed, numbers.start, len(numbers), _STEPS)


def before_settling(dynamics: Dynamics, seconds: IntArray) -> IntArray:
    """The clocks from which `settled` brings an ensemble to one step before `seconds`."""
    return (seconds - (_settling_steps(dynamics) + 1) * dynamics.step_seconds) % CYCLE_SECONDS


def settled(dynamics: Dynamics, ensemble: Ensemble) -> Ensemble:
    """`ensemble`, after the unseen steps that come before a start from the long run."""
    for _ in ensemble.chunks(_settling_steps(dynamics)):
        pass
    return ensemble


def measured_moments(dynamics: Dynamics, record: Record, steps: IntArray) -> Moments:
    """The record as it stood at the rising `steps`, or at an even sample of them."""
    steps = even_sample(steps)
    seconds = clocks(record.first, dynamics.step_seconds, steps)
    return Moments(dynamics.history(record, steps), record.speeds_ms[steps], seconds)


def even_sample(steps: IntArray, most: int = _MOST_MOMENTS) -> IntArray:
    """At `most` so many of the rising `steps`, by golden-ratio strides: even, and not periodic."""
    if len(steps) <= most:
        return steps
    shares = np.arange(most) * (np.sqrt(5) - 1) / 2 % 1
    return np.sort(steps[(shares * len(steps)).astype(np.int64)])


def _settling_steps(dynamics: Dynamics) -> int:
    day = DAY_SECONDS / dynamics.step_seconds
    steps = np.clip(3 / dynamics.memory.rates[-1], day, _SETTLING_DAYS * day)
    return int(min(steps, _MOST_SETTLING_STEPS)) + 1


def _choices(seed: int, numbers: range, purpose: int, options: int) -> IntArray:
    shares = uniforms(stream_keys(seed, numbers.start, len(numbers), purpose))
    return (shares * options).astype(np.int64)
