"""Place the rows of a table that numbers the periods of each day, as settlement periods are."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from windchain._core.arrays import FloatArray
from windchain._core.errors import InputError
from windchain._core.wording import clipped, duration
from windchain.io.columns.row_series import Rows
from windchain.io.prices.columns import labelled
from windchain.io.table import FileTable
from windchain.io.text.cells import numbers
from windchain.io.time.clocks import Clock
from windchain.io.time.formats import parse_stamps
from windchain.records.grid import Log, milliseconds
from windchain.records.steps import DAY, HOUR, MINUTE, SECOND
from windchain.records.zones import localized

_PERIOD = r"(?:settlement |trading |delivery )?period[eo]?(?: id)?|delivery hour|sp"
_PART_OF_HOUR = r"(?:delivery )?interval"
_LENGTHS = (HOUR, 30 * MINUTE, 15 * MINUTE, 5 * MINUTE)
_MOST_PERIODS = (DAY + HOUR) // min(_LENGTHS)
_WAY_OUT = "Give each price a time stamp, such as 2024-01-31 23:30."


def period_columns(table: FileTable, time: dict[str, int]) -> list[int]:
    """Find the column that numbers the periods of a day, and any that numbers an hour's parts.

    The hours 1 to 24 are left to the reader of stamps, which takes them as the intervals' ends.
    """
    if time.keys() & {"time", "minute"} or ("date" in time and _has_times(table, time["date"])):
        return []
    periods, parts = (
        [at for at in labelled(table, name) if table.kinds[at] == "number"]
        for name in (_PERIOD, _PART_OF_HOUR)
    )
    if "hour" not in time:
        return periods[:1] + parts[:1] if periods else parts[:1]
    hours = pd.Series(numbers(table.load([at := time["hour"]]).columns[at])[0]).dropna()
    if hours.min() != 1 or (hours % 1).any() or not 23 <= hours.max() <= _MOST_PERIODS:
        return []
    return [at, *parts[:1]] if parts or hours.max() != 24 else []


def _has_times(table: FileTable, at: int) -> bool:
    if table.kinds[at] != "date":
        return not all(len(cell) == len("YYYYMMDD") for cell in table.sample[at])
    return bool((parse_stamps(pa.chunked_array([table.sample[at]])).milliseconds > 0).any())


def period_starts(rows: Rows, columns: list[int], price: int, zone: str | None, log: Log) -> Clock:
    """Return the start of each row's period. The rows' own clock holds only their dates.

    On the day of a clock change, most markets count on from midnight, to 23 or 25 hours. Others
    skip or repeat a number, as the clock does.
    """
    name, dates = clipped(rows.table.names[columns[0]]), rows.clock.readings
    counts = _counts(rows, columns)
    priced = ~np.isnan(numbers(rows.cells.columns[price])[0])  # Every day may have an empty 25.
    last = pd.Series(counts * priced).groupby(dates).max()
    lengths = _lengths(last, name)
    day = last.index.get_indexer(pd.Index(dates))
    since = (counts - 1) * lengths.to_numpy()[day]
    shown = " and ".join(duration(one / SECOND) for one in lengths.unique())
    message = f"{name} numbers each day's periods of {shown}. Each price was put at its start."
    log.add("price_stamps_moved", "note", message)
    days = pd.DatetimeIndex(last.index.to_numpy(np.int64).view("M8[ms]"))
    spans = np.asarray(last * lengths, dtype=np.float64)
    if zone is None:
        _refuse_a_change(days, spans)
        return replace(rows.clock, readings=dates + since)
    midnights, ends = (
        milliseconds(localized(days + pd.Timedelta(days=n), zone)[0]) for n in (0, 1)
    )
    if (late := spans > np.maximum(ends - midnights, DAY)).any():
        raise InputError(
            f"The file has {name} {last[late].iloc[0]:g} on {days[late][0]:%Y-%m-%d}, which is "
            f"after the end of that day in {zone}. Give the market's zone with `timezone`.",
            "timezone",
        )
    # A day of change that ends at 24 hours has skipped or repeated a number.
    if (spans == DAY)[ends - midnights != DAY].all():
        return replace(rows.clock, readings=dates + since)
    instants = midnights[day] + since
    skipping = (spans > ends - midnights)[day]
    instants -= skipping * (_readings(instants, zone) - dates - since)
    readings = _readings(instants, zone)
    return Clock(readings, ((readings - instants) / MINUTE).astype(np.float32), shown_zone=zone)


def _readings(instants: FloatArray, zone: str) -> FloatArray:
    stamps = pd.DatetimeIndex(instants.astype(np.int64).view("M8[ms]"), tz="UTC")
    return milliseconds(stamps.tz_convert(zone).tz_localize(None)).astype(np.float64)


def _counts(rows: Rows, columns: list[int]) -> FloatArray:
    """Return each row's number within its day, from 1."""
    found = [numbers(rows.cells.columns[at])[0] for at in columns]
    for at, values in zip(columns, found, strict=True):
        if (wrong := ~(values >= 1) | (values % 1 > 0)).any():
            raise InputError(
                f"The file has {rows.cells.quoted(int(wrong.argmax()), [at])} in "
                f"{clipped(rows.table.names[at])}, where periods are numbered from 1. {_WAY_OUT}",
                "file",
            )
    if len(found) == 1:
        return found[0]
    if found[1].max() not in [HOUR // length for length in _LENGTHS[1:]]:
        name = clipped(rows.table.names[columns[1]])
        raise InputError(f"The file's {name} does not number a whole hour. {_WAY_OUT}", "file")
    return np.asarray((found[0] - 1) * found[1].max() + found[1])


def _lengths(last: "pd.Series[float]", name: str) -> "pd.Series[float]":
    """Find the length of each day's periods from its `last` number, or else from other days'."""
    found = pd.Series(np.nan, last.index)
    for length in _LENGTHS:
        found[(last * length - DAY).abs() <= HOUR] = length
    # Markets move only to shorter periods, so a later day with fewer of them was cut short.
    found = found.cummin().ffill().bfill()
    if not (last * found <= DAY + HOUR).all():
        raise InputError(
            f"The file numbers its periods in {name} up to {last.max():g}, and its days do not "
            "show how long a period is. Export whole days, or give each price a time stamp.",
            "file",
        )
    return found


def _refuse_a_change(days: pd.DatetimeIndex, spans: FloatArray) -> None:
    """Refuse a day of 25 hours, or a Sunday of 23 in March, if the zone is not known."""
    short = (spans == DAY - HOUR) & (days.day_of_week == 6) & (days.month == 3)
    if (changes := short | (spans > DAY)).any():
        raise InputError(
            f"The file's periods show that the clocks changed on {days[changes][0]:%Y-%m-%d}, but "
            "it states no time zone. Give it, such as Europe/Madrid, with `timezone`.",
            "timezone",
        )
