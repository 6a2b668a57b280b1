"""A fitted model of direction."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import FloatTable
from windchain.models.direction.sampler import Tuning, follow
from windchain.models.direction.stretches import Stretches, calendar_cells, clock, index_stretches
from windchain.models.streams import stream_keys
from windchain.records.record import Record

_PURPOSE = 64
"""Of the random streams; no model of speed uses it."""


@dataclass(frozen=True, eq=False)
class DirectionModel:
    """A record with directions, and what `fit_directions` calibrated for it."""

    record: Record
    prices: FloatTable
    calendar_prices: FloatTable
    turn_scale: float
    memory: float

    @cached_property
    def _stretches(self) -> Stretches:
        return index_stretches(self.record)

    def directions(
        self,
        speeds_ms: NDArray[np.floating],
        start_time: datetime | None,
        seed: int,
        first: int = 0,
        first_deg: float = math.nan,
    ) -> NDArray[np.float32]:
        """Degrees for speeds at the record's height, a row for each trajectory from `first` on.

        Step 0 is at `start_time`, by default the record's first stamp, and has the direction
        `first_deg` if that is given. A row depends only on its speeds, the seed and its number.
        """
        speeds = np.ascontiguousarray(np.nan_to_num(speeds_ms), dtype=np.float32)
        out = np.empty_like(speeds)
        start, step = self.record.stamps(1, start_time)[0], self.record.step_seconds
        cells, (second, day) = calendar_cells(start, speeds.shape[1], step), clock(start)
        tuning = Tuning(self.prices, self.calendar_prices, self.turn_scale, self.memory)
        keys, table = stream_keys(seed, first, len(speeds), _PURPOSE), self._stretches
        for row, key in enumerate(keys if speeds.size else ()):
            follow(out[row], speeds[row], cells, key, table, tuning, step, second, day, first_deg)
        return out
