"""Failures and repairs as a stage of `farm` and `assess`."""

import io

import numpy as np
import pandas as pd
import pytest

import windchain
from windchain import InputError
from windchain.assessment.operations.describe import _output
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_SITE
from windchain.plant import Plant, PlantOptions, Weather
from windchain.plant.operations.drawing import OutageSource
from windchain.plant.weather import regular_clock
from windchain.stats.spells import SpellTally
from windchain.turbines import site_turbine

TURBINE = "senvion-mm82"
FAULT = {"name": "fault", "per_year": 20, "repair_hours": 48, "team": "crew", "cost": 1000}
MTBF_HOURS = 8760 / 20
AVAILABILITY = MTBF_HOURS / (MTBF_HOURS + 48)


def crews(count, **more):
    team = {"name": "crew", "count": count, "day_rate": 100} | more
    return {"name": f"{count} crews", "teams": [team], "failures": [FAULT]}


@pytest.fixture(scope="module")
def wind():
    return windchain.read_dataset(EXAMPLE_SITE, step="1h")


def farm(wind, **given):
    return windchain.farm(wind, TURBINE, EXAMPLE_LAYOUT, height_m=80, seed=1, **given)


@pytest.fixture(scope="module")
def planned(wind):
    plans = [crews(4), crews(1), crews(4) | {"name": "again"}]
    given = {"losses": {"electrical": 0.02}, "price_per_mwh": 50}
    return farm(wind, operations=plans, years=40, keep=40, **given)


@pytest.fixture(scope="module")
def faultless(wind):
    return farm(wind, losses={"electrical": 0.02}, years=40, keep=40)


def test_with_enough_crews_the_loss_is_that_of_mtbf_and_mttr(planned, faultless):
    operations, row = planned.operations, planned.loss_table[1]
    assert (row.name, row.category, row.modelled) == ("operations", "availability", True)
    found = [1 - row.share, operations.time_availability, operations.energy_availability]
    assert found == pytest.approx([AVAILABILITY] * 3, abs=0.006)
    p50_kwh = planned.annual_energy_kwh.p50
    assert p50_kwh == pytest.approx(faultless.annual_energy_kwh.p50 * (1 - row.share))
    assert planned.gross_energy_kwh - sum(one.energy_kwh for one in planned.loss_table) == (
        pytest.approx(p50_kwh)
    )
    repairs = 4 * 20 * AVAILABILITY
    assert operations.annual_cost == pytest.approx(repairs * 1000 + 4 * 365 * 100, rel=0.02)
    assert operations.downtime.work_hours == pytest.approx(repairs * 48 / 4, rel=0.05)
    assert operations.teams[0].utilization == pytest.approx(1 - AVAILABILITY, rel=0.05)
    assert faultless.operations is None


def test_the_kept_series_are_the_years_of_the_result(planned, faultless):
    """The years span two batches, so the second batch's spin-up is replayed too."""
    with_kw, without_kw = (
        one.trajectories["power_kw"].to_numpy(float) for one in (planned, faultless)
    )
    operations = planned.operations
    assert with_kw.sum() / without_kw.sum() == pytest.approx(operations.energy_availability, 1e-4)
    yearly = with_kw.reshape(40, -1).sum(axis=1) / without_kw.reshape(40, -1).sum(axis=1)
    assert np.quantile(yearly, 0.1) == pytest.approx(operations.energy_availability_p90, 1e-4)

    (line,) = (one for one in planned.uncertainty.lines if one.name == "Failures and repairs")
    assert line.energy == pytest.approx(yearly.std(ddof=1) / yearly.mean(), rel=0.01)
    assert planned.uncertainty.total > faultless.uncertainty.total

    over = pd.Series(with_kw >= operations.output.threshold_kw)
    stays = (over.rolling(25).sum() == 25).sum() / over.sum()
    assert operations.output.reliability[operations.output.hours == 24] == pytest.approx(
        stays, 0.01
    )


def test_plans_meet_the_same_failures_and_one_crew_makes_a_queue(planned):
    first, lone, again = planned.operations.comparison
    assert vars(again.total_cost_difference) == {"mean": 0, "standard_error": 0}
    assert (
        lone.time_availability_difference.mean
        < -5 * lone.time_availability_difference.standard_error
    )
    assert lone.total_cost == pytest.approx(lone.annual_cost + 0.05 * lone.lost_energy_kwh)
    assert lone.total_cost_difference.mean == pytest.approx(lone.total_cost - first.total_cost)
    assert first.lost_energy_kwh == pytest.approx(0.98 * planned.loss_table[1].energy_kwh, 0.02)


def test_a_year_at_a_p_value_has_that_energy(wind):
    result = farm(wind, operations=crews(1), years=4, keep_at="P90")
    energy_kwh = result.trajectories["power_kw"].sum()
    assert energy_kwh == pytest.approx(result.annual_energy_kwh.p90, rel=0.001)


def test_a_later_run_tells_that_the_plan_changed(wind, planned):
    given = {"losses": {"electrical": 0.02}, "years": 2, "previous": planned}
    assert farm(wind, operations=crews(2), **given).changes.inputs == ("operations",)


def test_a_plan_that_cannot_keep_up_says_so(wind):
    service = {"name": "overhaul", "every_days": 30, "hours": 400, "team": "crew"}
    result = farm(wind, operations=crews(1) | {"services": [service]}, years=4)
    assert result.notices[0].code == "work_piles_up"


def test_one_turbine_has_the_same_loss(wind):
    result = windchain.assess(wind, TURBINE, operations=crews(1), diagnostics=False, seed=1)
    assert 1 - result.loss_table[0].share == pytest.approx(AVAILABILITY, abs=0.006)
    assert result.operations.time_availability == pytest.approx(AVAILABILITY, abs=0.006)


@pytest.mark.parametrize("step_seconds", [600, 1500, 3600, 10_800])
def test_the_outages_do_not_depend_on_the_step(step_seconds):
    options = PlantOptions(operations=crews(1, hours=[7, 19]))
    curve = windchain.PowerCurve([4, 12, 25], [0, 100, 100])
    plant = Plant((site_turbine(options, curve),)).with_stages(options)

    def energy_kwh(step):
        steps = 6000 * 3600 // step
        weather = Weather(
            np.full(steps, 15.0), regular_clock(pd.Timestamp(2021, 1, 1), step, steps)
        )
        struck, outages = OutageSource(plant, step, 1, 0, ()).added_to(weather)
        return plant.net_kw(struck).sum() * step / 3600, outages.tally.down_hours.sum()

    down_hours = energy_kwh(3600)[1]
    assert down_hours > 300
    assert energy_kwh(step_seconds)[0] == pytest.approx(100 * (6000 - down_hours), rel=0.002)


def test_the_time_to_fall_is_counted_from_a_random_moment():
    """In spells of 1 and 3 hours, the times that are left are 1, and 3, 2 and 1."""
    over = SpellTally.of(np.array([1, 0, 1, 1, 1, 0], bool))
    years = type("Years", (), {"over": over, "faultless_over": SpellTally.of(np.ones(6, bool))})
    output = _output(years, 10, 3600)
    assert (output.mean_hours_to_fall, output.wind_mean_hours_to_fall) == (7 / 4, None)
    assert output.reliability[:2].tolist() == [2 / 4, 0]


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        ({"operations": "land", "losses": {"downtime": 0.03}}, "losses", "count it twice"),
        ({"operations": "sea"}, "operations", "wave"),
        ({"operations": "moon"}, "operations", "land or sea"),
        ({"operations": [crews(1), crews(1)]}, "operations", "Two plans are named"),
        ({"operations": [crews(1), crews(0)]}, "operations.1.teams.0.count", "Plan 2"),
        ({"price_per_mwh": 50}, "price_per_mwh", "no effect"),
    ],
)
def test_bad_input_is_refused(wind, given, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        farm(wind, **given)
    assert refusal.value.field == field


@pytest.fixture(scope="module")
def steady():
    """A wind that is always at a turbine's rated power of 100 kW."""
    q = [[[0, 0], [0, 1]], [[0, 1], [0, 0]]]
    model = windchain.from_kernel(q, speeds_ms=[13, 14], step_seconds=3600)
    return {"model": model, "turbine": windchain.PowerCurve([4, 12, 25], [0, 100, 100]), "seed": 1}


def test_the_time_ahead_begins_with_the_stops_of_the_long_run(steady):
    asked = steady | {"operations": crews(1), "horizon": 2, "start_time": "2020-03-01"}
    asked["start"] = "stationary"
    ahead = windchain.forecast(**asked, quantiles=[0.05, 0.2], trajectories=600)
    assert ahead.mean_power_kw == pytest.approx(100 * AVAILABILITY, abs=3.5)
    assert ahead.power_quantiles_kw[0].tolist() == [0, 100]
    result = windchain.energy(**asked, trajectories=600)
    assert result.mean_kwh[-1] == pytest.approx(200 * AVAILABILITY, abs=7)
    # Two hours are nearly always both up or both down.
    spread_kwh = 200 * (AVAILABILITY * (1 - AVAILABILITY)) ** 0.5
    assert result.variance_kwh2[-1] ** 0.5 == pytest.approx(spread_kwh, rel=0.2)
    for one in (ahead, result):
        assert "present_stops_unknown" in [notice.code for notice in one.notices]


@pytest.mark.parametrize("start", ["latest", "stationary"])
def test_a_farm_s_energy_ahead_loses_the_share_of_mtbf_and_mttr(wind, start):
    model = windchain.fit(wind, "markov")
    asked = {"turbine": TURBINE, "layout": EXAMPLE_LAYOUT, "start": start, "horizon": "10d"}
    struck, whole = (
        windchain.energy(model, **asked, operations=plan, trajectories=100, seed=1)
        for plan in (crews(4), None)
    )
    assert struck.mean_kwh[-1] / whole.mean_kwh[-1] == pytest.approx(AVAILABILITY, abs=0.025)
    assert struck.measured is None


@pytest.mark.parametrize(
    ("given", "words"),
    [({"operations": [crews(1), crews(2)]}, "one plan"), ({"bootstrap": 20}, "has no outages")],
)
def test_the_time_ahead_refuses_several_plans_and_checks_on_the_record(wind, given, words):
    with pytest.raises(InputError, match=words):
        windchain.energy(
            windchain.fit(wind, "markov"), turbine=TURBINE, **{"operations": "land"} | given
        )


@pytest.mark.parametrize("layout", [None, EXAMPLE_LAYOUT])
def test_simulated_series_have_the_outages_from_their_first_step(wind, layout):
    model, plant = windchain.fit(wind, "markov"), {"turbine": TURBINE, "layout": layout}
    struck, whole = (
        windchain.simulate(model, "1d", 300, 1, height_m=80, operations=plan, **plant)
        for plan in (crews(4), None)
    )
    with_kw, without_kw = (one.to_frame()["power_kw"].to_numpy(float) for one in (struck, whole))
    running = without_kw > 0
    # A farm that began whole would have 0.97 over its first day.
    assert (with_kw[running] / without_kw[running]).mean() == pytest.approx(AVAILABILITY, abs=0.045)
    assert struck.statistics.mean_power_kw == pytest.approx(with_kw.mean(), rel=1e-5)


def test_a_member_refuses_several_plans(wind):
    with pytest.raises(InputError, match="A member follows one plan"):
        windchain.Member("north", wind, TURBINE, operations=[crews(1), crews(2)])


@pytest.mark.slow
def test_members_have_their_own_results_and_lose_each_month_s_share_in_the_joint_years():
    table = pd.read_csv(EXAMPLE_SITE, index_col=0, parse_dates=True).resample("3h").first()[:2920]
    table["wave_height_m"] = 0.3 + table["wind_speed"] / 8
    wind = windchain.read_dataset(io.BytesIO(table.to_csv().encode()))
    service = {"name": "june", "every_days": 365, "hours": 100, "team": "crew", "months": [6]}
    plans = {"farm": crews(2, max_wave_m=1.5) | {"services": [service]}, "three": crews(1)}
    own = {"farm": {"layout": EXAMPLE_LAYOUT}, "three": {"count": 3}}
    shared = {"speeds": wind, "turbine": TURBINE, "height_m": 80, "diagnostics": False}
    struck, whole = (
        windchain.study(
            [shared | own[name] | {"name": name, "operations": given.get(name)} for name in own],
            keep=1,
            power=True,
            seed=1,
        )
        for given in (plans, {})
    )
    of_farm, of_three = struck.members
    alone = farm(wind, operations=plans["farm"])
    assert of_farm.annual_energy_kwh == alone.annual_energy_kwh
    assert of_farm.operations.annual_cost == alone.operations.annual_cost
    assert of_three.operations.time_availability == pytest.approx(AVAILABILITY, abs=0.01)
    assert [
        "teams_not_shared" in {notice.code for notice in member.notices}
        for member in struck.members
    ] == [False, True]
    month = struck.trajectories["timestamp"].dt.month
    for member in struck.members:
        with_kw, without_kw = (
            one.trajectories[f"{member.name}_power_kw"].groupby(month).sum()
            for one in (struck, whole)
        )
        expected = member.operations.monthly_energy_availability
        assert (with_kw / without_kw).to_numpy() == pytest.approx(expected, rel=1e-3)
    assert of_farm.operations.monthly_energy_availability.argmin() == 5
