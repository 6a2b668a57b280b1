"""Parse a file, select its columns and rows, and read each series in it."""

import re
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from windchain._core.arrays import BoolArray
from windchain._core.durations import to_steps
from windchain._core.errors import InputError, LimitError
from windchain._core.wording import clipped, listed
from windchain.io.channels import GroupCells, SensorValues, measure, measure_others, on_grid
from windchain.io.columns import selection
from windchain.io.columns.directions import are_angles
from windchain.io.columns.groups import conditions, where_columns
from windchain.io.columns.owners import SensorOwners
from windchain.io.columns.row_series import RowGroup, Rows
from windchain.io.columns.selection import FileColumn
from windchain.io.columns.sensors import Sensor, at_height, named_vane, sensors_of
from windchain.io.columns.units import checked_unit
from windchain.io.containers.archives import Part, Source, parts_of
from windchain.io.exclusions import Exclusions
from windchain.io.opening import chosen_parts, wind_table
from windchain.io.options import ChoiceError, NotARecordError, PricesNotWindError, ReadOptions
from windchain.io.other_files import recognize_other_file
from windchain.io.plausibility import implausible
from windchain.io.prices.in_wind_files import refuse_price_text, refuse_price_unit, refuse_prices
from windchain.io.side_files import with_side_files
from windchain.io.stated.facts import SeriesFacts, StatedFacts
from windchain.io.stated.logger_clock import with_offsets
from windchain.io.time.time_columns import time_columns
from windchain.io.wave_files import with_waves
from windchain.records.dataset import Dataset
from windchain.records.grid import Log, milliseconds, to_grid
from windchain.records.limits import ReadLimits
from windchain.records.quality import Flags, find_flags
from windchain.records.record import Record
from windchain.records.steps import HOUR
from windchain.records.summary import DataSummary, summarize, summarize_channels
from windchain.records.zones import checked_zone

_Adjust = Callable[[SensorValues], SensorValues]


@dataclass(frozen=True)
class Reading:
    """A file's data. `record` and `summary` describe the chosen speed, or else the highest."""

    record: Record
    height_m: float | None
    summary: DataSummary
    flags: Flags
    dataset: Dataset


class NoValuesError(InputError):
    """Every value of a series is missing."""


class Reader:
    """Selects the speed `columns` and the `row_groups` of a file that match the options.

    If `whole` is true, the other channels are read too. Otherwise several speeds are an error.
    """

    def __init__(self, source: Source, options: ReadOptions, limits: ReadLimits, whole: bool):
        self.limits, self.log, self.whole = limits, Log(), whole
        refuse_price_unit(options.unit)
        self.unit = checked_unit(options.unit) if options.unit else None
        self.timezone = checked_zone(str(options.timezone)) if options.timezone else None
        self.step, self.site_step = step_seconds(options.step), options.site_step_seconds
        self.waves, self._wave_options = options.waves, _for_waves(options)
        self.asked = options.column not in (None, "")
        parts = parts_of(source, limits)
        try:
            self._open(parts, options)
        except InputError as error:
            if isinstance(error, NotARecordError):
                refuse_price_text(parts[0])
            if isinstance(error, LimitError | PricesNotWindError) or not (
                kind := recognize_other_file(parts[0].content)
            ):
                raise
            message = f"The file looks like {kind[0]}, not a wind time series. {kind[1]}"
            raise InputError(message, "file") from None

    def _open(self, parts: list[Part], options: ReadOptions) -> None:
        self.where, limits = conditions(options.where), self.limits
        wanted = dict(self.where)
        table = wind_table(chosen_parts(parts, wanted), wanted, limits, self.log)
        if table.point:
            self.where = {
                k: v for k, v in self.where.items() if k not in wanted
            } | table.point.where
            self.log.notices += table.point.notices
            wanted = {}
        annotated = with_side_files(table, options, limits, self.log)
        self.table = annotated.table
        time, by_column = time_columns(self.table), where_columns(self.table, wanted)
        described = selection.described(self.table, {*time.values(), *by_column})
        refuse_prices(self.table, described, options.column)
        numeric = [c for c in described if self.table.kinds[c.indices[0]] == "number"]
        self.among_others = any(
            c.role == "other" and self.table.headers[c.indices[0]] for c in numeric
        )
        vane = named_vane(self.table, described, options.direction) if options.direction else None
        self.vane = vane.name if vane else None
        own_column = vane and vane.name == vane.column.name and vane.name
        self.speeds = self._choose([c for c in described if c.name != own_column], options.column)
        self.sensors = [
            replace(s, boom_deg=annotated.bearings.get(s.name, s.boom_deg))
            for s in sensors_of(self.table, described if self.whole else [], self.speeds, vane)
        ]
        self.facts = StatedFacts(annotated, described, self.sensors)
        also = [at for sensor in self.sensors for at in sensor.column.needed] + self.facts.needed
        self.rows = Rows(self.table, time, self.columns, also, by_column, options, self.log)
        self.rows.clock = with_offsets(self.rows.clock, annotated.clocks, self.log)
        self.row_groups, self.table = self.rows.row_groups(limits), self.rows.release_file()
        if self.columns[0].role == "unknown" and len(self.row_groups) > 1:
            roles = [
                self.rows.described(self.columns[0], row_group).role
                for row_group in self.row_groups
            ]
            winds = [t for t, role in zip(self.row_groups, roles, strict=True) if role == "mean"]
            self.row_groups = winds or self.row_groups
        labels = [value for row_group in self.row_groups for value in row_group.keys.values()]
        names = {*self.table.names, *labels, *self.where.values()}
        self.exclusions = Exclusions(annotated.periods, names, self.log)

    def _choose(self, described: list[FileColumn], asked: str | None) -> list[FileColumn]:
        """Set the speed `columns` that match the options, and return all the speeds to read."""
        if not self.asked:
            found = selection.candidates(described)
            self.columns = found if self.whole else [selection.only(found)]
            others = [c.name for c in described if c.role == "other" and c not in found]
            if found[0].role == "unknown" and len(found) > 1 and others:
                message = f"Judging by their names, {listed(others)} are not wind speeds."
                self.log.add("other_columns_not_speeds", "note", message)
            return found
        self.columns, found = [selection.named(self.table, described, str(asked))], []
        with suppress(ChoiceError):
            found = selection.candidates(described) if self.whole else []
        return [*self.columns, *(c for c in found if c.role == "mean" and c not in self.columns)]

    @cached_property
    def _owners(self) -> SensorOwners:
        return SensorOwners(self.speeds, self.sensors)

    def reading(
        self,
        column: FileColumn,
        row_group: RowGroup,
        levels: tuple[RowGroup, ...] = (),
        alone: bool = False,
    ) -> Reading:
        """Read one main speed and its other channels. `levels` are the rows of other heights.

        If `alone` is true, the speed belongs to one turbine, and only that turbine's sensors are
        kept.
        """
        log, sensors = deepcopy(self.log), self.sensors
        if alone and len(self.speeds) > 1:
            sensors = self._owners.belonging_to(column)
        at = [(sensor.column.name, sensor.quantity) for sensor in sensors].index(
            (column.name, "speed")
        )
        own = self.rows.sensors(sensors, row_group, bool(levels))
        facts = SeriesFacts(self.facts)
        cells, adjust = self._cells(row_group, own, facts, log)
        self._warn_of_name(self._check_daily_maximum(own[at].column, cells.stamps), log)
        if (standard := self.table.profile.height_m) and not own[at].column.height_m:
            log.assumptions.append(f"Assumed the standard measurement height of {standard:g} m.")
            own = [at_height(sensor, standard) for sensor in own]
        main = self._read_main_speed(cells, own[at], adjust, log)
        grid = to_grid(cells.stamps, main.kept, self.limits, log, self.step, self.site_step)
        record = replace(Record.on(grid), height_m=own[at].column.height_m)
        log.notices += implausible(record)

        # If the result does not use the other channels, their notices are only assumptions.
        other_log = Log()
        units = (self.unit, checked_unit(main.unit))
        row_groups = []
        for level in (None, *levels):
            group, vane = cells, self.vane
            if level:
                own, vane = self.rows.sensors(sensors, level, True), None
                group, adjust = self._cells(level, own, facts, Log())
            found = measure_others(group, own, main, units, vane, other_log)
            found = [one if one is main else adjust(one) for one in found]
            row_groups.append((group.stamps, found))
        log.assumptions += other_log.assumptions
        if self.asked and not self.vane:
            of_prices = [one for one in other_log.notices if one.code.startswith("price")]
            log.assumptions += [one.text for one in other_log.notices if one not in of_prices]
            log.notices += of_prices
        else:
            log.notices += other_log.notices
        dataset = on_grid(grid, main, row_groups, bool(self.step), self.limits)
        if self.vane and self.vane not in [channel.name for channel in dataset.channels]:
            raise InputError(
                f"The file has no direction in {clipped(self.vane)}: every value is missing. "
                "Choose another with `direction`.",
                "direction",
            )
        dataset = facts.completed(dataset, cells, self.whole, log)
        if self.waves is not None:
            dataset = with_waves(dataset, self.waves, self._wave_options, self.limits, log)
        speed = main.sensor.name if self.asked and not levels else None
        notices = tuple(log.notices)
        dataset = replace(dataset, speed=speed, direction=self.vane, notices=notices)
        where = [
            *map("=".join, self.where.items()),
            "" if levels else self.rows.condition(row_group),
        ]
        return self._summarized(replace(record, notices=notices), dataset, main, where, log)

    def vanes(self) -> Dataset | None:
        """Read a file that holds only directions, under labels such as turbine names."""
        if self.asked or self.unit or len(self.row_groups) > 1 or self.speeds[0].role != "unknown":
            return None
        log = deepcopy(self.log)
        sensors = [
            replace(s, quantity="direction")
            for s in self.sensors
            if s.quantity == "speed" or s.name == self.vane
        ]
        cells, _ = self._cells(self.row_groups[0], sensors, SeriesFacts(self.facts), log)
        if not all(are_angles(cells.cells.columns[s.column.indices[0]]) for s in sensors):
            return None
        found = [measure(cells, sensor, None, None, log) for sensor in sensors]
        measured = np.any([~np.isnan(vane.values) for vane in found], axis=0)
        grid = to_grid(cells.stamps, np.where(measured, 1.0, np.nan), self.limits, log, self.step)
        dataset = on_grid(grid, None, [(cells.stamps, found)], bool(self.step), self.limits)
        message = "Judging by their values, all the columns are directions, and none is a speed."
        log.add("only_directions", "warning", message)
        return replace(dataset, direction=self.vane, notices=tuple(log.notices))

    def usable_count(self, column: FileColumn, row_group: RowGroup) -> float:
        """Estimate how many speeds of a group come from a working sensor, and are not poor."""
        sample = row_group.rows[:: len(row_group.rows) // 5000 + 1]
        share = self.facts.good_share(column, self.rows.cells.take(sample, self.facts.needed))
        return share * self.rows.rough_count(column, row_group)

    def _cells(
        self, row_group: RowGroup, sensors: list[Sensor], facts: SeriesFacts, log: Log
    ) -> tuple[GroupCells, _Adjust]:
        """Return a group's cells, and a function that applies the stated facts to its values."""
        rows = row_group.rows
        steps = np.diff(self.rows.clock.readings[rows])
        if (steps < 0).sum() > (steps > 0).sum():
            rows = rows[::-1]
            log.assumptions.append("The rows run from newest to oldest.")
        needed = [at for sensor in sensors for at in sensor.column.needed] + self.facts.needed
        cells = self.rows.cells.take(rows, needed)
        stamps = self.rows.clock.stamps(rows, self.timezone, log)
        readings = self.rows.clock.readings[rows]
        labels = {*row_group.keys.values(), *self.where.values()}

        def left_out(sensor: Sensor) -> dict[str, BoolArray]:
            names = {self.table.names[at] for at in sensor.column.indices} | {sensor.speed or ""}
            return self.exclusions.rows(names | labels, readings, stamps)

        group = GroupCells(self.table, cells, stamps, left_out)
        return group, partial(facts.applied, group=group, readings=readings)

    def _check_daily_maximum(self, column: FileColumn, stamps: pd.DatetimeIndex) -> FileColumn:
        """Treat the column as a maximum if its format gives daily maxima under a mean's name."""
        if not self.table.profile.daily_maximum or "mean" in column.name or len(stamps) < 2:
            return column
        if np.median(np.abs(np.diff(milliseconds(stamps)))) < 23 * HOUR:
            return column
        if not self.asked:
            raise ChoiceError(
                f"The file has no mean wind speed: in {self.table.profile.name}'s daily tables, "
                f"{clipped(column.name)} is each day's maximum. Export hourly data, or choose it "
                "anyway with `column`.",
                "column",
                [column.name],
            )
        return replace(column, role="statistic")

    def _read_main_speed(
        self, cells: GroupCells, sensor: Sensor, adjust: _Adjust, log: Log
    ) -> SensorValues:
        column = sensor.column
        if column.bare_height:
            log.assumptions.append(
                f"Read {column.height_m:g} in {clipped(column.name)} as a height in metres."
            )
        main = adjust(measure(cells, sensor, self.unit, None, log))
        missing, lost = (int(np.isnan(values).sum()) for values in (main.values, main.kept))
        if lost == len(main.values):
            cause = "missing" if missing == lost else "missing, flagged or excluded"
            raise NoValuesError(
                f"The file has no wind speed in {clipped(column.name)}: every value is {cause}. "
                "Choose another with `column`.",
                "column",
            )
        log.dropped.missing = missing - (log.dropped.unreadable - self.log.dropped.unreadable)
        log.dropped.excluded = lost - missing
        return main

    def _summarized(
        self, record: Record, dataset: Dataset, main: SensorValues, where: list[str], log: Log
    ) -> Reading:
        flags, height_m = find_flags(record), main.sensor.column.height_m
        summary = replace(
            summarize(record, flags),
            column=main.sensor.name,
            unit=main.unit,
            format=self.table.profile.name,
            where="&".join(filter(None, where)) or None,
            height_m=height_m,
            dropped=log.dropped,
            assumptions=tuple(dict.fromkeys(log.assumptions)),
            channels=summarize_channels(dataset),
        )
        if self.rows.clock.stated_zone and not self.timezone:  # as the file writes them
            first, last = (stamp.replace(tzinfo=None) for stamp in (summary.first, summary.last))
            summary = replace(summary, first=first, last=last)
        return Reading(record, height_m, summary, flags, dataset)

    def _warn_of_name(self, column: FileColumn, log: Log) -> None:
        """Add a notice if the column's name does not indicate a mean wind speed."""
        name = clipped(column.name)
        if column.role in ("statistic", "other") and not (self.asked or self.rows.wanted):
            raise InputError(
                f"The file has no mean wind speed: its rows describe {name} as something else. "
                "To read it anyway, name it with `column`.",
                "column",
            )
        if column.role == "statistic":
            log.add(
                "column_holds_gusts",
                "critical",
                f"{name} seems to hold gusts, maxima, minima or deviations, not mean speeds. These "
                "are unsuitable for fitting, and give a wrong energy.",
                field="column",
            )
        elif column.role == "component":
            log.add(
                "column_holds_component",
                "critical",
                f"Judging by its name, {name} is one component of the wind, which understates the "
                "speed.",
                "If so, export both u and v.",
                "column",
            )
        elif column.role == "other":
            message = f"Judging by its name, {name} is not a wind speed. It was read as asked."
            log.add("column_not_speed", "critical", message, field="column")
        elif column.role == "unknown" and not self.asked:
            # Among other quantities, a name like PM10 or T2 is not a turbine's label.
            label = selection.is_label(column.name) and not self.among_others
            message = f"No column is named as a wind speed; {name} was taken to be one."
            if label or selection.is_plain(column.name):
                log.assumptions.append(message)
            else:
                log.add("speed_column_guessed", "warning", message, field="column")


def _for_waves(options: ReadOptions) -> ReadOptions:
    """Keep only the grid point, since the other options describe the file of the wind."""
    place = {k: v for k, v in conditions(options.where).items() if k in ("latitude", "longitude")}
    return ReadOptions(where=place or None)


def step_seconds(step: str | int | None) -> int | None:
    """Read the option `step`."""
    if step is None or step == "":
        return None
    seconds = int(step) if isinstance(step, str) and re.fullmatch("[0-9]{1,9}", step) else step
    try:
        return to_steps(seconds, 1, "step")
    except InputError:
        raise InputError(
            f"`step` {clipped(step)!r} is not a duration. Give whole seconds, or a duration such "
            "as 10min or 1h.",
            "step",
        ) from None
