"""NetCDF as reanalyses, atlases and buoys are downloaded."""

import io

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.forms import wind, zipped
from windchain import InputError, read_dataset, read_series
from windchain._core.errors import LimitError
from windchain.io.options import ReadOptions
from windchain.io.reading import read_site
from windchain.records.limits import ReadLimits

SPEEDS = wind(48, "2020-01-01", "1h")
HERE = "latitude=54.1&longitude=-0.3"


def saved(dataset, engine="h5netcdf", **options):
    return bytes(dataset.to_netcdf(engine=engine, **options))


def grid(variables, time="time", lat="latitude", lon="longitude", speeds=SPEEDS):
    """Each variable is `slope * speed + level` at 54 N, 359.75 E, and 9 more elsewhere."""
    elsewhere = np.array([[9, 9], [9, 0]])
    data = {
        name: (
            (time, lat, lon),
            slope * speeds.to_numpy()[:, None, None] + level + elsewhere,
            attrs,
        )
        for name, (slope, level, attrs) in variables.items()
    }
    return xr.Dataset(data, {time: speeds.index, lat: [54.25, 54], lon: [359.5, 359.75]})


def era5(**names):
    said = {"units": "m s**-1", "standard_name": "unknown"}
    variables = {
        "u100": (0.6, 0, said | {"long_name": "100 metre U wind component"}),
        "v100": (0.8, 0, said | {"long_name": "100 metre V wind component"}),
        "u10n": (1, 0, said | {"long_name": "10 metre u-component of neutral wind"}),
        "t2m": (0, 283.15, {"units": "K", "long_name": "2 metre temperature"}),
        "d2m": (0, 280, {"units": "K", "long_name": "2 metre dewpoint temperature"}),
        "sp": (0, 99_000, {"units": "Pa", "standard_name": "surface_air_pressure"}),
        "msl": (0, 1e5, {"units": "Pa", "standard_name": "air_pressure_at_mean_sea_level"}),
    }
    return grid(variables, **names)


def old_era5():
    packed = {"dtype": "int16", "scale_factor": 0.001, "add_offset": 5, "_FillValue": -32767}
    final, early = (era5().where(lambda d, k=k: (d.time.dt.day == 1) == k) for k in (True, False))
    streams = xr.concat([final, early], pd.Index([1, 5], name="expver")).transpose("time", ...)
    return saved(streams, "scipy", encoding={"u100": packed, "v100": packed})


def new_era5():
    streams = ("valid_time", ["0001"] * 48)
    return saved(era5(time="valid_time").assign_coords(number=0, expver=streams))


def merra2():
    variables = {
        "U100M": (0.6, 0, {"units": "m s-1", "standard_name": "eastward_wind_at_100_meters"}),
        "V100M": (0.8, 0, {"units": "m s-1", "long_name": "100-meter_northward_wind"}),
        "U850": (1, 0, {"units": "m s-1", "long_name": "eastward_wind_at_850_hPa"}),
        "V850": (1, 0, {"units": "m s-1", "long_name": "northward_wind_at_850_hPa"}),
        "T2M": (0, 283.15, {"units": "K", "long_name": "2-meter_air_temperature"}),
        "PS": (0, 99_000, {"units": "Pa", "long_name": "surface_pressure"}),
    }
    days = SPEEDS[:24], SPEEDS[24:]
    files = [saved(grid(variables, lat="lat", lon="lon", speeds=day)) for day in days]
    return zipped({"1.nc4": files[0], "2.nc4": files[1], "README.pdf": b"%PDF"})


@pytest.mark.parametrize("made", [old_era5, new_era5, merra2])
def test_a_reanalysis_gives_its_wind_and_air_at_the_nearest_point(made):
    reading = read_site(made(), ReadOptions(where=HERE))
    assert reading.summary.where == "latitude=54&longitude=359.75"
    assert reading.record.stamp(0) == pd.Timestamp("2020-01-01", tz="UTC")
    np.testing.assert_allclose(reading.record.speeds_ms, SPEEDS, atol=0.001)
    found = [(c.quantity, c.height_m, round(c.mean, 1)) for c in reading.summary.channels[1:]]
    assert found == [("direction", 100, 216.9), ("temperature", 2, 10), ("pressure", None, 990)]


def atlas():
    dims, cells = ("time", "height", "south_north", "west_east"), np.array([[1, 2], [3, 4]])
    speeds = SPEEDS.to_numpy()[:, None, None, None] * np.array([0.5, 1])[:, None, None] * cells / 3
    places = {"XLAT": (dims[2:], [[56, 56.01], [56.1, 56.11]]), "XLON": (dims[2:], [[9, 9.1]] * 2)}
    return saved(
        xr.Dataset(
            {"WS": (dims, speeds, {"units": "m s-1"}), "WD": (dims, 0 * speeds + 250)},
            {"time": SPEEDS.index, "height": [50, 100]} | places,
        )
    )


def test_an_atlas_gives_every_height_or_the_nearest():
    where = "lat=56.09&lon=9.02"
    assert [c.height_m for c in read_dataset(atlas(), where=where).channels] == [50, 100, 50, 100]
    np.testing.assert_allclose(read_series(atlas(), "50m", where=where), SPEEDS / 2)
    reading = read_site(atlas(), ReadOptions(where=f"{where}&height=90"))
    assert reading.summary.where == "latitude=56.1&longitude=9&height=100"
    np.testing.assert_allclose(reading.record.speeds_ms, SPEEDS)


def test_a_buoy_of_one_point_needs_no_choice():
    variables = {
        "wind_dir": (0, 200, {"units": "degrees_true", "standard_name": "wind_from_direction"}),
        "wind_spd": (1, 0, {"units": "meters/second", "long_name": "Wind Speed"}),
        "gust": (1.5, 0, {"units": "meters/second", "long_name": "Wind Gust Speed"}),
        "average_wpd": (0, 6, {"units": "seconds", "long_name": "Average Wave Period"}),
        "mean_wave_dir": (0, 99, {"units": "degrees_true", "long_name": "Mean Wave Direction"}),
    }
    buoy = grid(variables).isel(latitude=[1], longitude=[1])
    buoy["wind_spd"][3] = np.nan
    dataset = read_dataset(saved(buoy, "scipy", encoding={"wind_spd": {"_FillValue": 99.0}}))
    assert [c.quantity for c in dataset.channels] == ["direction", "speed", "speed_max"]
    np.testing.assert_allclose(dataset["wind_spd"].values, SPEEDS.mask(np.arange(48) == 3))


def test_a_place_far_from_the_grid_is_warned_of():
    (warning,) = read_dataset(new_era5(), where="latitude=-0.25&longitude=54").warnings
    assert "km from the place" in warning


def with_link():
    content = io.BytesIO(new_era5())
    with h5py.File(content, "a") as file:
        file["more"] = h5py.ExternalLink("other.nc", "/u100")
    return content.getvalue()


def of_360_days():
    count = {"units": "hours since 2000-01-01", "calendar": "360_day"}
    return saved(era5().assign_coords(time=("time", np.arange(48), count)))


@pytest.mark.parametrize(
    ("made", "where", "cause"),
    [
        (new_era5, None, "4 points, at latitudes 54 to 54.25"),
        (new_era5, "latitude=north&longitude=0", "not a number"),
        (new_era5, f"{HERE}&turbine=1", "no coordinate turbine"),
        (lambda: saved(era5().expand_dims(level=[850, 925])), HERE, "level=850, level=925"),
        (lambda: saved(era5()[["t2m"]]), HERE, r"no wind among its variables \(t2m\)"),
        (lambda: saved(era5().mean("time")), HERE, "without an axis of time"),
        (lambda: new_era5()[:-900], HERE, "damaged or cut-off NetCDF"),
        (lambda: old_era5()[:-900], HERE, "damaged or cut-off NetCDF"),
        (of_360_days, HERE, "360_day calendar"),
        (with_link, HERE, "behind a link"),
    ],
)
def test_what_cannot_be_read_is_refused_by_cause(made, where, cause):
    with pytest.raises(InputError, match=cause):
        read_dataset(made(), where=where)


def test_the_limits_count_the_point_that_is_read_and_not_the_grid():
    coords = {"time": SPEEDS.index, "lat": np.arange(80.0), "lon": np.arange(100.0)}
    speeds = np.broadcast_to(SPEEDS.to_numpy()[:, None, None], (48, 80, 100))
    packing = {"ws": {"zlib": True, "chunksizes": (48, 20, 20)}}
    content = saved(xr.Dataset({"ws": (tuple(coords), speeds)}, coords), encoding=packing)
    options = ReadOptions(where="lat=3&lon=4")
    assert read_site(content, options, ReadLimits(unpacked_bytes=600_000)).summary.valid == 48
    with pytest.raises(LimitError, match="rows"):
        read_site(content, options, ReadLimits(rows=47))
