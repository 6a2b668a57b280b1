"""The real records that the benchmarks of assessments and studies run on."""

import os
import sys
from pathlib import Path

import pandas as pd

from windchain.example import EXAMPLE_FILE

KNMI_TO_HUB = 1.4
"""KNMI measures at 10 m; this brings its speeds to about a turbine's height."""


def la_haute_borne() -> pd.DataFrame:
    """Four turbines, every ten minutes of 2014 and 2015."""
    return pd.read_csv(EXAMPLE_FILE, index_col=0, parse_dates=True).asfreq("10min")


def series_file(name: str) -> Path:
    """One of the records that are not shipped."""
    folder = os.environ.get("WINDCHAIN_REFERENCE_DATA")
    if not folder:
        sys.exit("This needs the reference records: set WINDCHAIN_REFERENCE_DATA to their folder.")
    return Path(folder) / "series" / name


def knmi() -> pd.DataFrame:
    """Ten Dutch stations, hourly from 2011, at hub height."""
    path = series_file("knmi_10stations_hourly.csv.gz")
    stations = pd.read_csv(path, index_col=0, parse_dates=True).asfreq("h")
    return stations.rename(columns=lambda name: name.rpartition("_")[0]) * KNMI_TO_HUB
