"""Turn a model's speeds into the weather that a plant or a series needs."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np
import pandas as pd

from windchain._core.arrays import SpeedPaths
from windchain._core.notices import Notice
from windchain._core.progress import checkpoint
from windchain.io.series.header import DIRECTION
from windchain.measures.batches import speed_batches
from windchain.models.companions import CompanionModel, check_companions, companion_notices
from windchain.models.direction import DirectionModel
from windchain.models.model import Model
from windchain.models.start import Origin
from windchain.plant.weather import Clock, Weather
from windchain.records.record import Record


@dataclass(frozen=True, eq=False)
class WeatherSource:
    """Draws the columns in `needs`, and no others, for any batch of one model's speeds."""

    needs: tuple[str, ...] = ()
    directions: DirectionModel | None = None
    companions: CompanionModel | None = None

    @classmethod
    def of(cls, model: Model, needs: Collection[str]) -> Self:
        """Fit what `needs` asks for. The model keeps those fits, so another call costs little."""
        check_companions(model.record, _companions(needs), None)
        companions = model._companions if _companions(needs) else None
        turns = DIRECTION in needs or (companions is not None and companions.follows_directions)
        return cls(tuple(sorted(needs)), model._directions if turns else None, companions)

    def weather(
        self,
        speeds_ms: SpeedPaths,
        start_time: datetime | None,
        clock: Clock,
        seed: int,
        first: int,
        *,
        factor: float = 1.0,
        origin: Origin = "stationary",
    ) -> Weather:
        """Return the weather of the trajectories from `first` on, with a row for each.

        The speeds must be the model's own, on which the other models were calibrated. Those of the
        result are multiplied by `factor`.
        """
        history = origin if isinstance(origin, Record) else None
        directions, series = None, {}
        if self.directions is not None:
            past = history.directions_deg if history is not None else None
            last = math.nan if past is None else float(past[-1])
            directions = self.directions.directions(speeds_ms, start_time, seed, first, last)
        if self.companions is not None and (names := _companions(self.needs)):
            wind = speeds_ms, directions, start_time
            series = self.companions.draw(names, *wind, seed, first, history)
        return Weather(
            speeds_ms if factor == 1 else speeds_ms * np.float32(factor),
            clock,
            directions if DIRECTION in self.needs else None,
            series,
        )

    def trajectories(
        self, model: Model, numbers: range, stamps: pd.DatetimeIndex, seed: int, factor: float
    ) -> Iterator[Weather]:
        """Yield the weather of each trajectory in turn, from a stationary start."""
        number, sampler = numbers.start, model._sampler("stationary", stamps[0])
        for batch in speed_batches(sampler, seed, numbers, len(stamps)):
            drawn = self.weather(batch, stamps[0], lambda: stamps, seed, number, factor=factor)
            for row in range(len(batch)):
                checkpoint((number - numbers.start) / len(numbers))
                yield in_rows(drawn, row)
                number += 1


def in_rows(weather: Weather, rows: int | slice) -> Weather:
    """Return the weather of one or of some of a batch's trajectories."""
    directions = None if weather.directions_deg is None else weather.directions_deg[rows]
    series = {name: values[rows] for name, values in weather.companions.items()}
    return Weather(weather.speeds_ms[rows], weather.clock, directions, series)


def weather_notices(record: Record | None, needs: Iterable[str]) -> tuple[Notice, ...]:
    """Say what the record lacks of the companions among `needs`."""
    return () if record is None else tuple(companion_notices(record, _companions(needs)))


def _companions(needs: Iterable[str]) -> list[str]:
    return sorted(set(needs) - {DIRECTION})
