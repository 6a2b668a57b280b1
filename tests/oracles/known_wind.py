"""Made-up wind and a made-up turbine, whose figures can be worked out by hand."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from windchain import PowerCurve
from windchain.assessment.result import Yield
from windchain.assessment.uncertainty import MonthlyEnergy

YEAR_HOURS = 8766
MONTH_HOURS = 24 * np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

RAMP = PowerCurve([3, 13, 20], [0, 1000, 1000], "ramp")
"""100 kW for each m/s from 3 to 13 m/s, then flat up to a cut-out of 20 m/s."""


def ramp_kw(speeds):
    return np.clip(100 * (speeds - 3), 0, 1000) * (speeds <= 20)


def calendar(first, last, speed, step="h"):
    """`speed(stamps)` from `first` up to, but not at, `last`."""
    stamps = pd.date_range(first, last, freq=step, inclusive="left")
    return pd.Series(speed(stamps), stamps, dtype=float)


def even_draws(first, last, least, most, seed, step="h"):
    """Independent speeds, equally likely anywhere from `least` to `most`."""
    generator = np.random.default_rng(seed)
    return calendar(first, last, lambda stamps: generator.uniform(least, most, len(stamps)), step)


def year_mean(values):
    """The mean of a Series over a year of 365.25 days, month by month."""
    return values.groupby(values.index.month).mean() @ MONTH_HOURS / YEAR_HOURS


def yield_of(count, p50, parts, below, above):
    """All that a total needs of a member: 500 kW turbines that lose a fifth, and even months."""
    mean = np.full(12, p50 / 12)
    return SimpleNamespace(
        **vars(Yield.of(1.25 * p50, p50, parts, 500, 400)),
        count=count,
        long_term=None,
        monthly=MonthlyEnergy(mean, mean - below, mean + above),
    )
