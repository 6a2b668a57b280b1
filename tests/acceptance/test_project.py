"""Rules and neighbours: over HTTP, by flags, in the form, and in the example project's file."""

import json
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browsing import chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import Deployment, example_site_csv
from tests.manual import ROOT
from windchain_client import Client, RefusedError

TURBINES = ["generic-5600kw-162m", "generic-6200kw-170m"]
FILES = {
    "layout.csv": "name,x_m,y_m\nT1,0,0\nT2,400,600\n",
    "west.csv": "name,x_m,y_m,turbine,hub_height_m\nW1,-900,-700,senvion-mm82,80\n",
    "flow.csv": "direction_deg,T1,T2,W1\n0,1.05,1,1\n180,1.02,0.97,1\n",
    "rules.yaml": "- {name: noise, turbines: [T1], hours: [22, 6], curve: senvion-mm82}\n"
    "- {name: sector, direction_deg: [200, 250], speed_ms: [8, null]}\n",
    "mode.csv": "speed_ms,power_kw\n3,0\n12,4000\n25,4000\n",
}
JOB = {"kind": "farm", "site": "site", "height_m": 80, "years": 2, "seed": 1}
JOB |= {"turbine": TURBINES, "hub_height_m": [100, 120], "export_limit_kw": 9000}
JOB |= {"layout": FILES["layout.csv"], "neighbours": FILES["west.csv"], "flow": FILES["flow.csv"]}
JOB |= {"curtailments": FILES["rules.yaml"]}

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory, workers=1) as deployment:
        deployment.api.upload("site", example_site_csv(rows=6000, every=6))
        yield deployment


@pytest.fixture(scope="module")
def over_http(server):
    return server.api.run(JOB)


@pytest.fixture
def files(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def figures(result):
    cases = [one["annual_energy_kwh"]["p50"] for one in result["comparison"]]
    return [*cases, *(row["energy_kwh"] for row in result["loss_table"])]


def test_internal_and_external_wakes_add_up_by_turbine_and_by_sector(server, over_http):
    table = {row["name"]: row["energy_kwh"] for row in over_http["loss_table"]}
    assert list(table) == ["wakes", "external_wakes", "noise", "sector", "export_limit"]
    assert min(table.values()) > 0
    for parts in (over_http["turbines"], over_http["sectors"]):
        rows = pd.DataFrame(parts)
        internal = rows["gross_energy_kwh"] * rows["wake_loss"]
        external = (rows["gross_energy_kwh"] - internal) * rows["external_wake_loss"]
        assert internal.sum() == pytest.approx(table["wakes"], rel=1e-4)
        assert external.sum() == pytest.approx(table["external_wakes"], rel=1e-4)
    assert over_http["neighbour_places_m"] == [[-900, -700]]


@pytest.mark.parametrize("kind", ["farm", "assess", "simulate", "energy", "forecast", "study"])
def test_a_rules_curve_is_never_a_path_on_the_server(server, files, kind):
    plant = {"site": "site", "turbine": "senvion-mm82", "height_m": 80}
    plant["curtailments"] = [{"name": "noise", "curve": str(files / "mode.csv")}]
    farm = plant | {"layout": FILES["layout.csv"]}
    jobs = {"farm": [farm], "study": [{"members": [plant]}, {"members": [farm]}]}
    for job in jobs.get(kind, [plant]):
        with pytest.raises(RefusedError, match="turbine"):
            Client(server.url).submit({"kind": kind} | job)


def test_a_rules_hours_follow_the_time_zone_that_the_site_is_given_later(server):
    server.api.upload("tokyo", example_site_csv(rows=9000, every=6))
    run_command("sites", "set", "tokyo", "--timezone", "Asia/Tokyo", url=server.url)
    job = {"kind": "assess", "site": "tokyo", "turbine": "senvion-mm82", "diagnostics": False}
    in_tokyo = server.api.run(job | {"curtailments": [{"name": "stop", "hours": [9, 15]}]})
    server.api.upload("utc", example_site_csv(rows=9000, every=6))
    in_utc = server.api.run(
        job | {"site": "utc", "curtailments": [{"name": "stop", "hours": [0, 6]}]}
    )
    share = in_utc["loss_table"][0]["share"]
    assert in_tokyo["loss_table"][0]["share"] == pytest.approx(share, rel=0.01)


def test_the_flags_give_what_the_request_does(server, files, over_http):
    words = "farm --site site --height 80 --years 2 --seed 1 --layout layout.csv --flow flow.csv"
    words += " --neighbours west.csv --curtailments rules.yaml --export-limit 9000 --json"
    words += " --turbine {} --turbine {} --hub-height 100 --hub-height 120".format(*TURBINES)
    done = run_command(*words.split(), cwd=files, url=server.url)
    assert figures(json.loads(done.stdout)) == pytest.approx(figures(over_http))


def test_the_form_gives_it_too_and_runs_it_again(server, files, over_http):
    def result():
        press(page, "Start the job")
        page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
        return server.api.result(page.url[-32:])

    with chromium() as browser, tab(browser, server.url) as page:
        turbines = "turbine={}&turbine={}".format(*TURBINES)
        page.goto(f"/jobs/new?kind=farm&site=site&{turbines}&years=2&seed=1&height_m=80")
        page.set_input_files("[name=layout_file]", files / "layout.csv")
        page.set_input_files("[name=layout_file-neighbours]", files / "west.csv")
        page.get_by_text("Terrain and further masts").click()
        page.set_input_files("[name=flow_file]", files / "flow.csv")
        page.fill("[name=hub_height_m]", "100, 120")
        page.locator("summary", has_text="Curtailment rules").click()
        page.locator("#rows-curtailments").get_by_text("Or paste YAML").click()
        page.fill("[name=curtailments]", FILES["rules.yaml"])
        page.fill("[name=export_limit_kw]", "9000")
        assert figures(result()) == pytest.approx(figures(over_http))
        expect(page.get_by_text("External wake loss").first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

        page.get_by_role("link", name="Run again").click()
        page.fill("[name=export_limit_kw]", "")
        again = result()
        assert len(again["comparison"]) == 4
        assert figures(again)[4:] == pytest.approx(figures(over_http)[4:-1])


def test_the_example_project_runs_on_celery_and_reports_to_a_lender(tmp_path, postgres, broker):
    settings = {"database_url": postgres.new_database(), "broker_url": broker.url}
    with Deployment(tmp_path, **settings) as cluster:
        cluster.command("migrate").check_returncode()
        cluster.serve()
        cluster.add_worker()
        words = "submit", ROOT / "examples/ridge/project.yaml", "--wait", "--out", tmp_path / "out"
        done = run_command(*words, url=f"http://127.0.0.1:{cluster.port}")
    assert done.returncode == 0, done.stderr
    report = (tmp_path / "out/report.html").read_text()
    shown = re.sub(r"(?s)<head>.*?</head>|<[^>]*>", " ", report)
    for text in (done.stdout, shown):
        for name in ("internal wakes", "external wakes", "bats", "noise", "icing", "export limit"):
            assert name in text
    assert "Long Ridge energy yield" in shown
    assert "At most 42,000 kW at the meter" in shown
    assert not re.findall(r"\S*(?:\.csv|generic-\d|senvion-mm82|[a-z]_[a-z])\S*", shown)
    result = json.loads((tmp_path / "out/result.json").read_text())
    sheets = pd.read_excel(tmp_path / "out/tables.xlsx", sheet_name=None)
    assert sheets["Cases"]["External wake loss"][0] == pytest.approx(result["external_wake_loss"])
    assert sheets["Cases"]["Rated power (kW)"].tolist() == [50_400, 50_400, 55_800, 55_800]
    windiest_ms = sheets["Turbines"]["Free mean (m/s)"].max()
    assert result["iec_class"]["mean_ms"] == pytest.approx(windiest_ms)
    fastest = max(one["speed_up"] for one in result["turbines"])
    assert windiest_ms == pytest.approx(fastest * result["mean_ms"], rel=0.005)
