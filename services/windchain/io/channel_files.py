"""Write a dataset's channels as CSV."""

import io

import numpy as np
import pyarrow as pa
from pyarrow import csv

from windchain.io.text_cells import text_cell
from windchain.records.dataset import Dataset
from windchain.records.grid import milliseconds
from windchain.records.summary import channel_unit
from windchain.records.zones import offset_name


def channels_csv(dataset: Dataset, header: bool = True, as_measured: bool = False) -> bytes:
    """Write a row for each step. Excluded values are empty, unless all is wanted `as_measured`."""
    stamps = dataset._grid.stamps()
    clock = stamps.tz_localize(None)
    times = np.datetime_as_string(clock.to_numpy(), "s")
    if stamps.tz is not None:
        offsets, which = np.unique(milliseconds(clock) - milliseconds(stamps), return_inverse=True)
        names = [offset_name(offset / 1000).removeprefix("UTC") or "Z" for offset in offsets]
        times = np.strings.add(times, np.array(names, dtype=str)[which])
    columns = {"timestamp": pa.array(times, pa.string())}
    for one in dataset.channels:
        values = pa.array(one.values if as_measured else one.kept, from_pandas=True)
        columns[str(text_cell(f"{one.name} [{channel_unit(one)}]"))] = values
    table, sink = pa.table(columns), io.BytesIO()
    if header:
        csv.write_csv(table.slice(0, 0), sink)
    csv.write_csv(table, sink, csv.WriteOptions(include_header=False, quoting_style="none"))
    return sink.getvalue()
