"""A power curve from a table of speeds and powers."""

import re

import numpy as np

from windchain.arrays import FloatArray
from windchain.errors import InputError
from windchain.series.files.cells import kind_of
from windchain.series.files.splitting import split_line
from windchain.series.files.table import Cells, Table, text_table
from windchain.series.files.units import METRES_PER_SECOND, units_in
from windchain.series.files.vocabulary import role_of, words
from windchain.series.limits import ReadLimits
from windchain.series.options import NotARecordError
from windchain.series.wording import clipped, listed
from windchain.turbines.curve import MOST_POINTS, PowerCurve

_KW_PER = {"k": 1.0, "m": 1000.0}
"""By the first letter of the unit; any other is the watt."""

_POWER_UNIT = re.compile(
    r"(?i)(?<![a-z])([km][ _]?w|w|(?:kilo|mega)?[ _]?watt)(?:s|e|el)?(?![a-z/])"
)
_POWER = re.compile(r"power|leistung|puissance|poten[cz]|vermogen|effekt|output|\bp\b|\bvalue\b")
_NOT_POWER = re.compile(
    r"coeff|beiwert|thrust|\bc ?[pt]\b|std|dev|uncert|\bsd\b|\bmin\b|\bmax\b|reactive|aero|mech"
)
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(?:([.,])[0-9]{3})+")
_LARGEST_TURBINE_KW, _LARGEST_TURBINE_MW = 30_000, 30


class NotACurveError(InputError):
    """The file is no power curve at all, as against a faulty one."""


def curve_in_text(text: bytes, limits: ReadLimits) -> PowerCurve:
    """The curve of a decoded table, which may have its speeds in a column or in a row."""
    try:
        table = text_table(_upright(text), limits)
    except NotARecordError:
        raise _not_a_curve("has no rows of numbers") from None
    return curve_in_table(table)


def _upright(text: bytes) -> bytes:
    lines = [line for line in text[: 2**16].decode(errors="ignore").split("\n") if line.strip()]
    for separator in "\t;," if len(lines) <= 6 else "":
        rows = [row for line in lines if len(row := split_line(line, separator)) > 6]
        if len(rows) >= 2 and all(kind_of(cell) != "text" for row in rows for cell in row[1:]):
            return "\n".join(map("\t".join, zip(*rows, strict=False))).encode()
    return text


def curve_in_table(table: Table) -> PowerCurve:
    """The curve in a table's columns of speed and power."""
    if "date" in table.kinds:
        raise _not_a_curve("has time stamps, like a wind record")
    about = [f"{name} {note}".strip() for name, note in zip(table.names, table.notes, strict=True)]
    notes: list[str] = []
    at_speed, at_power = _columns(table, about, notes)
    if "number" in (kind_of(table.notes[at_speed]), kind_of(table.notes[at_power])):
        raise InputError(
            "The power curve's first row is not a speed and a power. Correct or remove it.",
            "turbine",
        )
    cells = table.load([at_speed, at_power])
    if len(cells.lines) > MOST_POINTS:
        raise _not_a_curve(f"has {len(cells.lines):,} rows")
    if cells.broken:
        raise InputError(f"The power curve has a faulty row. {cells.warnings[-1]}", "turbine")
    rows = _point_rows(cells, at_speed, at_power)
    speed_text, power_text = (
        cells.columns[at].take(rows).to_pylist() for at in (at_speed, at_power)
    )
    speeds = _numbers(speed_text, None)
    if len(speeds) > 100 and (np.diff(speeds) < 0).mean() > 0.3:
        raise _not_a_curve("has speeds that rise and fall, like measurements")
    power = _numbers(power_text, _thousands_mark(power_text, speed_text))
    unit = next(iter(units_in(f"{about[at_speed]} {speed_text[0]}")), METRES_PER_SECOND)
    stated = (about[at_power], power_text[-1], table.preamble)
    kw_per = _kw_per_unit(stated, float(np.nan_to_num(power).max()), notes)
    return PowerCurve(speeds / unit.per_ms, power * kw_per, warnings=(*cells.warnings, *notes))


def _columns(table: Table, about: list[str], notes: list[str]) -> tuple[int, int]:
    numeric = [at for at, kind in enumerate(table.kinds) if kind == "number"]
    powers = [
        at
        for at in numeric
        if (_POWER.search(words(about[at])) or _POWER_UNIT.search(about[at]))
        and not (_NOT_POWER.search(words(about[at])) or units_in(about[at]))
    ]
    speeds = [
        at
        for at in numeric
        if role_of(about[at]) == "mean" or words(table.names[at]) in ("v", "u", "bin")
    ]
    if len(speeds) == 1 and not powers:
        powers = [at for at in numeric if at > speeds[0] and role_of(about[at]) == "unknown"]
        powers = [at for at in powers if not _NOT_POWER.search(words(about[at]))]
    if len(numeric) == 2 and (powers or not any(table.headers)):
        powers = powers[-1:] or numeric[1:]
        return next(at for at in numeric if at != powers[0]), powers[0]
    if len(speeds) != 1 or not powers or speeds[0] in powers:
        raise _not_a_curve(f"has no one column of speeds and one of power ({listed(table.names)})")
    standard = [at for at in powers if re.search(r"1[.,]225", about[at])]
    if len(powers) > 1 and len(standard) == 1:
        notes.append(f"Of {len(powers)} columns of power, that for 1.225 kg/m³ was taken.")
        powers = standard
    if len(powers) > 1:
        raise InputError(
            f"The file has {len(powers)} columns of power "
            f"({listed([table.names[at] for at in powers])}). Keep the one that you want.",
            "turbine",
        )
    return speeds[0], powers[0]


def _point_rows(cells: Cells, at_speed: int, at_power: int) -> list[int]:
    """The rows that have a speed. Remarks may follow them, but must not stand among them."""
    speeds, powers = (
        list(map(kind_of, cells.columns[at].to_pylist())) for at in (at_speed, at_power)
    )
    rows = [row for row, kind in enumerate(speeds) if kind == "number"]
    if not rows:
        raise _not_a_curve("has no rows of numbers")
    for row in range(rows[-1] + 1):
        if (speeds[row] == "number") != (powers[row] == "number") and powers[row] != "empty":
            raise InputError(
                f"The power curve has {cells.quoted(row, [at_speed, at_power])}, which is not a "
                "speed and a power. Correct or remove it.",
                "turbine",
            )
    return rows


def _thousands_mark(powers: list[str], speeds: list[str]) -> str | None:
    """Whether `1,180` or `1.180` is over a thousand: the curve's other numbers tell."""
    powers = [_bare(cell) for cell in powers if kind_of(cell) == "number"]
    for cell in powers:
        if len(marks := re.findall("[.,]", cell)) > 1:
            return str(marks[0])
    marked = [cell for cell in powers if re.search("[.,]", cell)]
    mark = next((match[1] for cell in marked if (match := _GROUPED.fullmatch(cell))), None)
    if mark is None or not all(_GROUPED.fullmatch(cell) for cell in marked if mark in cell):
        return None
    plain = [abs(float(cell.replace(",", "."))) for cell in powers if mark not in cell]
    lowest = min(abs(float(cell.replace(",", "."))) for cell in marked if mark in cell)
    highest = max(abs(float(cell.replace(",", "."))) for cell in marked if mark in cell)
    decimal_marks = {found for cell in speeds + marked for found in ".," if found in cell}
    if max(plain, default=0) > 5 * highest or decimal_marks - {mark}:
        return str(mark)
    if mark == "." or any(mark in cell for cell in speeds) or max(plain, default=0) > lowest:
        return None
    raise InputError(
        f"The power curve has numbers such as {clipped(marked[-1])!r}, whose comma may mark "
        "thousands or decimals. Write them without separators of thousands, and with points.",
        "turbine",
    )


def _bare(cell: str) -> str:
    """A number without its unit, or the spaces and apostrophes that group its digits."""
    return re.sub(r"[ ']|(?<=[0-9. ])(?![eE][-+]?[0-9])[^-+0-9.,' ].*", "", cell)


def _numbers(cells: list[str], thousands: str | None) -> FloatArray:
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if kind_of(cell) == "number":
            try:
                values[row] = float(_bare(cell).replace(thousands or " ", "").replace(",", "."))
            except ValueError:
                raise InputError(
                    f"The power curve has {clipped(cell)!r}, which is no number.", "turbine"
                ) from None
    return values


def _kw_per_unit(stated: tuple[str, str, str], peak: float, notes: list[str]) -> float:
    """By the header, a cell or a remark such as `Power in MW`; else by size, where that tells."""
    header, cell, preamble = stated
    remarks = " ".join(re.findall(r"(?i)(?:\bin |[(\[]|units?\W+)([km]?w)\b", preamble))
    for text in (header, cell, remarks):
        if (
            len(
                units := {_KW_PER.get(unit[0].lower(), 0.001) for unit in _POWER_UNIT.findall(text)}
            )
            == 1
        ):
            return units.pop()
    if 0 < peak <= _LARGEST_TURBINE_MW or "%" in header:
        raise InputError(
            f"The power curve peaks at {peak:g} and states no unit, so that may be kW, MW or a "
            "share of the rating. Put the unit in the header, as in 'power (kW)'.",
            "turbine",
        )
    unit = "W" if peak > _LARGEST_TURBINE_KW else "kW"
    notes.append(
        f"The power curve states no unit of power, so {unit} was taken. If that is wrong, put the "
        "unit in the header."
    )
    return 0.001 if unit == "W" else 1.0


def _not_a_curve(found: str) -> NotACurveError:
    return NotACurveError(
        f"The file {found}. A power curve needs a header such as 'speed (m/s),power (kW)', and a "
        "row for each speed.",
        "turbine",
    )
