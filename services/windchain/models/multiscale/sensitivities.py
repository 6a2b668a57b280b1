"""How a chain's figures answer to its memory's weights, by the theory of linear processes.

Were the anomaly its prediction plus white noise, its spectrum would be S = 1 / |1 - G w|^2, with G
the averages' responses and w the weights, and each figure an integral of S. The chain is near
enough to that for the slopes to point the way; simulation then says where it has arrived.
"""

import numpy as np

from windchain._core.arrays import FloatArray, FloatTable
from windchain.models.harmonics import DAY_SECONDS, Calendar, clocks
from windchain.models.multiscale.memory import Memory
from windchain.models.multiscale.simulated_moments import Stage

_BANDS = 1_500


class LinearTheory:
    """The integrals for one record."""

    def __init__(self, stage: Stage, calendar: Calendar) -> None:
        record = stage.record
        calendar_ms = calendar.at(clocks(record.first, record.step_seconds, np.arange(len(record))))
        edges = np.geomspace(0.3 / len(record), np.pi, _BANDS + 1)
        self._stage = stage
        self._frequencies = frequencies = np.sqrt(edges[:-1] * edges[1:])

        def averaged_over(steps: float) -> FloatArray:
            return np.sinc(frequencies * steps / (2 * np.pi)) ** 2 * np.diff(edges)

        # A series is measured about its own mean, which takes the slowest waves with it.
        lost = averaged_over(len(record))
        day = DAY_SECONDS / record.step_seconds
        lags = np.concatenate(([1], stage.near_lags, stage.far_lags))[:, None]
        self._variance = np.diff(edges) - lost
        self._covariances = np.diff(np.sin(edges * lags)) / lags - lost
        self._periods = np.array([averaged_over(day), averaged_over(30.4 * day)]) - lost
        self._lost = lost

        singles = calendar_ms.astype(np.float32)
        fixed = stage.meter.statistics(singles, singles)
        self._fixed_periods = np.nan_to_num([fixed.daily_spread, fixed.monthly_spread]) ** 2
        self._total = float(np.nanvar(record.speeds_ms))
        self._weather = max(float(np.nanvar(record.speeds_ms - calendar_ms)), 1e-12)

    def slopes(self, memory: Memory, misses: FloatArray) -> FloatTable:
        """A row for each of a simulation's `misses`, and a column for each weight."""
        spectrum = memory.spectrum(self._frequencies)
        spectrum *= self._weather / (self._variance @ spectrum)
        change = spectrum[:, None] * memory.log_spectrum_slopes(self._frequencies)
        log_variance = self._variance @ change / self._total
        lags = len(self._covariances) - 1
        acf = np.nan_to_num(self._stage.measured[:lags] + misses[:lags])
        correlations = self._covariances[1:] @ change / self._total - np.outer(acf, log_variance)
        integrals = np.vstack([self._variance - self._covariances[0], self._periods])
        sizes = integrals @ spectrum + np.append(0.0, self._fixed_periods)
        spreads = (integrals @ change / np.maximum(sizes, 1e-12)[:, None] - log_variance) / 2
        lull = np.zeros(len(memory.weights))
        years = (self._lost @ change / (self._lost @ spectrum) - log_variance) / 2
        bends = np.outer(self._stage.zone_scores, log_variance / 2)
        slopes: FloatTable = np.vstack([correlations, spreads, lull, years, bends])
        return np.where(misses[:, None] == 0, 0.0, slopes)
