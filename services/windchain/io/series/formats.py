"""The formats that a series is written in, and the headers that a download has."""

import os
from pathlib import Path
from typing import Literal

from windchain._core.errors import InputError

Format = Literal["csv", "parquet", "nc", "srw"]

MEDIA_TYPES: dict[Format, str] = {
    "csv": "text/csv",
    "parquet": "application/vnd.apache.parquet",
    "nc": "application/x-netcdf",
    "srw": "text/plain",
}
SIZE_HEADER = "Windchain-Expected-Bytes"
"""About how long a download will be, since it is sent while it is being made."""
WARNINGS_HEADER = "Windchain-Warnings"
"""A JSON list of what had to be assumed to write it."""


def file_format(path: str | os.PathLike[str]) -> Format:
    """The format of a series' file, by its name."""
    for known in MEDIA_TYPES:
        if Path(path).suffix.lower() == f".{known}":
            return known
    raise InputError(
        f"The name {path} must end in .csv or .parquet, in .nc for NetCDF, or in .srw for SAM.",
        "path",
    )
