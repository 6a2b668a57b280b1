"""Give each level the measured speed of its rank.

So the simulated distribution of speed is the record's, and with it any turbine's mean power. The
levels' shares come from simulation. Most of its sampling error is explained by sums of the
innovations whose mean is known to be zero, and is taken out with them as control variates.
"""

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray, FloatTable, IntArray
from windchain._core.jit import compiled
from windchain._core.progress import stage
from windchain.models.multiscale.ensemble import LEVELS, Levels
from windchain.models.multiscale.process import Process
from windchain.models.multiscale.simulation import Simulation
from windchain.stats.summary_statistics import standard_power

_ENERGY_NOISE = 0.002
_MOST_STEPS = 80_000_000
_MOST_BATCHES = 32
_LEAST_LANES = 64


def ranked_speeds(process: Process, simulation: Simulation) -> FloatArray:
    """The speed for each level, from as many simulations as it takes to settle mean power."""
    record, pieces = simulation.record, simulation.pieces
    # The floor keeps a site that is never windy from running to the limit.
    power = standard_power(process.speeds_ms) + 1e-3
    batches = int(np.clip(_MOST_STEPS / (simulation.trajectories * len(record)), 1, _MOST_BATCHES))
    counts, controls, weights = [], [], np.ones(0)
    for batch in range(batches):
        with stage(batch / batches, (batch + 1) / batches):
            paths, sums = simulation.controlled(process, batch + 1)
        valid = np.pad(record.valid, (0, pieces * paths.shape[1] - len(record))).reshape(pieces, -1)
        counts += [level_counts(path, valid[row % pieces]) for row, path in enumerate(paths)]
        controls.append(sums)
        weights = np.ones(len(counts))
        if len(counts) >= max(_LEAST_LANES, 4 * pieces):
            weights, noise = _controlled(np.array(counts) @ power, np.vstack(controls), pieces)
            if noise < _ENERGY_NOISE:
                break
    return matched(weights @ np.array(counts), record.sorted_ms)


def _controlled(
    energies: FloatArray, controls: FloatTable, pieces: int
) -> tuple[FloatArray, float]:
    """Weights that make the controls' mean zero, and the weighted energy's relative error."""
    table = np.column_stack([controls, energies]).reshape(-1, pieces, controls.shape[1] + 1)
    centred = (table - table.mean(axis=0)).reshape(len(energies), -1)
    inverse = np.linalg.pinv(centred[:, :-1], rcond=1e-6)
    residuals = centred[:, -1] - centred[:, :-1] @ (inverse @ centred[:, -1])
    variance = residuals @ residuals / (len(energies) - pieces - controls.shape[1])
    weights = np.maximum(1 - controls.sum(axis=0) @ inverse, 0)
    return weights, float(np.sqrt(variance / len(energies)) / energies.mean())


def matched(counts: IntArray | FloatArray, sorted_ms: FloatArray) -> FloatArray:
    """For each level, the one of the sorted speeds that has the same share below it."""
    shares = (np.cumsum(counts) - counts / 2) / counts.sum()
    speeds: FloatArray = sorted_ms.take((shares * len(sorted_ms)).astype(np.int64), mode="clip")
    return speeds


@compiled
def level_counts(path: Levels, valid: BoolArray) -> IntArray:
    """How often a path is at each level, at the `valid` steps."""
    # Successive steps often share a level, and would wait for each other in one tally.
    counts = np.zeros((2, LEVELS), np.int64)
    for step in range(len(valid)):
        counts[step & 1, path[step]] += valid[step]
    total: IntArray = counts[0] + counts[1]
    return total
