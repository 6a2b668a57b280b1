"""A study's rows as NetCDF and for SAM."""

import io

import numpy as np
import pandas as pd
import xarray as xr

from windchain.io.series.blocks import blocks_of
from windchain.io.series.files import as_table, series_file
from windchain.io.series.header import Place, SeriesHeader
from windchain.io.series.netcdf import as_xarray
from windchain.io.series.sam import SamYear

PLACES = (Place(name="=Höhe/1", height_m=90, air_density_kg_m3=1.1), Place(name="speed_ms"))
HEADER = SeriesHeader(
    steps=8760, trajectories=2, step_seconds=3600, seed=1, places=PLACES, of_study=True
)
SPEEDS = np.random.default_rng(1).uniform(0, 20, (8760, 2, 2)).astype(np.float32)


def tables():
    stamps = pd.date_range("2030", periods=8760, freq="1h", tz="Europe/Paris", unit="s")
    for number in range(2):
        a, b = SPEEDS[:, number].T
        rows = pd.DataFrame(
            {"timestamp": stamps, "trajectory": number, "=Höhe/1": a, "speed_ms": b}
        )
        rows[["=Höhe/1_power_kw", "speed_ms_power_kw", "power_kw"]] = np.c_[a, 2 * b, a + 2 * b]
        yield from (as_table(rows[:5000]), as_table(rows[5000:]))


def test_a_studys_members_are_a_dimension_of_its_netcdf_file(tmp_path):
    file = series_file("nc", HEADER, tables(), SamYear())
    assert (tmp_path / "x.nc").write_bytes(b"".join(file.pieces)) == file.expected_bytes
    read = xr.load_dataset(tmp_path / "x.nc", engine="netcdf4")
    xr.testing.assert_identical(read, as_xarray(HEADER, blocks_of(HEADER, tables())))
    assert read["member"].values.tolist() == ["=Höhe/1", "speed_ms"]
    assert read.indexes["time"][0] == pd.Timestamp("2029-12-31 23:00")
    np.testing.assert_array_equal(read["height"], [90, np.nan])
    np.testing.assert_array_equal(read["wind_speed"], SPEEDS)
    np.testing.assert_array_equal(read["member_power"], SPEEDS * [1, 2])
    np.testing.assert_allclose(read["power"], SPEEDS @ [1, 2], rtol=1e-6)


def test_sam_gets_the_chosen_members_wind_on_its_local_clock():
    file = series_file("srw", HEADER, tables(), SamYear(trajectory=1, member="speed_ms"))
    rows = np.loadtxt(io.BytesIO(b"".join(file.pieces)), delimiter=",", skiprows=5)
    np.testing.assert_allclose(rows[:, 2], SPEEDS[:, 1, 1], atol=0.001)
    assert rows[0, [0, 1, 3]].tolist() == [15, 1, 270]
