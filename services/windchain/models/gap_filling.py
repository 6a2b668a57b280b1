"""Fill one member's gaps from the others, so that every moment shows a whole pattern.

Speeds become normal scores. The missing scores are drawn from their normal law given the measured
ones, by Matheron's rule: take a free draw d, and correct it by the regression on how the measured
scores differ from it. Filling with the regression alone would overstate every correlation.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from windchain.arrays import FloatTable
from windchain.models.comoments import BLOCK_CELLS, Comoments
from windchain.progress import checkpoint

_PERSISTENCE_SECONDS = 6 * 3600


def fill_gaps(table: NDArray[np.float32], step_seconds: int, assumed: FloatTable) -> None:
    """Fill the NaNs of `table`, a column for each member, in place.

    `assumed` gives the correlation of pairs that share too few of these rows.
    """
    if not np.isnan(table).any():
        return
    from scipy.signal import lfilter  # Here, since it would add most of a second to every start.

    scores = np.full_like(table, np.nan)
    ordered = []
    for member, column in enumerate(table.T):
        seen = ~np.isnan(column)
        _, level, counts = np.unique(column[seen], return_inverse=True, return_counts=True)
        scores[seen, member] = ndtri((np.cumsum(counts) - counts / 2) / seen.sum())[level]
        ordered.append(np.sort(column[seen]))
    moments = Comoments.of(scores)
    measured = moments.correlation()
    trusted = (moments.count * step_seconds >= 14 * 86_400) & ~np.isnan(measured)
    values, vectors = np.linalg.eigh(np.where(trusted, measured, assumed))
    # Correlations over different rows need not fit together; a negative eigenvalue shows by how
    # much, and smaller ones than that are noise.
    values = np.maximum(values, max(1e-3, -values.min()))
    root = vectors * np.sqrt(values)
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    precision = np.linalg.inv(root @ root.T)

    # The draws belong to the fit, which depends on the records alone.
    generator = np.random.default_rng(0)
    memory = math.exp(-step_seconds / _PERSISTENCE_SECONDS)
    state = memory * generator.standard_normal((1, len(root)))
    block = max(BLOCK_CELLS // len(root) ** 2, 64)
    for begin in range(0, len(table), block):
        checkpoint(begin / len(table))
        rows = scores[begin : begin + block]
        shocks = math.sqrt(1 - memory**2) * generator.standard_normal(rows.shape)
        noise, state = lfilter([1.0], [1.0, -memory], shocks, axis=0, zi=state)
        _draw_missing(rows, noise @ root.T, precision)
    for member, speeds in enumerate(ordered):
        missing = np.isnan(table[:, member])
        rank = (ndtr(scores[missing, member]) * len(speeds)).astype(np.int64)
        table[missing, member] = speeds[np.minimum(rank, len(speeds) - 1)]


def _draw_missing(scores: NDArray[np.float32], free: FloatTable, precision: FloatTable) -> None:
    missing = np.isnan(scores)
    pull = np.nan_to_num(scores - free) @ precision
    counts = missing.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)[:, None]
        columns = np.nonzero(missing[rows[:, 0]])[1].reshape(-1, count)
        among = precision[columns[:, :, None], columns[:, None, :]]
        shift = np.linalg.solve(among, pull[rows, columns][..., None])[..., 0]
        scores[rows, columns] = free[rows, columns] - shift
