"""What the user tells an assessment, beyond the record and the turbine."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from numbers import Real
from typing import TypeAlias

import numpy as np

from windchain._core.errors import InputError
from windchain._core.ranges import number_within
from windchain.assessment.uncertainty import PRIOR_SPEED_VARIATION
from windchain.records.record import Record
from windchain.turbines.curve import PowerCurve
from windchain.turbines.height import Correction, to_hub_height

Fractions: TypeAlias = float | Mapping[str, float] | None

WINDOW_HOURS = 8.0
WINDOW_LIMIT_MS = 10.0
_MOST_NAMES = 50


@dataclass(frozen=True, kw_only=True, eq=False)
class Assumptions:
    """The arguments of `assess` of the same names, checked."""

    height_m: float | None = None
    hub_height_m: float | None = None
    shear_exponent: float | None = None
    roughness_m: float | None = None
    air_density_kg_m3: float | None = None
    losses: Fractions = None
    uncertainties: Fractions = None
    speed_variation: float = PRIOR_SPEED_VARIATION
    window_hours: float = WINDOW_HOURS
    window_limit_ms: float = WINDOW_LIMIT_MS

    def __post_init__(self) -> None:
        named_fractions(self.losses, "losses")
        named_fractions(self.uncertainties, "uncertainties")
        _fraction(self.speed_variation, "speed_variation")
        number_within(self.window_hours, "window_hours", 0.1, 720)
        number_within(self.window_limit_ms, "window_limit_ms", 0.5, 75)

    @property
    def kept_share(self) -> float:
        """The share of the gross energy that is left, each loss taking from the rest."""
        return math.prod(1 - loss for loss in named_fractions(self.losses, "losses").values())

    def correction(self, curve: PowerCurve) -> Correction:
        """To the speeds that `curve` expects. Without `hub_height_m`, the turbine's own is used."""
        return to_hub_height(
            Record(np.ones(1), datetime.min, 1),
            self.height_m,
            curve.hub_height_m if self.hub_height_m is None else self.hub_height_m,
            shear_exponent=self.shear_exponent,
            roughness_m=self.roughness_m,
            air_density_kg_m3=self.air_density_kg_m3,
            curve_density_kg_m3=curve.air_density_kg_m3,
        )[1]


def named_fractions(given: Fractions, field: str) -> dict[str, float]:
    """Fractions by name; a bare one is named `overall`."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        return {"overall": value} if (value := _fraction(given, field)) else {}
    if len(given) > _MOST_NAMES:
        raise InputError(f"{field} may have {_MOST_NAMES} names, not {len(given):,}.", field)
    return {str(name): _fraction(value, f"{field}.{name}") for name, value in given.items()}


def _fraction(value: object, field: str) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if 0 <= number < 1:
            return number
        if 1 <= number < 100:
            raise InputError(
                f"{field} is {number:g}, which looks like a percentage. Give a fraction: "
                f"{number / 100:g} for {number:g}%.",
                field,
            )
    raise InputError(
        f"{field} must be a fraction from 0 up to 1, such as 0.05 for 5%, not {value!r}.", field
    )
