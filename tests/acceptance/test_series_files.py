"""Series of wind and power from jobs: over HTTP, the client, the command line and the pages."""

import io
import json
import re
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import windchain
from tests.browsing import chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import example_csv, example_site_csv
from tests.oracles.consumers import sam_outputs
from tests.oracles.wakes import rows_of
from windchain_client import Client

POINTS = {"speeds_ms": [3, 6, 9, 12, 25], "power_kw": [0, 300, 1200, 2000, 2000]}
CURVE = windchain.PowerCurve(*POINTS.values())
WIND = example_site_csv(rows=6000, every=6)
SITED = {"height_m": 50, "hub_height_m": 100, "sampling": "spot"}
JOB = {"kind": "simulate", "site": "site", "model": {"kind": "markov"}, "seed": 4}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory) as deployment:
        deployment.api.upload("site", WIND)
        deployment.api.upload("no-vane", example_csv(rows=3000))
        yield deployment


@pytest.fixture(scope="module")
def client(server):
    with closing(Client(server.url)) as client:
        yield client


def test_a_job_gives_the_librarys_series_in_every_format(server, client, tmp_path):
    asked = {"steps": "1y", "trajectories": 2, "directions": True, "losses": 0.05, **SITED}
    job = client.submit(JOB | asked | {"turbine": POINTS})
    model = windchain.fit(windchain.read_dataset(io.BytesIO(WIND)), "markov")
    own = windchain.simulate(model, seed=4, turbine=CURVE, **asked)
    assert job.to_dict()["correction"]["height_factor"] == pytest.approx(2 ** (1 / 7))
    assert job.result().mean_power_kw == own.statistics.mean_power_kw
    pd.testing.assert_frame_equal(job.trajectories(), own.to_frame(), check_index_type=False)
    xr.testing.assert_equal(job.to_xarray(), own.to_xarray())
    text = server.api.get(f"/v1/jobs/{job.id}/trajectories")
    assert text.text.startswith("timestamp,trajectory,speed_ms,direction_deg,power_kw\n")
    assert int(text.headers["Windchain-Expected-Bytes"]) == pytest.approx(len(text.content), 0.05)
    with pytest.warns(UserWarning, match="standard values"):
        job.save_trajectories(tmp_path / "x.srw", trajectory=1)
    net_kwh = own.to_xarray()["power"].sel(trajectory=1).sum().item()
    sam = sam_outputs(tmp_path / "x.srw", CURVE, 100)
    assert 0.95 * sam["annual_energy"] == pytest.approx(net_kwh, rel=0.01)


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"site": "no-vane", "directions": True}, "directions"),
        ({"losses": "6%"}, "losses"),
        ({"turbine": "no-such"}, "turbine"),
        ({"turbine": POINTS, "directions": True, "steps": 40_000, "keep": 1000}, "keep"),
    ],
)
def test_a_simulation_that_cannot_be_made_is_refused_before_it_is_queued(server, given, field):
    response = server.api.post("/v1/jobs", json=JOB | given)
    assert response.is_client_error
    assert response.json()["field"] == field


def test_a_series_too_short_for_sam_is_refused_whole(server, client):
    job = client.submit(JOB | {"steps": "30d", "trajectories": 1}).wait()
    response = server.api.get(f"/v1/jobs/{job.id}/trajectories?format=srw")
    assert (response.status_code, response.json()["field"]) == (422, "format")


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ([], ["trajectory_0"]),
        (["--directions"], ["speed_ms", "direction_deg"]),
        (["--turbine", "senvion-mm82", "--loss", "5%"], ["speed_ms", "power_kw"]),
    ],
)
def test_the_command_writes_the_columns_that_apply(server, client, tmp_path, options, columns):
    line = ["simulate", "--site", "site", "--years", 1, "--model", "markov", "--seed", 4]
    done = run_command(*line, *options, "--out", "x.csv", cwd=tmp_path, url=server.url)
    table = pd.read_csv(tmp_path / "x.csv")
    assert list(table) == ["timestamp", *columns]
    speeds = client.submit(JOB | {"steps": len(table), "trajectories": 1}).trajectories()
    np.testing.assert_allclose(table[columns[0]], speeds["trajectory_0"], rtol=1e-6)
    if "power_kw" in table:
        assert f"mean net power of {table['power_kw'].mean():,.1f} kW" in done.stdout


@pytest.mark.parametrize("vane", [True, False])
def test_the_command_gives_sam_the_records_directions_if_it_has_any(server, tmp_path, vane):
    (tmp_path / "mast.csv").write_bytes(WIND if vane else example_csv(rows=3000))
    line = ["simulate", "mast.csv", "--years", 1, "--model", "markov", "--height", 60, "--json"]
    done = run_command(*line, "--out", "x.srw", cwd=tmp_path, url=server.url)
    assert "standard values" in done.stderr
    assert ("direction of 270" in json.loads(done.stdout)["warnings"][-1]) != vane
    assert (tmp_path / "x.srw").read_text().splitlines()[4] == "60,60,60,60"
    assert (len(set(sam_outputs(tmp_path / "x.srw", CURVE, 60)["wind_direction"])) > 1) == vane


@pytest.mark.slow
def test_a_studys_series_have_each_members_net_power_and_the_total(server, client, tmp_path):
    member = {"site": "site", "turbine": POINTS, "diagnostics": False, **SITED}
    members = [member | {"name": "=a", "count": 3}, member | {"name": "b", "losses": 0.5}]
    spec = {"kind": "study", "members": members, "keep": 2, "seed": 1}
    (tmp_path / "s.json").write_text(json.dumps(spec))
    done = run_command(
        "study", "s.json", "--series", "x.nc", "--json", cwd=tmp_path, url=server.url
    )
    assert done.returncode == 0, done.stderr
    read = xr.load_dataset(tmp_path / "x.nc", engine="netcdf4")
    assert read["member"].values.tolist() == ["=a", "b"]
    assert read["height"].values.tolist() == [100, 100]
    each = np.interp(read["wind_speed"], *POINTS.values(), right=0) * [3, 0.5]
    np.testing.assert_allclose(read["member_power"], each, atol=0.01)
    np.testing.assert_allclose(read["power"], each.sum(axis=2), atol=0.01)

    plain = client.submit(spec)
    assert list(plain.trajectories()) == ["trajectory", "=a", "b"]
    xr.testing.assert_equal(plain.to_xarray()["wind_speed"], read["wind_speed"])
    with pytest.warns(UserWarning, match="standard values"):
        plain.save_trajectories(tmp_path / "b.srw", member="b", trajectory=1)
    sam = sam_outputs(tmp_path / "b.srw", CURVE, 100)
    assert 0.5 * sam["annual_energy"] == pytest.approx(each[:, 1, 1].sum(), rel=0.01)

    clash = spec | {"power": True, "members": [members[1], member | {"name": "b_power_kw"}]}
    assert server.api.post("/v1/jobs", json=clash).json()["field"] == "power"


@pytest.mark.slow
def test_a_farms_command_writes_its_series(server, tmp_path):
    pd.DataFrame(rows_of([(0, 0), (300, 250)])).to_csv(tmp_path / "layout.csv", index=False)
    line = ["farm", "--site", "site", "--turbine", "senvion-mm82", "--layout", "layout.csv"]
    line += ["--years", 2, "--steps", "20d", "--out", "out", "--series", "x.nc"]
    done = run_command(*line, cwd=tmp_path, url=server.url)
    assert done.returncode == 0, done.stderr
    read, table = xr.load_dataset(tmp_path / "x.nc"), pd.read_csv(tmp_path / "out/trajectories.csv")
    assert read["power"].shape == (480, 1)
    np.testing.assert_allclose(read["power"][:, 0], table["power_kw"], rtol=1e-6)


@pytest.mark.slow
def test_the_pages_make_a_series_of_power_and_say_how_to_get_it(server):
    with chromium() as browser, tab(browser, server.url) as page:
        page.goto("/jobs/new?kind=simulate&site=site&turbine=senvion-mm82&model.kind=markov")
        page.get_by_label("With directions").select_option("yes")
        page.get_by_label("Length of a trajectory").fill("1y")
        press(page, "Start the job")
        series = page.get_by_role("region", name="Synthetic series")
        series.wait_for(timeout=120_000)
        assert re.search(
            r"10 series of 8,760 steps of 1 h.* direction.* power", series.inner_text()
        )
        assert "Mean net power" in page.inner_text("main")
        for name, opening in (("NetCDF", b"\x89HDF"), ("SAM", b"windchain,site,")):
            with page.expect_download() as download:
                series.get_by_role("link", name=name).click()
            assert download.value.path().read_bytes().startswith(opening)


@pytest.mark.parametrize("kind", ["farm", "study"])
@pytest.mark.slow
def test_many_short_series_are_stored_together_and_equal_those_kept_alone(server, client, kind):
    server.api.upload("year", example_site_csv(rows=60_000, every=6))
    sited = {"site": "year", "turbine": "senvion-mm82", "height_m": 80}
    own = {
        "farm": sited | {"layout": [{"x_m": 0, "y_m": 0}, {"x_m": 400, "y_m": 0}], "years": 2},
        "study": {"members": [sited | {"diagnostics": False}], "power": True},
    }
    asked = own[kind] | {"kind": kind, "steps": "1d", "seed": 1}
    one, many = (client.submit(asked | {"keep": keep}) for keep in (1, 300))
    power = many.to_xarray().power
    np.testing.assert_array_equal(power[:, 0], one.trajectories()["power_kw"])
    np.testing.assert_array_equal(power[:, 299], many.trajectories()["power_kw"][-24:])
    chunks = "SELECT count(*) FROM trajectories JOIN jobs ON job = number WHERE id = ?"
    with closing(sqlite3.connect(server.settings["home"] / "windchain.db")) as store:
        assert store.execute(chunks, [many.id]).fetchone() == (1,)
