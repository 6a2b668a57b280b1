"""The forms of jobs as an analyst uses them: on a phone, by keyboard, and behind a proxy."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browsing import PHONE, chromium, press, tab
from tests.commands import run_command
from tests.deployments import Deployment, example_scada_csv, example_site_csv
from windchain.example import EXAMPLE_TURBINE
from windchain_api.web.labels import kind_title
from windchain_shared.specs import SPECS

pytestmark = pytest.mark.slow

ROOT = "/tools/wind"
NEW = f"{ROOT}/jobs/new?site=site&turbine={EXAMPLE_TURBINE}"
EXAMPLES = Path(__file__).parents[2] / "examples"
LAYOUT = "name,x_m,y_m\nA,0,0\nB,400,0"
TURBINE = {"turbine": EXAMPLE_TURBINE}
TYPED = {
    "reliability": TURBINE,
    "energy": TURBINE,
    "forecast": TURBINE,
    "assess": TURBINE,
    "study": TURBINE,
    "farm": TURBINE | {"layout": LAYOUT},
    "revenue": TURBINE | {"prices": "60"},
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("server"), root_path=ROOT) as deployment:
        deployment.serve("--workers", 1)
        deployment.url = f"http://127.0.0.1:{deployment.port}"
        deployment.api.upload("site", example_site_csv(rows=53_000, every=6))
        deployment.api.answer("PUT", "/v1/sites/site", json={"height_m": 80})
        deployment.api.upload("scada", example_scada_csv(rows=144 * 40), production=True)
        yield deployment


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, server):
    """A tab that asks for nothing outside the root, which is all that a proxy passes on."""
    asked = []
    with tab(browser, server.url) as opened:
        opened.on("request", lambda request: asked.append(request.url))
        yield opened
    assert [url for url in asked if not url.startswith((server.url + ROOT, "data:"))] == []


def tab_to(page, name):
    """Press Tab until the element with this id or text has the focus."""
    for _ in range(80):
        page.keyboard.press("Tab")
        if name in page.evaluate("[document.activeElement.id, document.activeElement.innerText]"):
            return page.keyboard
    pytest.fail(f"Tab does not reach {name}.")


def spec_of(server, page):
    """The request of the job whose page opens. The job is cancelled, to save time."""
    page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
    server.api.post(f"/v1/jobs/{page.url[-32:]}/cancel")
    return server.api.read(f"/v1/jobs/{page.url[-32:]}")["spec"]


def fill_from(page, file):
    page.goto(f"{ROOT}/jobs/new")
    page.get_by_text("Job file", exact=True).click()
    page.set_input_files("[name=job_file]", file)
    press(page, "Fill the form from it")
    expect(page.locator("main")).to_contain_text(f"filled in from {file.name}")


@pytest.mark.parametrize("kind", SPECS)
def test_every_kind_starts_on_a_phone_by_keyboard_alone(server, page, kind):
    page.goto(f"{ROOT}/jobs/new")
    with page.expect_navigation():
        tab_to(page, kind_title(kind)).press("Enter")
    site = "scada" if kind == "production" else "site"
    typed = {"members.0.site" if kind == "study" else "site": site} | TYPED.get(kind, {})
    for name, text in typed.items():
        tab_to(page, name).type(text)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    tab_to(page, "Start the job").press("Enter")
    spec = spec_of(server, page)
    plant = spec["members"][0] if kind == "study" else spec
    assert (spec["kind"], plant["site"]) == (kind, site)
    assert plant.get("turbine") == typed.get("turbine")


@pytest.mark.parametrize(
    ("name", "share", "field"),
    [
        ("icing=1% grid=2%", "", "name"),
        ("icing=1% grid", "2%", "name"),
        ("icing=0.01 grid", "0.02", "name"),
        ("", "icing=1% grid=2%", "share"),
        ("icing", "1% grid=2%", "share"),
    ],
)
def test_two_losses_in_one_row_are_refused(page, name, share, field):
    page.goto(NEW)
    page.fill("[name='losses.0.name']", name)
    page.fill("[name='losses.0.share']", share)
    press(page, "Start the job")
    expect(page.locator(f"[name='losses.0.{field}']")).to_have_attribute("aria-invalid", "true")


def test_two_losses_in_a_sites_short_form_are_two(server, page):
    page.goto(f"{ROOT}/sites/site")
    page.get_by_label("Turbine", exact=True).select_option(EXAMPLE_TURBINE)
    page.get_by_label("Losses").fill("icing=1% grid=2%")
    page.keyboard.press("Enter")
    assert spec_of(server, page)["losses"] == {"icing": 0.01, "grid": 0.02}


def test_a_comma_is_read_in_a_share_and_in_a_count(server, page):
    page.goto(f"{NEW}&kind=simulate")
    page.fill("[name='losses.0.share']", "2,5%")
    page.get_by_text("More options", exact=True).click()
    page.fill("[name=trajectories]", "1,000")
    page.keyboard.press("Enter")
    spec = spec_of(server, page)
    assert (spec["losses"], spec["trajectories"]) == (0.025, 1000)


@pytest.mark.parametrize(("kind", "model"), [("reliability", "multiscale"), ("transitions", "")])
def test_a_start_state_keeps_the_chosen_model(server, page, kind, model):
    page.goto(f"{NEW}&kind={kind}")
    page.select_option("[name='model.kind']", model)
    page.get_by_text("A stated start", exact=True).click()
    page.fill("[name='start.state']", "6")
    page.keyboard.press("Enter")
    spec = spec_of(server, page)
    assert (spec["start"]["state"], spec["model"]["kind"]) == (6, model or "second_order_duration")


def test_a_members_layout_without_a_site_is_refused(page):
    page.goto(f"{NEW}&kind=study")
    press(page, "Add a member")
    file = {"name": "row.csv", "mimeType": "", "buffer": LAYOUT.encode()}
    page.set_input_files("[name='members.1.layout_file']", file)
    press(page, "Start the job")
    expect(page.locator("[name='members.1.site']")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_role("checkbox", name="2 turbines")).to_be_checked()


def test_a_memory_sweep_offers_no_choice_of_model(page):
    page.goto(f"{NEW}&kind=sweep")
    expect(page.locator("h2")).to_have_text("Memory sweep")
    expect(page.locator("option", has_text=re.compile("markov|multiscale", re.I))).to_have_count(0)


def test_a_whole_project_is_saved_submitted_run_again_and_scheduled(server, page, tmp_path):
    turbines = [EXAMPLE_TURBINE, "generic-3000kw-120m", "generic-4000kw-140m"]
    page.goto(NEW)
    for number, turbine in enumerate(turbines[1:], 2):
        press(page, "Compare with another: turbine")
        generic = page.locator(f"[data-select=turbine-{number}]")
        generic.get_by_text("Use a generic one").click()
        for label, text in zip(("rating", "rotor"), re.findall(r"\d+", turbine), strict=True):
            generic.get_by_label(label).fill(text)
    page.evaluate("document.querySelectorAll('details').forEach((fold) => fold.open = true)")
    for noun, first in (("loss", "losses.1"), ("rule", "curtailments.0"), ("plan", "operations.0")):
        press(page, f"Add a {noun}")
        expect(page.locator(f"[name^='{first}.']").first).to_be_focused()
    page.get_by_label("Preset").select_option("land")
    for name, text in {
        "losses.0.name": "icing",
        "losses.0.share": "1%",
        "losses.1.name": "grid",
        "losses.1.share": "2%",
        "uncertainties.0.name": "curve",
        "uncertainties.0.share": "3%",
        "curtailments.0.name": "bats",
        "curtailments.0.months": "6, 7",
        "report.title": "Hill",
    }.items():
        page.fill(f"[name='{name}']", text)
    with page.expect_download() as download:
        press(page, "Save as a job file")
    download.value.save_as(file := tmp_path / "hill.json")
    saved = json.loads(file.read_text())
    assert saved == {
        "kind": "assess",
        "site": "site",
        "turbine": turbines,
        "losses": {"icing": 0.01, "grid": 0.02},
        "uncertainties": {"curve": 0.03},
        "curtailments": [{"name": "bats", "months": [6, 7]}],
        "operations": "land",
        "report": {"title": "Hill"},
    }

    ended = run_command("submit", file, url=server.url + ROOT)
    assert ended.returncode == 0, ended.stderr
    server.api.post(f"/v1/jobs/{(id := ended.stdout.strip())}/cancel")
    first = server.api.ended(id)["spec"]
    page.goto(f"{ROOT}/jobs/{id}")
    page.get_by_role("link", name="Run again").click()
    press(page, "Start the job")
    assert spec_of(server, page) == first
    assert first["turbine"] == turbines

    page.goto(f"{ROOT}/jobs/new?repeat=yes&cron=@yearly")
    page.get_by_text("Job file", exact=True).click()
    page.set_input_files("[name=job_file]", file)
    press(page, "Fill the form from it")
    expect(page.locator("main")).to_contain_text("filled in from hill.json")
    page.get_by_role("button", name="Save the schedule").dblclick()
    page.get_by_role("link", name="Edit the job").click()
    page.fill("[name='losses.1.share']", "4%")
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile("/schedules/[0-9a-f]{32}$"))
    (schedule,) = server.api.read("/v1/schedules")["items"]
    assert schedule["job"] == saved | {"losses": {"icing": 0.01, "grid": 0.04}}


@pytest.mark.parametrize("file", sorted(EXAMPLES.rglob("*.yaml")), ids=lambda file: file.name)
def test_an_example_fills_the_form_and_names_the_files_to_give(page, file):
    fill_from(page, file)
    warning = page.get_by_role("complementary", name="What is missing")
    for path in re.findall(r"[\w./-]+\.csv(?:\.gz)?", re.sub("#.*", "", file.read_text())):
        expect(warning).to_contain_text(path)
    expect(warning).not_to_contain_text("no input of this job")
    expect(page.get_by_role("checkbox", name=re.compile(r"Keep.*\.csv"))).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_a_finished_assessment_is_offered_as_a_budget(server, page):
    asked = {"kind": "assess", "site": "site", "diagnostics": False} | TURBINE
    p50 = server.api.result(id := server.api.submit(asked))["annual_energy_kwh"]["p50"]
    page.goto(f"{ROOT}/jobs/new?kind=production")
    offered = page.locator("#budget-list option").first
    expect(offered).to_have_attribute("value", id)
    expect(offered).to_contain_text(f"site: Site assessment, P50 {p50 / 1000:,.0f} MWh")
    page.fill("[name=budget]", id)
    page.keyboard.press("Enter")
    assert spec_of(server, page)["budget"]


def test_a_job_that_no_site_fits_says_what_to_add(server, page):
    page.goto(f"{ROOT}/jobs/new?kind=production")
    advice = page.get_by_role("link", name="add a farm's SCADA or meter data")
    expect(advice).to_have_count(0)
    for job in server.api.read("/v1/jobs", site="scada")["items"]:
        server.api.ended(job["id"])
    server.api.answer("DELETE", "/v1/sites/scada", 204)
    page.reload()
    expect(advice).to_be_visible()


def test_a_read_only_key_cannot_start_a_job(server, page):
    """Last in this file: from here on the server wants a key."""
    key = server.command("keys", "create", "reader", "--read-only").stdout.strip()
    page.goto(NEW)
    page.get_by_label("API key").fill(key)
    press(page, "Sign in")
    expect(page.locator("h1")).to_have_text("New job")
    expect(page.locator("#job-form button:enabled")).to_have_count(0)
    page.get_by_role("link", name="Reliability").click()
    expect(page.locator("h2")).to_have_text("Reliability")
