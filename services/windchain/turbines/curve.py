"""A turbine's power curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from windchain.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """Power in kW at rising speeds in m/s: linear between them, and zero above the cut-out."""

    speeds_ms: FloatArray
    power_kw: FloatArray
    name: str = "custom"
    warnings: tuple[str, ...] = ()

    @property
    def cut_in_ms(self) -> float:
        """The speed above which the curve first gives power."""
        first = int(np.argmax(self.power_kw > 0))
        return float(self.speeds_ms[max(first - 1, 0)])

    @property
    def cut_out_ms(self) -> float:
        """The highest speed that gives power."""
        return float(self.speeds_ms[self.power_kw > 0][-1])

    @property
    def rated_kw(self) -> float:
        """The power that a capacity factor is measured against."""
        return float(self.power_kw.max())

    def power(self, speeds_ms: ArrayLike) -> FloatArray:
        """Power in kW at each speed; NaN stays NaN."""
        speeds = np.asarray(speeds_ms, dtype=np.float64)
        power = np.interp(speeds, self.speeds_ms, self.power_kw, left=0.0)
        return np.where(speeds > self.cut_out_ms, 0.0, power)

    def running(self, speeds_ms: ArrayLike) -> BoolArray:
        """Whether each speed is from the cut-in up to, but not at, the cut-out."""
        speeds = np.asarray(speeds_ms)
        return (speeds >= self.cut_in_ms) & (speeds < self.cut_out_ms)
