"""Locate the table in a text: its separator, its header and its first row of data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from windchain.io.columns.units import UNIT_PATTERN
from windchain.io.columns.vocabulary import names_a_height, role_of, time_part
from windchain.io.options import NotARecordError
from windchain.io.text.cells import Kind, kind_of, usual_kind
from windchain.io.text.splitting import SPACES, line_end, split_line
from windchain.records.limits import ReadLimits

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_HEAD_LINES, _HEAD_BYTES = 3000, 2**21
_HEADER_ROWS = 12
_CELLS_JUDGED = 60
_PACKED_WIND = re.compile(r"\d{3},\w,\w,\d{4},\w")
_UNIT_CELL = re.compile(
    rf"[(\[]?(?:{UNIT_PATTERN.pattern}|deg\w*|°\w?|%|hpa|[km]?w|avg|smp)[)\]]?", re.IGNORECASE
)


@dataclass(frozen=True)
class TextLayout:
    """Where a table is in a text. `header` may be empty, and `start` is the data's first byte."""

    separator: str
    preamble: str
    header: list[str]
    above: list[str]
    below: list[list[str]]
    sample: list[list[str]]
    start: int


def head_lines(text: bytes) -> list[str]:
    """Return the first lines of a text. The table must begin among them."""
    end = line_end(text, min(_HEAD_BYTES, len(text)))
    return text[:end].decode().split("\n", _HEAD_LINES)[:_HEAD_LINES]


def find_layout(
    text: bytes, limits: ReadLimits, numeric_header_rows: int = 0, headed: bool = True
) -> TextLayout:
    """Locate the table that most of the text's first lines belong to."""
    lines = head_lines(text)
    filled = [n for n, line in enumerate(lines) if re.search(r"\w", line)]
    judged = [lines[n] for n in _spread(filled, 40) if not lines[n].startswith("#")]
    separator, body = _separator(judged)
    limits.check_table(columns=len(body[0]))
    kinds = [usual_kind(column) for column in zip(*body, strict=True)]

    def cells(number: int) -> list[str]:
        return split_line(lines[number], separator)

    def header_cells(number: int) -> list[str]:
        return _header_cells(lines[number], separator, kinds)

    fitting = (
        at for at, n in enumerate(filled) if not lines[n].startswith("#") and _fits(cells(n), kinds)
    )
    first = next(fitting, 0) + numeric_header_rows
    # A short table of facts may come first and look like data; the real header then follows it.
    for at in range(first + 1, min(first + 4, len(filled) - 1)):
        if _header_score(header_cells(filled[at]), kinds) >= (True, 2):
            first = at + 1
    before = filled[max(first - _HEADER_ROWS, 0) : first] if headed else []
    rows = {n: header_cells(n) for n in before}
    named = [n for n in before if _may_be_header(rows[n], kinds)]
    top = max(named, key=lambda n: (_header_score(rows[n], kinds), n), default=None)
    if first >= len(filled):
        raise _no_table()
    begin, below = filled[first], []
    for n in (n for n in before if top is not None and n > top):
        if (
            _is_data(rows[n])
            and rows[n][0]
            and not (numeric_header_rows or names_a_height(rows[n][0]))
        ):
            begin = n  # a first row with a damaged stamp, which must be reported as such
            break
        if not lines[n].startswith("#") or len(rows[n]) == len(kinds):
            below.append(rows[n])
    return TextLayout(
        separator,
        preamble="\n".join(line.rstrip() for line in lines[: begin if top is None else top]),
        header=[] if top is None else rows[top],
        above=rows.get(top - 1, []) if top else [],
        below=below,
        sample=[row for row in map(cells, _spread(filled[first:], 40)) if _fits(row, kinds)]
        or body,
        start=sum(len(line.encode()) + 1 for line in lines[:begin]),
    )


def is_unit_row(row: Sequence[str]) -> bool:
    """Whether a row of a header holds units or statistics rather than names."""
    units = sum(bool(_UNIT_CELL.fullmatch(cell)) for cell in row[:_CELLS_JUDGED])
    return units > 0 and units >= sum(map(bool, row[1:_CELLS_JUDGED])) / 3


def _spread(numbers: list[int], count: int) -> list[int]:
    """Sample a list: the first and last few numbers, and others evenly between them."""
    return sorted({*numbers[:5], *numbers[:: len(numbers) // count + 1], *numbers[-8:]})


def _separator(lines: list[str]) -> tuple[str, list[list[str]]]:
    """Choose the separator that gives most rows of data. Also return the rows of usual width."""
    found = {}
    for separator in _SEPARATORS:
        rows = [split_line(line, separator) for line in lines if separator in line]
        rows = [row for row in rows if _is_data(row)]
        if widths := Counter((_date_place(row), len(row)) for row in rows):
            usual = max(widths, key=lambda form: widths[form] * (1 if form[0] is None else 3))
            alike = [row for row in rows if _date_place(row) == usual[0]]
            found[separator] = (len(alike), [row for row in alike if len(row) == usual[1]])
    if not found:
        raise _no_table()
    most = max(count for count, _ in found.values())
    return next((mark, rows) for mark, (count, rows) in found.items() if count >= 0.6 * most)


def _date_place(row: list[str]) -> int | None:
    return next((at for at, cell in enumerate(row[:12]) if kind_of(cell) == "date"), None)


def _is_data(row: list[str]) -> bool:
    kinds = [kind_of(cell) for cell in row[:_CELLS_JUDGED]]
    count = kinds.count("number")
    if "date" in kinds:
        packed = any(map(_PACKED_WIND.fullmatch, row[:_CELLS_JUDGED]))
        return count > 0 or packed or (kinds[0] == "date" and "empty" in kinds)
    return count + kinds.count("time") >= 2 and 2 * count >= kinds.count("text")


def _fits(row: list[str], kinds: list[Kind]) -> bool:
    """Whether a row has dates, times and numbers where the table's rows have them."""
    pairs = list(zip(kinds[:_CELLS_JUDGED], map(kind_of, row), strict=False))
    if len(pairs) < 2:
        return False
    for kind in ("date", "time"):
        if kind in kinds[:_CELLS_JUDGED] and (kind, kind) not in pairs:
            return False
    if "date" in kinds[:_CELLS_JUDGED]:
        return True
    found = [found for expected, found in pairs if expected == "number"]
    enough = 2 * len(found) > kinds[:_CELLS_JUDGED].count("number")
    return enough and found[0] == "number" and 4 * found.count("text") <= len(found)


def _header_cells(line: str, separator: str, kinds: list[Kind]) -> list[str]:
    line = re.sub(r"^ *(?:#+|%|//|!) *(?=.*\w)(?![,;\t|])", "", line)
    cells = split_line(line, separator)
    if separator != SPACES or len(cells) == len(kinds):
        return cells
    # Between spaces a name may be several words, and one name may cover both date and time.
    joined = re.findall(r"[^\s(\[]\S*(?: +[(\[][^)\]]{0,250}+[)\]])*", line)
    for names in (re.split(r"\s{2,}|\t", line.strip()), joined, cells):
        if len(names) == len(kinds) - 1 and "time" in kinds:
            names.insert(kinds.index("time"), "time of day")
        if len(names) == len(kinds):
            return names
    return []


def _may_be_header(row: list[str], kinds: list[Kind]) -> bool:
    if any(kind_of(cell) == "date" for cell in row[:_CELLS_JUDGED]):
        return False
    _, names, filled = _header_score(row, kinds)
    enough = 2 * filled >= len(kinds) - kinds.count("empty") and len(row) >= len(kinds) - 1
    return len(row) >= 2 and (names > 0 or (enough and not _is_data(row)))


def _header_score(row: list[str], kinds: list[Kind]) -> tuple[bool, int, int]:
    """Score a row as a header: it has no units, names time and wind, and has few blanks."""
    pairs = [(kind, cell) for kind, cell in zip(kinds, row, strict=False) if cell]
    # A title such as "Time series of wind speed" names both in one cell, so it does not count.
    times = any(
        time_part(cell) and role_of(cell) != "mean" for kind, cell in pairs[:12] if kind != "text"
    )
    # Nor does a remark alone in its row, such as "Data was last updated 31-12-2018".
    times &= len(pairs) > 1 or len(kinds) < 3 or not any(cell.count(" ") > 3 for _, cell in pairs)
    winds = any(
        role_of(cell) in ("mean", "component") and not _UNIT_CELL.fullmatch(cell)
        for kind, cell in pairs[: 5 * _CELLS_JUDGED]
        if kind in ("number", "empty")
    )
    return winds or not is_unit_row(row), times + winds, len(pairs)


def _no_table() -> NotARecordError:
    return NotARecordError(
        "The file has no table of data: no rows with a time stamp and a number, separated by "
        "commas, semicolons, tabs, bars or spaces.",
        "file",
    )
