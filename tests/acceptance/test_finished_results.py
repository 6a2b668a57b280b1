"""A finished job of every kind can be read on a phone, by keyboard, and in plain words."""

import pytest

from tests.browsing import PHONE, chromium, press, tab
from tests.crawling import raw_names
from tests.deployments import Api
from tests.kept_store import served
from windchain_migrations import REVISIONS
from windchain_shared.specs import SPECS

pytestmark = pytest.mark.slow

ROWS = "operations.0.teams.0.name=a&operations.0.failures.0.name=a&curtailments.0.name=a"
DOWNLOADS = "nav[aria-label=Downloads] a"
HEADINGS = {"wind_speed", "wind_direction", "x_m", "y_m", "direction_deg"}
"""These are the headings of a user's file, which a page must give letter for letter."""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """The API of the newest kept store, and its succeeded jobs by kind."""
    with (
        served(REVISIONS[-1], tmp_path_factory.mktemp("kept")) as (deployment, kept),
        Api(f"http://127.0.0.1:{deployment.port}", kept["key"]) as api,
    ):
        jobs = kept["answers"]["/v1/jobs"]["items"]
        yield api, {job["kind"]: job["id"] for job in jobs if job["status"] == "succeeded"}


@pytest.fixture(scope="module")
def page(store):
    api, _ = store
    with chromium() as browser, tab(browser, str(api.base_url)) as opened:
        opened.goto("/")
        opened.get_by_label("API key").fill(api.headers["Authorization"].split()[1])
        press(opened, "Sign in")
        opened.get_by_text("Your key is read-only").wait_for()
        yield opened


@pytest.mark.parametrize("kind", SPECS)
def test_a_result_fits_a_phone_and_its_downloads_are_reached_by_keyboard(store, page, kind):
    page.goto(f"/jobs/{store[1][kind]}")
    waiting = page.locator(DOWNLOADS).all_inner_texts()
    assert {"Report", "JSON", "CSV", "Workbook"} <= set(waiting)
    for _ in range(30):
        page.keyboard.press("Tab")
        if (focused := page.evaluate("document.activeElement.innerText")) in waiting:
            waiting.remove(focused)
        if focused == "CSV":
            with page.expect_download() as download:
                page.keyboard.press("Enter")
            assert len(download.value.path().read_text().splitlines()) > 1
        if not waiting:
            break
    assert waiting == []
    page.evaluate("document.querySelectorAll('details').forEach((fold) => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


@pytest.mark.parametrize("kind", SPECS)
def test_no_page_or_report_of_a_kind_shows_a_raw_name(store, kind):
    api, jobs = store
    job = f"/jobs/{jobs[kind]}"
    paths = job, f"/v1{job}/report", f"{job}/comparison/{jobs['farm']}", f"/jobs?kind={kind}"
    for path in (*paths, f"/jobs/new?rerun={jobs[kind]}", f"/jobs/new?kind={kind}&{ROWS}"):
        answer = api.get(path)
        assert answer.status_code == 200, path
        assert raw_names(answer.text) - HEADINGS == set(), path
