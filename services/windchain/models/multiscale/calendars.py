"""The mean and the scale of the scores by season and hour: first estimates, and corrections."""

import numpy as np
from scipy import fft

from windchain._core.arrays import BoolArray, FloatArray, FloatCube
from windchain.models.harmonics import DAY_SECONDS, CalendarFit, clocks
from windchain.models.multiscale.cycles import LOG_SCALE, MEAN, SHAPE, Cycles
from windchain.models.multiscale.scores import LEVEL_SCORES
from windchain.models.multiscale.simulated_moments import SimulatedMoments, most_variation_ms
from windchain.records.record import Record

_YEARS_FOR_TWO_WAVES = 4
_DAY_MS, _SEASON_MS, _SPREAD = 0.03, 0.08, 0.04
"""Misses of these root mean squares cost 1 each; the last is a share of the variance."""


class Calendars:
    """Of one record. The mean has the terms that stand out of its weather; the scale has few."""

    def __init__(self, record: Record) -> None:
        self._record, self._fit = record, CalendarFit(record)
        self.warnings = self._fit.warnings
        self.seconds = clocks(record.first, record.step_seconds, np.arange(len(record)))
        self._places = self.seconds * self._fit.slots // DAY_SECONDS
        self._mean_terms = self._fit.telling_terms(self._weather_spectrum())
        years = record.valid.sum() * record.step_seconds / (365 * DAY_SECONDS)
        self._scale_terms = self._fit.terms_to(1, 1) | self._fit.terms_to(0, 3)
        if years >= _YEARS_FOR_TWO_WAVES:
            self._scale_terms |= self._fit.terms_to(2, 1) | self._fit.terms_to(1, 2)
        self._mean_ms = self._smoothed(record.speeds_ms, self._mean_terms)
        self._squares = (record.speeds_ms - self._mean_ms) ** 2
        variance = self._smoothed(self._squares, self._scale_terms)
        self._variance = np.maximum(variance, np.nanmean(self._squares) / 6 + 1e-9)

    @property
    def waves(self) -> tuple[int, int]:
        """How many waves of the year and of the day the record can show."""
        return self._fit.shape

    def cycles(self, scores: FloatArray) -> Cycles:
        """The mean and scale of the record's scores."""
        mean = self._fit.fit(scores, self._mean_terms)
        sizes = np.abs(scores - mean.means_ms[self._places])
        scale = self._fit.fit(sizes / (np.nanmean(sizes) + 1e-9) - 1, self._scale_terms).terms_ms
        return Cycles.blank(self._fit.slots).plus(MEAN, mean.terms_ms).plus(LOG_SCALE, scale)

    def day_waves(self, values: FloatArray) -> FloatArray:
        """The first two daily waves of a series, after its mean."""
        return self._fit.fit(values, self._fit.terms_to(0, 2)).terms_ms[0, :5]

    def correction(self, simulated: SimulatedMoments) -> tuple[FloatCube, float]:
        """What a simulation's cycles lack for its speeds to have the record's; and what that costs.

        The overall mean and scale are ranking's to put right.
        """
        lacking = self._fit.fit(self._record.speeds_ms - simulated.mean_ms, self._mean_terms)
        shifts = lacking.means_ms[self._places] / np.sqrt(self._variance)
        centre = self._mean_ms
        squares = simulated.mean_square - 2 * centre * simulated.mean_ms + centre**2
        excess = (self._squares - squares) / self._variance
        # A higher mean score brings a wider spread of speed with it.
        speeds = simulated.level_speeds_ms
        low, middle, high = np.interp([-1, 0, 1], LEVEL_SCORES, speeds)
        widening = 2 * (high - 2 * middle + low) / max((high - low) / 2, 1e-3)
        mean = self._fit.fit(shifts, self._mean_terms).terms_ms
        spread = self._fit.fit(excess, self._scale_terms).terms_ms
        scale = (spread - np.clip(widening, -1, 1) * mean * (spread != 0)) / 2
        terms = np.zeros(SHAPE)
        terms[[MEAN, LOG_SCALE], : mean.shape[0], : mean.shape[1]] = 0.85 * mean, 0.8 * scale
        terms[:, 0, 0] = spread[0, 0] = 0.0
        day, season = lacking.terms_ms[0, 1:] / _DAY_MS, lacking.terms_ms[1:] / _SEASON_MS
        cost = sum(float(np.sum(miss**2)) for miss in (day, season, spread / _SPREAD)) / 2
        return np.clip(terms, -0.3, 0.3), cost

    def _smoothed(self, values: FloatArray, kept: BoolArray) -> FloatArray:
        return self._fit.fit(values, kept).means_ms[self._places]

    def _weather_spectrum(self) -> FloatArray:
        """At periods of months, and around each wave of the day; white noise gives its variance."""
        record, count = self._record, len(self._record.sorted_ms)
        # The weather is judged beside a plain calendar: a full one would have soaked some up.
        anomalies = record.speeds_ms - self._smoothed(record.speeds_ms, self._fit.terms_to(1))
        length = fft.next_fast_len(len(record), real=True)
        power = np.abs(fft.rfft(np.nan_to_num(anomalies), length)) ** 2 / count
        per_day = length * record.step_seconds / DAY_SECONDS

        def around(low: float, high: float) -> float:
            first = min(max(int(low * per_day), 1), len(power) - 1)
            return float(power[first : max(int(high * per_day), first + 3)].mean())

        # Weather so slow that it would make years differ more than they do is season after all.
        slow = max(around(1 / 180, 1 / 30), around(1 / 30, 1 / 10))
        slow = min(slow, most_variation_ms(record) ** 2 * count)
        daily = [around(wave - 0.1, wave + 0.1) for wave in range(1, self.waves[1] // 2 + 1)]
        return np.maximum([slow, *daily], 1e-12)
