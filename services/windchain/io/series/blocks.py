"""Convert a series' rows, in any layout, to arrays over time and trajectory with CF names."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from windchain.io.series.header import DIRECTION, POWER, SPEED, SeriesHeader, power_column

_VARIABLES = {
    SPEED: "wind_speed",
    DIRECTION: "wind_from_direction",
    "temperature_c": "air_temperature",
    "humidity_percent": "relative_humidity",
    "wave_height_m": "wave_height",
    "price": "price",
    POWER: "power",
    "export_kw": "export",
}

Values = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Block:
    """Some steps of some trajectories. A study's `values` may have its members as a third axis.

    `first` is the stamp of the series' step 0, or None if it has no calendar.
    """

    steps: slice
    trajectories: slice
    values: dict[str, Values]
    first: pd.Timestamp | None


def blocks_of(header: SeriesHeader, tables: Iterable[pa.Table]) -> Iterator[Block]:
    """Yield a block for each table, in order. A table holds whole trajectories, or part of one."""
    done, first = 0, None
    for table in tables:
        if done == 0 and pa.types.is_timestamp(table.schema.types[0]):
            first = table.column(0).slice(0, 1).to_pandas().iloc[0]
        trajectory, step = divmod(done, header.steps)
        length = min(table.num_rows, header.steps)
        if header.is_wide(table.column_names):
            count = header.trajectories
            values = {"wind_speed": _side_by_side(table, table.column_names[1:])}
        else:
            count = table.num_rows // length
            values = {
                name: column.reshape(count, length, *column.shape[1:]).swapaxes(0, 1)
                for name, column in _columns(header, table).items()
            }
        done += table.num_rows
        yield Block(
            slice(step, step + length), slice(trajectory, trajectory + count), values, first
        )


def _columns(header: SeriesHeader, table: pa.Table) -> dict[str, Values]:
    if not header.of_study:
        present = [name for name in _VARIABLES if name in table.column_names]
        return {_VARIABLES[name]: _side_by_side(table, [name])[:, 0] for name in present}
    members = [place.name for place in header.places]
    columns = {"wind_speed": _side_by_side(table, members)}
    if table.num_columns > len(members) + 2:
        columns["member_power"] = _side_by_side(table, [power_column(name) for name in members])
        columns["power"] = _side_by_side(table, [POWER])[:, 0]
    return columns


def _side_by_side(table: pa.Table, names: Sequence[str]) -> Values:
    return np.stack([table.column(name).to_numpy() for name in names], axis=1, dtype=np.float32)
