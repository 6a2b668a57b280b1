"""The chain's table: for each bin of speed and class of index, the innovations that came next.

An innovation is the next speed less the index. Index plus innovation falls in one of `LEVELS` equal
cells, and the chain moves to the measured speed nearest that cell. Each innovation carries a dither
as wide as the space between measured speeds, so that on a record in whole knots a slightly higher
index still means a slightly higher chance of the next knot.

What a step reports is its *level*: the cell of its speed, once ties are broken by less than half
the record's resolution, so that ranking can move weight from one knot to the next. Broken by the
dither alone, that would make the wind flicker; by the index alone, it would smooth it. They share.
"""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import BoolArray, FloatArray, IntArray, IntTable
from windchain._core.errors import InputError
from windchain._core.plain import stored_as
from windchain._core.progress import checkpoint

SingleArray: TypeAlias = Annotated[NDArray[np.float32], 1]

LEVELS = 4_096
MARKS = 64
"""Each bin's range of index is cut into this many equal marks; a class is a run of marks."""

_MOST_BINS = 40
_USUAL_CONTEXTS = 700
_LEAST_IN_CLASS = 30
_LEAST_LEAVING = 3


@dataclass(frozen=True, eq=False)
class Table:
    """Context c is followed by `innovations_ms[bounds[c]:bounds[c + 1]]`, equally likely."""

    level_floor_ms: float
    level_width_ms: float
    levels_ms: FloatArray
    """The measured speed nearest each cell."""
    resolution_ms: float
    index_say: float
    """The index's share in breaking ties; the rest is the dither's."""
    bin_edges_ms: FloatArray
    index_floor_ms: FloatArray
    mark_width_ms: FloatArray
    contexts: IntTable
    """The context of each bin and mark."""
    mean_index_ms: FloatArray
    bounds: IntArray
    innovations_ms: SingleArray = field(metadata=stored_as("surprises_ms"))

    def __post_init__(self) -> None:
        # The sampler checks no bounds, and a table may come from a file.
        bins = len(self.bin_edges_ms) + 1
        if not (
            self.levels_ms.shape == (LEVELS,)
            and self.contexts.shape == (bins, MARKS)
            and self.mean_index_ms.shape == (len(self.bounds) - 1,)
            and bins <= 256
            and self.index_floor_ms.shape == self.mark_width_ms.shape == (bins,)
            and 0 <= self.contexts.min() <= self.contexts.max() < len(self.bounds) - 1
            and self.bounds[0] == 0
            and self.bounds[-1] == len(self.innovations_ms)
            and (np.diff(self.bounds) > 0).all()
        ):
            raise InputError("This multiscale model's table is damaged. Fit the model again.")

    def bins(self, speeds_ms: FloatArray) -> IntArray:
        """The bin of each speed."""
        return np.searchsorted(self.bin_edges_ms, speeds_ms, side="right")

    def levels(self, speeds_ms: FloatArray) -> IntArray:
        """The cell of each speed."""
        cells = (speeds_ms - self.level_floor_ms) / self.level_width_ms
        return np.clip(cells, 0, LEVELS - 1).astype(np.int64)


def build_table(speeds_ms: FloatArray, index_ms: FloatArray) -> tuple[Table, IntArray]:
    """A record's table, and the step that each innovation followed.

    `index_ms[t]` is the prediction of `speeds_ms[t + 1]`.
    """
    valid = ~np.isnan(speeds_ms)
    steps = np.flatnonzero(valid[:-1] & valid[1:])
    edges = _bin_edges(speeds_ms[steps])
    bins = np.searchsorted(edges, speeds_ms, side="right")
    steps = steps[np.argsort(bins[steps], kind="stable")]

    floors, widths, contexts = [], [], []
    context_of, count = np.zeros(len(speeds_ms), np.int64), 0
    for members in np.split(steps, np.flatnonzero(np.diff(bins[steps])) + 1):
        low, high = np.quantile(index_ms[members], [0.005, 0.995])
        width = max((high - low) / MARKS, 1e-6)
        marks = np.clip((index_ms[members] - low) / width, 0, MARKS - 1).astype(np.int64)
        classes = count + _classes(marks, bins[members + 1] != bins[members], len(edges) + 1)
        context_of[members], count = classes[marks], classes[-1] + 1
        floors.append(low)
        widths.append(width)
        contexts.append(classes)

    checkpoint(0.0)
    values = np.unique(speeds_ms[valid])
    middles = (values[:-1] + values[1:]) / 2
    borders = np.concatenate(
        ([2 * values[0] - middles[0]], middles, [2 * values[-1] - middles[-1]])
    )
    steps = steps[np.lexsort((speeds_ms[steps + 1], context_of[steps]))]
    value = np.searchsorted(values, speeds_ms[steps + 1])
    dithered = borders[value] + np.diff(borders)[value] * even_shares(len(steps))
    innovations = dithered - index_ms[steps]
    checkpoint(0.0)
    order = np.lexsort((innovations, context_of[steps]))
    sizes = np.bincount(context_of[steps])

    # The margins keep apart, for ranking, the sums that overshoot the record's range.
    margin = (borders[-1] - borders[0]) / 20
    cuts, width = np.linspace(borders[0] - margin, borders[-1] + margin, LEVELS + 1, retstep=True)
    resolution = _resolution(speeds_ms)
    table = Table(
        level_floor_ms=float(cuts[0]),
        level_width_ms=float(width),
        levels_ms=values[np.searchsorted(middles, cuts[:-1] + width / 2)],
        resolution_ms=resolution,
        index_say=resolution / (resolution + 1.3 * float(innovations.std())),
        bin_edges_ms=edges,
        index_floor_ms=np.array(floors),
        mark_width_ms=np.array(widths),
        contexts=np.array(contexts),
        mean_index_ms=np.bincount(context_of[steps], index_ms[steps]) / sizes,
        bounds=np.append(0, np.cumsum(sizes)),
        innovations_ms=innovations[order].astype(np.float32),
    )
    return table, steps[order]


def with_close_tail(speeds_ms: FloatArray) -> FloatArray:
    """The speeds in the same order, with no wide space between the highest.

    The chain moves to the nearest measured speed, so no ordinary innovation would get it down from
    a lone peak. Ranking gives the peak its height back.
    """
    values = np.unique(speeds_ms[~np.isnan(speeds_ms)])
    widest = 2 * max(float(np.nanstd(np.diff(speeds_ms))), _resolution(speeds_ms))
    excess = np.maximum(np.diff(values) - widest, 0)
    excess[values[:-1] < np.nanquantile(speeds_ms, 0.95, method="lower")] = 0
    close: FloatArray = speeds_ms - np.interp(speeds_ms, values, np.append(0, np.cumsum(excess)))
    return close


def even_shares(count: int) -> FloatArray:
    """Numbers in [0, 1) by golden-ratio strides: any run of them is even, and none is periodic."""
    shares: FloatArray = np.arange(count) * (np.sqrt(5) - 1) / 2 % 1
    return shares


def _resolution(speeds_ms: FloatArray) -> float:
    """About the least change that the record shows; a few finer values do not count."""
    changes = np.abs(np.diff(speeds_ms[~np.isnan(speeds_ms)]))
    return float(np.quantile(changes[changes > 0], 0.05, method="lower"))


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


def _classes(marks: IntArray, leaves: BoolArray, bins: int) -> IntArray:
    """The class of each mark: near quantiles, finer at both ends, where the index says most.

    Every class holds steps that leave the bin, or a long calm could absorb a trajectory for ever.
    """
    counts = np.bincount(marks, minlength=MARKS)
    leaving = np.bincount(marks[leaves], minlength=MARKS)
    usual = len(marks) / max(_USUAL_CONTEXTS / bins, 16)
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
