"""The few figures that sum up a result, for a webhook and for the chart of a schedule's runs."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class HeadlineFigure:
    """One figure that sums up a result.

    Attributes
    ----------
    name : str
        What code knows it by, such as "p50_kwh". It stays the same from run to run.
    label : str
        What a person knows it by, such as "P50".
    value : float
        A finite number.
    unit : str
        "kWh", "kW", "m/s", "h", "steps", "money" in the prices' currency, "fraction" for a share
        that is shown in percent, "count" for a whole number, or "" for any other number.
    """

    name: str
    label: str
    value: float
    unit: str


def headline_figures(*rows: tuple[str, str, float | None, str]) -> tuple[HeadlineFigure, ...]:
    """Build figures from rows of name, label, value and unit. Rows without a value are dropped."""
    return tuple(
        HeadlineFigure(name, label, float(value), unit)
        for name, label, value, unit in rows
        if value is not None and math.isfinite(value)
    )
