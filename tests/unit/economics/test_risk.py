"""The P-values of a revenue, against a direct simulation of the same risks."""

import numpy as np
import pytest

from windchain.assessment.uncertainty import MonthlyEnergy
from windchain.economics.risk import EnergyRisk, month_samples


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


def months(rng, count):
    """Months that vary by 30%, whose price falls in high wind and has luck of its own."""
    weather = rng.gamma(11, 1 / 11, (count, 12))
    return 1e6 * weather, 5e4 * weather**0.7 * rng.lognormal(0, 0.15, (count, 12))


def test_months_equal_those_of_many_years_with_their_own_errors():
    rng = np.random.default_rng(1)
    errors = rng.gamma(30, 1 / 30, (50_000, 12))
    energy_kwh, earned = (errors * one for one in months(rng, len(errors)))
    assessed = MonthlyEnergy(energy_kwh.mean(axis=0), *np.quantile(energy_kwh, (0.1, 0.9), axis=0))
    truth = np.quantile(earned - 4000, (0.1, 0.5, 0.9))
    energy_kwh, earned = (0.9 * one for one in months(rng, 500))
    samples = month_samples(assessed, earned - 4000, earned, energy_kwh)
    found = np.quantile(samples, (0.1, 0.5, 0.9), axis=0).mean(axis=1)
    assert found == pytest.approx(truth, rel=0.01)


def test_months_without_energy_and_at_a_limit_keep_the_assessments_band():
    energy_kwh = months(np.random.default_rng(1), 20)[0]
    energy_kwh[:, 0] = energy_kwh[:5, 1] = 0
    mean, low, high = np.outer([1e6, 5e5, 1.1e6], np.arange(12) > 0)
    earned = 0.06 * energy_kwh
    samples = month_samples(MonthlyEnergy(mean, low, high), earned, earned, energy_kwh)
    found = np.quantile(samples, (0.1, 0.9), axis=0)
    np.testing.assert_allclose(found, [0.06 * low, 0.06 * high], rtol=0.001)
