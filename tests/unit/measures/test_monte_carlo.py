"""Monte Carlo agrees with the exact answers, and its standard errors are the true ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import windchain
from tests.oracles.paths import random_kernel
from windchain import Start

MM82 = "senvion-mm82"
SAMPLED = {"method": "monte_carlo", "seed": 3}


def agrees(sampled, exact, name):
    found, error = getattr(sampled, name), getattr(sampled.standard_errors, name)
    expected = np.asarray(getattr(exact, name))
    # Where every trajectory did the same, the standard error is 0 and says nothing.
    allowed = np.where(np.asarray(error) > 0, 4.5 * np.asarray(error), 1e-3 * (1 + abs(expected)))
    assert not (np.abs(found - expected) > allowed).any(), name


@pytest.fixture(scope="module")
def chain(r80711):
    return windchain.fit(r80711, "second_order_duration", turbine=MM82)


@pytest.mark.parametrize("start", ["stationary", "latest", Start(2, 3, 1, 2), Start(4)])
def test_sampled_curves_agree_with_the_exact_ones(chain, start):
    asked = {"turbine": MM82, "start": start, "horizon": 60}
    exact = windchain.reliability(chain, **asked)
    sampled = windchain.reliability(chain, **asked, **SAMPLED)
    for name in ("availability", "reliability", "maintainability", "mttf_steps", "mttr_steps"):
        if getattr(exact, name) is None:
            assert getattr(sampled, name) is None
        else:
            agrees(sampled, exact, name)
    agrees(sampled, exact, "limit_distribution")
    agrees(sampled, exact, "limit_availability")


@pytest.mark.parametrize("start", ["stationary", Start(2, 1, 3, 1)])
def test_sampled_moments_and_transitions_agree_with_the_exact_ones(start):
    def reward(state, previous, previous_duration, age):
        return state + previous * previous_duration - age

    model = windchain.from_kernel(random_kernel(7))
    asked = {"reward": reward, "start": start, "horizon": 20, "discount": 0.05}
    exact, sampled = windchain.energy(model, **asked), windchain.energy(model, **asked, **SAMPLED)
    for name in ("mean_kwh", "variance_kwh2", "skewness", "kurtosis", "raw_moments"):
        agrees(sampled, exact, name)
    asked = {"start": start, "horizon": 20, "final_age": 1}
    exact = windchain.transitions(model, **asked)
    sampled = windchain.transitions(model, **asked, **SAMPLED)
    apart = np.abs(sampled.pair_probabilities - exact.pair_probabilities)
    assert (apart <= 4.5 * sampled.pair_errors + 1e-12).all()


def test_standard_errors_match_the_spread_between_seeds():
    model = windchain.from_kernel(random_kernel(8))
    asked = {"reward": [0, 1, 6], "horizon": 5, "method": "monte_carlo", "trajectories": 2000}
    runs = [windchain.energy(model, **asked, seed=seed) for seed in range(300)]
    for name in ("mean_kwh", "variance_kwh2", "skewness", "kurtosis", "raw_moments"):
        spread = np.std([getattr(run, name)[..., -1] for run in runs], axis=0)
        stated = np.mean([getattr(run.standard_errors, name)[..., -1] for run in runs], axis=0)
        assert_allclose(stated, spread, rtol=0.15)


def test_a_markov_chain_can_pay_by_age(r80711):
    model = windchain.fit(r80711, "markov", edges_ms=[3, 8])
    stay = windchain.kernel_views(model).q[1].sum(axis=0)
    asked = {"reward": lambda age: age == 5, "start": Start(1, age=3), "horizon": 3}
    assert_allclose(windchain.energy(model, **asked).mean_kwh[-1], (1 - stay[1]) ** 2)
    agrees(
        windchain.energy(model, **asked, **SAMPLED), windchain.energy(model, **asked), "mean_kwh"
    )


@pytest.mark.parametrize("kind", ["indexed", "multiscale"])
def test_models_with_an_index_answer_from_their_own_trajectories(r80711, kind):
    model = windchain.fit(r80711["2014-01":"2014-04"], kind, turbine=MM82)
    curve = windchain.turbines.catalogue.find_turbine(MM82)
    speeds = model.simulate(31, 500, seed=4, start="latest")
    asked = {"turbine": MM82, "start": "latest", "horizon": 30, "trajectories": 500, "seed": 4}
    found = windchain.reliability(model, **asked)
    assert found.method == "monte_carlo"
    assert_array_equal(found.availability, curve.running(speeds).mean(axis=0))
    paid = curve.power(speeds[:, :30]).sum(axis=1).mean() / 6
    assert windchain.energy(model, **asked).mean_kwh[-1] == pytest.approx(paid, rel=0.03)
    with pytest.raises(windchain.InputError, match="monte_carlo"):
        windchain.energy(model, turbine=MM82, method="exact")


@pytest.mark.parametrize("kind", ["markov", "second_order_duration", "indexed"])
def test_mean_power_is_that_of_the_measured_speeds(r80711, kind):
    model = windchain.fit(r80711, kind, turbine=MM82)
    found = windchain.energy(model, turbine=MM82, horizon="30d", trajectories=2000, seed=1)
    assert found.mean_kwh[-1] / (30 * 24) == pytest.approx(408.6, rel=0.03)
