"""Models' pages, questions before destructive steps, and confirmations, in a real browser."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browsing import PHONE, choose_file, chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import example_csv

KERNEL = {"q": [[[0, 0, 0], [0, 0.6, 0.4]], [[0, 0.1, 0.9], [0, 0, 0]]]}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, server):
    with tab(browser, server.url) as opened:
        yield opened


def wind(start, steps, step="10min", heading="Speed 80m"):
    stamps = pd.date_range(start, periods=steps, freq=step, tz="UTC", name="time")
    return pd.Series([5 + at % 7 for at in range(steps)], stamps, name=heading).to_csv().encode()


def curve(rated_kw):
    return f"speed,power_kw\n3,0\n7,{rated_kw / 3}\n12,{rated_kw}\n25,{rated_kw}\n".encode()


def version(server, site):
    return server.api.read(f"/v1/sites/{site}")["data_version"]


def fits_a_phone(page):
    return page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


@pytest.mark.slow
def test_a_model_has_a_page_that_leads_to_its_jobs(server, page):
    server.api.upload("fitted", example_csv(rows=3000))
    server.api.run({"kind": "fit", "site": "fitted", "model": {"kind": "semi_markov"}})
    (model,) = server.api.read("/v1/models", site="fitted")["items"]
    page.goto("/sites/fitted")
    page.get_by_role("link", name=f"Semi-Markov {model['id'][:8]}").click()
    expect(page.locator("main")).to_contain_text("That is still the site's newest data.")
    expect(page.locator(".lead")).to_contain_text(f"{model['n_states']} states")
    page.locator(".list").get_by_role("link", name="Model fit").click()
    page.get_by_role("link", name="Open its model").click()
    for name in ("Simulate", "Reliability", "Energy"):
        address = f"/jobs/new?kind={name.lower()}&model={model['id']}"
        expect(page.get_by_role("link", name=name, exact=True)).to_have_attribute("href", address)
    assert fits_a_phone(page)
    server.api.upload("fitted", example_csv(rows=3100))
    page.reload()
    expect(page.locator("main")).to_contain_text("The site's data is now at version 2.")
    page.get_by_role("link", name="Models", exact=True).click()
    expect(page.get_by_role("row", name="fitted, version 1")).to_contain_text("Older data")


@pytest.mark.slow
def test_a_kernel_is_shown_and_deleted(server, page):
    kernel = server.api.answer("POST", "/v1/models", 201, json=KERNEL)["id"]
    page.goto(f"/models/{kernel}")
    page.get_by_text("Delete this kernel").click()
    press(page, "Delete for good")
    expect(page.locator(".done")).to_contain_text("has been deleted")
    server.api.answer("GET", f"/v1/models/{kernel}", 404)
    page.reload()
    expect(page.locator(".done")).to_have_count(0)


@pytest.mark.slow
def test_a_replace_says_what_goes_and_does_only_that(server, page):
    server.api.upload("fine", wind("2024-01-01", 288))
    page.goto("/?site=fine")
    choose_file(page, "hourly.csv", wind("2024-03-01", 48, "h"))
    page.get_by_label("Replace the site's values").check()
    press(page, "Save and continue")
    question = page.locator(".question")
    lost = "288 values of Speed 80m, from 2024-01-01 00:00 UTC to 2024-01-02 23:50 UTC"
    expect(question).to_contain_text(f"removes {lost}")
    assert (version(server, "fine"), fits_a_phone(page)) == (1, True)

    server.api.upload("fine", wind("2024-01-03", 144))
    press(page, "Replace the data")
    expect(question).to_contain_text("Something has changed")
    expect(question).to_contain_text("removes 432 values")
    assert version(server, "fine") == 2
    press(page, "Replace the data")
    expect(page.get_by_role("heading", name="Saved")).to_be_visible()
    assert server.api.read("/v1/sites/fine")["data"]["valid"] == 48

    page.goto("/sites/fine")
    page.get_by_text("Versions", exact=True).click()
    press(page, "Restore version 1")
    expect(question).to_contain_text("removes 48 values")
    assert version(server, "fine") == 3
    press(page, "Restore it")
    expect(page.locator(".done")).to_contain_text("the data of version 1, as version 4")


@pytest.mark.slow
def test_a_command_says_what_its_replace_dropped(server, tmp_path):
    server.api.upload("called", wind("2024-01-01", 288))
    (file := tmp_path / "hourly.csv").write_bytes(wind("2024-03-01", 48, "h"))
    ended = run_command("upload", "called", file, "--replace", url=server.url)
    assert "removes 288 values of Speed 80m, from 2024-01-01 00:00" in ended.stderr


@pytest.mark.slow
def test_waves_are_replaced_only_after_a_question(server, page):
    server.api.upload("sea", wind("2024-01-01", 48, "h"))
    page.goto("/sites/sea")
    for height in (2, 4):
        page.get_by_text("Add waves", exact=True).click()
        buoy = b"time,Hs\n2024-01-01 00:00Z,1\n2024-01-01 03:00Z,%d\n" % height
        page.set_input_files("#waves", {"name": "b.csv", "mimeType": "text/csv", "buffer": buoy})
        press(page, "Add the waves")
        expect(page.locator(".done")).to_contain_text("The waves are in version 2.")
    expect(page.locator(".question")).to_contain_text("overwrites 3 values")
    press(page, "Replace the waves")
    expect(page.locator(".done")).to_contain_text("The waves are in version 3.")


@pytest.mark.slow
def test_excluded_periods_are_forgotten_only_after_a_question(server, page):
    server.api.upload("iced", wind("2024-01-01", 48, "h"))
    periods = b"Sensor,Start,Stop,Reason\nAll,2024-01-02 12:00,2024-01-02 18:00,Ice\n"
    server.api.answer("POST", "/v1/sites/iced/exclusions", content=periods)
    page.goto("/sites/iced")
    page.get_by_text("How its files are read").click()
    press(page, "Forget: Exclusions")
    expect(page.locator(".question")).to_contain_text("1 excluded period: All from 2024-01-02")
    assert server.api.read("/v1/sites/iced")["reading"]["exclude"] == 1
    press(page, "Forget it")
    expect(page.locator(".done")).to_contain_text("has forgotten")
    assert server.api.read("/v1/sites/iced")["reading"]["exclude"] == 0


@pytest.mark.slow
def test_a_curve_is_replaced_only_after_a_question(server, page):
    def add(rated_kw):
        page.goto("/turbines")
        page.get_by_label("Name", exact=True).fill("<b>own")
        choose_file(page, "curve.csv", curve(rated_kw))
        page.get_by_role("button", name="Add the turbine").dblclick()

    for _ in range(2):  # The same curve again destroys nothing.
        add(2000)
        expect(page.locator(".done")).to_have_text("The turbine <b>own has been saved.")
    add(3000)
    expect(page.locator(".question")).to_contain_text("discards the curve of <b>own (2,000 kW")
    assert server.api.read("/v1/turbines/<b>own")["rated_kw"] == 2000
    press(page, "Replace the curve")
    expect(page.locator(".facts")).to_contain_text("3,000")
    again = server.api.answer("PUT", "/v1/turbines/<b>own", content=curve(2500))
    assert "data_overwritten" in [notice["code"] for notice in again["notices"]]


def test_a_site_that_changed_since_it_was_described_is_not_deleted(server, page):
    server.api.upload("doomed", wind("2024-01-01", 288))
    page.goto("/sites/doomed")
    page.get_by_text("Delete this site").click()
    expect(page.locator(".folds")).to_contain_text("1 Jan 2024 to 2 Jan 2024 (288 values")
    server.api.upload("doomed", wind("2024-01-03", 144))
    press(page, "Delete for good")
    expect(page.get_by_role("alert")).to_contain_text("so it was not deleted")
    page.get_by_text("Delete this site").click()
    expect(page.locator(".folds")).to_contain_text("(432 values and 1 channel) and 2 versions")
    press(page, "Delete for good")
    expect(page.locator(".done")).to_have_text("The site doomed has been deleted.")
    assert server.api.post("/sites/doomed/delete").status_code == 303


def test_saved_details_are_confirmed_and_shown(server, page):
    table = pd.DataFrame({"Speed 80m": [5.0, 6, 7] * 16, "Direction 78m": [10.0, 50, 90] * 16})
    table.index = pd.date_range("2024-01-01", periods=48, freq="h", tz="UTC", name="time")
    server.api.upload("moved", table.to_csv().encode())
    server.api.answer("PUT", "/v1/sites/moved", json={"longitude": -105.1234567})
    page.goto("/sites/moved")

    def save(height, zone):
        page.get_by_text("Height, time zone and position").click()
        page.fill("#site-height_m", height)
        page.fill("#site-timezone", zone)
        press(page, "Save the details")

    height = page.get_by_role("row", name="Speed 80m").locator(".number").first
    save("100", "America/Chicago")
    expect(page.locator(".done")).to_contain_text("100 m, and the time zone is America/Chicago")
    expect(page.locator(".wc-report .note")).to_contain_text(
        re.compile(r"at 100 m\..*Time zone: America/Chicago", re.DOTALL)
    )
    expect(page.locator(".facts")).to_contain_text("31 Dec 2023 to 2 Jan 2024")
    expect(height).to_have_text("100")
    expect(page.locator("#height_m")).to_have_value(re.compile(r"^100(\.0)?$"))
    save("", "")
    expect(page.locator(".wc-report .note")).to_contain_text("a height that is not stated")
    expect(page.locator(".facts")).to_contain_text("1 Jan 2024 to 2 Jan 2024")
    expect(height).not_to_contain_text("0")
    assert server.api.read("/v1/sites/moved")["longitude"] == -105.1234567
    assert fits_a_phone(page)


@pytest.mark.slow
def test_a_schedule_confirms_each_change(server, page):
    server.api.upload("timed", wind("2024-01-01", 288))
    job = {"kind": "fit", "site": "timed", "model": "markov"}
    new = {"name": "old", "cron": "0 6 2 1 *", "job": job}
    schedule = server.api.answer("POST", "/v1/schedules", 201, json=new)["id"]
    page.goto(f"/schedules/{schedule}")
    page.get_by_text("Change the times or the name").click()
    page.get_by_label("Name of the schedule").fill("")
    page.get_by_label("Time zone").fill("Asia/Tokyo")
    press(page, "Save the changes")
    expect(page.locator(".done")).to_contain_text("have been saved")
    saved = server.api.read(f"/v1/schedules/{schedule}")
    assert (saved["name"], saved["timezone"], saved["cron"]) == (None, "Asia/Tokyo", "0 6 2 1 *")
    press(page, "Pause")
    expect(page.locator(".done")).to_have_text("The schedule has been paused.")
    for _ in range(2):
        assert server.api.post(f"/schedules/{schedule}/delete").status_code == 303


@pytest.mark.slow
def test_the_example_leaves_a_site_of_the_same_name_alone(server, page):
    for name in ("ERA5", "R80721"):
        server.api.upload(name, wind("2024-01-01", 48, "h", "Speed 10m"))
    page.goto("/sites")
    press(page, "Load the example")
    expect(page.locator(".done")).to_have_text("Added 5 sites of the example.")
    expect(page.locator(".notice")).to_contain_text("left as they are: R80721, ERA5.")
    for name in ("ERA5", "R80721"):
        site = server.api.read(f"/v1/sites/{name}")
        assert (site["data_version"], site["height_m"]) == (1, 10)
    expect(page.get_by_role("row", name="made-up-prices")).to_contain_text("Market prices")
    page.get_by_role("link", name="Assess the example").click()
    expect(page.get_by_label("Site", exact=True)).to_have_value("la-haute-borne")


def test_the_list_of_sites_gives_the_height_that_jobs_use(server, page):
    levels = b"time,Speed 80m,Speed 60m\n" + b"".join(
        b"2020-01-01 %02d:00Z,%d,%d\n" % (hour, 6 + hour % 5, 5 + hour % 5) for hour in range(24)
    )
    lone = wind("2020-01-01", 50)
    cases = {"two-levels": (levels, 95, 80), "raised": (lone, 95, 95), "as-read": (lone, None, 80)}
    for name, (content, saved, _) in cases.items():
        server.api.upload(name, content)
        server.api.answer("PUT", f"/v1/sites/{name}", json={"height_m": saved})
    page.goto("/sites")
    for name, (_, _, used) in cases.items():
        expect(page.get_by_role("row", name=name).locator("td").nth(3)).to_have_text(str(used))
