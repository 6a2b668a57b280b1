"""The P-values of a revenue, against a direct simulation of the same risks."""

import numpy as np
import pytest

from windchain.economics.risk import EnergyRisk


def years(rng, count, bias=1.0):
    """A baseload's fixed sum, and a price that falls in a windy year and has luck of its own."""
    weather = 1 + 0.08 * rng.standard_normal(count)
    energy_kwh = 1e7 * bias * weather
    price = 0.05 * (1 - 0.4 * (weather - 1) + 0.02 * rng.standard_normal(count))
    return energy_kwh, energy_kwh * price


@pytest.mark.parametrize("bias", [1.0, 0.97])
def test_p_values_equal_those_of_a_million_years_with_their_own_errors(bias):
    rng = np.random.default_rng(1)
    _, earned = years(rng, 10**6)
    truth = earned * (1 + 0.07 * rng.standard_normal(10**6)) - 40_000
    energy_kwh, earned = years(rng, 500, bias)
    found = EnergyRisk(1e7, 0.08, 0.07).p_values(earned - 40_000, earned, energy_kwh)
    expected = np.quantile(truth, [0.5, 0.25, 0.1, 0.01, 0.9])
    assert list(vars(found).values()) == pytest.approx(expected, rel=0.015)


def test_a_farm_that_is_always_stopped_earns_its_fixed_sum():
    found = EnergyRisk(1e7, 0.08, 0.07).p_values(np.full(2, 9.0), np.zeros(2), np.array([1e7, 2e7]))
    assert set(vars(found).values()) == {9}
