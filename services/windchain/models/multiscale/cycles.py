"""The coefficients of a multiscale process that vary with the time of year and of day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import FloatCube, FloatTable, IntArray
from windchain._core.jit import inline
from windchain.models.harmonics import CYCLE_DAYS, CYCLE_SECONDS, DAY_SECONDS, waves

MEAN, LOG_SCALE, LOG_SIZE, SIZE_SLOPE, GAINS = range(5)
"""The coefficients: the score's mean and scale, the innovation's size and how that rises with the
score, and from `GAINS` on what is added to the weights of the three fastest differences."""
SHAPE = (GAINS + 3, 9, 17)
COLUMNS = SHAPE[0] + 1

_DAYS = 365
_MOST_SLOTS = 288


@dataclass(frozen=True, eq=False)
class Cycles:
    """`terms[coefficient]` has a row for each of the year's waves and a column for the day's."""

    terms: FloatCube
    slots: int
    """The number of parts into which a day is cut."""

    @classmethod
    def blank(cls, slots: int) -> "Cycles":
        """Without any cycle."""
        return cls(np.zeros(SHAPE), min(slots, _MOST_SLOTS))

    def plus(self, coefficient: int, terms: FloatTable) -> "Cycles":
        """With the lowest waves of one coefficient raised by `terms`."""
        changed = self.terms.copy()
        changed[coefficient, : terms.shape[0], : terms.shape[1]] += terms
        return Cycles(changed, self.slots)

    @cached_property
    def table(self) -> NDArray[np.float32]:
        """A row for each slot of a year: the mean, the scale, its reciprocal, and the others."""
        year, day = self._waves(SHAPE[1], SHAPE[2])
        terms = self.terms[[MEAN, LOG_SCALE, *range(LOG_SCALE, SHAPE[0])]]
        by_slot = np.einsum("cyd,sd->ysc", terms, day).reshape(SHAPE[1], -1)
        table = (year.astype(np.float32) @ by_slot.astype(np.float32)).reshape(-1, COLUMNS)
        table[:, 1] = np.exp(np.clip(table[:, 1], -3, 3))
        table[:, 2] = 1 / table[:, 1]
        return table

    def at(self, seconds: IntArray) -> NDArray[np.float32]:
        """The columns of `table` (here rows) at each clock."""
        return self.table.take(self._places(seconds), axis=0).T

    def waves_at(self, seconds: IntArray, year_waves: int, day_waves: int) -> list[FloatTable]:
        """The first waves of the year, and those of the day: a row for each, at each clock."""
        days, slots = np.divmod(self._places(seconds), self.slots)
        year, day = self._waves(year_waves, day_waves)
        return [year.T.astype(np.float32)[:, days], day.T.astype(np.float32)[:, slots]]

    def _waves(self, year_waves: int, day_waves: int) -> tuple[FloatTable, FloatTable]:
        year, day = np.arange(_DAYS) / _DAYS, np.arange(self.slots) / self.slots
        return waves(year, year_waves), waves(day, day_waves)

    def _places(self, seconds: IntArray) -> IntArray:
        days, within = np.divmod(seconds % CYCLE_SECONDS, DAY_SECONDS)
        places: IntArray = days * (4 * _DAYS) // CYCLE_DAYS % _DAYS * self.slots
        return places + within * self.slots // DAY_SECONDS


@inline
def place(second: np.uint64, slots: np.uint64) -> np.uint64:
    """The row of `Cycles.table` at one clock, for kernels."""
    days, within = second // np.uint64(DAY_SECONDS), second % np.uint64(DAY_SECONDS)
    day = days * np.uint64(4 * _DAYS) // np.uint64(CYCLE_DAYS) % np.uint64(_DAYS)
    return day * slots + within * slots // np.uint64(DAY_SECONDS)
