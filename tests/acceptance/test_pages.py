"""The web pages in a real browser, at a phone's width."""

import json
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browsing import PHONE, choose_file, chromium, press, tab
from tests.commands import serving
from tests.deployments import example_csv
from windchain_shared.specs import SPECS

MARKUP = "<img src=x onerror=alert(1)> \"a\" & 'b' ?#%"
UNLABELLED = """() => [...document.querySelectorAll("input:not([type=hidden]), select")]
    .filter((input) => !input.labels.length && !input.ariaLabel).map((input) => input.name)"""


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


@pytest.fixture
def mast(server):
    server.api.upload("mast", example_csv(rows=2000))


def job_of(server, page):
    page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
    return server.api.read(f"/v1/jobs/{page.url[-32:]}")


def test_an_empty_installation_offers_the_example(page):
    page.goto("/")
    press(page, "Load the example")
    expect(page.get_by_role("row", name="R80711")).to_contain_text("5.75")
    expect(page.locator("tbody tr")).to_have_count(7)
    page.goto("/jobs/new")
    expect(page.get_by_role("checkbox", name="ERA5 (2000 to 2019)")).to_be_visible()


def test_a_generic_turbine_is_named_by_its_rating_and_rotor(server, page, mast):
    page.goto("/jobs/new?site=mast")
    page.get_by_text("Use a generic one").first.click()
    page.get_by_label("Generic rating").first.fill("6200")
    page.get_by_label("Generic rotor").first.fill("162")
    press(page, "Start the job")
    assert job_of(server, page)["spec"]["turbine"] in (
        "generic-6200kw-162m",
        ["generic-6200kw-162m"],
    )
    page.goto("/turbines")
    page.get_by_role("link", name="generic-6200kw-162m").click()
    expect(page.locator("main")).to_contain_text("are not a manufacturer's")


@pytest.mark.slow
def test_a_dropped_file_becomes_a_report(server, page, farm):
    speeds = farm[:"2014-02-28"].resample("1h").mean().iloc[:, :2].round(2)
    speeds.columns = ["Speed 80m", "Speed 40m"]
    page.goto("/")
    dragged = page.evaluate_handle(
        "(text) => { const d = new DataTransfer(); d.items.add(new File([text], 'hill.csv')); "
        "return d; }",
        speeds.to_csv(),
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": dragged})
    press(page, "Speed 40m")
    expect(page.locator(".facts")).to_contain_text(f"{speeds['Speed 40m'].mean():.2f} m/s")
    press(page, "Speed 80m")
    expect(page.locator(".facts")).to_contain_text(f"{speeds['Speed 80m'].mean():.2f} m/s")
    expect(page.get_by_role("img", name="Wind speed over the record")).to_be_visible()
    assert not any("hill" in site["name"] for site in server.api.read("/v1/sites")["items"])
    press(page, "Save and continue")

    page.get_by_label("Turbine", exact=True).select_option("senvion-mm82")
    page.get_by_label("Losses").fill("wakes=5%, grid=0.02")
    press(page, "Start the assessment")
    spec = job_of(server, page)["spec"]
    assert (spec["height_m"], spec["losses"]) == (80, {"wakes": 0.05, "grid": 0.02})
    with page.expect_download() as download:
        page.get_by_role("link", name="JSON").click()
    p50 = json.loads(download.value.path().read_text())["annual_energy_kwh"]["p50"]
    expect(page.locator(".facts")).to_contain_text(f"{p50 / 1000:,.0f} MWh")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV", exact=True).click()
    assert pd.read_csv(download.value.path())["p50_kwh"][0] == pytest.approx(p50)
    page.get_by_role("link", name="Open the report").click()
    expect(page).to_have_title("Site assessment: hill Speed 80m")


@pytest.mark.slow
def test_a_file_joins_a_site_only_when_that_site_is_named(server, page):
    for column in ("R80711", "R80721"):
        page.goto("/")
        choose_file(page, "twin.csv", example_csv(rows=300, column=column))
        press(page, "Save and continue")
        page.wait_for_url("**/sites/*")
    expect(page.locator("h1")).to_have_text("twin (2)")

    page.get_by_role("link", name="Add data").click()
    choose_file(page, "other.csv", example_csv(rows=400))
    press(page, "Save and continue")
    expect(page.get_by_role("alert")).to_contain_text("disagrees")
    page.get_by_label("Replace the site's values").check()
    press(page, "Save and continue")
    press(page, "Replace the data")
    expect(page.locator("#reading")).to_contain_text("added 100 values and replaced")
    assert server.api.read("/v1/sites/twin")["data_version"] == 1


def test_more_options_keeps_what_was_typed(page, mast):
    page.goto("/sites/mast")
    page.get_by_label("Turbine", exact=True).select_option("senvion-mm82")
    page.get_by_label("Losses").fill("wakes=5%")
    press(page, "More options")
    expect(page.locator("h1")).to_have_text("New job")
    for label, typed in (("Site", "mast"), ("Turbine", "senvion-mm82"), ("Share", "5%")):
        expect(page.get_by_label(label, exact=True).first).to_have_value(typed)


@pytest.mark.slow
def test_a_long_file_becomes_a_study(server, page, farm):
    wide = farm[:"2014-01-20"].iloc[::6, :2].rename_axis(columns="turbine")
    page.goto("/")
    choose_file(page, "scada.csv", wide.stack().rename("wind_speed").to_csv().encode())
    press(page, "Save each as a site of its own")
    page.get_by_role("link", name="Build a study of them").click()
    page.select_option("[name=turbine]", "senvion-mm82")
    page.fill("[name='members.1.count']", "0")
    page.fill("[name='members.1.height_m']", "40")
    page.select_option("[name='members.0.turbine']", "aircon-10s")
    press(page, "Start the job")
    expect(page.get_by_role("alert")).to_contain_text("scada R80721: Count ")
    page.fill("[name='members.1.count']", "3")
    press(page, "Start the job")
    members = job_of(server, page)["spec"]["members"]
    assert [member.get("height_m") for member in members] == [None, 40]
    unknown = "For scada R80711, the measurement or hub height is unknown"
    expect(page.locator(".answer")).to_contain_text(unknown)
    page.get_by_role("link", name="scada R80721").click()
    expect(page.locator("h1")).to_have_text("scada R80721")
    expect(page.locator("main")).to_contain_text("moved from 40 m to 80 m")
    page.go_back()
    assert [(m["site"], m["turbine"], m["count"]) for m in members] == [
        ("scada R80711", "aircon-10s", 1),
        ("scada R80721", "senvion-mm82", 3),
    ]
    server.api.post(f"/v1/jobs/{page.url[-32:]}/cancel")


@pytest.mark.slow
def test_a_job_is_started_and_cancelled_with_the_keyboard_alone(server, page, mast):
    def tab_to(name):
        for _ in range(40):
            page.keyboard.press("Tab")
            if name in page.evaluate(
                "[document.activeElement.id, document.activeElement.innerText]"
            ):
                return page.keyboard
        pytest.fail(f"Tab does not reach {name}.")

    page.goto("/jobs/new?kind=simulate")
    tab_to("site").type("mast")
    tab_to("model.kind").type("markov")
    tab_to("steps").type("1000000")
    tab_to("More options").press("Enter")
    tab_to("trajectories").type("50000\n")
    assert job_of(server, page)["spec"]["model"]["kind"] == "markov"
    expect(page.locator("#share")).not_to_have_text("0%")
    tab_to("Cancel the job").press("Enter")
    expect(page.locator("main")).to_contain_text("The job was cancelled.")


@pytest.mark.slow
def test_a_schedule_is_set_up_paused_and_run_without_scripts(browser, server):
    with tab(browser, server.url, java_script_enabled=False) as page:
        page.goto("/")
        choose_file(page, "plain.csv", example_csv(rows=1000))
        press(page, "Save and continue")
        page.goto("/jobs/new?kind=simulate&site=plain&repeat=yes&model.kind=markov")
        page.get_by_label("When").fill("0 25 * * *")
        page.get_by_label("Time zone").fill("Asia/Tokyo")
        press(page, "Save the schedule")
        expect(page.get_by_label("When")).to_have_attribute("aria-invalid", "true")
        page.get_by_label("When").fill("30 7 1 1 *")
        press(page, "Save the schedule")
        expect(page.get_by_role("listitem").first).to_contain_text("07:30 JST")
        press(page, "Pause")
        press(page, "Run now")
        with page.expect_download() as download:
            page.get_by_role("link", name="Trajectories as CSV").click()
        assert len(pd.read_csv(download.value.path())) == 1000
    assert server.api.read("/v1/schedules")["items"][0]["paused"]


@pytest.mark.slow
def test_every_page_fits_a_phone_labels_its_inputs_and_keeps_names_as_text(server, page):
    page.goto("/turbines")
    page.get_by_label("Name", exact=True).fill(MARKUP)
    choose_file(page, "curve.csv", b"speed (m/s),power (kW)\n3,0\n12,900\n25,900\n")
    press(page, "Add the turbine")
    expect(page.locator("h1")).to_have_text(MARKUP)
    paths = [page.url]
    page.goto("/")
    choose_file(page, f"{MARKUP}.csv", example_csv(rows=1000))
    page.get_by_label("Site", exact=True).fill(MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text(MARKUP)
    spec = {"kind": "energy", "site": MARKUP, "turbine": MARKUP, "horizon": 3}
    job = server.api.ended(server.api.submit(spec))
    new = {"cron": "@yearly", "job": spec, "name": MARKUP}
    schedule = server.api.answer("POST", "/v1/schedules", 201, json=new)
    stuck = pd.Series(4.0, pd.date_range("2020-01-01", periods=400, freq="h"), name="speed")
    server.api.upload("stuck", stuck.to_csv().encode())
    paths += ["/sites/stuck", page.url, f"/jobs/{job['id']}", f"/schedules/{schedule['id']}"]
    paths += ["/", "/sites", "/jobs", "/schedules", "/turbines", "/docs", "/sign-in"]
    for path in (*paths, *(f"/jobs/new?kind={kind}" for kind in SPECS)):
        assert page.goto(path).status == 200
        page.evaluate("document.querySelectorAll('details').forEach((fold) => fold.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], path
        assert page.evaluate(UNLABELLED) == [], path
        assert page.locator("main img").count() == 0, path
    for path in ("/nowhere", "/jobs/1", "/sites/none", "/jobs/new?kind=none"):
        assert page.goto(path).status == 404
        expect(page.locator("h1")).to_have_text("Not found")


@pytest.mark.slow
def test_with_keys_a_visitor_signs_in_and_other_pages_are_refused(server, page, mast):
    """Last in this file: from here on the server wants a key."""
    writer = server.command("keys", "create", "writer").stdout.strip()
    reader = server.command("keys", "create", "reader", "--read-only").stdout.strip()

    def sign_in(key):
        page.get_by_label("API key").fill(key)
        press(page, "Sign in")

    page.goto("/sites/mast")
    sign_in("wrong")
    expect(page.get_by_role("alert")).to_contain_text("unknown")
    sign_in(reader)
    expect(page.locator("h1")).to_have_text("mast")
    expect(page.get_by_role("button")).to_have_text(["Sign out"])
    assert page.request.post("/sites/mast/delete").status == 403
    press(page, "Sign out")

    page.goto("/sign-in?next=//127.0.0.1:1/")
    sign_in(writer)
    expect(page).to_have_url(f"{server.url}/")
    assert page.evaluate("document.cookie") == ""

    # Another port is another origin, but the browser sends it the same cookies.
    other = f"http://127.0.0.1:{server.port + 1}/"
    for action in ("sites/mast/delete", "sign-in"):
        form = f"<form method=post action={server.url}/{action}><button>Win</button></form>"
        page.route(
            other, lambda route, _, form=form: route.fulfill(body=form, content_type="text/html")
        )
        page.goto(other)
        press(page, "Win")
        expect(page.locator("h1")).to_have_text("Not allowed")
    assert page.goto("/sites/mast").status == 200

    server.command("keys", "revoke", "writer")
    page.reload()
    expect(page.locator("h1")).to_have_text("Sign in")
