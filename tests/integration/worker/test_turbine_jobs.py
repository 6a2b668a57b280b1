"""All jobs that take a turbine use the same hub-height wind, and report their true defaults."""

import numpy as np
import pandas as pd
import pytest

from tests.commands import serving
from tests.deployments import example_csv
from windchain_client import Client, RefusedError

ASKED = {"site": "low", "turbine": "senvion-mm82"}
CHAIN = "second_order_duration"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with serving(tmp_path_factory) as deployment, Client(deployment.url) as client:
        deployment.api.upload("low", example_csv(rows=52_560))
        deployment.api.upload("brief", example_csv(rows=80))
        client.request("PUT", "/v1/sites/low", {"height_m": 40})
        yield client


def answer(client, kind, **fields):
    return client.submit({"kind": kind} | ASKED | fields).wait().to_dict()


@pytest.mark.slow
def test_every_kind_gives_the_same_mean_power_at_the_hub(client):
    losses = {"losses": {"wakes": "6%"}, "seed": 1}
    assessed = answer(client, "assess", **losses)
    mean_kw = assessed["annual_energy_kwh"]["p50"] / 8766
    assert assessed["correction"]["height_factor"] == pytest.approx(2 ** (1 / 7))
    assert assessed["losses"] == {"wakes": 0.06}
    assert assessed["reliability"]["model_kind"] == assessed["energy"]["model_kind"] == "multiscale"
    assert assessed["energy"]["mean_kwh"][-1] / 24 * 0.94 == pytest.approx(mean_kw, rel=0.02)
    results = [answer(client, "energy", horizon="7d", model=m, **losses) for m in (None, CHAIN)]
    for energy in results:
        assert energy["mean_kwh"][-1] / 168 == pytest.approx(mean_kw, rel=0.02)
    forecast = answer(client, "forecast", start="stationary", trajectories=30_000, **losses)
    assert sum(forecast["mean_power_kw"]) / 145 == pytest.approx(mean_kw, rel=0.02)
    ups = [answer(client, "reliability", model=model) for model in (None, CHAIN)]
    for up in ups:
        assert up["limit_availability"] == pytest.approx(1 - assessed["below_cut_in"], abs=0.01)
    scored = answer(client, "validate", models=["markov"], trajectories=2, forecasts=False)
    for result in (*results, forecast, *ups, scored):
        assert result["correction"] == assessed["correction"]
    assert [one["model_kind"] for one in ups] == ["multiscale", CHAIN]
    filled = [{name for name, value in one.items() if value is not None} for one in ups]
    assert filled[0] >= filled[1]


@pytest.mark.parametrize(
    ("fields", "kind"),
    [
        ({}, "multiscale"),
        ({"start": "latest", "method": "monte_carlo"}, "multiscale"),
        ({"start": {"state": 5}}, CHAIN),
        ({"method": "exact"}, CHAIN),
        ({"model": {"min_count": 3}}, CHAIN),
        ({"turbine": None, "up_states": [4, 5]}, CHAIN),
        ({"site": "brief"}, CHAIN),
    ],
)
def test_the_default_is_multiscale_unless_a_chain_is_needed(client, fields, kind):
    job = client.submit({"kind": "reliability"} | ASKED | fields)
    assert job.spec["model"]["kind"] == kind
    job.wait()


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"losses": "106%"}, "losses"),
        ({"losses": {"wakes": "six%"}}, "losses.wakes"),
        ({"hub_height_m": -3}, "hub_height_m"),
        ({"turbine": None, "hub_height_m": 90}, "hub_height_m"),
    ],
)
def test_bad_siting_is_refused_at_once(client, fields, field):
    with pytest.raises(RefusedError) as refused:
        client.submit({"kind": "forecast"} | ASKED | fields)
    assert refused.value.field == field


def test_a_stored_model_is_moved_to_the_hub_from_the_height_of_its_own_data(client):
    def asked(height_m, model):
        client.request("PUT", "/v1/sites/moved", {"height_m": height_m})
        job = client.submit({"kind": "energy"} | ASKED | {"site": "moved", "model": model})
        return job.wait().to_dict()["correction"]["height_factor"]

    hours = pd.date_range("2021", periods=3000, freq="h")
    speeds = pd.Series(7 * np.random.default_rng(1).weibull(2, 3000), hours)
    client.upload("moved", speeds[:2000])
    markov = {"kind": "markov", "edges_ms": [3, 6, 9]}
    assert asked(40, markov) == pytest.approx(2 ** (1 / 7))
    (first,) = client.request("GET", "/v1/models", site="moved")["items"]
    assert asked(None, markov) == 1
    assert asked(20, first["id"]) == pytest.approx(4 ** (1 / 7))  # a corrected height
    client.upload("moved", speeds[2000:])
    assert asked(80, first["id"]) == pytest.approx(2 ** (1 / 7))
