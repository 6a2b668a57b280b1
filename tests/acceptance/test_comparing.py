"""Telling jobs apart, comparing two results, and deleting many, by every way in."""

import csv
import json
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browsing import PHONE, chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import example_csv
from windchain_client import Client

ASSESS = {"kind": "assess", "site": "mast", "turbine": "senvion-mm82", "diagnostics": False}
CHAIN = {"site": "mast", "model": {"kind": "markov"}}
FIT = CHAIN | {"kind": "fit"}
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        for site in ("mast", "other"):
            deployment.api.answer("PUT", f"/v1/sites/{site}", json={"height_m": 80})
            deployment.api.upload(site, example_csv(rows=9000), step="1h")
        yield deployment


@pytest.fixture(scope="module")
def client(server):
    with Client(server.url) as opened:
        yield opened


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, server):
    with tab(browser, server.url) as opened:
        yield opened


def fits_the_phone(page):
    return page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def by_name(rows):
    return {row["name"]: row for row in rows}


@pytest.mark.slow
def test_a_rerun_with_a_loss_is_told_apart_and_compared_in_the_pages_and_by_command(
    server, client, page
):
    first = client.submit(ASSESS | {"losses": {"icing": 0.02}})
    losses = {"icing": 0.02, MARKUP: 0.6}
    second = first.rerun(losses=losses, report={"title": "With a loss"})
    compared = first.compare(second)
    assert compared["inputs"] == [
        {"label": f"Losses \u203a {MARKUP}", "first": "not given", "second": "60%"}
    ]
    figures = by_name(compared["figures"])
    assert figures["p50_kwh"]["relative_difference"] == pytest.approx(-0.6)
    assert figures["gross_kwh"]["difference"] == 0
    assert by_name(compared["losses"])[MARKUP]["share_difference"] == pytest.approx(0.6)
    assert "loss_over_half" in [one["code"] for one in compared["second"]["own_notices"]]
    assert compared["first"]["own_notices"] == []

    page.goto("/sites/mast")
    row = page.get_by_role("row").filter(has_text="With a loss")
    expect(row).to_contain_text(f"{MARKUP}: 60%")
    expect(row).to_contain_text(f"P50: {figures['p50_kwh']['second'] / 1000:,.0f}")
    assert fits_the_phone(page)
    for box in page.get_by_label(re.compile("Compare row [12]$")).all():
        box.press("Space")
    page.get_by_role("button", name="Compare").press("Enter")
    page.wait_for_url(f"**/jobs/{first.id}/comparison/{second.id}")
    expect(page.get_by_role("row", name="P50")).to_contain_text("\u221260.00%")
    assert fits_the_phone(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    rows = pd.read_csv(download.value.path()).set_index(["Part", "Name", "Unit"]).sort_index()
    assert float(rows.loc[("Figure", "P50", "kWh"), "Relative"]) == pytest.approx(-0.6)
    assert float(rows.loc[("Loss", MARKUP, "fraction"), "B"]) == pytest.approx(0.6)
    assert "Critical" in rows.loc["Notice of B only"].index.get_level_values("Name")
    page.get_by_role("link", name="With a loss").click()
    page.get_by_role("link", name="Compare with the job that").click()
    page.wait_for_url(f"**/jobs/{first.id}/comparison/{second.id}")

    printed = run_command("compare", first.id, second.id, url=server.url).stdout
    assert re.search(r"^P50 .* -60\.00%$", printed, re.MULTILINE)
    assert "Only B has this critical notice" in printed
    assert f"{MARKUP}: 60%" in run_command("jobs", "--site", "mast", url=server.url).stdout

    hours = client.submit(CHAIN | {"kind": "energy", "turbine": "senvion-mm82", "horizon": 6})
    across = first.compare(hours)
    p50s = [row["difference"] for row in across["figures"] if row["name"] == "p50_kwh"]
    assert p50s == [None, None]
    assert across["notices"][0]["code"] == "kinds_differ"

    reseeded = first.compare(second.rerun(seed=77))
    assert by_name(reseeded["figures"])["p50_kwh"]["difference"] == figures["p50_kwh"]["difference"]
    assert [(n["code"], n["severity"]) for n in reseeded["notices"]] == [("seeds_differ", "note")]


def test_the_noise_of_a_seed_is_named_and_measured(client):
    first = client.submit(CHAIN | {"kind": "simulate", "steps": 200, "trajectories": 20, "seed": 1})
    second = first.rerun(seed=2)
    compared, results = first.compare(second.id), [first.to_dict(), second.to_dict()]
    assert [one["code"] for one in compared["notices"]] == ["only_seed_differs"]
    (speed,) = compared["figures"]
    assert speed["difference"] == pytest.approx(results[1]["mean_ms"] - results[0]["mean_ms"])
    assert speed["standard_error"] ** 2 == pytest.approx(
        sum(r["mean_error_ms"] ** 2 for r in results)
    )
    assert speed["within_noise"]
    longer = first.compare(second.rerun(steps=300))
    assert [one["code"] for one in longer["notices"]] == ["seeds_differ"]
    assert [row["label"] for row in longer["inputs"]] == ["Length of a trajectory", "Seed"]


def test_a_comparisons_csv_has_its_numbers_and_keeps_text_as_text(server, client):
    job = CHAIN | {"kind": "simulate", "steps": 200, "trajectories": 20, "seed": 1}
    first = client.submit(job | {"report": {"title": "=1+1"}})
    second = first.rerun(seed=2, report={"title": 'a, "b"'})
    speeds = [one.to_dict()["mean_ms"] for one in (first, second)]
    answer = server.api.get(f"/jobs/{first.id}/comparison/{second.id}/table.csv")
    lines = answer.content.decode("utf-8-sig").splitlines()
    rows = {(row["Part"], row["Name"]): row for row in csv.DictReader(lines)}
    assert [rows["Job", "Title"][side] for side in "AB"] == ["'=1+1", 'a, "b"']
    assert [rows["Input", "Seed"][side] for side in "AB"] == ["1", "2"]
    (speed,) = (row for row in rows.values() if row["Part"] == "Figure")
    assert [float(speed[side]) for side in "AB"] == speeds
    assert float(speed["B minus A"]) == pytest.approx(speeds[1] - speeds[0])
    assert (speed["Unit"], speed["Note"]) == ("m/s", "within the noise")
    assert "Only the seed differs" in rows["Notice", "Warning"]["Note"]


def test_deleting_every_match_takes_the_filter_as_shown_and_only_the_counted_jobs(client, page):
    def cancelled(label):
        job = client.submit(CHAIN | {"kind": "simulate", "steps": 10**6, "labels": label}).cancel()
        assert job.status == "cancelled"
        return job

    kept = client.submit(FIT | {"labels": {"Büro": "Süd"}}).wait()
    for value in ("Süd", "SÜD "):
        cancelled({"Büro": value})
    page.goto("/jobs")
    page.get_by_label("Status").select_option("cancelled")
    page.get_by_label("Label").fill(" büro = süd")
    page.get_by_text("Cancel or delete every job").click()
    press(page, "Delete them…")
    expect(page.get_by_role("heading", name="Delete 2 jobs?")).to_be_visible()
    expect(page.get_by_text("The status is Cancelled.")).to_be_visible()
    assert fits_the_phone(page)
    late = cancelled({"Büro": "Süd"})
    press(page, "Delete 2 jobs for good")
    expect(page.get_by_text("Deleted 2 jobs.")).to_be_visible()
    unconfirmed = page.request.post("/jobs/delete?label=büro")
    assert "Delete 2 jobs?" in unconfirmed.text()
    assert [job.id for job in client.jobs(labels={"büro": None})] == [late.id, kept.id]


@pytest.mark.slow
def test_a_run_offers_the_run_before_and_links_to_nothing_that_was_deleted(server, client, page):
    schedule = {"cron": "0 6 * * *", "paused": True, "job": FIT | {"site": "other"}}
    path = server.api.post("/v1/schedules", json=schedule).headers["Location"]
    first = client.job(server.api.post(f"{path}/run").json()["id"]).wait()
    server.api.upload("other", example_csv(first=9000, rows=600), step="1h")
    second = client.job(server.api.post(f"{path}/run").json()["id"]).wait()
    model = second.to_dict()["model_id"]
    stored = client.submit({"kind": "transitions", "model": model, "horizon": 2}).wait()
    page.goto("/jobs")
    page.get_by_label("Site").select_option("other")
    press(page, "Filter")
    expect(page.locator("tbody tr")).to_have_count(3)

    page.goto(path.removeprefix("/v1"))
    expect(page.locator("tbody tr").first).to_contain_text("Data: version 2")
    page.get_by_role("link", name="Compare with the run before").click()
    expect(page.get_by_role("row", name="Version")).to_contain_text("12")
    expect(page.get_by_text("the AIC cannot rank them")).to_be_visible()
    page.goto(f"/jobs/{stored.id}")
    page.get_by_role("link", name="Compare with…").click()
    page.get_by_role("link", name="Compare", exact=True).first.click()
    page.wait_for_url(f"**/jobs/{stored.id}/comparison/{second.id}")

    again = second.rerun().wait()
    for gone in (path, "/v1/sites/other", f"/v1/jobs/{second.id}"):
        server.api.delete(gone).raise_for_status()
    for job in (first, again, stored):
        page.goto(f"/jobs/{job.id}")
        links = page.locator("main a").evaluate_all("all => all.map((one) => one.pathname)")
        assert not re.search(f"/schedules/|/sites/|/models/|{second.id}", json.dumps(links))
        assert "(deleted)" in page.content()
