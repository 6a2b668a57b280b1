"""Split a table's time-stamped rows into one group for each turbine, station or height."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.errors import InputError, LimitError
from windchain._core.wording import clipped, counted, listed
from windchain.io.columns import groups
from windchain.io.columns.selection import FileColumn
from windchain.io.columns.sensors import Sensor
from windchain.io.columns.units import METRES_PER_SECOND, units_in
from windchain.io.columns.vocabulary import (
    height_in,
    names_a_group,
    names_a_height,
    names_a_place,
    names_a_unit,
    role_of,
    words,
)
from windchain.io.options import ReadOptions
from windchain.io.table import Cells, FileTable
from windchain.io.text.cells import numbers
from windchain.io.time.clocks import Clock
from windchain.io.time.stamps import read_clock
from windchain.records.grid import Log, severity_by_share
from windchain.records.limits import ReadLimits


@dataclass(frozen=True)
class RowGroup:
    """The rows of one series. `keys` holds their values in the columns that identify it."""

    rows: IntArray
    keys: dict[int, str]


class Rows:
    """The loaded cells of a table, in the rows that match `where` and have a time stamp."""

    def __init__(
        self,
        table: FileTable,
        time: dict[str, int],
        columns: list[FileColumn],
        also: list[int],
        wanted: dict[int, str],
        options: ReadOptions,
        log: Log,
    ) -> None:
        self.table, self.wanted, self._log = table, wanted, log
        self._speeds = [at for column in columns for at in column.indices]
        free = [at for at in range(len(table.names)) if at not in {*self._speeds, *time.values()}]
        self._labels = [at for at in free if names_a_group(table.names[at])]
        self._units = [at for at in free if names_a_unit(table.names[at])]
        needed = [at for column in columns for at in column.needed]
        self._loaded = sorted({*time.values(), *needed, *wanted, *self._labels, *self._units})
        self._free, self._also = free, also
        cells = table.load(self._loaded, also)
        log.notices += cells.notices
        log.dropped.unreadable += cells.broken
        self._kept = groups.matching(table, cells, wanted)
        cells = cells.only(self._kept)
        if len(cells.lines) == 0:
            raise InputError("The file has no rows of data.", "file")
        clock = read_clock(table, cells, time, options, log)
        stamped = ~np.isnan(clock.readings)
        if not stamped.all():
            _refuse_other_units(cells.only(~stamped), columns)
            self._report_unstamped(cells, stamped, list(time.values()), log)
            offsets = None if clock.offsets is None else clock.offsets[stamped]
            clock = replace(clock, readings=clock.readings[stamped], offsets=offsets)
            self._kept[self._kept] = stamped
        self.cells: Cells = cells.only(stamped)
        self.clock: Clock = clock

    def _report_unstamped(
        self, cells: Cells, stamped: BoolArray, time: list[int], log: Log
    ) -> None:
        """Report rows without a stamp, except those without a speed, such as a footer."""
        others = cells.only(~stamped)
        lost = np.any([~np.isnan(numbers(others.columns[at])[0]) for at in self._speeds], axis=0)
        count = int(lost.sum())
        found = (
            f"{counted(count or len(lost), 'row')} whose time stamp cannot be read; the first is "
            f"{others.quoted(int(lost.argmax()), time)}."
        )
        if count > max(5, len(stamped) / 10) or not stamped.any():
            raise InputError(f"The file has {found} Write stamps like 2024-01-31 23:50.", "file")
        if count:
            log.dropped.unreadable += count
            severity = severity_by_share(count, len(stamped))
            log.add("rows_without_stamp", severity, f"Dropped {found}")

    def row_groups(self, limits: ReadLimits) -> list[RowGroup]:
        """Return one group for each turbine, station, height or signal, sorted by name."""
        keys, codes = self._keys()
        if not keys:
            return [RowGroup(np.arange(len(codes)), {})]
        if codes.max() >= limits.columns:
            raise LimitError(
                f"The file holds {codes.max() + 1:,} series, over the limit of {limits.columns:,}. "
                "Choose one with `where`.",
                "where",
            )
        by_code = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        row_groups = [
            RowGroup(rows, {at: self.cells.columns[at][int(rows[0])].as_py() for at in keys})
            for rows in by_code
        ]
        return sorted(row_groups, key=lambda row_group: list(row_group.keys.values()))

    def release_file(self) -> FileTable:
        """Keep only the loaded cells in the table, so that the file's text can be freed."""
        cells = self.cells
        self.table = replace(self.table, load=lambda wanted, also=(): cells)
        return self.table

    def _keys(self) -> tuple[list[int], IntArray]:
        """Return the columns that identify the series, and the series number of each row."""
        keys: list[int] = []
        codes = np.zeros(len(self.cells.lines), dtype=np.int64)
        for at in self._labels:
            # A numeric column named level or signal may be a measurement. It is tested below.
            if self.table.kinds[at] != "text" and not names_a_place(self.table.names[at]):
                continue
            finer = groups.combined(codes, groups.codes_of(self.cells.columns[at]))
            if codes.max() < finer.max() < len(codes) / 2 and self._separates_series(
                at, codes, finer
            ):
                keys, codes = [*keys, at], finer
        instants = self.clock.instants()
        steps = np.diff(instants)
        if not ((steps > 0).all() or (steps < 0).all()):
            for at in self._unnamed_keys(instants, codes):
                keys.append(at)
                codes = groups.combined(codes, groups.codes_of(self.cells.columns[at]))
        return keys, codes

    def _separates_series(self, at: int, codes: IntArray, finer: IntArray) -> bool:
        """Whether a label separates series, and does not just name the source of each row."""
        instants = self.clock.instants()
        order = np.lexsort((instants, codes))
        steps = np.diff(instants[order])
        if not names_a_place(self.table.names[at]) or not len(steps):
            return True
        usual = np.median(steps)
        if usual <= 0 or np.mean(steps == 0) > 0.02 or np.mean(steps == usual) < 0.8:
            return True
        if words(self.table.names[at]).endswith("s"):  # a list, such as of stations
            return False
        labels, turn = finer[order], int(finer.max()) + 1
        changes = np.count_nonzero(np.diff(labels))
        in_turns = np.mean(labels[turn:] == labels[:-turn]) > 0.9 and changes > len(labels) / 2
        if in_turns or changes < 3 * turn:
            return True
        self._log.add(
            "sources_read_as_one",
            "warning",
            f"{clipped(self.table.names[at])} changes {counted(int(changes), 'time')}, but no "
            "stamp repeats, so the rows were read as one series.",
            "To keep only one of its values, choose it with `where`.",
            "where",
        )
        return False

    def _unnamed_keys(self, instants: FloatArray, codes: IntArray) -> list[int]:
        values = numbers(self.cells.columns[self._speeds[0]])[0]
        known = ~np.isnan(values)
        if not known.any():
            return []
        moments = groups.combined(pd.factorize(instants[known])[0], codes[known])
        tried = groups.possible_keys(self.table, set(range(len(self.table.names))) - {*self._free})
        if not tried or groups.conflicts(moments, values[known]) <= known.sum() / 50:
            return []
        more = self.table.load(sorted({*self._loaded, *tried}), self._also)
        if len(more.lines) != len(self._kept):
            return []
        self.cells = more.only(self._kept)
        coded = {at: groups.codes_of(self.cells.columns[at])[known] for at in tried}
        return groups.separating(coded, moments, values[known])

    def described(self, column: FileColumn, row_group: RowGroup) -> FileColumn:
        """Add to a column the signal, height and unit that the group's own cells state."""
        unit, height, role = column.unit, column.height_m, column.role
        for at, value in self._constants(row_group):
            name = self.table.names[at]
            if names_a_height(name):
                height = height or height_in(f"{value.rstrip(' m')} m")
            elif at in self._units:
                unit = unit or next(iter(units_in(value)), None)
            elif (
                column.role == "unknown"
                and not names_a_place(name)
                and (
                    self.table.kinds[at] == "text"
                    and self.table.headers[at] not in ("file", "sheet")
                )
            ):
                role = role_of(value) if role == "unknown" else role
                unit, height = unit or next(iter(units_in(value)), None), height or height_in(value)
        return replace(column, role=role, unit=unit, height_m=height)

    def sensors(self, sensors: list[Sensor], row_group: RowGroup, levelled: bool) -> list[Sensor]:
        """Describe the sensors for one group. If `levelled`, add its height to their names."""
        found = [replace(s, column=self.described(s.column, row_group)) for s in sensors]
        if not levelled:
            return found
        level = f" {next(iter(row_group.keys.values())).rstrip(' m')}m"
        return [
            replace(
                s,
                column=replace(s.column, name=s.column.name + level),
                speed=s.speed and s.speed + level,
            )
            for s in found
        ]

    def are_heights(self, row_groups: list[RowGroup]) -> bool:
        """Whether the groups differ only in their height, as a lidar's may."""
        keys = list(row_groups[0].keys)
        return len(keys) == 1 and names_a_height(self.table.names[keys[0]])

    def rough_count(self, column: FileColumn, row_group: RowGroup) -> float:
        """Estimate from a sample how many speeds in a group come from a working sensor."""
        every = len(row_group.rows) // 5000 + 1
        values = numbers(self.cells.columns[column.indices[0]].take(row_group.rows[::every]))[0]
        return float(every * np.count_nonzero(np.abs(np.diff(values)) > 0))

    def _constants(self, row_group: RowGroup) -> Iterator[tuple[int, str]]:
        for at in {*row_group.keys, *self.wanted, *self._labels, *self._units}:
            values = [
                v
                for v in pc.unique(self.cells.columns[at].take(row_group.rows))[:20].to_pylist()
                if v
            ]
            if len(values) == 1:
                yield at, values[0]
            elif at in self._units and len({u for v in values for u in units_in(v)}) > 1:
                raise InputError(
                    f"The file mixes units in its column {clipped(self.table.names[at])} "
                    f"({listed(values)}). Choose one with `where`.",
                    "where",
                )

    def condition(self, row_group: RowGroup) -> str:
        """Return the `where` option that chooses a group."""
        return "&".join(f"{self.table.names[at]}={value}" for at, value in row_group.keys.items())


def _refuse_other_units(unstamped: Cells, columns: list[FileColumn]) -> None:
    """Refuse a repeated header that states another unit, as happens when files are joined."""
    for column in columns:
        cells = unstamped.columns[column.indices[0]]
        for cell in pc.unique(cells)[:200].to_pylist():
            units, first = units_in(cell), column.unit or METRES_PER_SECOND
            if units and first not in units and not cell[0].isdigit():
                raise InputError(
                    f"The file changes the unit of {clipped(column.name)} from {first.name} to "
                    f"{units[0].name} on {unstamped.place(pc.index(cells, cell).as_py())}. Split "
                    "it there, and add the parts to one site.",
                    "file",
                )
