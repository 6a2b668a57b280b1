"""The tuned sampler of the four chains. tests/oracles/sampler.py is the plain version.

What makes it fast:

- A sojourn costs 32 random bits and two loads from an alias table (Walker, 1977), with no search
  and no branch. The word that is loaded holds the sojourn and the place of the next row.
- That next load must wait for this one, so sixteen trajectories advance in turn.
- Random bits are made a round at a time, in a loop that can be vectorised.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, IntArray, StatePaths
from windchain._core.errors import InputError, LimitError
from windchain._core.jit import compiled
from windchain.models.semi_markov.kernel import Kernel
from windchain.models.semi_markov.vector_fill import FILL_BYTES, fill
from windchain.models.streams import GAMMA, mix

LANES = 16
_ROUND = 16
_STATE_AT, _DURATION_AT, _ROW_AT = 6, 14, 38
_MOST_DURATION = 2 ** (_ROW_AT - _DURATION_AT) - 1

Longs = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class AliasTable:
    """A row has 2^b slots. A draw's top b bits choose one, and its `threshold` one of two words.

    From its low bits up, an entry's word holds 32 - b of the next row, the state, the duration,
    and the first slot of the next row. Every draw lands in the row, so none can run off it.
    """

    words: Longs
    threshold: NDArray[np.uint32]
    outcomes: Longs

    @classmethod
    def of(cls, kernel: Kernel) -> "AliasTable":
        """Pack `kernel`. Probabilities are rounded to multiples of 2^-32."""
        laws, following = kernel.laws, kernel.next_row
        if following.min() < 0:
            raise InputError("This kernel is damaged: an entry leads to no row.", "model")
        bits = np.ceil(np.log2(np.diff(kernel.row_start))).astype(np.int64)
        first_slot = np.concatenate(([0], np.cumsum(1 << bits)))
        if laws.duration.max() > _MOST_DURATION or first_slot[-1] >= 2 ** (64 - _ROW_AT):
            raise LimitError("This kernel, or a sojourn of it, is too long to sample.", "model")
        words = first_slot[following] << _ROW_AT | laws.duration << _DURATION_AT
        words |= kernel.contexts.state[laws.row] << _STATE_AT | (32 - bits[following])
        threshold, entries = _pair_up(kernel.row_start, laws.probability, first_slot)
        return cls(words.view(np.uint64), threshold, words[entries].view(np.uint64))

    def walk(self, out: StatePaths, keys: Longs, entries: IntArray, ages: IntArray) -> None:
        """Fill `out` with trajectories that begin `ages` steps into these `entries`."""
        words = self.words[entries] - (ages << _DURATION_AT).astype(np.uint64)
        _walk(out, keys, words, self.threshold, self.outcomes)


@compiled
def _pair_up(
    row_start: IntArray, probability: FloatArray, first_slot: IntArray
) -> tuple[NDArray[np.uint32], IntArray]:
    """Vose's method, in whole numbers: a light entry's slot is topped up from a heavy one."""
    threshold = np.zeros(first_slot[-1], np.uint32)
    entries = np.empty(2 * first_slot[-1], np.int64)
    for row in range(len(row_start) - 1):
        begin, base = row_start[row], first_slot[row]
        slots = first_slot[row + 1] - base
        full, mass = 2**32 // slots, np.zeros(slots, np.int64)
        total = np.cumsum(probability[begin : row_start[row + 1]])
        marks = np.rint(total * (2.0**32 / total[-1])).astype(np.int64)
        mass[: len(marks)] = marks
        mass[1 : len(marks)] -= marks[:-1]
        light, heavy = list(np.flatnonzero(mass < full)), list(np.flatnonzero(mass >= full))
        while light:
            slot, donor = light.pop(), heavy[-1]
            threshold[base + slot] = slot * full + mass[slot]
            entries[2 * (base + slot)] = begin + (slot if mass[slot] else donor)
            entries[2 * (base + slot) + 1] = begin + donor
            mass[donor] -= full - mass[slot]
            if mass[donor] < full:
                light.append(heavy.pop())
        for slot in heavy:
            entries[2 * (base + slot) : 2 * (base + slot) + 2] = begin + slot
    return threshold, entries


@compiled
def _walk(
    out: StatePaths, keys: Longs, words: Longs, threshold: NDArray[np.uint32], outcomes: Longs
) -> None:
    paths, steps, pairs = out.reshape(-1), out.shape[1], _ROUND // 2
    counters, bits = np.zeros(LANES * pairs, np.uint64), np.zeros(LANES * pairs, np.uint64)
    draws, pending = bits.view(np.uint32), np.zeros(LANES, np.uint64)
    places, ends = np.zeros(LANES, np.int64), np.zeros(LANES, np.int64)
    groups = (len(keys) + LANES - 1) // LANES
    for group in range(groups):
        first = len(keys) * group // groups
        lanes = len(keys) * (group + 1) // groups - first
        for lane in range(lanes):
            for pair in range(pairs):
                counters[lane * pairs + pair] = keys[first + lane] + np.uint64(pair) * GAMMA
            pending[lane] = words[first + lane]
            places[lane], ends[lane] = (first + lane) * steps, (first + lane + 1) * steps
        unfinished = True
        while unfinished:
            for pair in range(lanes * pairs):
                bits[pair] = mix(counters[pair])
                counters[pair] += np.uint64(pairs) * GAMMA
            for turn in range(_ROUND):
                for lane in range(lanes):
                    word, at = pending[lane], places[lane]
                    draw = np.uint64(draws[np.uint64(lane * _ROUND + turn)])
                    slot = (word >> np.uint64(_ROW_AT)) + (draw >> (word & np.uint64(63)))
                    pending[lane] = outcomes[slot + slot + np.uint64(draw >= threshold[slot])]
                    length = np.int64(word >> np.uint64(_DURATION_AT)) & _MOST_DURATION
                    places[lane] = at + length
                    state = word >> np.uint64(_STATE_AT)
                    if length <= FILL_BYTES and at + FILL_BYTES <= ends[lane]:
                        fill(paths, at, state)
                    else:
                        for step in range(at, min(at + length, ends[lane])):
                            paths[np.uint64(step)] = state
            unfinished = False
            for lane in range(lanes):
                unfinished |= places[lane] < ends[lane]
