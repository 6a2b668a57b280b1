"""What a release stored can be browsed whole: under a root path, with a read-only key."""

import pytest

from tests.browsing import chromium, press, tab
from tests.crawling import crawl
from tests.kept_store import served

# The API's reference names inputs on purpose, and `test_kept_stores.py` fetches the reports.
SKIP = r"/docs$|/(report|workbook)\b"


@pytest.mark.slow
@pytest.mark.parametrize("revision", ["0001", "0002"])
def test_every_link_leads_to_a_page_that_fits_a_phone_and_speaks_plainly(revision, tmp_path):
    with (
        served(revision, tmp_path, "--root-path", "/wind") as (deployment, kept),
        chromium() as browser,
    ):
        start = f"http://127.0.0.1:{deployment.port}/wind/"
        with tab(browser, start) as page:
            page.goto(start)
            page.get_by_label("API key").fill(kept["key"])
            press(page, "Sign in")
            page.get_by_text("Your key is read-only").wait_for()
            reached, faults = crawl(page, start, SKIP)
    assert faults == []
    assert {f"/wind/jobs/{job['id']}" for job in kept["answers"]["/v1/jobs"]["items"]} <= reached
