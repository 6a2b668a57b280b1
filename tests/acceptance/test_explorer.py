"""The explorer in a browser, and its views and exclusions by the client and the command line."""

import gzip
import io
import json
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browsing import chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import example_csv
from windchain import read_dataset
from windchain.example import EXAMPLE_FILE
from windchain_client import Client, RefusedError

FAULT = slice("2016-10-10 00:00", "2016-10-19 23:50")
BOOMS = "Ratios of booms over time"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory, workers=0) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def farm(server):
    """Twenty days of SCADA, in which one turbine is stopped for six windy hours."""
    values = pd.read_csv(EXAMPLE_FILE.with_name("la-haute-borne-scada.csv.gz"), nrows=2880)
    values.loc[144:179, "R80711_power_kw"] = 0
    server.api.upload("farm", values.to_csv(index=False).encode(), production=True)
    return values


def drawn(page):
    expect(page.locator("#panels")).to_have_attribute("aria-busy", "false")
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def plot(page, title):
    return page.get_by_role("img", name=title)


def line(page, title, name):
    script = "(plot, name) => plot.data.find((trace) => trace.name === name)"
    trace = plot(page, title).evaluate(script, name)
    return pd.Series(trace["y"], pd.to_datetime(trace["x"], unit="ms"), dtype=float)


def drag(page, title, start, stop):
    plot(page, title).scroll_into_view_if_needed()
    box = plot(page, title).locator(".nsewdrag").first.bounding_box()
    begin, end = plot(page, title).evaluate("(plot) => plot.layout.xaxis.range")
    for moment, button in ((start, page.mouse.down), (stop, page.mouse.up)):
        share = (pd.Timestamp(moment).timestamp() * 1000 - begin) / (end - begin)
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=3)
        button()


def fill_in(page, first, *others):
    """Type into the focused field and the next ones, and send the form."""
    page.keyboard.type(first)
    for text in others:
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    page.keyboard.press("Enter")


def is_near(text, moment, within):
    return abs(pd.Timestamp(text) - pd.Timestamp(moment)) < pd.Timedelta(within)


@pytest.mark.slow
def test_a_cup_that_reads_low_is_seen_left_out_and_taken_back(server, browser, reference_data):
    path = reference_data / "long_term" / "brightwind_mast.csv.gz"
    values = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, [0, 1, 18]]
    sound = np.nanmean(read_dataset(values.to_csv().encode()).to_record().speeds_ms)
    values.loc[FAULT, "Spd80mN"] *= 0.7
    cup, file = values["Spd80mN"], values.to_csv().encode()
    server.api.upload("mast", file)
    with tab(browser, server.url, timezone_id="Pacific/Auckland") as page:
        page.set_viewport_size({"width": 1100, "height": 800})
        page.goto("/sites/mast")
        page.get_by_role("link", name="Explore the data").click()
        drawn(page)
        ratio = line(page, BOOMS, "Spd80mN/Spd80mS")
        assert ratio["2016-10-10":"2016-10-18"].to_numpy() == pytest.approx(0.7, abs=0.05)
        assert ratio.drop(ratio["2016-10-09":"2016-10-19"].index).min() > 0.85
        low, high = plot(page, BOOMS).evaluate("(plot) => plot.layout.yaxis.range")
        assert low < 0.7 < high < low + 1  # So the dip takes over 30% of the plot's height.
        legend = page.locator(".legend").first
        expect(legend).to_contain_text(f"Spd80mN mean {cup.mean():.3f}")
        expect(legend).to_contain_text("dead sensor")
        before = page.inner_text("#mean")

        drag(page, BOOMS, "2016-10-01", "2016-11-01")
        page.wait_for_url("**start=**")
        drawn(page)
        assert is_near(parse_qs(urlsplit(page.url).query)["start"][0], "2016-10-01", "2D")
        ranges = page.locator(".plot").evaluate_all("(all) => all.map((p) => p.layout.xaxis.range)")
        assert ranges[1:3] == [ranges[0]] * 2
        press(page, "Drag to select")
        drag(page, BOOMS, "2016-10-10", "2016-10-20")
        expect(page.get_by_label("Reason")).to_be_focused()
        start, stop = page.input_value("#from"), page.input_value("#to")
        assert is_near(start, "2016-10-10", "2h")
        assert is_near(stop, "2016-10-20", "2h")
        page.keyboard.type("Cup reads low")
        page.locator("#leave-out").get_by_label("Spd80mN", exact=True).check()
        press(page, "Leave out the period")

        gone = (cup.index >= start) & (cup.index < stop)
        expect(page.locator(".done")).to_contain_text(f"left out: {gone.sum():,}.")
        expect(page.locator(".done")).to_contain_text(f"mean was {before} m/s")
        expect(page.locator(".done")).to_contain_text(f"is now {cup[~gone].mean():.3f} m/s")
        drawn(page)
        assert line(page, BOOMS, "Spd80mN/Spd80mS")["2016-10-11":"2016-10-18"].isna().all()
        expect(legend).to_contain_text(f"listed: Cup reads low {gone.sum():,} in Spd80mN")
        press(page, "Whole record")
        expect(legend).to_contain_text(f"Spd80mN mean {cup[~gone].mean():.3f}")
        page.go_back()
        expect(page.locator("#shown")).to_contain_text("2016-1")

        with page.expect_download() as download:
            page.get_by_role("link", name="Download the exclusion file").click()
        assert download.value.suggested_filename == "mast-exclusions.csv"
        with Client(server.url) as client:
            client.upload("again", file, exclude=download.value.path())
            again = client.site("again")["data"]
            revised = client.site("mast")["data"]
        assert (again["mean_ms"], again["channels"]) == (revised["mean_ms"], revised["channels"])
        assert page.inner_text("#mean") == f"{again['mean_ms']:.3f}"
        # Two booms cannot show which is wrong, so the record shared the cup's error until now.
        assert float(before) < sound - 0.005
        assert again["mean_ms"] == pytest.approx(sound, abs=0.002)

        page.get_by_role("button", name="Undo").click()
        expect(page.locator(".done")).to_contain_text(f"used again: {gone.sum():,}.")
        assert page.inner_text("#mean") == before
    versions = server.api.read("/v1/sites/mast/versions")["items"]
    assert versions[0]["digest"] == versions[2]["digest"]


@pytest.mark.slow
def test_a_doubled_hour_is_explored_and_left_out_by_keyboard_on_a_phone(server, browser):
    stamps = pd.date_range("2021-10-29", periods=96, freq="h", tz="Europe/Paris", name="time")
    speeds = pd.Series(7 + np.sin(np.arange(96)), stamps, name="wind speed <b>m/s</b>").round(2)
    server.api.upload("pier", speeds.to_csv().encode(), timezone="Europe/Paris")
    with tab(browser, server.url, timezone_id="America/Denver") as page:
        page.goto("/sites/pier/explore")
        page.get_by_label("Show from").focus()
        fill_in(page, "2021-10-31 01:00", "2021-10-31 04:00")
        expect(page.locator("#shown")).to_contain_text("04:00+01:00. Every value is shown.")
        drawn(page)
        ticks = [text[:5] for text in page.locator(".xtick").all_text_contents()]
        assert ticks == ["01:00", "02:00", "02:00", "03:00", "04:00"]
        shown = plot(page, "Speed (m/s)").evaluate("(plot) => plot.data[0].y")
        assert shown == speeds.iloc[49:53].tolist()
        expect(page.locator(".legend")).to_contain_text("<b>m/s</b>")

        page.get_by_label("From", exact=True).focus()
        fill_in(page, "2021-10-31 02:00", "2021-10-31 03:00", "=1+1 <i>", " ")
        expect(page.get_by_role("alert")).to_contain_text("occurs twice in Europe/Paris")
        expect(page.locator("#from")).to_have_attribute("aria-invalid", "true")
        page.fill("#from", "2021-10-31 02:00+01:00")
        page.keyboard.press("Enter")
        expect(page.locator(".done")).to_contain_text("newly left out: 1.")
        expect(page.locator("#shown")).to_contain_text("2021-10-31 01:00+02:00 to")
        drawn(page)
        assert page.inner_text("#mean") == f"{speeds.drop(stamps[51]).mean():.3f}"
        expect(page.locator(".legend")).to_contain_text("listed: =1+1 <i> 1 in")
        page.get_by_role("button", name="Later").press("Enter")
        expect(page.locator("#start")).to_have_value("2021-10-31 02:00+01:00")
        page.go_back()
        expect(page.locator("#start")).to_have_value("2021-10-31 01:00")
        page.get_by_role("button", name="Undo").press("Enter")
        expect(page.locator("#mean")).to_have_text(f"{speeds.mean():.3f}")


@pytest.mark.slow
def test_a_farm_and_prices_are_plotted_and_say_that_nothing_can_be_left_out(server, browser, farm):
    prices = gzip.decompress(EXAMPLE_FILE.with_name("made-up-prices.csv.gz").read_bytes())
    server.api.upload("market", prices, prices=True)
    with tab(browser, server.url) as page:
        page.goto("/sites/farm/explore")
        page.get_by_text("Choose what to plot").click()
        page.get_by_label("Add the ratio of").select_option("R80711_speed_ms")
        page.get_by_label("divided by").select_option("R80721_speed_ms")
        page.get_by_label("Turbine for power").select_option("R80721")
        press(page, "Plot these")
        expect(plot(page, "against speed of R80721")).to_be_visible()
        drawn(page)
        assert line(page, "Ratios of speeds", "R80711_speed_ms/R80721_speed_ms").notna().any()
        expect(page.get_by_text("cannot be left out of a farm's production")).to_be_visible()
        page.goto("/sites/market/explore?start=soon")
        expect(page.get_by_role("alert")).to_contain_text("'soon' cannot be read as a time")
        drawn(page)
        mean = pd.read_csv(io.BytesIO(prices), comment="#").iloc[:, -1].mean()
        expect(page.locator(".legend")).to_contain_text(f"mean {mean:.3f}".rstrip("0"))
        expect(page.get_by_text("cannot be left out of market prices")).to_be_visible()


def test_a_turbines_stop_is_marked_and_set_apart_in_its_scatter(server, farm):
    first, end = (farm.iloc[row, 0] for row in (144, 180))
    with Client(server.url) as client:
        states = client.site_power("farm", "R80711", start=first, stop=end)["states"]
        assert {one["state"]: one["steps"] for one in states} == {"other": 0, "down": 36}
        assert states[1]["speed_ms"] == farm.loc[144:179, "R80711_speed_ms"].tolist()
        (mark,) = client.site_marks("farm", start=first, stop=end)["marks"]
        assert (mark["channel"], mark["cause"], mark["steps"]) == ("R80711_power_kw", "down", 36)
        (power,) = client.site_series("farm", "R80721_power_kw", buckets=1)["channels"]
        assert power["kept"]["high"] == [farm["R80721_power_kw"].max()]
        with pytest.raises(RefusedError, match="holds production"):
            client.exclude_period("farm", first, end, "stop")
        with pytest.raises(RefusedError, match="Choose from R80711"):
            client.site_power("farm", "T9")
        with pytest.raises(RefusedError, match="no direction 'north'"):
            client.site_ratios("farm", "R80711_speed_ms/R80721_speed_ms", "north")


def test_the_chart_library_is_compressed_kept_and_loaded_only_by_the_explorer(server, farm):
    answer = server.api.get("/static/plotly.min.js")
    assert "plotly.js" in answer.text[:50]
    assert answer.num_bytes_downloaded < len(answer.content) / 3
    assert "immutable" in answer.headers["cache-control"]
    plain = server.api.get("/static/plotly.min.js", headers={"Accept-Encoding": "identity"})
    assert plain.num_bytes_downloaded == len(answer.content)
    site, explorer = (server.api.get(f"/sites/farm{part}") for part in ("", "/explore"))
    assert ("plotly" in site.text, "plotly" in explorer.text) == (False, True)
    assert explorer.headers["content-security-policy"] == site.headers["content-security-policy"]


@pytest.mark.slow
def test_the_commands_leave_out_download_and_undo(server, tmp_path):
    def sites(*arguments):
        done = run_command("sites", *arguments, cwd=tmp_path, url=server.url)
        assert done.returncode == 0, done.stderr
        return done.stdout

    server.api.upload("lone", example_csv(rows=500))
    period = ("--start", "2014-01-01 01:00", "--stop", "2014-01-01 02:00")
    assert "left out: 6." in sites("exclude-period", "lone", *period, "--reason", "ice")
    (listed,) = json.loads(sites("exclusions", "lone", "--json", "--out", "list.csv"))
    assert pd.read_csv(tmp_path / "list.csv")[["Sensor", "Reason"]].values.tolist() == [
        ["All", "ice"]
    ]
    sites("download", "lone", "lone.csv", "--stop", "2014-01-01 03:00")
    missing = pd.read_csv(tmp_path / "lone.csv").iloc[:, 1].isna()
    assert missing.tolist() == [False] * 6 + [True] * 6 + [False] * 6
    assert "used again: 6." in sites("undo-exclusion", "lone", listed["id"])
    assert "no exclusions" in sites("exclusions", "lone")
