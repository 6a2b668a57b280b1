"""Parquet and JSON as tables."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from windchain.errors import InputError
from windchain.series.files.profiles import profile_of
from windchain.series.files.table import Cells, Table
from windchain.series.limits import ReadLimits
from windchain.series.options import NotARecordError
from windchain.series.wording import clipped
from windchain.series.zones import checked_zone

_LONGEST_CELL = 100
_JSON_GROWTH = 16
"""Parsed JSON takes about so many times the memory of its text."""


def parquet_table(content: bytes, limits: ReadLimits) -> Table:
    """The table of a Parquet file. Its cells become text, so that one reader serves all files."""
    with _named_damage():
        facts = pq.read_metadata(pa.BufferReader(content))
        groups = [facts.row_group(n) for n in range(facts.num_row_groups)]
        rows = max(facts.num_rows, sum(group.num_rows for group in groups))
        limits.check_table(rows, facts.num_columns)
        limits.check_bytes(sum(group.total_byte_size for group in groups))
        fields = [f for f in facts.schema.to_arrow_schema() if not pa.types.is_nested(f.type)]
        names = [field.name for field in fields]
        if len(set(names)) < len(names) or not names or not rows:
            raise InputError("The file has no rows, or columns without distinct names.", "file")
        # As dictionaries, long texts that repeat are not copied for each row.
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=names)
        first = next(file.iter_batches(50, columns=names, use_threads=False))
        sample = [_text(first[name]).to_pylist() for name in names]
    zone = None
    with suppress(InputError, StopIteration):
        zone = checked_zone(next(f.type.tz for f in fields if getattr(f.type, "tz", None)))
    load = partial(_load, file, names, rows, limits)
    profile = profile_of(",".join(names))
    return Table(names, names, [""] * len(names), sample, load, profile, zone=zone)


def _load(
    file: pq.ParquetFile, names: list[str], rows: int, limits: ReadLimits, wanted: Sequence[int]
) -> Cells:
    limits.check_bytes(8 * rows * len(wanted))
    chunks: dict[int, list[pa.Array]] = {at: [] for at in wanted}
    with _named_damage():
        for batch in file.iter_batches(columns=[names[at] for at in wanted], use_threads=False):
            for at in wanted:
                chunks[at].append(_text(batch[names[at]]))
    columns = {at: pa.chunked_array(chunks[at], pa.string()) for at in wanted}
    return Cells(columns, np.arange(len(columns[wanted[0]])) + 1)


def _text(values: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        return _text(values.dictionary).take(values.indices).fill_null("")
    if pa.types.is_timestamp(values.type) and values.type.tz:
        clock = values.cast(pa.timestamp(values.type.unit)).cast(pa.string())
        return pc.binary_join_element_wise(clock, "Z", "").fill_null("")
    text = values.cast(pa.string())
    text.validate(full=True)
    return pc.utf8_trim_whitespace(pc.utf8_slice_codeunits(text, 0, _LONGEST_CELL)).fill_null("")


@contextmanager
def _named_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, StopIteration) as error:
        raise InputError(
            f"The file is damaged or cut-off Parquet ({clipped(error)}). Write it again.", "file"
        ) from None


def parsed_json(text: bytes, limits: ReadLimits) -> Any:
    """The value of a JSON text, or the list of values of one with a value on each line."""
    limits.check_bytes(_JSON_GROWTH * len(text))
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"The file is not valid JSON: {str(error)[:120]}.", "file") from None


def json_as_text(text: bytes, limits: ReadLimits) -> bytes:
    """The longest list of records, or set of equally long lists, as tab-separated text."""
    document = parsed_json(text, limits)
    holders = [("", document), *(document.items() if isinstance(document, dict) else ())]
    key, columns = max(
        ((key, _json_columns(holder, limits)) for key, holder in holders),
        key=lambda found: max(map(len, found[1].values()), default=0),
    )
    if not columns:
        raise NotARecordError(
            "The file is JSON, but neither a list of records nor a set of columns. Save it as CSV.",
            "file",
        )
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    facts = document if isinstance(document, dict) else {}
    for name, value in facts.items():
        if isinstance(value, str | int | float):
            out.write(f"# {clipped(name)}: {clipped(value)}\n")
    units = facts.get(f"{key}_units") or facts.get("units")
    writer.writerow(columns)
    if isinstance(units, dict):
        writer.writerow([units.get(name, "") for name in columns])
    writer.writerows(zip(*columns.values(), strict=True))
    return out.getvalue().encode(errors="replace")


def _json_columns(holder: object, limits: ReadLimits) -> dict[str, list[Any]]:
    if isinstance(holder, list) and all(isinstance(row, dict) for row in holder):
        names = dict.fromkeys(name for row in holder for name in row)
        limits.check_table(len(holder), len(names))
        limits.check_bytes(_JSON_GROWTH * len(holder) * len(names))
        return {name: [row.get(name) for row in holder] for name in names}
    if isinstance(holder, dict):
        lists = {name: cells for name, cells in holder.items() if isinstance(cells, list)}
        if len(lists) >= 2 and len(set(map(len, lists.values()))) == 1:
            return lists
    return {}
