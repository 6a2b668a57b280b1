"""Parse numbers as people type them: `2,5`, `1 000`, `80 m`, or a list such as `80, 100`.

A point is a decimal point, except in a whole number such as `1.000`. A comma may be a decimal
comma, group thousands or separate a list. Text with two plausible readings is refused with both.
"""

import math
import re
import unicodedata
from contextlib import suppress
from decimal import Decimal

from windchain._core.errors import InputError
from windchain._core.inputs import SHARE
from windchain._core.wording import clipped, marked

_UNITS: dict[str, dict[str, str]] = {
    "m": dict.fromkeys(("m", "metres", "meters"), "1"),
    "m/s": {"m/s": "1"},
    "kW": {"kw": "1", "mw": "1e3", "gw": "1e6"},
    "kWh": {"kwh": "1", "mwh": "1e3", "gwh": "1e6"},
    "kg/m³": {"kg/m3": "1"},
    "°": dict.fromkeys(("°", "deg", "degrees"), "1"),
    "h": dict.fromkeys(("h", "hour", "hours"), "1"),
    "s": {"s": "1", "min": "60", "h": "3600"},
    "years": dict.fromkeys(("y", "year", "years"), "1"),
    SHARE: {"%": "0.01"},
}
"""For each unit, what may follow a number, and the factor that it stands for."""
_UNIT_OF_ENDING = {
    "_m": "m",
    "height": "m",
    "_ms": "m/s",
    "_kw": "kW",
    "_kwh": "kWh",
    "_kg_m3": "kg/m³",
    "density": "kg/m³",
    "_deg": "°",
    "itude": "°",
    "hours": "h",
    "seconds": "s",
    "years": "years",
    "quantiles": SHARE,
}
_UNDER_A_THOUSAND = ("m/s", "kg/m³", "°", "years", SHARE)
_LONGEST = 100
_DASHES = dict.fromkeys((0x2010, 0x2011, 0x2012, 0x2013, 0x2212), "-") | {0x2019: "'"}
_GROUPED = re.compile(
    r"([-+]?[1-9]\d{0,2}(?P<mark>[,. '])\d{3}(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](\d+))?"
)
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")


def unit_of(name: str) -> str:
    """Return the unit that an input's name ends in, or an empty text."""
    return next((unit for end, unit in _UNIT_OF_ENDING.items() if name.endswith(end)), "")


def is_numeric(text: str) -> bool:
    """Whether `text` has only digits, a sign and the marks between digits."""
    return re.fullmatch(r"[-+]?\.?\d[\d,.' ]*([eE][-+]?\d+)?", _plain(text)) is not None


def parse_number(text: str, field: str, *, whole: bool = False, unit: str | None = None) -> float:
    """Parse one number, which is an `int` if it is `whole`. By default `field` tells the unit."""
    unit = unit_of(field) if unit is None else unit
    readings = _readings(_plain(text), whole, unit)
    return _only([[one] for one in readings], text, field, whole, unit)[0]


def parse_numbers(
    text: str, field: str, *, whole: bool = False, unit: str | None = None, or_one: bool = False
) -> list[float]:
    """Parse a list of numbers. With `or_one` the input takes one too, so `2,5` is in doubt."""
    unit = unit_of(field) if unit is None else unit
    numbers: list[float] = []
    lines = [line for line in re.split(r"[;\n]", _plain(text)) if line.strip()]
    for line in lines:
        pieces = [one.strip() for one in re.split(r",\s|(?<!\d),|,(?![\d.+-])", line)]
        for piece in filter(None, pieces):
            readings = [[one] for one in _readings(piece, whole, unit)]
            several = _as_list(piece, whole, unit)
            if several and readings:
                if (len(lines) > 1 or unit == SHARE) and not whole and "," in piece:
                    several = []  # Semicolons separate the list, so the comma is a number's own.
                elif _is_plain_list(piece, several, unit) or (
                    not or_one and (whole or len(pieces) == 1)
                ):
                    readings = []
            numbers += _only(readings + [several] * bool(several), piece, field, whole, unit)
    return numbers


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    return re.sub(r"[^\S\n]+", " ", text).strip()


def _readings(text: str, whole: bool, unit: str) -> list[float]:
    """Return each number that `text` may plausibly stand for."""
    suffixes = _UNITS.get(unit, {})
    suffix = max((one for one in suffixes if text.lower().endswith(one)), key=len, default="")
    digits = text[: len(text) - len(suffix)].strip()
    if len(digits) > _LONGEST:
        return []
    spellings = [digits.replace(",", ".") if _DECIMAL_COMMA.fullmatch(digits) else digits]
    if grouped := _GROUPED.fullmatch(digits):
        thousands = f"{grouped[1].replace(grouped['mark'], '')}.{grouped[3] or 0}"
        if whole:
            spellings = [thousands]
        elif unit not in _UNDER_A_THOUSAND and (grouped["mark"] != "." or len(digits) > 8):
            spellings.insert(0, thousands)
        elif grouped[3] or digits.count(".") > 1:
            spellings = [thousands]
    found: list[float] = []
    for spelling in spellings:
        with suppress(ArithmeticError, ValueError):
            number = Decimal(spelling) * Decimal(suffixes.get(suffix, 1))
            if math.isfinite(number) and not (whole and number != int(number)):
                found.append(int(number) if whole else float(number))
    return found


def _as_list(text: str, whole: bool, unit: str) -> list[float]:
    """Read commas or blanks as separators. No number of a list is written like `000` or `05`."""
    parts = re.split(r",|\s+(?=[-+.\d])", text)
    if len(parts) < 2 or any(re.match(r"0\d\d", part) for part in parts[1:]):
        return []
    if re.fullmatch(r"[-+]?0,0\d\D*", text) or ("," in text and re.search(r"\s[-+.\d]", text)):
        return []
    readings = [_readings(part.strip(), whole, unit) for part in parts]
    return [one[0] for one in readings] if all(readings) else []


def _is_plain_list(text: str, numbers: list[float], unit: str) -> bool:
    """Whether this is like `80,100` for heights, which are neither 80,100 m nor given to the mm."""
    alike = max(numbers) <= 10 * min(numbers)
    return unit in ("m", "h") and alike and re.search(r"[, ]\d{3}", text) is not None


def _only(
    readings: list[list[float]], text: str, field: str, whole: bool, unit: str
) -> list[float]:
    if len(readings) == 1:
        return readings[0]
    typed = repr(clipped(text.strip()))
    if readings:
        ways = " or ".join("; ".join(f"{one:.15g}" for one in way) for way in readings)
        raise InputError(
            f"{marked(field)} has {typed}, which can be read in more than one way. Do you mean "
            f"{ways}? Write it in that way.",
            field,
        )
    wanted = "a whole number, such as 1000" if whole else "a number, such as 2.5"
    of_unit = f" Its unit is {unit}." if unit not in ("", SHARE) else ""
    raise InputError(f"{marked(field)} must be {wanted}, not {typed}.{of_unit}", field)
