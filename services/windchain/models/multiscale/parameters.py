"""What calibration may turn, and what it costs to turn it.

A setting holds what is added to each of the memory's weights. Then come three parameters for each
zone of speed, from lulls to storms: a drift, how strongly the memory pulls, and how large the
innovations are. The last parameter straightens the table: at 1 every context's innovations average
to nothing, so the index alone says where the speed is heading, and no calm can absorb a trajectory.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain.models.harmonics import Calendar
from windchain.models.multiscale.chain import Chain
from windchain.models.multiscale.memory import Memory

_ZONE_SHARES = np.array([0.02, 0.15, 0.5, 0.85, 0.98])
_ZONES = len(_ZONE_SHARES)

# Turns of these sizes cost 1 each: changes in the logarithm of the spectrum, a drift in standard
# deviations of the innovation, and shares of the pull and of the innovations.
_SPECTRUM, _DIP, _DRIFT, _PULL, _SIZE = 0.35, 0.5, 0.1, 0.5, 0.15


def shares_below(counts: IntArray | FloatArray) -> FloatArray:
    """The share of the total that lies below the middle of each count."""
    shares: FloatArray = (np.cumsum(counts) - counts / 2) / counts.sum()
    return shares


def zone_weights(counts: IntArray | FloatArray) -> FloatTable:
    """How much each zone (a row) has to do with each of some rising speeds, given their counts."""
    shares = shares_below(counts)
    return np.array([np.interp(shares, _ZONE_SHARES, peak) for peak in np.eye(_ZONES)])


class Parameters:
    """Of one chain. `steps` are those of its record that the table's innovations followed."""

    def __init__(
        self, chain: Chain, speeds_ms: FloatArray, index_ms: FloatArray, steps: IntArray
    ) -> None:
        self.chain, table = chain, chain.table
        self.weights = len(chain.memory.weights)
        self.beginnings = np.zeros((3, self.weights + 3 * _ZONES + 1))
        self.beginnings[:, -1] = (0.0, 0.5, 1.0)
        self._frequencies = np.geomspace(1 / len(speeds_ms), np.pi, 600)
        self._spectrum = chain.memory.spectrum(self._frequencies)
        self._sizes = np.diff(table.bounds)

        def context_means(values: FloatArray) -> FloatArray:
            return np.add.reduceat(values, table.bounds[:-1]) / self._sizes

        bins = table.bins(speeds_ms[steps[table.bounds[:-1]]])
        counts = np.bincount(bins, self._sizes)
        self._zones = zone_weights(counts)[:, bins]
        pulls = context_means(index_ms[steps] - speeds_ms[steps])
        self._pulls = pulls - (np.bincount(bins, pulls * self._sizes) / counts)[bins]
        innovations = speeds_ms[steps + 1] - index_ms[steps]
        self._leanings = context_means(innovations)
        self._centred = innovations - np.repeat(self._leanings, self._sizes)
        self._innovation_ms = max(float(innovations.std()), 1e-6)
        self._spread_ms = float(np.nanstd(speeds_ms))

    def memory(self, setting: FloatArray) -> Memory:
        """The memory at this setting."""
        memory = self.chain.memory
        return memory.weighted(memory.weights + setting[: self.weights])

    def turned(self, setting: FloatArray, calendar: Calendar) -> Chain:
        """The chain at this setting."""
        drift, pull, size = setting[self.weights : -1].reshape(3, _ZONES) @ self._zones
        shifts = drift * self._innovation_ms + pull * self._pulls - setting[-1] * self._leanings
        changes = np.repeat(shifts, self._sizes)
        changes += np.repeat(np.expm1(size), self._sizes) * self._centred
        table = self.chain.table
        table = replace(table, innovations_ms=table.innovations_ms + changes.astype(np.float32))
        return replace(self.chain, calendar=calendar, memory=self.memory(setting), table=table)

    def fades(self, setting: FloatArray) -> bool:
        """Whether the memory at this setting forgets, so that nothing drifts."""
        return self.memory(setting).fades(self.chain.step_seconds)

    def strain(self, setting: FloatArray) -> FloatArray:
        """How far a setting is from what the record says, as errors whose squares add up."""
        memory = self.memory(setting)
        spectrum = np.log(memory.spectrum(self._frequencies) / self._spectrum) / _SPECTRUM
        zones = setting[self.weights : -1] / np.repeat([_DRIFT, _PULL, _SIZE], _ZONES)
        others = (memory.excess_dip(self.chain.step_seconds) / _DIP, setting[-1])
        return np.concatenate((spectrum / np.sqrt(len(spectrum)), zones / np.sqrt(_ZONES), others))

    def strain_slopes(self, setting: FloatArray, notches: FloatTable) -> FloatTable:
        """How the strain answers to each notch (a column)."""
        strains = np.array([self.strain(setting + notch / 100) for notch in notches])
        slopes: FloatTable = 100 * (strains - self.strain(setting)).T
        return slopes

    def notches(self, setting: FloatArray) -> FloatTable:
        """Small turns, a row for each, that span all settings and have effects of a like size."""
        memory = self.memory(setting)
        slopes = memory.log_spectrum_slopes(self._frequencies)
        directions = np.linalg.svd(slopes, full_matrices=False)[2]
        turns = 0.25 * directions / np.abs(slopes @ directions.T).max(axis=0)[:, None]
        # A drift is multiplied by the memory, the more the less it forgets.
        forgetting = max(1 - memory.weights[: len(memory.rates)].sum(), 1e-6)
        drift = min(0.4 * forgetting * self._spread_ms / self._innovation_ms, 0.05)
        others = np.append(np.repeat([drift, 0.25, 0.08], _ZONES), 0.25)
        return np.asarray(block_diag(turns, np.diag(others)), np.float64)
