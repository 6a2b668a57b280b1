"""Classify text cells, and convert columns of cells to numbers."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.errors import InputError
from windchain._core.wording import clipped
from windchain.io.columns.units import UNIT_PATTERN
from windchain.io.columns.vocabulary import CALM
from windchain.io.time.formats import NO_DATE, stamp_format_of

Kind: TypeAlias = Literal["empty", "number", "date", "time", "text"]

_LARGEST = 1e100
_MISSING = (
    r"[-+]?(?:nan|inf|infinity)|n[./]?[ad]\.?|nat|<na>|null|nil|none|m|mm|mq|x|missing|no ?data|"
    r"bad|err(?:or)?|invalid|\\n|#[a-z/0]+[!?]?|[-\x{2013}\x{2014}?*/._#]*"
)
_MISSING_CELL = re.compile(re.sub(r"x\{(\w+)\}", r"u\1", _MISSING), re.IGNORECASE)
_NUMBER = r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_GROUPED = r"[-+]?[0-9]{1,3}(?:[,.' ][0-9]{3})+(?:[.,][0-9]+)?"
_SPREADSHEET_FORMS = (
    (r"^\(([0-9][0-9.,]*)\)$", r"-\1"),
    (r"^([0-9][0-9.,]*)-$", r"-\1"),
    (r"^(-?[1-9][0-9]{0,2})[,' ]([0-9]{3}\.[0-9]+)$", r"\1\2"),
    (r"^(-?[1-9][0-9]{0,2})[.' ]([0-9]{3},[0-9]+)$", r"\1\2"),
    (r"^(-?[1-9][0-9]{0,2})[' ]([0-9]{3})$", r"\1\2"),
)
"""Unambiguous ways in which spreadsheets show negative numbers and thousands."""
_NUMBER_CELL = re.compile(
    rf"(?:{_NUMBER}|{_GROUPED})(?: ?(?:{UNIT_PATTERN.pattern}|[km]?w))?|{CALM}", re.IGNORECASE
)


def kind_of(cell: str) -> Kind:
    """Classify one trimmed cell. A mark for a missing value counts as empty."""
    return _kind_of_short(cell) if len(cell) <= 80 else "text"


@lru_cache(maxsize=4096)
def _kind_of_short(cell: str) -> Kind:
    if _NUMBER_CELL.fullmatch(cell):
        return "number"
    if _MISSING_CELL.fullmatch(cell):
        return "empty"
    if stamp_format := stamp_format_of(cell):
        return "time" if stamp_format.order == NO_DATE else "date"
    return "text"


def usual_kind(cells: Iterable[str]) -> Kind:
    """Return the commonest kind among the cells that are not empty."""
    kinds = Counter(kind for kind in map(kind_of, cells) if kind != "empty")
    return kinds.most_common(1)[0][0] if kinds else "empty"


def numbers(cells: pa.ChunkedArray) -> tuple[FloatArray, BoolArray]:
    """Return a column's numbers, or NaN, and a mask of cells that are unreadable, not missing."""
    with suppress(pa.ArrowInvalid):
        plain, begin = np.empty(len(cells)), 0
        for chunk in cells.chunks:  # one at a time, which stays in the cache
            plain[begin : begin + len(chunk)] = _floats(_empty_as_null(chunk))
            begin += len(chunk)
        plain[np.isinf(plain)] = np.nan
        return bounded(plain), np.zeros(len(plain), dtype=bool)
    distinct = pc.unique(cells)
    text = _without_grouped_nines(_as_plain_numbers(distinct))
    readable = pc.match_substring_regex(text, f"^{_NUMBER}$")
    values = _floats(pc.if_else(readable, pc.replace_substring(text, ",", "."), None))
    values = bounded(np.where(np.isfinite(values), values, np.nan))
    missing = pc.match_substring_regex(text, f"^(?:{_MISSING})$", ignore_case=True)
    unreadable = pc.invert(pc.or_(readable, missing)).to_numpy(zero_copy_only=False)
    at = pc.index_in(cells, distinct).to_numpy()
    return values[at], unreadable[at]


def without_thousands(cells: pa.ChunkedArray, name: str) -> pa.ChunkedArray:
    """Remove a mark that only separates thousands. Decimals would also give 0,500 or 512,25."""
    for mark in ",.":
        marked = cells.filter(has_mark := pc.match_substring(cells, mark))
        grouped = rf"^-?[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+$"
        if not all(
            len(some) and pc.all(pc.match_substring_regex(some, grouped)).as_py()
            for some in (marked[:20], marked)
        ):
            continue
        plain = np.nanmax(numbers(cells.filter(pc.invert(has_mark)))[0], initial=0)
        as_decimals = numbers(marked)[0]  # With two marks, a cell is no number.
        if np.isnan(as_decimals).any() or as_decimals.max() < 100 <= plain < 1000:
            return pc.replace_substring(cells, mark, "")
        if mark == ",":
            raise InputError(
                f"The file writes {clipped(name)} as {marked[0]}, where the comma may mark "
                "decimals or thousands. Save it with decimal points and plain digits.",
                "file",
            )
    return cells


def bounded(values: FloatArray) -> FloatArray:
    """Cap absurd numbers in place, so that no conversion of their unit overflows."""
    return np.clip(values, -_LARGEST, _LARGEST, out=values)


def _empty_as_null(cells: pa.Array) -> pa.Array:
    if cells.offset or cells.null_count or not len(cells) or cells.type != pa.string():
        return pc.if_else(pc.equal(cells, ""), None, cells)
    _, bounds, content = cells.buffers()  # only the mask is new, so no text is copied
    filled = np.diff(np.frombuffer(bounds, np.int32, len(cells) + 1)) > 0
    mask = pa.py_buffer(np.packbits(filled, bitorder="little"))
    return pa.Array.from_buffers(pa.string(), len(cells), [mask, bounds, content])


def _floats(cells: pa.Array) -> FloatArray:
    return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False), dtype=np.float64)


def _as_plain_numbers(cells: pa.Array) -> pa.Array:
    for written, plain in _SPREADSHEET_FORMS:
        cells = pc.replace_substring_regex(cells, written, plain)
    return cells


def _without_grouped_nines(cells: pa.Array) -> pa.Array:
    """Read `9,999` among decimal points, or `9.999` among decimal commas, as 9999 and not 10."""
    points, commas = (pc.sum(pc.match_substring(cells, mark)).as_py() or 0 for mark in ".,")
    if not (points and commas):
        return cells
    mark = "," if points >= commas else r"\."
    return pc.replace_substring_regex(cells, rf"^([-+]?9+){mark}(99[89](?:[.,][0-9]+)?)$", r"\1\2")
