"""A site's remembered options, exclusions and versions: the commands, client and pages."""

import re
import socket
import threading

import pandas as pd
import pytest
from typer.testing import CliRunner

from tests.deployments import Api
from tests.integration.shared.test_remembered_reading import KNOT_MS, SPEEDS, day
from windchain_api.server import Server
from windchain_cli.sites import app
from windchain_client import Client
from windchain_shared.db.schema import migrate

LIST = b"Sensor,Start,Stop,Reason\nAll,2024-01-02 12:00,,<b>Ice\n"


@pytest.fixture
def api(empty_store, monkeypatch):
    migrate(empty_store)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = Server(empty_store, listener)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        monkeypatch.setenv("WINDCHAIN_URL", server.url)
        with Api(server.url) as api:
            api.upload("pier", day("2024-01-01"), unit="knots")
            assert api.upload("pier", day("2024-01-02"))["remembered"] == ["unit"]
            yield api
        server.stop()
        thread.join()


def sites(*arguments):
    ran = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert ran.exit_code == 0, ran.output
    return ran.output


def test_the_commands(api, tmp_path):
    (tmp_path / "list.csv").write_bytes(LIST)
    assert "with 36 values" in sites("exclude", "pier", tmp_path / "list.csv")
    assert "open: All from 2024-01-02 12:00" in sites("show", "pier")
    assert "knots" in sites("forget", "pier", "exclude")
    assert "version 4 runs from 2024-01-01 to 2024-01-01" in sites("restore", "pier", 1)
    assert sites("versions", "pier").count(f"{10 * KNOT_MS:.2f}") == 4
    assert "remembers no reading options" in sites("forget", "pier")


def test_a_series_neither_takes_nor_changes_the_remembered_unit(api):
    with Client() as client:
        made = client.upload("pier", pd.Series(SPEEDS, pd.date_range("2024-01-03", None, 24, "h")))
        assert (made.mean_ms, made.remembered) == (10, ())
        assert client.site("pier")["reading"]["unit"] == "knots"


def test_the_pages(api):
    preview = api.post("/", data={"site": "pier"}, files={"file": ("a.csv", day("2024-01-03"))})
    assert "with the unit knots" in preview.text
    page = api.post("/sites/pier/exclusions", files={"exclude": ("list.csv", LIST)}).text
    assert "Values newly left out: 12." in page
    assert "Open: All from 2024-01-02 12:00 (&lt;b&gt;Ice)" in page
    asked = api.post("/sites/pier/restore", data={"version": "2"}).text
    assert "ends the exclusion of 12 values" in asked
    assert "forgets 1 excluded period: All from 2024-01-02 12:00 (&lt;b&gt;Ice)" in asked
    answer = {"version": "2", "confirmed": re.findall('"confirmed" value="(.*?)"', asked)[0]}
    assert api.post("/sites/pier/restore", data=answer).status_code == 303
    assert api.post("/sites/pier/forget", data={"option": "unit"}).status_code == 303
    site = api.read("/v1/sites/pier")
    assert (site["data_version"], site["data"]["valid"], site["reading"]["unit"]) == (4, 48, None)
    assert api.post("/sites/pier/forget", data={"option": "size"}).status_code == 422


def test_waves_are_added_to_a_stored_site_and_outlast_more_wind(api, tmp_path):
    def waves():
        channels = api.read("/v1/sites/pier")["data"]["channels"]
        return [(one["valid"], one["mean"]) for one in channels if one["quantity"] == "wave_height"]

    buoy = b"time,Hs\n2024-01-01 00:00,1\n2024-01-01 03:00,2\n"
    (tmp_path / "buoy.csv").write_bytes(buoy)
    assert "version 3" in sites("waves", "pier", tmp_path / "buoy.csv")
    api.upload("pier", day("2024-01-03"))
    assert waves() == [(4, pytest.approx(1.5))]
    with Client() as client:
        assert not client.add_waves("pier", buoy)["changed"]
        client.upload("pier", day("2024-01-04"), waves=buoy.replace(b"01-01", b"01-04"))
    assert waves() == [(8, pytest.approx(1.5))]
    with Client() as client:
        revised = client.add_waves("pier", buoy.replace(b",2\n", b",4\n"))
    assert any("overwrites 3 values" in notice["message"] for notice in revised["notices"])
    assert waves() == [(8, pytest.approx(2))]
