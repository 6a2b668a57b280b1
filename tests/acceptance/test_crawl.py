"""What a release stored can be browsed whole: under a root path, with a read-only key."""

import json
import lzma

import pytest

from tests.browsing import chromium, press, tab
from tests.crawling import crawl
from tests.deployments import Deployment
from tests.kept_store import FOLDER
from windchain_shared.db.store import SQLITE_FILE

# The API's reference names inputs on purpose, and `test_kept_stores.py` fetches the reports.
SKIP = r"/docs$|/(report|workbook)\b"


@pytest.mark.slow
@pytest.mark.parametrize("revision", ["0001", "0002"])
def test_every_link_leads_to_a_page_that_fits_a_phone_and_speaks_plainly(revision, tmp_path):
    database, answers = (
        lzma.decompress((FOLDER / f"{revision}.{part}.xz").read_bytes()) for part in ("db", "json")
    )
    kept = json.loads(answers)
    (tmp_path / SQLITE_FILE).write_bytes(database)
    with Deployment(tmp_path, home=tmp_path) as deployment, chromium() as browser:
        deployment.serve("--workers", 0, "--root-path", "/wind")
        start = f"http://127.0.0.1:{deployment.port}/wind/"
        with tab(browser, start) as page:
            page.goto(start)
            page.get_by_label("API key").fill(kept["key"])
            press(page, "Sign in")
            page.get_by_text("Your key is read-only").wait_for()
            reached, faults = crawl(page, start, SKIP)
    assert faults == []
    assert {f"/wind/jobs/{job['id']}" for job in kept["answers"]["/v1/jobs"]["items"]} <= reached
