"""Ramps of series whose changes are known."""

import numpy as np
import pytest

from windchain.stats.ramps import RampTally, describe_ramps


def test_a_sawtooth_rises_slowly_and_falls_at_once():
    years = [np.tile(np.arange(10.0), 100) * size for size in (10, 20, 30)]
    measured = np.tile([0, 50, np.nan, 200.0, np.nan], 100)
    simulated = RampTally.joined([RampTally.of(year, 500, 3600) for year in years])
    hour, four, day = describe_ramps(simulated, RampTally.of(measured, 500, 3600), 500, 3600)
    assert (hour.minutes, four.minutes, day.minutes) == (60, 240, 1440)
    assert (hour.rise_kw, hour.fall_kw, four.rise_kw, four.fall_kw) == pytest.approx(
        (30, 270, 120, 180)
    )
    assert (hour.largest_rise_kw, hour.largest_fall_kw) == (20, 180)
    assert hour.measured_rise_kw == pytest.approx(50), "no change is counted across a gap"
