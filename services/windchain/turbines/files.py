"""A power curve from a user's file."""

import io
from pathlib import Path

import numpy as np

from windchain.series.limits import DEFAULT_LIMITS, ReadLimits
from windchain.series.reading import Source
from windchain.turbines.curve import PowerCurve


def read_curve(
    source: Source, name: str | None = None, *, limits: ReadLimits = DEFAULT_LIMITS
) -> PowerCurve:
    """The power curve in a file."""
    if isinstance(source, str | Path):
        source = Path(source).read_bytes()
    file = io.BytesIO(source) if isinstance(source, bytes) else source
    speeds, power = np.loadtxt(file, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
    return PowerCurve(speeds, power, name or "custom")
