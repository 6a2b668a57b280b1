"""Find the wind speed columns of a table, and choose the one that the user means."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

from windchain._core.wording import clipped, listed
from windchain.io.columns.flags import flag_columns, flags_of
from windchain.io.columns.heights import (
    are_heights,
    at_pressure_levels,
    bare_number,
    gate_heights,
    shared_prefix,
)
from windchain.io.columns.statuses import status_columns
from windchain.io.columns.units import SpeedUnit, units_in
from windchain.io.columns.vocabulary import (
    Role,
    axis_of,
    height_in,
    is_statistic_of,
    names_a_group,
    role_of,
    time_part,
    words,
)
from windchain.io.options import ChoiceError
from windchain.io.prices.headers import names_a_price
from windchain.io.table import FileTable
from windchain.io.text.preamble import channel_fact, section_of, sensor_height

_EXTREME = r"(?:(?:the|daily|hourly|day s) )*(?:max\w*|highest|peak|fastest)\b"


@dataclass(frozen=True)
class FileColumn:
    """A column that may be read as speeds, or a pair of wind components. `about` describes it."""

    name: str
    indices: tuple[int, ...]
    role: Role
    about: str
    unit: SpeedUnit | None = None
    height_m: float | None = None
    statuses: tuple[int, ...] = ()
    """The columns whose codes qualify each value."""
    flags: tuple[int, ...] = ()
    """The columns that mark some of its values as bad."""
    bare_height: bool = False
    """Whether the height comes from a number without a unit in the name."""
    cell_mark: str | None = None
    """A pattern whose group finds the value within its cell."""
    usual_unit: bool = False
    """Whether the unit is the one that the format usually has, and not stated in the file."""
    aloft: bool = False
    """Whether the values are at a pressure level, and not at a height above the ground."""

    @property
    def needed(self) -> tuple[int, ...]:
        """The columns that must be loaded to read this one."""
        return self.indices + self.statuses + self.flags


def described(table: FileTable, taken: Collection[int]) -> list[FileColumn]:
    """Describe each column that is not `taken` for the time, and each pair of components."""
    flags = flag_columns(table)
    columns = [_column(table, at, flags) for at in range(len(table.names)) if at not in taken]
    columns = _by_profile(table, columns)
    gates = gate_heights(table.names, table.preamble)
    columns = [replace(c, height_m=c.height_m or gates.get(c.name) or None) for c in columns]
    axes = {
        axis_of(table.profile.meaning(c.name) or c.name): c
        for c in columns
        if c.role == "component"
    }
    for (axis, rest), u in ((key, column) for key, column in axes.items() if key):
        if axis == "u" and (v := axes.get(("v", rest))):
            height = u.height_m or height_in(re.sub(r"([0-9]+)(?: m\b)?", r"\1m", rest))
            name, indices = f"{u.name},{v.name}", u.indices + v.indices
            columns.append(
                FileColumn(name, indices, "mean", u.about, u.unit, height, flags=u.flags)
            )
    columns = _with_pressure_levels(columns)
    # Beside a column of numbers, one named Wind that holds words gives the direction.
    means = [c for c in columns if c.role == "mean"]
    worded = [c.name for c in means if table.kinds[c.indices[0]] == "text"]
    if len(worded) < len(means):
        columns = [replace(c, role="other") if c.name in worded else c for c in columns]
    if len(speeds := [c for c in columns if c.role == "mean"]) == 1 and not speeds[0].height_m:
        height = sensor_height(table.preamble)
        columns = [replace(c, height_m=height) if c is speeds[0] else c for c in columns]
    if not any(key and key[0] == "u" for key in axes):
        columns = [_as_velocity(c, len(axes) == 1) for c in columns]
    return columns if table.profile.height_m or table.point else _with_bare_heights(columns)


def _with_pressure_levels(columns: list[FileColumn]) -> list[FileColumn]:
    """Mark the columns at pressure levels. Their wind is offered only if there is no other."""
    names = at_pressure_levels([c.name for c in columns])
    lower = any(c.role == "mean" and c.name not in names for c in columns)
    return [
        replace(
            c,
            aloft=True,
            height_m=None,
            role="other mean" if lower and c.role == "mean" else c.role,
        )
        if c.name in names
        else c
        for c in columns
    ]


def _as_velocity(column: FileColumn, lone: bool) -> FileColumn:
    """Reinterpret a V without a U, which is more often the velocity than a component."""
    if column.role != "component" or not re.match(r"(?:[vV]|VA)(?:[\W_\d]|$)", column.name):
        return column
    if column.unit or column.height_m or (not lone and bare_number(column.name)):
        return replace(column, role="mean")
    return replace(column, role="unknown")


def _with_bare_heights(columns: list[FileColumn]) -> list[FileColumn]:
    """Read heights without a unit: `WS80_Avg` is at 80 m, but `WS1` is only sensor 1."""
    speeds = [c for c in columns if c.role == "mean" and not (c.height_m or c.aloft)]
    prefix = shared_prefix([c.name for c in speeds])
    figures = {c.name: figure for c in speeds if (figure := bare_number(c.name, prefix))}
    if not are_heights(list(figures.values())):
        return columns
    return [
        replace(c, height_m=figures[c.name], bare_height=True) if c.name in figures else c
        for c in columns
    ]


def _column(table: FileTable, at: int, flags: dict[int, frozenset[str]]) -> FileColumn:
    name, legend = table.names[at], table.legend(at)
    meaning = table.profile.meaning(name)
    about = f"{name if meaning is None else meaning} {table.notes[at]}".strip()
    role, height = role_of(about), height_in(about) or height_in(legend.partition("(")[0])
    if role == "unknown" and legend and meaning is None:
        role = role_of(legend)
    elif role == "mean" and re.match(_EXTREME, words(legend)):
        role = "statistic"
    units = (
        units_in(table.notes[at]) or units_in(meaning or "") or units_in(name) or units_in(legend)
    )
    if stated_unit := channel_fact(table.preamble, name, "Units"):
        units = units or units_in(stated_unit)
        role = role if role != "unknown" else "mean" if units else "other"
    if stated := re.match(r"([0-9.]+) *(ft)?", channel_fact(table.preamble, name, "Height")):
        height = height or height_in(f"{stated[1]} {stated[2] or 'm'}")
    height = height or height_in(channel_fact(table.preamble, name, "Description"))
    mark = table.profile.height_mark
    if mark and (stated := re.search(mark, table.preamble[:5000])):
        height = height or height_in(f"{stated[1]}m")
    if role == "mean" and not height:
        height = sensor_height(section_of(table.preamble, name))
    if names_a_price(about):
        role = "other"
    numeric = table.kinds[at] in ("number", "empty")
    if role == "unknown" and (
        not numeric
        or meaning is not None
        or time_part(name)
        or names_a_group(name)
        or _counts_rows(table.sample[at], name)
        or (table.kinds[at] == "empty" and not table.headers[at])
    ):
        role = "other"
    if table.kinds[at] in ("date", "time") or (
        at in flags and role == "mean" and _is_coded(table, at)
    ):
        role = "other"
    unit = next(iter(units or units_in(table.profile.unit or "")), None)
    return FileColumn(
        name,
        (at,),
        role,
        about,
        unit,
        height,
        status_columns(table, at),
        flags_of(name, flags, table.names),
    )


def _is_coded(table: FileTable, at: int) -> bool:
    """Whether a column holds words or a few whole numbers, as a flag column does."""
    cells = set(table.sample[at])
    return table.kinds[at] != "number" or (len(cells) <= 5 and not any(map(_has_fraction, cells)))


def _has_fraction(cell: str) -> bool:
    return bool(re.search(r"[.,]0*[1-9]", cell))


def _counts_rows(cells: list[str], name: str) -> bool:
    if not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    counts = [int(cell) for cell in cells]
    rising = counts == sorted(set(counts)) or counts == sorted(set(counts), reverse=True)
    return rising and (len(counts) > 8 or name == "column 1")


def _by_profile(table: FileTable, columns: list[FileColumn]) -> list[FileColumn]:
    """Give the profile's speed columns their units, and make the best one the mean speed."""
    units = {at: unit for name, unit in table.profile.speeds.items() for at in table.find(name)}
    if not units:
        return columns
    best, profiled = next(iter(units)), []
    for column in columns:
        (at,), role = column.indices, column.role
        if at in units or role == "mean":
            role = "mean" if at == best else "other mean"
        unit = column.unit or next(iter(units_in(units.get(at, ""))), None)
        about = column.about if unit else f"{column.about} {units.get(at, '')}"
        profiled.append(
            replace(column, role=role, unit=unit, about=about, usual_unit=unit != column.unit)
        )
    return profiled


def candidates(columns: list[FileColumn]) -> list[FileColumn]:
    """Return the mean speed columns. If no name indicates one, return the unidentified columns."""
    means = [column for column in columns if column.role == "mean"]
    ready = {column.height_m for column in means if len(column.indices) == 1}
    means = [c for c in means if len(c.indices) == 1 or not ready & {c.height_m}]
    if means:
        return means
    names = [column.name for column in columns]
    unknown = [column for column in columns if column.role == "unknown"]
    if extremes := [column.name for column in columns if column.role == "statistic"]:
        # The word for the mean may be unknown, where that for the deviation is not.
        if alike := [c for c in unknown if any(is_statistic_of(e, c.name) for e in extremes[:50])]:
            return alike
        raise ChoiceError(
            "The file has no mean wind speed, only gusts, maxima, minima or deviations "
            f"({listed(extremes)}), which are unsuitable for fitting. Export the mean speed, or "
            "choose one of these anyway with `column`.",
            "column",
            extremes,
        )
    if len(unknown) > 1 or (unknown and (len(columns) == 1 or is_label(unknown[0].name))):
        return unknown
    raise ChoiceError(
        f"The file has no column whose name indicates a wind speed ({listed(names)}). If one of "
        "them is a wind speed, name it with `column`.",
        "column",
        names,
    )


def is_label(name: str) -> bool:
    """Whether a name is a label like `T01` or `value`, which names no quantity."""
    numbered = r"[^0-9]*[0-9]+(?:[\W_][^0-9]*[0-9]+)*"
    return bool(re.fullmatch(numbered, name)) or is_plain(name)


def is_plain(name: str) -> bool:
    """Whether a name is like `value`, which says that the column holds the measurement."""
    plain = "val(?:ue|eur|or)?|wert|avg|mean|average|(?:sample )?measurement"
    return bool(re.fullmatch(plain, name, re.IGNORECASE))


def only(found: list[FileColumn], what: str = "") -> FileColumn:
    """Return the only column found, or ask the user to choose among several."""
    if len(found) == 1:
        return found[0]
    names = [column.name for column in found]
    kind = "wind speed columns" if found[0].role == "mean" else "columns that may be wind speeds"
    raise ChoiceError(
        f"The file has {len(found)} {kind}{what} ({listed(names)}). Choose one with `column`.",
        "column",
        names,
    )


def named(table: FileTable, columns: list[FileColumn], asked: str) -> FileColumn:
    """Return the column that the `column` option names by its header or its height."""
    indices = table.find(asked) or table.find(f"column {asked}")
    if not indices and len(halves := re.split(r"[,+]", asked)) == 2:
        pair = [at for half in halves for at in table.find(half)]
        if len(pair) == 2 and (both := [c for c in columns if set(c.indices) == set(pair)]):
            return both[0]
    found = [c for c in columns if len(c.indices) == 1 and c.indices[0] in indices]
    if len(found) == 1 and found[0].role == "component":
        pairs = [c for c in columns if len(c.indices) == 2 and indices[0] in c.indices]
        return (pairs or found)[0]
    if found:
        return only(found, f" named {clipped(asked)}")
    offered = [c for c in columns if len(c.indices) == 1]
    with suppress(ChoiceError):
        offered = candidates(columns)
    if re.fullmatch(r"(?i)[0-9.]+ ?m", asked.strip()) and (height := height_in(asked)):
        for slack in (0.005, 0.5):
            if near := [c for c in offered if c.height_m and abs(c.height_m - height) <= slack]:
                return only(near, f" at {height:g} m")
    unitless = [c for c in columns if re.sub(r" *[(\[].*", "", c.name).lower() == asked.lower()]
    if unitless:
        return only(unitless, f" named {clipped(asked)}")
    names = [column.name for column in offered]
    raise ChoiceError(
        f"The file has no column of speeds named {clipped(asked)!r}, or at such a height. Give "
        f"`column` one of: {listed(names)}.",
        "column",
        names,
    )
