"""The fitted multiscale model and its sampler."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, IntArray, SpeedPaths, StatePaths
from windchain.models.harmonics import clock
from windchain.models.model import Model, Sampler
from windchain.models.multiscale.chain import LANES, Chain
from windchain.models.multiscale.starts import LongRun, Starts, measured_starts
from windchain.models.start import Origin, Start, nearest_moments
from windchain.records.record import Record


@dataclass(frozen=True, eq=False)
class MultiscaleEntries:
    """The table, one entry to a position: from a context, the chance of each next state.

    A context is a range of speed and a range of the index; null stands for no bound. The
    chances are those at the context's mean index.
    """

    speed_from_ms: FloatArray
    speed_to_ms: FloatArray
    index_from_ms: FloatArray
    index_to_ms: FloatArray
    next_state: IntArray
    probability: FloatArray


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MultiscaleModel(Model):
    """An indexed chain whose index weighs many time scales and the calendar."""

    moves_between_speeds: ClassVar[bool] = True

    kind: str = "multiscale"
    _chain: Chain

    def _sampler(self, origin: Origin, start_time: pd.Timestamp | None) -> Sampler:
        record = self._measured("A multiscale model")
        warnings: tuple[str, ...] = ()
        if isinstance(origin, Start):
            moments, warnings = nearest_moments(self._sojourns, origin)
            starts = measured_starts(self._chain, record, moments, start_time)
            if not self._occupancy[origin.state]:
                starts = replace(
                    starts, speeds_ms=np.full_like(starts.speeds_ms, self._within(origin.state))
                )
        elif isinstance(origin, Record):
            starts = measured_starts(self._chain, origin, np.array([len(origin) - 1]), start_time)
            if origin.speeds_ms[-1] > self._chain.speeds_ms[-1]:
                warnings = (
                    f"The start, {origin.speeds_ms[-1]:g} m/s, is above every speed that the model "
                    "was fitted on. From the next step on it stays within those.",
                )
        else:
            second = None if start_time is None else clock(start_time)
            return _Sampler(self, LongRun(self._any_moment, second), ())
        return _Sampler(self, starts, warnings)

    def _entries(self) -> MultiscaleEntries:
        """The table's entries, with next speeds gathered into the model's states."""
        table = self._chain.table
        sizes = np.diff(table.bounds)
        counts = np.zeros((len(sizes), self.n_states))
        levels = table.levels(np.repeat(table.mean_index_ms, sizes) + table.innovations_ms)
        next_states = self._states_of(self._chain.speeds_ms)[levels]
        np.add.at(counts, (np.repeat(np.arange(len(sizes)), sizes), next_states), 1)
        context, next_state = np.nonzero(counts)
        first_places = np.unique(table.contexts, return_index=True)[1]
        row, mark = np.unravel_index(first_places, table.contexts.shape)
        lows = table.index_floor_ms[row] + mark * table.mark_width_ms[row]
        lows[mark == 0] = np.nan
        edges = np.concatenate(([0.0], table.bin_edges_ms, [np.nan]))
        return MultiscaleEntries(
            speed_from_ms=edges[row][context],
            speed_to_ms=edges[row + 1][context],
            index_from_ms=lows[context],
            index_to_ms=np.append(lows[1:], np.nan)[context],
            next_state=next_state,
            probability=counts[context, next_state] / sizes[context],
        )

    def _within(self, state: int) -> float:
        """The middle of a state; the top one is taken to be 1 m/s wide."""
        assert self.edges_ms is not None
        return float(np.r_[0, self.edges_ms, self.edges_ms[-1] + 1][state : state + 2].mean())

    def _states_of(self, speeds_ms: FloatArray) -> NDArray[np.uint8]:
        assert self.edges_ms is not None
        return np.searchsorted(self.edges_ms, speeds_ms, side="right").astype(np.uint8)

    def _singles_of(self, speeds_ms: FloatArray) -> NDArray[np.float32]:
        """Speeds as float32, nudged where rounding would carry one over the edge of its state."""
        singles = speeds_ms.astype(np.float32)
        shift = self._states_of(speeds_ms).astype(int) - self._states_of(singles.astype(float))
        return np.asarray(np.nextafter(singles, singles + shift.astype(np.float32)))

    @cached_property
    def _any_moment(self) -> Starts:
        record = self._measured("A multiscale model")
        return measured_starts(self._chain, record, np.flatnonzero(record.valid))


@dataclass(frozen=True, eq=False)
class _Sampler:
    model: MultiscaleModel
    starts: Starts | LongRun
    warnings: tuple[str, ...]

    def states(self, out: StatePaths, seed: int, first: int) -> None:
        self._fill(self.model._states_of, out, seed, first)

    def speeds(self, out: SpeedPaths, seed: int, first: int) -> None:
        self._fill(self.model._singles_of, out, seed, first)

    def _fill(
        self, label: Callable[[FloatArray], NDArray[Any]], out: NDArray[Any], seed: int, first: int
    ) -> None:
        chain, labels = self.model._chain, label(self.model._chain.speeds_ms)
        for begin in range(0, len(out), LANES):
            rows = out[begin : begin + LANES]
            numbers = range(first + begin, first + begin + len(rows))
            if isinstance(self.starts, LongRun):
                chain.walk(self.starts.ensemble(seed, numbers), labels, rows, 0)
            else:
                ensemble, speeds = self.starts.ensemble(seed, numbers)
                rows[:, :1] = label(speeds)[:, None]
                chain.walk(ensemble, labels, rows, 1)
