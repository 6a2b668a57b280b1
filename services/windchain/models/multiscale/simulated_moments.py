"""A chain simulates its own record's calendar, and both are measured in the same way."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.jit import compiled, compiled_sums
from windchain._core.progress import checkpoint
from windchain.models.harmonics import DAY_SECONDS, clocks
from windchain.models.multiscale.chain import LANES, Chain
from windchain.models.multiscale.parameters import zone_weights
from windchain.models.multiscale.ranking import matched
from windchain.models.multiscale.starts import Starts, settled
from windchain.models.multiscale.table import LEVELS
from windchain.records.record import Record
from windchain.stats.autocorrelation import papers_lags
from windchain.stats.summary_statistics import Singles, StatisticsMeter, standard_power

_MOST_HELD_STEPS = 2**26
_TELLING_YEARS = 3.0
_USUAL_VARIATION = 0.04
"""The standard deviation of a year's mean speed, as a share."""


def most_variation_ms(record: Record) -> float:
    """How much the mean speed of a period as long as `record` may vary, as a standard deviation.

    A short record cannot show how years differ, so they are kept to what is usual.
    """
    years = len(record.sorted_ms) * record.step_seconds / (365 * DAY_SECONDS)
    usual = _USUAL_VARIATION * record.sorted_ms.mean() / np.sqrt(years)
    return float(usual) if years <= _TELLING_YEARS else np.inf


@dataclass(frozen=True, eq=False)
class SimulatedMoments:
    """How some trajectories differ from the record. What the record cannot show counts as 0."""

    misses: FloatArray
    """In the near, then the far autocorrelations; the logarithms of the ratios of step change,
    daily spread, monthly spread and lull length; how much too widely years vary; and each zone's
    bend, which is how far ranking
    moved its speeds, in the record's standard deviations."""
    speeds_ms: FloatArray
    """The mean speed at each step."""


class Stage:
    """Where chains are simulated: one record, and the lags at which it is compared."""

    def __init__(self, record: Record, moments: Starts) -> None:
        self.record = record
        self.meter = StatisticsMeter(record)
        checkpoint(0.0)
        self._moments = moments
        self._ranked = record.sorted_ms
        self._valid = record.valid.astype(np.float32)
        hour, step = max(round(3_600 / record.step_seconds), 1), record.step_seconds
        near = papers_lags(step)
        lags = np.unique(np.ceil(near * np.linspace(0, 1, 15)[1:] ** 1.3).astype(np.int64))
        self.near_lags = lags[lags < len(record) / 3]
        # A week's lags are read off one value an hour.
        self._stride = hour
        lags = np.arange(2, 7 * 86_400 // (hour * step) + 1, 5)
        self._far = lags[lags * hour < len(record) / 3]
        self.far_lags = self._far * hour
        scores = (self._ranked - self._ranked.mean()) / self._ranked.std()
        self.zone_scores = _zone_means(scores, np.ones(len(scores), np.int64))
        self._pairs = self._products(self._valid)
        speeds = np.nan_to_num(record.speeds_ms)
        power = standard_power(speeds).astype(np.float32)
        self.measured = self._measure(speeds.astype(np.float32), power)

    def simulate_moments(self, chain: Chain, years: float, piece_days: float) -> SimulatedMoments:
        """Simulate about `years`, give the levels the record's distribution, and measure."""
        length = len(self.record)
        trajectories, pieces = self._cast(years, piece_days)
        held = min(trajectories, max(_MOST_HELD_STEPS // length, 1))
        rows, means_ms, total, bends = [], [], np.zeros(length), []
        for first in range(0, trajectories, held):
            paths = self._simulate(chain, range(first, min(first + held, trajectories)), pieces)
            visits = _visits(paths, self.record.valid, LEVELS)
            level_speeds = matched(visits, self._ranked)
            bends.append(_zone_means(chain.table.levels_ms - level_speeds, visits))
            labels = np.array([level_speeds, standard_power(level_speeds)], np.float32)
            speeds, power = np.empty((2, length), np.float32)
            for path in paths:
                _label(path, labels[0], labels[1], speeds, power, total)
                rows.append(self._measure(speeds, power))
                means_ms.append(float(speeds @ self._valid) / len(self._ranked))
                checkpoint(len(rows) / trajectories)
        known = np.isfinite(rows)
        with np.errstate(invalid="ignore", divide="ignore"):
            means = np.where(known, rows, 0.0).sum(axis=0) / known.sum(axis=0)
            misses = means - self.measured
            misses[-4:] = np.log(means[-4:] / self.measured[-4:])
        bend = np.mean(bends, axis=0) / self._ranked.std()
        misses = np.r_[misses, self._excess_variation(means_ms), bend]
        return SimulatedMoments(np.nan_to_num(misses, posinf=0, neginf=0), total / len(rows))

    def _excess_variation(self, means_ms: list[float]) -> float:
        """Unchecked, the cheapest way to a monthly spread may be gales that go on for months."""
        return float(np.log(max(np.std(means_ms) / most_variation_ms(self.record), 1.0)))

    def _cast(self, years: float, piece_days: float) -> tuple[int, int]:
        """How many trajectories make about `years`, and how many pieces each is made in.

        Pieces run side by side, which keeps the sampler's lanes full on a long record.
        """
        day, length = DAY_SECONDS / self.record.step_seconds, len(self.record)
        # Coarse steps are cheap, and get more years; fine ones get fewer.
        wanted = years * 365 * min(max(day, 60), 288) / length
        trajectories = int(2 ** np.clip(np.round(np.log2(wanted)), 1, 8))
        pieces = 1
        while trajectories * pieces < LANES and length / (2 * pieces) >= piece_days * day:
            pieces *= 2
        return trajectories, pieces

    def _simulate(self, chain: Chain, numbers: range, pieces: int) -> NDArray[np.uint16]:
        """Every simulation has the same draws."""
        record = self.record
        length = -(-len(record) // pieces)
        seconds = clocks(record.first, record.step_seconds, np.arange(pieces) * length)
        numbers = range(numbers.start * pieces, numbers.stop * pieces)
        moments = replace(self._moments, chain=chain)
        paths = np.empty((len(numbers), length), np.uint16)
        for row in range(0, len(numbers), LANES):
            lanes = numbers[row : row + LANES]
            ensemble = settled(moments, seconds[np.array(lanes) % pieces], 0, lanes)
            chain.walk(ensemble, np.arange(LEVELS, dtype=np.uint16), paths[row : row + LANES], 0)
        return paths.reshape(-1, pieces * length)

    def _measure(self, speeds: Singles, power: Singles) -> FloatArray:
        statistics = self.meter.statistics(speeds, power)
        with np.errstate(invalid="ignore", divide="ignore"):
            covariances = self._products(_centred(speeds, self._valid)) / self._pairs
            near, far = np.split(covariances, [len(self.near_lags) + 1])
            acf = np.concatenate((near[1:] / near[0], far[1:] / far[0]))
        spreads = (statistics.daily_spread, statistics.monthly_spread)
        return np.append(acf, (statistics.step_change_ms, *spreads, statistics.lull_steps))

    def _products(self, values: Singles) -> FloatArray:
        hourly = np.ascontiguousarray(values[:: self._stride])
        return np.append(_lagged(values, self.near_lags), _lagged(hourly, self._far))


def _zone_means(values: FloatArray, visits: IntArray) -> FloatArray:
    weights = zone_weights(visits) * visits
    means: FloatArray = weights @ values / np.maximum(weights.sum(axis=1), 1)
    return means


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
    for step in range(len(total)):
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
