"""A plan of operations: over HTTP, by its flag, in a job file and in the form."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browsing import chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import Deployment, example_site_csv
from windchain_client import Client, RefusedError

LAYOUT = "name,x_m,y_m\nT1,0,0\nT2,400,600\nT3,800,1200\n"
PLANS = """\
- name: one crew
  teams: [{name: crew, hours: [7, 19], max_wind_ms: 12, day_rate: 500}]
  failures: &failures [{name: fault, per_year: 12, repair_hours: 30, team: crew, cost: 900}]
- name: two crews
  teams: [{name: crew, count: 2, hours: [7, 19], max_wind_ms: 12, day_rate: 500}]
  failures: *failures
"""
JOB = {"kind": "farm", "site": "site", "turbine": "senvion-mm82", "layout": LAYOUT, "seed": 1}
JOB |= {"height_m": 80, "years": 40, "operations": PLANS, "price_per_mwh": 60}

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory, workers=2) as deployment:
        deployment.api.upload("site", example_site_csv(rows=9000, every=6))
        yield deployment


@pytest.fixture(scope="module")
def over_http(server):
    return server.api.run(JOB)


def test_one_worker_and_the_flags_give_what_two_workers_do(over_http, tmp_path_factory, tmp_path):
    (tmp_path / "plans.yaml").write_text(PLANS)
    (tmp_path / "layout.csv").write_text(LAYOUT)
    (tmp_path / "job.json").write_text(json.dumps(JOB | {"operations": "plans.yaml"}))
    words = "farm --site site --turbine senvion-mm82 --layout layout.csv --height 80 --years 40"
    words += " --seed 1 --operations plans.yaml --price-per-mwh 60 --json"
    with serving(tmp_path_factory, workers=1) as alone:
        alone.api.upload("site", example_site_csv(rows=9000, every=6))
        for command in (words, "submit job.json --wait --json"):
            done = run_command(*command.split(), cwd=tmp_path, url=alone.url)
            assert done.returncode == 0, done.stderr
            assert json.loads(done.stdout)["operations"] == over_http["operations"]
    assert over_http["operations"]["comparison"][1]["time_availability_difference"]["mean"] > 0


def test_the_form_gives_it_too_and_runs_it_again(server, over_http):
    def result():
        press(page, "Start the job")
        page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
        return server.api.result(page.url[-32:])

    with chromium() as browser, tab(browser, server.url) as page:
        query = "turbine=senvion-mm82&years=40&seed=1&height_m=80&price_per_mwh=60"
        page.goto(f"/jobs/new?kind=farm&site=site&{query}")
        page.fill("[name=layout]", LAYOUT)
        page.get_by_text("Operations and maintenance", exact=True).click()
        page.locator("#rows-operations").get_by_text("Or paste YAML").click()
        page.fill("[name=operations]", PLANS)
        assert result()["operations"] == over_http["operations"]
        expect(page.get_by_text("Plans compared").first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

        page.get_by_role("link", name="Run again").click()
        page.fill("[name='operations.1.name']", "a pair")
        again = result()["operations"]
        assert again["comparison"][1] == over_http["operations"]["comparison"][1] | {
            "name": "a pair"
        }


@pytest.mark.parametrize("kind", ["assess", "simulate"])
def test_one_turbine_loses_the_share_of_mtbf_and_mttr(server, kind):
    job = {"kind": kind, "site": "site", "turbine": "senvion-mm82", "seed": 1}
    job |= {"diagnostics": False} if kind == "assess" else {"steps": "1y", "trajectories": 100}
    fault = {"name": "fault", "per_year": 20, "repair_hours": 48}
    struck, whole = (
        server.api.run(job | more) for more in ({"operations": {"failures": [fault]}}, {})
    )
    assert struck["capacity_factor"] / whole["capacity_factor"] == pytest.approx(
        438 / 486, abs=0.01
    )


@pytest.mark.parametrize(("kind", "curve"), [("energy", "mean_kwh"), ("forecast", "mean_power_kw")])
def test_the_time_ahead_loses_the_share_of_mtbf_and_mttr(server, kind, curve):
    job = {"kind": kind, "site": "site", "turbine": "senvion-mm82", "seed": 1, "start": "latest"}
    fault = {"name": "fault", "per_year": 20, "repair_hours": 48}
    struck = server.api.run(job | {"operations": {"failures": [fault]}})
    whole = server.api.run(job | {"trajectories": 1000})
    assert struck["trajectories"] == 1000
    assert sum(struck[curve]) / sum(whole[curve]) == pytest.approx(438 / 486, abs=0.035)


def test_a_study_on_celery_gives_its_members_their_plans(tmp_path, postgres, broker):
    plan = {"failures": [{"name": "fault", "per_year": 20, "repair_hours": 48}]}
    lone = {"site": "site", "turbine": "senvion-mm82", "height_m": 80, "operations": plan}
    farm = lone | {"layout": LAYOUT}
    members = [farm | {"name": "farm"}, lone | {"count": 2, "diagnostics": False}]
    settings = {"database_url": postgres.new_database(), "broker_url": broker.url}
    with Deployment(tmp_path, **settings) as cluster:
        cluster.command("migrate").check_returncode()
        cluster.serve()
        cluster.add_worker()
        (api := cluster.api).upload("site", example_site_csv(rows=9000, every=6))
        job = api.submit({"kind": "study", "members": members, "seed": 1})
        study, alone = api.result(job), api.run(farm | {"kind": "farm", "seed": 1})
        reports = [
            api.get(f"/v1/jobs/{job}/report", params=asked).text
            for asked in ({}, {"member": "farm"}, {"member": "site"})
        ]
        api.get(f"/v1/jobs/{job}/workbook").raise_for_status()
    assert study["members"][0]["operations"] == alone["operations"]
    for member in study["members"]:
        assert member["operations"]["time_availability"] == pytest.approx(438 / 486, abs=0.01)
    total_kwh = study["total"]["annual_energy_kwh"]["p50"]
    assert study["output"]["mean_kw"] * 8766 == pytest.approx(total_kwh, rel=0.05)
    assert all("modelled operations" in report for report in reports)


def test_what_cannot_run_is_refused_at_once(server, tmp_path):
    (path := tmp_path / "plans.yaml").write_text(PLANS)
    plant = {"site": "site", "turbine": "senvion-mm82", "operations": "land"}
    refused = [
        (JOB | {"operations": str(path)}, "must be land, sea, or a plan"),
        (JOB | {"losses": {"availability": 0.03}}, "count it twice"),
        (JOB | {"operations": "sea"}, "wave_height_m"),
        ({"kind": "study", "members": [plant | {"operations": PLANS}]}, "follows one plan"),
        (plant | {"kind": "energy", "compare": True}, "has no outages"),
        (plant | {"kind": "forecast", "operations": "sea"}, "wave_height_m"),
        *(
            (plant | {"kind": kind, "operations": PLANS}, "follows one plan")
            for kind in ("simulate", "energy", "forecast")
        ),
    ]
    for job, words in refused:
        with pytest.raises(RefusedError, match=words):
            Client(server.url).submit(job)
