"""Put prices and wind on one time axis, and on the market's local clock."""

from dataclasses import dataclass
from datetime import timedelta, tzinfo
from functools import cached_property

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, IntArray
from windchain.economics.market import DAY, HOUR
from windchain.records.seasons import HOURS_PER_YEAR

WEEK_HOURS, YEAR_DAYS = 168, HOURS_PER_YEAR / 24
_A_MONDAY = 4 * DAY


def seconds_of(stamps: pd.DatetimeIndex, other_zone: tzinfo | str | None) -> IntArray:
    """Return seconds since 1970. Stamps without a zone are in the standard time of `other_zone`."""
    seconds = stamps.to_numpy("datetime64[s]").view(np.int64)
    return seconds if stamps.tz else seconds - min(_offsets(other_zone))


def market_zone(price_zone: str | None, wind_zone: str | None) -> str | None:
    """Return the prices' zone, unless only the wind's has summer time or is other than UTC."""
    zones = [zone for zone in (price_zone, wind_zone) if zone]
    return max(zones, key=lambda zone: (len(_offsets(zone)), any(_offsets(zone))), default=None)


def _offsets(zone: tzinfo | str | None) -> set[int]:
    moments = (pd.Timestamp(2021, month, 15, tz=zone) for month in (1, 7))
    return {int((moment.utcoffset() or timedelta()).total_seconds()) for moment in moments}


@dataclass(frozen=True, eq=False)
class MarketHours:
    """Successive hours from the second `first`, in a market whose clock is that of `zone`."""

    first: int
    count: int
    zone: str | None

    @cached_property
    def seconds(self) -> IntArray:
        """The start of each hour."""
        return self.first + HOUR * np.arange(self.count)

    @cached_property
    def local(self) -> IntArray:
        """The local clock's hours since a Monday's midnight."""
        stamps = pd.DatetimeIndex(self.seconds.astype("datetime64[s]"), tz="UTC")
        on_the_clock = stamps.tz_convert(self.zone).tz_localize(None)
        return (seconds_of(on_the_clock, None) - _A_MONDAY) // HOUR

    @cached_property
    def waves(self) -> FloatArray:
        """A constant and a yearly wave, as three columns."""
        return _harmonics(self.seconds / (DAY * YEAR_DAYS), 1)

    @cached_property
    def cycles(self) -> FloatArray:
        """The columns that describe a daily cycle which changes through the year."""
        daily = _harmonics(self.seconds / DAY, 2)
        return (self.waves[:, :, None] * daily[:, None]).reshape(self.count, -1)


def _harmonics(turns: FloatArray, count: int) -> FloatArray:
    angles = 2 * np.pi * turns[:, None] * np.arange(1, count + 1)
    return np.column_stack([np.ones(len(turns)), np.cos(angles), np.sin(angles)])


def interval_means(
    values: FloatArray, first: int, step_seconds: int, starts: IntArray, length: int
) -> FloatArray:
    """Average a regular series over intervals of `length` seconds, with NaN where it has none."""
    known, edges = ~np.isnan(values), first + step_seconds * np.arange(len(values) + 1)
    places = np.clip([starts, starts + length], edges[0], edges[-1]) - first
    steps = np.minimum(places // step_seconds, len(values) - 1)
    parts = places / step_seconds - steps

    def totals(amounts: FloatArray) -> FloatArray:
        before = np.cumsum(amounts) - amounts
        ends = parts * amounts[steps]
        return np.asarray(before[steps[1]] - before[steps[0]] + ends[1] - ends[0])

    weights = totals(known.astype(float))
    means = totals(np.where(known, values, 0.0)) / np.where(weights > 1e-9, weights, np.nan)
    # A difference of long sums is inexact, and would turn a price of 0 into a negative one.
    within_one = starts + length <= edges[steps[0] + 1]
    return np.where(within_one & (weights > 1e-9), values[steps[0]], means)
