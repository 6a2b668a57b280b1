"""Give the synthetic years' revenue the uncertainty of the assessment.

The budget has two kinds of line, which act differently:

- A windy year makes more energy and lowers the prices. The synthetic years hold this, and their
  speeds are scaled by a random factor for any variability that the model lacks.
- An error that lasts, such as an anemometer's, scales the energy and leaves the prices alone. It
  is applied afterwards, to the part V of the revenue that is in proportion to the energy.

One year's revenue R is regressed on its energy E, with the slope b. The P-values are those of

    mean(R) + V (X - 1) + residual,

where X has the assessment's distribution, with a mean of 1 and the standard deviation
hypot(b P50 interannual / V, lasting). So at a fixed price they are the price times the P-values of
the energy, however few years were simulated.

A month varies too widely for a regression. Each simulated month is paired with several lasting
errors. These energies keep their ranks but take the assessment's distribution, and V follows them.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from windchain._core import lazy_scipy as scipy
from windchain._core.arrays import FloatArray, FloatTable
from windchain.assessment.result import Yield
from windchain.assessment.uncertainty import MonthlyEnergy, PValues, exceeded
from windchain.models.streams import stream_keys, uniforms

_WINDINESS_STREAM, _ERROR_STREAM = 71, 72
_LEAST_SENSITIVITY = 0.5
_MOST_STRETCH = 2.0
_SHARES_BELOW = (0.5, 0.25, 0.1, 0.01, 0.9)
"""The quantiles that are the fields of `PValues`."""
_GRID, _MOST_RESIDUALS, _MONTH_SAMPLES = 2000, 200, 20_000
_INTERANNUAL = "interannual_variability"


def speed_spread(energy: Yield | None, has_outages: bool, most_lacking: float) -> float:
    """Return the spread of a year's mean speed that the budget has and the model's years lack."""
    if energy is None:
        return 0.0
    wind, *outages = (one for one in energy.uncertainty.lines if one.group == _INTERANNUAL)
    simulated = math.hypot(*(one.energy for one in outages)) if has_outages else 0.0
    lacking = math.sqrt(max(energy.uncertainty.year_to_year**2 - simulated**2, 0))
    sensitivity = max(wind.energy / wind.speed if wind.speed else 0, _LEAST_SENSITIVITY)
    return min(lacking, most_lacking) / sensitivity


def year_normals(seed: int, numbers: range) -> FloatArray:
    """Draw a standard normal number for each trajectory."""
    chances = uniforms(stream_keys(seed, numbers.start, len(numbers), _WINDINESS_STREAM))
    return np.asarray(scipy.special.ndtri(chances.clip(1e-12)))


def sample_p_values(values: FloatArray) -> PValues:
    """Return the P-values of a sample."""
    return PValues(*np.quantile(values, _SHARES_BELOW).tolist())


@dataclass(frozen=True)
class EnergyRisk:
    """An assessment's P50, and its two kinds of uncertainty as shares of that."""

    p50_kwh: float
    interannual: float
    lasting: float

    @classmethod
    def of(cls, energy: Yield) -> Self:
        """Split an assessment's budget."""
        lines = energy.uncertainty.lines
        yearly = math.hypot(*(one.energy for one in lines if one.group == _INTERANNUAL))
        lasting = math.hypot(*(one.energy for one in lines if one.group != _INTERANNUAL))
        return cls(energy.annual_energy_kwh.p50, yearly, lasting)

    def p_values(self, revenue: FloatArray, of_wind: FloatArray, energy_kwh: FloatArray) -> PValues:
        """Compute one year's P-values from the years' R, V and E."""
        excess_kwh = energy_kwh - energy_kwh.mean()
        slope = float(excess_kwh @ revenue / max(excess_kwh @ excess_kwh, 1e-300))
        residuals = revenue - revenue.mean() - slope * excess_kwh
        residuals = np.quantile(residuals, _middles(min(len(revenue), _MOST_RESIDUALS)))
        part = float(of_wind.mean()) * self.p50_kwh / float(energy_kwh.mean())
        deviation = math.hypot(slope * self.p50_kwh * self.interannual, part * self.lasting)
        changes = exceeded(abs(part), deviation / max(abs(part), 1e-300), _middles(_GRID)) - abs(
            part
        )
        mean = revenue.mean() - of_wind.mean() + part
        return sample_p_values(mean + np.add.outer(changes, residuals).ravel())

    def stretched(self, values: FloatTable, energy_kwh: FloatTable) -> FloatTable:
        """Return a table of lives by years as if their energy had the budget's variability.

        Only the part that a regression on each year's energy explains is changed.
        """
        excess_kwh = energy_kwh - energy_kwh.mean(axis=0)
        squares = np.maximum((excess_kwh**2).sum(axis=0), 1e-300)
        spread = math.sqrt(squares.mean() / (len(energy_kwh) - 1)) / energy_kwh.mean()
        stretch = np.clip(self.interannual / spread, 1 / _MOST_STRETCH, _MOST_STRETCH)
        slopes = (excess_kwh * values).sum(axis=0) / squares
        return np.asarray(values + (stretch - 1) * slopes * excess_kwh)

    def life_factors(self, lives: int, seed: int) -> FloatArray:
        """Draw each life's lasting error. They are stratified, so few lives cover the range."""
        factors = exceeded(1.0, self.lasting, _middles(lives))
        return np.random.default_rng([seed, _ERROR_STREAM]).permutation(factors)


def month_samples(
    assessed: MonthlyEnergy, revenue: FloatTable, of_wind: FloatTable, energy_kwh: FloatTable
) -> FloatTable:
    """Return equally likely revenues of each month, from tables of R, V and E by year and month."""
    copies = max(_MONTH_SAMPLES // len(revenue), 1)
    # Each year meets every stratum of the error, at a place that no other year has.
    errors = scipy.special.ndtri(_middles(copies * len(revenue))).reshape(copies, -1)
    samples = np.tile(revenue, (copies, 1))
    for month in np.flatnonzero((assessed.mean_kwh > 0) & energy_kwh.any(axis=0)):
        mean_kwh, made_kwh, part = assessed.mean_kwh[month], energy_kwh[:, month], of_wind[:, month]
        low, high = assessed.p90_kwh[month] / mean_kwh, assessed.p10_kwh[month] / mean_kwh
        shares = _month_shares(low, high)
        weather = made_kwh / made_kwh.mean()
        lasting = math.sqrt(max(math.log((1 + shares.var()) / (1 + weather.var())), 0))
        order = np.argsort(weather * np.exp(lasting * errors), axis=None, kind="stable")
        target_kwh = np.empty(errors.size)
        target_kwh[order] = mean_kwh * np.interp(_middles(errors.size), _middles(_GRID), shares)
        # A month without any energy has no price of its own.
        usual = np.full(len(part), part.sum() / made_kwh.sum())
        per_kwh = np.divide(part, made_kwh, out=usual, where=made_kwh > 0)
        samples[:, month] += ((target_kwh.reshape(copies, -1) - made_kwh) * per_kwh).ravel()
    return samples


def _month_shares(low: float, high: float) -> FloatArray:
    """Return the rising quantiles of a gamma distribution with a mean of 1 and this P90 and P10.

    The P10 of a study, or of a plant at its limit, is not quite a gamma distribution's.
    """

    def quantiles(variance: float | FloatArray, share: float | FloatArray) -> FloatArray:
        return np.asarray(variance * scipy.special.gammaincinv(1 / variance, share))

    variances = np.geomspace(10, 1e-6, 500)
    variance = float(np.interp(low, quantiles(variances, 0.1), variances))
    excess = quantiles(variance, _middles(_GRID)) - 1
    return 1 + excess * np.where(excess > 0, max(high - 1, 0) / (quantiles(variance, 0.9) - 1), 1)


def _middles(count: int) -> FloatArray:
    return (np.arange(count) + 0.5) / count
