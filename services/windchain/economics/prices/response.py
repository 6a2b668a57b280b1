"""Regress the scores of prices on the wind of the hours around them.

Three terms describe an hour's wind: the standardised root of its speed, the power of a typical
turbine, and the square of the root above its mean. Each enters as fading means of the past and of
the future, because a market's wind farms meet the weather before the site and after it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from windchain._core.arrays import BoolArray, FloatArray, FloatTable
from windchain._core.jit import compiled
from windchain.economics.prices.clock import WEEK_HOURS, MarketHours

_FADING_HOURS = np.array([3, 12, 72, 6])
"""The last is that of the future."""
_RATES = (1 - np.exp(-1 / _FADING_HOURS)).astype(float32)
_TERMS = 3
_PREDICTORS = _TERMS * len(_RATES)
_PRIOR_HOURS, _WAVE_PRIOR_HOURS = 48.0, 480.0
"""The ridge penalties: a coefficient is as if this many hours had shown it to be 0."""
_POWER_SCALE = 3.0
"""This gives the power about the spread of the other terms, so that the penalties suit all."""


@dataclass(frozen=True, eq=False)
class WindResponse:
    """How the score of the price changes with the wind."""

    mean_root: float
    root_spread: float
    highest_ms: float
    coefficients: FloatTable
    """A row for each of `MarketHours.waves`, and a column for each predictor."""

    def weights(self, hours: MarketHours) -> NDArray[np.float32]:
        """Return the weight of each predictor at each hour."""
        return np.asarray(hours.waves @ self.coefficients, float32)

    def effect(
        self, speeds_ms: NDArray[np.floating], weights: NDArray[np.float32]
    ) -> NDArray[np.float32]:
        """Return the wind's part of each hour's score."""
        scale = self.mean_root, self.root_spread, self.highest_ms
        return _weighted(_predictors(np.asarray(speeds_ms, float), *scale), weights)


def fit_response(
    hours: MarketHours, speeds_ms: FloatArray, scores: FloatArray, known: BoolArray
) -> WindResponse:
    """Fit the response on the `known` hours. The speeds have no gaps.

    The changes from hour to hour are fitted together with the levels, or prices would follow gusts.
    """
    roots = np.sqrt(speeds_ms[known])
    scale = float(roots.mean()), max(float(roots.std()), 1e-3), float(roots.max() ** 2)
    both = anomalies(hours, np.column_stack([_predictors(speeds_ms, *scale), scores]), known)
    waves = hours.waves[known]
    rows = np.column_stack([waves[:, [wave]] * both[:, :-1] for wave in range(3)] + [both[:, -1]])
    changes = np.diff(rows, axis=0)[np.diff(np.flatnonzero(known)) == 1]
    products = rows.T @ rows + changes.T @ changes
    prior = np.repeat([_PRIOR_HOURS, _WAVE_PRIOR_HOURS, _WAVE_PRIOR_HOURS], _PREDICTORS)
    solved = np.linalg.solve(products[:-1, :-1] + np.diag(prior), products[:-1, -1])
    return WindResponse(*scale, solved.reshape(3, _PREDICTORS))


def anomalies(hours: MarketHours, columns: FloatTable, known: BoolArray) -> FloatTable:
    """Return the `known` rows, without the usual cycles of the day, the week and the year."""
    cycles, of_week = hours.cycles[known], hours.local[known] % WEEK_HOURS
    rows = columns[known] - columns[known].mean(axis=0)
    rows -= cycles @ usual_cycle(cycles, rows)
    counts = np.maximum(np.bincount(of_week), 1)
    weekly = np.column_stack([np.bincount(of_week, one) / counts for one in rows.T])
    return np.asarray(rows - weekly[of_week])


def usual_cycle(cycles: FloatTable, values: NDArray[np.floating]) -> FloatArray:
    """Fit values to the columns of `MarketHours.cycles`, and return the coefficients."""
    products = cycles.T @ cycles + np.eye(cycles.shape[1])
    return np.asarray(np.linalg.solve(products, cycles.T @ values), np.float64)


@compiled
def typical_power(speeds_ms: Any, mean_ms: float) -> Any:
    """Return a turbine's share of its rated power, at a height where the mean speed is 7 m/s."""
    rise = np.minimum(np.maximum((speeds_ms * (7 / max(mean_ms, 1e-3)) - 3.5) / 9, 0.0), 1.0)
    return rise * rise * (3 - 2 * rise)


@compiled
def _predictors(
    speeds_ms: FloatArray, mean_root: float, root_spread: float, highest_ms: float
) -> NDArray[np.float32]:
    count, past, mean_ms = len(speeds_ms), _PREDICTORS - _TERMS, mean_root**2 + root_spread**2
    terms, out = np.empty((count, _TERMS), float32), np.empty((count, _PREDICTORS), float32)
    for hour in range(count):
        score = (np.sqrt(max(min(speeds_ms[hour], highest_ms), 0.0)) - mean_root) / root_spread
        power = _POWER_SCALE * typical_power(speeds_ms[hour], mean_ms)
        # A mean that fades towards 0 for ever would become a subnormal number, which is slow.
        terms[hour, 0], terms[hour, 1] = score + 1e-15, power + 1e-15
        terms[hour, 2] = max(score, 0.0) ** 2 + 1e-15
    for place in range(_PREDICTORS):
        hour = 0 if place < past else count - 1
        out[hour, place] = terms[hour, place % _TERMS]
    for hour in range(1, count):
        for place in range(past):
            before = out[hour - 1, place]
            out[hour, place] = before + _RATES[place // _TERMS] * (
                terms[hour, place % _TERMS] - before
            )
        for term in range(_TERMS):
            back = count - 1 - hour
            after = out[back + 1, past + term]
            out[back, past + term] = after + _RATES[-1] * (terms[back, term] - after)
    return out


@compiled
def _weighted(rows: NDArray[np.float32], weights: NDArray[np.float32]) -> NDArray[np.float32]:
    out = np.empty(len(rows), float32)
    for hour in range(len(rows)):
        total = float32(0)
        for place in range(_PREDICTORS):
            total += rows[hour, place] * weights[hour, place]
        out[hour] = total
    return out
