"""Faults of a sensor are flagged, real weather is not, and the summary adds up."""

import numpy as np
import pandas as pd
import pytest

from tests.forms import text, wind
from windchain import InputError, read_series
from windchain.records.quality import find_flags, screened
from windchain.records.record import Record
from windchain.records.summary import summarize


def flagged(speeds, cause="flagged"):
    return np.flatnonzero(getattr(find_flags(Record.of(speeds)), cause)).tolist()


def altered(at, values):
    speeds = wind(3000)
    speeds.iloc[at : at + len(values)] = values
    return speeds


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([80], "impossible"),
        ([40], "spikes"),
        ([35, 42], "spikes"),
        ([6.66] * 30, "stuck"),
        ([0.0] * 12, "stuck"),
    ],
)
def test_a_fault_is_flagged_exactly_and_left_out_of_fitting(values, cause):
    speeds, steps = altered(500, values), list(range(500, 500 + len(values)))
    assert flagged(speeds, cause) == flagged(speeds) == steps
    assert np.flatnonzero(~screened(Record.of(speeds)).valid).tolist() == steps
    series = read_series(text(speeds).encode())
    assert np.flatnonzero(series.isna()).tolist() == steps
    assert "Flagged" in Record.of(series).warnings[0]


@pytest.mark.parametrize(
    "values",
    [
        [4, 2.5, 1.2, 0.4, *[0.0] * 60, 0.3, 1.1, 2.6, 4],
        [4, 2.5, 1.2, *[0.63] * 60, 0.9, 2.6, 4],
        [8, 21, 19.5, 16, 12.5, 9],
    ],
    ids=["a calm", "a calm at the anemometer's offset", "a squall"],
)
def test_real_weather_is_not_flagged(values):
    assert flagged(altered(500, values)) == []


def test_coarse_rounding_is_not_a_stuck_sensor(r80711):
    assert flagged(r80711.round()) == []
    assert flagged(r80711.resample("1h").mean().round()) == []


def test_a_record_that_is_stuck_throughout_cannot_be_fitted():
    with pytest.raises(InputError, match="stuck sensor"):
        screened(Record.of(wind(400) * 0 + 0.139))


def test_a_record_knows_how_many_empty_or_flagged_steps_end_it():
    speeds = altered(2995, [80, 80, np.nan, np.nan, np.nan])
    assert Record.of(speeds).trailing_gap == 3
    assert screened(Record.of(speeds)).trailing_gap == 5
    series = read_series(text(speeds).encode())
    assert Record.of(series).trailing_gap == 5
    assert Record.of(series[:100]).trailing_gap == 0


def test_negative_speeds_are_dropped_and_told():
    record = Record.of(altered(5, [-3]))
    assert np.flatnonzero(~record.valid).tolist() == [5]
    assert "the first is -3" in record.warnings[0]


def test_coverage_by_month_and_gaps_agree_with_pandas(r80711):
    local = r80711.tz_convert("Europe/Paris")
    summary = summarize(Record.of(local))
    months = local.resample("MS").agg(["count", "size", "mean"])
    assert [m.month for m in summary.months] == list(months.index.strftime("%Y-%m"))
    assert [m.coverage for m in summary.months] == pytest.approx(months["count"] / months["size"])
    assert [m.mean_ms for m in summary.months] == pytest.approx(months["mean"])
    gaps = pd.Series(local.index[local.isna()]).groupby(
        local.notna().cumsum()[local.isna()].to_numpy()
    )
    longest = gaps.agg(["min", "max", "size"]).sort_values("size").iloc[-1]
    assert summary.gap_count == gaps.ngroups
    assert list(vars(summary.longest_gaps[0]).values()) == longest.tolist()
