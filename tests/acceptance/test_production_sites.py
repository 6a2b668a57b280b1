"""An operating farm's files become one site: in the browser, by the command and by the client."""

import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browsing import choose_file, chromium, press, tab
from tests.commands import run_command, serving
from windchain import InputError, read_production
from windchain.example import EXAMPLE_SCADA
from windchain_client import Client

TURBINES = ["R80711", "R80721", "R80736", "R80790"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def week():
    return pd.read_csv(EXAMPLE_SCADA, nrows=1008, index_col=0, parse_dates=True)


def produced_kwh(week):
    return week.filter(like="power").sum().to_numpy() / 6


@pytest.mark.slow
def test_the_page_offers_to_keep_a_scada_file_as_one_farm(server, week):
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto("/")
        choose_file(page, "borne.csv", week.to_csv().encode())
        expect(page.get_by_role("button", name="Save each as a site of its own")).to_be_visible()
        press(page, "Read it as one operating farm")
        expect(page.locator(".facts")).to_contain_text("by 4 turbines")
        press(page, "Save and continue")
        expect(page.locator("h1")).to_have_text("borne")
        expect(page.locator(".facts")).to_contain_text(f"{produced_kwh(week).sum() / 1000:.0f}")
        page.goto("/sites")
        expect(page.get_by_role("link", name="borne")).to_be_visible()


def test_the_client_sends_tables_and_a_wind_job_is_refused(server, week):
    with Client(server.url) as client:
        client.upload("frame", week.tz_localize("Europe/Paris"))
        meter = pd.Series(600.0, week.index[::3])
        made = client.upload("frame", meter, production=True)
        farm = made.document["record"]["production"]
        assert [turbine["name"] for turbine in farm["turbines"]] == TURBINES
        energies = [turbine["energy_kwh"] for turbine in farm["turbines"]]
        np.testing.assert_allclose(energies, produced_kwh(week))
        assert farm["meter_kwh"] == pytest.approx(600 * 168)
        invoices = read_production(b"month,energy_mwh\n2024-01,744\n2024-02,1392\n")
        billed = client.upload("billed", invoices).document["production"]
        assert (billed["monthly"], billed["meter_kwh"]) == (True, pytest.approx(2_136_000))
        with pytest.raises(InputError, match="not a wind record"):
            client.request("POST", "/v1/jobs", {"kind": "fit", "site": "frame"})


def test_inspect_describes_the_turbines(week, tmp_path):
    week.to_csv(tmp_path / "scada.csv")
    done = run_command("inspect", "scada.csv", "--json", cwd=tmp_path)
    turbines = json.loads(done.stdout)["production"]["turbines"]
    np.testing.assert_allclose([turbine["energy_kwh"] for turbine in turbines], produced_kwh(week))
