"""Split measured prices into their yearly level, and their shape around it.

The level is halfway between a running yearly mean and the calendar year's mean. The first alone
spreads a sudden change over the months around it. The second alone takes a trend for a season.
"""

from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.errors import InputError
from windchain.economics.market import HOUR
from windchain.economics.prices.clock import WEEK_HOURS, interval_means, seconds_of

_LEAP_YEAR_HOURS = 8784
"""With this window, a record of any one calendar year has one level."""
_WHOLE_YEAR_HOURS = 335 * 24
_LEAST_LEVEL = 0.5
"""The shape is never relative to less than this share of the mean absolute price."""


@dataclass(frozen=True, eq=False)
class HourlyPrices:
    """The mean price of each hour from the second `first`, with NaN in gaps."""

    first: int
    prices: FloatArray
    averaged: bool
    """Whether the prices change within an hour."""
    ahead_seconds: int
    """How far the market's clock is ahead of `first`."""

    @classmethod
    def of(cls, prices: "pd.Series[float]", wind_zone: tzinfo | str | None) -> Self:
        """Average a regular Series over the hours of its clock."""
        values, first, step = _regular(prices, wind_zone)
        stamp = prices.index[0]
        begin = first - (60 * stamp.minute + stamp.second) // step * step
        starts = np.arange(begin, first + len(values) * step, HOUR)
        means = interval_means(values, first, step, starts, HOUR).round(9)
        own = means[(first - begin + step * np.arange(len(values))) // HOUR]
        ahead = int(stamp.tz_localize(None).timestamp()) - first
        return cls(begin, means, bool((np.abs(values - own) > 1e-6).any()), ahead)

    @cached_property
    def _levels(self) -> tuple[FloatArray, FloatArray]:
        level = self._level_of(self.prices)
        return level, np.maximum(level, _LEAST_LEVEL * self._level_of(np.abs(self.prices)))

    def _level_of(self, values: FloatArray) -> FloatArray:
        # A calendar year that lacks a season has no mean of its own.
        seconds = self.first + self.ahead_seconds + HOUR * np.arange(len(values))
        running = _running_mean(values)
        years = pd.Series(values).groupby(seconds.astype("M8[s]").astype("M8[Y]"))
        is_whole = years.transform("count") >= _WHOLE_YEAR_HOURS
        return np.where(is_whole, (running + years.transform("mean")) / 2, running)

    @property
    def level_is_low(self) -> bool:
        """Whether some year's mean is too near zero, or under it, to divide by."""
        level, scale = self._levels
        return bool((scale > level).any())

    @cached_property
    def shape(self) -> FloatArray:
        """The ratio of each price to its yearly level. Its own mean is 1."""
        if np.nanmin(self.prices) == np.nanmax(self.prices):
            return self.prices * 0 + 1
        level, scale = self._levels
        shape = (self.prices + (scale - level)) / np.where(scale > 0, scale, 1.0) + (scale == 0)
        return np.asarray(shape / np.nanmean(shape))

    def at(self, hourly: FloatArray, seconds: IntArray) -> FloatArray:
        """Return the value of the hour in which each time lies, or NaN."""
        hours = (seconds - self.first) // HOUR
        return np.where(
            (hours >= 0) & (hours < len(hourly)), hourly.take(hours, mode="clip"), np.nan
        )


def shape_at(prices: "pd.Series[float]", stamps: pd.DatetimeIndex) -> FloatArray:
    """Return the hour's ratio of the price to its yearly level, or NaN where unknown."""
    hourly = HourlyPrices.of(prices, stamps.tz)
    return hourly.at(hourly.shape, seconds_of(stamps, _zone(prices)))


def price_at(prices: "pd.Series[float]", stamps: pd.DatetimeIndex, step_seconds: int) -> FloatArray:
    """Return the mean price of the step that begins at each stamp, or NaN where unknown."""
    starts = seconds_of(stamps, _zone(prices))
    return interval_means(*_regular(prices, stamps.tz), starts, step_seconds)


def _zone(prices: "pd.Series[float]") -> tzinfo | None:
    return pd.DatetimeIndex(prices.index).tz


def yearly_means(prices: "pd.Series[float]") -> dict[str, float]:
    """Return the mean price of each calendar year that has a week of prices or more."""
    known, step = prices.dropna(), _regular(prices, None)[2]
    years = known.groupby(pd.DatetimeIndex(known.index).year)
    means = years.mean()[years.size() * step >= WEEK_HOURS * HOUR]
    return {str(year): float(mean) for year, mean in means.items()}


def _regular(
    prices: "pd.Series[float]", wind_zone: tzinfo | str | None
) -> tuple[FloatArray, int, int]:
    """Return the values, the first second and the step."""
    seconds = seconds_of(pd.DatetimeIndex(prices.index), wind_zone)
    values, steps = prices.to_numpy(float, na_value=np.nan), np.unique(np.diff(seconds))
    if len(steps) > 1 or (steps <= 0).any():
        raise InputError("`prices` must have evenly spaced stamps, with NaN in any gap.", "prices")
    if np.isinf(values).any() or np.isnan(values).all():
        raise InputError("`prices` must hold finite numbers, with NaN in any gap.", "prices")
    return np.asarray(values, np.float64), int(seconds[0]), int(steps[0]) if len(steps) else HOUR


def _running_mean(values: FloatArray) -> FloatArray:
    """Average over the year around each hour. Near an end, that is the first or the last year."""
    known = np.flatnonzero(~np.isnan(values))
    first, end = known[0], known[-1] + 1
    starts = np.clip(
        np.arange(len(values)) - _LEAP_YEAR_HOURS // 2, first, max(end - _LEAP_YEAR_HOURS, first)
    )
    return interval_means(values, 0, 1, starts, _LEAP_YEAR_HOURS)
