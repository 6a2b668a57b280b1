"""Stepping the chain.

What makes it fast: 64 trajectories advance side by side, so the averages and the random numbers
are vector arithmetic and the table's loads overlap; a class is found by one multiplication and one
load; and trajectories that share a clock share the calendar's value. No sum is reordered, so a
trajectory is the same in any lane. `tests/oracles/multiscale.py` says the same in plain Python.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.errors import InputError
from windchain._core.jit import compiled, inline
from windchain.models.harmonics import CYCLE_SECONDS, DAY_SECONDS, Calendar, clocks
from windchain.models.multiscale.memory import Memory
from windchain.models.multiscale.table import LEVELS, MARKS, Table
from windchain.models.streams import GAMMA, mix
from windchain.records.record import Record

LANES = 64
_CHUNK = 1_024

Singles = NDArray[np.float32]
Words = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class EnsembleState:
    """Trajectories under way, one to a column. `Chain.walk` moves them in place."""

    averages: Singles
    """The memory, which has yet to take in the present speed."""
    speeds_ms: Singles
    bins: NDArray[np.uint32]
    clocks: IntArray
    counters: Words
    mirrors: Words
    """All ones where a trajectory takes the opposite of its stream's draws."""


@dataclass(frozen=True, eq=False)
class Chain:
    """The model's dynamics."""

    step_seconds: int
    calendar: Calendar
    memory: Memory
    table: Table
    speeds_ms: FloatArray
    """The measured speed that each level is given out as."""

    def __post_init__(self) -> None:
        # The kernel checks no bounds, and a chain may come from a file.
        memory = self.memory
        if not (
            memory.weights.shape == (len(memory.rates) + 2 * len(memory.turns),)
            and memory.turns.shape[1:] == (3,)
            and self.speeds_ms.shape == (LEVELS,)
            and self.calendar.slots > 0
        ):
            raise InputError("This multiscale model is damaged. Fit the model again.")

    def anomalies(self, record: Record) -> FloatArray:
        """A record's departures from the calendar."""
        seconds = clocks(record.first, self.step_seconds, np.arange(len(record)))
        return self._inner(record.speeds_ms) - self.calendar.at(seconds)

    def ensemble(
        self, averages: FloatTable, speeds_ms: FloatArray, seconds: IntArray, keys: Words
    ) -> EnsembleState:
        """Trajectories with a row of `averages` each, and their speeds, clocks and streams."""
        speeds_ms = self._inner(speeds_ms)
        return EnsembleState(
            averages=np.array(averages.T, np.float32, order="C"),
            speeds_ms=speeds_ms.astype(np.float32),
            bins=self.table.bins(speeds_ms).astype(np.uint32),
            clocks=seconds % CYCLE_SECONDS,
            counters=keys.copy(),
            mirrors=np.zeros(len(keys), np.uint64),
        )

    def chunks(
        self, ensemble: EnsembleState, steps: int
    ) -> Iterator[tuple[int, NDArray[np.uint16]]]:
        """Move on by `steps`, giving each chunk's first step and its levels, a row for a step."""
        levels = np.empty((_CHUNK, len(ensemble.bins)), np.uint16)
        for begin in range(0, steps, _CHUNK):
            self._advance(ensemble, levels[: steps - begin])
            yield begin, levels[: steps - begin]

    def walk(
        self, ensemble: EnsembleState, labels: NDArray[Any], out: NDArray[Any], column: int
    ) -> None:
        """Fill `out` from `column` on with the label of each further step's level."""
        if labels.shape != (LEVELS,) or len(out) != len(ensemble.bins):
            raise ValueError("There must be a label for each level and a row for each member.")
        for begin, levels in self.chunks(ensemble, out.shape[1] - column):
            _spread(levels, labels, out, column + begin)

    def _inner(self, speeds_ms: FloatArray) -> FloatArray:
        """The chain's own speeds that are given out as these."""
        return np.interp(speeds_ms, *self._inverse)

    @cached_property
    def _inverse(self) -> tuple[FloatArray, FloatArray]:
        given, places, counts = np.unique(self.speeds_ms, return_inverse=True, return_counts=True)
        return given, np.bincount(places, self.table.levels_ms) / counts

    def _advance(self, ensemble: EnsembleState, levels: NDArray[np.uint16]) -> None:
        _advance(
            levels,
            ensemble.averages,
            ensemble.speeds_ms,
            ensemble.bins,
            ensemble.clocks,
            ensemble.counters,
            ensemble.mirrors,
            self.step_seconds,
            self.calendar.slots,
            *self._packed,
        )

    @cached_property
    def _packed(self) -> tuple[Any, ...]:
        table, memory = self.table, self.memory
        begins = table.bounds[table.contexts].astype(np.uint64)
        sizes = np.diff(table.bounds)[table.contexts].astype(np.uint64)
        singles = (
            self.calendar.means_ms,
            memory.rates,
            memory.turns,
            memory.weights,
            table.index_floor_ms,
            1 / table.mark_width_ms,
            table.levels_ms,
            table.innovations_ms,
        )
        return (
            *(np.ascontiguousarray(array, np.float32) for array in singles),
            table.bins(table.levels_ms).astype(np.uint8),
            (begins << np.uint64(32) | sizes).ravel(),
            np.float32(table.level_floor_ms),
            np.float32(1 / table.level_width_ms),
            np.float32(table.resolution_ms),
            np.float32(table.index_say),
        )


@inline
def _clipped(place: np.float32, places: int) -> np.uint32:
    """The nearest of `places` below, written so that even NaN lands on one."""
    place = place if place > np.float32(0) else np.float32(0)
    return np.uint32(np.int32(place if place < np.float32(places - 1) else np.float32(places - 1)))


@compiled
def _advance(
    levels: NDArray[np.uint16],
    averages: Singles,
    speeds: Singles,
    bins: NDArray[np.uint32],
    seconds: IntArray,
    counters: Words,
    mirrors: Words,
    step_seconds: int,
    slots: int,
    means: Singles,
    rates: Singles,
    turns: Singles,
    weights: Singles,
    floors: Singles,
    marks_per_ms: Singles,
    level_speeds: Singles,
    innovations: Singles,
    level_bins: NDArray[np.uint8],
    spans: Words,
    level_floor: np.float32,
    levels_per_ms: np.float32,
    resolution: np.float32,
    index_say: np.float32,
) -> None:
    lanes = len(speeds)
    anomaly, index = np.empty(lanes, np.float32), np.empty(lanes, np.float32)
    mean, draws = np.empty(lanes, np.float32), np.empty(lanes, np.uint64)
    innovation, cells = np.empty(lanes, np.float32), np.empty(lanes, np.uint32)
    half, low_half = np.uint64(32), np.uint64(0xFFFFFFFF)
    reach, one_clock = resolution / np.float32(2), True
    for lane in range(lanes):
        one_clock &= seconds[lane] == seconds[0]
        mean[lane] = means[seconds[lane] * slots // DAY_SECONDS]

    for step in range(len(levels)):
        for lane in range(lanes):
            anomaly[lane] = speeds[lane] - mean[lane]
        for lane in range(1 if one_clock else lanes):
            second = np.uint64(seconds[lane] + step_seconds) % np.uint64(CYCLE_SECONDS)
            seconds[lane] = second
            mean[lane] = means[second * np.uint64(slots) // np.uint64(DAY_SECONDS)]
        if one_clock:
            shared = mean[0]
            for lane in range(lanes):
                mean[lane] = shared
        for lane in range(lanes):
            index[lane] = mean[lane]

        for k in range(len(rates)):
            rate, weight = rates[k], weights[k]
            for lane in range(lanes):
                average = averages[k, lane] + rate * (anomaly[lane] - averages[k, lane])
                averages[k, lane] = average
                index[lane] += weight * average
        for turn in range(len(turns)):
            k = len(rates) + 2 * turn
            cosine, sine, rate = turns[turn, 0], turns[turn, 1], turns[turn, 2]
            weight, other_weight = weights[k], weights[k + 1]
            for lane in range(lanes):
                real, imaginary = averages[k, lane], averages[k + 1, lane]
                turned = cosine * real - sine * imaginary + rate * anomaly[lane]
                other = sine * real + cosine * imaginary
                averages[k, lane], averages[k + 1, lane] = turned, other
                index[lane] += weight * turned + other_weight * other

        for lane in range(lanes):
            counters[lane] += GAMMA
            draws[lane] = (mix(counters[lane]) ^ mirrors[lane]) >> half
        for lane in range(lanes):
            row = bins[lane]
            mark = _clipped((index[lane] - floors[row]) * marks_per_ms[row], MARKS)
            span = spans[np.uint64(row) * np.uint64(MARKS) + np.uint64(mark)]
            innovation[lane] = innovations[
                (span >> half) + (draws[lane] * (span & low_half) >> half)
            ]
        for lane in range(lanes):
            cells[lane] = _clipped(
                (index[lane] + innovation[lane] - level_floor) * levels_per_ms, LEVELS
            )
        for lane in range(lanes):
            speeds[lane], bins[lane] = level_speeds[cells[lane]], level_bins[cells[lane]]
        for lane in range(lanes):
            ahead = index[lane] - speeds[lane]
            by_index = reach * ahead / (abs(ahead) + resolution)
            by_dither = min(max(ahead + innovation[lane], -reach), reach)
            tie_break = by_dither + index_say * (by_index - by_dither)
            levels[step, lane] = _clipped(
                (speeds[lane] + tie_break - level_floor) * levels_per_ms, LEVELS
            )

    if one_clock:
        for lane in range(lanes):
            seconds[lane] = seconds[0]


@compiled
def _spread(levels: NDArray[np.uint16], labels: NDArray[Any], out: NDArray[Any], at: int) -> None:
    """Turn steps-by-lanes into rows, a tile at a time so that the reads stay in the first cache."""
    for begin in range(0, len(levels), 128):
        tile = levels[begin : begin + 128]
        for lane in range(levels.shape[1]):
            row = out[lane, at + begin :]
            for step in range(len(tile)):
                row[step] = labels[tile[step, lane]]
