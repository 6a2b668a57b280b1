import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from windchain._core.errors import InputError
from windchain.economics.contracts import contract_of
from windchain.economics.market import MarketCalendar, Offer

NAN = np.nan
PRICES = [40, -10, 100, -20, -30, 0]
POWER_KW = [1000, 2000, 0, 3000, 1000, 500]
CFD = {"kind": "cfd", "price": 60}


def revenue(contract, prices=PRICES, power_kw=POWER_KW, year=0, minutes=60, start="2021-01-01"):
    stamps = pd.date_range(start, periods=len(prices), freq=f"{minutes}min")
    calendar = MarketCalendar(stamps, 60 * minutes)
    price = np.array(prices, float)
    terms = contract_of(contract).terms(price, calendar, year)
    np.testing.assert_array_equal(price, prices)
    offer = Offer(calendar, np.array(power_kw, float), np.inf, terms)
    return offer.revenue(offer.export_kw())


@pytest.mark.parametrize(
    ("contract", "expected"),
    [
        (None, [40, -20, 0, -60, -30, 0]),
        ({"stop_below_price": -10}, [40, -20, 0, 0, 0, 0]),
        ({"kind": "fixed", "price": 60}, [60, 120, 0, 180, 60, 30]),
        (CFD, [60, 120, 0, 180, 60, 30]),
        (CFD | {"negative_price_rule": True}, [60, -20, 0, -60, -30, 30]),
        (CFD | {"negative_price_rule": True, "stop_below_price": 0}, [60, 0, 0, 0, 0, 30]),
        (CFD | {"negative_price_hours": 2}, [60, 120, 0, -60, -30, 30]),
        (CFD | {"negative_price_hours": 3}, [60, 120, 0, 180, 60, 30]),
        ({"kind": "baseload", "price": 60, "baseload_kw": 1000}, [60, 50, -40, 20, 60, 60]),
        (
            {"kind": "baseload", "price": 60, "baseload_kw": 1000, "stop_below_price": 0},
            [60, 70, -40, 80, 90, 60],
        ),
    ],
)
def test_each_contract_pays_what_was_worked_by_hand(contract, expected):
    assert revenue(contract) == pytest.approx(expected)


def test_runs_and_baseloads_are_measured_in_hours_whatever_the_step():
    runs = revenue(CFD | {"negative_price_hours": 0.5}, minutes=15)
    assert 4 * runs == pytest.approx([60, 120, 0, -60, -30, 30])
    baseload = revenue({"kind": "baseload", "price": 60, "baseload_kw": 1000}, minutes=15)
    assert 4 * baseload == pytest.approx([60, 50, -40, 20, 60, 60])


def test_a_monthly_reference_is_the_mean_of_that_months_known_prices():
    prices = [30, 50, 10, NAN, 130]
    paid = revenue(CFD | {"reference": "month"}, prices, [1000] * 5, start="2021-01-31 22:00")
    np.testing.assert_allclose(paid, [50, 70, 0, NAN, 120])


def test_the_price_is_indexed_during_the_term_and_the_market_pays_afterwards():
    contract = CFD | {"term_years": 3, "indexation": "10%"}
    firsts = [revenue(contract, year=year)[0] for year in range(4)]
    assert firsts == pytest.approx([60, 66, 72.6, 40])


@pytest.mark.parametrize(
    ("contract", "expected"),
    [
        ("merchant", NAN),
        (CFD, 60),
        (CFD | {"negative_price_rule": True}, NAN),
        ({"kind": "fixed", "price": 60, "stop_below_price": 0}, NAN),
    ],
)
def test_a_gap_in_prices_hides_only_the_revenue_that_depends_on_them(contract, expected):
    np.testing.assert_allclose(revenue(contract, [NAN], [1000]), [expected])


def test_kinds_are_read_as_people_spell_them_and_a_checked_contract_passes_again():
    names = {"CfD": "cfd", "Contract for Difference": "cfd", "pay-as-produced": "fixed"}
    for name, kind in names.items():
        contract = contract_of({"kind": name, "price": 1, "term_years": None})
        assert contract.kind == kind
        assert contract_of(contract) == contract


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("swap", "kind must be one of merchant, fixed, cfd, baseload"),
        ("fixed", "needs its price"),
        ({"price": 60}, "a merchant contract has no price"),
        ({"kind": "baseload", "price": 60}, "needs its baseload_kw"),
        (CFD | {"strike": 1}, "'strike' is not one of kind, price"),
        (CFD | {"price": NAN}, "price must be a number"),
        (CFD | {"indexation": 2}, "0.02 for 2%"),
        (CFD | {"negative_price_rule": "no"}, "true or false"),
        (CFD | {"negative_price_rule": False, "negative_price_hours": 6}, "to be true"),
        (CFD | {"reference": []}, "step or month"),
        (CFD | {"kind": "fixed", "reference": "month"}, "set kind to cfd"),
        ([CFD], "must have fields"),
    ],
)
def test_a_wrong_contract_is_refused_with_the_way_out(given, words):
    with pytest.raises(InputError, match=words) as raised:
        contract_of(given)
    assert raised.value.field == "contract"


def test_the_description_states_every_term():
    given = CFD | {"negative_price_hours": 6, "term_years": 15, "indexation": 0.02}
    assert contract_of(given | {"stop_below_price": -5}).description == (
        "The energy is sold under a contract for difference with a strike of 60 per MWh, which "
        "rises by 2% a year; no difference is paid at negative prices that last 6 h or more; after "
        "15 years all is sold at the market; export stops at market prices under -5."
    )


def test_the_declarations_load_without_numpy():
    code = (
        "import sys, windchain.economics.contracts, windchain.economics.finance.options;"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
