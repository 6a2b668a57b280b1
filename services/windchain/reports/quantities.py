"""Format numbers for a reader: in a suitable unit, and with a sensible number of digits."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

UNKNOWN = "\N{EN DASH}"
_MINUS = "\N{MINUS SIGN}"


def number(value: float | None, digits: int = 3) -> str:
    """Format with at least `digits` significant digits, and every digit before the point."""
    if value is None or math.isnan(value):
        return UNKNOWN
    if math.isinf(value):
        return "\N{INFINITY}"
    decimals = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return fixed(value, min(max(decimals, 0), 6))


def fixed(value: float | None, decimals: int = 0, sign: str = "") -> str:
    """Format with a fixed number of decimals, so that a column lines up."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    sign = sign if round(value, decimals) else ""
    return f"{value:{sign}z,.{decimals}f}".replace("-", _MINUS)


def percent(share: float | None, decimals: int = 1, sign: str = "") -> str:
    """Format a share from 0 to 1 as a percentage. With `sign` "+", a change shows its sign."""
    if share is None or not math.isfinite(share):
        return UNKNOWN
    return f"{fixed(100 * share, decimals, sign)}%"


def loss_percent(share: float) -> str:
    """Format a loss with the decimals that keep a small one from reading as none."""
    return percent(share, next((n for n in (1, 2, 3) if abs(100 * share) >= 10**-n), 1))


def hours(length: float | None) -> str:
    """Format a number of hours, as in `40 min`, `7.5 h` or `32 days`."""
    if length is None or not math.isfinite(length):
        return number(length)
    if 0 < length < 1:
        return f"{number(length * 60, 1)}\N{NO-BREAK SPACE}min"
    value, unit = (length, "h") if length < 480 else (length / 24, "days")
    return f"{number(value, 2).removesuffix('.0')}\N{NO-BREAK SPACE}{unit}"


def money(amount: float | None) -> str:
    """Format money, as in `1.25 million`. It has the prices' currency, and so no sign."""
    return DisplayUnit.money(amount)(amount)


def per_mwh(price: float | None) -> str:
    """Format a price or a cost per MWh, without the unit."""
    return fixed(price, 2 if price is not None and abs(price) < 10 else 1)


def date(moment: datetime) -> str:
    """Format a date, as in `1 Jan 2014`."""
    return f"{moment.day} {moment:%b %Y}"


class _Period(Protocol):
    @property
    def first(self) -> datetime: ...
    @property
    def last(self) -> datetime: ...


def span(period: _Period) -> str:
    """Format a period, as in `1 Jan 2014 to 31 Dec 2015`."""
    return f"{date(period.first)} to {date(period.last)}"


def headline_text(value: float, unit: str) -> str:
    """Format a headline figure, as in `12.35 GWh` or `97.1%`."""
    return percent(value) if unit == "fraction" else DisplayUnit.of(unit, value)(value)


def difference_text(change: float, unit: str) -> str:
    """Format a change of a headline figure with its sign. A small one does not read as zero."""
    if not change:
        return "0"
    shown = DisplayUnit.of(unit, change)
    name = "points" if unit == "fraction" else shown.name
    digits = shown.bare(abs(change)) if unit == "count" else number(abs(change) / shown.size, 2)
    return f"{'+' if change > 0 else _MINUS}{digits} {name}".rstrip()


@dataclass(frozen=True)
class DisplayUnit:
    """A multiple of kW, kWh or money, chosen once for a table or a figure."""

    name: str
    size: float
    decimals: int

    @classmethod
    def energy(cls, typical_kwh: float) -> "DisplayUnit":
        """Choose kWh, MWh or GWh."""
        return cls._fitting(float(typical_kwh), "Wh")

    @classmethod
    def power(cls, typical_kw: float) -> "DisplayUnit":
        """Choose kW, MW or GW."""
        return cls._fitting(float(typical_kw), "W")

    @classmethod
    def money(cls, *amounts: float | None) -> "DisplayUnit":
        """Choose ones, thousands or millions for the largest of these amounts."""
        largest = float(max((abs(one) for one in amounts if one is not None), default=0))
        thousands = (largest >= 1e5) + (largest >= 1e6)
        shown, name = largest / 1000**thousands, ("", "thousand", "million")[thousands]
        return cls(name, 1000**thousands, (shown < 100) + (shown < 30))

    @classmethod
    def of(cls, unit: str, typical: float) -> "DisplayUnit":
        """Choose how to show a headline figure's unit."""
        if unit == "money":
            return cls.money(typical)
        if unit in ("kWh", "kW"):
            return cls._fitting(abs(typical), unit[1:])
        if unit in ("count", ""):
            return cls("", 1, 0 if unit else len(number(typical).partition(".")[2]))
        return cls("%", 0.01, 1) if unit == "fraction" else cls(unit, 1, 1 + (abs(typical) < 30))

    @classmethod
    def _fitting(cls, typical: float, base: str) -> "DisplayUnit":
        thousands = (typical >= 1e5) + (typical >= 1e8)
        shown = typical / 1000**thousands
        return cls(f"{'kMG'[thousands]}{base}", 1000**thousands, (shown < 300) + (shown < 30))

    def bare(self, value: float | None, sign: str = "") -> str:
        """Format the number in this unit, without the unit's name."""
        return fixed(None if value is None else value / self.size, self.decimals, sign)

    def labelled(self, label: str) -> str:
        """Add the unit to the label of a row, a column or an axis."""
        return f"{label} ({self.name})" if self.name else label

    def __call__(self, value: float | None) -> str:
        return f"{self.bare(value)}\N{NO-BREAK SPACE}{self.name}".rstrip()
