"""A flow model and further masts: over HTTP, on the command line, in job files and in pages."""

import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import windchain
from tests.browsing import chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import example_site_csv
from tests.oracles.flow_files import at, grid, line, scale_ms, turbine
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_TURBINE
from windchain_client import Client, RefusedError

A, B, MAST, NORTH = at(237, 861), at(740, 130), at(500, 500), at(800, 200)
ROWS = [turbine("A", 237, 861), turbine("B", 740, 130, mast="north")]
LAYOUT = pd.DataFrame(ROWS).to_csv(index=False)
FARM = {"site": "site", "turbine": EXAMPLE_TURBINE, "height_m": 80, "layout": ROWS}
WIND = example_site_csv(rows=6000, every=6)
LARGE = grid(101)
"""This grid is over the limit of a request's body."""


def north_csv():
    speeds = 1.1 * windchain.read_dataset(WIND).to_record().to_series()[:500]
    return speeds.rename("speed_80m").rename_axis("time").to_csv().encode()


def assert_speed_ups(found):
    def ratio(place, mast):
        return np.array([scale_ms(*place, s) / scale_ms(*mast, s) for s in range(12)])

    expected = np.c_[ratio(A, MAST), 1.1 * ratio(B, NORTH)]
    assert np.array(found["terrain"]["speed_ups"]) == pytest.approx(expected, abs=2e-3)
    assert [one["mast"] for one in found["turbines"]] == ["main", "north"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory, workers=1) as deployment:
        deployment.api.upload("site", WIND)
        deployment.api.upload("north", north_csv())
        yield deployment


@pytest.fixture
def files(tmp_path):
    texts = {"hill.wrg": LARGE, "north.wrg": line("M2", *NORTH), "layout.csv": LAYOUT}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "north.csv").write_bytes(north_csv())
    return tmp_path


@pytest.mark.slow
def test_a_job_takes_text_and_the_client_sends_only_the_nodes_around_the_farm(server):
    assert len(LARGE) > 2**21
    job = FARM | {"kind": "farm", "years": 2, "masts": ["north"]}
    job["flow_mast"] = {"main": "{},{}".format(*MAST), "north": line("M2", *NORTH)}
    assert_speed_ups(server.api.run(job | {"flow": grid()}))
    client = Client(server.url)
    sent = client.submit(job | {"flow": windchain.read_flow(io.StringIO(LARGE))})
    assert_speed_ups(sent.result().to_dict())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "field", "cause"),
    [
        ({"flow": str(EXAMPLE_LAYOUT)}, "flow", "It begins '/"),
        ({"flow": grid(), "flow_mast": str(EXAMPLE_LAYOUT)}, "flow_mast", "It begins '/"),
        ({"flow": grid(), "flow_mast": {"main": str(EXAMPLE_LAYOUT)}}, "flow_mast", "It begins '/"),
        ({"flow": {"points": [{"x_m": 1}]}}, "flow", "each need x_m"),
        ({"flow": grid(3), "flow_mast": at(100, 100)}, "flow", "outside"),
        ({"masts": None}, "masts", "follows the mast 'north'"),
        ({"masts": {"north": "absent"}}, "masts", "absent"),
        ({"masts": {"north": "site"}}, "masts", "other sites"),
    ],
    ids=lambda one: one if isinstance(one, str) else "",
)
def test_a_faulty_job_is_refused_at_once_and_text_is_no_path(server, given, field, cause):
    with pytest.raises(RefusedError, match=cause) as refusal:
        Client(server.url).submit(FARM | {"kind": "farm", "masts": ["north"]} | given)
    assert refusal.value.field == field


@pytest.mark.slow
def test_the_command_line_and_a_job_file_take_paths(server, files):
    words = ["farm", "--site", "site", "--turbine", EXAMPLE_TURBINE, "--layout", "layout.csv"]
    words += ["--height", "80", "--years", "2", "--flow", "hill.wrg", "--mast", "north.csv"]
    refused = run_command(*words, cwd=files, url=server.url)
    assert "Give --flow-mast" in refused.stderr
    words += ["--flow-mast", "{},{}".format(*MAST), "--flow-mast", "north=north.wrg", "--json"]
    assert_speed_ups(json.loads(run_command(*words, cwd=files, url=server.url).stdout))

    member = FARM | {"layout": "layout.csv", "flow": "hill.wrg", "diagnostics": False}
    member |= {"flow_mast": {"main": MAST, "north": "north.wrg"}}
    member |= {"masts": {"north": {"file": "north.csv", "column": "speed_80m"}}}
    (files / "job.json").write_text(json.dumps({"members": [member]}))
    done = run_command("submit", "job.json", "--wait", "--json", cwd=files, url=server.url)
    assert_speed_ups(json.loads(done.stdout)["members"][0]["farm"])

    shown = run_command("inspect", "hill.wrg", cwd=files).stdout
    assert "10,201 points, 100 m apart" in shown


@pytest.mark.slow
def test_the_form_keeps_a_large_grid_through_a_refusal_and_for_a_rerun(server, files):
    def result():
        press(page, "Start the job")
        page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
        return server.api.result(page.url[-32:])

    with chromium() as browser, tab(browser, server.url) as page:
        page.goto(f"/jobs/new?kind=farm&site=site&turbine={EXAMPLE_TURBINE}&years=2&height_m=80")
        page.set_input_files("[name=layout_file]", files / "layout.csv")
        page.get_by_text("Terrain and further masts").click()
        page.set_input_files("[name=flow_file]", files / "hill.wrg")
        page.set_input_files("[name=flow_mast_file]", files / "north.wrg")
        page.fill("[name=flow_mast]", "{}, {}".format(*MAST))
        page.select_option("[name=masts]", "north")
        page.fill("[name='losses.0.name']", "wakes")
        page.fill("[name='losses.0.share']", "5%")
        press(page, "Start the job")
        expect(page.get_by_role("alert")).to_contain_text("count them twice")
        press(page, "Remove loss 1")
        expect(page.get_by_role("button", name="Add a loss")).to_be_focused()
        assert_speed_ups(result())
        expect(page.get_by_text("How well each mast predicts the others")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

        page.goto(f"/jobs/new?rerun={page.url[-32:]}")
        page.fill("[name='losses.0.share']", "1%")
        assert_speed_ups(result())

        page.goto(f"/jobs/new?kind=study&member=site&turbine={EXAMPLE_TURBINE}&height_m:site=80")
        press(page, "More inputs of member 1")
        page.get_by_text("Terrain and further masts").click()
        page.set_input_files("[name='members.0.layout_file']", files / "layout.csv")
        page.set_input_files("[name='members.0.flow_file']", files / "hill.wrg")
        page.fill("[name='members.0.flow_mast']", "{},{}; north={},{}".format(*MAST, *NORTH))
        page.select_option("[name='members.0.masts']", "north")
        assert_speed_ups(result()["members"][0]["farm"])
