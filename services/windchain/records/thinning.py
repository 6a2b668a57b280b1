"""Thin long series for a plot, so that no peak, gap or outlier is lost.

A bucket is `size` successive steps. The last bucket of a series may be shorter.
"""

from dataclasses import dataclass

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.runs import run_ends
from windchain.records.angles import direction_of, sectors_of, turn, unit_vectors

RATIO_LEAST_MS = 4.0
"""Two speeds are compared where either reaches this, because cups disagree in light wind."""


@dataclass(frozen=True, eq=False)
class Envelope:
    """Each bucket's number of values, and their lowest, mean and highest. NaN marks a gap."""

    count: IntArray
    low: FloatArray
    mean: FloatArray
    high: FloatArray


def envelope(values: FloatArray, size: int, circular: bool = False) -> Envelope:
    """Reduce each bucket to its lowest, mean and highest value.

    If the values are `circular`, they are directions in degrees. The mean is then that of their
    unit vectors, and `low` and `high` are the farthest from it anticlockwise and clockwise.
    """
    begins, known = np.arange(0, len(values), size), ~np.isnan(values)
    count = np.add.reduceat(known, begins, dtype=np.int64)
    if size == 1:
        return Envelope(count, values, values, values)
    if not circular:
        total = np.add.reduceat(np.where(known, values, 0), begins)
        low, high = np.fmin.reduceat(values, begins), np.fmax.reduceat(values, begins)
        return Envelope(count, low, _quotient(total, count), high)
    vectors = np.add.reduceat(unit_vectors(np.where(known, values, 0)) * known, begins)
    mean = np.where(count > 0, direction_of(vectors), np.nan)
    turns = turn(values, np.repeat(mean, size)[: len(values)])
    low, high = np.fmin.reduceat(turns, begins), np.fmax.reduceat(turns, begins)
    return Envelope(count, (mean + low).round(9) % 360, mean, (mean + high).round(9) % 360)


def ratio_by_time(one: FloatArray, other: FloatArray, size: int) -> tuple[FloatArray, IntArray]:
    """Return the ratio of two mean speeds in each bucket, and how many steps were compared."""
    return _ratios(one, other, np.arange(len(one)) // size, -(-len(one) // size))


def ratio_by_direction(
    one: FloatArray, other: FloatArray, directions_deg: FloatArray, sectors: int
) -> tuple[FloatArray, IntArray]:
    """Return the same for each sector. Sector 0 is centred on north."""
    known = (directions_deg >= 0) & (directions_deg <= 360)
    return _ratios(one[known], other[known], sectors_of(directions_deg[known], sectors), sectors)


def runs_of(steps: BoolArray) -> IntArray:
    """Return a row for each run of marked steps: its first step, and the step after its last."""
    return np.column_stack(run_ends(steps))


def joined_runs(runs: IntArray, size: int) -> IntArray:
    """Join the runs that are less than a bucket apart."""
    if not len(runs):
        return runs
    apart = runs[1:, 0] - runs[:-1, 1] >= size
    return np.column_stack((runs[np.append(True, apart), 0], runs[np.append(apart, True), 1]))


def distinct_points(x: FloatArray, y: FloatArray, cells: int) -> IntArray:
    """Choose the points of a scatter plot: the first in each cell of a grid, or all if few.

    The grid has `cells` by `cells` over the bulk of the points, and continues beyond them. So an
    outlier is kept, and does not make the grid coarse.
    """
    known = np.flatnonzero(~np.isnan(x + y))
    if len(known) <= 20 * cells:
        return known
    across, up = (
        np.floor(values * cells / (np.ptp(np.quantile(values, [0.001, 0.999])) or 1.0))
        for values in (x[known], y[known])
    )
    return known[np.sort(np.unique(across + 1j * up, return_index=True)[1])]


def _ratios(
    one: FloatArray, other: FloatArray, groups: IntArray, count: int
) -> tuple[FloatArray, IntArray]:
    compared = np.maximum(one, other) >= RATIO_LEAST_MS
    groups = groups[compared]
    above, below = (np.bincount(groups, speeds[compared], count) for speeds in (one, other))
    return _quotient(above, below), np.bincount(groups, minlength=count)


def _quotient(above: FloatArray | IntArray, below: FloatArray | IntArray) -> FloatArray:
    return above / np.where(below > 0, below, np.nan)
