"""Put time-stamped values on a regular time grid, whatever their order and faults."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.errors import InputError
from windchain._core.notices import Notice, Severity
from windchain._core.wording import counted, duration
from windchain.records.limits import ReadLimits
from windchain.records.steps import (
    DAY,
    HOUR,
    SECOND,
    infer_phase,
    infer_step,
    near_multiple,
    one_schedule,
    tolerance,
)
from windchain.records.zones import offset_name, zone_of

ABSURD_MS = 100.0
"""No mean wind speed near this one has ever been measured."""

SAME_MS = 1e-4
"""Speeds closer than this differ only in how they were stored."""

_LONGEST_STEP = 7 * DAY
_ROUTINE_SHARE = 0.02


@dataclass(kw_only=True)
class Dropped:
    """How many of a file's rows gave no value, by cause.

    Attributes
    ----------
    missing, unreadable : int
        The speed was blank or marked as missing; or the row or its cell could not be read.
    impossible : int
        The speed was negative, or over 100 m/s.
    equal_duplicates, conflicting_duplicates : int
        The stamp repeated an earlier one, with the same value or with another.
    off_grid : int
        The stamp was too far from the regular step.
    excluded : int
        The file flagged the value, or an exclusion list named it.
    """

    missing: int = 0
    unreadable: int = 0
    impossible: int = 0
    equal_duplicates: int = 0
    conflicting_duplicates: int = 0
    off_grid: int = 0
    excluded: int = 0


class Log:
    """Collects the dropped rows, the assumptions and the notices while a record is read."""

    def __init__(self, notices: Iterable[Notice] = ()) -> None:
        self.dropped = Dropped()
        self.assumptions: list[str] = []
        self.notices = list(notices)

    def add(
        self,
        code: str,
        severity: Severity,
        message: str,
        advice: str | None = None,
        field: str | None = None,
    ) -> None:
        """Add a notice."""
        self.notices.append(Notice(code, severity, message, advice, field))


def severity_by_share(count: int, total: int) -> Severity:
    """Rate a fault in `count` of `total` values. Up to 2% is routine cleaning, and only a note."""
    return "note" if count <= _ROUTINE_SHARE * total else "warning"


@dataclass(frozen=True)
class Grid:
    """Values at a regular time step. The first and the last are not NaN."""

    values: FloatArray
    first: pd.Timestamp
    step_seconds: int
    timezone: str | None
    trailing_gap: int = 0


def to_grid(
    stamps: pd.DatetimeIndex,
    speeds_ms: FloatArray,
    limits: ReadLimits,
    log: Log,
    average_seconds: int | None = None,
    lone_seconds: int | None = None,
) -> Grid:
    """Put speeds on the grid that their stamps follow, or average them to `average_seconds`.

    A single speed has no time step, so it is refused unless `lone_seconds` gives one.
    """
    if stamps.hasnans:
        known = np.asarray(stamps.notna())
        if lost := int((~known & ~np.isnan(speeds_ms)).sum()):
            log.dropped.unreadable += lost
            log.add(
                "rows_without_stamp",
                severity_by_share(lost, len(known)),
                f"Dropped {counted(lost, 'value')} without a time stamp.",
            )
        stamps, speeds_ms = stamps[known], speeds_ms[known]
    speeds_ms = _possible(stamps, speeds_ms, log)
    if not stamps.is_monotonic_increasing:
        order = np.argsort(_ticks(stamps), kind="stable")
        stamps, speeds_ms = stamps[order], speeds_ms[order]
    if stamps[0].year < 1700 or stamps[-1].year > 2250:
        raise InputError(
            f"The time stamps run from {stamps[0]} to {stamps[-1]}, outside the years 1700 to "
            "2250. Correct the wrong stamps."
        )
    builder = _GridBuilder(stamps, limits, log)
    if lone_seconds and len(stamps) == 1 and not average_seconds:
        return builder.lone(speeds_ms, lone_seconds)
    grid = builder.place(speeds_ms, average_seconds)
    if np.count_nonzero(~np.isnan(grid.values)) < (1 if lone_seconds else 2):
        raise InputError("There is only one usable wind speed; a record needs at least two.")
    stamped = round((stamps[-1] - grid.first).total_seconds()) // grid.step_seconds + 1
    return replace(grid, trailing_gap=max(stamped - len(grid.values), 0))


def _ticks(stamps: pd.DatetimeIndex) -> IntArray:
    """Return the stamps as integers in their own unit, counted from 1970 in UTC."""
    return (stamps.tz_convert(None) if stamps.tz else stamps).to_numpy().view(np.int64)


def milliseconds(stamps: pd.DatetimeIndex) -> IntArray:
    """Return the stamps in milliseconds from 1970 in UTC."""
    ticks = _ticks(stamps)
    if stamps.unit == "s":
        return ticks * SECOND
    return ticks // {"ms": 1, "us": 1000, "ns": 1_000_000}[stamps.unit]


def _possible(stamps: pd.DatetimeIndex, speeds_ms: FloatArray, log: Log) -> FloatArray:
    """Copy the speeds, with NaN in place of the impossible ones."""
    impossible = (speeds_ms < 0) | (speeds_ms > ABSURD_MS)
    speeds = speeds_ms + 0.0  # also turns -0.0 into 0.0
    if count := int(np.count_nonzero(impossible)):
        at = int(impossible.argmax())
        log.dropped.impossible += count
        log.add(
            "impossible_speeds_dropped",
            severity_by_share(count, int(np.count_nonzero(~np.isnan(speeds)))),
            f"Dropped {counted(count, 'impossible value')} (negative, or over {ABSURD_MS:g} m/s); "
            f"the first is {speeds_ms[at]:g} at {stamps[at]}.",
        )
        speeds[impossible] = np.nan
    if np.isnan(speeds).all():
        cause = f"is negative or over {ABSURD_MS:g} m/s" if count else "is missing"
        raise InputError(
            f"There is no wind speed to read: every value {cause}."
            if len(speeds)
            else "There is no wind speed to read: the record is empty."
        )
    return speeds


def _has_nearer_row(slots: IntArray, distance: IntArray, usable: BoolArray) -> BoolArray:
    """Mark each row that shares its step with a nearer row, as a logger's extra rows may."""
    outdone, rows = np.zeros(len(slots), dtype=bool), np.flatnonzero(usable)
    if len(rows) and distance.any():
        begins = np.flatnonzero(np.append(True, np.diff(slots[rows]) > 0))
        nearest = np.minimum.reduceat(distance[rows], begins)
        outdone[rows] = distance[rows] > np.repeat(nearest, np.diff(begins, append=len(rows)))
    return outdone


class _GridBuilder:
    """Puts values on a grid by their sorted stamps, and logs what is moved or dropped."""

    def __init__(self, stamps: pd.DatetimeIndex, limits: ReadLimits, log: Log) -> None:
        self.stamps, self.limits, self.log = stamps, limits, log
        self.times = milliseconds(stamps)
        self.zone = zone_of(stamps)

    def lone(self, speeds: FloatArray, step_seconds: int) -> Grid:
        return self._trimmed(speeds, int(self.times[0]), step_seconds * SECOND)

    def place(self, speeds: FloatArray, average_seconds: int | None) -> Grid:
        intervals = np.diff(self.times)
        longest = int(intervals.max(initial=0))
        if longest == 0:
            raise InputError("There is only one time stamp; a record needs at least two.")
        if longest > DAY:
            before, after = self.stamps[int(intervals.argmax()) :][:2]
            self.limits.check_gap(longest / SECOND, f", from {before} to {after}")
        if intervals.min() == longest and longest % SECOND == 0 and not average_seconds:
            self._check_step(longest)
            self.limits.check_grid(len(speeds), longest // SECOND)
            return self._trimmed(speeds, int(self.times[0]), longest)

        step = infer_step(intervals[intervals > 0])
        if average_seconds and average_seconds * SECOND != step:
            return self._averaged(speeds, step, average_seconds * SECOND)
        if not average_seconds and (schedule := one_schedule(self.times, step)):
            step, rows = schedule
            self._drop_off_grid(~rows & ~np.isnan(speeds), len(speeds), step, most=1)
            self.stamps, self.times, speeds = self.stamps[rows], self.times[rows], speeds[rows]
        if step is None:
            usual = np.median(intervals[intervals > 0]) / SECOND
            raise InputError(
                "The time stamps have no regular step of a second or more; they are about "
                f"{duration(usual)} apart. Average the values with `step`, such as 10min.",
                "step",
            )
        self._check_step(step)
        if step > HOUR and self.zone:
            self._use_local_clock(step)
        return self._snapped(speeds, step)

    def _check_step(self, step: int) -> None:
        if step > _LONGEST_STEP:
            raise InputError(
                f"The stamps are about {counted(round(step / DAY), 'day')} apart, too far for a "
                "wind record. Use ten-minute, hourly or daily values."
            )

    def _use_local_clock(self, step: int) -> None:
        """Use a fixed offset if only local time is regular, as for days from local midnight."""
        clock = milliseconds(self.stamps.tz_localize(None))
        if np.count_nonzero(np.diff(clock) % step) < np.count_nonzero(np.diff(self.times) % step):
            offset = int(clock[0] - self.times[0])
            self.times, self.zone = clock - offset, offset_name(offset / SECOND)

    def _snapped(self, speeds: FloatArray, step: int) -> Grid:
        phase = infer_phase(self.times, step)
        shifted = self.times - phase
        slots = (shifted + step // 2) // step
        measured = ~np.isnan(speeds)
        on_grid = near_multiple(shifted, step)
        distance = np.abs(shifted - slots * step)
        on_grid &= ~_has_nearer_row(slots, distance, on_grid & measured)
        if len(moved := distance[on_grid & measured & (distance > 0)]):
            self.log.assumptions.append(
                f"Moved {counted(len(moved), 'stamp')} onto the {duration(step / SECOND)} grid, "
                f"by {duration(moved.max() / SECOND)} at most."
            )
        if not on_grid.all():
            on_grid |= self._shifted_rows(slots, on_grid, measured, step)
        self._drop_off_grid(measured & ~on_grid, int(measured.sum()), step)
        rows = np.flatnonzero(on_grid & measured)
        if len(rows) == 0:
            raise InputError("No wind speed lies on the file's time grid. Check the time stamps.")
        rows = self._first_of_each(rows, slots[rows], speeds[rows])
        slots = slots[rows]
        self.limits.check_grid(int(slots[-1] - slots[0]) + 1, step // SECOND)
        values = np.full(slots[-1] - slots[0] + 1, np.nan)
        values[slots - slots[0]] = speeds[rows]
        return self._trimmed(values, int(slots[0]) * step + phase, step)

    def _shifted_rows(
        self, slots: IntArray, on_grid: BoolArray, measured: BoolArray, step: int
    ) -> BoolArray:
        """Mark the rows that keep the step but are offset, as after a logger's restart."""
        one_step = np.abs(np.diff(self.times) - step) <= tolerance(step)
        regular = np.append(one_step, False) | np.append(False, one_step)
        moved: BoolArray = (
            regular & measured & ~on_grid & ~np.isin(slots, slots[on_grid & measured])
        )
        if count := int(moved.sum()):
            self.log.add(
                "shifted_stamps_moved",
                severity_by_share(count, int(measured.sum())),
                f"Moved {counted(count, 'value')} with a shifted clock to the nearest time step; "
                f"the first is at {self.stamps[int(moved.argmax())]}.",
            )
        return moved

    def _drop_off_grid(
        self, off_grid: BoolArray, measured: int, step: int, most: float = 0.45
    ) -> None:
        if (count := int(off_grid.sum())) > max(3, most * measured):
            raise InputError(
                f"Of {counted(measured, 'value')}, {count:,} lie off the "
                f"{duration(step / SECOND)} grid that the others follow. Average them with "
                "`step`, or, if they come from several sensors, choose one with `where`.",
                "step",
            )
        if count:
            self.log.dropped.off_grid += count
            self.log.add(
                "off_grid_rows_dropped",
                severity_by_share(count, measured),
                f"Dropped {counted(count, 'row')} off the {duration(step / SECOND)} grid; the "
                f"first is at {self.stamps[int(off_grid.argmax())]}.",
                "To include them in averages, give `step`.",
                "step",
            )

    def _first_of_each(self, rows: IntArray, slots: IntArray, speeds: FloatArray) -> IntArray:
        """Keep the first row in each slot, and log the duplicates."""
        leads: BoolArray = np.append(True, slots[1:] != slots[:-1])
        if leads.all():
            return rows
        differs = np.abs(speeds - speeds[leads][np.cumsum(leads) - 1]) > SAME_MS
        conflicts = int(differs.sum())
        if equal := int((~leads).sum()) - conflicts:
            self.log.dropped.equal_duplicates += equal
            self.log.assumptions.append(f"Merged {counted(equal, 'equal duplicate row')}.")
        if conflicts:
            self._report_conflicts(self.stamps[rows[differs]], int(leads.sum()))
        return rows[leads]

    def _report_conflicts(self, at: pd.DatetimeIndex, stamps: int) -> None:
        found = f"{counted(len(at), 'duplicate stamp')} with conflicting speeds, from {at[0]}"
        if len(at) >= 3 and at.nunique() > 0.4 * stamps:
            hours = self.stamps.hour
            if hours.min() >= 1 and hours.max() == 12:
                cause = "It looks like a 12-hour clock that lost AM and PM: export 24-hour times."
            elif (self.stamps == self.stamps.normalize()).all():
                cause = "The stamps have no time of day: export the date and time together."
            else:
                cause = "If it holds several turbines or heights, choose one with `where`."
            raise InputError(f"The record has {found}. {cause}")
        advice = None
        if self.zone is None and at.month.isin((3, 4, 9, 10, 11)).all() and (at.hour <= 3).all():
            advice = "If daylight saving time ended then, give `timezone` to keep both values."
        self.log.dropped.conflicting_duplicates += len(at)
        self.log.add(
            "conflicting_duplicates",
            severity_by_share(len(at), stamps),
            f"Found {found}; kept the first value of each.",
            advice,
            "timezone" if advice else None,
        )

    def _averaged(self, speeds: FloatArray, native: int | None, step: int) -> Grid:
        """Average over intervals that begin at multiples of `step` on the local clock."""
        self._check_step(step)
        if native and step % native:
            raise InputError(
                f"`step` {duration(step / SECOND)} is not a multiple of the file's own step, "
                f"{duration(native / SECOND)}. Values can be averaged, but not made finer.",
                "step",
            )
        rows = np.flatnonzero(~np.isnan(speeds))
        rows = self._first_of_each(rows, self.times[rows], speeds[rows])
        offset = self.stamps[0].utcoffset()
        shift = int(offset.total_seconds()) * SECOND if offset else 0
        slots = (self.times[rows] + shift + (tolerance(native) if native else 0)) // step
        self.limits.check_grid(int(slots[-1] - slots[0]) + 1, step // SECOND)
        counts = np.bincount(slots - slots[0])
        enough = counts >= (step / native / 2 if native else 1)
        if not enough.any():
            raise InputError(
                f"No {duration(step / SECOND)} interval has at least half of its values. Choose a "
                "shorter `step`.",
                "step",
            )
        sums = np.bincount(slots - slots[0], speeds[rows])
        thin = int((~enough & (counts > 0)).sum())
        self.log.assumptions.append(
            f"Averaged to {duration(step / SECOND)}; each mean is stamped at its interval's start."
            + (f" Left out {counted(thin, 'interval')} with under 50% coverage." if thin else "")
        )
        means = np.where(enough, sums / np.maximum(counts, 1), np.nan)
        return self._trimmed(means, int(slots[0]) * step - shift, step)

    def _trimmed(self, values: FloatArray, first: int, step: int) -> Grid:
        missing = np.isnan(values)
        begin, end = int(missing.argmin()), len(values) - int(missing[::-1].argmin())
        stamp = pd.Timestamp((first + begin * step + SECOND // 2) // SECOND, unit="s")
        if self.zone:
            stamp = stamp.tz_localize("UTC").tz_convert(self.zone)
        return Grid(values[begin:end], stamp, step // SECOND, self.zone)
