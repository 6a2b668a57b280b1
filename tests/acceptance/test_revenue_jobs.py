"""The job `revenue`: over HTTP, on a schedule, from the command line and in the pages."""

import gzip
import io
import json
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import windchain
from tests.browsing import chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import Deployment, example_csv, example_site_csv
from tests.oracles.wakes import rows_of
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_PRICES, EXAMPLE_REFERENCE, EXAMPLE_TURBINE
from windchain_client import Client

WIND = example_site_csv(rows=53_000, every=6)
PRICES = gzip.decompress(EXAMPLE_PRICES.read_bytes())
COLUMNS = ("R80711", "R80721")
ROW = rows_of([(0, 0), (300, 250), (600, 500)])
BATTERY = {"power_kw": 500, "energy_kwh": [500, 1000], "round_trip_efficiency": "90%"}
FINANCE = {"capital_cost": 2_500_000, "discount_rate": "6%", "life_years": 3}
PLANT = {"turbine": EXAMPLE_TURBINE, "height_m": 80, "years": 4, "seed": 1}
JOB = {"kind": "revenue", "site": "site", "prices": "market", **PLANT}
MEMBERS = [{"site": name, "turbine": EXAMPLE_TURBINE} for name in COLUMNS]
STUDY = {"kind": "revenue", "members": MEMBERS, "prices": "market", "years": 4, "seed": 1}
IN_PARTS = {"layout": ROW, "battery": BATTERY, "finance": FINANCE, "years": 130, "lives": 180}


def member_csv(name):
    return example_csv(rows=40_000, column=name)


def prices_csv(rows):
    prices = windchain.read_prices(PRICES)[rows].tz_convert("UTC")
    return prices.rename("price [EUR/MWh]").to_csv().encode()


def in_library(**inputs):
    wind, prices = windchain.read_dataset(WIND), windchain.read_prices(PRICES)
    return windchain.revenue(wind, **{"prices": prices, **PLANT, **inputs})


def figures(result):
    """All but what names the job or the data's source."""
    plain = result if isinstance(result, dict) else json.loads(json.dumps(result.to_dict()))
    names = windchain.RevenueResult.__dataclass_fields__.keys() - {"notices", "warnings"}
    return {name: plain[name] for name in names & plain.keys() - {"provenance"}}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        api = deployment.api
        api.upload("site", WIND)
        api.upload("market", PRICES)
        api.upload("late", prices_csv(slice(-6000, None)))
        for name in COLUMNS:
            api.upload(name, member_csv(name), step="1h")
        yield deployment


@pytest.mark.parametrize(
    ("spec", "field", "cause"),
    [
        (JOB | {"prices": None}, "prices", "Give the market's"),
        (JOB | {"prices": "nowhere"}, "prices", "nowhere"),
        (JOB | {"prices": "site"}, "prices", "no prices"),
        (JOB | {"prices": "late"}, "prices", "overlap by"),
        (JOB | {"prices": 60, "price_level": 70}, "price_level", "one number"),
        (JOB | {"site": "market"}, "site", "prices"),
        (JOB | {"site": None}, "site", "members"),
        (JOB | {"turbine": None}, "turbine", "turbine"),
        (JOB | {"contract": {"kind": "cfd", "strike": 70}}, "contract", "'strike' is not one of"),
        (JOB | {"contract": str(EXAMPLE_LAYOUT)}, "contract", "kind must be one of"),
        (JOB | {"battery": str(EXAMPLE_LAYOUT)}, "battery", "cannot name a file"),
        (JOB | {"finance": "'finance.yaml'"}, "finance", "cannot name a file"),
        (JOB | {"finance": {"capital_cost": 1}}, "finance", "discount_rate is missing"),
        (JOB | {"finance": FINANCE | {"life_years": 50}, "lives": 9000}, "lives", "limit"),
        (JOB | {"keep": 5}, "keep", "4"),
        (JOB | {"price_per_mwh": 60}, "price_per_mwh", "not a field"),
        (JOB | {"operations": ["land", "sea"]}, "operations", "plan"),
        (JOB | {"wake_model": "Jensen_1983"}, "wake_model", "layout"),
        (JOB | {"layout": ROW, "wake_model": ["Jensen_1983", "Nygaard_2022"]}, "wake_model", "one"),
        (JOB | {"model": "markov", "typical_uncertainties": True}, "typical_uncertainties", "only"),
        (JOB | {"model": {"kind": "markov", "memory": 3}}, "model.memory", "memory"),
        (STUDY | {"losses": 0.1}, "losses", "give it to a member"),
        (STUDY | {"site": "site"}, "site", "its own plant"),
        (STUDY | {"references": ["nowhere"]}, "references", "nowhere"),
        (STUDY | {"members": [{"site": "site"}]}, "members.0.turbine", "turbine"),
        (STUDY | {"prices": "late"}, "prices", "overlap by"),
    ],
)
def test_a_revenue_that_cannot_be_right_is_refused_before_it_is_queued(server, spec, field, cause):
    before = server.api.read("/v1/jobs")
    response = server.api.post("/v1/jobs", json=spec)
    assert response.status_code in (413, 422)
    assert cause in response.text
    assert response.json()["field"] == field
    assert server.api.read("/v1/jobs") == before


@pytest.mark.parametrize(
    "inputs",
    [
        {"contract": "{kind: cfd, price: 50}", "price_level": {"2027": 80, "2028": 70}, "lives": 3},
        {"prices": 60, "operations": "land", "typical_uncertainties": True},
        {"model": "second_order", "discount": 0.001, "hub_height_m": 100, "shear_exponent": 0.2},
        {"model": "markov", "layout": ROW, "export_limit_kw": 4000},
    ],
    ids=["turbine", "failures", "chain", "farm on a chain"],
)
@pytest.mark.slow
def test_the_job_gives_what_the_library_gives(server, inputs):
    parsed = {"contract": {"kind": "cfd", "price": 50}} if "contract" in inputs else {}
    assert figures(server.api.run(JOB | inputs)) == figures(in_library(**inputs | parsed))


@pytest.mark.slow
def test_a_farms_years_and_lives_are_tasks_and_its_series_can_be_downloaded(server):
    inputs = IN_PARTS | {"export_limit_kw": 5000, "keep": 2}
    local = in_library(**inputs)
    with closing(Client(server.url)) as client:
        job = client.submit(JOB | inputs).wait()
        assert figures(job.result()) == figures(local)
        kept, arrays = job.trajectories().reset_index(), job.to_xarray()
    tasks = {event["task"] for event in server.api.events(job.id, "task_started")}
    assert {"first years[1]", "lives[1]"} <= tasks
    headlines = {one["name"]: one["value"] for one in job.document["headlines"]}
    assert headlines["npv_p50"] == local.finance.npv.p50

    assert list(kept) == ["timestamp", "trajectory", "price", "power_kw", "export_kw"]
    pd.testing.assert_frame_equal(kept, local.trajectories, check_dtype=False)
    second = kept[kept["trajectory"] == 1]
    for variable, column in {"price": "price", "power": "power_kw", "export": "export_kw"}.items():
        np.testing.assert_array_equal(arrays[variable][:, 1], second[column])
        np.testing.assert_array_equal(local.to_xarray()[variable], arrays[variable])
    path = f"/v1/jobs/{job.id}/trajectories"
    text = pd.read_csv(io.BytesIO(server.api.get(path).content))
    np.testing.assert_allclose(text["price"], kept["price"], atol=0.01)
    assert server.api.get(f"/v1/jobs/{job.id}/wind-climate").status_code == 404
    refused = server.api.get(path, params={"format": "srw"})
    assert (refused.status_code, "hold prices and power" in refused.text) == (422, True)


@pytest.mark.slow
def test_a_study_gives_what_the_library_gives(server):
    members = [
        windchain.Member(name, windchain.read_dataset(member_csv(name), step="1h"), EXAMPLE_TURBINE)
        for name in COLUMNS
    ]
    prices = windchain.read_prices(PRICES)
    local = windchain.revenue(members=members, prices=prices, export_limit_kw=3000, years=4, seed=1)
    assert figures(server.api.run(STUDY | {"export_limit_kw": 3000})) == figures(local)


@pytest.mark.slow
def test_prices_of_another_year_are_matched_through_a_reference(server):
    later = prices_csv(slice(-8000, None))
    server.api.upload("next-year", later)
    server.api.upload("era5", EXAMPLE_REFERENCE.read_bytes())
    references = {"era5": windchain.read_dataset(EXAMPLE_REFERENCE)}
    local = in_library(prices=windchain.read_prices(later), references=references)
    result = server.api.run(JOB | {"prices": "next-year", "references": ["era5"]})
    assert figures(result) == figures(local)


def test_a_stored_model_needs_no_site_and_a_year_of_odd_steps_makes_a_netcdf_file(server):
    server.api.upload("coarse", WIND, step="7h")
    fit = {"kind": "fit", "site": "coarse", "model": "markov"}
    spec = JOB | {"site": None, "model": server.api.run(fit)["model_id"], "prices": 50, "keep": 2}
    with closing(Client(server.url)) as client:
        job = client.submit(spec).wait()
        result, arrays = job.result(), job.to_xarray()
    assert result.mean_revenue == pytest.approx(50 * result.export_kwh / 1000)
    assert dict(arrays.sizes) == {"time": 8760 // 7 * 7, "trajectory": 2}


def test_the_winds_own_prices_are_the_default(server):
    table = pd.read_csv(io.BytesIO(WIND), index_col=0)
    table["price [EUR/MWh]"] = 40 + np.random.default_rng(0).normal(size=len(table))
    server.api.upload("both", table.to_csv().encode())
    job = server.api.submit(JOB | {"site": "both", "prices": None})
    assert server.api.result(job)["years"][0]["price_level"] == pytest.approx(40, abs=0.1)
    assert server.api.ended(job)["spec"]["prices"] == "both"


@pytest.mark.slow
def test_a_schedule_and_a_rerun_follow_the_prices_site(server):
    api = server.api
    api.upload("growing", prices_csv(slice(8000)))
    body = {"cron": "@yearly", "job": JOB | {"prices": "growing"}}
    schedule = api.answer("POST", "/v1/schedules", 201, json=body)["id"]

    def level(path):
        job = api.answer("POST", path, 202)["id"]
        return job, api.result(job)["years"][0]["price_level"]

    job, first = level(f"/v1/schedules/{schedule}/run")
    api.upload("growing", prices_csv(slice(None)))
    second = level(f"/v1/schedules/{schedule}/run")[1]
    assert first != second == pytest.approx(windchain.read_prices(PRICES).mean(), rel=0.01)
    assert level(f"/v1/jobs/{job}/rerun")[1] == second
    assert api.delete("/v1/sites/growing", params={"if_unused": True}).status_code == 409
    page = api.get(f"/schedules/{schedule}").raise_for_status().text
    assert "\N{NO-BREAK SPACE}thousand" in page
    assert "\N{NO-BREAK SPACE}money" not in page


@pytest.mark.slow
def test_the_command_and_a_job_file_read_local_files(server, tmp_path):
    files = {"wind.csv": WIND, "prices.csv": PRICES, "contract.yaml": b"{kind: cfd, price: 50}"}
    files |= {"battery.yaml": json.dumps(BATTERY).encode(), "costs": json.dumps(FINANCE).encode()}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    named = {"contract": "contract.yaml", "battery": "battery.yaml", "finance": "costs"}
    paths = {field: tmp_path / name for field, name in named.items()}
    local = in_library(**paths, layout=EXAMPLE_LAYOUT, price_level=[80, 70], lives=3, keep=1)

    flags = f"--turbine {EXAMPLE_TURBINE} --height 80 --years 4 --lives 3 --seed 1 --keep 1"
    flags += " --prices prices.csv --price-level 80 --price-level 70 --out out"
    flags += "".join(f" --{field} {name}" for field, name in named.items())
    command = ["revenue", "wind.csv", "--layout", EXAMPLE_LAYOUT, *flags.split()]
    done = run_command(*command, cwd=tmp_path, url=server.url)
    assert done.returncode == 0, done.stderr
    assert f"{100 * local.capture_rate:.1f}" in done.stdout
    assert figures(json.loads((tmp_path / "out/result.json").read_text())) == figures(local)
    assert len(pd.read_csv(tmp_path / "out/trajectories.csv")) == 8760

    job = PLANT | named | {"kind": "revenue", "file": "wind.csv", "prices": "prices.csv"}
    job |= {"layout": str(EXAMPLE_LAYOUT), "price_level": [80, 70], "lives": 3}
    (tmp_path / "job.yaml").write_text(json.dumps(job))
    done = run_command("submit", tmp_path / "job.yaml", "--wait", "--json", url=server.url)
    assert done.returncode == 0, done.stderr
    assert figures(json.loads(done.stdout)) == figures(local)

    (tmp_path / "job.yaml").write_text(json.dumps(JOB | {"prices": "prices.csv"}))
    adding = ["schedules", "add", tmp_path / "job.yaml", "--cron", "@yearly"]
    assert "never read again" in run_command(*adding, url=server.url).stderr


@pytest.mark.slow
def test_celery_and_postgresql_give_what_the_library_gives(tmp_path, postgres, broker):
    settings = {"database_url": postgres.new_database(), "broker_url": broker.url}
    with Deployment(tmp_path, **settings) as cluster:
        cluster.command("migrate").check_returncode()
        cluster.serve()
        cluster.add_worker(concurrency=2)
        cluster.api.upload("site", WIND)
        cluster.api.upload("market", PRICES)
        assert figures(cluster.api.run(JOB | IN_PARTS)) == figures(in_library(**IN_PARTS))


@pytest.mark.slow
def test_the_form_starts_a_revenue_and_its_page_has_the_downloads(server):
    typed = {"prices": "market", "height_m": "80", "keep": "1", "years": "4", "lives": "3"}
    typed |= {"seed": "1", "battery.power_kw": "500", "battery.energy_kwh": "500"}
    typed |= {"battery.round_trip_efficiency": "90%", "finance.capital_cost": "2500000"}
    typed |= {"finance.life_years": "3"}
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto(f"/jobs/new?kind=revenue&site=site&turbine={EXAMPLE_TURBINE}")
        expect(page.locator("#prices-list option[value=market]")).to_have_count(1)
        for fold in ("Battery", "Costs and loan", "More options"):
            page.locator("summary").get_by_text(fold, exact=True).click()
        for name, text in typed.items():
            page.locator(f"[name='{name}']").fill(text)
        press(page, "Compare with another: energy (kwh)")
        page.get_by_label("Energy (kWh) 2", exact=True).fill("1 000")
        press(page, "Start the job")
        expect(page.get_by_role("alert")).to_contain_text("“Discount rate” is missing")
        page.get_by_label("Discount rate", exact=True).fill("6%")
        press(page, "Start the job")
        expect(page.get_by_role("link", name="Trajectories as CSV")).to_be_visible()
        expect(page.get_by_role("link", name="SAM")).to_have_count(0)
        first = server.api.result(page.url.rpartition("/")[2])
        page.get_by_role("link", name="Run again").click()
        expect(page.get_by_label("Energy (kWh) 2", exact=True)).to_have_value("1000")

        study = server.api.submit(STUDY)
        page.goto(f"/jobs/new?rerun={study}")
        page.get_by_label("Prices per MWh").fill("60")
        press(page, "Start the job")
        expect(page.get_by_role("link", name="Workbook")).to_be_visible()
        again = server.api.result(page.url.rpartition("/")[2])
    assert figures(first) == figures(in_library(battery=BATTERY, finance=FINANCE, lives=3))
    assert (again["project"], again["years"][0]["price_level"]) == ("study", 60)
