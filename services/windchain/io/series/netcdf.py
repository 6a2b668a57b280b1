"""Write a series under the CF conventions, as a NetCDF-4 file or an xarray Dataset."""

from collections.abc import Iterator
from itertools import chain
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windchain.io.series.blocks import Block
from windchain.io.series.hdf5_file import Hdf5File, hdf5_file
from windchain.io.series.header import SeriesHeader

if TYPE_CHECKING:
    import xarray as xr

_DIMENSIONS = ("time", "trajectory", "member")
_ATTRIBUTES = {
    "wind_speed": {"standard_name": "wind_speed", "units": "m s-1"},
    "wind_from_direction": {"standard_name": "wind_from_direction", "units": "degree"},
    "air_temperature": {"standard_name": "air_temperature", "units": "degC"},
    "relative_humidity": {"standard_name": "relative_humidity", "units": "percent"},
    "wave_height": {"standard_name": "sea_surface_wave_significant_height", "units": "m"},
    "power": {"long_name": "net power", "units": "kW"},
    "price": {"long_name": "market price per MWh, in the currency of the given prices"},
    "export": {"long_name": "power at the meter, after any limit and battery", "units": "kW"},
    "member_power": {"long_name": "net power of each member", "units": "kW"},
}
_HEIGHT = {"standard_name": "height", "units": "m", "positive": "up"}
_STAMPS_AT_ONCE = 2**20

Coordinate = tuple[tuple[str, ...], NDArray[Any], dict[str, str]]


def write_netcdf(header: SeriesHeader, blocks: Iterator[Block], file: IO[bytes]) -> None:
    """Write one block at a time. The `file` must be empty, and on a disk."""
    import h5netcdf
    import h5py

    first, coordinates = next(blocks), _coordinates(header)
    sizes = _sizes(header)
    with hdf5_file(file) as target, h5netcdf.File(target, "w") as dataset:
        dataset.attrs.update(_description(header))
        dataset.dimensions = dict(zip(_DIMENSIONS, sizes, strict=False))
        _write_time(dataset, target, header, first.first)
        for name, (over, values, attributes) in coordinates.items():
            kind = h5py.string_dtype() if values.dtype == object else values.dtype
            variable = dataset.create_variable(name, over, kind)
            variable[...] = values
            variable.attrs.update(attributes)
        for name, part in first.values.items():
            # HDF5 pads the last chunk, so use equal chunks of about the size of a block.
            chunks = tuple(-(-n // -(-n // k)) for n, k in zip(sizes, part.shape, strict=False))
            variable = dataset.create_variable(name, _DIMENSIONS[: part.ndim], "f4", chunks=chunks)
            variable.attrs.update(_ATTRIBUTES[name])
            if name.startswith("wind") and "height" in coordinates:
                variable.attrs["coordinates"] = "height"
        for block in chain([first], blocks):
            for name, part in block.values.items():
                dataset[name][block.steps, block.trajectories] = part
            target.check()


def as_xarray(header: SeriesHeader, blocks: Iterator[Block]) -> "xr.Dataset":
    """Build the Dataset that xarray would read from the file of `write_netcdf`."""
    import xarray as xr

    first, sizes = next(blocks), _sizes(header)
    arrays = {name: np.empty(sizes[: part.ndim], np.float32) for name, part in first.values.items()}
    for block in chain([first], blocks):
        for name, part in block.values.items():
            arrays[name][block.steps, block.trajectories] = part
    time: NDArray[Any] = np.arange(header.steps)
    if first.first is not None and header.step_seconds:
        time = _origin(first.first) + time * np.timedelta64(header.step_seconds, "s")
    return xr.Dataset(
        {name: (_DIMENSIONS[: one.ndim], one, _ATTRIBUTES[name]) for name, one in arrays.items()},
        {"time": (("time",), time, _time_attributes(first.first)), **_coordinates(header)},
        _description(header),
    )


def _sizes(header: SeriesHeader) -> tuple[int, ...]:
    return header.steps, header.trajectories, *([len(header.places)] if header.of_study else [])


def _description(header: SeriesHeader) -> dict[str, str]:
    title = "Synthetic prices and power" if header.of_revenue else "Synthetic wind"
    return {
        "Conventions": "CF-1.9",
        "title": header.title or (f"{title} at {header.subject}" if header.subject else title),
        "source": f"Windchain, seed {header.seed}",
    }


def _coordinates(header: SeriesHeader) -> dict[str, Coordinate]:
    numbers = np.arange(header.trajectories, dtype=np.int32)
    coordinates: dict[str, Coordinate] = {
        "trajectory": (("trajectory",), numbers, {"standard_name": "realization", "units": "1"})
    }
    heights = np.array([place.height_m for place in header.places], dtype=float)
    if header.of_study:
        names = np.array([place.name for place in header.places], dtype=object)
        coordinates["member"] = (("member",), names, {"long_name": "member of the study"})
    if not np.isnan(heights).all():
        over = ("member",) if header.of_study else ()
        coordinates["height"] = (over, heights if over else heights.reshape(()), _HEIGHT)
    return coordinates


def _write_time(
    dataset: Any, target: Hdf5File, header: SeriesHeader, first: pd.Timestamp | None
) -> None:
    time, step = dataset.create_variable("time", ("time",), "i8"), 1
    time.attrs.update(_time_attributes(first))
    if first is not None and header.step_seconds:
        step, origin = header.step_seconds, str(_origin(first)).replace("T", " ")
        time.attrs.update(units=f"seconds since {origin}", calendar="proleptic_gregorian")
    for begin in range(0, header.steps, _STAMPS_AT_ONCE):
        end = min(begin + _STAMPS_AT_ONCE, header.steps)
        time[begin:end] = np.arange(begin, end) * step
        target.check()


def _origin(first: pd.Timestamp) -> np.datetime64:
    return first.as_unit("s").to_datetime64()


def _time_attributes(first: pd.Timestamp | None) -> dict[str, str]:
    if first is None:
        return {"long_name": "step, of a model without a calendar"}
    clock = "The record's own clock, which states no time zone." if first.tz is None else "UTC"
    return {"standard_name": "time", "axis": "T", "comment": clock}
