"""A battery's schedule is the best one, or follows its rule, and is always possible."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from tests.oracles.battery import by_rule, earned, fullest_store, offer_of, optimum
from windchain.economics.battery.dispatch import dispatch
from windchain.economics.battery.options import Battery

PERFECT = Battery(power_kw=5000, energy_kwh=10_000, foresight="perfect")
RULES = [
    {"strategy": "firm", "firm_kw": 3000},
    {"strategy": "firm", "firm_kw": 12_000},
    {"strategy": "ramp", "ramp_kw_per_hour": 400},
    {"strategy": "ramp", "ramp_kw_per_hour": 6000},
]


def random_offer(seed, steps, *, ties=False, stops=0.0, **options):
    rng = np.random.default_rng(seed)
    wind = np.clip(9000 * np.sin(np.cumsum(rng.normal(0, 0.4, steps))) + 6000, 0, None)
    wind *= rng.uniform(0.7, 1.4, steps)
    earning = 30 + 25 * np.sin(np.arange(steps) / 3.8) + rng.normal(0, 20, steps)
    if ties:
        wind, earning = np.round(wind / 2500) * 2500, np.round(earning / 20) * 20
    return offer_of(wind, earning, stopped=rng.random(steps) < stops, **options)


offers = st.builds(
    random_offer,
    st.integers(0, 10**6),
    st.integers(1, 200),
    ties=st.booleans(),
    stops=st.sampled_from([0, 0.2]),
    limit_kw=st.sampled_from([np.inf, 15_000, 2500]),
    minutes=st.sampled_from([1, 10, 15, 60]),
    start=st.sampled_from(["2021", "2021-03-01 22:00"]),
)
batteries = st.builds(
    Battery,
    power_kw=st.sampled_from([100, 2500, 5000, 50_000]),
    energy_kwh=st.sampled_from([50, 2500, 10_000, 1e6]),
    round_trip_efficiency=st.sampled_from([0.4, 0.88, 1]),
    wear_per_mwh=st.sampled_from([0, 7, 20]),
)


@settings(max_examples=150, deadline=None)
@given(batteries, offers)
def test_perfect_foresight_earns_the_optimum_and_day_ahead_no_more(battery, offer):
    best = optimum(battery, offer)
    perfect = dispatch(replace(battery, foresight="perfect"), offer)
    assert earned(battery, offer, perfect) == pytest.approx(best, rel=1e-9, abs=1e-7)
    assert earned(battery, offer, dispatch(battery, offer)) <= best * (1 + 1e-9) + 1e-7


@pytest.mark.parametrize("limit_kw", [np.inf, 15_000])
def test_a_whole_year_earns_the_optimum(limit_kw):
    offer = random_offer(1, 8760, limit_kw=limit_kw)
    found = earned(PERFECT, offer, dispatch(PERFECT, offer))
    assert found == pytest.approx(optimum(PERFECT, offer), rel=1e-9)


@settings(max_examples=500, deadline=None)
@given(batteries, offers, st.sampled_from([{}, {"foresight": "perfect"}, *RULES]))
def test_no_schedule_breaks_a_limit_or_makes_energy(battery, offer, strategy):
    battery = replace(battery, **strategy)
    schedule = dispatch(battery, offer)
    export, stored = schedule.export_kw, schedule.stored_kwh
    assert 0 <= export.min() <= export.max() <= offer.limit_kw
    assert not export[offer.terms.stopped].any()
    discharge = np.maximum(export - offer.power_kw, 0)
    assert discharge.max() <= battery.power_kw + 1e-6
    total = discharge.sum() * offer.calendar.step_hours
    assert schedule.discharged_kwh == pytest.approx(total, abs=1e-5)
    assert 0 <= stored.min() <= stored.max() <= battery.energy_kwh * (1 + 1e-12)
    assert (stored <= fullest_store(battery, offer, export, stored[0]) + 1e-5).all()
    assert stored[-1] >= stored[0]
    if battery.strategy == "arbitrage":
        assert stored[0] == 0
        assert not export[offer.terms.earning < 0].any()


@settings(max_examples=200, deadline=None)
@given(batteries, offers, st.sampled_from(RULES))
def test_firming_and_ramps_follow_their_plain_rules(battery, offer, rule):
    battery = replace(battery, **rule)
    schedule = dispatch(battery, offer)
    export, last_kwh = by_rule(battery, offer, schedule.stored_kwh[0])
    np.testing.assert_allclose(schedule.export_kw, export, atol=1e-5)
    if battery.strategy == "firm":
        assert last_kwh == pytest.approx(schedule.stored_kwh[0], abs=1e-5)


def test_arbitrage_by_hand():
    battery = Battery(power_kw=100, energy_kwh=90, round_trip_efficiency=0.81)
    offer = offer_of([150, 100, 0, 0], [-5, 20, 30, 90])
    schedule = dispatch(battery, offer)
    np.testing.assert_allclose(schedule.export_kw, [0, 100, 0, 81], atol=1e-9)
    np.testing.assert_allclose(schedule.stored_kwh, [0, 90, 90, 90, 0], atol=1e-9)


def test_day_ahead_does_not_see_tomorrow():
    battery = replace(PERFECT, foresight="day_ahead")
    offer, other = random_offer(1, 120), random_offer(2, 120)
    mixed = offer_of(
        np.r_[offer.power_kw[:72], other.power_kw[72:]],
        np.r_[offer.terms.earning[:72], 10 * other.terms.earning[72:]],
    )
    first, second = (dispatch(battery, one).export_kw[:72] for one in (offer, mixed))
    np.testing.assert_array_equal(first, second)


def test_day_ahead_keeps_cheap_energy_past_midnight():
    battery = Battery(power_kw=100, energy_kwh=200, round_trip_efficiency=1)
    offer = offer_of([100, 100, 0, 0, 0], [10, 10, 50, 60, 0], start="2021-01-01 21:00")
    np.testing.assert_allclose(dispatch(battery, offer).export_kw, [0, 0, 100, 100, 0], atol=1e-9)


def test_at_one_price_day_ahead_saves_all_that_perfect_foresight_does():
    offer = offer_of(random_offer(3, 480).power_kw, 50, limit_kw=9000)
    found = earned(PERFECT, offer, dispatch(replace(PERFECT, foresight="day_ahead"), offer))
    assert found == pytest.approx(optimum(PERFECT, offer), rel=1e-9)


@pytest.mark.parametrize("foresight", ["day_ahead", "perfect"])
def test_a_lossless_battery_does_not_cycle_for_nothing(foresight):
    battery = replace(PERFECT, round_trip_efficiency=1, foresight=foresight)
    assert dispatch(battery, offer_of(random_offer(3, 480).power_kw)).discharged_kwh == 0


def test_firming_by_hand_begins_with_what_the_year_leaves():
    battery = Battery(
        power_kw=100, energy_kwh=150, round_trip_efficiency=1, strategy="firm", firm_kw=100
    )
    schedule = dispatch(battery, offer_of([0, 0, 300, 300, 60]))
    np.testing.assert_allclose(schedule.export_kw, [100, 10, 200, 250, 100])
    np.testing.assert_allclose(schedule.stored_kwh, [110, 10, 0, 100, 150, 110])


def test_a_huge_store_cannot_firm_more_than_the_wind_gives():
    battery = Battery(
        power_kw=100, energy_kwh=1e9, round_trip_efficiency=1, strategy="firm", firm_kw=100
    )
    np.testing.assert_allclose(dispatch(battery, offer_of([0, 0, 150])).export_kw, [50, 0, 100])


def test_ramps_by_hand():
    battery = Battery(
        power_kw=200, energy_kwh=500, round_trip_efficiency=1, strategy="ramp", ramp_kw_per_hour=100
    )
    schedule = dispatch(battery, offer_of([300, 0, 0, 0, 400, 400, 400]))
    np.testing.assert_allclose(schedule.export_kw, [300, 200, 100, 0, 100, 200, 300])
    np.testing.assert_allclose(schedule.stored_kwh, [500, 500, 300, 200, 200, 400, 500, 500])
