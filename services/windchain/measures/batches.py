"""Trajectories a batch at a time, so that memory does not grow with their number."""

from collections.abc import Iterator

import numpy as np

from windchain._core.arrays import SpeedPaths, StatePaths
from windchain._core.progress import checkpoint
from windchain.models.model import Sampler

_BATCH_STEPS = 2**23
_MOST_ROWS = 1024


def batch_rows(steps: int) -> int:
    """How many trajectories to make at once: a power of two, which fills the samplers' lanes."""
    return min(1 << max((_BATCH_STEPS // steps).bit_length() - 1, 0), _MOST_ROWS)


def state_batches(sampler: Sampler, seed: int, numbers: range, steps: int) -> Iterator[StatePaths]:
    """The states of the trajectories with these `numbers`. Each batch overwrites the last."""
    buffer = np.empty((min(batch_rows(steps), len(numbers)), steps), np.uint8)
    for first, rows in _cuts(numbers, len(buffer)):
        sampler.states(buffer[:rows], seed, first)
        yield buffer[:rows]


def speed_batches(sampler: Sampler, seed: int, numbers: range, steps: int) -> Iterator[SpeedPaths]:
    """The speeds of the trajectories with these `numbers`. Each batch overwrites the last."""
    buffer = np.empty((min(batch_rows(steps), len(numbers)), steps), np.float32)
    for first, rows in _cuts(numbers, len(buffer)):
        sampler.speeds(buffer[:rows], seed, first)
        yield buffer[:rows]


def _cuts(numbers: range, rows: int) -> Iterator[tuple[int, int]]:
    for first in numbers[::rows]:
        checkpoint((first - numbers.start) / len(numbers))
        yield first, min(rows, numbers.stop - first)
