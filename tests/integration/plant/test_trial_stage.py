"""A stage that is written once reaches every job that gives power, in the library and in a worker.

The expected values are the jobs' own without the stage, with the night taken out by pandas.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import windchain
from tests.commands import serving
from tests.oracles import night_stop
from tests.oracles.wakes import rows_of
from windchain.example import EXAMPLE_SITE

TURBINE = {"speeds_ms": [3, 12, 25], "power_kw": [0, 2000, 2000], "rotor_diameter_m": 80}
PLANT = {"turbine": TURBINE, "sampling": "spot", "losses": {"availability": 0.1}}
ROW = rows_of([(0, 0), (300, 250), (600, 500)])
ZONE = "Asia/Tokyo"


@pytest.fixture(scope="module")
def table():
    """A year without gaps, far from UTC, so that every hour has the same weight."""
    site = pd.read_csv(EXAMPLE_SITE, index_col=0, parse_dates=True)
    hours = site.resample("1h").first().ffill()[:8760]
    return hours.set_axis(pd.date_range("2021-01-01", periods=8760, freq="h", name="timestamp"))


@pytest.fixture(scope="module")
def wind(table, tmp_path_factory):
    path = tmp_path_factory.mktemp("wind") / "site.csv"
    table.to_csv(path)
    return windchain.read_dataset(path, timezone=ZONE)


@pytest.fixture(scope="module")
def model(wind):
    return windchain.fit(wind, "multiscale")


@pytest.fixture
def without_and_with(monkeypatch):
    def run(job):
        plain = job()
        with monkeypatch.context() as patch:
            night_stop.add_to_the_chain(patch.setattr)
            return plain, job()

    return run


def by_day(series):
    stamps = pd.DatetimeIndex(series.get("timestamp", series.index))
    assert str(stamps.tz) == ZONE
    return stamps.hour.to_numpy() > night_stop.LAST_STOPPED_HOUR


def test_an_assessment_loses_the_nights_of_its_record(without_and_with, wind, table):
    plain, stopped = without_and_with(
        lambda: windchain.assess(wind, **PLANT, diagnostics=False, seed=1)
    )
    power = np.interp(table["wind_speed"], TURBINE["speeds_ms"], TURBINE["power_kw"])
    share = power[table.index.hour <= 5].sum() / power.sum()
    night, availability = stopped.loss_table
    assert (night.name, night.category, night.modelled) == ("night_stop", "curtailment", True)
    assert night.share == pytest.approx(share, rel=2e-3)
    assert (availability.share, availability.modelled) == (0.1, False)
    assert stopped.gross_energy_kwh == plain.gross_energy_kwh
    p50 = stopped.annual_energy_kwh.p50
    assert p50 == pytest.approx(plain.annual_energy_kwh.p50 * (1 - night.share))
    assert p50 == pytest.approx(plain.gross_energy_kwh - night.energy_kwh - availability.energy_kwh)
    assert stopped.monthly.mean_kwh.sum() == pytest.approx(p50)
    assert stopped.uncertainty.weather != plain.uncertainty.weather


def test_a_farm_loses_them_in_its_p50_its_turbines_its_years_and_its_series(without_and_with, wind):
    plain, stopped = without_and_with(
        lambda: windchain.farm(wind, layout=ROW, **PLANT, years=2, keep=1, steps="9d", seed=1)
    )
    assert [row.name for row in stopped.loss_table] == ["wakes", "night_stop", "availability"]
    assert stopped.wake_loss == plain.wake_loss
    p50 = stopped.annual_energy_kwh.p50
    assert p50 / plain.annual_energy_kwh.p50 == pytest.approx(0.75, abs=0.03)
    assert sum(one.net_energy_kwh for one in stopped.turbines) == pytest.approx(p50)
    assert sum(one.net_energy_kwh for one in stopped.sectors) == pytest.approx(p50)
    assert stopped.low_output.spells.count_per_year > 365 * 0.8
    assert stopped.low_output.chance == pytest.approx(
        0.25 + 0.75 * plain.low_output.chance, abs=0.03
    )
    before, after = plain.trajectories, stopped.trajectories
    np.testing.assert_array_equal(after["power_kw"], before["power_kw"] * by_day(before))


@pytest.mark.slow
def test_a_study_loses_them_for_turbines_and_farms(without_and_with, wind):
    members = [
        {"name": "pair", "speeds": wind, "count": 2, "diagnostics": False, **PLANT},
        {"name": "farm", "speeds": wind, "layout": ROW, **PLANT},
    ]
    plain, stopped = without_and_with(
        lambda: windchain.study(members, keep=1, steps="9d", power=True, seed=1)
    )
    before, after = plain.trajectories, stopped.trajectories
    for column in ("pair_power_kw", "farm_power_kw", "power_kw"):
        np.testing.assert_array_equal(after[column], before[column] * by_day(before))
    p50 = stopped.total.annual_energy_kwh.p50
    assert p50 / plain.total.annual_energy_kwh.p50 == pytest.approx(0.75, abs=0.03)
    assert stopped.output.mean_kw * 8766 == pytest.approx(p50, rel=0.04)
    low = stopped.low_output
    assert low.measured_chance == pytest.approx(0.25 + 0.75 * plain.low_output.chance, abs=0.03)


@pytest.mark.slow
def test_each_member_of_a_study_stops_in_its_own_night(without_and_with, wind):
    speeds = wind.to_record().to_series()
    members = [
        {"name": zone, "speeds": speeds.tz_convert(zone), "diagnostics": False, **PLANT}
        for zone in (ZONE, "Europe/Paris")
    ]
    plain, stopped = without_and_with(
        lambda: windchain.study(members, keep=1, steps="3d", power=True, seed=1).trajectories
    )
    for zone in (ZONE, "Europe/Paris"):
        running = plain["timestamp"].dt.tz_convert(zone).dt.hour > night_stop.LAST_STOPPED_HOUR
        column = f"{zone}_power_kw"
        np.testing.assert_array_equal(stopped[column], plain[column] * running)


def test_a_simulation_loses_them_in_its_series_and_its_statistics(without_and_with, model):
    plain, stopped = without_and_with(lambda: windchain.simulate(model, "9d", 3, seed=1, **PLANT))
    before = plain.to_frame()
    expected = before["power_kw"] * by_day(before)
    np.testing.assert_array_equal(stopped.to_frame()["power_kw"], expected)
    assert stopped.statistics.mean_power_kw == pytest.approx(expected.mean(), rel=1e-5)
    ratio = stopped.statistics.assessed_power_kw / plain.statistics.assessed_power_kw
    assert ratio == pytest.approx(0.75, abs=0.03)


@pytest.mark.parametrize("start", [{"start": "latest"}, {"start_time": "2022-03-01 23:00"}])
def test_energy_does_not_grow_at_night(without_and_with, model, start):
    plain, stopped = without_and_with(
        lambda: windchain.energy(model, **PLANT, **start, horizon=12, trajectories=300, seed=1)
    )
    running = np.array([1, *[0] * 6, *[1] * 5])  # Step 0 is at 23:00.
    assert np.diff(stopped.mean_kwh) == pytest.approx(np.diff(plain.mean_kwh) * running)


def test_a_chain_goes_to_monte_carlo_and_starts_at_every_hour(without_and_with, wind):
    chain = windchain.fit(wind, "semi_markov")
    plain, stopped = without_and_with(lambda: windchain.energy(chain, **PLANT, horizon=3, seed=1))
    assert (plain.method, stopped.method) == ("exact", "monte_carlo")
    error = stopped.standard_errors.mean_kwh[-1]
    assert stopped.mean_kwh[-1] == pytest.approx(0.75 * plain.mean_kwh[-1], abs=3 * error)


def test_an_exact_answer_is_refused(wind, monkeypatch):
    night_stop.add_to_the_chain(monkeypatch.setattr)
    with pytest.raises(windchain.InputError, match="depend on the time") as refusal:
        windchain.energy(windchain.fit(wind, "markov"), **PLANT, method="exact")
    assert refusal.value.field == "method"


@pytest.mark.parametrize("zone", [ZONE, "UTC"])
def test_a_forecast_has_no_power_in_the_sites_night(without_and_with, model, zone):
    ahead = {"start": model.record.to_series().tz_convert(zone), "horizon": 12, "seed": 1}
    plain, stopped = without_and_with(
        lambda: windchain.forecast(model, **PLANT, **ahead, trajectories=300)
    )
    running = np.array([True, *[False] * 6, *[True] * 6])
    assert stopped.mean_power_kw == pytest.approx(plain.mean_power_kw * running, abs=1)
    expected = plain.power_quantiles_kw * running[:, None]
    assert stopped.power_quantiles_kw == pytest.approx(expected, abs=2)


@pytest.mark.slow
def test_a_worker_runs_the_same_stage(table, tmp_path, tmp_path_factory, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "from tests.oracles import night_stop\nnight_stop.add_to_the_chain()\n"
    )
    paths = (tmp_path, Path(__file__).parents[3], os.environ.get("PYTHONPATH", tmp_path))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, paths)))
    job, kept = {"site": "site", "seed": 1, **PLANT}, {"keep": 1, "steps": "2d"}
    member = {"site": "site", "layout": ROW, **PLANT}
    ahead = {"start": "latest", "horizon": 7, "trajectories": 50}
    with serving(tmp_path_factory, workers=1) as deployment:
        api = deployment.api
        api.upload("site", table.to_csv().encode(), timezone=ZONE)
        assessed = api.run({"kind": "assess", **job, "diagnostics": False})
        assert assessed["loss_table"][0]["name"] == "night_stop"
        assert np.ptp(api.run({"kind": "energy", **job, **ahead})["mean_kwh"][1:]) == 0
        assert not any(api.run({"kind": "forecast", **job, **ahead})["mean_power_kw"][1:7])
        for spec in (
            {"kind": "farm", **job, **kept, "layout": ROW, "years": 2},
            {"kind": "simulate", **job, **kept, "trajectories": 1},
            {"kind": "study", "members": [member], **kept, "power": True, "seed": 1},
        ):
            api.result(job_id := api.submit(spec))
            (tmp_path / "kept").write_bytes(
                api.get(f"/v1/jobs/{job_id}/trajectories", params={"format": "parquet"}).content
            )
            series = pd.read_parquet(tmp_path / "kept")
            assert series["power_kw"][by_day(series)].any()
            assert not series["power_kw"][~by_day(series)].any()
