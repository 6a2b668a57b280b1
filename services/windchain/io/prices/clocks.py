"""Find the start of each price's interval, in the market's own time zone."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.errors import InputError
from windchain.io.columns.row_series import Rows
from windchain.io.columns.vocabulary import words
from windchain.io.prices.columns import header_of, labelled
from windchain.io.table import FileTable
from windchain.io.text.cells import numbers
from windchain.io.time.clocks import Clock, stated_zone
from windchain.records.grid import Log
from windchain.records.steps import HOUR, MINUTE
from windchain.records.zones import localized, offset_name, standard_offset

_END = re.compile(r"\b(?:end|ending|ende|bis|to|until|fin|settlementdate)\b")
_START = re.compile(r"\b(?:start|begin\w*|from|von)\b")
_SEASONAL = {
    "Europe/Berlin": r"\b(?:ces?t|mes?z)\b",
    "Europe/Helsinki": r"\bees?t\b",
    "Europe/Lisbon": r"\bwet\b",
    "Europe/London": r"\bbst\b",
}
_ZONE_COLUMN = r"(?:time ?zone|zeitzone|tz)(?: von| from| start)?"
_EUROPE = ("Europe/Berlin", "Europe/London", "Europe/Helsinki")
_AMERICA = ("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles")


def without_ends(table: FileTable) -> FileTable:
    """Hide the columns of the intervals' ends, where others hold their starts."""
    hidden = set()
    for kind in ("date", "time"):
        timed = {at for at, found in enumerate(table.kinds) if found == kind}
        if (ends := {at for at in timed if _names_an_end(table.names[at])}) != timed:
            hidden |= ends
    return replace(table, sample=[[""] if at in hidden else s for at, s in enumerate(table.sample)])


def _names_an_end(name: str) -> bool:
    return bool(_END.search(words(name))) and not _START.search(words(name))


def written_zone(rows: Rows, time: dict[str, int]) -> str | None:
    """Return the zone that the time columns' headers state, or else a column of zones."""
    table, clock = rows.table, rows.clock
    headers = " ".join(header_of(table, at) for at in time.values())
    cells = " ".join(cell for at in labelled(table, _ZONE_COLUMN) for cell in {*table.sample[at]})
    return (
        _seasonal(headers)
        or clock.summer_zone
        or clock.stated_zone
        or stated_zone(table, headers)
        or _seasonal(cells)
        or stated_zone(table, cells)
    )


def _seasonal(text: str) -> str | None:
    """Find a zone by a name such as CET, which markets write for their time in summer too."""
    return next((zone for zone, name in _SEASONAL.items() if re.search(name, words(text))), None)


def interval_starts(
    rows: Rows,
    time: dict[str, int],
    priced: BoolArray,
    timezone: str | None,
    zone: str | None,
    log: Log,
) -> tuple[IntArray, pd.DatetimeIndex]:
    """Return the rows whose intervals exist, oldest first, and the starts of those intervals.

    `zone` is the clock of stamps without an offset, and `timezone` the one that the user gave.
    """
    lengths = _lengths_if_ends(rows, time, log)
    clock = replace(rows.clock, readings=rows.clock.readings - lengths)
    steps = np.diff(clock.readings)
    order = np.arange(len(clock.readings))[:: -1 if (steps < 0).sum() > (steps > 0).sum() else 1]
    order = order[np.argsort(clock.instants()[order], kind="stable")]
    if clock.offsets is not None:
        shown = clock.shown_zone or _zone_with(clock.instants(), clock.readings)
        if zone and "/" in zone and not clock.offsets.any():
            shown = shown or zone  # UTC says nothing of the market's day.
        return order, replace(clock, shown_zone=shown).stamps(order, timezone, log)
    written = _stamps(clock.readings[order])
    if not (zone or timezone) or (zone or "").startswith("UTC+"):
        # The skipped hour may have empty rows, and so may the doubled one.
        telling = priced[order] | written.duplicated(keep=False)
        zone = _zone_by_changes(written[telling], zone) or zone
    if local := zone or timezone:
        if lengths.any() and (moved := _across_changes(written, lengths[order], local)) is not None:
            return order, moved.tz_convert(timezone or local)
        # An export keeps empty rows for the hour that the clocks skip.
        summer = np.ones(len(written), dtype=bool)
        skipped = written.tz_localize(local, ambiguous=summer, nonexistent="NaT").isna()
        order = order[priced[order] | ~np.asarray(skipped)]
    stamps = Clock(clock.readings, stated_zone=zone).stamps(order, timezone, log)
    if min((steps < 0).sum(), (steps > 0).sum()) > len(steps) / 10:
        _warn_of_order(stamps, priced[order], log)
    return order, stamps


def zone_of_local_column(utc: FloatArray, local: FloatArray) -> str | None:
    """Return the zone that turns a table's column in UTC into its column in local time."""
    known = ~np.isnan(local)
    return _zone_with(utc[known], local[known]) if known.any() else None


def _stamps(milliseconds: FloatArray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(milliseconds.astype(np.int64).view("M8[ms]"))


def _lengths_if_ends(rows: Rows, time: dict[str, int], log: Log) -> FloatArray:
    """Return the intervals' lengths if the stamps are their ends, as hours 1 to 24 are, or 0."""
    clock, columns = rows.clock, rows.cells.columns
    ends = any(_names_an_end(rows.table.names[at]) for at in time.values())
    if "hour" in time and "minute" not in time:
        hours = numbers(columns[time["hour"]])[0]
        ends |= bool((hours == 24).any() and not (hours == 0).any())
    elif "time" in time:
        ends |= bool(pc.any(pc.starts_with(columns[time["time"]], "24:00")).as_py())
    gaps = np.diff(moments := np.unique(clock.readings))
    if not ends or not len(gaps):
        return np.zeros(len(clock.readings))
    # The shorter of the gaps on either side, since one of them may be a missing row.
    before, after = np.append(gaps[0], gaps), np.append(gaps, gaps[-1])
    lengths = np.where(before == np.append(gaps[0], before[:-1]), before, np.minimum(before, after))
    lengths = np.minimum(lengths, max(HOUR, gaps.min()))[np.searchsorted(moments, clock.readings)]
    message = "The stamps mark the ends of the intervals. Each price was moved to its start."
    log.add("price_stamps_moved", "note", message)
    return np.asarray(lengths, dtype=np.float64)


def _across_changes(
    starts: pd.DatetimeIndex, lengths: FloatArray, zone: str
) -> pd.DatetimeIndex | None:
    """Place stamps that were moved from their ends, if they only fit a clock change otherwise.

    An end may be written as the clock shows it, or as the count of the hours since midnight.
    """
    spans, days = pd.to_timedelta(lengths, unit="ms"), starts.normalize()
    plain, faults = localized(starts, zone)
    by_clock, clock_faults = localized(starts + spans, zone)
    midnights = localized(days, zone)[0]
    by_count = midnights + (starts - days)
    others = [by_count, *([] if clock_faults else [by_clock - spans])]
    best = min(others, key=_breaks)
    return best if _breaks(best) < _breaks(plain) + len(faults) else None


def _breaks(stamps: pd.DatetimeIndex) -> int:
    """Count the steps between the stamps that differ from the commonest."""
    steps = pd.Series(stamps).diff().value_counts()
    return len(stamps) - 1 - int(steps.iloc[0] if len(steps) else 0)


def _zone_with(instants: FloatArray, readings: FloatArray) -> str | None:
    """Name a zone whose clock shows `readings` at `instants`, if the offset changes."""
    offsets = np.round((readings - instants) / MINUTE)
    if offsets.min() == offsets.max():
        return None
    utc, shown = _stamps(instants).tz_localize("UTC"), _stamps(readings)
    zones = (*_EUROPE, *_AMERICA, "Australia/Sydney", "Pacific/Auckland")
    return next((z for z in zones if utc.tz_convert(z).tz_localize(None).equals(shown)), None)


def _zone_by_changes(written: pd.DatetimeIndex, offset: str | None) -> str | None:
    """Name the zone whose clock changes explain the stamps' missing and doubled hours."""
    if len(written) < 3 or not (least := _breaks(written)):
        return None
    zones = [one for one in (*_EUROPE, _AMERICA[0]) if offset in (None, *_offsets(one, written[0]))]
    found = {zone: _breaks(localized(written, zone)[0]) for zone in zones}
    best = min(found, key=found.__getitem__, default=None)
    if best is None or found[best] >= least:
        return None
    if best in _AMERICA:
        raise InputError(
            "The file has stamps that change for daylight saving as North America's do, but states "
            "no time zone. Give it, such as America/Chicago, with `timezone`.",
            "timezone",
        )
    return best


def _offsets(zone: str, first: pd.Timestamp) -> tuple[str, str]:
    """Name a zone's offsets in winter and at `first`. A header may give either for the zone."""
    local = first.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
    ahead = local.utcoffset() or pd.Timedelta(0)
    return standard_offset(local.tz, first.year), offset_name(ahead.total_seconds())


def _warn_of_order(stamps: pd.DatetimeIndex, priced: BoolArray, log: Log) -> None:
    """Warn that shuffled rows do not show which pass of a doubled hour came first."""
    doubled = stamps.tz_localize(None).duplicated() & ~stamps.duplicated() & priced
    if doubled.any():
        log.add(
            "price_hour_order_unknown",
            "warning",
            f"The rows are not in order of time, so the two passes of the doubled hour on "
            f"{stamps[doubled][0]:%Y-%m-%d} may be swapped.",
            "Export the prices in order of time, or in UTC.",
        )
