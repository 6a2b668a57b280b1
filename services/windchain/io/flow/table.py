"""Read a table of speed-ups, with a row for each direction and a column for each turbine."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.errors import InputError, LimitError
from windchain._core.wording import clipped, counted
from windchain.io.layouts.vocabulary import is_unit, words_of
from windchain.records.angles import turn
from windchain.turbines.layout import SPEED_UP_RANGE

MOST_SECTORS = 360
_MOST_COLUMNS = 2100
_MOST_LINES_ABOVE = 50
_WIDEST_GAP_DEG = 90
_DIRECTION = re.compile(
    r"((wind|sector) ?)?(dir|direction|wd|sector|richtung|angle|cent(re|er))( ?deg(rees?)?)?"
)


class NotAFlowError(InputError):
    """A file that does not look like the output of a flow model at all."""


@dataclass(frozen=True, eq=False)
class SpeedUpTable:
    """The wind at each named turbine over that at the mast, by the direction at the mast."""

    name: str
    directions_deg: FloatArray
    names: tuple[str, ...]
    speed_ups: FloatTable

    @property
    def is_even(self) -> bool:
        """Whether the directions are evenly spaced."""
        return bool(np.ptp(_gaps_deg(self.directions_deg)) <= 1)

    def by_sector(self) -> FloatTable:
        """Return a row for each of equal sectors, the first centred on north.

        Other directions are spread to whole degrees, each of which takes the nearest row.
        """
        count = len(self.directions_deg)
        if np.abs(self.directions_deg - np.arange(count) * 360 / count).max() <= 0.5 or count == 1:
            return self.speed_ups
        # The small addition gives a degree that is halfway between two rows to the later one.
        degrees = np.arange(360)[:, None] + 1e-6
        nearest: FloatTable = self.speed_ups[np.abs(turn(degrees, self.directions_deg)).argmin(1)]
        return nearest

    def to_dict(self, *around: object) -> dict[str, Any]:
        """Return the table in the form that a job takes. It is small, so all of it is kept."""
        columns = dict(zip(self.names, self.speed_ups.T.tolist(), strict=True))
        return {
            "name": self.name,
            "table": {"direction_deg": self.directions_deg.tolist()} | columns,
        }


def table_in_text(text: str, name: str) -> SpeedUpTable:
    """Read the table under the first line that has a column of directions."""
    lines = [line for line in text.splitlines() if line.strip(' \t,;"')]
    for at, line in enumerate(lines[:_MOST_LINES_ABOVE]):
        below = [one for one in lines[at + 1 :] if not one.startswith(("#", "```"))]
        for separator in "\t;,| ":
            header = _cells(line.lstrip("# "), separator)
            if len(header) < 2 or not below or not any(map(_is_direction, header)):
                continue
            rows = below[all(map(is_unit, _cells(below[0], separator))) :]
            first = _cells(rows[0], separator) if rows else []
            if len(first) < 2 or not _has_number(first):
                continue
            _check_size(len(rows), len(header))
            return _of_cells(name, header, [_cells(one, separator) for one in rows])
    raise NotAFlowError(
        "The file is neither a .wrg or .rsf file, nor a table with the column direction_deg and a "
        f"column of speed-ups for each turbine. It begins {clipped(lines[0] if lines else '')!r}.",
        "flow",
    )


def table_of_columns(columns: Mapping[Any, Any], name: str) -> SpeedUpTable:
    """Build a table from a list for each column."""
    lists = [list(one) if np.iterable(one) else None for one in columns.values()]
    if None in lists or len({len(one or ()) for one in lists}) != 1:
        raise _refusal("needs a list of the same length for each of its columns.")
    rows = list(zip(*(one or () for one in lists), strict=True))
    _check_size(len(rows), len(columns))
    return _of_cells(name, [str(key).strip() for key in columns], rows)


def _of_cells(name: str, header: list[str], rows: Sequence[Sequence[Any]]) -> SpeedUpTable:
    found = [at for at, one in enumerate(header) if _is_direction(one)]
    if not found or not rows:
        raise _refusal("needs the column direction_deg, and a row for each direction.")
    # Beside a column of degrees, a column named sector holds only the sectors' numbers.
    direction = min(found, key=lambda at: words_of(header[at]) == "sector")
    columns = [at for at, one in enumerate(header) if one and at not in found]
    # A column without any number holds remarks. If it is a turbine's, that turbine is refused.
    columns = [at for at in columns if _has_number(row[at] for row in rows if at < len(row))]
    if not columns:
        raise _refusal("has no column of speed-ups. Give one for each turbine, under its name.")
    label, times = Counter(header[at] for at in columns).most_common(1)[0]
    if times > 1:
        raise _refusal(f"has {times} columns named {clipped(label)!r}. Keep one of them.")
    directions, values = [], []
    for row in rows:
        if any(row[len(header) :]):
            raise _refusal(
                "has a row with more cells than its header. If commas are its decimal marks, save "
                "it with semicolons between the cells."
            )
        cells = [*row, *[""] * len(header)]
        if not -360 <= (degrees := _number(cells[direction])) <= 360:
            raise _refusal(
                f"has the direction {clipped(cells[direction])!r}. Give the middle of each sector, "
                "in degrees from north."
            )
        directions.append(degrees % 360)
        values.append([_speed_up(cells[at], header[at], degrees) for at in columns])
    unique, first, again = np.unique(directions, return_index=True, return_inverse=True)
    table = np.array(values)
    if (differs := (table != table[first][again]).any(axis=1)).any():
        raise _refusal(f"has two different rows for {directions[differs.argmax()]:g}°. Keep one.")
    gaps = _gaps_deg(unique)
    if np.ptp(gaps) > 1 and gaps.max() > _WIDEST_GAP_DEG:
        raise _refusal(
            f"has no row for the {gaps.max():g}° after {unique[gaps.argmax()]:g}°. Give every "
            "sector, by its middle in degrees."
        )
    return SpeedUpTable(name, unique, tuple(header[at] for at in columns), table[first])


def _speed_up(cell: object, column: str, degrees: float) -> float:
    least, most = SPEED_UP_RANGE
    if not least <= (value := _number(cell)) <= most:
        raise _refusal(
            f"gives {clipped(column)!r} {clipped(cell)!r} at {degrees:g}°. A speed-up is the "
            f"turbine's wind over the mast's, from {least:g} to {most:g}: write 1.05 for 5% more."
        )
    return value


def _check_size(rows: int, columns: int) -> None:
    # One row more is allowed, since north may stand as both 0 and 360.
    if rows > MOST_SECTORS + 1 or columns > _MOST_COLUMNS:
        raise LimitError(
            f"The table of speed-ups has {counted(rows, 'row')} and {columns:,} columns. The "
            f"limits are {MOST_SECTORS} directions and {_MOST_COLUMNS:,} columns.",
            "flow",
        )


def _gaps_deg(directions_deg: FloatArray) -> FloatArray:
    return np.diff(directions_deg, append=directions_deg[0] + 360)


def _is_direction(header: str) -> bool:
    return bool(_DIRECTION.fullmatch(words_of(header)))


def _cells(line: str, separator: str) -> list[str]:
    line = line.strip() if separator == " " else line
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _has_number(cells: Iterable[object]) -> bool:
    return any(math.isfinite(_number(cell)) for cell in cells)


def _number(cell: object) -> float:
    """Parse a number, with a point or a comma for decimals. Anything else gives NaN."""
    try:
        return float(str(cell).replace(",", ".").removesuffix("°"))
    except ValueError:
        return math.nan


def _refusal(fault: str) -> InputError:
    return InputError(f"The table of speed-ups {fault}", "flow")
