"""The `battery` argument is read as users write it, or refused with the reason."""

import numpy as np
import pytest

from windchain._core.errors import InputError
from windchain.economics.battery.options import Battery, batteries_of

SIZE = {"power_kw": 5000, "energy_kwh": 10_000}


@pytest.mark.parametrize(
    ("given", "sizes"),
    [
        ({"power_kw": 5, "energy_kwh": [10, 20]}, [(5, 10), (5, 20)]),
        ({"power_kw": np.array([5, 6]), "energy_kwh": 10}, [(5, 10), (6, 10)]),
        ({"power_kw": [5, 6], "energy_kwh": [10, 20]}, [(5, 10), (6, 20)]),
        ([SIZE, {"power_kw": 1, "energy_kwh": [2, 3]}], [(5000, 10_000), (1, 2), (1, 3)]),
    ],
)
def test_lists_give_several_sizes(given, sizes):
    assert [(one.power_kw, one.energy_kwh) for one in batteries_of(given).sizes] == sizes


@pytest.mark.parametrize(("given", "share"), [("88%", 0.88), (0.9, 0.9), ("100%", 1), (1, 1)])
def test_shares_may_be_percentages_and_whole(given, share):
    found = batteries_of(SIZE | {"round_trip_efficiency": given, "target": given,
                                 "least_added_revenue": 0})  # fmt: skip
    assert (found.sizes[0].round_trip_efficiency, found.target) == (share, share)


def test_sizes_share_the_strategy_and_keep_their_own_efficiency():
    first = SIZE | {"strategy": "firm", "allowed_hours": 10, "round_trip_efficiency": 0.5}
    found = batteries_of([first, SIZE], baseload_kw=700)
    assert found.sizes[1] == Battery(**SIZE, strategy="firm", firm_kw=700)
    assert (found.target, found.allowed_hours) == (0.95, 10)


def test_defaults_that_a_form_sends_set_no_target():
    found = batteries_of(SIZE | {"allowed_hours": 0, "firm_kw": None}, baseload_kw=700)
    assert (found.target, found.sizes) == (None, (Battery(**SIZE),))


def test_fade_compounds():
    assert Battery(**SIZE, fade_per_year=0.1).aged(2).energy_kwh == pytest.approx(8100)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("big", "give it fields, such as power_kw and energy_kwh"),
        ([], "at least one size"),
        ({"power_kw": 5}, "energy_kwh is missing"),
        (SIZE | {"power_mw": 5}, "'power_mw' is not one of power_kw"),
        (SIZE | {"power_kw": []}, "at least one size"),
        (SIZE | {"power_kw": float("nan")}, "power_kw must be a number"),
        (SIZE | {"power_kw": True}, "power_kw must be a number"),
        (SIZE | {"energy_kwh": [1, -1]}, "energy_kwh must be a number"),
        (SIZE | {"energy_kwh": range(1, 14)}, "13 sizes, over the limit of 12"),
        ({"power_kw": [1, 2], "energy_kwh": [1, 2, 3]}, "taken in pairs"),
        (SIZE | {"power_kw": 5}, "Check that the power is in kW"),
        (SIZE | {"round_trip_efficiency": 88}, "looks like a percentage"),
        (SIZE | {"round_trip_efficiency": 0}, "from 0.1 to 1"),
        (SIZE | {"fade_per_year": 2}, "looks like a percentage"),
        (SIZE | {"strategy": ["firm"]}, "one of arbitrage, firm, ramp"),
        (SIZE | {"strategy": "firm"}, "needs firm_kw, or a baseload contract"),
        (SIZE | {"strategy": "ramp"}, "needs ramp_kw_per_hour"),
        (SIZE | {"firm_kw": 100}, "is for the strategy firm"),
        (SIZE | {"target": "95%"}, "needs least_added_revenue"),
        ([SIZE | {"foresight": "perfect"}, SIZE | {"foresight": "day_ahead"}], "differ in"),
    ],
)
def test_a_wrong_battery_is_refused(given, words):
    with pytest.raises(InputError, match=f"^In the battery: .*{words}") as caught:
        batteries_of(given)
    assert caught.value.field == "battery"
