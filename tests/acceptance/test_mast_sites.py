"""A whole mast as a site: by HTTP, the client, the command line and the pages."""

import json
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browsing import PHONE, choose_file, chromium, press, tab
from tests.commands import run_command, serving
from tests.oracles.known_mast import KnownMast, as_csv, without
from windchain_client import Client

KNOWN = KnownMast(days=10)
MAST = KNOWN.dataset(heights=(40, 80), booms="N", shadow=0, noise=0)
NAMES = [channel.name for channel in MAST.channels]
ICING = b"Sensor,Start,Stop,Reason\nSpd40mN,2021-01-02 00:00,2021-01-03 00:00,Icing\n"
POINTS = [
    {"name": name, "measurement_type_id": "wind_speed", "height_m": height}
    for name, height in (("Spd40mN", 41.5), ("Spd80mN", 81.5))
]
MODEL = json.dumps({"measurement_location": [{"measurement_point": POINTS}]}).encode()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory, workers=0) as deployment:
        yield deployment


def channels(server, site):
    return {one["name"]: one for one in server.api.read(f"/v1/sites/{site}")["data"]["channels"]}


def test_a_mast_needs_no_column_and_its_height_follows_its_top(server):
    server.api.upload("growing", as_csv(MAST))
    found = channels(server, "growing")
    assert sorted(found) == sorted(NAMES)
    assert found["Spd40mN"]["mean"] == pytest.approx(KNOWN.truth(40).mean(), abs=1e-3)
    assert server.api.read("/v1/sites/growing")["height_m"] == 80

    taller = KNOWN.dataset(heights=(40, 80, 100), booms="N", shadow=0, noise=0)
    later = replace(without(taller, "T2m"), first=MAST.first.replace(day=11))
    made = server.api.upload("growing", as_csv(later))
    assert (made["version"], made["added"], made["record"]["height_m"]) == (2, 1440, 100)
    assert made["record"]["mean_ms"] == pytest.approx(KNOWN.truth(100).mean(), rel=0.005)
    counts = {name: one["valid"] for name, one in channels(server, "growing").items()}
    assert (counts["Spd80mN"], counts["Spd100mN"], counts["T2m"]) == (2880, 1440, 1440)
    job = server.api.submit({"kind": "assess", "site": "growing", "turbine": "senvion-mm82"})
    assert server.api.read(f"/v1/jobs/{job}")["provenance"]["data"][0]["height_m"] == 100


def test_a_height_that_a_user_set_stays_with_a_warning(server):
    server.api.answer("PUT", "/v1/sites/told", json={"height_m": 60})
    assert "at 80 m, but the site's" in server.api.upload("told", as_csv(MAST))["warnings"][-1]
    assert server.api.read("/v1/sites/told")["height_m"] == 60


def test_a_form_with_an_unknown_part_or_a_text_for_a_file_is_refused(server):
    path, file = "/v1/sites/refused/data", {"file": as_csv(MAST)}
    assert server.api.answer("POST", path, 422, files=file | {"list": ICING})["field"] == "file"
    assert (
        server.api.answer("POST", path, 422, files=file, data={"exclude": "x"})["field"]
        == "exclude"
    )


def test_the_client_sends_a_dataset_whose_names_say_nothing(server):
    plain = [replace(one, name=f"c{n}") for n, one in enumerate(without(MAST, "Spd40mNS").channels)]
    plain[2] = replace(plain[2], speed="c1")
    with Client(server.url) as client:
        made = client.upload("python", replace(MAST, channels=tuple(plain)))
    found = {one["name"]: one for one in made.channels}
    for one in plain:
        assert (found[one.name]["quantity"], found[one.name]["height_m"]) == (
            one.quantity,
            one.height_m,
        )
        if one.quantity != "direction":
            assert found[one.name]["mean"] == pytest.approx(np.mean(one.values))


def test_a_job_file_names_a_data_model_and_an_exclusion_list(server, tmp_path):
    job = "kind: fit\nfile: mast.csv\ndirection: 58m\ndata_model: model.json\nexclude: list.csv"
    files = {"mast.csv": as_csv(MAST), "model.json": MODEL, "list.csv": ICING}
    for name, content in (files | {"job.yaml": job.encode()}).items():
        (tmp_path / name).write_bytes(content)
    finished = run_command("submit", tmp_path / "job.yaml", url=server.url)
    assert finished.returncode == 0, finished.stderr
    site = server.api.read(f"/v1/jobs/{finished.stdout.strip()}")["spec"]["site"]
    low = channels(server, site)["Spd40mN"]
    assert (low["height_m"], low["excluded"]) == (41.5, 144)


@pytest.mark.slow
def test_the_page_takes_a_mast_whole_with_its_exclusion_list(server):
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto("/")
        choose_file(page, "hill.csv", as_csv(MAST))
        whole = page.get_by_role("button", name="The whole mast")
        expect(whole).to_have_attribute("aria-pressed", "true")
        page.get_by_text("With a data model, an exclusion list or waves").click()
        file = {"name": "list.csv", "mimeType": "text/csv", "buffer": ICING}
        page.get_by_label("Exclusion list").set_input_files(file)
        expect(page.locator("tr", has_text="Spd40mN").first).to_contain_text("1,296")
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        press(page, "Save and continue")
        page.wait_for_url("**/sites/hill")
        expect(page.get_by_text("7 channels", exact=True)).to_be_visible()
    assert channels(server, "hill")["Spd40mN"]["excluded"] == 144
