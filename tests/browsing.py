"""Headless Chromium, on the pages of a server that the test has started."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.conftest import unavailable

PHONE = {"width": 360, "height": 700}
_PATIENCE_MS = 120_000


@contextmanager
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        unavailable("There is no chromium on PATH.")
    expect.set_options(timeout=_PATIENCE_MS / 4)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@contextmanager
def tab(browser, url, **options):
    """A phone's tab, which must meet no broken script, no dialog and no other host."""
    faults = []

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:")):
            faults.append(request.url)

    with browser.new_context(base_url=url, viewport=PHONE, **options) as context:
        page = context.new_page()
        page.set_default_timeout(_PATIENCE_MS)
        page.on("request", note_request)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
        yield page
    assert not faults, faults


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose_file(page, name, content):
    page.set_input_files("[type=file]", {"name": name, "mimeType": "text/csv", "buffer": content})
