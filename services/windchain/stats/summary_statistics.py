"""Summary statistics of a series over a record's calendar, to compare synthetic wind with it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.jit import compiled
from windchain.records.record import Record

LULL_MS = 3.0
LOW_OUTPUT = 0.1
_LEAST_COVERAGE = 0.5
_LEAST_PERIODS = 3

Singles = NDArray[np.float32]


def standard_power(speeds_ms: FloatArray) -> FloatArray:
    """The share of rated power of a stand-in turbine: cubic from 3 to 11 m/s, then flat to 25."""
    share = np.clip((speeds_ms**3 - 3.0**3) / (11.0**3 - 3.0**3), 0.0, 1.0)
    return np.where(speeds_ms > 25.0, 0.0, share)


@dataclass(frozen=True, eq=False)
class SummaryStatistics:
    """Of one series. A statistic that the series is too short to show is NaN."""

    mean_power: float
    step_change_ms: float
    """The standard deviation of successive differences."""
    daily_spread: float
    """The standard deviation of the days' mean power."""
    monthly_spread: float
    lull_steps: float
    """How long the lull is that a step under 3 m/s belongs to, on average: sum(L^2) / sum(L)."""
    hourly_means_ms: FloatArray


class StatisticsMeter:
    """Measures series that lie on a record's grid, with the record's gaps cut from them.

    Hours, days and months are the record's local ones. A day or month counts if half is measured.
    """

    def __init__(self, record: Record) -> None:
        self._valid = record.valid
        seconds = record.stamps().tz_localize(None).to_numpy().astype("datetime64[s]")
        hours = seconds.astype(np.int64) // 3_600
        self._hour_bounds = np.append(np.flatnonzero(np.diff(hours, prepend=-1)), len(hours))
        starts = seconds[self._hour_bounds[:-1]]
        self._counts = np.add.reduceat(self._valid.astype(np.int64), self._hour_bounds[:-1])
        self._hours = hours[self._hour_bounds[:-1]] % 24
        self._hour_counts = np.bincount(self._hours, self._counts, 24)
        day_steps = 86_400 / record.step_seconds
        self._days = self._periods(starts.astype("datetime64[D]").astype(np.int64), day_steps)
        months = starts.astype("datetime64[M]").astype(np.int64)
        self._months = self._periods(months, 30 * day_steps)

    def statistics(self, speeds_ms: Singles, power: Singles) -> SummaryStatistics:
        """The summary statistics of a series of speeds, and of the power that they give."""
        if not speeds_ms.shape == power.shape == self._valid.shape:
            raise ValueError("A series must be as long as the record that it is compared with.")
        speed_sums, power_sums, step_change, lull = _scan(
            speeds_ms, power, self._valid, self._hour_bounds
        )
        with np.errstate(invalid="ignore"):
            hourly_means = np.bincount(self._hours, speed_sums, 24) / self._hour_counts
        return SummaryStatistics(
            mean_power=float(power_sums.sum() / self._counts.sum()),
            step_change_ms=step_change,
            daily_spread=_spread(power_sums, *self._days),
            monthly_spread=_spread(power_sums, *self._months),
            lull_steps=lull,
            hourly_means_ms=hourly_means,
        )

    def _periods(self, numbers: IntArray, steps: float) -> tuple[IntArray, FloatArray]:
        """The first hour of each period, and its count of values: NaN if they are too few."""
        firsts = np.flatnonzero(np.diff(numbers, prepend=numbers[0] - 1))
        counts = np.add.reduceat(self._counts, firsts)
        return firsts, np.where(counts >= _LEAST_COVERAGE * steps, counts, np.nan)


def _spread(hourly_sums: FloatArray, firsts: IntArray, counts: FloatArray) -> float:
    means = (np.add.reduceat(hourly_sums, firsts) / counts)[~np.isnan(counts)]
    return float(means.std(ddof=1)) if len(means) >= _LEAST_PERIODS else np.nan


@compiled
def _scan(
    speeds: Singles, power: Singles, valid: BoolArray, bounds: IntArray
) -> tuple[FloatArray, FloatArray, float, float]:
    speed_sums, power_sums = np.empty(len(bounds) - 1), np.empty(len(bounds) - 1)
    changes, change_sum, change_squares = 0, 0.0, 0.0
    run, lull_sum, lull_squares = 0, 0, 0
    previous, joined = 0.0, False
    for hour in range(len(bounds) - 1):
        speed_sum = power_sum = 0.0
        for step in range(np.uint64(bounds[hour]), np.uint64(bounds[hour + 1])):
            if valid[step]:
                speed = float(speeds[step])
                speed_sum += speed
                power_sum += power[step]
                if joined:
                    changes += 1
                    change_sum += speed - previous
                    change_squares += (speed - previous) ** 2
                # The odd numbers 1, 3, 5, ... add up to the square of the run's length.
                low = int(speed < LULL_MS)
                run = (run + 1) * low
                lull_sum += low
                lull_squares += 2 * run - low
                previous, joined = speed, True
            else:
                run, joined = 0, False
        speed_sums[hour], power_sums[hour] = speed_sum, power_sum
    variance = change_squares / changes - (change_sum / changes) ** 2
    return speed_sums, power_sums, np.sqrt(max(variance, 0.0)), lull_squares / max(lull_sum, 1)
