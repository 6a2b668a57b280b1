"""A wind record from a file, as its logger, agency or spreadsheet wrote it."""

import re
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
import pandas as pd

from windchain._core.durations import to_steps
from windchain._core.errors import InputError, LimitError
from windchain._core.wording import clipped, listed
from windchain.io.columns import selection
from windchain.io.columns.groups import conditions, where_columns
from windchain.io.columns.row_series import Rows, Track
from windchain.io.columns.selection import Column
from windchain.io.columns.speeds import read_speeds
from windchain.io.columns.units import checked_unit
from windchain.io.containers.archives import Source, naming, parts_of
from windchain.io.opening import chosen_parts, wind_table
from windchain.io.options import ChoiceError, ReadOptions
from windchain.io.time.time_columns import time_columns
from windchain.records.grid import Log, to_grid
from windchain.records.limits import DEFAULT_LIMITS, ReadLimits
from windchain.records.quality import Flags, find_flags
from windchain.records.record import TRAILING_GAP_ATTRIBUTE, WARNINGS_ATTRIBUTE, Record
from windchain.records.summary import DataSummary, summarize
from windchain.records.zones import checked_zone

__all__ = ["Reading", "Source", "read_record", "read_records", "read_series"]


@dataclass(frozen=True)
class Reading:
    """A record as read, before quality flags, with the height that its file states."""

    record: Record
    height_m: float | None
    summary: DataSummary
    flags: Flags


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
    """Wind speeds in m/s on a regular grid, NaN in gaps and at flagged values.

    `source` is a path, a file's bytes or an open file. The options are needed only where the file
    leaves something open, and an `InputError` then names the one that settles it:

    - `column`: a header as written, or a height such as `"100m"`.
    - `where`: the rows of one turbine, as `"turbine=T01"` or `{"turbine": "T01"}`.
    - `unit`: `"m/s"`, `"km/h"`, `"knots"`, `"mph"`, or tenths such as `"0.1 m/s"`.
    - `timezone`: the site's zone. Stamps that state none are read in it, others converted to it.
    - `dayfirst`: whether 01/02/2024 is 1 February.
    - `step`: a coarser step to average to, as `"1h"` or in seconds.

    `attrs["windchain_warnings"]` tells what was dropped or flagged; results made from the Series
    repeat it.
    """
    options = ReadOptions(
        column=column, where=where, unit=unit, timezone=timezone, dayfirst=dayfirst, step=step
    )
    reading = read_record(source, options)
    speeds = reading.record.to_series().mask(reading.flags.flagged)
    speeds.attrs[WARNINGS_ATTRIBUTE] = reading.summary.warnings
    if gap := reading.record.trailing_gap:
        speeds.attrs[TRAILING_GAP_ATTRIBUTE] = (speeds.index[-1].isoformat(), gap)
    return speeds


def read_record(
    source: Source,
    options: ReadOptions | None = None,
    limits: ReadLimits = DEFAULT_LIMITS,
    name: str | None = None,
) -> Reading:
    """The one record that `options` choose in a file, which messages call `name`."""
    with naming(source, name):
        reader = _Reader(source, options or ReadOptions(), limits, many=False)
        if len(reader.tracks) > 1:
            choices = [reader.rows.condition(track) for track in reader.tracks]
            raise ChoiceError(
                f"The file holds {len(choices):,} series, such as of several turbines. Choose one "
                f"with `where`: {listed(choices)}.",
                "where",
                choices,
            )
        return reader.reading(reader.columns[0], reader.tracks[0])


def read_records(
    source: Source,
    options: ReadOptions | None = None,
    limits: ReadLimits = DEFAULT_LIMITS,
    name: str | None = None,
) -> dict[str, Reading]:
    """Each turbine of a wide or long file, by name. One without values is left out, and said so."""
    with naming(source, name):
        reader = _Reader(source, options or ReadOptions(), limits, many=True)
        if len(reader.tracks) > 1:
            column = selection.only(reader.columns)
            names = [" ".join(track.keys.values()) for track in reader.tracks]
            series = [(column, track) for track in reader.tracks]
        else:
            names = _short_names([column.name for column in reader.columns])
            series = [(column, reader.tracks[0]) for column in reader.columns]
        readings, empty, steps = {}, [], 0
        for label, (column, track) in zip(names, series, strict=True):
            try:
                readings[label] = reader.reading(column, track)
            except _NoValuesError:
                empty.append(label)
                continue
            except InputError as error:
                error.args = (f"{clipped(label)}: {error}",)
                raise
            steps += len(readings[label].record)
            if 8 * steps > limits.unpacked_bytes:
                raise LimitError(
                    f"The file holds series that together are over the limit of "
                    f"{limits.unpacked_bytes // 8:,} steps. Read them one at a time.",
                    "file",
                )
        if not readings:
            raise InputError("The file has no wind speed to read: every value is missing.", "file")
        note = (f"Left out {listed(empty)}, where every value is missing.",) if empty else ()
        return {
            label: replace(r, summary=replace(r.summary, warnings=r.summary.warnings + note))
            for label, r in readings.items()
        }


class _NoValuesError(InputError):
    """Every value of a series is missing."""


class _Reader:
    """A file, opened as far as the columns and tracks that its options leave."""

    def __init__(self, source: Source, options: ReadOptions, limits: ReadLimits, many: bool):
        self.limits, self.log = limits, Log()
        self.unit = checked_unit(options.unit) if options.unit else None
        self.timezone = checked_zone(str(options.timezone)) if options.timezone else None
        self.step, self.site_step = _step_seconds(options.step), options.site_step_seconds
        self.asked = options.column not in (None, "")
        self.where = conditions(options.where)
        wanted = dict(self.where)
        self.table = wind_table(chosen_parts(parts_of(source, limits), wanted), limits, self.log)
        time, by_column = time_columns(self.table), where_columns(self.table, wanted)
        described = selection.described(self.table, {*time.values(), *by_column})
        numeric = [c for c in described if self.table.kinds[c.indices[0]] == "number"]
        self.among_others = any(
            c.role == "other" and self.table.headers[c.indices[0]] for c in numeric
        )
        if self.asked:
            self.columns = [selection.named(self.table, described, str(options.column))]
        else:
            found = selection.candidates(described)
            self.columns = found if many else [selection.only(found)]
            others = [c.name for c in described if c.role == "other" and c not in found]
            if many and found[0].role == "unknown" and len(found) > 1 and others:
                self.log.warnings.append(f"By their names, {listed(others)} are not wind speeds.")
        self.rows = Rows(self.table, time, self.columns, by_column, options, self.log)
        self.tracks = self.rows.tracks(limits)
        if self.columns[0].role == "unknown" and len(self.tracks) > 1:
            roles = [self.rows.described(self.columns[0], track).role for track in self.tracks]
            winds = [t for t, role in zip(self.tracks, roles, strict=True) if role == "mean"]
            self.tracks = winds or self.tracks

    def reading(self, column: Column, track: Track) -> Reading:
        log, clock, rows = deepcopy(self.log), self.rows.clock, track.rows
        column = self.rows.described(column, track)
        self._warn_of_name(column, log)
        speeds, unit = read_speeds(
            self.table, self.rows.cells.take(rows, column.needed), column, self.unit, log
        )
        missing = int(np.isnan(speeds).sum())
        if missing == len(speeds):
            raise _NoValuesError(
                f"The file has no wind speed in {clipped(column.name)}: every value is missing. "
                "Choose another with `column`.",
                "column",
            )
        log.dropped.missing = missing - (log.dropped.unreadable - self.log.dropped.unreadable)
        steps = np.diff(clock.readings[rows])
        if (steps < 0).sum() > (steps > 0).sum():
            rows, speeds = rows[::-1], speeds[::-1]
            log.assumptions.append("The rows run from newest to oldest.")
        stamps = clock.stamps(rows, self.timezone, log)
        grid = to_grid(stamps, speeds, self.limits, log, self.step, self.site_step)
        height_m = column.height_m or self.table.profile.height_m
        if height_m and not column.height_m:
            log.assumptions.append(f"The height was taken as {height_m:g} m, the standard one.")
        record = Record.on(grid, log.warnings)
        flags = find_flags(record)
        where = [*map("=".join, self.where.items()), self.rows.condition(track)]
        summary = replace(
            summarize(record, flags),
            column=column.name,
            unit=unit.name,
            format=self.table.profile.name,
            where="&".join(filter(None, where)) or None,
            height_m=height_m,
            dropped=log.dropped,
            assumptions=tuple(log.assumptions),
        )
        if clock.stated_zone and not self.timezone:  # as the file writes them
            first, last = (stamp.replace(tzinfo=None) for stamp in (summary.first, summary.last))
            summary = replace(summary, first=first, last=last)
        return Reading(record, height_m, summary, flags)

    def _warn_of_name(self, column: Column, log: Log) -> None:
        """Say so if the column's name does not call it a mean wind speed."""
        name = clipped(column.name)
        if column.role in ("statistic", "other") and not (self.asked or self.where):
            raise InputError(
                f"The file has no mean wind speed: its rows describe {name} as something else. "
                "To read it all the same, name it with `column`.",
                "column",
            )
        if column.role == "statistic":
            log.warnings.append(
                f"{name} seems to hold gusts, maxima, minima or deviations, not mean speeds. "
                "Those are unsuitable for fitting, and misstate the energy."
            )
        elif column.role == "component":
            log.warnings.append(
                f"By its name, {name} is one component of the wind, which understates the speed. "
                "If so, export both u and v."
            )
        elif column.role == "other":
            log.warnings.append(f"By its name, {name} is not a wind speed. It was read as asked.")
        elif column.role == "unknown" and not self.asked:
            # Among other quantities, a name like PM10 or T2 is no turbine's.
            label = selection.is_label(column.name) and not self.among_others
            notes = log.assumptions if label or selection.is_plain(column.name) else log.warnings
            notes.append(f"No column is named as a wind speed; {name} was taken to be one.")


def _step_seconds(step: str | int | None) -> int | None:
    if step is None or step == "":
        return None
    seconds = int(step) if isinstance(step, str) and re.fullmatch("[0-9]{1,9}", step) else step
    try:
        return to_steps(seconds, 1, "step")
    except InputError:
        raise InputError(
            f"step {clipped(step)!r} is no length of time. Give whole seconds, or such as 10min "
            "or 1h.",
            "step",
        ) from None


def _shared(lists: list[list[str]]) -> int:
    """How many items all the lists begin with."""
    return len(list(takewhile(lambda items: len(set(items)) == 1, zip(*lists, strict=False))))


def _short_names(names: list[str]) -> list[str]:
    """Headers without the words that they all share: `T01` for `T01 Wind speed (m/s)`."""
    pieces = [re.split(r"(?<=[ _.:/|])|(?=[ _.:/|])", name) for name in names]
    start, end = _shared(pieces), _shared([p[::-1] for p in pieces])
    short = ["".join(p[start : len(p) - end]).strip(" _.:/|") for p in pieces]
    telling = all(re.search(r"[^\W\d]", name) for name in short)
    return short if telling and len(set(short)) == len(names) else names
