"""A kernel from a record's sojourns, with back-off for rare contexts."""

from dataclasses import dataclass

import numpy as np

from windchain._core.arrays import FloatTable, IntArray
from windchain.models.semi_markov.censoring import ObservedLaws, observe_laws
from windchain.models.semi_markov.kernel import Contexts, Kernel, Laws
from windchain.models.semi_markov.long_sojourns import geometric_tail, within_sight
from windchain.models.sojourns import UNKNOWN, Sojourns
from windchain.models.sufficiency import no_change_of_state


def step_matrix(sojourns: Sojourns, n_states: int) -> FloatTable:
    """The Markov chain's matrix, from every pair of successive measured steps.

    A state that is never seen to end goes back where it came from, once; failing that, and for a
    state never seen at all, it goes to the nearest state that is seen to end.
    """
    moves = np.zeros((n_states, n_states))
    whole = sojourns.following != UNKNOWN
    np.add.at(moves, (sojourns.state[whole], sojourns.following[whole]), 1)
    left = np.flatnonzero(moves.any(axis=1))
    if len(left) == 0:
        raise no_change_of_state()
    for state in np.setdiff1d(np.arange(n_states), left):
        came_from = moves[left, state]
        if came_from.any():
            moves[state, left] = came_from / came_from.sum()
        else:
            moves[state, left[np.argmin(np.abs(left - state))]] = 1
    moves += np.diag(np.bincount(sojourns.state, sojourns.duration - 1, n_states))
    matrix: FloatTable = moves / moves.sum(axis=1, keepdims=True)
    return matrix


def markov_kernel(sojourns: Sojourns, n_states: int) -> Kernel:
    """The kernel in which every step is a transition."""
    matrix = step_matrix(sojourns, n_states)
    state, following = np.nonzero(matrix)
    laws = Laws(state, np.ones_like(state), following, matrix[state, following])
    visits = np.bincount(sojourns.state, sojourns.duration, n_states).astype(np.int64)
    cut = np.bincount(sojourns.state[sojourns.following == UNKNOWN], minlength=n_states)
    return Kernel(Contexts.of(np.arange(n_states)), laws, visits - cut, visits)


@dataclass(frozen=True, eq=False)
class Sample:
    """A record's sojourns, with the context of each and the depth that the model asks for."""

    sojourns: Sojourns
    contexts: Contexts
    depth: int
    n_states: int

    def kernel(self, min_count: int, barred: IntArray) -> Kernel:
        """Every state's row, and a row for each longer context seen whole `min_count` times.

        The contexts whose keys are in `barred` get none.
        """
        sojourns, begun = self.sojourns, self.sojourns.previous != UNKNOWN
        whole = sojourns.following != UNKNOWN
        levels = [begun & (self.contexts.depth >= depth) for depth in range(self.depth + 1)]
        keys = np.concatenate([self.contexts.cut(d).keys[at] for d, at in enumerate(levels)])
        which = np.concatenate([np.flatnonzero(at) for at in levels])
        seen, count = np.unique(keys[whole[which]], return_counts=True)
        frequent = np.setdiff1d(seen[count >= min_count], barred)
        kept = np.union1d(Contexts.of(np.arange(self.n_states)).keys, frequent)
        row = np.minimum(np.searchsorted(kept, keys), len(kept) - 1)
        row, which = row[kept[row] == keys], which[kept[row] == keys]

        contexts = Contexts.from_keys(kept)
        shown = within_sight(sojourns)
        observed = observe_laws(row, len(kept), shown.duration[which], shown.following[which])
        known = self.contexts.depth >= min(self.depth, self.contexts.depth.max())
        visits = np.bincount(
            contexts.find(self.contexts)[known], sojourns.duration[known], len(kept)
        )
        laws = self._with_tails(contexts, observed)
        return Kernel(contexts, laws, observed.count, visits.astype(np.int64))

    def backoff_share(self, kernel: Kernel) -> float:
        """The share of sojourns with a known context that are answered by a shorter one."""
        known = self.contexts[self.contexts.depth >= self.depth]
        if len(known) == 0:
            return 1.0
        return float(np.mean(kernel.contexts.depth[kernel.contexts.find(known)] < self.depth))

    def _with_tails(self, contexts: Contexts, observed: ObservedLaws) -> Laws:
        """Let what outlasts a row's data go on as in the next shorter context.

        A state's own row has none shorter, and gets a geometric tail.
        """
        matrix = step_matrix(self.sojourns, self.n_states)
        laws, depths = observed.laws, contexts.depth
        for depth in range(self.depth + 1):
            rows = np.flatnonzero((observed.leftover > 0) & (depths == depth))
            parents = contexts.find(contexts[rows].cut(max(depth - 1, 0)))
            tails = []
            for row, parent in zip(rows, parents, strict=True):
                reach, leftover = int(observed.reach[row]), float(observed.leftover[row])
                if depth == 0:
                    state, seen = int(contexts.state[row]), laws.of_row(int(row))
                    tail = geometric_tail(self.sojourns, matrix, state, seen, reach, leftover)
                else:
                    tail = laws.of_row(parent)
                    tail = tail[tail.duration > reach]
                share = tail.probability * (leftover / tail.probability.sum())
                tails.append(Laws(np.full(len(share), row), tail.duration, tail.following, share))
            if tails:
                laws = Laws.joined(laws, *tails)
        return laws
