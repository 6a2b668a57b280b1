"""The tuned sampler of the indexed chain. tests/oracles/sampler.py is the plain version.

The n-th sojourn takes its stream's n-th number, and a row runs from the deepest and quickest fall
to the highest and quickest rise. Similar models therefore make similar ups and downs from one
seed, which gives the memory sweep its common random numbers. An alias table would lose that order,
so the draw's top bits index a guide table, which lands on the right entry or just before it.

Sixteen trajectories advance in turn, and each pass over them does one short job, so that no
trajectory's chain of dependent loads leaves the processor waiting.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import IntArray, IntTable, StatePaths
from windchain._core.jit import compiled
from windchain.models.semi_markov.chain_sampler import LANES, Longs
from windchain.models.semi_markov.index import DURATION_BITS
from windchain.models.semi_markov.kernel import Kernel
from windchain.models.semi_markov.vector_fill import FILL_BYTES, fill
from windchain.models.streams import GAMMA, mix

_DURATION_MASK = 2**DURATION_BITS - 1

Words = NDArray[np.uint32]
Bytes = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class GuideTable:
    """A kernel packed for drawing, each row in order of rise.

    `upper` is the greatest 32-bit draw that selects an entry. A row's last entry takes every
    remaining draw, so no search can run off a row. `guide_of[state, class]` is a row's guide.
    """

    upper: Words
    weight: IntArray
    following: Bytes
    guide: Words
    guide_bits: int
    guide_of: Words
    class_of_level: Bytes

    @classmethod
    def of(
        cls, kernel: Kernel, weight: IntArray, row_of: IntTable, class_of_level: IntArray
    ) -> "GuideTable":
        """Pack `kernel`, whose entries add `weight` to the index's window."""
        laws, rows = kernel.laws, len(kernel.contexts)
        rise = (laws.following - kernel.contexts.state[laws.row]) / laws.duration
        order = np.lexsort((rise, laws.following, laws.row))
        total = np.cumsum(laws.probability[order])
        total -= np.concatenate(([0.0], total))[kernel.row_start[laws.row]]
        upper = np.clip(np.round(total * 2.0**32) - 1, 0, 2**32 - 1).astype(np.int64)
        upper[kernel.row_start[1:] - 1] = 2**32 - 1
        bits = int(np.clip(16 - rows.bit_length(), 6, 10))
        guide = np.searchsorted((laws.row << 32) | upper, np.arange(rows << bits) << (32 - bits))
        return cls(
            upper.astype(np.uint32),
            weight[order],
            laws.following[order].astype(np.uint8),
            guide.astype(np.uint32),
            bits,
            (row_of << bits).astype(np.uint32),
            class_of_level.astype(np.uint8),
        )

    def walk(
        self,
        out: StatePaths,
        keys: Longs,
        state: IntArray,
        clock: IntArray,
        following: IntArray,
        window: IntTable,
    ) -> None:
        """Fill `out`. Trajectory n is in `state[n]` until `clock[n]`, then in `following[n]`.

        `window[:, n]` holds the weights of its last sojourns, oldest first. A negative clock runs
        in before step 0.
        """
        for row in np.flatnonzero(clock > 0):
            out[row, : clock[row]] = state[row]
        _walk(
            out,
            keys,
            clock,
            following,
            window,
            self.upper,
            self.weight,
            self.following,
            self.guide,
            self.guide_bits,
            self.guide_of,
            self.class_of_level,
        )


@compiled
def _walk(
    out: StatePaths,
    keys: Longs,
    clock: IntArray,
    first_state: IntArray,
    window: IntTable,
    upper: Words,
    weight: IntArray,
    following: Bytes,
    guide: Words,
    guide_bits: int,
    guide_of: Words,
    class_of_level: Bytes,
) -> None:
    """The window is a ring, and its sum is kept up in whole numbers, so it never drifts."""
    paths, steps, shift = out.reshape(-1), out.shape[1], np.uint32(32 - guide_bits)
    draws, levels, found = np.zeros((3, LANES), np.uint32)
    for first in range(0, len(keys), LANES):
        group = slice(first, first + LANES)
        key, now = keys[group].copy(), clock[group].copy()
        state, ring = first_state[group].astype(np.uint64), window[:, group].copy()
        total, oldest, earliest = ring.sum(axis=0), 0, now.min()
        while earliest < steps:
            for lane in range(len(key)):
                key[lane] += GAMMA
                draws[lane] = mix(key[lane]) >> np.uint64(32)
                levels[lane] = (total[lane] >> DURATION_BITS) / (total[lane] & _DURATION_MASK)
            for lane in range(len(key)):
                row = guide_of[state[lane], class_of_level[levels[lane]]]
                found[lane] = guide[row + (draws[lane] >> shift)]
            earliest = steps
            for lane in range(len(key)):
                entry = np.uint64(found[lane])
                entry += np.uint64(draws[lane] > upper[entry])
                while draws[lane] > upper[entry]:
                    entry += np.uint64(1)
                at, added, painted = now[lane], weight[entry], state[lane]
                end, place = at + (added & _DURATION_MASK), (first + lane) * steps
                now[lane], state[lane], earliest = end, following[entry], min(earliest, end)
                total[lane] += added - ring[np.uint64(oldest), lane]
                ring[np.uint64(oldest), lane] = added
                if end - at <= FILL_BYTES and 0 <= at <= steps - FILL_BYTES:
                    fill(paths, place + at, painted)
                else:
                    for step in range(max(at, 0), min(end, steps)):
                        paths[place + step] = painted
            oldest = oldest + 1 if oldest + 1 < len(ring) else 0
