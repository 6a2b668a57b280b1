"""From the wind that was measured to the wind that a power curve expects.

Power law:  v_hub = v (h_hub / h) ** alpha
Log law:    v_hub = v ln(h_hub / z0) / ln(h / z0)
Density:    v_curve = v_hub (rho / rho_curve) ** (1/3), from IEC 61400-12-1. Thin air lowers it.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

from windchain._core.errors import InputError
from windchain._core.ranges import number_within

STANDARD_DENSITY_KG_M3 = 1.225
DEFAULT_SHEAR_EXPONENT = 1 / 7
_FAR_APART = 1.5
"""Common practice measures at two thirds of the hub height or more."""


@dataclass(frozen=True, kw_only=True)
class Correction:
    """What was applied to the measured speeds: they were multiplied by both factors."""

    method: Literal["none", "power_law", "log_law"] = "none"
    height_m: float | None = None
    hub_height_m: float | None = None
    shear_exponent: float | None = None
    roughness_m: float | None = None
    height_factor: float = 1.0
    air_density_kg_m3: float | None = None
    density_factor: float = 1.0
    warnings: tuple[str, ...] = ()


def hub_correction(
    height_m: float | None,
    hub_height_m: float | None,
    *,
    shear_exponent: float | None = None,
    roughness_m: float | None = None,
    air_density_kg_m3: float | None = None,
    curve_density_kg_m3: float = STANDARD_DENSITY_KG_M3,
) -> Correction:
    """The factors that extrapolate speeds to hub height and to the curve's air density.

    The log law is used if `roughness_m` is given, else the power law. If either height is unknown
    the speeds stay at the measured height, with a warning.
    """
    for name, value, least, most in (
        ("height_m", height_m, 0.5, 1000.0),
        ("hub_height_m", hub_height_m, 0.5, 1000.0),
        ("shear_exponent", shear_exponent, -0.2, 1.0),
        ("roughness_m", roughness_m, 1e-6, 5.0),
        ("air_density_kg_m3", air_density_kg_m3, 0.6, 1.7),
    ):
        if value is not None:
            number_within(value, name, least, most)
    if shear_exponent is not None and roughness_m is not None:
        raise InputError(
            "Give `shear_exponent` for the power law or `roughness_m` for the log law, not both.",
            "roughness_m",
        )
    correction = _for_height(height_m, hub_height_m, shear_exponent, roughness_m)
    if air_density_kg_m3 is not None:
        factor = (air_density_kg_m3 / curve_density_kg_m3) ** (1 / 3)
        correction = replace(correction, air_density_kg_m3=air_density_kg_m3, density_factor=factor)
    return correction


def _for_height(
    height_m: float | None, hub_m: float | None, exponent: float | None, roughness_m: float | None
) -> Correction:
    unmoved = Correction(height_m=height_m, hub_height_m=hub_m)
    if height_m is None or hub_m is None:
        return replace(unmoved, warnings=(_unknown_height(height_m, hub_m),))
    if height_m == hub_m:
        return unmoved

    warnings = []
    if roughness_m is not None:
        if roughness_m >= min(height_m, hub_m) / 2:
            raise InputError(
                f"roughness_m {roughness_m:g} must be well below both heights.", "roughness_m"
            )
        factor = math.log(hub_m / roughness_m) / math.log(height_m / roughness_m)
        moved = replace(unmoved, method="log_law", roughness_m=roughness_m, height_factor=factor)
    else:
        if exponent is None:
            exponent = DEFAULT_SHEAR_EXPONENT
            warnings.append(
                f"Speeds were moved from {height_m:g} m to {hub_m:g} m with an assumed shear "
                "exponent of 1/7. Give the site's `shear_exponent` or `roughness_m` if you know it."
            )
        factor = (hub_m / height_m) ** exponent
        moved = replace(unmoved, method="power_law", shear_exponent=exponent, height_factor=factor)
    if max(hub_m / height_m, height_m / hub_m) > _FAR_APART:
        warnings.append(
            f"The measurement height ({height_m:g} m) and the hub height ({hub_m:g} m) are far "
            f"apart: the speeds change by {factor - 1:+.0%}, and that figure is uncertain."
        )
    return replace(moved, warnings=tuple(warnings))


def _unknown_height(height_m: float | None, hub_m: float | None) -> str:
    taken = "so the speeds were taken to be at hub height"
    if height_m is not None:
        return (
            f"The hub height is unknown, {taken} although they were measured at {height_m:g} m. "
            "A higher hub yields more: give `hub_height_m`."
        )
    if hub_m is not None:
        return (
            f"The measurement height is unknown, {taken}, {hub_m:g} m. If they were measured at "
            "another, give `height_m`."
        )
    return (
        f"The measurement height and the hub height are unknown, {taken}. If the two differ, give "
        "`height_m` and `hub_height_m`."
    )
