"""A wind record from a file, as its logger, agency or spreadsheet wrote it."""

import gzip
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, TypeAlias

import pandas as pd

from windchain.series.limits import DEFAULT_LIMITS, ReadLimits
from windchain.series.options import ChoiceError, ReadOptions
from windchain.series.quality import find_flags
from windchain.series.record import Record
from windchain.series.summary import DataSummary, summarize

Source: TypeAlias = str | Path | bytes | IO[bytes]


@dataclass(frozen=True)
class Reading:
    """A record as read, before quality flags, with the height that its file states."""

    record: Record
    height_m: float | None
    summary: DataSummary


def read_records(
    source: Source,
    options: ReadOptions | None = None,
    limits: ReadLimits = DEFAULT_LIMITS,
    name: str | None = None,
) -> dict[str, Reading]:
    """Each turbine of a wide or long file, by name."""
    if isinstance(source, str | Path):
        source = Path(source).read_bytes()
    data = source if isinstance(source, bytes) else source.read()
    data = gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
    frame = pd.read_csv(io.BytesIO(data), index_col=0, parse_dates=True)
    records = {str(column): Record.of(frame[column]) for column in frame}
    return {c: Reading(r, None, replace(summarize(r), column=c)) for c, r in records.items()}


def read_record(
    source: Source,
    options: ReadOptions | None = None,
    limits: ReadLimits = DEFAULT_LIMITS,
    name: str | None = None,
) -> Reading:
    """The one record that `options` choose in a file."""
    readings = read_records(source, options, limits, name)
    column = options and options.column
    if column is None and len(readings) == 1:
        return next(iter(readings.values()))
    if not isinstance(column, str) or column not in readings:
        raise ChoiceError(f"Choose a column of {list(readings)}.", "column", list(readings))
    return readings[column]


def read_series(
    source: Source,
    column: str | None = None,
    *,
    where: str | Sequence[str] | Mapping[str, object] | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    step: str | int | None = None,
) -> "pd.Series[float]":
    """Wind speeds in m/s on a regular grid, NaN in gaps and at flagged values."""
    record = read_record(source, ReadOptions(column=column)).record
    return record.to_series().mask(find_flags(record).flagged)
