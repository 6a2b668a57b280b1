"""The job `production`: by command, over HTTP, on a schedule, in the pages and in a study."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import windchain
from tests.browsing import chromium, press, tab
from tests.commands import run_command
from tests.deployments import Deployment, example_scada_csv, example_site_csv
from tests.receivers import SECRET, Receiver
from tests.servers import until
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_REFERENCE, EXAMPLE_TURBINE

DAYS = 243  # to the end of August
SCADA = example_scada_csv(rows=144 * DAYS)
TABLE = pd.read_csv(io.BytesIO(SCADA), index_col=0, parse_dates=True).filter(like="power")
JOB = {"kind": "production", "site": "farm", "turbine": EXAMPLE_TURBINE, "references": ["era5"]}
BUDGET = [1e6 + 1e4 * month for month in range(12)]


def fill(api):
    api.upload("farm", SCADA, production=True)
    api.upload("era5", EXAMPLE_REFERENCE.read_bytes())


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    settings = {"webhook_hosts": "127.0.0.1", "webhook_secret": SECRET}
    with Deployment(tmp_path_factory.mktemp("production"), **settings) as deployment:
        deployment.serve("--workers", 1)
        deployment.url = f"http://127.0.0.1:{deployment.port}"
        fill(deployment.api)
        yield deployment


@pytest.fixture(scope="module")
def local():
    era5 = windchain.read_dataset(EXAMPLE_REFERENCE)
    return windchain.production(SCADA, EXAMPLE_TURBINE, references={"era5": era5}, budget=BUDGET)


def test_the_figures_are_the_file_s_and_the_budget_s(local):
    assert local.energy_kwh == pytest.approx(TABLE.sum().sum() / 6)
    august = local.months[-1]
    assert (august.month, local.latest_month, local.rated_kw) == ("2014-08", "2014-08", 8200)
    assert august.energy_kwh == pytest.approx(TABLE.loc["2014-08"].sum().sum() / 6, rel=2e-3)
    assert local.shortfall == pytest.approx(1 - local.energy_kwh / sum(BUDGET[:8]), abs=0.01)
    assert local.year_end_kwh.p50 == pytest.approx(local.energy_kwh + sum(BUDGET[8:]), rel=0.02)
    lost = sum(one.by_month.down_kwh[-1] for one in local.turbines)
    assert local.latest_availability == pytest.approx(
        1 - lost / (august.energy_kwh + lost), abs=1e-3
    )


@pytest.mark.slow
def test_the_command_reads_its_files_and_gives_what_the_library_gives(server, local, tmp_path):
    (tmp_path / "scada.csv").write_bytes(SCADA)
    (tmp_path / "budget.json").write_text(json.dumps(BUDGET))
    stop = local.stops[0]
    times = ",".join(f"{moment:%Y-%m-%d %H:%M}" for moment in (stop.start, stop.end))
    (tmp_path / "stops.csv").write_text(f"start,end,turbine,cause\n{times},{stop.turbine},=<b>\n")
    flags = "--turbine senvion-mm82 --reference era5 --budget budget.json --stops stops.csv"
    command = ["production", "scada.csv", *flags.split(), "--rated-power", 2050, "--out", "out"]
    ended = run_command(*command, cwd=tmp_path, url=server.url)
    assert ended.returncode == 0, ended.stderr
    result = json.loads((tmp_path / "out/result.json").read_text())
    assert result["year_end_kwh"] == pytest.approx(vars(local.year_end_kwh), rel=1e-3)
    assert result["causes"][0]["lost_kwh"]["down"] == pytest.approx(stop.lost_kwh, rel=0.02)
    assert f"{local.year_end_kwh.p50 / 1000:,.0f}" in ended.stdout
    assert "=&lt;b&gt;" in (tmp_path / "out/report.html").read_text()
    book = openpyxl.load_workbook(tmp_path / "out/tables.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value == "=<b>"]
    assert {cell.data_type for cell in cells} == {"s"}


@pytest.mark.parametrize(
    ("given", "field", "cause"),
    [
        ({"site": "era5", "references": None}, "site", "power"),
        ({"budget": [1, 2]}, "budget", "2 values"),
        ({"budget": str(EXAMPLE_LAYOUT)}, "budget", "no job"),
        ({"stops": str(EXAMPLE_LAYOUT)}, "stops", "not a log of stops"),
        ({"references": ["farm"]}, "references", "farm"),
    ],
)
def test_what_cannot_be_right_is_refused_and_no_text_is_a_path(server, given, field, cause):
    response = server.api.post("/v1/jobs", json=JOB | given)
    assert (response.status_code, response.json()["field"]) == (422, field)
    assert cause in response.text


def run_schedule(api, schedule):
    return api.answer("POST", f"/v1/schedules/{schedule}/run", 202)["id"]


def test_a_schedule_keeps_its_budget_and_its_webhook_tells_of_a_crossed_limit(server):
    api, cron = server.api, {"cron": "0 6 2 * *", "paused": True}
    api.upload("growing", example_scada_csv(rows=144 * 200), production=True)
    with Receiver() as receiver:
        limits = {"min_availability": "99.99%", "max_shortfall": 0.9, "webhook": receiver.url}
        new = cron | {"job": JOB | limits | {"site": "growing"}}
        schedule = api.answer("POST", "/v1/schedules", 201, json=new)["id"]
        first = api.result(run_schedule(api, schedule))
        api.upload("growing", SCADA)
        second = api.result(run_schedule(api, schedule))
        until(lambda: len(receiver.accepted) == 2)
        told = receiver.accepted[1].payload["data"]
    assert second["annual_energy_kwh"]["p50"] != first["annual_energy_kwh"]["p50"]
    assert second["budget"] == first["budget"]
    assert sum(first["budget"]["monthly_kwh"]) == pytest.approx(first["annual_energy_kwh"]["p50"])
    figures = {one["name"]: one["value"] for one in told["headlines"]}
    assert figures["year_end_p50_kwh"] == second["year_end_kwh"]["p50"]
    assert [one["code"] for one in told["alerts"]] == ["availability_under_limit"]


@pytest.mark.slow
def test_a_farm_s_job_is_a_budget_that_outlives_it(server):
    api = server.api
    api.upload("mast", example_site_csv(rows=52_560, every=6))
    planned = {"site": "mast", "turbine": EXAMPLE_TURBINE, "layout": EXAMPLE_LAYOUT.read_text()}
    months = api.result(job := api.submit({"kind": "farm", "years": 2} | planned))["monthly"]
    new = {"cron": "0 6 2 * *", "paused": True, "job": JOB | {"budget": job}}
    schedule = api.answer("POST", "/v1/schedules", 201, json=new)["id"]
    api.delete(f"/v1/jobs/{job}").raise_for_status()
    budget = api.result(run_schedule(api, schedule))["budget"]
    assert (budget["source"], budget["monthly_kwh"]) == ("farm", months["mean_kwh"])


@pytest.mark.slow
def test_the_form_runs_the_job_and_its_page_saves_a_measured_curve(server, local):
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto("/jobs/new?kind=production&site=farm")
        page.get_by_label("Budget", exact=True).fill(", ".join(f"{kwh:.0f}" for kwh in BUDGET))
        page.get_by_label("era5").check()
        press(page, "Start the job")
        year_end = f"{local.year_end_kwh.p50 / 1000:,.0f}"
        expect(page.locator(".facts").first).to_contain_text(year_end, timeout=120_000)
        job = page.url.rpartition("/")[2]
        page.get_by_text("Save a measured power curve").click()
        page.get_by_label("Turbine in the record").select_option("R80711")
        page.get_by_label("Name of the new turbine").fill("as built")
        press(page, "Save the turbine")
    ended = run_command("turbines", "measured", "again", job, "R80711", url=server.url)
    assert ended.returncode == 0, ended.stderr
    measured = local.turbines[0].power_curve
    for name in ("as built", "again"):
        saved = server.api.read(f"/v1/turbines/{name}")
        at_eight = np.interp(8, saved["speeds_ms"], saved["power_kw"])
        assert at_eight == pytest.approx(np.interp(8, measured.speeds_ms, measured.power_kw))


@pytest.mark.slow
def test_a_study_on_celery_has_an_operating_farm_beside_a_planned_one(
    tmp_path, postgres, broker, local
):
    settings = {"database_url": postgres.new_database(), "broker_url": broker.url}
    built = {"site": "farm", "references": ["era5"], "turbine": EXAMPLE_TURBINE}
    built["operating"] = {"budget": BUDGET, "max_shortfall": 0.01}
    planned = {"site": "mast", "turbine": EXAMPLE_TURBINE, "count": 2, "diagnostics": False}
    with Deployment(tmp_path, **settings) as cluster:
        cluster.command("migrate").check_returncode()
        cluster.serve()
        cluster.add_worker()
        fill(api := cluster.api)
        api.upload("mast", example_site_csv(rows=52_560, every=6))
        job = api.submit({"kind": "study", "members": [built, planned], "seed": 1})
        study, alerts = api.result(job), api.ended(job)["alerts"]
        reports = [
            api.get(f"/v1/jobs/{job}/report", params=p).text for p in ({}, {"member": "farm"})
        ]
        api.get(f"/v1/jobs/{job}/workbook").raise_for_status()
        alone = api.run(JOB | {"budget": BUDGET})
        refused = api.post("/v1/jobs", json={"kind": "study", "members": [built | {"losses": 0.1}]})
    own, other = (member["annual_energy_kwh"]["p50"] for member in study["members"])
    assert own == alone["annual_energy_kwh"]["p50"] == pytest.approx(local.annual_energy_kwh.p50)
    assert study["total"]["annual_energy_kwh"]["p50"] == pytest.approx(own + 2 * other)
    assert study["output"]["mean_kw"] * 8766 == pytest.approx(own + 2 * other, rel=0.05)
    assert study["correlation"][0][1] > 0.9
    assert [alert["code"] for alert in alerts] == ["shortfall_over_limit"]
    assert "Operating farms" in reports[0]
    assert "Budget against actual" in reports[1]
    assert refused.json()["field"] == "members.0.losses"
