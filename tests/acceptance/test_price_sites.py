"""Files of prices become a site: by the client, by the command and in the browser."""

import json
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import windchain
from tests.browsing import choose_file, chromium, press, tab
from tests.commands import run_command, serving
from tests.price_files import ZONE, new_entsoe, old_entsoe, plain, prices, smard
from windchain import InputError
from windchain.example import EXAMPLE_PRICES
from windchain_cli.local_files import prices_of
from windchain_client import Client
from windchain_shared.db.store import Store
from windchain_shared.resources.prices import site_prices
from windchain_shared.resources.sites import pin_data
from windchain_shared.settings import Settings
from windchain_shared.specs.inputs import Inputs

HOURS, QUARTERS = prices("2025-09-29", 2), prices("2025-10-01", 1, "15min")
WIND = pd.Series(7 + np.sin(np.arange(48)), HOURS.index, name="wind_speed").rename_axis("time")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        yield deployment


@pytest.fixture
def client(server):
    with Client(server.url) as client:
        yield client


@pytest.fixture
def store(server):
    with closing(Store(Settings(home=server.settings["home"]))) as store:
        yield store


def stored(store, site):
    return site_prices(store, pin_data(store, site))


def test_quarters_are_added_to_hours_and_a_version_can_be_restored(client, store):
    first = client.upload("market", old_entsoe(HOURS))
    assert (first.added, first.unit, first.mean_ms) == (48, "EUR/MWh", None)
    later = client.upload("market", new_entsoe(QUARTERS))
    assert (later.version, later.added, later.replaced) == (2, 96, 0)
    assert [n.code for n in later.notices if n.severity != "note"] == []
    found = stored(store, "market")
    assert found.tolist() == [*np.repeat(HOURS.to_numpy(), 4), *QUARTERS]
    assert (found.index[0], str(found.index.tz)) == (HOURS.index[0], ZONE)
    summary = Inputs(store).prices("market", "prices")
    assert (summary.first, summary.last) == (HOURS.index[0], QUARTERS.index[-1])
    assert summary.prices.mean == pytest.approx(found.mean())
    assert not client.upload("market", old_entsoe(HOURS)).changed
    client.restore("market", 1)
    assert stored(store, "market").tolist() == HOURS.tolist()


def test_prices_that_contradict_the_site_are_refused(client, store):
    client.upload("held", old_entsoe(HOURS))
    for content, cause in (
        (old_entsoe(HOURS + 1), "disagree with the site's at 48 stamps"),
        (old_entsoe(QUARTERS, currency="PLN"), "in PLN, but the site's are in EUR"),
        (WIND.to_csv().encode(), "looks like a wind record"),
    ):
        with pytest.raises(InputError, match=cause):
            client.upload("held", content)
    assert client.upload("held", old_entsoe(HOURS + 1), replace=True).replaced == 48
    client.upload("held", new_entsoe(QUARTERS, "FR"))
    found = stored(store, "held")
    assert found.iloc[0] == pytest.approx(HOURS.iloc[0] + 1)
    assert any("several areas (DE-LU, FR)" in text for text in found.attrs["windchain_warnings"])


def test_a_site_remembers_the_column_and_the_unit(client, store):
    client.upload("belgium", smard(HOURS), column="Belgien")
    assert "column" in client.upload("belgium", smard(QUARTERS)).remembered
    assert stored(store, "belgium").iloc[-1] == pytest.approx(QUARTERS.iloc[-1] + 1)
    client.upload("small", plain(HOURS / 1000), unit="EUR/kWh")
    client.upload("small", plain(QUARTERS / 1000))
    assert stored(store, "small").iloc[-1] == pytest.approx(QUARTERS.iloc[-1])


def test_wind_and_prices_are_not_taken_for_each_other(client, store):
    client.upload("wind", WIND.to_csv().encode())
    client.upload("only", old_entsoe(HOURS))
    with pytest.raises(InputError, match="holds a wind record, and cannot take market prices"):
        client.upload("wind", old_entsoe(HOURS))
    with pytest.raises(InputError, match="market prices, not a wind record"):
        client.request("POST", "/v1/jobs", {"kind": "fit", "site": "only"})
    for site, cause in (("wind", "but no prices"), ("absent", "no site")):
        with pytest.raises(InputError, match=cause) as refusal:
            Inputs(store).prices(site, "prices")
        assert refusal.value.field == "prices"


def test_one_site_holds_wind_and_prices(client, store):
    table = pd.DataFrame({"wind_speed": WIND, "price_eur_mwh": HOURS}).rename_axis("time")
    client.upload("both", table[:24].to_csv().encode())
    client.upload("both", windchain.read_dataset(table[24:].to_csv().encode()))
    inputs = Inputs(store)
    assert inputs.prices("both").mean_ms == pytest.approx(WIND.mean())
    assert inputs.site("both").version == 2
    found = stored(store, "both")
    assert (found.tolist(), found.attrs["currency"]) == (HOURS.tolist(), "EUR")


def test_a_series_of_prices_arrives_whole(client, store):
    given = windchain.read_prices(EXAMPLE_PRICES, timezone=ZONE)[:100]
    client.upload("series", given)
    pd.testing.assert_series_equal(found := stored(store, "series"), given)
    assert found.attrs == given.attrs
    client.upload("unnamed", HOURS / 100, prices=True)
    np.testing.assert_allclose(stored(store, "unnamed"), HOURS / 100)


def test_a_jobs_local_file_is_uploaded_once(client, store, tmp_path):
    (tmp_path / "de.csv").write_bytes(old_entsoe(HOURS))
    (tmp_path / "all.csv").write_bytes(smard(HOURS))
    site = prices_of(client, "de.csv", tmp_path)
    assert prices_of(client, tmp_path / "de.csv") == site
    assert stored(store, site).tolist() == HOURS.tolist()
    assert [prices_of(client, given) for given in ("55.5", "market", 3)] == [55.5, "market", 3]
    with pytest.raises(InputError, match=r"--column.*windchain upload NAME .*all\.csv --prices"):
        prices_of(client, "all.csv", tmp_path)


def test_the_commands_describe_prices(server, tmp_path):
    (tmp_path / "de.csv").write_bytes(old_entsoe(HOURS))
    line = f"mean {HOURS.mean():.2f} EUR/MWh in DE-LU, from -500.00 to 3,000.00, 4.2% negative"
    for command in ("inspect de.csv", "upload de de.csv", "sites show de"):
        assert line in run_command(*command.split(), cwd=tmp_path, url=server.url).stdout
    shown = json.loads(run_command("inspect", "de.csv", "--json", cwd=tmp_path).stdout)
    assert (shown["format"], shown["prices"]["highest"]) == ("ENTSO-E", 3000)


@pytest.mark.slow
def test_the_page_asks_for_the_market_and_shows_its_prices(server):
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto("/")
        choose_file(page, "smard.csv", smard(HOURS))
        expect(page.get_by_text("Which column holds the prices?")).to_be_visible()
        press(page, "Belgien [€/MWh] Originalauflösungen")
        expect(page.locator(".facts")).to_contain_text(f"{HOURS.mean() + 1:.2f}")
        press(page, "Save and continue")
        expect(page.locator(".facts")).to_contain_text("Mean price")
        expect(page.locator("figure")).to_be_visible()
        expect(page.get_by_text("Assess this site")).to_have_count(0)
