"""The jobs `assess` and `study`, over HTTP, on a pool of two workers."""

import io

import pandas as pd
import pytest

import windchain
from tests.deployments import Deployment

TURBINE = "senvion-mm82"
NORTH = {"name": "<b>north", "site": "north", "turbine": TURBINE, "count": 2}
SOUTH = {"site": "south", "turbine": TURBINE, "hub_height_m": 100, "losses": {"wake": 0.05}}


@pytest.fixture(scope="module")
def winds(farm):
    hours = farm["2014":"2014"].resample("3h").mean().round(2)
    return {"north": hours["R80711"], "south": hours["R80721"], "brief": hours["R80736"][:40]}


@pytest.fixture(scope="module")
def api(tmp_path_factory, winds):
    with Deployment(tmp_path_factory.mktemp("studies"), max_members=3) as deployment:
        deployment.serve("--workers", 2)
        for site, speeds in winds.items():
            deployment.api.upload(site, speeds.to_csv().encode())
            deployment.api.put(f"/v1/sites/{site}", json={"height_m": 80}).raise_for_status()
        yield deployment.api


@pytest.mark.slow
def test_a_study_job_gives_what_the_library_gives_and_keeps_going_past_a_failure(api, winds):
    members = [NORTH, SOUTH, {"site": "brief", "turbine": TURBINE}]
    job = api.submit({"kind": "study", "members": members, "keep": 2, "steps": "10d", "seed": 5})
    local = windchain.study(
        [{"name": m["site"], **m, "site": winds[m["site"]], "height_m": 80} for m in members],
        keep=2,
        steps="10d",
        seed=5,
    )
    result, expected = api.result(job), local.to_dict()
    for part in ("total", "correlation", "low_output", "failed"):
        assert result[part] == expected[part]
    assert [failure["name"] for failure in result["failed"]] == ["brief"]
    assert result["members"][1]["correction"]["height_factor"] == pytest.approx(1.25 ** (1 / 7))
    started = {event["task"] for event in api.events(job, "task_started")}
    assert {"members[0]", "members[1]", "members[2]", "years[0]"} <= started

    download = api.get(f"/v1/jobs/{job}/trajectories", params={"format": "parquet"})
    kept = pd.read_parquet(io.BytesIO(download.content))
    pd.testing.assert_frame_equal(kept, local.trajectories, check_dtype=False)
    text = api.get(f"/v1/jobs/{job}/trajectories").text
    assert list(pd.read_csv(io.StringIO(text))) == [
        "timestamp",
        "trajectory",
        NORTH["name"],
        "south",
    ]
    report = api.get(f"/v1/jobs/{job}/report").text
    assert "&lt;b&gt;north" in report
    assert "<b>north" not in report
    assert "wake 5.0%" in report
    assert api.answer("GET", f"/v1/jobs/{job}/report?member=brief", 404)["field"] == "member"


@pytest.mark.slow
def test_a_scheduled_assessment_tells_what_new_data_changed(api, farm):
    days = farm["R80790"].resample("6h").mean().dropna()
    api.upload("growing", days[:"2014-12"].to_csv().encode())
    spec = {"kind": "assess", "site": "growing", "turbine": ["aircon-10s", TURBINE]}
    schedule = api.answer("POST", "/v1/schedules", 201, json={"cron": "0 0 1 1 *", "job": spec})

    def run():
        return api.result(api.answer("POST", f"/v1/schedules/{schedule['id']}/run", 202)["id"])

    first = run()
    api.upload("growing", days["2015":].to_csv().encode())
    second = run()
    assert first["changes"] is None
    assert [one["turbine"] for one in first["ranking"]] == [TURBINE, "aircon-10s"]
    assert second["changes"]["added_values"] == len(days["2015":])
    p50 = second["changes"]["figures"][0]
    assert p50["previous"] == first["annual_energy_kwh"]["p50"]
    assert p50["current"] == second["annual_energy_kwh"]["p50"] > p50["previous"]


@pytest.mark.parametrize(
    ("spec", "field"),
    [
        ({"kind": "assess", **SOUTH, "losses": 10}, "losses"),
        ({"kind": "assess", **SOUTH, "turbine": []}, "turbine"),
        ({"kind": "assess", **SOUTH, "turbine": [TURBINE, "nothing"]}, "turbine"),
        ({"kind": "assess", **SOUTH, "shear_exponent": 0.2, "roughness_m": 0.1}, "roughness_m"),
        ({"kind": "study", "members": []}, "members"),
        ({"kind": "study", "members": [SOUTH] * 4}, "members"),
        ({"kind": "study", "members": [SOUTH, SOUTH]}, "members.1.name"),
        ({"kind": "study", "members": [NORTH, SOUTH | {"site": "nowhere"}]}, "members.1.site"),
        ({"kind": "study", "members": [SOUTH | {"losses": {"ice": 2}}]}, "members.0.losses.ice"),
        ({"kind": "study", "members": [SOUTH], "steps": "4h"}, "steps"),
        ({"kind": "study", "members": [SOUTH], "steps": "100y", "keep": 1000}, "keep"),
    ],
)
def test_what_is_known_to_be_wrong_is_refused_at_submission(api, spec, field):
    response = api.post("/v1/jobs", json=spec)
    assert response.status_code in (413, 422)
    assert response.json()["field"] == field
