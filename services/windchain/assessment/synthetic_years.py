"""Synthetic calendar years of an assessment's wind, held in memory as one table."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatTable, IntArray, SpeedPaths
from windchain._core.notices import Notice
from windchain._core.progress import checkpoint
from windchain.assessment.operations.years import OperatedYears, Operator
from windchain.measures.synthetic_weather import WeatherSource, in_rows
from windchain.models.model import Model
from windchain.models.multiscale import MultiscaleModel
from windchain.models.scaling import factor_for_sample
from windchain.plant.operations.drawing import SPIN_UP_YEARS, OutageSource
from windchain.plant.plant import Plant
from windchain.plant.weather import Clock, Weather, no_clock
from windchain.plant.years import monthly_sums, run_years
from windchain.records.record import WAVE_HEIGHT, Record
from windchain.records.seasons import WeightedSample, months_of
from windchain.turbines.sited import SitedTurbine

_YEAR_SECONDS = 365 * 86_400
MOST_YEARS, LEAST_YEARS = 128, 32
_MOST_VALUES = 7_000_000


@dataclass(frozen=True, eq=False)
class Years:
    """Synthetic years, a row each, with the month and the hour of each step.

    The speeds are adjusted for hub height and air density, like those that the model was fitted on.
    """

    speeds_ms: SpeedPaths
    month: IntArray
    hour: IntArray
    clock: Clock = no_clock
    weather: Callable[[int], Weather] | None = None
    """Draws the rest of a year's weather, if a plant needs more than the speeds."""
    waves_m: SpeedPaths | None = None
    """The significant wave height at each step, once `with_waves` has drawn it."""

    def with_waves(self, model: Model, seed: int) -> "Years":
        """Draw the waves that accompany these speeds, which must be the model's own."""
        source, waves_m = WeatherSource.of(model, [WAVE_HEIGHT]), np.empty_like(self.speeds_ms)
        for row in range(len(waves_m)):
            checkpoint(1)
            wind = self.speeds_ms[row : row + 1], self.clock()[0], self.clock
            waves_m[row] = source.weather(*wind, seed, row).companions[WAVE_HEIGHT][0]
        return replace(self, waves_m=waves_m)

    def long_term_factor(self, sited: SitedTurbine, climate: WeightedSample) -> float:
        """Find the factor that gives these years the turbine's energy in the weighted record."""
        sample = self.speeds_ms[:, :: max(self.speeds_ms.shape[1] // 4000, 1) | 1].ravel()
        adjusted = replace(climate, speeds_ms=sited.curve_speeds(climate.speeds_ms))
        return factor_for_sample(sample.astype(np.float64), sited.at_curve.steady_kw, adjusted)

    def monthly_energy(self, plant: Plant, factor: float) -> FloatTable:
        """Sum the net power by year and month. `factor` is these speeds over the record's."""
        months = monthly_sums(self.month)
        years = ([[self._year(row, factor)]] for row in range(len(self.speeds_ms)))
        run_years([plant], years, [months])
        return np.concatenate(months.summaries)

    def operated(self, plant: Plant, factor: float, step_seconds: int, seed: int) -> OperatedYears:
        """Run a plant with its failures through the years in turn. The last also spin it up."""
        rows = range(len(self.speeds_ms))
        spin_up = [self._year(row, factor, False) for row in rows[-SPIN_UP_YEARS:]]
        source = OutageSource(plant, step_seconds, seed, 0, spin_up)
        operator = Operator(source, self.month, plant.rated_kw / 10)
        for row in rows:
            operator.run_year(self._year(row, factor))
        return operator.tally()

    def _year(self, row: int, factor: float, counted: bool = True) -> Weather:
        checkpoint(counted * row / len(self.speeds_ms))
        speeds_ms = np.divide(self.speeds_ms[row], factor, dtype=float)
        weather = self.weather(row) if self.weather else Weather(speeds_ms, self.clock)
        return weather.with_speeds(speeds_ms)


@dataclass(frozen=True, eq=False)
class SyntheticWind:
    """The models of the speed and the other weather. `scale` takes speeds to the record's height.

    `long_term_factor` is the part of `scale` that gives the years the long-term energy.
    """

    speeds: MultiscaleModel
    source: WeatherSource
    scale: float
    long_term_factor: float | None
    notices: tuple[Notice, ...] = ()

    def trajectories(
        self, numbers: range, stamps: pd.DatetimeIndex, seed: int, companions: Sequence[str] = ()
    ) -> Iterator[Weather]:
        """Yield the weather of each trajectory in turn."""
        source = replace(self.source, needs=(*self.source.needs, *companions))
        return source.trajectories(self.speeds, numbers, stamps, seed, self.scale)


def common_year(record: Record) -> pd.DatetimeIndex:
    """Return the stamps of a calendar year of 365 days, at the record's step."""
    # Any such year would do, but one near the record has the same rules for summer time.
    year = record.last.year - (record.last.year % 4 == 0)
    return record.stamps(_YEAR_SECONDS // record.step_seconds, pd.Timestamp(year, 1, 1))


def simulate_years(model: Model, record: Record, seed: int, needs: Collection[str] = ()) -> Years:
    """Simulate 32 to 128 years: fewer at a fine step, so that the cost stays about the same."""
    stamps = common_year(record)
    count = int(np.clip(_MOST_VALUES // len(stamps), LEAST_YEARS, MOST_YEARS))
    speeds = np.empty((count, len(stamps)), np.float32)
    sampler = model._sampler("stationary", stamps[0])
    for first in range(0, count, 64):
        checkpoint(first / count)
        sampler.speeds(speeds[first : first + 64], seed, first)
    source, hours = WeatherSource.of(model, needs), np.asarray(stamps.hour, np.int64)

    def weather(row: int) -> Weather:
        batch = source.weather(speeds[row : row + 1], stamps[0], lambda: stamps, seed, row)
        return in_rows(batch, 0)

    return Years(speeds, months_of(stamps), hours, lambda: stamps, weather if needs else None)
