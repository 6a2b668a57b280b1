"""Turn a start into a probability distribution over the kernel's rows and the ages at step 0."""

from dataclasses import dataclass, replace

import numpy as np

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.errors import InputError
from windchain._core.notices import Notice
from windchain._core.wording import counted
from windchain.models.semi_markov.kernel import Contexts, Kernel, ranges
from windchain.models.sojourns import UNKNOWN
from windchain.models.start import Start


@dataclass(frozen=True, eq=False)
class InitialDistribution:
    """The situations that a chain may be in at step 0, with weights that sum to 1.

    `past` is the context of each situation, to the requested depth. That may be more than its row
    depends on.
    """

    past: Contexts
    row: IntArray
    age: IntArray
    weight: FloatArray
    notices: tuple[Notice, ...] = ()


def stationary_initial(kernel: Kernel, rates: FloatArray, depth: int) -> InitialDistribution:
    """Return the long-run distribution: rows begin at their `rates`, and are seen at every age."""
    flow = rates[kernel.laws.row] * kernel.laws.probability
    return _aged(kernel, _entered(kernel, flow, depth), 0, None)


def stated_initial(
    kernel: Kernel, rates: FloatArray, start: Start, depth: int, *, older: bool = False
) -> InitialDistribution:
    """Condition the long run on `start`. With `older`, the start's age is only a minimum.

    If the long run never has that start, the nearest row is used, with a notice.
    """
    wanted = Contexts.of(
        start.state,
        UNKNOWN if start.previous is None else start.previous,
        UNKNOWN if start.previous_duration is None else start.previous_duration,
    )
    oldest = None if older else start.age
    flow = rates[kernel.laws.row] * kernel.laws.probability * _agrees(kernel.arrivals, wanted)
    initial = _aged(kernel, _entered(kernel, flow, depth), start.age, oldest)
    if len(initial.row):
        return initial

    nearest = _nearest_rows(kernel, wanted, depth)
    initial = _aged(kernel, nearest, start.age, oldest)
    if len(initial.row):
        return initial
    if not kernel.visits.any():
        raise InputError(
            f"In this kernel such a sojourn in state {start.state} lasts at most "
            f"{counted(kernel.longest[nearest.row].max(), 'step')}, so `start.age` cannot be "
            f"{start.age}.",
            "start.age",
        )
    for shorter in (1, 0):
        backed_off = replace(nearest, row=kernel.contexts.find(wanted.cut(shorter)))
        initial = _aged(kernel, backed_off, start.age, oldest)
        if len(initial.row):
            left_out = "the previous duration" if shorter else "the previous state"
            message = f"The record never shows this start at this age, so {left_out} is ignored."
            notice = Notice("start_backed_off", "warning", message, field="start")
            return replace(initial, notices=(notice,))
    longest = int(kernel.longest[backed_off.row[0]])
    message = (
        f"The record never shows state {start.state} at age {start.age}. The answer is for the "
        f"oldest ages that it does show, {longest // 2} to {longest - 1}."
    )
    notice = Notice("start_age_never_measured", "warning", message, field="start")
    return replace(_aged(kernel, backed_off, longest // 2, None), notices=(notice,))


def _agrees(contexts: Contexts, wanted: Contexts) -> FloatArray:
    """Return 1 for each context that matches all that `wanted` states, and 0 for the others."""
    agrees = contexts.state == wanted.state
    agrees &= (contexts.previous == wanted.previous) | (wanted.previous == UNKNOWN)
    same = contexts.previous_duration == wanted.previous_duration
    return np.where(agrees & (same | (wanted.previous_duration == UNKNOWN)), 1.0, 0.0)


def _entered(kernel: Kernel, flow: FloatArray, depth: int) -> InitialDistribution:
    """Return the sojourns that begin when each entry is taken at the rate `flow`."""
    taken = flow > 0
    pairs = np.stack([kernel.arrivals.cut(depth).keys[taken], kernel.next_row[taken]])
    (keys, row), group = unique_pairs(pairs)
    weight = np.bincount(group, flow[taken]).astype(float)
    return InitialDistribution(Contexts.from_keys(keys), row, np.zeros_like(row), weight)


def unique_pairs(pairs: IntArray) -> tuple[IntArray, IntArray]:
    """Return the distinct columns of a two-row array, and the index of each column among them."""
    heads, head = np.unique(pairs[0], return_inverse=True)
    keys, group = np.unique((head << 32) | pairs[1], return_inverse=True)
    return np.stack([heads[keys >> 32], keys & 0xFFFFFFFF]), group


def _nearest_rows(kernel: Kernel, wanted: Contexts, depth: int) -> InitialDistribution:
    """Find the row of `wanted`, or all matching rows if a user's kernel has only longer ones."""
    row, past = kernel.contexts.find(wanted), wanted
    if row[0] == UNKNOWN:
        row = np.flatnonzero(_agrees(kernel.contexts, wanted.cut(kernel.contexts.depth.max())))
        past = kernel.contexts[row]
    if len(row) == 0:
        raise InputError("This kernel has no row for that start.", "start")
    return InitialDistribution(past.cut(depth), row, np.zeros_like(row), np.ones(len(row)))


def _aged(
    kernel: Kernel, entered: InitialDistribution, youngest: int, oldest: int | None
) -> InitialDistribution:
    """Select the `entered` sojourns that reach an age in the range. There may be none."""
    end = kernel.longest[entered.row]
    if oldest is not None:
        end = np.minimum(end, oldest + 1)
    which, extra = ranges(np.maximum(end - youngest, 0))
    row, age = entered.row[which], youngest + extra
    weight = entered.weight[which] * kernel.survival(row, age)
    return InitialDistribution(entered.past[which], row, age, weight / weight.sum())
