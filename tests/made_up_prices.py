"""Make the example's prices: `python -m tests.made_up_prices` writes the packaged file.

The price rises with the demand that the wind and the sun leave over. Demand has a daily, a weekly
and a yearly shape on the French clock, and the wind is the example's, smoothed as a region's is.
"""

import gzip

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from windchain.example import EXAMPLE_PRICES, EXAMPLE_SITE

PREAMBLE = "# These prices are made up for Windchain's example. They are no market's.\n"


def made_up_prices():
    wind = pd.read_csv(EXAMPLE_SITE, index_col=0, parse_dates=True)["wind_speed"]
    wind = wind.resample("1h").mean().interpolate().rolling(7, center=True, min_periods=1).mean()
    local = wind.index.tz_convert("Europe/Paris")
    hour, winter = (
        local.hour.to_numpy(),
        np.cos(2 * np.pi * (local.day_of_year.to_numpy() - 15) / 365),
    )

    def peak(at, width):
        return np.exp(-0.5 * ((hour - at) / width) ** 2)

    demand = 0.62 + 0.07 * winter + 0.2 * peak(8.5, 2) + 0.12 * peak(13, 3) + 0.25 * peak(19, 2.2)
    demand -= np.select([local.day_of_week == 5, local.day_of_week == 6], [0.08, 0.14])
    sun = (0.09 - 0.07 * winter) * peak(13, 2.5)
    blown = 0.36 * np.clip((wind.to_numpy() - 3) / 8, 0, 1) ** 1.5
    draws = np.random.default_rng(2014).standard_normal((2, len(wind)))
    left = demand - sun - blown + lfilter([0.012], [1, -0.97], draws[0]) + 0.012 * draws[1]
    prices = (
        95 * left - 10 + 500 * np.maximum(left - 0.9, 0) ** 2 - 130 * np.maximum(0.38 - left, 0)
    )
    return pd.Series(prices.round(1) + 0.0, wind.index.rename("timestamp"), name="price_eur_mwh")


def as_text():
    return PREAMBLE + made_up_prices().to_csv(date_format="%Y-%m-%dT%H:%MZ", lineterminator="\n")


if __name__ == "__main__":
    EXAMPLE_PRICES.write_bytes(gzip.compress(as_text().encode(), mtime=0))
