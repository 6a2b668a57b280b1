"""Sizes are compared on the same years and in the record, and doubts are raised."""

import json

import numpy as np
import pytest

from tests.oracles.battery import offer_of
from windchain._core.plain import from_plain, to_plain
from windchain.economics.battery.dispatch import dispatch
from windchain.economics.battery.options import batteries_of
from windchain.economics.battery.sizes import BatteryResult, describe_battery, size_figures

LOSSLESS = {"power_kw": 100, "energy_kwh": 100, "round_trip_efficiency": 1}
FIRM = LOSSLESS | {"strategy": "firm", "firm_kw": 100, "energy_kwh": [900, 200, 500]}
TARGET = FIRM | {"target": "95%"}


def described(given, years, measured=None, repeats=None):
    """Return the result and the notices by code. The record is the first year unless given."""
    batteries = batteries_of(given)
    figures = np.array(
        [
            [size_figures(one, year, dispatch(one, year)) for one in batteries.sizes]
            for year in years
        ]
    )
    result, notices = describe_battery(
        batteries, np.repeat(figures, repeats or 1, axis=0), measured or years[0]
    )
    assert from_plain(BatteryResult, json.loads(json.dumps(to_plain(result)))) == result
    return result, {notice.code: notice for notice in notices}


def calm_of(hours):
    power = np.full(8760, 300.0)
    power[4000 : 4000 + hours] = 0
    return power


def years_with(*calms):
    return [offer_of(calm_of(hours)) for hours in calms]


def daily(values, days=365):
    return np.tile(np.repeat(np.array(values, float), 24 // len(values)), days)


def test_arbitrage_is_measured_against_a_plant_that_also_spills():
    year = offer_of(daily([200]), daily([-10, 40]), limit_kw=1000)
    result, notices = described(LOSSLESS | {"wear_per_mwh": 5}, [year])
    for found in (result.sizes[0].simulated, result.sizes[0].record):
        assert found.added_revenue == pytest.approx(365 * 0.1 * 40)
        assert found.wear_cost == pytest.approx(365 * 0.1 * 5)
        assert found.perfect_foresight_bound == pytest.approx(365 * 0.1 * 35)
        assert found.spilling_gain == pytest.approx(365 * 12 * 0.2 * 10)
        assert found.sales_without == pytest.approx(365 * 12 * 0.2 * 40)
        assert (found.cycles, found.added_export_mwh) == pytest.approx((365, 36.5))
        assert found.export_mwh_without == pytest.approx(365 * 12 * 0.2)
        assert found.shortfall_hours is None
    assert not notices


def test_the_bound_sees_past_midnight():
    year = offer_of(daily([200]), daily([40, 10]))
    found = described(LOSSLESS, [year])[0].sizes[0].simulated
    assert found.added_revenue == pytest.approx(0, abs=1e-9)
    assert found.perfect_foresight_bound == pytest.approx(364 * 0.1 * 30)


def test_a_target_for_arbitrage_is_a_least_added_revenue():
    given = LOSSLESS | {"energy_kwh": [100, 200, 300], "least_added_revenue": 2000}
    result, _ = described(given, [offer_of(daily([200]), daily([10, 40]))])
    assert [size.meets_target for size in result.sizes] == [False, True, True]


def test_the_smallest_size_that_meets_the_target_is_chosen():
    result, notices = described(TARGET, years_with(1, 4, 7), repeats=[500, 490, 10])
    assert [size.share_of_years_met for size in result.sizes] == [1, 0.5, 0.99]
    assert (result.smallest, result.chosen, result.smallest_by_record) == (2, 2, 1)
    small = result.sizes[1].simulated
    assert small.shortfall_hours == pytest.approx(0.49 * 2 + 0.01 * 5)
    assert small.shortfall_mwh_without == pytest.approx(0.1 * (0.5 + 0.49 * 4 + 0.01 * 7))
    assert not notices


def test_allowed_hours_count_in_steps_of_ten_minutes():
    power = np.repeat(calm_of(3), 6)
    result, _ = described(FIRM | {"allowed_hours": 1}, [offer_of(power, minutes=10)])
    assert result.sizes[1].simulated.shortfall_hours == pytest.approx(1)
    assert (result.smallest, result.smallest_by_record) == (1, 1)


def test_stops_are_no_shortfall_and_no_violation():
    year = offer_of(calm_of(20), stopped=calm_of(20) == 0)
    assert described(FIRM, [year])[0].sizes[1].simulated.shortfall_hours_without == 0
    ramp = LOSSLESS | {"strategy": "ramp", "ramp_kw_per_hour": 50}
    assert described(ramp, [year])[0].sizes[0].simulated.violation_hours == 0


def test_violations_are_counted_with_the_battery_with_spilling_and_with_neither():
    ramp = LOSSLESS | {"strategy": "ramp", "ramp_kw_per_hour": 200}
    size = described(ramp, years_with(20))[0].sizes[0]
    for found in (size.simulated, size.record):
        hours = found.violation_hours, found.violation_hours_spilling, found.violation_hours_without
        assert hours == pytest.approx((0, 1, 2))


def test_a_long_gap_is_neither_a_calm_nor_a_good_time():
    power = np.r_[calm_of(6), np.full(8760, np.nan), calm_of(4)]
    result, _ = described(TARGET, years_with(1), offer_of(power, np.nan))
    assert result.record_years == 2
    assert result.sizes[1].record.shortfall_hours == pytest.approx((4 + 2) / 2)
    assert result.sizes[2].record_share_of_years_met == 0.5
    assert result.sizes[2].record.added_revenue is None


def test_short_gaps_do_not_shorten_a_calm_or_raise_the_gain_per_hour():
    power = calm_of(9)
    power[4002:4007] = np.nan
    result, _ = described(FIRM, years_with(9), offer_of(power))
    assert result.sizes[1].record.shortfall_hours == pytest.approx(7)
    earning = daily([10, 40])
    gappy = offer_of(daily([200, np.nan, 200, 200]), earning)
    result, _ = described(LOSSLESS, [offer_of(daily([200]), earning)], gappy)
    assert result.sizes[0].record.added_revenue == pytest.approx(365 * 0.1 * 30)


def test_no_ramp_is_taken_across_a_gap():
    power = np.r_[
        np.full(5000, 300), np.full(50, np.nan), np.zeros(2000), np.nan, np.full(2000, 900)
    ]
    ramp = LOSSLESS | {"strategy": "ramp", "ramp_kw_per_hour": 10}
    record = described(ramp, years_with(0), offer_of(power))[0].sizes[0].record
    assert (record.violation_hours, record.violation_hours_without) == (0, 0)


def test_a_record_without_prices_has_no_answer_for_arbitrage():
    result, notices = described(LOSSLESS, years_with(0), offer_of(calm_of(0), np.nan))
    assert (result.sizes[0].record, result.record_years) == (None, 0)
    assert list(notices) == ["battery_record_short"]


def test_another_level_of_prices_is_no_disagreement_but_another_shape_is():
    years = [offer_of(daily([200]), daily([10, 40]))]
    assert not described(LOSSLESS, years, offer_of(daily([200]), daily([50, 200])))[1]
    _, notices = described(LOSSLESS, years, offer_of(daily([200]), daily([20, 30])))
    assert "0.8% of its sales in the record" in notices["battery_record_disagrees"].message


def test_a_record_with_longer_calms_is_a_warning():
    result, notices = described(TARGET, years_with(1), offer_of(calm_of(8)), repeats=100)
    assert (result.smallest, result.smallest_by_record) == (1, 0)
    assert "met by 100 kW and 900 kWh" in notices["battery_record_misses_target"].message
    assert "6.0 hours a year in the record" in notices["battery_record_disagrees"].message


def test_the_first_size_is_chosen_if_none_meets_the_target():
    result, notices = described(TARGET, years_with(30), repeats=100)
    assert (result.smallest, result.chosen) == (None, 0)
    assert list(notices) == ["battery_target_missed"]


def test_59_years_are_the_fewest_that_show_95_percent():
    assert "59" in described(TARGET, years_with(1), repeats=58)[1]["battery_too_few_years"].advice
    assert not described(TARGET, years_with(1), repeats=59)[1]
    assert "battery_too_few_years" in described(FIRM | {"target": 1}, years_with(1))[1]


def test_a_share_near_the_target_is_a_warning():
    _, notices = described(TARGET, years_with(1, 4), repeats=[94, 6])
    assert list(notices) == ["battery_target_close"]


@pytest.mark.parametrize(
    ("given", "measured", "code"),
    [
        ({"power_kw": 0.1, "energy_kwh": 0.2}, {}, "battery_tiny"),
        ({"power_kw": 100, "energy_kwh": 0.2}, {}, "battery_tiny"),
        (FIRM | {"firm_kw": 0.1}, {}, "battery_tiny"),
        (TARGET | {"fade_per_year": "2%"}, {}, "battery_target_before_fade"),
        (FIRM, {"limit_kw": 90}, "battery_firm_over_limit"),
        (LOSSLESS, {"power_kw": np.full(6000, 300)}, "battery_record_lacks_seasons"),
    ],
)
def test_doubtful_inputs_are_named(given, measured, code):
    assert code in described(given, [offer_of(**{"power_kw": calm_of(0)} | measured)])[1]


def test_a_record_that_is_windier_than_the_synthetic_years_is_noticed():
    years = years_with(1, 2)
    notices = described(FIRM, years, offer_of(1.12 * calm_of(1)))[1]
    assert "12% more energy" in notices["battery_record_untypical"].message
    assert "battery_record_untypical" not in described(FIRM, years, offer_of(1.04 * calm_of(1)))[1]
