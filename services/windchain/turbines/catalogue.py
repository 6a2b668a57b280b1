"""Turbines by name."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from windchain.errors import InputError
from windchain.turbines.curve import PowerCurve

TurbineLike: TypeAlias = str | Path | PowerCurve | Mapping[str, Sequence[float]]

_OWN = Path(__file__).with_name("data")


def turbine_names() -> list[str]:
    """Every name in the catalogue."""
    return sorted(path.stem for path in _OWN.glob("*.csv"))


def find_turbine(name: str) -> PowerCurve:
    """The catalogue's curve of that name. Never reads a file that `name` points to."""
    if name not in turbine_names():
        raise InputError(f"There is no turbine {name!r} in the catalogue.", "turbine")
    speeds, power = np.loadtxt(_OWN / f"{name}.csv", delimiter=",", skiprows=1, unpack=True)
    return PowerCurve(speeds, power, name)


def as_curve(turbine: TurbineLike) -> PowerCurve:
    """The curve that a `turbine` argument stands for."""
    if isinstance(turbine, PowerCurve):
        return turbine
    if isinstance(turbine, Mapping):
        return PowerCurve(
            np.array(turbine["speeds_ms"], float), np.array(turbine["power_kw"], float)
        )
    return find_turbine(str(turbine))
