"""A wind record, as the models see it."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from windchain.arrays import BoolArray, FloatArray
from windchain.errors import InputError


@dataclass(frozen=True, eq=False)
class Record:
    """Speeds in m/s on a regular grid, NaN in gaps; the first and the last are measured."""

    speeds_ms: FloatArray
    first: datetime
    step_seconds: int
    timezone: str | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, speeds: "pd.Series[float] | Record") -> "Record":
        """The record of any Series with a DatetimeIndex."""
        if isinstance(speeds, Record):
            return speeds
        if not isinstance(speeds, pd.Series) or not isinstance(speeds.index, pd.DatetimeIndex):
            raise InputError("speeds must be a pandas Series with a DatetimeIndex.", "speeds")
        return cls._from_series(speeds)

    @classmethod
    def _from_series(cls, speeds: "pd.Series[float]") -> Self:
        measured = speeds.dropna().sort_index()
        stamps = pd.DatetimeIndex(measured.index)
        step = stamps.to_series().diff().mode().iloc[0]
        grid = pd.date_range(stamps[0], stamps[-1], freq=step)
        return cls(
            speeds_ms=np.asarray(measured.reindex(grid), dtype=np.float64),
            first=stamps[0].to_pydatetime(),
            step_seconds=int(step.total_seconds()),
            timezone=None if stamps.tz is None else str(stamps.tz),
        )

    def __len__(self) -> int:
        return len(self.speeds_ms)

    @cached_property
    def valid(self) -> BoolArray:
        """Which steps were measured."""
        return ~np.isnan(self.speeds_ms)

    @property
    def last(self) -> pd.Timestamp:
        """The last stamp."""
        return self.stamps(1)[0] + pd.Timedelta(seconds=self.step_seconds * (len(self) - 1))

    def stamps(self, steps: int | None = None, first: datetime | None = None) -> pd.DatetimeIndex:
        """The record's stamps in its time zone; or `steps` stamps at its step, from `first`."""
        begin = pd.Timestamp(self.first if first is None else first)
        if self.timezone is not None:
            localize = begin.tz_localize if begin.tz is None else begin.tz_convert
            begin = localize(self.timezone)
        periods = len(self) if steps is None else steps
        return pd.date_range(begin, periods=periods, freq=f"{self.step_seconds}s", unit="s")

    def to_series(self) -> "pd.Series[float]":
        """The record as a pandas Series."""
        return pd.Series(self.speeds_ms, index=self.stamps(), name="speed_ms")
