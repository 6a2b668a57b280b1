"""Each level is given out as the measured speed of its rank.

So the simulated distribution of speed is the record's, and with it any turbine's mean power.
"""

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.jit import compiled
from windchain._core.progress import checkpoint
from windchain.models.harmonics import clock
from windchain.models.multiscale.chain import LANES
from windchain.models.multiscale.parameters import shares_below
from windchain.models.multiscale.starts import Starts, settled, settling_steps
from windchain.models.multiscale.table import LEVELS
from windchain.records.record import Record
from windchain.stats.summary_statistics import standard_power

_ENERGY_NOISE = 0.0015
_MOST_STEPS = 200_000_000
_MOST_BATCHES = 64


def ranked_speeds(moments: Starts, record: Record) -> FloatArray:
    """The speed for each of the chain's levels, from as many years as it takes to settle energy.

    Trajectories go in mirrored pairs, whose errors in the mean largely cancel.
    """
    chain, seconds = moments.chain, np.full(LANES, clock(record.first))
    # The floor keeps a site that is never windy from running to the limit.
    power = standard_power(chain.table.levels_ms) + 1e-3
    batch_steps = LANES * (len(record) + settling_steps(chain))
    batches = int(np.clip(_MOST_STEPS // batch_steps, 1, _MOST_BATCHES))
    visits, energies = np.zeros(LEVELS, np.int64), np.zeros((batches, LANES))
    for batch in range(batches):
        numbers = range(batch * LANES, (batch + 1) * LANES)
        ensemble = settled(moments, seconds, 1, numbers, mirrored=True)
        for begin, levels in chain.chunks(ensemble, len(record)):
            _tally(levels, record.valid[begin:], power, visits, energies[batch])
            checkpoint((batch + begin / len(record)) / batches)
        pairs = energies[: batch + 1].reshape(-1, 2).sum(axis=1)
        if pairs.std() < _ENERGY_NOISE * pairs.mean() * np.sqrt(len(pairs)):
            break
    return matched(visits, record.sorted_ms)


def matched(visits: IntArray, sorted_ms: FloatArray) -> FloatArray:
    """For each level, the one of the sorted speeds that has the same share below it."""
    ranks = np.minimum(shares_below(visits) * len(sorted_ms), len(sorted_ms) - 1)
    speeds: FloatArray = sorted_ms[ranks.astype(np.int64)]
    return speeds


@compiled
def _tally(
    levels: NDArray[np.uint16],
    valid: BoolArray,
    power: FloatArray,
    visits: IntArray,
    energies: FloatArray,
) -> None:
    for step in range(len(levels)):
        if valid[step]:
            for lane in range(levels.shape[1]):
                visits[levels[step, lane]] += 1
            # Energy only decides when to stop, so a sample of the steps will do.
            if step % 8 == 0:
                for lane in range(levels.shape[1]):
                    energies[lane] += power[levels[step, lane]]
