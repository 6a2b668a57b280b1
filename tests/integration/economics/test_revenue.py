"""`revenue` from end to end, against assessments, exact moments and sums made by hand."""

import json
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import windchain
from windchain import InputError
from windchain._core.errors import LimitError
from windchain.example import (
    EXAMPLE_FILE,
    EXAMPLE_LAYOUT,
    EXAMPLE_PRICES,
    EXAMPLE_REFERENCE,
    EXAMPLE_SCADA,
    EXAMPLE_SITE,
)
from windchain.turbines.catalogue import find_turbine

TURBINE = "senvion-mm82"
Z90 = NormalDist().inv_cdf(0.9)


@pytest.fixture(scope="module")
def wind():
    return windchain.read_dataset(EXAMPLE_SITE, step="1h")


@pytest.fixture(scope="module")
def prices():
    return windchain.read_prices(EXAMPLE_PRICES)


@pytest.fixture(scope="module")
def run(wind):
    return partial(windchain.revenue, wind, TURBINE, height_m=80, seed=1)


@pytest.fixture(scope="module")
def chain(wind):
    """Quick to run, because nothing is assessed or fitted again."""
    model = windchain.fit(wind, "second_order", turbine=TURBINE)
    return partial(windchain.revenue, model, TURBINE, seed=1)


def assert_priced(result, assessed, price):
    energy = assessed.annual_energy_kwh
    for name in ("mean", "p90", "p10"):
        months_kwh = getattr(assessed.monthly, f"{name}_kwh")
        assert getattr(result.monthly, name) == pytest.approx(months_kwh * price / 1000, rel=0.001)
    assert vars(result.annual_energy_kwh) == vars(energy)
    expected = {name: kwh * price / 1000 for name, kwh in vars(energy).items()}
    assert vars(result.annual_revenue) == pytest.approx(expected, rel=0.004)
    assert result.monthly.mean.sum() == pytest.approx(expected["p50"])


def test_at_a_fixed_price_a_turbine_earns_the_p_values_of_its_assessment(wind, run, prices):
    plant = {"losses": 0.05, "export_limit_kw": 1500, "typical_uncertainties": True}
    assessed = windchain.assess(wind, TURBINE, height_m=80, seed=1, diagnostics=False, **plant)
    result = run(prices=prices, contract={"kind": "fixed", "price": 70}, years=3, **plant)
    assert_priced(result, assessed, 70)
    assert "the market's level of prices" in result.risks_left_out
    assert "prices_made_up" in {notice.code for notice in result.notices}


def test_a_farm_earns_the_p_values_of_farm_and_pays_for_its_repairs(wind, run):
    plan = {
        "teams": [{"name": "crew"}],
        "failures": [{"name": "a", "per_year": 6, "repair_hours": 50, "team": "crew", "cost": 900}],
    }
    plant = {"layout": EXAMPLE_LAYOUT, "operations": plan}
    farm = windchain.farm(wind, TURBINE, height_m=80, seed=1, **plant)
    finance = {"capital_cost": 9e6, "discount_rate": 0.05, "life_years": 10}
    result = run(prices=60, years=4, lives=6, finance=finance, **plant)
    assert_priced(result, farm, 60)
    failures = 4 * 6 * farm.operations.time_availability
    error = 900 * np.sqrt(failures / 60)
    assert result.lives.plant_cost.mean() == pytest.approx(900 * failures, abs=4 * error)
    assert result.lives.plant_cost.std() == pytest.approx(900 * np.sqrt(failures), rel=0.35)


def test_a_study_sells_its_total_through_a_shared_connection(prices):
    members = [
        {
            "name": name,
            "speeds": windchain.read_series(EXAMPLE_FILE, column=name, step="3h"),
            "turbine": TURBINE,
            "count": count,
            "diagnostics": False,
        }
        for name, count in (("R80711", 2), ("R80721", 1))
    ]
    total = windchain.study(members, seed=1).total
    result = windchain.revenue(
        members=members, prices=prices, export_limit_kw=4000, years=40, keep=40, seed=1
    )
    kept = result.trajectories
    assert (result.turbines, result.rated_kw) == ({TURBINE: 3}, 6150)
    assert vars(result.annual_energy_kwh) == vars(total.annual_energy_kwh)
    assert (len(kept), kept["export_kw"].max()) == (40 * 8760, 4000)
    assert kept["power_kw"].mean() * 8766 == pytest.approx(total.annual_energy_kwh.p50, rel=0.07)
    passed = kept["export_kw"].sum() / kept["power_kw"].sum()
    means = sorted([passed * total.annual_energy_kwh.p50, kept["export_kw"].mean() * 8760])
    assert means[0] < result.export_kwh < means[1]
    assert result.capture_rate == pytest.approx(result.prices.record_capture_rate, abs=0.03)


def test_a_shared_limit_damps_the_risk_as_a_sites_own_limit_does(wind):
    plant = {"turbine": TURBINE, "speed_uncertainties": {"measurement": 0.05}}
    finance = {"capital_cost": 1e6, "discount_rate": 0.05, "life_years": 2}
    assessed = windchain.assess(wind, **plant, export_limit_kw=300, diagnostics=False, seed=1)
    result = windchain.revenue(
        members=[{"name": "one", "speeds": wind, **plant}],
        export_limit_kw=300,
        prices=1000,
        finance=finance,
        years=100,
        lives=100,
        seed=1,
    )
    energy, revenue = assessed.annual_energy_kwh, result.annual_revenue
    assert revenue.p50 == pytest.approx(energy.p50, rel=0.02)
    assert result.monthly.p90 == pytest.approx(assessed.monthly.p90_kwh, rel=0.08)
    assert 1 - revenue.p90 / revenue.p50 == pytest.approx(1 - energy.p90 / energy.p50, rel=0.15)
    for table in (result.lives.revenue, result.lives.export_kwh):
        assert table.std() / table.mean() == pytest.approx(assessed.uncertainty.total, rel=0.15)


def test_no_lasting_error_takes_a_life_over_the_export_limit(run):
    doubted = {"uncertainties": {"power_curve": 0.3}, "export_limit_kw": 100}
    lives = run(price_level=[1000] * 2, years=2, lives=40, **doubted).lives
    assert lives.export_kwh.max() == pytest.approx(100 * 8766)
    np.testing.assert_allclose(lives.revenue, lives.export_kwh)


def test_an_operating_farms_years_vary_as_its_budget_says():
    member = {
        "name": "built",
        "speeds": windchain.read_production(EXAMPLE_SCADA),
        "operating": True,
        "references": {"era5": windchain.read_dataset(EXAMPLE_REFERENCE)},
    }
    result = windchain.revenue(
        members=[member], price_level=[60] * 5, years=100, keep=100, lives=40, seed=1
    )
    (budget,) = (x.energy for x in result.uncertainty.lines if x.name == "Interannual variability")
    years = result.lives.revenue / result.lives.energy_factor[:, None]
    assert years.std() / years.mean() == pytest.approx(budget, rel=0.03)
    kept = result.trajectories.groupby("trajectory")["power_kw"].mean()
    assert kept.std() / kept.mean() == pytest.approx(budget, rel=0.35)


def codes(result):
    return {notice.code for notice in result.notices}


@pytest.mark.parametrize(
    ("code", "doubtful", "sound"),
    [
        ("contract_price_implausible", {"kind": "cfd", "price": 0.07}, {"kind": "cfd", "price": 7}),
        (
            "baseload_over_capacity",
            {"kind": "baseload", "price": 60, "baseload_kw": 3000},
            {"kind": "baseload", "price": 60, "baseload_kw": 2000},
        ),
        ("prices_inflated", "merchant", {"kind": "fixed", "price": 60}),
        (
            "prices_inflated",
            {"kind": "fixed", "price": 60, "term_years": 1},
            {"kind": "fixed", "price": 60, "term_years": 2},
        ),
    ],
)
def test_a_doubtful_contract_is_noticed(chain, code, doubtful, sound):
    finance = {"capital_cost": 1e6, "discount_rate": 0.05, "life_years": 2, "inflation": 0.02}
    sell = partial(chain, prices=60, finance=finance, years=2, lives=2)
    assert code in codes(sell(contract=doubtful)) - codes(sell(contract=sound))


def test_members_that_were_measured_apart_are_noticed(prices):
    speeds = windchain.read_series(EXAMPLE_FILE, column="R80711", step="3h")
    members = [
        {"name": "now", "speeds": speeds, "turbine": TURBINE},
        {"name": "then", "speeds": speeds.shift(-3650, freq="D"), "turbine": TURBINE},
    ]
    result = windchain.revenue(members=members, prices=prices, years=2, seed=1)
    assert {"prices_of_some_members", "market_on_long_steps"} <= codes(result)


def test_prices_with_a_negative_mean_need_a_level(chain, prices):
    with pytest.raises(InputError, match="cannot be a market's level"):
        chain(prices=prices - 500, years=2)


def test_too_many_kept_years_are_refused_before_they_are_simulated():
    kernel = [[[0, 0], [0, 1]], [[0, 1], [0, 0]]]
    model = windchain.from_kernel(kernel, speeds_ms=[0, 20], step_seconds=10)
    with pytest.raises(LimitError, match="can be kept"):
        windchain.revenue(model, TURBINE, prices=60, years=10_000, keep=10_000)


def test_a_level_may_be_an_array_of_any_shape(chain):
    for given, levels in ((np.array(70.0), [70]), (np.array([70, 60]), [70, 60])):
        assert [
            one.price_level for one in chain(price_level=given, years=2, lives=2).years
        ] == levels


@pytest.mark.parametrize("kind", ["markov", "semi_markov", "second_order", "second_order_duration"])
def test_discounted_revenue_has_the_reward_papers_exact_moments(wind, kind):
    model, rate = windchain.fit(wind, kind, turbine=TURBINE), 0.004
    # Later steps are discounted by exp(-12), which is far under the error.
    exact = windchain.energy(model, turbine=TURBINE, horizon=3000, discount=rate, order=2)
    assert exact.method == "exact"
    found = windchain.revenue(
        model, TURBINE, prices=80, discount=rate, years=1500, seed=1
    ).discounted_revenue
    assert found.mean == pytest.approx(0.08 * exact.mean_kwh[-1], abs=3.5 * found.mean_error)
    variance = 0.08**2 * exact.variance_kwh2[-1]
    assert found.variance == pytest.approx(variance, abs=3.5 * found.variance_error)
    assert found.mean_error < 0.01 * found.mean
    assert found.variance_error < 0.08 * variance


@pytest.mark.parametrize(
    ("contract", "hourly"),
    [
        ("merchant", lambda price, mwh: price * mwh),
        ({"stop_below_price": 20}, lambda price, mwh: price * mwh * (price >= 20)),
        (
            {"kind": "cfd", "price": 70, "negative_price_rule": True},
            lambda price, mwh: np.where(price < 0, price, 70) * mwh,
        ),
        (
            {"kind": "baseload", "price": 45, "baseload_kw": 300},
            lambda price, mwh: 45 * 0.3 + price * (mwh - 0.3),
        ),
    ],
)
def test_the_kept_years_add_up_to_the_revenue(chain, prices, contract, hourly):
    result = chain(prices=prices, contract=contract, export_limit_kw=1800, years=6, keep=6)
    kept = result.trajectories
    assert list(kept) == ["timestamp", "trajectory", "price", "power_kw", "export_kw"]
    price, mwh = kept["price"].astype(float), kept["power_kw"].clip(upper=1800) / 1000
    earned = pd.Series(hourly(price, mwh))
    years = earned.groupby(kept["trajectory"]).sum()
    assert result.annual_revenue.p90 == pytest.approx(years.quantile(0.1), rel=1e-5)
    months = earned.groupby(kept["timestamp"].dt.month).sum() / 6
    np.testing.assert_allclose(result.monthly.mean, months, rtol=1e-4)
    rate = (price * mwh).sum() / mwh.sum() / price.mean()
    assert result.capture_rate == pytest.approx(rate, rel=0.002)


def test_the_revenue_is_that_of_the_smallest_battery_that_meets_the_target(chain, prices):
    battery = {"power_kw": 100, "energy_kwh": [100, 40_000, 80_000], "strategy": "firm"}
    result = chain(
        prices=prices,
        contract={"kind": "baseload", "price": 45, "baseload_kw": 50},
        battery=battery | {"target": "90%"},
        years=10,
        keep=10,
    )
    kept = result.trajectories
    assert result.battery.chosen == 1
    assert kept["export_kw"].min() == pytest.approx(50)
    assert kept["power_kw"].min() == 0
    earned = 45 * 0.05 + kept["price"].astype(float) * (kept["export_kw"] - 50) / 1000
    assert result.mean_revenue == pytest.approx(earned.sum() / 10, rel=1e-5)
    again = windchain.RevenueResult.from_dict(json.loads(json.dumps(result.to_dict())))
    assert again.to_dict() == result.to_dict()


@pytest.mark.slow
def test_a_battery_plans_the_markets_day_whichever_series_names_its_zone(prices):
    speeds = windchain.read_series(EXAMPLE_FILE, column="R80711", step="1h").shift(-7, freq="h")
    prices, zone = prices.shift(-7, freq="h"), "Asia/Shanghai"

    def sold(wind_zone, price_zone):
        return windchain.revenue(
            speeds.tz_convert(wind_zone),
            TURBINE,
            prices=prices.tz_convert(price_zone),
            battery={"power_kw": 500, "energy_kwh": 2000},
            years=30,
            seed=1,
        )

    by_wind, by_prices, unknown = sold(zone, "UTC"), sold("UTC", zone), sold("UTC", "UTC")
    one, other, third = (x.battery.sizes[0] for x in (by_wind, by_prices, unknown))
    assert one.record.added_revenue == pytest.approx(other.record.added_revenue, rel=0.002)
    assert one.record.added_revenue != pytest.approx(third.record.added_revenue, rel=0.02)
    assert one.simulated.added_revenue == pytest.approx(other.simulated.added_revenue, rel=0.02)
    peak = prices.groupby(prices.index.tz_convert(zone).hour).mean().idxmax()
    assert np.argmax(by_prices.prices.shape_by_hour) == peak
    assert "battery_days_in_utc" in codes(unknown) - codes(by_wind) - codes(by_prices)


@pytest.mark.slow
def test_a_firming_battery_is_told_where_it_meets_no_outages(wind, run):
    plan = {
        "teams": [{"name": "crew"}],
        "failures": [{"name": "a", "per_year": 6, "repair_hours": 200, "team": "crew"}],
    }
    battery = {"power_kw": 20, "energy_kwh": 3000, "strategy": "firm", "firm_kw": 20}
    asked = {"prices": 60, "battery": battery, "years": 4}
    member = {"name": "one", "speeds": wind, "turbine": TURBINE, "operations": plan}
    site, study = (
        run(operations=plan, **asked),
        windchain.revenue(members=[member], seed=1, **asked),
    )
    size = site.battery.sizes[0]
    assert size.simulated.shortfall_hours > size.record.shortfall_hours + 100
    assert "battery_record_without_outages" in codes(site) - codes(study)
    assert "battery_without_outages" in codes(study) - codes(site)


def test_a_windy_year_lowers_prices_and_an_anemometers_error_does_not(run, prices):
    asked = {"prices": prices, "years": 60, "keep": 60}
    plain, doubted = run(**asked), run(**asked, uncertainties={"measurement": 0.15})
    pd.testing.assert_frame_equal(plain.trajectories, doubted.trajectories)
    years = plain.trajectories.groupby("trajectory")[["price", "power_kw"]].mean()
    assert years.corr().iloc[0, 1] < -0.5

    def spread(values):
        return (1 - values.p90 / values.p50) / Z90

    assert spread(plain.annual_revenue) < 0.95 * spread(plain.annual_energy_kwh)
    both = np.hypot(spread(plain.annual_revenue), 0.15)
    assert spread(doubted.annual_revenue) == pytest.approx(both, rel=0.01)


def test_lives_follow_the_levels_and_have_the_budgets_spread(run):
    finance = {"capital_cost": 2e6, "discount_rate": "6%", "life_years": 20}
    result = run(
        price_level={2028: 50, 2027: 60},
        finance=finance | {"degradation": "1%", "inflation": "2%"},
        years=2,
        lives=150,
    )
    p50_kwh, years = result.annual_energy_kwh.p50, np.arange(20)
    levels, kept = np.array([60, *[50] * 19]) * 1.02**years, 0.99**years
    np.testing.assert_allclose(result.to_frame()["price_level"], levels)
    np.testing.assert_allclose(result.to_frame()["p50"], p50_kwh * kept * levels / 1000, rtol=1e-6)
    np.testing.assert_allclose(result.lives.revenue, result.lives.export_kwh * levels / 1000)
    shares = result.lives.export_kwh / kept / p50_kwh
    assert shares.mean() == pytest.approx(1, abs=0.003)
    assert shares.std() == pytest.approx(result.uncertainty.total, rel=0.06)
    assert shares.mean(axis=1).std() == pytest.approx(result.uncertainty.total_20_years, rel=0.06)
    npv = result.lives.revenue @ 1.06 ** -(years + 1.0) - 2e6
    assert result.finance.npv.p90 == pytest.approx(np.quantile(npv, 0.1), rel=0.02)


@pytest.mark.slow
def test_a_few_years_have_a_real_markets_capture_rate_and_daily_range(reference_data):
    read = partial(pd.read_csv, index_col=0, parse_dates=True)
    wind = 1.7 * read(reference_data / "series/knmi_10stations_hourly.csv.gz")["twente_290"]
    price = read(reference_data / "prices/de_lu_hourly_2019_2022.csv.gz").iloc[:, 0].dropna()
    curve = find_turbine(TURBINE)
    record = pd.DataFrame({"price": price, "power_kw": wind}).dropna()["2019":"2022"]
    record["power_kw"] = curve.power(record["power_kw"].to_numpy())

    def figures(year):
        shape = year["price"] / year["price"].mean()
        days = shape.groupby(shape.index.date)
        return np.average(shape, weights=year["power_kw"]), (days.max() - days.min()).mean()

    kept = windchain.revenue(
        wind["2019":"2022"], TURBINE, prices=price, years=24, keep=24, seed=1
    ).trajectories.set_index("timestamp")
    rate, swing = np.mean([figures(year) for _, year in kept.groupby("trajectory")], axis=0)
    own = np.mean([figures(year) for _, year in record.groupby(record.index.year)], axis=0)
    assert rate == pytest.approx(own[0], abs=0.03)
    assert swing == pytest.approx(own[1], rel=0.05)


def test_a_given_model_takes_one_series_as_its_reference(chain):
    era5 = windchain.read_series(EXAMPLE_REFERENCE)
    alone, listed = (chain(prices=60, years=2, references=one) for one in (era5, [era5]))
    assert alone.mean_revenue == listed.mean_revenue > chain(prices=60, years=2).mean_revenue


def test_a_given_kernel_earns_its_power_times_the_price():
    model = windchain.from_kernel(
        [[[0, 0], [0, 1]], [[0, 1], [0, 0]]], speeds_ms=[0, 20], step_seconds=7200
    )
    result = windchain.revenue(model, TURBINE, prices=100, years=2, seed=1)
    assert result.annual_revenue.p50 == pytest.approx(2.036 * 8760 / 2 * 100)  # 2,036 kW at 20 m/s


def test_settings_are_read_from_files(chain, tmp_path):
    (tmp_path / "sale.yaml").write_text("contract: {kind: fixed, price: 70}")
    result = chain(contract=tmp_path / "sale.yaml", years=2)
    assert result.mean_revenue == pytest.approx(0.07 * result.export_kwh)


@pytest.mark.parametrize(
    ("given", "field", "words"),
    [
        ({}, "prices", "Give the market's"),
        ({"prices": -5}, "prices", "must be a number"),
        ({"prices": 50, "price_level": 60}, "price_level", "a level too"),
        ({"price_level": {2027: 60, 2029: 50}}, "price_level", "successive years"),
        ({"price_level": [60, float("nan")]}, "price_level", "must be a number"),
        ({"price_level": {60, 50}}, "price_level", "must be a number"),
        ({"prices": 50, "keep": 3, "years": 2}, "keep", "2"),
        ({"prices": 50, "members": []}, "height_m", "own plant"),
        ({"prices": 50, "contract": "missing.yaml"}, "contract", "Cannot read"),
        ({"prices": 50, "model": "markov", "uncertainties": 0.1}, "uncertainties", "no effect"),
        ({"price_level": [50] * 30, "lives": 10_000}, "lives", "over the limit"),
    ],
)
def test_wrong_inputs_are_refused_by_name(run, given, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        run(**given)
    assert refusal.value.field == field
