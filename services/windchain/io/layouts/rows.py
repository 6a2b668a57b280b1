"""Build a layout from rows whose keys are headers, whatever kind of file they came from."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from windchain._core.notices import Notice
from windchain._core.wording import clipped, counted, listed
from windchain.io.layouts import vocabulary
from windchain.io.layouts.cells import degrees, is_empty, length_m, thousands_mark
from windchain.io.layouts.selection import Row, turbines_among, without_totals
from windchain.io.layouts.systems import CODE, converted
from windchain.io.layouts.unused import unused_notices
from windchain.io.layouts.vocabulary import (
    field_of,
    is_unit,
    metres_in,
    places_turbines,
    sign_of,
    usual_field_of,
    words_of,
)
from windchain.turbines.layout import NUMBER_FIELDS, Layout, Position, check_count, refusal

_GRID, _GLOBE = ("x_m", "y_m"), ("longitude", "latitude")
_SIZES = ("hub_height_m", "rotor_diameter_m")
_TEXTS = ("name", "turbine", "mast")
_NOT_KNOWN = ("-9999", "-9999.0", "-999", "-999.0", "-", "n/a", "na")
_MOST_COLUMNS = 500


def layout_in_rows(rows: Sequence[Row], crs: str | None = None, of_map: bool = False) -> Layout:
    """Build a layout, with notices of the rows and the columns that were not used.

    `crs` is the reference system of x and y. A map's points may share names, and have many
    properties, so only those that bear on the answer are named.
    """
    check_count(len(rows))
    headers = list(dict.fromkeys(header for row in rows for header in row))
    check_columns(len(headers))
    if not places_turbines(headers):
        raise refusal(
            "needs the columns x_m and y_m (east and north), or latitude and longitude. It has "
            f"{listed(list(map(str, headers))) or 'none'}."
        )
    sides = _hemisphere_columns(rows, headers)
    columns = _columns([header for header in headers if header not in sides])
    labels = {name: str(header) for name, header in columns.items()}
    if _holds_units(rows[0], columns):
        labels = {name: f"{labels[name]} {rows[0].get(h) or ''}" for name, h in columns.items()}
        rows = rows[1:]
        check_count(len(rows))
    rows, totals = without_totals(rows, columns.get("name"))
    rows, others = turbines_among(rows, headers, columns.get("name"))
    cells = {name: [row.get(header) for row in rows] for name, header in columns.items()}
    values = _lengths(cells, labels) | _angles(
        cells, labels, [[r.get(h) for h in sides] for r in rows]
    )
    values |= {name: _texts(cells[name], name) for name in _TEXTS if name in cells}
    if "speed_up" in cells:
        values["speed_up"] = list(map(_ratio, cells["speed_up"]))
    notices = [*totals, *others, *_convert(values, labels, crs or _stated_system(cells, labels))]
    names = [name for name in values.get("name", ()) if name is not None]
    if len(set(names)) < len(names) and (of_map or not usual_field_of(columns["name"])):
        del values["name"]
        message = "The layout's points share names, so they were numbered in the file's order."
        notices.append(Notice("layout_points_numbered", "note", message))
    unused = [h for h in headers if str(h).strip() and h not in (*columns.values(), *sides)]
    notices += unused_notices(rows, unused, {*values, *columns}, not of_map)
    given = (dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True))
    return Layout(tuple(Position(**fields) for fields in given), notices=tuple(notices))


def check_columns(count: int) -> None:
    """Refuse a layout with too many columns or properties."""
    if count > _MOST_COLUMNS:
        raise refusal(f"has {counted(count, 'column')}, over the limit of {_MOST_COLUMNS}.")


def _columns(headers: list[Any]) -> dict[str, Any]:
    """Find each field's header. The exact name wins, then a usual header, then any other."""
    columns = {}
    for name in filter(None, dict.fromkeys(map(field_of, headers))):
        found = [h for h in headers if field_of(h) == name]
        found = [name] if name in found else [h for h in found if usual_field_of(h)] or found
        if len(found) > 1 and name in NUMBER_FIELDS:
            raise refusal(f"has several columns for {name}: {listed(found)}. Keep one of them.")
        columns[name] = found[0]
    for pair in (_GRID, _GLOBE):
        if not all(name in columns for name in pair):
            columns = {name: header for name, header in columns.items() if name not in pair}
    return columns


def _holds_units(row: Row, columns: dict[str, Any]) -> bool:
    cells = [row.get(columns[name]) for name in NUMBER_FIELDS if name in columns]
    stated = [cell for cell in cells if not is_empty(cell)]
    return bool(stated) and all(map(is_unit, stated))


def _hemisphere_columns(rows: Sequence[Row], headers: list[Any]) -> list[Any]:
    """Find the columns that hold N, S, E or W, and have a header that fits."""
    if not set(_GLOBE) <= set(map(field_of, headers)):
        return []
    found = []
    for header in headers:
        if vocabulary.SIDE_HEADER.fullmatch(words_of(header)):
            words = {word for row in rows for word in _side_words(row.get(header))}
            if words and all(w == "o" or any(sign_of(w, f) for f in _GLOBE) for w in words):
                if "o" in words:
                    raise refusal(
                        f"has the hemisphere O in {clipped(header)!r}, which is east in some "
                        "languages and west in others. Write E or W."
                    )
                found.append(header)
    return found


def _side_words(cell: object) -> list[str]:
    words = "" if is_empty(cell) else words_of(cell)
    return list(words) if words in ("ne", "nw", "se", "sw") else words.split()


def _texts(cells: list[Any], name: str) -> list[Any]:
    for cell in cells:
        if cell is not None and not isinstance(cell, str | Real):
            raise refusal(f"has a {type(cell).__name__} for a {name}, which must be text.")
    return [None if is_empty(cell) else str(cell).strip() for cell in cells]


def _ratio(cell: Any) -> Any:
    """Parse a ratio. An unreadable one is kept, so that the error can name its turbine."""
    if is_empty(cell) or str(cell).lower() in _NOT_KNOWN:
        return None
    try:
        return float(str(cell).replace(",", "."))
    except ValueError:
        return cell


def _lengths(cells: dict[str, list[Any]], labels: dict[str, str]) -> dict[str, list[Any]]:
    units = {name: metres_in(labels[name]) or 1 for name in (*_GRID, *_SIZES) if name in cells}
    places = [cells[name] for name in _GRID if name in cells and units[name] <= 1]
    mark = thousands_mark(places, [cell for name in _SIZES for cell in cells.get(name, ())])
    return {
        name: [
            None
            if is_empty(cell) or (name in _SIZES and str(cell).lower() in _NOT_KNOWN)
            else length_m(cell, unit, mark if name in _GRID else None)
            for cell in cells[name]
        ]
        for name, unit in units.items()
    }


def _angles(
    cells: dict[str, list[Any]], labels: dict[str, str], sides: list[list[Any]]
) -> dict[str, list[Any]]:
    """Parse the degrees, with any minutes, seconds and hemisphere from other columns."""
    values: dict[str, list[Any]] = {name: [] for name in _GLOBE if name in cells}
    for name, angles in values.items():
        for at, cell in enumerate(cells[name]):
            parts = [cells[p][at] for p in (f"{name}_minutes", f"{name}_seconds") if p in cells]
            whole = " ".join(str(part or 0) for part in (cell, *parts)) if parts else cell
            angle = None if is_empty(cell) else degrees(whole, name)
            words = [word for side in sides[at] for word in _side_words(side)]
            # A hemisphere in the row overrules that in the header.
            told = (*words, *words_of(cell).split(), *words_of(labels[name]).split())
            sign = next(filter(None, (sign_of(word, name) for word in told)), 1)
            angles.append(-abs(float(angle)) if sign < 0 and isinstance(angle, Real) else angle)
    return values


def _stated_system(cells: dict[str, list[Any]], labels: dict[str, str]) -> str | None:
    """Return the reference system in a column of its own, or in the header of x."""
    stated = list({str(cell): 0 for cell in cells.get("crs", ()) if not is_empty(cell)})
    if stated[1:] and "latitude" not in cells:
        raise refusal(f"has several coordinate systems: {listed(stated)}. Export it in one.")
    code = CODE.search(labels.get("x_m", ""))
    return stated[0] if stated else code[0] if code else None


def _convert(
    values: dict[str, list[Any]], labels: dict[str, str], crs: str | None
) -> tuple[Notice, ...]:
    """Replace x and y in `values` by what they are in their reference system."""
    if not crs or "latitude" in values:
        return ()
    places = [values[name] for name in _GRID]
    if not all(isinstance(c, Real) and math.isfinite(c) for column in places for c in column):
        return ()  # The layout refuses these, and names the turbine.
    in_metres = metres_in(labels["x_m"]) is not None
    found = converted(np.array(places, np.float64).T, crs, in_metres)
    del values["x_m"], values["y_m"]
    for names, table in ((_GRID, found.metres), (_GLOBE, found.degrees)):
        if table is not None:
            values.update(zip(names, table.T.tolist(), strict=True))
    return found.notices
