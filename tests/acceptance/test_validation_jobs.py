"""The jobs `validate` and `forecast`, over HTTP, on a pool of two workers."""

import io

import pytest

import windchain
from tests.deployments import Deployment

TURBINE = "senvion-mm82"


@pytest.fixture(scope="module")
def content(r80711):
    return r80711["2014-01":"2014-03"].resample("2h").mean().round(2).to_csv().encode()


@pytest.fixture(scope="module")
def api(tmp_path_factory, content):
    with Deployment(tmp_path_factory.mktemp("validation")) as deployment:
        deployment.serve("--workers", 2)
        deployment.api.upload("mast", content)
        yield deployment.api


@pytest.mark.slow
def test_a_validation_gives_what_the_library_gives_with_a_task_for_each_model(api, content):
    speeds = windchain.read_series(io.BytesIO(content))
    stored = api.run({"kind": "fit", "site": "mast", "model": {"kind": "semi_markov"}})["model_id"]
    options = {"turbine": TURBINE, "score_period": "2014-03", "trajectories": 16, "seed": 3}
    models = ["markov", {"kind": "indexed", "memory": 2}]
    job = api.submit({"kind": "validate", "site": "mast", "models": [*models, stored], **options})
    local = windchain.validate(speeds, [*models, windchain.fit(speeds, "semi_markov")], **options)
    result, expected = api.result(job), local.to_dict()
    for part in ("best", "scorecards", "baseline", "forecasts"):
        assert result[part] == expected[part]
    assert {"model[0]", "model[3]"} <= {event["task"] for event in api.events(job, "task_started")}
    assert "Persistence" in api.get(f"/v1/jobs/{job}/report").text


def test_a_forecast_from_a_stored_model_starts_at_the_sites_newest_value(api, content):
    api.upload("growing", content)
    first = api.run({"kind": "forecast", "site": "growing", "trajectories": 100})
    assert (first["model_kind"], first["start_time"]) == ("multiscale", "2014-03-31T22:00:00Z")
    newer = b"timestamp,R80711\n2014-04-01T00:00Z,5.5\n2014-04-01T02:00Z,7.25\n2014-04-01T04:00Z,\n"
    api.upload("growing", newer)
    spec = {"model": first["model_id"], "turbine": TURBINE, "horizon": "6h", "quantiles": [0.5]}
    second = api.run({"kind": "forecast", **spec})
    assert (second["start_time"], second["steps"]) == ("2014-04-01T02:00:00Z", [0, 1, 2, 3])
    assert second["speed_quantiles_ms"][0] == [7.25]
    assert len(second["power_quantiles_kw"]) == 4
    assert "ends in a gap" in " ".join(second["warnings"])
    assert "ends long ago" in " ".join(second["warnings"])


@pytest.mark.parametrize(
    ("spec", "field"),
    [
        ({"kind": "forecast", "quantiles": [90]}, "quantiles"),
        ({"kind": "forecast", "method": "exact"}, "method"),
        ({"kind": "validate", "fit_period": "2019"}, "fit_period"),
        ({"kind": "validate", "models": ["markov", "arima"]}, "models.1"),
        ({"kind": "validate", "models": [{"kind": "markov", "memory": 3}]}, "models.0.memory"),
    ],
)
def test_what_is_known_to_be_wrong_is_refused_at_submission(api, spec, field):
    assert api.answer("POST", "/v1/jobs", 422, json={"site": "mast", **spec})["field"] == field
