"""Find the time zone of a file's stamps, as far as the file states it."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.errors import InputError
from windchain.io.columns.vocabulary import words
from windchain.io.table import FileTable
from windchain.io.text.preamble import figure_named
from windchain.records.grid import Log
from windchain.records.steps import HOUR, MINUTE
from windchain.records.zones import checked_zone, localized, offset_name, standard_offset

WINTER_TIMES = {
    "CET": (1, "Europe/Berlin"),
    "MEZ": (1, "Europe/Berlin"),
    "EET": (2, "Europe/Helsinki"),
    "JST": (9, "Asia/Tokyo"),
    "AEST": (10, "Australia/Sydney"),
    "NZST": (12, "Pacific/Auckland"),
    "EST": (-5, "America/New_York"),
    "MST": (-7, "America/Denver"),
    "PST": (-8, "America/Los_Angeles"),
}
"""Unambiguous names of standard times, with the hours east of UTC and a zone that uses each."""

_UTC = r"(?:UTC|GMT)(?: ?[-+] ?[0-9][0-9:.]*)?"
_ZONE_IN_NAME = rf"(?<![a-z])({_UTC}|(?-i:UT))(?![a-z])"
_JOINED_ZONE = re.compile(r"(?<=[a-z])(?=UTC|GMT)|(?<=UTC|GMT)(?=[A-Z][a-z])")  # as in HourUTC
_ZONE_IN_PREAMBLE = (
    r"(?m)(?<!local )(?<!site )time[ _]?(?:zone|standard)[\"' ]*[:=,;\t][\"'\t (]*"
    r"((?:UTC|GMT) ?[-+] ?[0-9:.]+|[-+\w/:.]{1,99})[\"' ]*(?:$|[,;\t()]| {2}| \w+=| \(UTC)"
)
_ZONE_IN_REMARK = rf"(?m)^[# ]{{0,9}}(?:all )?time(?:s| ?stamps)? (?:(?:are|is) )?in ({_UTC})\.?$"
_OFFSET_NAMES = (
    ("utc offset seconds", 1),
    ("(?:utc|time) offset min(?:utes)?", 60),
    ("(?:utc|time) offset h(?:rs|ours)?", 3600),
)


@dataclass(frozen=True)
class Clock:
    """Each row's clock reading in milliseconds, or NaN, with what is known of its zone."""

    readings: FloatArray
    offsets: NDArray[np.float32] | None = None
    stated_zone: str | None = None
    shown_zone: str | None = None
    summer_zone: str | None = None
    """The zone whose winter time is `stated_zone`. Files often mean this zone by that name."""
    standard: bool = False
    """Whether the file says that the stamps are in local standard time."""

    def instants(self) -> FloatArray:
        """Return numbers that are equal for rows of the same moment."""
        if self.offsets is None:
            return self.readings
        return self.readings - self.offsets.astype(np.float64) * MINUTE

    def stamps(self, rows: IntArray, timezone: str | None, log: Log) -> pd.DatetimeIndex:
        """Return the stamps of `rows`, which run oldest first, in `timezone` if that is given."""
        ticks = self.readings[rows].astype(np.int64)
        if self.offsets is not None:
            offsets = self.offsets[rows].astype(np.int64)
            zone = timezone or self.shown_zone or offset_name(60 * int(offsets.min()))
            instants = (ticks - offsets * MINUTE).view("M8[ms]")
            return pd.DatetimeIndex(instants).tz_localize("UTC").tz_convert(zone)
        stamps = pd.DatetimeIndex(ticks.view("M8[ms]"))
        if not (written_in := self.stated_zone or timezone):
            return stamps
        if self.summer_zone and _changes_for_summer(stamps, self.summer_zone):
            written_in = self.summer_zone
        elif self.standard and not self.stated_zone:
            winter = standard_offset(stamps[:0].tz_localize(written_in).tz, stamps[0].year)
            log.assumptions.append(f"The file's clock is standard time, {winter}.")
            return stamps.tz_localize(winter).tz_convert(written_in)
        stamps, notices = localized(stamps, written_in)
        log.notices += notices
        if self.stated_zone:
            log.assumptions.append(f"The file's clock is {written_in}.")
        return stamps.tz_convert(timezone or written_in)


def _changes_for_summer(stamps: pd.DatetimeIndex, zone: str) -> bool:
    """Whether the stamps are more regular in `zone` than they are as written."""

    def breaks(moments: pd.DatetimeIndex) -> int:
        steps = pd.Series(moments).diff().value_counts()
        return len(moments) - int(steps.iloc[0] if len(steps) else 0)

    return breaks(localized(stamps, zone)[0]) < breaks(stamps)


def clock_of(table: FileTable, about: str, readings: FloatArray, log: Log) -> Clock:
    """Find the clock of stamps without an offset. `about` holds the time columns' headers."""
    zone = stated_zone(table, about)
    if table.profile.earlier_clock:
        year, hours = table.profile.earlier_clock
        since = np.datetime64(str(year), "ms").astype(np.int64)
        if not (readings >= since).any():
            return Clock(readings, stated_zone=offset_name(hours * 3600))
        if (earlier := readings < since).any():
            readings[earlier] -= hours * HOUR
            log.assumptions.append(
                f"Stamps before {year} are in {offset_name(hours * 3600)}, and were moved to UTC."
            )
    if not zone and (named := re.search(rf"(?<![A-Za-z])({'|'.join(WINTER_TIMES)})\b", about)):
        hours, summer_zone = WINTER_TIMES[named[1]]
        if re.search(r"\b(?:CEST|MESZ|EEST|[A-Z]{1,2}DT)\b", about):
            return Clock(readings, stated_zone=summer_zone)
        return Clock(readings, stated_zone=offset_name(hours * 3600), summer_zone=summer_zone)
    return Clock(readings, stated_zone=zone, standard=names_standard_time(about))


def names_standard_time(header: str) -> bool:
    """Whether a header says that its stamps ignore daylight saving."""
    return bool(re.search(r"\b(?:lst|hnl|standard time|normaltid)\b", words(header)))


def stated_zone(table: FileTable, about: str = "") -> str | None:
    """Return the time zone that the header (`about`), the preamble or the file format states."""
    if table.profile.zone:
        return table.profile.zone
    for name, seconds in _OFFSET_NAMES:
        if (figure := figure_named(table.preamble, name, 14 * 3600 / seconds)) is not None:
            return offset_name(figure * seconds)
    for pattern, text in (
        (table.profile.zone_mark, table.preamble),
        (_ZONE_IN_NAME, _JOINED_ZONE.sub(" ", about)),
        (_ZONE_IN_NAME, _zone_cell(table)),
        (_ZONE_IN_PREAMBLE, table.preamble),
        (_ZONE_IN_REMARK, table.preamble),
    ):
        if pattern and (match := re.search(pattern, text, re.IGNORECASE)):
            with suppress(InputError):
                return checked_zone(match[1])
    # A row of names above a row of figures, as NREL's databases write.
    if "Location ID" in table.preamble:
        hours = figure_named(table.preamble, "time zone", 14)
        return None if hours is None else offset_name(hours * 3600)
    return None


def _zone_cell(table: FileTable) -> str:
    """Return the value of a time zone column, if it is constant."""
    for name, cells in zip(table.headers, table.sample, strict=True):
        if re.fullmatch("time ?zone|tz|aikavyohyke", words(name)) and len(set(cells)) == 1:
            return cells[0]
    return ""
