"""Read a table's sensors, and put them on one time grid as the channels of a dataset."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.errors import InputError, LimitError
from windchain._core.wording import clipped, counted
from windchain.io.columns.air import read_air
from windchain.io.columns.directions import from_components, read_directions
from windchain.io.columns.flags import flagged_rows
from windchain.io.columns.sensors import Sensor
from windchain.io.columns.speeds import read_speeds, speed_parts
from windchain.io.columns.units import SpeedUnit
from windchain.io.columns.waves import read_waves
from windchain.io.prices.in_wind_files import read_price_channel
from windchain.io.table import Cells, FileTable
from windchain.records.dataset import Channel, Dataset
from windchain.records.grid import ABSURD_MS, Grid, Log, severity_by_share
from windchain.records.limits import ReadLimits
from windchain.records.placement import Placement


@dataclass(frozen=True)
class SensorValues:
    """A sensor's value in each row, the file's unit, and the rows to leave out by cause."""

    sensor: Sensor
    values: FloatArray
    unit: str
    excluded: dict[str, BoolArray] = field(default_factory=dict)

    @property
    def kept(self) -> FloatArray:
        """The values, with NaN in the excluded rows."""
        if not self.excluded:
            return self.values
        return np.where(np.any(list(self.excluded.values()), axis=0), np.nan, self.values)


@dataclass(frozen=True)
class GroupCells:
    """The cells of one series, oldest first. `listed` finds a sensor's excluded rows."""

    table: FileTable
    cells: Cells
    stamps: pd.DatetimeIndex
    listed: Callable[[Sensor], dict[str, BoolArray]]


def measure(
    row_group: GroupCells,
    sensor: Sensor,
    unit: SpeedUnit | None,
    wind: SensorValues | None,
    log: Log,
) -> SensorValues:
    """Read one sensor's rows. For a vane, `wind` is the speed that identifies calms."""
    table, cells, column = row_group.table, row_group.cells, sensor.column
    if sensor.quantity == "speed":
        values, found = read_speeds(table, cells, column, unit, log)
        name = found.name
    elif sensor.quantity in ("speed_sd", "speed_max"):
        (values,), stated = speed_parts(table, cells, column, unit, log)
        name = stated.name if stated else "m/s"
    elif len(column.indices) == 2:
        values, name = from_components(*speed_parts(table, cells, column, unit, Log())[0]), "°"
    else:
        text = cells.columns[column.indices[0]]
        if column.cell_mark:
            text = pc.struct_field(pc.extract_regex(text, column.cell_mark), 0).fill_null("")
        if sensor.quantity == "direction":
            speeds = np.full(len(text), np.nan) if wind is None else wind.values
            values, name = read_directions(text, column, speeds, log)
        elif sensor.quantity == "wave_height":
            values, name = read_waves(text, column, log)
        elif sensor.quantity == "price":
            values, name = read_price_channel(text, column, log)
        else:
            values, name = read_air(text, column, sensor.quantity, log)
    known = ~np.isnan(values)
    excluded = {cause: rows & known for cause, rows in row_group.listed(sensor).items()}
    excluded = {cause: rows for cause, rows in excluded.items() if rows.any()}
    for at in column.flags:
        flag = clipped(table.names[at])
        rows = flagged_rows(cells.columns[at], flag, log) & known
        if count := int(rows.sum()):
            excluded[f"flagged in {flag}"] = rows
            message = (
                f"Left out {counted(count, 'value')} of {clipped(sensor.name)} that {flag} marks "
                f"as bad; the first is {cells.quoted(int(rows.argmax()), [at])}."
            )
            if sensor.speed:
                log.assumptions.append(message)
            else:
                log.add("flagged_in_file", severity_by_share(count, int(known.sum())), message)
    return SensorValues(sensor, values, name, excluded)


def on_grid(
    grid: Grid,
    main: SensorValues | None,
    row_groups: Sequence[tuple[pd.DatetimeIndex, list[SensorValues]]],
    averaged: bool,
    limits: ReadLimits,
) -> Dataset:
    """Build a dataset from groups of stamped rows. `grid` already holds the `main` speed.

    The lists are emptied as they are used, so that a large file is not held twice in memory.
    """
    placements = [Placement.on(grid, stamps, averaged) for stamps, _ in row_groups]
    spans = [
        placement.span(~np.isnan(measured.values), grid, limits)
        for placement, (_, row_group) in zip(placements, row_groups, strict=True)
        for measured in row_group
        if measured.sensor.quantity == "speed" or main is None
    ]
    span = range(min(s.start for s in spans), max(s.stop for s in spans))
    if 8 * len(span) * sum(len(row_group) for _, row_group in row_groups) > limits.unpacked_bytes:
        raise LimitError(
            f"The file has channels that together are over the limit of "
            f"{limits.unpacked_bytes // 8:,} values. Leave out the columns that you do not need, "
            "or average with `step`.",
            "file",
        )
    channels = []
    for placement, (_, row_group) in zip(placements, row_groups, strict=True):
        means = {m.sensor.name: m.values for m in row_group if m.sensor.quantity == "speed"}
        while row_group:
            measured = row_group.pop(0)
            mean = means.get(measured.sensor.speed or "")
            kept = np.full(len(span), np.nan) if measured is main else None
            if kept is not None:
                kept[-span.start :][: len(grid.values)] = grid.values
            channels.append(_channel(measured, placement, span, mean, kept))
    return Dataset(
        channels=tuple(channels),
        first=(grid.first + pd.Timedelta(seconds=span.start * grid.step_seconds)).to_pydatetime(),
        step_seconds=grid.step_seconds,
        timezone=grid.timezone,
        trailing_gap=max(grid.trailing_gap + len(grid.values) - span.stop, 0),
    )


def _channel(
    measured: SensorValues,
    placement: Placement,
    span: range,
    means: FloatArray | None,
    kept: FloatArray | None,
) -> Channel:
    sensor = measured.sensor

    def placed(by_row: FloatArray) -> FloatArray:
        if sensor.quantity == "direction":
            return placement.directions(by_row, span)
        if sensor.quantity.startswith("speed"):
            by_row = np.where((by_row < 0) | (by_row > ABSURD_MS), np.nan, by_row)
        if sensor.quantity == "speed_sd":
            return placement.deviations(by_row, means, span)
        return (placement.maxima if sensor.quantity == "speed_max" else placement.values)(
            by_row, span
        )

    values, excluded = placed(measured.kept) if kept is None else kept, {}
    if measured.excluded:
        whole = placed(measured.values)
        lost = np.isnan(values) & ~np.isnan(whole)
        values = np.where(lost, whole, values)
        for cause, rows in measured.excluded.items():
            excluded[cause] = lost & (placement.values(rows.astype(np.float64), span) > 0)
    return Channel(
        name=sensor.name,
        quantity=sensor.quantity,
        values=values,
        unit=measured.unit,
        height_m=sensor.column.height_m,
        boom=sensor.boom,
        boom_deg=sensor.boom_deg,
        speed=sensor.speed,
        excluded=excluded,
    )


def measure_others(
    row_group: GroupCells,
    sensors: Sequence[Sensor],
    main: SensorValues,
    units: tuple[SpeedUnit | None, SpeedUnit],
    needed: str | None,
    log: Log,
) -> list[SensorValues]:
    """Read the sensors other than the main speed. Skip an unreadable one, unless `needed`.

    `units` holds the unit that the user gave and the unit that the main speed was read in.
    """
    found = {main.sensor.name: main} if any(s.name == main.sensor.name for s in sensors) else {}
    wind = found.get(main.sensor.name)
    for sensor in sorted(sensors, key=lambda sensor: sensor.quantity != "speed"):
        if sensor.name in found:
            continue
        column = sensor.column
        unit = units[0] if column.unit in (None, main.sensor.column.unit) else None
        if sensor.quantity != "speed" and not column.unit:
            sensor = replace(sensor, column=replace(column, unit=units[1]))
        try:
            measured = measure(row_group, sensor, unit, wind, log)
        except InputError as error:
            if sensor.name == needed:
                raise
            cause = str(error).partition(". ")[0].rstrip(".")  # without the error's advice
            message = f"Left out {clipped(sensor.name)}. {cause}."
            if sensor.quantity in ("speed", "direction"):
                log.add("channel_left_out", "warning", message)
            else:
                log.assumptions.append(message)
        else:
            if not np.isnan(measured.values).all():
                found[sensor.name] = measured
                wind = wind or measured
    return [found[sensor.name] for sensor in sensors if sensor.name in found]
