"""The chain's table: for each bin of speed and class of index, the speeds that came next.

Speeds are held as *levels*: a few thousand narrow ranks of the measured values. Equal values are
spread over several levels, so that calibration can move a little weight between whole knots.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from windchain.arrays import BoolArray, FloatArray, IntArray, IntTable
from windchain.errors import InputError

LevelArray: TypeAlias = Annotated[NDArray[np.uint16], 1]

MARKS = 64
"""Each bin's range of index is cut into this many equal marks; a class is a run of marks."""

_EVEN_LEVELS = 1_024
_MOST_BINS = 40
_MOST_CLASSES = 16
_LEAST_IN_CLASS = 30
_LEAST_LEAVING = 3


@dataclass(frozen=True, eq=False)
class Table:
    """Context c is followed by the levels `followers[bounds[c]:bounds[c + 1]]`, equally likely."""

    levels_ms: FloatArray
    bin_edges_ms: FloatArray
    index_floor_ms: FloatArray
    mark_width_ms: FloatArray
    contexts: IntTable
    """The context of each bin and mark."""
    bounds: IntArray
    followers: LevelArray

    def __post_init__(self) -> None:
        # The sampler checks no bounds, and a table may come from a file.
        bins = len(self.bin_edges_ms) + 1
        if not (
            self.contexts.shape == (bins, MARKS)
            and self.index_floor_ms.shape == self.mark_width_ms.shape == (bins,)
            and 0 <= self.contexts.min() <= self.contexts.max() < len(self.bounds) - 1
            and self.bounds[0] == 0
            and self.bounds[-1] == len(self.followers)
            and (np.diff(self.bounds) > 0).all()
            and self.followers.dtype == np.uint16
            and self.followers.max() < len(self.levels_ms)
        ):
            raise InputError("This multiscale model's table is damaged. Fit the model again.")

    def bins(self, speeds_ms: FloatArray) -> IntArray:
        """The bin of each speed."""
        return np.searchsorted(self.bin_edges_ms, speeds_ms, side="right")


def build_table(speeds_ms: FloatArray, index_ms: FloatArray) -> Table:
    """The table of a record, where `index_ms[t]` is the prediction of `speeds_ms[t + 1]`."""
    valid = ~np.isnan(speeds_ms)
    levels = np.zeros(len(speeds_ms), np.uint16)
    levels_ms, levels[valid] = _levels(speeds_ms[valid], np.roll(index_ms, 1)[valid])
    steps = np.flatnonzero(valid[:-1] & valid[1:])
    edges = _bin_edges(levels_ms[levels[steps]])
    bins = np.searchsorted(edges, levels_ms, side="right")[levels]
    steps = steps[np.argsort(bins[steps], kind="stable")]

    floors, widths, contexts = [], [], []
    followers: list[LevelArray] = []
    for members in np.split(steps, np.flatnonzero(np.diff(bins[steps])) + 1):
        index = index_ms[members]
        low, high = np.quantile(index, [0.005, 0.995])
        width = max((high - low) / MARKS, 1e-6)
        marks = np.clip((index - low) / width, 0, MARKS - 1).astype(np.int64)
        classes = _classes(marks, leaves=bins[members + 1] != bins[members])
        floors.append(low)
        widths.append(width)
        contexts.append(classes + len(followers))
        next_levels, member_classes = levels[members + 1], classes[marks]
        followers += [np.sort(next_levels[member_classes == c]) for c in range(classes[-1] + 1)]
    return Table(
        levels_ms=levels_ms,
        bin_edges_ms=edges,
        index_floor_ms=np.array(floors),
        mark_width_ms=np.array(widths),
        contexts=np.array(contexts),
        bounds=np.cumsum([0, *map(len, followers)]),
        followers=np.concatenate(followers),
    )


def _levels(speeds_ms: FloatArray, expected_ms: FloatArray) -> tuple[FloatArray, IntArray]:
    """Each level's speed, and each value's level. Equal values rank by what was expected."""
    order = np.lexsort((expected_ms, speeds_ms))
    ranked = speeds_ms[order]
    by_speed = np.searchsorted(ranked, np.linspace(ranked[0], ranked[-1], _EVEN_LEVELS))
    by_rank = np.arange(_EVEN_LEVELS) * len(ranked) // _EVEN_LEVELS
    cuts = np.append(np.union1d(by_speed, by_rank), len(ranked))
    levels = np.empty(len(ranked), np.int64)
    levels[order] = np.repeat(np.arange(len(cuts) - 1), np.diff(cuts))
    return ranked[(cuts[:-1] + cuts[1:]) // 2], levels


def _bin_edges(speeds_ms: FloatArray) -> FloatArray:
    """Quantile bins, halved again and again in the storm tail. Equal speeds share a bin."""
    values, counts = np.unique(speeds_ms, return_counts=True)
    total = len(speeds_ms)
    usual = total / np.clip(np.sqrt(total) / 5, 2, _MOST_BINS)
    edges, held, left = [], 0, total
    for (value, above), count in zip(pairwise(values), counts, strict=False):
        held, left = held + count, left - count
        wanted = max(min(usual, (held + left) / 3), _LEAST_IN_CLASS)
        # A heavy value, such as the calm, begins a bin of its own.
        heavy_next = counts[np.searchsorted(values, above)] >= wanted
        if (held >= wanted or heavy_next) and min(held, left) >= _LEAST_IN_CLASS:
            edges.append((value + above) / 2)
            held = 0
    return np.array(edges, np.float64)


def _classes(marks: IntArray, leaves: BoolArray) -> IntArray:
    """The class of each mark: near quantiles, finer at both ends, where the index says most.

    Every class holds steps that leave the bin, or a long calm could trap a trajectory for ever.
    """
    counts = np.bincount(marks, minlength=MARKS)
    leaving = np.bincount(marks[leaves], minlength=MARKS)
    usual = len(marks) / _MOST_CLASSES
    classes = np.zeros(MARKS, np.int64)
    begin = 0
    for mark in range(1, MARKS):
        held, left = counts[begin:mark].sum(), counts[mark:].sum()
        if (
            (held >= usual or mark - begin >= MARKS // 10)
            and min(held, left) >= _LEAST_IN_CLASS
            and min(leaving[begin:mark].sum(), leaving[mark:].sum()) >= _LEAST_LEAVING
        ):
            classes[mark:] += 1
            begin = mark
    return classes
