"""The scorecard's figures, straight from their definitions, in pandas."""

from itertools import groupby

import numpy as np


def cubic(speeds):
    return ((speeds**3 - 27) / (11**3 - 27)).clip(0, 1).mask(speeds > 25, 0.0)


def acf(speeds, lags):
    deviations = speeds - speeds.mean()
    covariances = [(deviations * deviations.shift(lag)).mean() for lag in range(lags + 1)]
    return np.array(covariances[1:]) / covariances[0]


def figures(speeds, lags, power=cubic):
    """Of one Series on a regular grid. A day or month counts if half of it is measured."""
    step = speeds.index[1] - speeds.index[0]

    def spread(period, days):
        periods = power(speeds).resample(period)
        return periods.mean()[periods.count() >= np.timedelta64(days, "D") / step / 2].std()

    lulls = np.array([len(list(run)) for low, run in groupby(speeds < 3) if low])
    return {
        "energy": power(speeds).mean(),
        "step_change": speeds.diff().std(ddof=0),
        "daily_spread": spread("D", 1),
        "monthly_spread": spread("MS", 30),
        "lull_length": (lulls**2).sum() / lulls.sum(),
        "acf": acf(speeds, lags),
        "daily_profile": speeds.groupby(speeds.index.hour).mean().to_numpy(),
    }
