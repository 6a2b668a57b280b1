"""The job `farm`: over HTTP, on a schedule, from the command line and in the pages."""

import base64
import io
import json
import re
import zipfile
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import windchain
from tests.browsing import chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import Deployment, example_csv, example_site_csv
from tests.oracles.shapefiles import TEXAS_FEET, shapefile_of
from tests.oracles.wakes import LARGE, SMALL, rows_of, typed_layout
from tests.servers import until
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_TURBINE
from windchain_client import Client

ROW = rows_of([(0, 0), (300, 250), (600, 500)])
FARM = {"kind": "farm", "site": "site", "turbine": EXAMPLE_TURBINE, "layout": ROW, "seed": 1}
WIND = example_site_csv(rows=6000, every=6)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory, workers=2) as deployment:
        deployment.api.upload("site", WIND)
        deployment.api.upload("no-vane", example_csv(rows=3000))
        yield deployment


def figures(result):
    return {name: result[name] for name in ("annual_energy_kwh", "turbines", "ramps", "low_output")}


def tasks_of(api, job):
    return {event["task"] for event in api.events(job, "task_started")}


@pytest.mark.parametrize(
    ("given", "field", "cause"),
    [
        ({"site": "no-vane"}, "site", "no wind direction"),
        ({"turbine": {"speeds_ms": [3, 25], "power_kw": [0, 9]}}, "rotor_diameter_m", "diameter"),
        ({"layout": rows_of([(0, 0), (40, 0)])}, "layout", "less than a rotor"),
        ({"layout": rows_of([(5.58, 48.45), (5.59, 48.44)])}, "layout", "look like degrees"),
        ({"layout": rows_of([(500 * n, 0) for n in range(1001)])}, "layout", "limit of 1,000"),
        ({"layout": [{"x_m": "east", "y_m": 0}]}, "layout.0.x_m", "number"),
        ({"layout": str(EXAMPLE_LAYOUT)}, "layout", "no columns of coordinates"),
        ({"layout": [ROW[0] | {"turbine": "curve.csv"}]}, "layout", "curve.csv"),
        ({"losses": {"wake": 0.05}}, "losses", "twice"),
        ({"wake_model": "park3"}, "wake_model", "Niayifar"),
    ],
)
def test_a_farm_that_cannot_be_right_is_refused_before_it_is_queued(server, given, field, cause):
    before = server.api.read("/v1/jobs")
    response = server.api.post("/v1/jobs", json=FARM | given)
    assert response.status_code in (413, 422)
    assert cause in response.text
    assert response.json()["field"] == field
    assert server.api.read("/v1/jobs") == before


@pytest.mark.slow
def test_the_job_gives_what_the_library_gives_and_its_table_is_made_once(server):
    api, options = server.api, {"years": 40, "keep": 2, "steps": "10d", "seed": 1}
    grid = [(500.0 * (n % 9), 600.0 * (n // 9)) for n in range(99)]
    layout = typed_layout(grid, [SMALL, LARGE, SMALL] * 33)
    with closing(Client(server.url)) as client:
        job = client.submit({"kind": "farm", "site": "site", "layout": layout, **options}).id
    local = windchain.farm(windchain.read_dataset(WIND), layout=layout, **options)
    assert figures(api.result(job)) == figures(local.to_dict())
    assert {"years[0]", "years[1]", "wakes[0]", "wakes[1]"} <= tasks_of(api, job)
    download = api.get(f"/v1/jobs/{job}/trajectories", params={"format": "parquet"})
    kept = pd.read_parquet(io.BytesIO(download.content))
    pd.testing.assert_frame_equal(kept, local.trajectories, check_dtype=False)

    again = api.submit(api.ended(job)["spec"] | {"losses": 0.5, "years": 2})
    assert api.result(again)["wake_loss"] == local.wake_loss
    assert not any(task.startswith("wakes") for task in tasks_of(api, again))


@pytest.mark.slow
def test_a_large_table_shows_progress_on_celery_and_can_be_cancelled(tmp_path, postgres, broker):
    settings = {"database_url": postgres.new_database(), "broker_url": broker.url}
    with Deployment(tmp_path, **settings) as cluster:
        cluster.command("migrate").check_returncode()
        cluster.serve()
        cluster.add_worker()
        api = cluster.api
        api.upload("site", WIND)
        grid = rows_of(500 * np.array(np.divmod(range(300), 20)).T)
        job = api.submit(FARM | {"layout": grid})
        until(lambda: api.read(f"/v1/jobs/{job}")["progress"] > 0.025, seconds=120, every=0.2)
        api.post(f"/v1/jobs/{job}/cancel").raise_for_status()
        assert api.ended(job)["status"] == "cancelled"
        assert api.run(FARM | {"years": 2})["wake_loss"] > 0.03


@pytest.mark.slow
def test_a_scheduled_farm_tells_what_changed(server):
    api = server.api
    api.upload("growing", example_site_csv(rows=3000, every=6))
    spec = FARM | {"site": "growing", "layout": EXAMPLE_LAYOUT.read_text(), "years": 2}
    schedule = api.answer("POST", "/v1/schedules", 201, json={"cron": "@yearly", "job": spec})

    def run():
        return api.result(api.answer("POST", f"/v1/schedules/{schedule['id']}/run", 202)["id"])

    first = run()
    api.upload("growing", WIND)
    second = run()
    changes = {change["quantity"]: change for change in second["changes"]["figures"]}
    assert (changes["wake_loss"]["previous"], changes["wake_loss"]["current"]) == (
        *(first["wake_loss"], second["wake_loss"]),
    )
    assert second["changes"]["added_values"] == second["data"]["valid"] - first["data"]["valid"] > 0
    assert second["changes"]["inputs"] == []


@pytest.mark.slow
def test_the_command_compares_layouts_and_writes_its_files(server, tmp_path):
    (tmp_path / "mast.csv").write_bytes(WIND)
    pd.DataFrame(ROW).to_excel(tmp_path / "row.xlsx", index=False)
    words = ["farm", "mast.csv", "--turbine", EXAMPLE_TURBINE, "--layout", "row.xlsx"]
    more = ["--layout", EXAMPLE_LAYOUT, "--years", 2, "--keep", 1, "--steps", "2d", "--out", "out"]
    more += ["--turbulence-intensity", "10%", "--direction-offset", "-5", "--wake-model", "jensen"]
    more += ["--wake-expansion", "0.06"]
    done = run_command(*words, *more, "--json", cwd=tmp_path, url=server.url)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert [one["layout"] for one in result["comparison"]] == ["row", "la-haute-borne-layout"]
    told = [result[name] for name in ("wake_model", "turbulence_intensity", "direction_offset_deg")]
    assert told == ["Jensen_1983", 0.1, -5]
    assert result["wake_expansion"] == 0.06
    assert list(pd.read_csv(tmp_path / "out/table.csv").name) == ["T1", "T2", "T3"]
    series = pd.read_csv(tmp_path / "out/trajectories.csv")
    assert (len(series), list(series)) == (
        48,
        ["timestamp", "speed_ms", "direction_deg", "power_kw"],
    )

    (tmp_path / "bare.csv").write_text("speed,power_kw\n3,0\n12,900\n25,900\n")
    refused = run_command(*words, "--turbine", "bare.csv", cwd=tmp_path, url=server.url)
    assert refused.returncode == 2
    assert "Give --rotor-diameter." in refused.stderr


@pytest.mark.slow
def test_the_page_takes_a_layouts_file_and_keeps_it_through_a_refusal(server):
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto(f"/jobs/new?kind=farm&site=site&turbine={EXAMPLE_TURBINE}&years=2")
        page.set_input_files("[name=layout_file]", EXAMPLE_LAYOUT)
        page.fill("[name='losses.0.name']", "wakes")
        page.fill("[name='losses.0.share']", "5%")
        press(page, "Start the job")
        expect(page.get_by_role("alert")).to_contain_text("count them twice")
        press(page, "Remove loss 1")
        expect(page.get_by_role("button", name="Add a loss")).to_be_focused()
        press(page, "Start the job")
        page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
        result = server.api.result(page.url[-32:])
        expect(page.get_by_role("img", name="Layout and wake loss")).to_be_visible()
        assert [one["name"] for one in result["turbines"]][:2] == ["R80711", "R80721"]
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.slow
def test_a_shapefile_is_taken_by_the_page_and_as_a_data_url(server):
    files = shapefile_of("farm", TEXAS_FEET)
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto(f"/jobs/new?kind=farm&site=site&turbine={EXAMPLE_TURBINE}&years=2")
        chosen = [{"name": n, "mimeType": "", "buffer": content} for n, content in files.items()]
        page.set_input_files("[name=layout_file]", chosen)
        press(page, "Start the job")
        page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
        uploaded = server.api.result(page.url[-32:])
    with zipfile.ZipFile(zipped := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    url = f"data:application/zip;base64,{base64.b64encode(zipped.getvalue()).decode()}"
    for result in (uploaded, server.api.run(FARM | {"layout": url, "years": 2})):
        first, second = result["turbines"]
        assert second["x_m"] - first["x_m"] == pytest.approx(2000 * 0.3048, abs=0.2)
        assert any("Met mast" in warning for warning in result["warnings"])


@pytest.mark.slow
def test_the_page_makes_a_study_of_a_farm(server):
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto(f"/jobs/new?kind=study&member=site&turbine={EXAMPLE_TURBINE}&seed=1&steps=2d")
        page.get_by_label("Layout", exact=True).set_input_files(EXAMPLE_LAYOUT)
        press(page, "Start the job")
        page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
        study = server.api.result(page.url[-32:])
    alone = server.api.run(FARM | {"layout": EXAMPLE_LAYOUT.read_text()})
    assert figures(study["members"][0]["farm"]) == figures(alone)
    assert study["total"]["annual_energy_kwh"] == pytest.approx(alone["annual_energy_kwh"])
