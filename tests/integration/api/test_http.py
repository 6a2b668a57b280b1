"""The routes, on the service as the command line runs it."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.deployments import Api, example_csv
from windchain_cli.service import local_service
from windchain_shared.settings import Settings

CHAIN = {"site": "mast", "model": {"kind": "second_order"}}
CURVE = {"speeds_ms": [2.5, 7, 11.5, 24], "power_kw": [0, 500, 2000, 2000]}


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    settings = Settings(home=tmp_path_factory.mktemp("home"), database_url=None, broker_url=None)
    with (
        local_service(settings, 1, eager=True) as service,
        Api(service.url, service.api_key) as api,
    ):
        api.upload("mast", example_csv(rows=10_000))
        yield api


def refused(api, method, path, status=422, **arguments):
    response = api.request(method, path, **arguments)
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    return response.json()


def test_an_upload_makes_its_site_and_answers_with_what_was_read(api, r80711):
    summary = api.answer("POST", "/v1/sites/new/data", 201, files={"file": example_csv(rows=3000)})
    expected = r80711.iloc[:3000]
    assert (summary["valid"], summary["step_seconds"]) == (expected.count(), 600)
    assert summary["mean_ms"] == pytest.approx(expected.mean())
    api.answer("PUT", "/v1/sites/new", json={"height_m": 80})
    site = api.answer("PUT", "/v1/sites/new", json={"timezone": "Europe/Paris"})
    assert (site["height_m"], site["data"]["valid"]) == (80, expected.count())
    assert site in api.read("/v1/sites")["items"]


def test_the_same_file_twice_changes_nothing_and_more_data_makes_a_version(api):
    parts = [example_csv(rows=1000), example_csv(rows=1000), example_csv(first=900, rows=300)]
    answers = [api.upload("growing", part) for part in parts]
    assert [(a["version"], a["added"]) for a in answers] == [(1, 1000), (1, 0), (2, 200)]
    versions = api.read("/v1/sites/growing/versions")["items"]
    assert [version["summary"]["valid"] for version in versions] == [1200, 1000]


@pytest.mark.parametrize(
    ("site", "params"), [("disagreeing", {}), ("hourly", {"step": "1h"})], ids=["values", "step"]
)
def test_data_that_contradicts_the_record_is_refused_unless_it_replaces(api, site, params):
    api.upload(site, example_csv(rows=1000))
    other = example_csv(rows=1000, column="R80721")
    problem = refused(api, "POST", f"/v1/sites/{site}/data", 409, content=other, params=params)
    assert problem["field"] == "replace"
    assert api.read(f"/v1/sites/{site}")["data_version"] == 1
    replaced = api.upload(site, other, replace=True, **params)
    assert replaced["record"]["mean_ms"] == pytest.approx(replaced["mean_ms"])


@pytest.mark.parametrize("long", [False, True])
def test_a_file_of_many_turbines_becomes_many_sites_or_none(api, farm, long):
    wide, prefix = farm.iloc[:500], f"long {long} "
    frame = (
        wide.melt(ignore_index=False, var_name="turbine", value_name="wind_speed") if long else wide
    )
    request = {"content": frame.to_csv(), "params": {"prefix": prefix}}
    api.upload(f"{prefix}R80790", example_csv(rows=500))
    refused(api, "POST", "/v1/sites", 409, **request)
    refused(api, "GET", f"/v1/sites/{prefix}R80711", 404)
    api.answer("DELETE", f"/v1/sites/{prefix}R80790", 204)
    made = api.answer("POST", "/v1/sites", 201, **request)["items"]
    means = {one["site"].removeprefix(prefix): one["mean_ms"] for one in made}
    assert means == pytest.approx(wide.mean().to_dict())


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02" * 99, b"\x1f\x8bbroken", b"a,b\nc,d\n"])
def test_a_file_that_cannot_be_read_stores_nothing(api, content):
    refused(api, "POST", "/v1/sites/nothing/data", content=content)
    refused(api, "GET", "/v1/sites/nothing", 404)


@pytest.mark.parametrize("boundary", ["", "; boundary=b"])
@pytest.mark.parametrize("body", [b"", b"not a form", b"--b\r\nbroken\r\n\r\n1\r\n--b--\r\n"])
def test_a_broken_form_is_refused(api, boundary, body):
    headers = {"Content-Type": f"multipart/form-data{boundary}"}
    assert api.post("/v1/sites/form/data", content=body, headers=headers).status_code in (400, 422)


def test_a_file_of_several_columns_lists_them_and_a_misspelt_option_is_refused(api, farm):
    wide = farm.iloc[:100].to_csv()
    problem = refused(api, "POST", "/v1/sites/which/data", content=wide)
    assert (problem["field"], problem["candidates"]) == ("column", list(farm))
    problem = refused(api, "POST", "/v1/sites/which/data?colum=R80711", content=wide)
    assert problem["field"] == "colum"


def test_a_curve_is_the_same_from_json_and_from_a_file(api):
    table = pd.DataFrame({"Wind speed (m/s)": CURVE["speeds_ms"], "Power (kW)": CURVE["power_kw"]})
    stored = [
        api.answer("PUT", "/v1/turbines/mine", json=CURVE),
        api.answer("PUT", "/v1/turbines/mine", content=table.to_csv(index=False)),
        api.answer("PUT", "/v1/turbines/mine", files={"file": table.to_csv(index=False)}),
        api.read("/v1/turbines/mine"),
    ]
    assert all({name: curve[name] for name in CURVE} == CURVE for curve in stored)
    assert [found["name"] for found in api.read("/v1/turbines", search="mine")["items"]] == ["mine"]
    api.answer("DELETE", "/v1/turbines/mine", 204)
    refused(api, "GET", "/v1/turbines/mine", 404)


def test_the_catalogue_suggests_names_and_cannot_be_changed(api):
    assert "senvion-mm82" in refused(api, "GET", "/v1/turbines/senvion-mm28", 404)["detail"]
    refused(api, "PUT", "/v1/turbines/senvion-mm82", 409, json=CURVE)
    refused(api, "DELETE", "/v1/turbines/senvion-mm82", 409)


def test_a_job_keeps_its_curve_and_seed_and_its_turbine_adds_edges(api):
    api.answer("PUT", "/v1/turbines/changing", json=CURVE)
    request = {"kind": "energy", **CHAIN, "turbine": "changing", "method": "monte_carlo"}
    response = api.post("/v1/jobs", json=request | {"horizon": "1h"})
    api.answer("DELETE", "/v1/turbines/changing", 204)
    job = api.read(response.headers["Location"])
    result = api.result(job["id"])
    assert job["spec"]["horizon"] == 6
    assert 2.5 in job["spec"]["model"]["edges_ms"]
    assert result["provenance"]["turbines"][0]["power_kw"] == CURVE["power_kw"]
    assert result["provenance"]["seed"] == job["spec"]["seed"]
    assert api.run(job["spec"] | {"turbine": CURVE})["mean_kwh"] == result["mean_kwh"]


def test_equal_options_however_written_reuse_one_model(api):
    first = api.run({"kind": "fit", **CHAIN})
    spelled = {"kind": "second_order", "min_count": 5, "edges_ms": first["edges_ms"]}
    again = api.submit({"kind": "fit", "site": "mast", "model": spelled})
    assert api.result(again)["model_id"] == first["model_id"]
    assert not api.events(again, "model_fitted")
    other = api.run({"kind": "fit", "site": "mast", "model": spelled | {"min_count": 1}})
    assert other["model_id"] != first["model_id"]
    assert (
        api.read(f"/v1/models/{first['model_id']}") in api.read("/v1/models", site="mast")["items"]
    )
    kernel = pd.DataFrame(api.read(f"/v1/models/{first['model_id']}/kernel"))
    assert np.allclose(kernel.groupby(["state", "previous"])["probability"].sum(), 1)


def test_latest_is_the_end_of_the_newest_data_even_for_an_older_model(api, r80711):
    api.upload("later", example_csv(rows=3000))
    model = api.run({"kind": "fit", "site": "later", "model": "semi_markov"})["model_id"]
    api.upload("later", example_csv(first=3000, rows=400))
    result = api.run({"kind": "simulate", "model": model, "start": "latest", "steps": 5})
    assert pd.Timestamp(result["start_time"]) == r80711.index[3399]
    assert [pin["version"] for pin in result["provenance"]["data"]] == [1, 2]


def test_a_brought_kernel_answers_like_a_fitted_one(api):
    q = [[[0, 0, 0], [0, 1, 0]], [[0, 0.25, 0.75], [0, 0, 0]]]
    model = api.answer("POST", "/v1/models", 201, json={"q": q, "speeds_ms": [1, 9]})["id"]
    asked = {"model": model, "start": {"state": 1}}
    curves = api.run({"kind": "reliability", **asked, "up_states": [1], "horizon": 2})
    assert curves["reliability"] == pytest.approx([1, 0.75, 0])
    assert api.read(f"/v1/models/{model}/kernel/views")["waiting"][1] == [0, 0.25, 1]
    job = api.submit({"kind": "simulate", **asked, "steps": 3, "trajectories": 1})
    api.result(job)
    assert api.get(f"/v1/jobs/{job}/trajectories").text.startswith("step,trajectory_0\n0,9\n")
    api.answer("DELETE", f"/v1/models/{model}", 204)
    for wrong in (0.5, 10**400, "1", None):
        assert refused(api, "POST", "/v1/models", json={"q": [[[0, wrong]]]})["field"] == "q"


def test_csv_and_parquet_hold_the_same_trajectories_across_chunks(api):
    request = {"steps": 2500, "trajectories": 1000, "keep": 900, "start_time": "2030-01-01T00:00Z"}
    job = api.submit({"kind": "simulate", **CHAIN, **request})
    api.result(job)
    files = {
        f: api.get(f"/v1/jobs/{job}/trajectories?format={f}").content for f in ("csv", "parquet")
    }
    text = pd.read_csv(io.BytesIO(files["csv"]), index_col="timestamp", parse_dates=True)
    binary = pd.read_parquet(io.BytesIO(files["parquet"])).set_index("timestamp")
    stamps = pd.date_range("2030-01-01", periods=2500, freq="10min", tz="UTC")
    assert list(text.index) == list(binary.index) == list(stamps)
    assert text.shape == (2500, 900)
    assert (text.to_numpy(np.float32) == binary.to_numpy()).all()


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"kind": "weather"}, "kind"),
        ({"site": "nowhere"}, "site"),
        ({"site": None}, "site"),
        ({"turbine": "/etc/passwd"}, "turbine"),
        ({"turbine": {"speeds_ms": [1, 2]}}, "turbine.power_kw"),
        ({"model": "0123abc"}, "model"),
        ({"model": {"edges_ms": [3, 2]}}, "model.edges_ms"),
        ({"model": {"kind": "markov", "memory": 3}}, "model.memory"),
        ({"model": {"kind": "indexed"}, "method": "exact"}, "method"),
        ({"start": {"state": 99}}, "start.state"),
        ({"start": "soon"}, "start"),
        ({"horizon": "7min"}, "horizon"),
        ({"horizon": True}, "horizon"),
        ({"horizn": 5}, "horizn"),
        ({"seed": -1}, "seed"),
        ({"model": {"kind": "indexed", "index_function": "speed"}}, "model.index_function"),
        ({"turbine": CURVE | {"name": "a/b"}}, "turbine.name"),
        ({"compare": 10**400}, "compare"),
        ({"model": {"edges_ms": [10**400]}}, "model.edges_ms.0"),
        ({"start_time": "yesterday"}, "start_time"),
        ({"turbine": None, "up_states": [99]}, "up_states"),
    ],
)
def test_what_is_known_to_be_wrong_is_refused_at_its_field(api, change, field):
    before = api.read("/v1/jobs", limit=1)
    request = {"kind": "reliability", "site": "mast", "turbine": "senvion-mm82"} | change
    assert refused(api, "POST", "/v1/jobs", json=request)["field"] == field
    assert api.read("/v1/jobs", limit=1) == before


@pytest.mark.parametrize(
    ("rows", "spec", "words"),
    [
        (20, {"kind": "simulate"}, "needs 100 pairs"),
        (20, {"kind": "validate", "models": ["multiscale"]}, "needs 100 pairs"),
        (20, {"kind": "sweep"}, "which memory 30 needs"),
        (20, {"kind": "assess", "turbine": CURVE}, "too short to assess"),
        (200, {"kind": "fit", "model": {"kind": "markov", "edges_ms": [50]}}, "never passes"),
        (200, {"kind": "assess", "turbine": CURVE | {"speeds_ms": [40, 41, 42, 43]}}, "never prod"),
    ],
)
def test_a_record_that_cannot_answer_is_refused_at_submission(api, rows, spec, words):
    api.upload(site := f"first-{rows}", example_csv(rows=rows))
    assert words in refused(api, "POST", "/v1/jobs", json={"site": site} | spec)["detail"]


def test_a_fit_that_fails_gives_the_cause_and_stores_no_model(api, r80711):
    api.upload("broken", r80711[:400].where(np.arange(400) % 20 < 10).to_csv().encode())
    model = {"kind": "indexed", "memory": 30}
    job = api.ended(api.submit({"kind": "fit", "site": "broken", "model": model}))
    assert (job["status"], job["error_field"]) == ("failed", "model.memory")
    assert "no unbroken run" in job["error"]
    assert api.read("/v1/models", site="broken")["items"] == []


def test_null_asks_for_the_default_and_a_whole_number_may_have_a_point(api):
    given = {"kind": "energy", "turbine": CURVE, "seed": 1, **CHAIN}
    nulls = {"order": None, "discount": None, "start": {"state": 5.0, "age": None}}
    plain = api.run(given | {"horizon": 6, "start": {"state": 5}})
    assert api.run(given | nulls | {"horizon": 6.0}) == plain


def test_a_sweep_takes_a_stored_models_site_and_options(api):
    model = {"kind": "indexed", "edges_ms": [3, 6, 9], "index_classes": 3}
    stored = api.run({"kind": "fit", "site": "mast", "model": model})["model_id"]
    asked = {"kind": "sweep", "memories": [1, 4], "seed": 1}
    direct = api.run(asked | {"site": "mast", "model": model})
    assert api.run(asked | {"model": stored})["acf_rmse"] == direct["acf_rmse"]


@pytest.mark.parametrize("zone", ["Z", ""])
def test_a_single_reading_joins_a_site_but_cannot_make_or_replace_one(api, zone):
    def reading(time):
        return f"timestamp,R80711\n2014-01-01T{time}{zone},7.5\n".encode()

    path = f"/v1/sites/live{zone}/data"
    refused(api, "POST", path, content=reading("01:00:00"))
    api.upload(f"live{zone}", example_csv(rows=6))
    record = api.answer("POST", path, 201, content=reading("01:10:00"))["record"]
    assert (record["valid"], record["step_seconds"], record["gap_count"]) == (7, 600, 1)
    refused(api, "POST", path, 409, content=reading("01:25:00"), params={"replace": True})


def test_json_is_taken_as_curl_sends_it_and_an_idempotency_key_is_honoured(api):
    headers = {"Idempotency-Key": "once", "Content-Type": "application/x-www-form-urlencoded"}
    body = '{"kind": "sweep", "site": "mast", "memories": [1]}'
    jobs = [api.answer("POST", "/v1/jobs", 202, content=body, headers=headers) for _ in range(2)]
    assert jobs[0]["id"] == jobs[1]["id"]
    refused(api, "POST", "/v1/jobs", content=body.replace("1", "2"), headers=headers)
    refused(api, "POST", "/v1/jobs", 400, content=body[:-1])
    api.result(jobs[0]["id"])


def test_pages_of_a_filtered_list_hold_each_job_once_and_a_job_can_be_deleted(api):
    api.upload("listed", example_csv(rows=2000))
    made = [api.submit({"kind": "fit", "site": "listed", "model": "markov"}) for _ in range(5)]
    api.result(made[-1])
    seen, cursor = [], {}
    while cursor is not None:
        page = api.read(
            "/v1/jobs", site="listed", kind="fit", status="succeeded", limit=2, **cursor
        )
        seen += [job["id"] for job in page["items"]]
        cursor = page["next_cursor"] and {"cursor": page["next_cursor"]}
    assert seen == made[::-1]
    assert api.metrics()['job_duration_seconds_count{kind="fit",status="succeeded"}'] >= 5
    api.answer("DELETE", f"/v1/jobs/{made[0]}", 204)
    refused(api, "GET", f"/v1/jobs/{made[0]}/result", 404)


def test_a_schedule_is_checked_run_by_hand_and_deleted(api):
    new = {"cron": "0 6 * * mon", "timezone": "Europe/Paris", "job": {"kind": "fit", **CHAIN}}
    for change, field in [
        ({"cron": "soon"}, "cron"),
        ({"timezone": "Mars/Olympus"}, "timezone"),
        ({"job": {"kind": "fit", "site": "nowhere"}}, "job.site"),
    ]:
        assert refused(api, "POST", "/v1/schedules", json=new | change)["field"] == field
    path = api.post("/v1/schedules", json=new).headers["Location"]
    local = pd.DatetimeIndex(api.read(path)["next_runs"]).tz_convert("Europe/Paris")
    assert set(local.strftime("%a %H:%M")) == {"Mon 06:00"}
    job = api.answer("POST", f"{path}/run", 202)["id"]
    api.result(job)
    assert [(r["job_id"], r["status"]) for r in api.read(f"{path}/runs")["items"]] == [
        (job, "succeeded")
    ]
    api.answer("DELETE", path, 204)
    assert api.read("/v1/schedules")["items"] == []


def test_a_users_text_stays_text_in_reports_and_names_cannot_forge_lines(api):
    name = "<img src=x onerror=alert(1)>"
    api.upload(name, example_csv(rows=2000))
    job = api.submit({"kind": "fit", "site": name, "model": "markov"})
    api.result(job)
    report = api.get(f"/v1/jobs/{job}/report")
    assert "&lt;img src=x" in report.text
    assert name not in report.text
    assert "&lt;b&gt;Hill" in api.get(f"/v1/jobs/{job}/report", params={"subject": "<b>Hill"}).text
    assert "default-src 'none'" in report.headers["Content-Security-Policy"]
    refused(api, "PUT", "/v1/sites/one%0Atwo", json={})
