import json
from statistics import NormalDist

import numpy as np
import pytest

from tests.oracles.single_owner import single_owner
from windchain._core.errors import InputError
from windchain._core.plain import from_plain, to_plain
from windchain.assessment.uncertainty import PValues
from windchain.economics.finance.cash_flows import describe_finance
from windchain.economics.finance.options import finance_of
from windchain.economics.finance.result import FinanceResult

PLAIN = {"capital_cost": 1000, "discount_rate": "10%"}
LOAN = {"interest_rate": "5%", "years": 2}


def described(given, revenue, energy_kwh=10_000.0, plant_cost=0.0):
    revenue = np.array(revenue, float)
    finance = finance_of(given | {"life_years": revenue.shape[1]})
    tables = (np.zeros_like(revenue) + table for table in (energy_kwh, revenue, plant_cost))
    result, notices = describe_finance(finance, *tables)
    return result, {notice.code: notice for notice in notices}


def test_two_years_agree_with_a_case_worked_by_hand():
    # The costs are 50 + 2 * 10 + 30 = 100, and then 110. That leaves 600 and 720.
    costs = {"running_cost": 50, "running_cost_per_mwh": 2, "inflation": "10%"}
    loan = {"loan": LOAN | {"amount": 410}}
    result, _ = described(PLAIN | costs | loan, [[700, 830]], plant_cost=30)
    assert result.npv.p50 == pytest.approx(-1000 + 600 / 1.1 + 720 / 1.21)
    assert result.discounted_revenue.mean == pytest.approx(700 / 1.1 + 830 / 1.21)
    assert result.irr.p50 == pytest.approx(0.2)  # 600 / 1.2 + 720 / 1.44 = 1000
    assert result.lcoe.p50 == pytest.approx((1000 + 200 / 1.1) / (10 / 1.1 + 10 / 1.21))
    assert result.real_lcoe.p50 == pytest.approx((1000 + 200 / 1.1) / 20)
    assert result.debt.payment == pytest.approx(220.5)  # 210 + 200 at 5%
    assert result.debt.lowest_cover.p50 == pytest.approx(600 / 220.5)
    assert result.debt.capacity_p90 == pytest.approx(600 / 1.2 * 410 / 220.5)
    assert result.by_year.equity == pytest.approx([379.5, 499.5])
    root = (379.5 + (379.5**2 + 4 * 590 * 499.5) ** 0.5) / (2 * 590)
    assert result.equity_irr.p50 == pytest.approx(root - 1)


def test_a_fixed_case_agrees_with_sam():
    given = {"capital_cost": 30e6, "running_cost": 7e5, "running_cost_per_mwh": 3}
    given |= {"degradation": "0.4%", "inflation": "2.5%", "discount_rate": "7%"}
    given |= {"loan": {"share": 0.7, "interest_rate": "5%", "years": 15}}
    years = np.arange(25)
    energy_kwh = 60e6 * 0.996**years
    result, _ = described(given, [energy_kwh * 0.058 * 1.025**years], energy_kwh)
    own, borrowed = (single_owner(result.settings, 60e6, 58, share) for share in (0, 0.7))
    pairs = [
        (result.npv, own["project_return_aftertax_npv"]),
        (result.irr, own["project_return_aftertax_irr"] / 100),
        (result.lcoe, own["lcoe_nom"] * 10),
        (result.real_lcoe, own["lcoe_real"] * 10),
        (result.equity_irr, borrowed["project_return_aftertax_irr"] / 100),
        (result.debt.lowest_cover, borrowed["min_dscr"]),
    ]
    for ours, theirs in pairs:
        assert ours.p50 == pytest.approx(theirs, rel=1e-6)


def test_p90_is_the_cautious_side_of_every_figure():
    energy_kwh = np.linspace(10_000, 20_000, 101)[:, None]
    result, _ = described(PLAIN, energy_kwh / 10 + 5, energy_kwh)
    assert result.npv.p90 == pytest.approx(1105 / 1.1 - 1000)
    assert result.irr.p90 == pytest.approx(0.105)
    assert result.lcoe.p90 == pytest.approx(1100 / 11)
    assert result.lcoe.p10 == pytest.approx(1100 / 19)
    assert result.chance_of_negative_npv == pytest.approx(10 / 101)


def test_lives_without_an_irr_are_counted_and_rank_last():
    result, notices = described(PLAIN, [[-5]] * 2 + [[1100 + 10 * n] for n in range(9)])
    assert (result.irr.lives_without, result.irr.mean, result.irr.p90) == (2, None, None)
    assert result.irr.p50 == pytest.approx(0.13)
    assert result.lives.irr[:3] == (None, None, pytest.approx(0.1))
    assert "2 of 11 lives" in notices["lives_without_irr"].message


def test_of_several_rates_of_return_the_highest_is_given():
    result, _ = described(PLAIN, [[2300, -1320], [1600, -550], [2000, -1100]])
    assert result.lives.irr == (pytest.approx(0.2), pytest.approx(0.1), None)


def test_a_sized_loan_has_its_cover_at_p90_and_locks_up_as_independent_years_do():
    revenue = np.random.default_rng(1).normal(100, 10, (4000, 6))
    revenue[:, 5] = 0
    given = PLAIN | {"loan": LOAN | {"years": 5}, "lock_up_cover": 1.2}
    debt = described(given, revenue)[0].debt
    assert debt.amount == debt.capacity_p90 < debt.capacity_p99
    assert debt.payment == pytest.approx((100 - 12.816) / 1.2, rel=0.01)
    each_year = NormalDist(100, 10).cdf(1.2 * debt.payment)
    assert debt.chance_of_lock_up == pytest.approx(1 - (1 - each_year) ** 5, abs=0.025)


def test_known_p_values_of_revenue_size_the_debt_however_few_the_lives():
    revenue = np.random.default_rng(1).normal(100, 10, (20, 2))
    finance = finance_of(PLAIN | {"life_years": 2, "running_cost": 27, "loan": LOAN})
    levels = [PValues(100, 93, 87, 77, 113), PValues(110, 103, 97, 87, 123)]
    debt = describe_finance(finance, revenue, revenue, 0 * revenue, levels)[0].debt
    assert debt.capacity_p90 == pytest.approx((87 - 27) / 1.2 * 410 / 220.5)
    assert debt.capacity_p99 == pytest.approx((77 - 27) * 410 / 220.5)


def test_the_noise_of_a_varying_cost_does_not_shrink_the_debt():
    rng, loan = np.random.default_rng(1), {"interest_rate": 0, "years": 15}
    finance = finance_of(PLAIN | {"life_years": 15, "running_cost": 0, "loan": loan})
    levels = [PValues(*(100 - 10 * np.array([0, 0.6745, 1.2816, 2.3263, -1.2816])))] * 15

    def capacity():
        revenue, cost = rng.normal([[[100]], [[40]]], 10, (2, 200, 15))
        return describe_finance(finance, revenue, revenue, cost, levels)[0].debt.capacity_p99

    exact = 15 * (100 - 40 - 2.3263 * np.hypot(10, 10))
    assert np.mean([capacity() for _ in range(10)]) == pytest.approx(exact, rel=0.07)


def test_a_sized_loan_is_at_most_the_capital_and_at_least_nothing():
    rich, _ = described(PLAIN | {"loan": LOAN}, [[5000, 5000]])
    assert (rich.debt.amount, rich.equity_irr.p50) == (1000, None)
    poor, _ = described(PLAIN | {"loan": LOAN}, [[-1, 5000]])
    assert (poor.debt.amount, poor.debt.lowest_cover) == (0, None)


def test_a_plant_without_energy_has_no_lcoe_and_survives_json():
    result, _ = described(PLAIN | {"loan": LOAN}, [[0, 0]], energy_kwh=0)
    text = json.dumps(to_plain(result), allow_nan=False)
    again = from_plain(FinanceResult, json.loads(text))
    assert (again.lcoe.p50, again.npv.p50, again.settings) == (None, -1000, result.settings)


@pytest.mark.parametrize(
    ("given", "lives", "codes"),
    [
        ({}, 200, set()),
        ({}, 199, {"few_lives"}),
        ({"running_cost": 0}, 200, {"no_running_cost"}),
        ({"capital_cost": 1.5}, 200, {"capital_cost_implausible"}),
        ({"loan": LOAN | {"share": "95%"}}, 200, {"loan_over_capacity"}),
        # A cover of 1.2 on 590 a year allows 590 / 1.2 * (1 / 1.05 + 1 / 1.05**2) = 914.
        ({"loan": LOAN}, 200, {"gearing_high"}),
        ({"loan": LOAN | {"share": "85%"}}, 200, set()),
    ],
)
def test_doubtful_inputs_get_a_notice(given, lives, codes):
    _, notices = described(PLAIN | {"running_cost": 10} | given, [[600, 600]] * lives)
    assert set(notices) == codes | {"cash_flows_before_tax"}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"discount_rate": 6}, "0.06 for 6%"),
        ({"discount_rate": None}, "discount_rate is missing"),
        ({"life_years": 51}, "from 1 to 50"),
        ({"capex": 1}, "'capex' is not one of life_years, capital_cost"),
        ({"running_cost": -1}, "running_cost must be a number"),
        ({"loan": 0.7}, "loan: give it fields"),
        ({"loan": {"share": 0.7, "years": 10}}, "loan: interest_rate is missing"),
        ({"loan": LOAN | {"share": 0.7, "amount": 1}}, "not both"),
        ({"loan": LOAN | {"amount": 1001}}, "more than the capital cost"),
        ({"loan": LOAN | {"amount": 0.7}, "capital_cost": 1e6}, "looks like a share"),
        ({"loan": LOAN | {"years": 26}}, "more than the life of 25"),
    ],
)
def test_wrong_finance_is_refused_with_the_way_out(given, words):
    with pytest.raises(InputError, match=words) as raised:
        finance_of(PLAIN | given)
    assert raised.value.field == "finance"
