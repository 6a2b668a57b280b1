"""The fitted model of prices, which draws their shape for a year of synthetic wind."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.jit import compiled
from windchain._core.notices import Notice
from windchain.economics.market import HOUR, MarketCalendar
from windchain.economics.prices.clock import WEEK_HOURS, MarketHours, seconds_of
from windchain.economics.prices.response import WindResponse
from windchain.economics.prices.weeks import MeasuredWeeks, hourly_shape
from windchain.models.streams import GAMMA, stream_keys, uniforms

LEAST_LEVEL = 0.25
"""Weeks whose mean shape is lower are first lifted to this, so that no swing is blown up."""
_YEAR_STREAM = 97
"""This selects the random stream of the measured year. No other model uses the number."""


@dataclass(frozen=True, eq=False)
class YearHours:
    """The market's hours of a calendar, and what all years on that calendar share."""

    hours: MarketHours
    of_steps: IntArray
    """The hour in which each step of the calendar begins."""
    wind_steps: IntArray
    """The first step of the wind in each hour, and the end of the last."""
    weeks: IntArray
    of_week: IntArray
    candidates: IntArray
    candidate_starts: IntArray

    @classmethod
    def of(cls, seconds: IntArray, market: "Market", weeks: MeasuredWeeks) -> Self:
        """Lay out the steps that begin at these seconds."""
        first = int(seconds[0] - (seconds[0] - market.an_hour) % HOUR)
        of_steps = (seconds - first) // HOUR
        hours = MarketHours(first, int(of_steps[-1]) + 1, market.zone)
        edges = np.append(hours.seconds, hours.seconds[-1] + HOUR) - seconds[0]
        numbers, of_hours = np.unique(hours.local // WEEK_HOURS, return_inverse=True)
        wind_steps = edges.clip(0) // market.wind_step_seconds
        of_week = hours.local % WEEK_HOURS
        return cls(hours, of_steps, wind_steps, of_hours, of_week, *weeks.candidates(numbers))

    @cached_property
    def week_shares(self) -> FloatArray:
        """The share of the hours that lies in each week."""
        return np.bincount(self.weeks) / len(self.weeks)

    def speeds(self, speeds_ms: NDArray[np.floating]) -> FloatArray:
        """Return each hour's mean of speeds at the wind's own step."""
        if len(speeds_ms) < self.wind_steps[-2]:
            raise ValueError("The speeds end before the calendar does.")
        return _hourly_means(np.ascontiguousarray(speeds_ms, float32), self.wind_steps)

    def sources(self, chance: float) -> IntArray:
        """Choose a measured week for each week. One chance for all keeps them in one year."""
        starts = self.candidate_starts
        places: IntArray = starts[:-1] + (chance * (starts[1:] - starts[:-1])).astype(np.int64)
        return self.candidates[places]

    def shape(
        self, effect: NDArray[np.float32], sources: IntArray, weeks: MeasuredWeeks
    ) -> FloatArray:
        """Return each hour's shape, at the level of the measured weeks."""
        return hourly_shape(
            effect, sources, self.weeks, self.of_week, weeks.residuals, weeks.tables
        )


@dataclass(frozen=True)
class Market:
    """The market's clock, and the wind's step."""

    zone: str | None
    an_hour: int
    """The second at which one of the market's hours begins."""
    wind_step_seconds: int


@dataclass(frozen=True, eq=False)
class ShapeModel:
    """What draws the shape of prices that are not constant."""

    market: Market
    response: WindResponse
    usual_effect: FloatArray
    """The coefficients of `MarketHours.cycles` for the mean effect of synthetic wind."""
    weeks: MeasuredWeeks
    week_levels: FloatArray
    """Each measured week's mean shape, over many years of synthetic wind."""

    def draw(
        self, speeds_ms: NDArray[np.floating], calendar: MarketCalendar, chance: float
    ) -> FloatArray:
        """Return the shape at each step. A `chance` from 0 to 1 chooses the measured year."""
        if calendar not in self._laid_out:
            seconds = seconds_of(calendar.stamps, self.market.zone)
            year = YearHours.of(seconds, self.market, self.weeks)
            usual = (year.hours.cycles @ self.usual_effect).astype(float32)
            self._laid_out[calendar] = year, self.response.weights(year.hours), usual
        year, weights, usual = self._laid_out[calendar]
        sources = year.sources(chance)
        effect = self.response.effect(year.speeds(speeds_ms), weights) - usual
        shape = year.shape(effect, sources, self.weeks)
        # The measured year's own level is the market's risk, so only the wind's effect is left.
        level = float(self.week_levels[sources] @ year.week_shares)
        if level < LEAST_LEVEL:
            shape += LEAST_LEVEL - level
        shape /= max(level, LEAST_LEVEL)
        return shape if len(shape) == len(year.of_steps) else shape[year.of_steps]

    @cached_property
    def _laid_out(
        self,
    ) -> WeakKeyDictionary[
        MarketCalendar, tuple[YearHours, NDArray[np.float32], NDArray[np.float32]]
    ]:
        return WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class PriceModel:
    """The level of measured prices, and the model of their shape."""

    level: float
    """The mean of the measured prices."""
    yearly_means: dict[str, float]
    overlap_days: float
    """The days of prices and wind together on which the model was fitted."""
    matched_through: str | None
    """The reference whose wind stood for the site's, if one had to."""
    notices: tuple[Notice, ...]
    shape: ShapeModel | None
    """None if the prices are constant."""

    @property
    def zone(self) -> str | None:
        """The time zone of the market's days, if it is known."""
        return self.shape.market.zone if self.shape else None

    def draw(
        self,
        speeds_ms: NDArray[np.floating],
        calendar: MarketCalendar,
        seed: int,
        number: int,
        evenly: bool = False,
    ) -> FloatArray:
        """Return the ratio of the price to its yearly level, at each step of the calendar.

        The speeds are at the record's step, and begin with the calendar. The result depends only
        on them, the seed and the year's number. Its mean over many years is 1, and is lower in a
        windy year. If `evenly`, successive numbers draw each measured year about equally often.
        """
        if self.shape is None:
            return np.ones(len(calendar.stamps))
        chance = uniforms(stream_keys(seed, 0 if evenly else number, 1, _YEAR_STREAM))[0]
        if evenly:  # Steps of the golden ratio fill the interval evenly, however many there are.
            chance = (chance + number * int(GAMMA) / 2**64) % 1
        return self.shape.draw(speeds_ms, calendar, chance)


@compiled
def _hourly_means(speeds_ms: NDArray[np.float32], steps: IntArray) -> FloatArray:
    out, last = np.empty(len(steps) - 1), len(speeds_ms) - 1
    for hour in range(len(out)):
        begin = min(steps[hour], last)
        end, total = min(steps[hour + 1], last + 1), speeds_ms[np.uint64(begin)]
        for step in range(begin + 1, end):
            total += speeds_ms[np.uint64(step)]
        out[hour] = total / float32(max(end - begin, 1))
    return out
