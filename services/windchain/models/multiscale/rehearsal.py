"""A chain simulates its own record's calendar, and both are measured in the same way."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windchain.arrays import FloatArray, IntArray
from windchain.jit import compiled, compiled_sums
from windchain.measures.traits import Gauge, Singles, standard_power
from windchain.models.harmonics import clock
from windchain.models.multiscale.chain import LANES, Chain
from windchain.models.multiscale.starts import LongRun, measured_starts
from windchain.progress import checkpoint
from windchain.series.record import Record

_MOST_HELD_STEPS = 2**26


@dataclass(frozen=True, eq=False)
class Figures:
    """What calibration matches. A figure that the record cannot show is NaN."""

    near_acf: FloatArray
    far_acf: FloatArray
    traits: FloatArray
    """Step change, daily spread, monthly spread and lull length."""


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """The means over some trajectories."""

    figures: Figures
    speeds_ms: FloatArray
    """The mean at each step."""
    excess_ms: float
    """By how much the chain's own mean speed is above the record's."""


class Stage:
    """Where chains are rehearsed: one record, and the lags at which it is compared."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.gauge = Gauge(record)
        self._ranked = np.sort(record.speeds_ms[record.valid])
        self._valid = record.valid.astype(np.float32)
        hour, step = max(round(3_600 / record.step_seconds), 1), record.step_seconds
        near = max(min(100, 50 * hour), 60_000 // step)
        lags = np.unique(np.ceil(near * np.linspace(0, 1, 15)[1:] ** 1.3).astype(np.int64))
        self.near_lags = lags[lags < len(record) / 4]
        # A week's lags are read off one value an hour.
        self._stride = hour
        lags = np.arange(2, 7 * 86_400 // (hour * step) + 1, 4 if hour == 1 else 3)
        self._far = lags[lags * hour < len(record) / 4]
        self.far_lags = self._far * hour
        self._pairs = self._products(self._valid)
        speeds = np.nan_to_num(record.speeds_ms)
        power = standard_power(speeds).astype(np.float32)
        self.measured = self._figures([self._measure(speeds.astype(np.float32), power)])

    def rehearse(self, chain: Chain, trajectories: int) -> Rehearsal:
        """Simulate, give the levels the record's distribution, and measure."""
        held = min(trajectories, max(_MOST_HELD_STEPS // len(self.record) // 2 * 2, 2))
        rows, total, excess = [], np.zeros(len(self.record)), []
        for first in range(0, trajectories, held):
            paths = self._simulate(chain, range(first, min(first + held, trajectories)))
            visits = _visits(paths, self.record.valid, len(chain.table.levels_ms))
            excess.append(np.average(chain.table.levels_ms, weights=visits) - self._ranked.mean())
            level_speeds = self._matched(visits)
            labels = np.array([level_speeds, standard_power(level_speeds)], np.float32)
            speeds, power = np.empty((2, len(self.record)), np.float32)
            for path in paths:
                _label(path, labels[0], labels[1], speeds, power, total)
                rows.append(self._measure(speeds, power))
                checkpoint(len(rows) / trajectories)
        return Rehearsal(self._figures(rows), total / len(rows), float(np.mean(excess)))

    def level_speeds(self, chain: Chain, trajectories: int) -> FloatArray:
        """The measured speed for each level that gives the chain the record's distribution."""
        held = min(LANES, max(_MOST_HELD_STEPS // len(self.record) // 2 * 2, 2))
        visits = np.zeros(len(chain.table.levels_ms), np.int64)
        for first in range(0, trajectories, held):
            checkpoint(first / trajectories)
            paths = self._simulate(chain, range(first, first + held))
            visits += _visits(paths, self.record.valid, len(visits))
        return self._matched(visits)

    def _simulate(self, chain: Chain, numbers: range) -> NDArray[np.uint16]:
        """Mirrored pairs, whose errors in the mean cancel; every rehearsal has the same draws."""
        record = self.record
        moments = measured_starts(chain, record, np.flatnonzero(record.valid))
        long_run = LongRun(moments, clock(record.first))
        levels = np.arange(len(chain.table.levels_ms), dtype=np.uint16)
        paths = np.empty((len(numbers), len(record)), np.uint16)
        for row in range(0, len(numbers), LANES):
            walkers = long_run.walkers(0, numbers[row : row + LANES], mirrored=True)
            chain.walk(walkers, levels, paths[row : row + LANES], 0)
        return paths

    def _matched(self, visits: IntArray) -> FloatArray:
        shares = (np.cumsum(visits) - visits / 2) / visits.sum()
        ranks = np.minimum(shares * len(self._ranked), len(self._ranked) - 1)
        speeds: FloatArray = self._ranked[ranks.astype(np.int64)]
        return speeds

    def _measure(self, speeds: Singles, power: Singles) -> FloatArray:
        traits = self.gauge.traits(speeds, power)
        with np.errstate(invalid="ignore", divide="ignore"):
            covariances = self._products(_centred(speeds, self._valid)) / self._pairs
            near, far = np.split(covariances, [len(self.near_lags) + 1])
            acf = np.concatenate((near[1:] / near[0], far[1:] / far[0]))
        spreads = (traits.daily_spread, traits.monthly_spread)
        return np.append(acf, (traits.step_change_ms, *spreads, traits.lull_steps))

    def _products(self, values: Singles) -> FloatArray:
        hourly = np.ascontiguousarray(values[:: self._stride])
        return np.append(_lagged(values, self.near_lags), _lagged(hourly, self._far))

    def _figures(self, rows: list[FloatArray]) -> Figures:
        known = np.isfinite(rows)
        with np.errstate(invalid="ignore"):
            means = np.where(known, rows, 0.0).sum(axis=0) / known.sum(axis=0)
        return Figures(*np.split(means, np.cumsum([len(self.near_lags), len(self._far)])))


@compiled
def _visits(paths: NDArray[np.uint16], valid: NDArray[np.bool_], levels: int) -> IntArray:
    visits = np.zeros(levels, np.int64)
    for row in range(len(paths)):
        for step in range(len(valid)):
            visits[paths[row, step]] += valid[step]
    return visits


@compiled
def _label(
    path: NDArray[np.uint16],
    level_speeds: Singles,
    level_power: Singles,
    speeds: Singles,
    power: Singles,
    total: FloatArray,
) -> None:
    for step in range(len(path)):
        speeds[step], power[step] = level_speeds[path[step]], level_power[path[step]]
        total[step] += speeds[step]


@compiled_sums
def _centred(speeds: Singles, valid: Singles) -> Singles:
    total = count = 0.0
    for step in range(len(speeds)):
        total += speeds[step] * valid[step]
        count += valid[step]
    centred, mean = np.empty(len(speeds), np.float32), np.float32(total / count)
    for step in range(len(speeds)):
        centred[step] = (speeds[step] - mean) * valid[step]
    return centred


@compiled_sums
def _lagged(values: Singles, lags: IntArray) -> FloatArray:
    """Sums of products at lag 0 and at each of `lags`, in blocks that stay in the first cache."""
    sums = np.zeros(len(lags) + 1)
    for begin in range(0, len(values), 2_048):
        for column in range(len(sums)):
            later = values[begin + (lags[column - 1] if column else 0) :][:2_048]
            block, total = values[begin:], np.float32(0)
            for step in range(len(later)):
                total += block[step] * later[step]
            sums[column] += total
    return sums
