"""The tuned samplers of the papers' five models.

What makes them fast:

- One random number and one table entry per sojourn. The number's top bits index a guide table,
  which lands on the right entry or just before it.
- The next entry's address depends on the last one's load, so one trajectory would leave the
  processor waiting. Sixteen advance in turn.
- A sojourn is painted with one 16-byte store, whatever its length; the next overwrites the excess.

A sojourn that begins at step t takes its stream's t-th number, and a row runs from a quick fall
to a quick rise. Similar models therefore make similar trajectories from one seed, which gives the
memory sweep its common random numbers. tests/oracles/sampler.py is the plain version.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from windchain.arrays import FloatArray, IntArray, StatePaths
from windchain.jit import compiled, inline
from windchain.models.kernel import Kernel
from windchain.models.streams import GAMMA, mix

LANES = 16
DURATION_BITS = 25
"""A window of sojourns is one integer: its summed index function, above its summed duration."""

_STROKE = 16
_UPPER, _DURATION, _NEXT, _STATE = range(4)

Words = NDArray[np.uint32]
Longs = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class Table:
    """A kernel packed for drawing.

    An entry is four words: the greatest 32-bit draw that selects it, its duration, what follows,
    and its state. A row's last entry takes every remaining draw, so no search can run off a row.
    Entry n is the kernel's entry `order[n]`.
    """

    entries: Words
    guide: Words
    guide_bits: int
    order: IntArray

    @classmethod
    def of(cls, kernel: Kernel, following: IntArray | None = None) -> "Table":
        """Pack `kernel`. An entry leads to its next row's guide, unless `following` is given."""
        laws, rows = kernel.laws, len(kernel.contexts)
        state = kernel.contexts.state[laws.row]
        rise = (laws.following - state) / laws.duration
        order = np.lexsort((rise, laws.row))
        total = np.cumsum(laws.probability[order])
        total -= np.concatenate(([0.0], total))[kernel.row_start[laws.row]]
        upper = np.clip(np.round(total * 2.0**32) - 1, 0, 2**32 - 1).astype(np.int64)
        upper[kernel.row_start[1:] - 1] = 2**32 - 1

        bits = int(np.clip(19 - rows.bit_length(), 4, 10))
        draws = np.arange(rows << bits) << (32 - bits)
        guide = np.searchsorted((laws.row << 32) | upper, draws)
        following = kernel.next_row << bits if following is None else following
        entries = np.stack([upper, laws.duration[order], following[order], state], axis=1)
        return cls(entries.astype(np.uint32).ravel(), guide.astype(np.uint32), bits, order)


@compiled
def draw_entries(
    rows: IntArray,
    ages: IntArray,
    draws: FloatArray,
    row_start: IntArray,
    duration: IntArray,
    probability: FloatArray,
) -> IntArray:
    """For each row, an entry of the kernel among those that last more than its age."""
    chosen = np.empty(len(rows), np.int64)
    for n in range(len(rows)):
        first, last = row_start[rows[n]], row_start[rows[n] + 1] - 1
        while first < last and duration[first] <= ages[n]:
            first += 1
        left = draws[n] * probability[first : last + 1].sum()
        while first < last and left >= probability[first]:
            left -= probability[first]
            first += 1
        chosen[n] = first
    return chosen


@intrinsic  # type: ignore[untyped-decorator]
def _stroke(_: Any, paths: Any, at: Any, state: Any) -> Any:
    """Set `paths[at:at + 16]` to `state`. LLVM makes this one unaligned store on any CPU."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        target, byte = builder.gep(data, [values[1]]), builder.trunc(values[2], ir.IntType(8))
        length = ir.IntType(64)(_STROKE)
        memset = builder.module.declare_intrinsic("llvm.memset", [target.type, length.type])
        builder.call(memset, [target, byte, length, ir.IntType(1)(0)])

    return types.void(paths, types.int64, types.uint32), build


@inline
def _draw(entries: Words, guide: Words, shift: np.uint64, row: Any, counter: np.uint64) -> Any:
    """The offset in `entries` of the sojourn that the counter's random number selects."""
    draw = mix(counter) >> np.uint64(32)
    at = np.uint64(guide[np.uint64(row) + (draw >> shift)]) * np.uint64(4)
    while draw > entries[at]:
        at += np.uint64(4)
    return at


@inline
def _paint(
    paths: NDArray[np.uint8], row: int, steps: int, at: int, length: int, state: Any
) -> None:
    """Write a sojourn, as far as it lies within steps 0 to `steps` - 1."""
    if length <= _STROKE and 0 <= at <= steps - _STROKE:
        _stroke(paths, row * steps + at, state)
    else:
        for step in range(max(at, 0), min(at + length, steps)):
            paths[row * steps + step] = state


@compiled
def walk_chain(
    out: StatePaths,
    keys: Longs,
    state: Words,
    clock: IntArray,
    row: Words,
    entries: Words,
    guide: Words,
    guide_bits: int,
) -> None:
    """Fill `out`. Trajectory n is in `state[n]` until `clock[n]`, then in `row[n]`'s guide."""
    paths, steps, shift = out.reshape(-1), out.shape[1], np.uint64(32 - guide_bits)
    for first in range(0, len(keys), LANES):
        last = min(first + LANES, len(keys))
        for n in range(first, last):
            _paint(paths, n, steps, 0, clock[n], state[n])
        while clock[first:last].min() < steps:
            for _ in range(8):
                for lane in range(first, last):
                    n = np.uint64(lane)
                    now = clock[n]
                    at = _draw(entries, guide, shift, row[n], keys[n] + np.uint64(now) * GAMMA)
                    length = np.int64(entries[at + np.uint64(_DURATION)])
                    row[n], clock[n] = entries[at + np.uint64(_NEXT)], now + length
                    _paint(paths, lane, steps, now, length, entries[at + np.uint64(_STATE)])


@compiled
def walk_indexed(
    out: StatePaths,
    keys: Longs,
    state: Words,
    clock: IntArray,
    following: Words,
    window: NDArray[np.int64],
    entries: Words,
    guide: Words,
    guide_bits: int,
    weight: IntArray,
    class_of_level: NDArray[np.uint8],
    row_of: Words,
) -> None:
    """Fill `out`. Trajectory n is in `state[n]` until `clock[n]`, then in `following[n]`.

    `window[:, n]` is a ring of its last sojourns, oldest first, each as a `weight`. Their sum is
    kept up, in whole numbers, so it never drifts. A negative clock runs in before step 0.
    """
    paths, steps, shift = out.reshape(-1), out.shape[1], np.uint64(32 - guide_bits)
    total = window.sum(axis=0)
    for first in range(0, len(keys), LANES):
        last = min(first + LANES, len(keys))
        for n in range(first, last):
            _paint(paths, n, steps, 0, clock[n], state[n])
        oldest = 0
        while clock[first:last].min() < steps:
            for _ in range(8):
                for lane in range(first, last):
                    n = np.uint64(lane)
                    now, summed = clock[n], total[n]
                    level = (summed >> DURATION_BITS) / (summed & (2**DURATION_BITS - 1))
                    row = row_of[following[n], class_of_level[np.uint32(level)]]
                    at = _draw(entries, guide, shift, row, keys[n] + np.uint64(now) * GAMMA)
                    length = np.int64(entries[at + np.uint64(_DURATION)])
                    following[n], clock[n] = entries[at + np.uint64(_NEXT)], now + length
                    added = weight[at >> np.uint64(2)]
                    total[n] = summed + added - window[np.uint64(oldest), n]
                    window[np.uint64(oldest), n] = added
                    _paint(paths, lane, steps, now, length, entries[at + np.uint64(_STATE)])
                oldest = oldest + 1 if oldest + 1 < len(window) else 0
