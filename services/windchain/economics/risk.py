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
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from windchain._core import lazy_scipy as scipy
from windchain._core.arrays import FloatArray, FloatTable
from windchain.assessment.result import Yield
from windchain.assessment.uncertainty import PValues, exceeded
from windchain.models.streams import stream_keys, uniforms

_WINDINESS_STREAM, _ERROR_STREAM = 71, 72
_LEAST_SENSITIVITY = 0.5
_MOST_STRETCH = 2.0
_SHARES_BELOW = (0.5, 0.25, 0.1, 0.01, 0.9)
"""The quantiles that are the fields of `PValues`."""
_GRID, _MOST_RESIDUALS, _MONTH_GRID = 2000, 200, 40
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

    def factors(self, count: int) -> FloatArray:
        """Return `count` equally likely factors of the lasting error, from the highest down."""
        return exceeded(1.0, self.lasting, _middles(count))

    def month_samples(self, revenue: FloatTable, of_wind: FloatTable, level: float) -> FloatTable:
        """Combine each year's months with each lasting error. `level` takes them to the P50."""
        scales = level * self.factors(_MONTH_GRID)[:, None, None]
        return np.asarray(revenue + (scales - 1) * of_wind).reshape(-1, 12)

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
        return np.random.default_rng([seed, _ERROR_STREAM]).permutation(self.factors(lives))


def _middles(count: int) -> FloatArray:
    return (np.arange(count) + 0.5) / count
