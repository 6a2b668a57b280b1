"""Curves from every moment of simulated years, against a count moment by moment."""

import numpy as np
import pytest

import windchain
from tests.oracles.valley import valley

YEAR, YEARS, HORIZON = 8760, 64, 12


def test_the_curves_and_their_errors_are_those_of_every_moment():
    model = windchain.fit(valley(days=240, step_seconds=3600))
    turbine = windchain.PowerCurve([3, 12, 25], [0, 900, 900])
    result = windchain.reliability(model, turbine=turbine, horizon=HORIZON, trajectories=50, seed=1)
    speeds = np.empty((YEARS, YEAR + HORIZON), np.float32)
    model._sampler("stationary", None).speeds(speeds, 1, 0)
    windows = np.lib.stride_tricks.sliding_window_view(turbine.running(speeds), HORIZON + 1, axis=1)
    errors = result.standard_errors
    for side, lasting, error in (
        (windows, result.reliability, errors.reliability),
        (~windows, 1 - result.maintainability, errors.maintainability),
    ):
        counts = np.logical_and.accumulate(side, axis=2).sum(axis=1)
        assert lasting == pytest.approx(counts.sum(axis=0) / counts[:, 0].sum())
        yearly = counts / counts[:, :1]
        assert error == pytest.approx(yearly.std(axis=0, ddof=1) / YEARS**0.5, rel=0.15)
    rate = 1 - result.reliability[1:] / result.reliability[:-1]
    assert result.failure_rate == pytest.approx([0, *rate])
