"""A made-up long record whose years differ by known factors, and a site that follows it."""

import numpy as np
import pandas as pd
from scipy import signal, stats

YEAR_FACTORS = dict(
    zip(
        range(2010, 2022),
        [1, 1.04, 0.97, 1.02, 0.95, 1, 1.1, 0.98, 1.03, 0.96, 1, 0.95],
        strict=True,
    )
)
WINDY_YEAR = "2016"


def long_wind(seed, step="6h"):
    """Weibull speeds that persist for a day or two, and are a fifth higher in January."""
    stamps = pd.date_range("2010", "2022", freq=step, inclusive="left", tz="UTC")
    keep = np.exp(-(stamps[1] - stamps[0]) / pd.Timedelta("30h"))
    draws = np.random.default_rng(seed).normal(size=len(stamps))
    normal = signal.lfilter([(1 - keep**2) ** 0.5], [1, -keep], draws)
    season = 1 + 0.2 * np.cos(2 * np.pi * (stamps.day_of_year - 15) / 365)
    speeds = stats.weibull_min.ppf(stats.norm.cdf(normal), 2.2, scale=7)
    return pd.Series(speeds * season * stamps.year.map(YEAR_FACTORS), stamps)


def neighbour(wind, seed, scale=1.0, noise=0.1):
    """The same weather somewhere else."""
    return wind * scale * np.random.default_rng(seed).lognormal(0, noise, len(wind))
