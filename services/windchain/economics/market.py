"""What a plant has to sell at each step, and on what terms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from windchain._core.arrays import BoolArray, FloatArray, IntArray

HOUR, DAY = 3600, 86_400
"""These are in seconds."""
COMMON_YEAR_DAYS = 365
COMMON_YEAR_HOURS = 24 * COMMON_YEAR_DAYS
"""The length of a synthetic year. An assessment's P50 is for the longer `HOURS_PER_YEAR`."""


@dataclass(frozen=True, eq=False)
class MarketCalendar:
    """Evenly spaced steps of an hour or less, in the site's time. All synthetic years share one.

    Days are those of the market's `zone`, if that is known. Months are the site's.
    """

    stamps: pd.DatetimeIndex
    step_seconds: int
    zone: str | None = None

    @property
    def step_hours(self) -> float:
        """The length of a step."""
        return self.step_seconds / HOUR

    @cached_property
    def clock(self) -> pd.DatetimeIndex:
        """The stamps in the market's time."""
        return self.stamps.tz_convert(self.zone) if self.zone and self.stamps.tz else self.stamps

    @cached_property
    def day_starts(self) -> IntArray:
        """The first step of each day."""
        return np.flatnonzero(np.diff(self.clock.day, prepend=0))

    @cached_property
    def month_starts(self) -> IntArray:
        """The first step of each month."""
        return np.flatnonzero(np.diff(self.stamps.month, prepend=0))

    def by_month(self, values: FloatArray) -> FloatArray:
        """Add up the steps' values for January to December."""
        sums = np.add.reduceat(values, self.month_starts)
        return np.asarray(np.bincount(self._months, sums, 12), float)

    @cached_property
    def _months(self) -> IntArray:
        return np.asarray(self.stamps.month[self.month_starts] - 1, np.int64)


@dataclass(frozen=True, eq=False)
class Terms:
    """A contract at each step. The revenue is `earning` times the exported MWh, plus `lump_sum`.

    Nothing is exported at the steps that are `stopped`.
    """

    earning: FloatArray
    lump_sum: FloatArray
    stopped: BoolArray


@dataclass(frozen=True, eq=False)
class Offer:
    """A plant's net power before the export limit and the battery. No limit is infinity.

    In a measured record, the power and the terms are NaN where they are unknown.
    """

    calendar: MarketCalendar
    power_kw: FloatArray
    limit_kw: float
    terms: Terms

    def export_kw(self) -> FloatArray:
        """Return what the plant exports without a battery."""
        return np.minimum(self.power_kw, self.limit_kw) * ~self.terms.stopped

    def revenue(self, export_kw: FloatArray) -> FloatArray:
        """Return the revenue of each step, if this power is exported."""
        megawatt_hours = export_kw * (self.calendar.step_hours / 1000)
        return self.terms.earning * megawatt_hours + self.terms.lump_sum
