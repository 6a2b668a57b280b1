"""The weather that a plant runs in: time stamps, wind, and the series that accompany it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windchain._core.arrays import BoolArray, IntArray
from windchain._core.errors import InputError
from windchain.records.record import Record

Series = NDArray[np.floating]
Clock = Callable[[], pd.DatetimeIndex]
"""Returns time stamps. They are made only if a stage asks for them."""


def no_clock() -> pd.DatetimeIndex:
    """Refuse to give the time stamps of wind that has none."""
    raise InputError(
        "This plant's losses depend on the time, and the model has no calendar. Give "
        "its kernel `step_seconds`, and give a `start_time`.",
        "model",
    )


def regular_clock(first: pd.Timestamp, step_seconds: int, steps: int) -> Clock:
    """Return the clock of evenly spaced steps, in the time zone of `first`."""

    def stamps() -> pd.DatetimeIndex:
        ticks = first.as_unit("s").to_datetime64() + np.arange(steps) * step_seconds
        utc = pd.DatetimeIndex(ticks)
        return utc if first.tz is None else utc.tz_localize("UTC").tz_convert(first.tz)

    return cache(stamps)


def clock_in_zone(clock: Clock, timezone: str | None) -> Clock:
    """Return the same instants on a site's clock. Without a time zone, nothing changes."""

    def stamps() -> pd.DatetimeIndex:
        given = clock()
        return given.tz_convert(timezone) if timezone and given.tz else given

    return cache(stamps)


@dataclass(frozen=True, eq=False)
class Capacity:
    """The share of its power that each turbine can give. A step's row in `table` is in `rows`."""

    table: Series
    rows: IntArray


@dataclass(frozen=True, eq=False)
class Weather:
    """The wind where it was measured, in order of time. A speed is NaN where it is unknown.

    Time is the last axis of the speeds. Several trajectories with the same stamps are its rows.
    """

    speeds_ms: NDArray[np.floating]
    clock: Clock = no_clock
    directions_deg: NDArray[np.floating] | None = None
    companions: Mapping[str, NDArray[np.floating]] = field(default_factory=dict)
    """Further series with the shape of the speeds, such as `temperature_c`."""
    places: slice | IntArray | None = None
    """Where these steps are among the clock's stamps, if they are only a part of them."""
    capacity: Capacity | None = None
    """What the outages that were drawn with this weather leave of each turbine."""

    @classmethod
    def of_record(cls, record: Record) -> Self:
        """Return every step of a record, with NaN in its gaps."""
        return cls(record.speeds_ms, cache(record.stamps), record.directions_deg)

    @classmethod
    def measured(cls, record: Record) -> Self:
        """Return the measured speeds of a record, without its gaps."""
        return cls(record.speeds_ms[record.valid], cache(record.measured_stamps))

    def __len__(self) -> int:
        return int(self.speeds_ms.shape[-1])

    @property
    def stamps(self) -> pd.DatetimeIndex:
        """The time stamp of each step, in the site's time zone."""
        return self.clock() if self.places is None else self.clock()[self.places]

    def by_time(self, mark: Callable[[pd.DatetimeIndex], BoolArray]) -> BoolArray:
        """Return these steps' part of what `mark` gives for all of the clock's stamps."""
        marks = mark(self.clock())
        return marks if self.places is None else marks[self.places]

    def series(self, name: str) -> NDArray[np.floating]:
        """Return `direction_deg`, or a companion."""
        values = self.directions_deg if name == "direction_deg" else self.companions.get(name)
        if values is None:
            raise InputError(f"A rule depends on {name}, which this wind lacks.", "curtailments")
        return values

    def with_speeds(self, speeds_ms: NDArray[np.floating]) -> Self:
        """Return the same weather with other speeds, such as those of the long term."""
        return replace(self, speeds_ms=speeds_ms)

    def split(self, values: int) -> Iterator["Weather"]:
        """Cut the series into successive blocks of about so many speeds."""
        length = max(values * len(self) // max(self.speeds_ms.size, 1), 1)
        if length >= len(self):
            yield self
            return
        for begin in range(0, len(self), length):
            steps, end = slice(begin, begin + length), min(begin + length, len(self))
            places: slice | IntArray = slice(begin, end)
            if self.places is not None:
                places = self._places(np.arange(begin, end))
            yield self._part(partial(_columns, steps=steps), places)

    def at(self, cells: IntArray) -> "Weather":
        """Return one series of some values, which are counted through the rows in turn."""
        return self._part(lambda values: values.ravel()[cells], self._places(cells % len(self)))

    def _places(self, steps: IntArray) -> IntArray:
        if isinstance(self.places, slice):
            return steps + int(self.places.start)
        return steps if self.places is None else self.places[steps]

    def _part(self, pick: Callable[[Any], Any], places: slice | IntArray) -> "Weather":
        directions = None if self.directions_deg is None else pick(self.directions_deg)
        companions = {name: pick(values) for name, values in self.companions.items()}
        capacity = self.capacity and replace(self.capacity, rows=pick(self.capacity.rows))
        return Weather(pick(self.speeds_ms), self.clock, directions, companions, places, capacity)


def _columns(values: Series, steps: slice) -> Series:
    return values[..., steps]
