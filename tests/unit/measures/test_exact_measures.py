"""The exact solver, against smmR, brute force, the papers' recursions and closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import windchain
from tests.oracles import backward
from tests.oracles.paths import Step, chance, every_path, random_kernel, reward_moment
from windchain import Start
from windchain.models.semi_markov.kernel import Contexts

SMMR = json.loads((Path(backward.__file__).parent / "smmr.json").read_text())
STARTS = [Step(1, 0, 2, 0), Step(2, 1, 3, 1), Step(0, 2, 1, 2)]
HORIZON = 7


def close(found, expected):
    assert_allclose(found, expected, rtol=1e-9, atol=1e-12)


def markov(matrix, **options):
    matrix = np.asarray(matrix, dtype=float)
    return windchain.from_kernel(np.stack([0 * matrix, matrix], axis=2), **options)


def odd_reward(state, previous, previous_duration, age):
    return 3.0 * state - previous + 0.7 * previous_duration * (age + 1) + (age == 1)


@pytest.mark.parametrize("state", range(4))
def test_first_order_measures_match_smmr(state):
    model, key = windchain.from_kernel(SMMR["q"]), str(state)
    found = windchain.reliability(model, up_states=[1, 2], start=Start(state), horizon=50)
    close(found.availability, SMMR["availability"][key])
    close(found.limit_distribution, SMMR["limit_distribution"])
    if state in SMMR["up_states"]:
        close(found.reliability, SMMR["reliability"][key])
        close(found.mttf_steps, SMMR["mttf"][key])
        curve = np.array(SMMR["reliability"][key])
        close(found.failure_rate[1:], 1 - curve[1:] / curve[:-1])
        assert (found.maintainability, found.mttr_steps) == (None, None)
    else:
        close(found.maintainability, SMMR["maintainability"][key])
        close(found.mttr_steps, SMMR["mttr"][key])
        assert (found.reliability, found.mttf_steps, found.failure_rate) == (None, None, None)
    moves = windchain.transitions(model, start=Start(state), horizon=50)
    close(moves.state_probabilities.T, SMMR["transition_function"][state])
    close(windchain.describe(model).mean_sojourn_steps, SMMR["mean_sojourn_times"])


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("final_age", [None, 0, 2])
def test_second_order_transitions_match_brute_force(start, final_age):
    q = random_kernel(1)
    expected = np.zeros((HORIZON + 1, 3, 3))
    for probability, steps in every_path(q, start, HORIZON + 1):
        for t, step in enumerate(steps):
            expected[t, step.previous, step.state] += probability * (final_age in (None, step.age))
    found = windchain.transitions(
        windchain.from_kernel(q), start=Start(*start), horizon=HORIZON, final_age=final_age
    )
    close(found.pair_probabilities, expected)
    close(found.state_probabilities, expected.sum(axis=1))


@pytest.mark.parametrize("start", STARTS)
def test_second_order_curves_match_brute_force(start):
    q, up = random_kernel(2), {1, 2}
    paths = every_path(q, start, HORIZON + 1)
    found = windchain.reliability(
        windchain.from_kernel(q), up_states=up, start=Start(*start), horizon=HORIZON
    )
    for t in range(HORIZON + 1):
        close(found.availability[t], chance(paths, lambda p, t=t: p[t].state in up))
        curve, rule = (
            (found.reliability, all) if start.state in up else (found.maintainability, any)
        )
        close(curve[t], chance(paths, lambda p, t=t, r=rule: r(s.state in up for s in p[: t + 1])))


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("discount", [0.0, 0.13])
def test_moments_of_a_reward_that_depends_on_the_past_match_brute_force(start, discount):
    q, model = random_kernel(3), windchain.from_kernel(random_kernel(3))
    paths = every_path(q, start, HORIZON)
    found = windchain.energy(
        model, reward=odd_reward, start=Start(*start), horizon=HORIZON, order=12, discount=discount
    )
    for t in (0, 1, 2, HORIZON):
        raw = [reward_moment(paths, odd_reward, discount, t, n) for n in range(1, 13)]
        close(found.raw_moments[:, t], raw)
    m2, m3, m4 = (reward_moment(paths, odd_reward, discount, t, n, raw[0]) for n in (2, 3, 4))
    close(found.variance_kwh2[t], m2)
    close(found.skewness[t], m3 / m2**1.5)
    close(found.kurtosis[t], m4 / m2**2)
    assert found.variance_kwh2[1] == 0
    assert np.isnan(found.kurtosis[1])


@pytest.mark.parametrize("discount", [0.0, 0.002, 0.2])
def test_moments_over_many_blocks_match_the_papers_recursion(discount):
    model, reward = windchain.from_kernel(random_kernel(4)), np.array([0.0, 1.0, 5.0])
    q, after, state = backward.dense(model)
    row = model.kernel.contexts.find(Contexts.of(1, 0, 2))[0]
    expected = backward.raw_moments(q, after, reward[state], discount, 500, 4)[1:, :, row]
    found = windchain.energy(
        model, reward=reward, start=Start(1, 0, 2), horizon=500, discount=discount
    )
    close(found.raw_moments, expected)


def test_curves_of_a_real_kernel_match_the_papers_recursion(r80711):
    model = windchain.fit(r80711, "second_order_duration", edges_ms=[3, 5, 8, 12])
    q, after, state = backward.dense(model)
    up, row = state > 0, model.kernel.contexts.find(Contexts.of(2, 1, 3))[0]
    found = windchain.reliability(model, up_states=[1, 2, 3, 4], start=Start(2, 1, 3), horizon=260)
    close(found.availability, backward.up_probability(q, after, up, 260)[:, row])
    close(found.reliability, backward.up_probability(q, after, up, 260, ~up)[:, row])


def test_shape_stays_accurate_over_a_year_of_ten_minute_steps():
    """Independent steps make the total binomial; the large floor would swamp raw moments."""
    model = markov([[0.7, 0.3], [0.7, 0.3]])
    found = windchain.energy(model, reward=[1e4, 1e4 + 2], horizon=52_560)
    mean, variance, skewness, excess = stats.binom.stats(found.steps[1:], 0.3, moments="mvsk")
    close(found.mean_kwh[1:], 1e4 * found.steps[1:] + 2 * mean)
    close(found.variance_kwh2[1:], 4 * variance)
    close(found.skewness[1:], skewness)
    assert_allclose(found.kurtosis[1:] - 3, excess, rtol=1e-6)
    assert found.steps[-1] == 52_560
    assert len(found.steps) <= 2001


def test_a_slow_two_state_chain_has_its_closed_form_at_a_long_horizon():
    fail, mend, t = 0.001, 0.004, 200_000
    model = markov([[1 - mend, mend], [fail, 1 - fail]])
    share, memory = mend / (fail + mend), 1 - fail - mend
    lags = np.arange(1, t)
    variance = share * (1 - share) * (t + 2 * ((t - lags) * memory**lags).sum())
    close(windchain.energy(model, reward=[0, 1], horizon=t).variance_kwh2[-1], variance)
    found = windchain.reliability(model, up_states=[1], start=Start(1), horizon=t)
    assert_allclose(found.reliability, (1 - fail) ** found.steps, rtol=1e-9)
    close(found.availability, share + (1 - share) * memory**found.steps)
    close(found.mttf_steps, 1 / fail)


@pytest.mark.parametrize("period", [2, 7, 300])
def test_a_periodic_chain_is_not_mistaken_for_a_settled_one(period):
    q = np.zeros((2, 2, period + 1))
    q[0, 1, period] = q[1, 0, period] = 1
    model, on = windchain.from_kernel(q), np.arange(1501) // period % 2
    found = windchain.reliability(model, up_states=[1], start=Start(0), horizon=1500)
    close(found.availability, on)
    close(found.mttr_steps, period)
    paid = windchain.energy(model, reward=[0, 1], start=Start(0), horizon=1500)
    close(paid.mean_kwh, np.append(0, on[:-1].cumsum()))
    assert not paid.variance_kwh2.any()


def test_a_certain_total_has_no_shape_whatever_the_rounding():
    cycle = markov(np.roll(np.eye(3), 1, axis=1))
    found = windchain.energy(cycle, reward=[0.1, 0.7, 0.3], horizon=300)
    close(found.mean_kwh[-1], 110)
    assert not found.variance_kwh2[::3].any()
    assert np.isnan(found.kurtosis[::3]).all()


@pytest.mark.parametrize("method", ["exact", "monte_carlo"])
def test_an_endless_time_to_failure_is_reported_as_such(method):
    model = markov([[0.5, 0.5, 0], [0.2, 0.4, 0.4], [0, 0, 1]])
    found = windchain.reliability(model, up_states=[1, 2], start=Start(1), method=method, seed=1)
    assert found.mttf_steps == np.inf
    assert found.to_dict()["mttf_steps"] is None
    assert found.mttf_endless
    assert "endless" in found.warnings[-1]
    assert found.reliability[-1] == pytest.approx(2 / 3, abs=0.02)


def test_the_limit_of_a_split_chain_depends_on_the_start():
    model = markov([[1, 0, 0], [0.1, 0.6, 0.3], [0, 0, 1]])
    found = windchain.reliability(model, up_states=[2], start=Start(1))
    close(found.limit_distribution, [0.25, 0, 0.75])


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("start", ["stationary", Start(1), Start(0, 1), Start(2, 0, 1, 1)])
def test_curves_obey_their_definitions(seed, start):
    model = windchain.from_kernel(random_kernel(seed, states=4, longest=5))
    found = windchain.reliability(model, up_states=[1, 2], start=start, horizon=1500)
    assert ((found.availability >= 0) & (found.availability <= 1)).all()
    if found.reliability is not None:
        assert (np.diff(found.reliability) <= 0).all()
        assert (found.reliability * found.availability[0] <= found.availability + 1e-15).all()
        close(found.mttf_steps, found.reliability.sum())
    if found.maintainability is not None:
        assert (np.diff(found.maintainability) >= 0).all()
        close(found.mttr_steps, (1 - found.maintainability).sum())
    close(found.availability[-1], found.limit_availability)
    moves = windchain.transitions(model, start=start, horizon=30)
    close(moves.pair_probabilities.sum(axis=(1, 2)), 1)
    if start == "stationary":
        close(found.availability, found.limit_availability)


def answers(model, start):
    curves = windchain.reliability(model, up_states=[1, 2], start=start, horizon=60)
    paid = windchain.energy(model, reward=[0, 1, 4, 0], start=start, horizon=60, discount=0.01)
    return [curves.availability, curves.reliability, curves.mttf_steps, paid.raw_moments]


def test_a_second_order_kernel_that_ignores_its_past_equals_the_first_order_one():
    q = np.array(SMMR["q"])
    first = answers(windchain.from_kernel(q), Start(1, age=2))
    for shape in ((4,), (4, 7)):
        longer = windchain.from_kernel(np.broadcast_to(q, shape + q.shape))
        for found, expected in zip(answers(longer, Start(1, 0, 3, 2)), first, strict=True):
            close(found, expected)


def test_a_geometric_kernel_equals_the_markov_chain():
    matrix = np.random.default_rng(5).dirichlet(np.ones(4) * 3, 4)
    stay = np.diag(matrix)
    q = (matrix - np.diag(stay))[:, :, None] * stay[:, None, None] ** np.arange(-1, 90)
    q[:, :, 0] = 0
    model = windchain.from_kernel(q)
    found = windchain.transitions(model, start=Start(1, age=3), horizon=40).state_probabilities
    close(found, [np.linalg.matrix_power(matrix, t)[1] for t in range(41)])
    both = zip(answers(model, Start(1, age=3)), answers(markov(matrix), Start(1)), strict=True)
    for found, expected in both:
        close(found, expected)


def test_the_kernels_views_follow_their_definitions():
    q = random_kernel(6)
    views = windchain.kernel_views(windchain.from_kernel(q), previous=0, previous_duration=2)
    close(views.q, q[0, 2])
    close(views.cumulative[1, 2, 2], q[0, 2, 1, 2, 1] + q[0, 2, 1, 2, 2])
    close(views.embedded, q[0, 2].sum(axis=2))
    close(views.conditional_waiting[1, 2, 1], q[0, 2, 1, 2, 1] / q[0, 2, 1, 2].sum())
    close(views.conditional_waiting[1, 1], 1)
    close(views.waiting[2, 2], q[0, 2, 2, :, :3].sum())
    assert len(views.to_frame()) == np.count_nonzero(q[0, 2])
    close(views.plot().axes[0].images[0].get_array(), q[0, 2].sum(axis=2))
