"""Storms, gusts, ramps and spells against their definitions in pandas."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from windchain.records.record import Record
from windchain.stats.summary_statistics import standard_power
from windchain.stats.weather_statistics import LABELS, WeatherMeter

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def measured(speeds):
    record = Record.of(speeds)
    meter, series = WeatherMeter(record), (record.speeds_ms, standard_power(record.speeds_ms))
    return (pd.Series(figures(*series), LABELS) for figures in (meter.statistics, meter.errors))


def spell_hours(within):
    return within.groupby((within != within.shift()).cumsum()).transform("sum")


def test_each_statistic_follows_its_definition(r80711):
    speeds = (
        r80711["2014-01":"2014-09"].resample("h").mean().tz_convert("America/Denver") ** 1.4 / 1.7
    )
    speeds.iloc[50::301] = speeds.iloc[2_000:2_600] = np.nan
    power = ((speeds**3 - 27) / (11**3 - 27)).clip(0, 1).mask(speeds > 25, 0)
    known, months, hours = speeds.notna(), speeds.index.month, speeds.index.hour
    winter, summer = months.isin([12, 1, 2]), months.isin([6, 7, 8])
    sizes = speeds.diff(-1).abs()
    gusts = (
        sizes / sizes.groupby(pd.qcut(speeds[sizes.notna()], 10), observed=True).transform("mean")
        - 1
    )
    changes, running = speeds.diff(4).dropna(), speeds.between(3, 25)

    def blocks(size):
        whole = speeds[: len(speeds) // size * size]
        groups = whole.groupby(np.arange(len(whole)) // size)
        return groups.agg(["mean", "max"]).where(groups.count() >= size / 2)

    shortfall = [0.0]
    for share in (power / power.mean()).fillna(0.5):
        shortfall.append(max(shortfall[-1] + 0.5 - share, 0))
    expected = {
        "summer_storms": 100 * summer[speeds > speeds.quantile(0.99)].mean(),
        "winter_spread": speeds[winter].std(ddof=0) / speeds[summer].std(ddof=0),
        "summer_power": power[summer].mean() / power.mean(),
        "monthly_peak": blocks(720)["max"].mean(),
        "time_over_20": 100 * (speeds[known] > 20).mean(),
        "gust_clustering": (gusts * gusts.shift(3)).mean() / (gusts**2).mean(),
        "gusts_by_day": gusts[hours.isin(range(10, 16))].mean()
        - gusts[hours.isin([22, 23, 0, 1, 2, 3])].mean(),
        "rise_1h": power.diff().quantile(0.999),
        "fall_1h": -power.diff().quantile(0.001),
        "rise_4h": power.diff(4).quantile(0.99),
        "fall_4h": -power.diff(4).quantile(0.01),
        "skewness_4h": stats.skew(changes),
        "kurtosis_4h": stats.kurtosis(changes, fisher=False),
        "swing_3h": (blocks(3)["mean"].diff() ** 2).mean() ** 0.5,
        "swing_3_days": (blocks(72)["mean"].diff() ** 2).mean() ** 0.5,
        "long_lulls": 100 * (spell_hours(speeds < 3)[known] >= 12).mean(),
        "long_low_output": 100 * (spell_hours(power < 0.1)[known] >= 48).mean(),
        "running_hours": running[::-1].groupby((~running[::-1]).cumsum()).cumsum()[running].mean(),
        "storage_hours": np.mean(shortfall[1:], where=known.to_numpy()),
    }
    found, errors = measured(speeds)
    assert found.to_dict() == pytest.approx(expected, rel=2e-3)
    assert (found != 0).all()
    assert (errors > 0).all()


def test_what_a_coarse_or_short_record_cannot_show_is_left_out(r80711):
    found, errors = measured(r80711["2014-03":"2014-05"].resample("D").mean())
    assert set(found.dropna().index) == {
        *("monthly_peak", "time_over_20", "gust_clustering", "swing_3_days", "long_lulls"),
        *("long_low_output", "running_hours", "storage_hours"),
    }
    assert list(measured(r80711[:2_000]))[1].isna().all()
    assert errors["running_hours"] > 0
