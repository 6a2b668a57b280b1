"""The warning that decides comes first, and each thing is said once."""

import pytest

import windchain
from tests.forms import text, wind

TURBINE = "senvion-mm82"


def warnings_of(speeds, turbine=TURBINE, **given):
    return windchain.assess(speeds, turbine, diagnostics=False, seed=1, **given).warnings


def test_three_weeks_are_called_too_short_first_and_once(r80711):
    weeks = r80711["2014-03-01":"2014-03-21"]
    first, *others = warnings_of(weeks, height_m=40)
    assert first.startswith("The record is too short to rest a decision on")
    assert "values on 21 days, and few or none outside Mar" in first
    assert [warning[:17] for warning in others] == ["Speeds were moved", "No losses were gi"]
    first, second, *_ = warnings_of(weeks, "aircon-10s", height_m=10)
    assert "16 m was assumed" in first
    assert "too short" in second


def test_daily_means_are_spoken_of_once(r80711):
    days = windchain.read_series(text(r80711.resample("D").mean().tz_localize(None)).encode())
    (told,) = [warning for warning in warnings_of(days, height_m=80) if "1 day apart" in warning]
    assert "were taken for means" in told
    assert "maintenance windows" in told


@pytest.mark.parametrize(
    ("header", "factor", "losses", "words"),
    [
        ("wind_gust", 1, None, "seems to hold gusts"),
        ("u_wind", 1, None, "one component"),
        ("temperature", 1, None, "not a wind speed"),
        ("wind_speed", 2, None, "unusually high"),
        ("wind_speed", 1, {"availability": "97%"}, "takes away 97.0%"),
    ],
)
def test_a_misread_input_comes_before_what_was_assumed(header, factor, losses, words):
    content = text(factor * wind(2000), header=("timestamp", header))
    model = windchain.fit(windchain.read_series(content.encode(), header), "markov")
    warnings = windchain.energy(model, turbine=TURBINE, losses=losses, horizon=1).warnings
    assert words in warnings[0]
    assert any("height is unknown" in warning for warning in warnings[1:])
