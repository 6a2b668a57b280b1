"""Cut measured prices into weeks of the market's clock, each with its own table of scores.

A week's table is the distribution of the shape in the months around it. So it holds that time's
fuel prices, and how steeply the price then fell with the wind.
"""

from dataclasses import dataclass

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from windchain._core import lazy_scipy as scipy
from windchain._core.arrays import BoolArray, FloatArray, FloatTable, IntArray
from windchain._core.jit import compiled
from windchain.economics.prices.clock import WEEK_HOURS, YEAR_DAYS, MarketHours

_WIDEST, _CELLS = 4.0, 256
SCORES = np.linspace(-_WIDEST, _WIDEST, _CELLS + 1)
"""The scores at which a table gives the shape."""
_REACH_WEEKS = 13
_LEAST_COVERAGE = 0.7
_WITHIN_DAYS, _LEAST_CANDIDATES = 10.5, 3


@dataclass(frozen=True, eq=False)
class MeasuredWeeks:
    """The weeks that may be drawn, from Monday to Sunday and in the order of time."""

    numbers: IntArray
    """Each week's number, which is `MarketHours.local` divided by the hours of a week."""
    residuals: NDArray[np.float32]
    """The score of each hour of each week, without the wind's part."""
    tables: NDArray[np.float32]
    """Each week's shape at each of `SCORES`."""

    def candidates(self, numbers: IntArray) -> tuple[IntArray, IntArray]:
        """List the weeks near the date of each of these, end to end, and where each list begins."""
        rows = []
        for apart in _days_apart(numbers, self.numbers):
            nearest = np.sort(apart)[:_LEAST_CANDIDATES][-1]
            # A season that was never measured takes from a month or more, and not from one week.
            reach = max(nearest, _WITHIN_DAYS) + min(2 * max(apart.min() - 7, 0), 28)
            rows.append(np.flatnonzero(apart <= reach))
        return np.concatenate(rows), np.cumsum([0, *map(len, rows)])


def _days_apart(numbers: NDArray[np.number], others: IntArray) -> FloatTable:
    days = 7 * np.subtract.outer(numbers, others).astype(np.float64)
    return np.asarray(np.abs((days + YEAR_DAYS / 2) % YEAR_DAYS - YEAR_DAYS / 2))


def measured_seasons(numbers: NDArray[np.number], measured: IntArray) -> BoolArray:
    """Mark the weeks whose date is within a week of a `measured` week's, in any year."""
    return np.asarray((_days_apart(numbers, measured) <= 7).any(axis=1))


def usable_weeks(hours: MarketHours, known: BoolArray) -> IntArray:
    """Return the numbers of the weeks of which enough hours are known."""
    numbers, counts = np.unique(hours.local[known] // WEEK_HOURS, return_counts=True)
    return np.asarray(numbers[counts >= _LEAST_COVERAGE * WEEK_HOURS])


def local_scores(
    hours: MarketHours, shape: FloatArray, numbers: IntArray
) -> tuple[FloatArray, NDArray[np.float32]]:
    """Return the normal score of each hour of these weeks, and each week's table."""
    known = np.flatnonzero(~np.isnan(shape))
    weeks, values = hours.local[known] // WEEK_HOURS, shape[known]
    scores, tables = np.full(len(shape), np.nan), []
    for number in numbers:
        near = slice(*np.searchsorted(weeks, [number - _REACH_WEEKS + 1, number + _REACH_WEEKS]))
        rising, places = np.unique(values[near], return_inverse=True)
        weights = np.bincount(places, _REACH_WEEKS - np.abs(weeks[near] - number))
        ends = np.cumsum(weights) / weights.sum()
        shares, own = weights / weights.sum(), weeks[near] == number
        scores[known[near][own]] = scipy.special.ndtri(ends - shares / 2)[places[own]]
        # A value that is often repeated, such as a floor, holds for its whole range of ranks.
        ranks = np.column_stack([ends - 0.99 * shares, ends - 0.01 * shares]).ravel()
        tables.append(np.interp(scipy.special.ndtr(SCORES), ranks, rising.repeat(2)))
    return scores, np.array(tables, float32)


def by_week(hours: MarketHours, values: FloatArray, numbers: IntArray) -> NDArray[np.float32]:
    """Return a row of values for each week. A gap follows the usual week at the nearby level."""
    known = ~np.isnan(values)
    local, values = hours.local[known], values[known]
    of_week = local % WEEK_HOURS
    usual = np.bincount(of_week, values, WEEK_HOURS) / np.bincount(of_week, None, WEEK_HOURS).clip(
        1
    )
    wanted = WEEK_HOURS * numbers[:, None] + np.arange(WEEK_HOURS)
    return np.asarray(usual + np.interp(wanted, local, values - usual[of_week]), float32)


@compiled
def hourly_shape(
    effect: NDArray[np.float32],
    sources: IntArray,
    weeks: IntArray,
    of_week: IntArray,
    residuals: NDArray[np.float32],
    tables: NDArray[np.float32],
) -> FloatArray:
    """Add each hour's residual to the wind's effect, and look the sum up in its week's table.

    `weeks` has the calendar's week of each hour, and `sources` the measured week for each of those.
    """
    out = np.empty(len(effect))
    for hour in range(len(effect)):
        week = np.uint64(sources[np.uint64(weeks[hour])])
        score = effect[hour] + residuals[week, np.uint64(of_week[hour])]
        place = (score + float32(_WIDEST)) * float32(_CELLS / 2 / _WIDEST)
        place = min(place, float32(_CELLS - 0.001)) if place > 0 else float32(0)
        cell = np.uint32(place)
        low, high = tables[week, cell], tables[week, cell + np.uint32(1)]
        out[hour] = low + (place - float32(cell)) * (high - low)
    return out
