"""Read lists of periods to leave out: brightwind's cleaning file and Windographer's flag log."""

import csv
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.errors import InputError, LimitError
from windchain._core.wording import clipped, listed
from windchain.io.columns.vocabulary import words
from windchain.io.options import ChoiceError
from windchain.io.text.splitting import split_line
from windchain.io.time.dates import day_numbers
from windchain.io.time.formats import NO_DATE, YEAR_FIRST, full_year, key_parts, parse_stamps
from windchain.records.grid import Log, milliseconds
from windchain.records.steps import DAY, MINUTE

_HEADERS = {
    "sensor": r"sensors?|data column|columns?|channels?|signal|(?:sensor|column|channel) name",
    "start": r"(?:start|begin|from)(?: ?(?:date|time|timestamp))*|date from",
    "stop": r"(?:stop|end|to|until)(?: ?(?:date|time|timestamp))*|date to",
    "reason": r"reason|flag(?: name)?|cause|comments?|notes?",
}
_MOST_PERIODS, _MOST_CAUSES = 100_000, 12
_FILLED_IN = "synthesized"
"""Windographer's flag for the values with which it filled gaps. These are not faults."""


@dataclass(frozen=True)
class ExcludedPeriod:
    """A period from `start` to just before `stop`, in milliseconds on the file's clock.

    The offsets from UTC are in minutes, and NaN where the list states none.
    """

    sensor: str
    cause: str
    start: float
    stop: float
    offsets: tuple[float, float] = (np.nan, np.nan)


def list_header(lines: Sequence[str]) -> tuple[int, str, dict[str, int]] | None:
    """Find an exclusion list's header, and return its line number, separator and columns."""
    for number, line in enumerate(lines[:100]):
        for separator in "\t;,|":
            cells = [words(cell) for cell in split_line(line[:2000], separator)]
            found = {
                part: at
                for part, names in _HEADERS.items()
                for at, cell in reversed(list(enumerate(cells)))
                if re.fullmatch(names, cell)
            }
            if {"start", "stop"} < found.keys():
                return number, separator, found
    return None


def read_periods(text: bytes, dayfirst: bool | None) -> list[ExcludedPeriod]:
    """Read the periods of a decoded list. An empty start or stop leaves that end open."""
    if text.count(b"\n") > _MOST_PERIODS:
        raise LimitError(
            f"The file has more periods than the limit of {_MOST_PERIODS:,}.", "exclude"
        )
    lines = text.decode().split("\n")
    if not (header := list_header(lines)):
        raise InputError(
            "The file is not an exclusion list. It needs the columns Sensor, Start and Stop, or "
            "Windographer's Data Column, Start Time and End Time.",
            "exclude",
        )
    top, separator, columns = header
    rows = {
        number: {part: "".join(cells[at : at + 1]) for part, at in columns.items()}
        for number, line in enumerate(lines[top + 1 :], top + 2)
        if not line.startswith("#") and any(cells := _cells(line, separator))
    }
    rows = {n: row for n, row in rows.items() if row.get("reason", "").lower() != _FILLED_IN}
    if not rows:
        return []
    written = [row[end] for row in rows.values() for end in ("start", "stop")]
    moments, offsets = period_moments(written, list(rows), dayfirst, "exclude")
    return [
        ExcludedPeriod(
            row.get("sensor") or "All", clipped(row.get("reason", "")), start, stop, zones
        )
        for row, (start, stop), zones in zip(
            rows.values(), moments.tolist(), map(tuple, offsets.tolist()), strict=True
        )
    ]


def _cells(line: str, separator: str) -> list[str]:
    """Split a line. A quote that is doubled within a quoted cell is kept."""
    if '""' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            return [cell.strip().strip("'") for cell in cells]
    return split_line(line, separator)


def period_moments(
    written: list[str], lines: list[int], dayfirst: bool | None, field: str
) -> tuple[FloatArray, FloatArray]:
    """Parse each period's ends and offsets, with the order of day and month that is valid."""
    dates = parse_stamps(pa.chunked_array([written], pa.string()))
    order, year, one, two = key_parts(dates.dates)
    open_ends = np.array([not cell for cell in written])
    offsets = dates.offsets.astype(np.float64).reshape(-1, 2)
    # Where the clocks go back, a period may end at an earlier reading than it starts.
    set_back = np.nan_to_num(offsets[:, 0] - offsets[:, 1]) * MINUTE
    readings, faults = {}, {}
    for first in (True, False):
        swapped = (order != YEAR_FIRST) & first
        days = day_numbers(
            full_year(year), np.where(swapped, two, one), np.where(swapped, one, two)
        )
        moments = np.where(order == NO_DATE, np.nan, days * DAY + dates.milliseconds)
        moments = np.where(open_ends, np.resize([-np.inf, np.inf], len(written)), moments)
        readings[first] = pairs = moments.reshape(-1, 2)
        faults[first] = np.flatnonzero(~(pairs[:, 0] <= pairs[:, 1] + set_back))
    sound = [first for first in readings if not len(faults[first])]
    if not sound:
        at = int(min(faults.values(), key=len)[0])
        raise InputError(
            f"The file has a period on line {lines[at]:,} that cannot be read, or that ends before "
            f"it starts: {listed(written[2 * at : 2 * at + 2])}. Write it like 2024-01-31 23:50.",
            field,
        )
    if len(sound) == 2 and not np.array_equal(readings[True], readings[False]):
        if dayfirst is None:
            raise ChoiceError(
                "The file has dates that can be read day first or month first. Say which with "
                "`dayfirst`.",
                "dayfirst",
                ("true", "false"),
            )
        sound = [dayfirst]
    return readings[sound[0]], offsets


class Exclusions:
    """Periods to leave out, grouped by the columns that they name."""

    def __init__(
        self,
        periods: Sequence[ExcludedPeriod],
        names: Collection[str],
        log: Log,
        owner: str = "file",
    ) -> None:
        self._by_sensor: dict[str, list[ExcludedPeriod]] = {}
        for period in periods:
            self._by_sensor.setdefault(period.sensor, []).append(period)
        if len(self._by_sensor) * len(names) > 100 * _MOST_PERIODS:
            raise LimitError("The exclusion list names too many sensors for this file.", "exclude")
        self._columns = {sensor: named_columns(sensor, names) for sensor in self._by_sensor}
        causes = list(dict.fromkeys(period.cause for period in periods))
        self._causes = set(causes[:_MOST_CAUSES]) - {""}
        unknown = [sensor for sensor, found in self._columns.items() if not found]
        if unknown and len(unknown) == len(self._columns):
            raise InputError(
                f"The {owner} has none of the columns that the exclusion list names "
                f"({listed(unknown)}). Give `exclude` the list of this mast.",
                "exclude",
            )
        if unknown:
            log.add(
                "exclusion_names_no_column",
                "warning",
                f"The exclusion list names {listed(unknown)}, which is not a column of the "
                f"{owner}.",
                field="exclude",
            )

    def rows(
        self, names: Collection[str], readings: FloatArray, stamps: pd.DatetimeIndex
    ) -> dict[str, BoolArray]:
        """Mark, by cause, the rows to leave out of a channel that is made of these columns."""
        by_cause: dict[tuple[str, bool], list[tuple[float, float]]] = {}
        for sensor, periods in self._by_sensor.items():
            for period in () if self._columns[sensor].isdisjoint(names) else periods:
                cause = f"listed: {period.cause}" if period.cause in self._causes else "listed"
                offsets = [offset for offset in period.offsets if not np.isnan(offset)]
                in_utc = bool(offsets) and stamps.tz is not None
                early, late = (offsets[0] * MINUTE, offsets[-1] * MINUTE) if in_utc else (0, 0)
                ends = (period.start - early, max(period.start - early, period.stop - late))
                by_cause.setdefault((cause, in_utc), []).append(ends)
        found: dict[str, BoolArray] = {}
        for (cause, in_utc), spans in by_cause.items():
            times = milliseconds(stamps) if in_utc else readings
            starts, stops = np.sort(spans, axis=0).T
            inside = np.searchsorted(starts, times, "right") > np.searchsorted(
                stops, times, "right"
            )
            found[cause] = inside | found.get(cause, False)
        return found


def named_columns(sensor: str, names: Collection[str]) -> set[str]:
    """Find a sensor's columns: `All`, or else by exact name, then by prefix, then by substring."""
    wanted = sensor.casefold()
    if wanted in ("all", "*"):
        return set(names)
    piece = re.compile(re.escape(wanted) + ("(?![0-9])" if wanted[-1].isdigit() else ""))
    for finds in (piece.fullmatch, piece.match, piece.search):
        if found := {name for name in names if finds(name.casefold())}:
            return found
    return set()
