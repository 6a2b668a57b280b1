"""Wind directions as angles: degrees clockwise from north, of where the wind comes from."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windchain._core.arrays import FloatArray, IntArray

_COMPASSES = (4, 8, 12, 16, 32, 36, 72)
_SWEEP_STEPS = 64


def turn(to_deg: ArrayLike, from_deg: ArrayLike) -> FloatArray:
    """The shorter turn between directions, from -180 up to 180; clockwise is positive."""
    turned: FloatArray = (np.subtract(to_deg, from_deg, dtype=np.float64) + 180) % 360 - 180
    return turned


def unit_vectors(directions_deg: ArrayLike) -> NDArray[np.complex128]:
    """Directions as complex numbers, north + i east, which can be averaged."""
    return np.exp(1j * np.radians(directions_deg, dtype=np.float64))


def direction_of(vectors: ArrayLike) -> FloatArray:
    """The directions of sums of `unit_vectors`, from 0 up to 360."""
    return np.asarray(np.degrees(np.angle(np.asarray(vectors))) % 360 % 360, dtype=np.float64)


def sectors_of(directions_deg: NDArray[np.floating], sectors: int = 12) -> IntArray:
    """The sector of each known direction. Sector 0 has north in its middle."""
    return np.floor(directions_deg * (sectors / 360) + 0.5).astype(np.int64) % sectors


def resolution_deg(directions_deg: FloatArray) -> float:
    """The width of the points of a vane that gives only so many, such as 16 or 36; else 0."""
    known = directions_deg[~np.isnan(directions_deg)]
    values, counts = np.unique(known, return_counts=True)
    if len(values) < 3:
        return 0.0
    for points in _COMPASSES:
        # 22.5 is written as 22 or 23 too, and the vane may have been turned by a constant.
        missed = np.abs(turn((values - values[counts.argmax()]) * points, 0)) / points
        if counts[missed <= (0.51 if 360 % points == 0 else 1.01)].sum() >= 0.98 * len(known):
            return 360 / points
    return 0.0


def spread_over_sectors(directions_deg: FloatArray) -> FloatArray:
    """Directions of a few points, each spread evenly over its sector; finer ones as they are.

    Unspread, they would always hit a row of turbines, or always miss it. The added angle sweeps to
    and fro slowly, so that successive directions differ about as much as they did.
    """
    width = resolution_deg(directions_deg)
    if not width:
        return directions_deg
    # An irrational period never falls into step with the day.
    phase = np.arange(len(directions_deg)) / (_SWEEP_STEPS * np.sqrt(2)) % 1
    spread: FloatArray = (directions_deg + width * (np.abs(2 * phase - 1) - 0.5)) % 360
    return spread
