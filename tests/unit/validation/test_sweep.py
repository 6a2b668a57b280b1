"""The sweep's errors and their jackknife, from the models' own trajectories."""

import numpy as np
import pytest
from scipy import signal

import windchain
from tests.oracles import scorecard
from tests.oracles.records import series

SPEEDS = series(
    9 + signal.lfilter([0.5], [1, -0.9], np.random.default_rng(1).normal(size=900)), "h"
)


def jackknife(left_out):
    return np.sqrt(3 / 4 * ((left_out.T - left_out.mean(axis=1)) ** 2).sum(axis=0))


def test_each_memorys_error_its_noise_and_those_near_the_best():
    memories, measured = np.array([1, 2, 4, 8, 16]), scorecard.acf(SPEEDS, 50)
    found = windchain.sweep(SPEEDS, memories, trajectories=4, seed=2)
    paths = [windchain.fit(SPEEDS, "indexed", memory=m).simulate(None, 4, 2) for m in memories]
    acfs = np.array([[scorecard.acf(series(path), 50) for path in four] for four in paths])

    def errors(acfs):
        return np.sqrt(((acfs.mean(axis=1) - measured) ** 2).mean(axis=1))

    whole = errors(acfs)
    left_out = np.column_stack([errors(np.delete(acfs, one, axis=1)) for one in range(4)])
    best = whole.argmin()
    assert found.lags.tolist() == list(range(51))
    assert found.measured_acf[1:] == pytest.approx(measured)
    assert found.acf[:, 1:] == pytest.approx(acfs.mean(axis=1))
    assert found.acf_rmse == pytest.approx(whole)
    assert found.acf_rmse_noise == pytest.approx(jackknife(left_out))
    assert found.best_memory == memories[best]
    near = whole - whole[best] <= 2 * jackknife(left_out - left_out[best])
    assert found.near_best.tolist() == memories[near].tolist()
