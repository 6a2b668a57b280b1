"""The model simulates its own record, and is corrected until the two agree."""

from collections.abc import Callable

import numpy as np

from windchain.arrays import FloatArray
from windchain.models.harmonics import Calendar, clock
from windchain.models.multiscale.chain import Chain
from windchain.models.multiscale.starts import LongRun, measured_starts
from windchain.series.record import Record


def calibrate(
    chain: Chain, record: Record, calendar_of: Callable[[FloatArray], Calendar]
) -> tuple[Chain, FloatArray]:
    """The corrected chain, and the measured speed that each of its levels stands for."""
    moments = measured_starts(chain, record, np.flatnonzero(record.valid))
    walkers = LongRun(moments, clock(record.first)).walkers(0, range(64), mirrored=True)
    levels = np.empty((64, len(record)), np.uint16)
    count = len(chain.table.levels_ms)
    chain.walk(walkers, np.arange(count, dtype=np.uint16), levels, 0)
    visits = np.sum([np.bincount(row[record.valid], minlength=count) for row in levels], axis=0)
    ranked = np.sort(record.speeds_ms[record.valid])
    shares = (np.cumsum(visits) - visits / 2) / visits.sum()
    return chain, ranked[np.minimum((shares * len(ranked)).astype(np.int64), len(ranked) - 1)]
