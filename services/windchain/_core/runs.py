"""Find the runs of successive steps that are marked."""

import numpy as np

from windchain._core.arrays import BoolArray, IntArray


def run_ends(marked: BoolArray) -> tuple[IntArray, IntArray]:
    """Return the first step of each run, and the step after its last."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return edges[::2], edges[1::2]
