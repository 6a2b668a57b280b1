"""Writing a Dataset as files that a service can read back."""

import json
import re
from typing import Any

import pandas as pd

from windchain import Dataset, ProductionRecord
from windchain.records import Channel, Record
from windchain_client.prices import holds_prices, price_file
from windchain_client.production import production_file
from windchain_client.uploads import Reading, series_file

# IEA Wind Task 43's measurement type, statistic and unit of each quantity.
_TASK_43 = {
    "speed": ("wind_speed", "avg", "m/s"),
    "speed_sd": ("wind_speed", "sd", "m/s"),
    "speed_max": ("wind_speed", "max", "m/s"),
    "direction": ("wind_direction", "avg", "deg"),
    "temperature": ("air_temperature", "avg", "deg_C"),
    "pressure": ("air_pressure", "avg", "hPa"),
    "humidity": ("relative_humidity", "avg", "%"),
    "density": ("air_density", "avg", "kg/m^3"),
    "wave_height": ("wave_significant_height", "avg", "m"),
}


def in_memory_file(
    data: "pd.Series[float] | Dataset | pd.DataFrame | ProductionRecord", reading: Reading
) -> tuple[bytes, Reading]:
    """Return wind, production or prices as a file, with the options that read it back."""
    if isinstance(data, pd.Series | Dataset) and (reading.get("prices") or holds_prices(data)):
        return price_file(data, reading)
    if isinstance(data, pd.DataFrame | ProductionRecord) or reading.get("production"):
        return production_file(data, reading)
    content, certain = dataset_file(data) if isinstance(data, Dataset) else series_file(data)
    return content, certain | reading


def dataset_file(dataset: Dataset) -> tuple[bytes, Reading]:
    """Return the kept values as Parquet, with a data model and explicit reading options."""
    zone = dataset.timezone
    stamps = Record(dataset.channels[0].values, dataset.first, dataset.step_seconds, zone).stamps()
    columns = {_header(channel): channel.kept for channel in dataset.channels}
    table = pd.DataFrame({"timestamp": stamps.tz_convert("UTC") if zone else stamps, **columns})
    sensors: dict[str, list[Channel]] = {}
    for channel in (one for one in dataset.channels if one.quantity in _TASK_43):
        sensors.setdefault(channel.speed or channel.name, []).append(channel)
    location: dict[str, Any] = {"measurement_point": list(map(_point, sensors.values()))}
    if dataset.elevation_m is not None:
        location["elevation_m"] = float(dataset.elevation_m)
    model = {"measurement_location": [location]}
    return table.to_parquet(), Reading(
        column=dataset.speed,
        direction=dataset.direction,
        unit="m/s",
        timezone=zone,
        data_model=json.dumps(model).encode(),
    )


def _header(channel: Channel) -> str:
    """Name a channel's column. A data model cannot describe prices, so their header does."""
    if channel.quantity != "price":
        return channel.name
    name = re.sub(r"(?i)[km]wh|[(\[].*", "", channel.name).strip(" _/")
    return f"{name if 'price' in name.lower() else f'{name} price'} [{channel.unit}]"


def _point(channels: list[Channel]) -> dict[str, Any]:
    """Describe one sensor: its mean, and any standard deviation and maximum."""
    sensor = channels[0]
    kind, _, unit = _TASK_43[sensor.quantity]
    columns = [
        {"column_name": one.name, "statistic_type_id": _TASK_43[one.quantity][1]}
        for one in channels
    ]
    return {
        "name": sensor.name,
        "measurement_type_id": kind,
        "height_m": sensor.height_m,
        "mounting_arrangement": [{"boom_orientation_deg": sensor.boom_deg}],
        "logger_measurement_config": [{"measurement_units_id": unit, "column_name": columns}],
    }
