"""Runs of successive steps that are marked."""

import numpy as np

from windchain._core.arrays import BoolArray, IntArray
from windchain._core.runs import run_ends


def spanned(starts: IntArray, ends: IntArray, length: int) -> BoolArray:
    """Mark the steps of spans that are in order and do not overlap."""
    edges = np.concatenate([[0], np.column_stack([starts, ends]).ravel(), [length]])
    return np.repeat(np.arange(len(edges) - 1) % 2 == 1, np.diff(edges))


def runs_holding(marked: BoolArray, seeds: BoolArray, least: int = 1) -> BoolArray:
    """Keep the runs that hold at least `least` of the `seeds`."""
    starts, ends = run_ends(marked)
    at = np.flatnonzero(seeds)
    keep = np.searchsorted(at, ends) - np.searchsorted(at, starts) >= least
    return spanned(starts[keep], ends[keep], len(marked))


def long_runs(marked: BoolArray, least: int) -> BoolArray:
    """Keep the runs of at least `least` steps."""
    starts, ends = run_ends(marked)
    keep = ends - starts >= least
    return spanned(starts[keep], ends[keep], len(marked))


def first_to_last(marked: BoolArray, seeds: BoolArray) -> BoolArray:
    """Mark each run from its first seed to its last."""
    starts, ends = run_ends(marked)
    at = np.flatnonzero(seeds)
    first, after = np.searchsorted(at, starts), np.searchsorted(at, ends)
    some = after > first
    return spanned(at[first[some]], at[after[some] - 1] + 1, len(marked))


def count_near(marked: BoolArray, reach: int) -> IntArray:
    """Count the marked steps within `reach` of each step, itself included."""
    totals = np.cumsum(np.pad(marked, (reach + 1, reach)), dtype=np.int64)
    return totals[2 * reach + 1 :] - totals[: len(marked)]


def widened(marked: BoolArray) -> BoolArray:
    """Add a step to both ends of each run."""
    wider = marked.copy()
    wider[1:] |= marked[:-1]
    wider[:-1] |= marked[1:]
    return wider


def level_runs(changes: BoolArray, least: int) -> BoolArray:
    """Mark runs of at least `least` steps, given whether each step is level with the next."""
    level = long_runs(changes, least - 1)
    return np.asarray(np.append(level, False) | np.append(False, level))
