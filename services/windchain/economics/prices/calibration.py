"""Calibrate the model of prices on synthetic wind, until a typical turbine sees the record's.

A regression leaves the capture rate too high and the daily range a little off, by amounts that
depend on the wind's model. Two factors mend that: the gain of the wind's effect, and the swing of
the residuals within a day. One rising map then gives the shape the record's distribution.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from windchain._core import lazy_scipy as scipy
from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.progress import checkpoint
from windchain.economics.market import COMMON_YEAR_HOURS, HOUR
from windchain.economics.prices.clock import WEEK_HOURS, MarketHours
from windchain.economics.prices.model import LEAST_LEVEL, Market, ShapeModel, YearHours
from windchain.economics.prices.response import WindResponse, typical_power, usual_cycle
from windchain.economics.prices.weeks import MeasuredWeeks, measured_seasons
from windchain.models.companions.fitting import WindSource

_LEAST_YEARS, _MOST_YEARS, _VALUES, _VALUES_AT_ONCE = 32, 256, 8_000_000, 2**21
_GAIN, _SWING = range(2)
_BOUNDS = (0.0, 3.0), (0.5, 1.5)
_STIFFNESS = 0.01
"""A factor stays near 1 if doubling it moves its figure by less than about this."""
_EVERY_NTH_HOUR = 7

Floats = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Measured:
    """What was fitted to the record, and what the calibration aims at."""

    market: Market
    response: WindResponse
    weeks: MeasuredWeeks
    daily_swings: Floats
    """The part of the residuals that departs from their mean over 24 hours."""
    hours: MarketHours
    shape: FloatArray
    speeds_ms: FloatArray
    """These two are for each of the hours, with NaN where either is unknown."""
    mean_ms: float
    """The mean speed of the whole record, with prices or without."""


def calibrated(measured: Measured, first: int, simulate: WindSource) -> ShapeModel:
    """Calibrate on synthetic years that begin at the second `first`."""
    year = YearHours.of(
        first + HOUR * np.arange(COMMON_YEAR_HOURS), measured.market, measured.weeks
    )
    speeds = _hourly_wind(year, measured.market, simulate)
    weights = measured.response.weights(year.hours)
    effects = np.array([measured.response.effect(one, weights) for one in speeds])
    usual = usual_cycle(year.hours.cycles, effects.mean(axis=0))
    effects -= year.hours.cycles @ usual
    power = typical_power(speeds, float(speeds.mean())).astype(float32)
    trial = _Trial(measured, year, effects, power)
    factors = np.ones(2)
    for which in (_GAIN, _SWING, _GAIN):
        factors[which] = trial.best(factors, which)
    weeks, gain = trial.weeks(factors), factors[_GAIN]
    response = replace(measured.response, coefficients=gain * measured.response.coefficients)
    levels = trial.week_levels(trial.shapes(gain, weeks))
    return ShapeModel(measured.market, response, gain * usual, weeks, levels)


def _hourly_wind(year: YearHours, market: Market, simulate: WindSource) -> Floats:
    steps = -(-COMMON_YEAR_HOURS * HOUR // market.wind_step_seconds)
    years = int(np.clip(_VALUES // steps, _LEAST_YEARS, _MOST_YEARS))
    rows, hourly = max(_VALUES_AT_ONCE // steps, 1), np.empty((years, COMMON_YEAR_HOURS), float32)
    for first in range(0, years, rows):
        checkpoint(first / years)
        for row, speeds in enumerate(simulate(first, min(rows, years - first), steps)[0], first):
            hourly[row] = year.speeds(speeds)
    return hourly


def _figures(
    hours: MarketHours, shapes: NDArray[np.floating], power: NDArray[np.floating], used: BoolArray
) -> FloatArray:
    """Return 1 less the capture rate, and the daily range, over the `used` hours of all rows."""
    shapes, power = shapes.compress(used, axis=1), power.compress(used, axis=1) + float32(1e-9)
    mean = shapes.mean(dtype=float)
    loss = mean - (shapes * power).sum(dtype=float) / power.sum(dtype=float)
    days = np.flatnonzero(np.diff(hours.local[used] // 24, prepend=-np.inf))
    ranges = np.maximum.reduceat(shapes, days, axis=1) - np.minimum.reduceat(shapes, days, axis=1)
    lengths = np.diff(days, append=shapes.shape[1])
    swing = ranges[:, lengths >= min(np.median(lengths), 22)].mean(dtype=float)
    return np.array([loss, swing], np.float64) / max(float(mean), LEAST_LEVEL)


@dataclass(frozen=True, eq=False)
class _Trial:
    """Synthetic years of wind, each with its own choice of measured weeks."""

    measured: Measured
    year: YearHours
    effects: Floats
    power: Floats

    @cached_property
    def _sources(self) -> IntArray:
        count = len(self.effects)
        return np.array([self.year.sources((row + 0.5) / count) for row in range(count)])

    @cached_property
    def _compared(self) -> BoolArray:
        """The hours whose season was measured."""
        numbers = np.unique(self.year.hours.local // WEEK_HOURS)
        return measured_seasons(numbers, self.measured.weeks.numbers)[self.year.weeks]

    @cached_property
    def _rising(self) -> FloatArray:
        return np.sort(self.measured.shape[~np.isnan(self.measured.shape)])

    @cached_property
    def _targets(self) -> FloatArray:
        own = self.measured
        known, power = ~np.isnan(own.shape), typical_power(own.speeds_ms, own.mean_ms)
        return _figures(own.hours, own.shape[None], power[None], known)

    def shapes(self, gain: float, weeks: MeasuredWeeks) -> Floats:
        """Draw a row of hours for each year."""
        out = np.empty_like(self.effects)
        for row, sources in enumerate(self._sources):
            out[row] = self.year.shape(float32(gain) * self.effects[row], sources, weeks)
        return out

    def weeks(self, factors: FloatArray) -> MeasuredWeeks:
        """Return the weeks for these factors, with tables that give the record's distribution."""
        weeks = self.measured.weeks
        swung = weeks.residuals + float32(factors[_SWING] - 1) * self.measured.daily_swings
        weeks = replace(weeks, residuals=swung)
        drawn = self.shapes(factors[_GAIN], weeks).compress(self._compared, axis=1)
        drawn = np.sort(drawn.ravel()[::_EVERY_NTH_HOUR])
        ranks = sum(np.searchsorted(drawn, weeks.tables, side) for side in ("left", "right"))
        places = ranks / 2 / len(drawn) * len(self._rising) - 0.5
        tables = np.interp(places, np.arange(len(self._rising)), self._rising)
        return replace(weeks, tables=np.asarray(tables, float32))

    def misses(self, factors: FloatArray) -> FloatArray:
        """Return how far the capture rate's loss and the daily range lie from the record's."""
        drawn = self.shapes(factors[_GAIN], self.weeks(factors))
        levels = self.week_levels(drawn)[self._sources] @ self.year.week_shares
        drawn /= np.maximum(levels, LEAST_LEVEL).astype(float32)[:, None]
        return _figures(self.year.hours, drawn, self.power, self._compared) - self._targets

    def best(self, factors: FloatArray, which: int) -> float:
        """Find the gain for the capture rate, or the swing for the daily range."""

        def cost(factor: float) -> float:
            checkpoint(1)
            miss = self.misses(np.where(np.arange(2) == which, factor, factors))[which]
            return float(miss**2 + (_STIFFNESS * (factor - 1)) ** 2)

        found = scipy.optimize.minimize_scalar(cost, bounds=_BOUNDS[which], options={"xatol": 0.02})
        return float(found.x)

    def week_levels(self, shapes: Floats) -> FloatArray:
        """Return each measured week's mean shape in these years, or 1 if it was never drawn."""
        starts = np.flatnonzero(np.diff(self.year.weeks, prepend=-1))
        sums = np.add.reduceat(shapes, starts, axis=1).ravel()
        hours = np.tile(np.bincount(self.year.weeks), len(shapes))
        sources, count = self._sources.ravel(), len(self.measured.weeks.numbers)
        totals, lengths = (np.bincount(sources, one, count) + 1e-6 for one in (sums, hours))
        return totals / lengths
