"""The conversion from measured wind speed to a turbine's power.

In order: extrapolate to hub height, scale for air density, read the power curve, take off the
losses. No other code does any of these, so no job can forget one.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.fractions import Fractions, named_fractions
from windchain.turbines.curve import FASTEST_MS, PowerCurve
from windchain.turbines.height import Correction, hub_correction

Speeds = TypeVar("Speeds", bound=NDArray[np.floating])


@dataclass(frozen=True, kw_only=True, eq=False)
class Siting:
    """What a request says of the heights, the air and the losses; `assess` describes each."""

    height_m: float | None = None
    hub_height_m: float | None = None
    shear_exponent: float | None = None
    roughness_m: float | None = None
    air_density_kg_m3: float | None = None
    losses: Fractions = None

    def __post_init__(self) -> None:
        named_fractions(self.losses, "losses")

    def conversion(self, turbine: PowerCurve) -> "Conversion":
        """For `turbine`, at its own hub height unless `hub_height_m` is given."""
        correction = hub_correction(
            self.height_m,
            turbine.hub_height_m if self.hub_height_m is None else self.hub_height_m,
            shear_exponent=self.shear_exponent,
            roughness_m=self.roughness_m,
            air_density_kg_m3=self.air_density_kg_m3,
            curve_density_kg_m3=turbine.air_density_kg_m3,
        )
        return Conversion(turbine, correction, named_fractions(self.losses, "losses"))


@dataclass(frozen=True, eq=False)
class Conversion:
    """From the speeds of a record, or of a model of it, to one turbine's output."""

    turbine: PowerCurve
    correction: Correction = field(default_factory=Correction)
    losses: dict[str, float] = field(default_factory=dict)

    @property
    def factor(self) -> float:
        """From the measured speeds to those that `curve` expects."""
        return self.correction.height_factor * self.correction.density_factor

    @cached_property
    def curve(self) -> PowerCurve:
        """The turbine's curve, for speeds that were multiplied by `factor`."""
        return _for_density(self.turbine, self.correction.density_factor)

    @property
    def kept_share(self) -> float:
        """The share of the gross energy that is left, each loss taking from the rest."""
        return math.prod(1 - loss for loss in self.losses.values())

    @property
    def peak_kw(self) -> float:
        """The most net power that the turbine can give."""
        return self.curve.peak_kw * self.kept_share

    @property
    def at_hub(self) -> "Conversion":
        """The rest of the conversion, for speeds that `hub_speeds` gave."""
        return replace(self, correction=replace(self.correction, height_factor=1.0))

    @property
    def at_curve(self) -> "Conversion":
        """The rest of the conversion, for speeds that `curve_speeds` gave."""
        return replace(self, turbine=self.curve, correction=Correction())

    def hub_speeds(self, speeds_ms: Speeds) -> Speeds:
        """Measured speeds, extrapolated to hub height."""
        return cast(Speeds, speeds_ms * self.correction.height_factor)

    def curve_speeds(self, speeds_ms: ArrayLike) -> FloatArray:
        """Measured speeds as the curve expects them: at hub height, and in the curve's air."""
        speeds = np.asarray(speeds_ms, dtype=np.float64)
        return speeds if self.factor == 1 else speeds * self.factor

    def gross_kw(self, speeds_ms: ArrayLike) -> FloatArray:
        """Power before losses at each measured speed; NaN stays NaN."""
        return self.curve.power(self.curve_speeds(speeds_ms))

    def net_kw(self, speeds_ms: ArrayLike) -> FloatArray:
        """Power at each measured speed, with the losses spread evenly over time."""
        return self.gross_kw(speeds_ms) * self.kept_share

    def running(self, speeds_ms: ArrayLike) -> BoolArray:
        """Whether the turbine is up at each measured speed."""
        return self.curve.running(self.curve_speeds(speeds_ms))


def _for_density(curve: PowerCurve, density_factor: float) -> PowerCurve:
    """The curve to read at speeds that were scaled for air density.

    A turbine cuts out at a real speed, whatever the air, so the cut-out is scaled with them.
    """
    if density_factor == 1:
        return curve
    cut_out = min(curve.cut_out_ms * density_factor, FASTEST_MS)
    speeds = np.append(curve.speeds_ms[curve.speeds_ms < min(cut_out, curve.cut_out_ms)], cut_out)
    if cut_out > curve.cut_out_ms:
        speeds = np.insert(speeds, -1, curve.cut_out_ms)
    power = curve.power(np.minimum(speeds, curve.cut_out_ms))
    if len(speeds) < 2 or not power.any():
        return curve
    restart = curve.restart_ms and max(
        min(curve.restart_ms * density_factor, cut_out), curve.cut_in_ms
    )
    return curve.with_points(speeds, power, nameplate_kw=None, restart_ms=restart)
