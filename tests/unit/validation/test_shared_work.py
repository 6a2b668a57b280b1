"""Work that is shared or cut into blocks gives what the plain way gives."""

import numpy as np
import pytest

import windchain
from windchain.example import EXAMPLE_FILE
from windchain.stats.autocorrelation import lag_sums


def test_a_model_with_another_memory_is_the_one_that_fit_gives():
    speeds = windchain.read_series(EXAMPLE_FILE, "R80711")[:8000]
    speeds.iloc[::97] = np.nan
    derived = windchain.fit(speeds, "indexed", memory=2)._with_memory(30)._with_memory(9)
    fitted = windchain.fit(speeds, "indexed", memory=9)
    assert (derived.memory, derived.backoff_share) == (9, fitted.backoff_share)
    np.testing.assert_array_equal(derived.kernel.laws.probability, fitted.kernel.laws.probability)
    np.testing.assert_array_equal(derived.simulate(3000, 4, 1), fitted.simulate(3000, 4, 1))


@pytest.mark.parametrize("length", [400, 6992, 6993, 3496 * 3, 3496 * 3 + 1, 20_000])
def test_lag_sums_by_blocks_count_each_pair_once(length):
    values = np.random.default_rng(length).normal(1, 1, length)
    expected = [values[: length - lag] @ values[lag:] for lag in range(301)]
    np.testing.assert_allclose(lag_sums(values, 300), expected, rtol=1e-11)
