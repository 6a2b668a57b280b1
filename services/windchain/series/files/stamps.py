"""Which columns tell the time, and the stamp of each row."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from windchain.arrays import FloatArray, IntArray
from windchain.errors import InputError
from windchain.series.files.cells import numbers
from windchain.series.files.dates import to_days
from windchain.series.files.spellings import (
    NO_DATE,
    YEAR_FIRST,
    Spelled,
    date_key,
    full_year,
    month_number,
    spelled,
)
from windchain.series.files.table import Cells, Table
from windchain.series.files.vocabulary import time_part, words
from windchain.series.grid import Log
from windchain.series.options import NotARecordError, ReadOptions
from windchain.series.steps import DAY, HOUR, MINUTE, SECOND
from windchain.series.wording import listed
from windchain.series.zones import checked_zone, localized, offset_name

_COUNTS = (
    ("Excel dates", 10_000, 80_000, DAY, -25_569 * DAY),
    ("MATLAB dates", 690_000, 770_000, DAY, -719_529 * DAY),
    ("Unix seconds", 1e8, 5e9, SECOND, 0),
    ("Unix milliseconds", 1e11, 5e12, 1, 0),
    ("Unix microseconds", 1e14, 5e15, 1e-3, 0),
    ("Unix nanoseconds", 1e17, 5e18, 1e-6, 0),
)
"""Numbers that count time: their range, and the milliseconds of one and of zero."""

_ZONE_IN_NAME = r"(?<![a-z])((?:UTC|GMT)(?: ?[-+] ?[0-9][0-9:.]*)?)(?![a-z])"
_ZONE_IN_PREAMBLE = (
    r"(?m)(?<!local )(?<!site )time ?zone[\"' ]*[:=,;\t][\"'\t ]*"
    r"((?:UTC|GMT) ?[-+] ?[0-9:.]+|[-+\w/:.]+)[\"' ]*(?:$|[,;\t(]| {2}| \w+=)"
)


@dataclass(frozen=True)
class Clock:
    """Each row's clock reading in milliseconds, or NaN, with what is known of its zone."""

    readings: FloatArray
    offsets: NDArray[np.float32] | None = None
    stated_zone: str | None = None
    shown_zone: str | None = None

    def instants(self) -> FloatArray:
        """Numbers that are equal for rows of the same moment."""
        if self.offsets is None:
            return self.readings
        return self.readings - self.offsets.astype(np.float64) * MINUTE

    def stamps(self, rows: IntArray, timezone: str | None, log: Log) -> pd.DatetimeIndex:
        """The stamps of rows that have one, oldest first, in `timezone` if that is given."""
        ticks = self.readings[rows].astype(np.int64)
        if self.offsets is not None:
            offsets = self.offsets[rows].astype(np.int64)
            zone = timezone or self.shown_zone or offset_name(60 * int(offsets.min()))
            instants = (ticks - offsets * MINUTE).view("M8[ms]")
            return pd.DatetimeIndex(instants).tz_localize("UTC").tz_convert(zone)
        stamps = pd.DatetimeIndex(ticks.view("M8[ms]"))
        if not (written_in := self.stated_zone or timezone):
            return stamps
        stamps, warnings = localized(stamps, written_in)
        log.warnings += warnings
        if self.stated_zone:
            log.assumptions.append(f"The file's clock is {self.stated_zone}.")
        return stamps.tz_convert(timezone or written_in)


def time_columns(table: Table) -> dict[str, int]:
    """The columns that make the stamp, by what each gives: `date`, `time`, `year`, `hour`..."""
    if table.profile.unstamped_year:
        return {}
    named = [time_part(header) for header in table.headers]
    parts: dict[str, int] = {}
    for at, part in enumerate(named):
        if part == "month" and parts.get("hour") == at - 1:
            part = "minute"  # MM is the month, and mm after the hour the minute
        larger = {"minute": "hour", "second": "minute"}.get(part or "")
        placed = not larger or parts.get(larger) == at - 1 or words(table.headers[at]) == part
        if part and placed and (table.kinds[at] == "number" or part == "month"):
            parts.setdefault(part, at)
    parts.pop("stamp", None)
    date = _date_column(table, named)
    if date is not None:
        found = {"date": date}
    elif {"year", "month", "day"} <= parts.keys():
        found = {part: parts[part] for part in ("year", "month", "day")}
    elif {"year", "day_of_year"} <= parts.keys():
        found = {part: parts[part] for part in ("year", "day_of_year")}
    else:
        raise NotARecordError(
            f"The file has no time stamps among its columns ({listed(table.names)}). It needs a "
            "column of dates and times, or columns named year, month, day and hour.",
            "file",
        )
    times = [at for at, kind in enumerate(table.kinds) if kind == "time"]
    times = [at for at in times if named[at] or at - 1 in found.values()]
    if times:
        after = "".join(table.sample[times[0] + 1][:1]) if times[0] + 1 < len(named) else ""
        half = {"half": times[0] + 1} if after.upper() in ("AM", "PM") else {}
        return found | {"time": times[0]} | half
    if "hour" not in parts or parts["hour"] == date:
        beside = max(found.values()) + 1
        name = words("".join(table.headers[beside : beside + 1]))
        if (
            re.match(r"(?:time|zeit|uhrzeit|tijd|tid)\b(?! zone)", name)
            and table.kinds[beside] == "number"
        ):
            return found | {"hour": beside}
        return found
    return found | {part: parts[part] for part in ("hour", "minute", "second") if part in parts}


def _date_column(table: Table, named: list[str | None]) -> int | None:
    """Of several, the one that changes most often, then one in UTC, then the first."""
    dates = [at for at, kind in enumerate(table.kinds) if kind == "date"] or [
        at
        for at, kind in enumerate(table.kinds)
        if kind == "number"
        and (named[at] in ("stamp", "day") or not any(table.headers[: at + 1]))
        and _counts_time(numbers(pa.chunked_array([table.sample[at]]))[0], bool(named[at]))
    ]
    return max(
        dates,
        key=lambda at: (len(set(table.sample[at])), "utc" in table.headers[at].lower(), -at),
        default=None,
    )


def _counts_time(values: FloatArray, named: bool) -> bool:
    """Without a name, whole numbers that could count days more likely count rows."""
    if _compact_scale(values):
        return True
    count = _count_of(values)
    return count is not None and (named or count[3] != DAY or bool((values % 1 > 0).any()))


def _count_of(values: FloatArray) -> tuple[str, float, float, float, int] | None:
    for count in _COUNTS:
        if 2 * ((values >= count[1]) & (values < count[2])).sum() > (~np.isnan(values)).sum():
            return count
    return None


def _compact_scale(values: FloatArray) -> int | None:
    """For numbers like 2020031300, what the digits after the date come to: here 100."""
    some = values[~np.isnan(values)][:5000]
    for scale in (1, 100, 10**4, 10**6):
        date = some // scale
        fits = (
            (date > 1850_00_00) & (date < 2150_00_00) & (date % 10_000 < 1232) & (date % 100 < 32)
        )
        if fits.sum() > 0.9 * len(some):
            return scale
    return None


def read_clock(
    table: Table, cells: Cells, columns: dict[str, int], options: ReadOptions, log: Log
) -> Clock:
    """The clock of the rows, from the `columns` that `time_columns` found."""
    if not columns:
        return _unstamped(table, len(cells.lines), log)
    text = {part: cells.columns[at] for part, at in columns.items()}
    if "date" not in text:
        date = _from_parts(text)
    elif table.kinds[columns["date"]] == "date":
        date = spelled(text["date"])
    else:
        date = _from_numbers(numbers(text["date"])[0], log)
    if not (date.milliseconds > 0).any() and (time := _time_of_day(table, text)):
        offsets = np.where(np.isnan(time.offsets), date.offsets, time.offsets)
        date = replace(
            time,
            dates=date.dates,
            offsets=offsets,
            milliseconds=time.milliseconds + date.milliseconds,
        )
    quoted = partial(cells.quoted, columns=list(columns.values()))
    about = " ".join(
        f"{table.headers[at]} {table.notes[at]} {table.legend(at)}" for at in columns.values()
    )
    days = to_days(
        date.dates,
        quoted,
        log,
        dayfirst=_stated_order(table, about) if options.dayfirst is None else options.dayfirst,
        timed=bool((date.milliseconds > 0).any()),
        typical=table.profile.typical_year,
    )
    readings = np.multiply(days, DAY, out=days)
    readings += date.milliseconds
    if date.unknown_zone and not options.timezone:
        raise InputError(
            f"The file has stamps in {date.unknown_zone}, which names no one time zone. Give the "
            "zone, such as America/Chicago, with the timezone option.",
            "timezone",
        )
    bare, read = np.isnan(date.offsets), ~np.isnan(readings)
    if date.unknown_zone or bare[read].all():
        return Clock(readings, stated_zone=stated_zone(table, about))
    if (bare & read).any():
        if np.nanmin(date.offsets) != np.nanmax(date.offsets) or (bare & read).mean() > 0.05:
            raise InputError(
                "The file has stamps with an offset from UTC and others without, such as "
                f"{quoted(int(np.argmax(bare & read)))}. Write them all one way.",
                "file",
            )
        date.offsets[bare] = np.nanmin(date.offsets)
        log.assumptions.append("Stamps without an offset were given that of all the others.")
    return Clock(readings, date.offsets, shown_zone=table.zone)


def _whole(values: FloatArray, below: int) -> IntArray:
    """Whole numbers under a bound, with 0, which is in no date, for anything else."""
    fits = (values > 0) & (values < below) & (values == np.floor(values))
    return np.where(fits, values, 0).astype(np.int64)


def _without_zone(dates: IntArray, milliseconds: FloatArray) -> Spelled:
    return Spelled(dates, milliseconds, np.full(len(dates), np.nan, dtype=np.float32))


def _from_parts(text: dict[str, pa.ChunkedArray]) -> Spelled:
    written = numbers(text["year"])[0]
    year = np.where(np.isnan(written), 0, full_year(_whole(written, 10_000)))
    if "day_of_year" in text:
        day = numbers(text["day_of_year"])[0]
        first = (year - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64)
        return _from_count(np.where((day >= 1) & (day < 367), first + day - 1, np.nan) * DAY)
    month, named = numbers(text["month"])
    if named.any():
        names = pc.unique(text["month"])[:100]
        known = pa.array([month_number(name) for name in names.to_pylist()], pa.float64())
        month = np.where(named, known.take(pc.index_in(text["month"], names)).to_numpy(), month)
    day = numbers(text["day"])[0]
    keys = date_key(YEAR_FIRST, year, _whole(month, 13), _whole(day, 32))
    return _without_zone(keys, np.zeros(len(keys)))


def _from_numbers(values: FloatArray, log: Log) -> Spelled:
    if scale := _compact_scale(values):
        day, time = np.divmod(values, scale)
        keys = YEAR_FIRST * 10**8 + _whole(day, 10**8)
        return _without_zone(
            keys, _packed_time(time * (10**6 // scale)) if scale > 1 else time * DAY
        )
    name, least, most, size, zero = _count_of(values) or _COUNTS[0]
    log.assumptions.append(f"Read the stamps as {name}.")
    ticks = np.where((values >= least) & (values < most), values, np.nan) * size + zero
    date = _from_count(np.round(ticks, -3) if size == DAY else ticks)
    if size != DAY:
        date.offsets[:] = 0
    return date


def _from_count(milliseconds: FloatArray) -> Spelled:
    milliseconds = np.round(milliseconds)
    days = np.floor(milliseconds / DAY)
    codes, distinct = pd.factorize(np.nan_to_num(days).astype(np.int64))
    dates = pd.DatetimeIndex(distinct.astype("M8[D]"))
    parts = (np.asarray(part, np.int64) for part in (dates.year, dates.month, dates.day))
    return _without_zone(date_key(YEAR_FIRST, *parts)[codes], milliseconds - days * DAY)


def _packed_time(hhmmss: FloatArray) -> FloatArray:
    hour, minute, second = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    real = (hour >= 0) & (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(real, hour * HOUR + minute * MINUTE + second * SECOND, np.nan)


def _time_of_day(table: Table, text: dict[str, pa.ChunkedArray]) -> Spelled | None:
    if "time" in text:
        written = [text[part] for part in ("time", "half") if part in text]
        time = spelled(pc.binary_join_element_wise(*written, " "))
        # A spreadsheet holds 24:00 as the first day of its calendar.
        midnight = (time.dates // 10_000 % 10_000 == 1900) & (time.milliseconds == 0)
        alone = np.where(time.dates // 10**8 == NO_DATE, time.milliseconds, np.nan)
        return replace(time, milliseconds=np.where(midnight, DAY, alone))
    if "hour" not in text:
        return None
    hour = numbers(text["hour"])[0]
    known = hour[~np.isnan(hour)]
    high = np.quantile(known, 0.98) if len(known) else 0
    if "minute" in text:
        minute = numbers(text["minute"])[0]
        second = numbers(text["second"])[0] if "second" in text else np.zeros(len(hour))
        if table.profile.minutes_end_the_hour:
            minute = minute - 60 if len(pd.unique(minute[minute >= 0])) > 1 else minute * 0
        real = (np.abs(hour - 12) <= 12) & (np.abs(minute) <= 60) & (np.abs(second) <= 60)
        milliseconds = np.where(real, (hour * 60 + minute) * 60 + second, np.nan) * SECOND
    elif _has_minutes_after_a_point(known):
        milliseconds = _packed_time(np.round(hour * 100) * 100)
    elif high <= 1 and (known % 1).any():
        milliseconds = np.round(np.where(np.abs(hour) <= 1, hour, np.nan) * DAY, -3)
    elif high > 24 or text["hour"][0].as_py().startswith("000"):
        milliseconds = _packed_time(hour * (1 if high > 2400 else 100))
    else:
        milliseconds = np.round(np.where(np.abs(hour - 12) <= 12, hour, np.nan) * HOUR, -3)
    return _without_zone(np.zeros(len(hour), dtype=np.int64), milliseconds)


def _has_minutes_after_a_point(hours: FloatArray) -> bool:
    """Whether 13.30 is half past one, as it is where no fraction is over .55."""
    fractions = set(np.round(np.unique(hours[:5000] % 1) * 100, 3).tolist())
    return fractions <= set(range(0, 60, 5)) and not fractions <= {0, 25, 50}


def _unstamped(table: Table, rows: int, log: Log) -> Clock:
    facts = re.split(r"[,;\t]", table.preamble.lstrip().partition("\n")[0])
    year = next((int(y) for y in facts[4:5] if re.fullmatch(r"(19|20)[0-9]{2}", y)), 2001)
    per_hour = next((n for n in (2, 4, 6, 12, 60) if rows in (8760 * n, 8784 * n)), 1)
    if rows < 8784 * per_hour and year % 4 == 0:
        year -= 1
    log.warnings.append(
        f"The file has no time stamps. Its rows were taken to be {60 // per_hour} minutes apart, "
        f"from 1 January {year}."
    )
    first = np.datetime64(str(year), "ms").astype(np.int64)
    return Clock(first + np.arange(rows) * (HOUR / per_hour))


def _stated_order(table: Table, about: str) -> bool | None:
    if re.search(r"\b(dd?|tt|jj)[-/.]mm?[-/.][yja]", about, re.IGNORECASE):
        return True
    if re.search(r"\bmm?[-/.]dd?[-/.]y", about, re.IGNORECASE):
        return False
    return table.profile.dayfirst


def stated_zone(table: Table, about: str = "") -> str | None:
    """The clock that the header (`about`), the preamble or the kind of file gives the stamps."""
    if table.profile.zone:
        return table.profile.zone
    if (seconds := _figure(table.preamble, "utc offset seconds", 14 * 3600)) is not None:
        return offset_name(seconds)
    for pattern, text in (
        (table.profile.zone_mark, table.preamble),
        (_ZONE_IN_NAME, about),
        (_ZONE_IN_PREAMBLE, table.preamble),
    ):
        if pattern and (match := re.search(pattern, text, re.IGNORECASE)):
            with suppress(InputError):
                return checked_zone(match[1])
    # A row of names above a row of figures, as NREL's databases write.
    hours = _figure(table.preamble, "time zone", 14) if "Location ID" in table.preamble else None
    return None if hours is None else offset_name(hours * 3600)


def _figure(preamble: str, name: str, most: float) -> float | None:
    """The figure that stands after a name, or under it, in the preamble."""
    rows = [
        re.split(r"[;\t]" if re.search(r"[;\t]", line) else "[,:|]", line)
        for line in preamble.split("\n")[:50]
    ]
    for number, row in enumerate(rows):
        for at in (at for at, cell in enumerate(row[:50]) if words(cell) == name):
            under = [cell for below in rows[number + 1 :] for cell in below[at : at + 1]]
            for cell in row[at + 1 : at + 2] + under:
                with suppress(ValueError):
                    if abs(figure := float(cell.strip(' "').replace(",", "."))) <= most:
                        return figure
    return None
