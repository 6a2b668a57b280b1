"""Thinning, against plain loops."""

import math

import numpy as np
import pytest

from windchain.records import (
    distinct_points,
    envelope,
    joined_runs,
    ratio_by_direction,
    ratio_by_time,
    runs_of,
)


def with_gaps(seed, length=1003):
    random = np.random.default_rng(seed)
    values = random.weibull(2, length) * 8
    values[random.random(length) < 0.2] = values[300:480] = np.nan
    return values


def plain_ratio(pairs):
    both = [(a, b) for a, b in pairs if not math.isnan(a + b) and (a >= 4 or b >= 4)]
    return sum(a for a, _ in both) / sum(b for _, b in both) if both else math.nan, len(both)


@pytest.mark.parametrize("size", [1, 2, 7, 60, 1003, 5000])
def test_each_bucket_has_its_extremes_and_mean_and_a_gap_stays_a_gap(size):
    values = with_gaps(1)
    values[700], values[-1] = 61.0, -3.0
    expected = []
    for begin in range(0, len(values), size):
        known = [value for value in values[begin : begin + size] if not math.isnan(value)]
        figures = (min(known), sum(known) / len(known), max(known)) if known else [math.nan] * 3
        expected.append((len(known), *figures))
    found = envelope(values, size)
    np.testing.assert_allclose(np.c_[found.count, found.low, found.mean, found.high], expected)
    assert (np.nanmin(found.low), np.nanmax(found.high)) == (-3, 61)


def test_directions_about_north_do_not_average_to_south():
    gap = [np.nan] * 3
    found = envelope(np.array([350, np.nan, 20, *gap, 80, 100, 90]), 3, circular=True)
    expected = [[350, np.nan, 80], [5, np.nan, 90], [20, np.nan, 100]]
    np.testing.assert_allclose([found.low, found.mean, found.high], expected)


@pytest.mark.parametrize("size", [1, 50])
def test_a_ratio_compares_the_same_windy_steps_of_both_speeds(size):
    one, other = with_gaps(1), with_gaps(2)
    pairs = list(zip(one, other, strict=True))
    expected = [plain_ratio(pairs[at : at + size]) for at in range(0, len(pairs), size)]
    np.testing.assert_allclose(np.transpose(ratio_by_time(one, other, size)), expected)


def test_a_sector_is_centred_on_its_direction_and_takes_no_impossible_one():
    one, other = with_gaps(1), with_gaps(2)
    vane = np.random.default_rng(3).uniform(0, 360, len(one))
    vane[::9], vane[1::9] = np.nan, 999
    expected = [
        plain_ratio(
            (a, b)
            for a, b, turn in zip(one, other, vane, strict=True)
            if turn <= 360 and min(abs(turn - middle), 360 - abs(turn - middle)) < 15
        )
        for middle in range(0, 360, 30)
    ]
    np.testing.assert_allclose(np.transpose(ratio_by_direction(one, other, vane, 12)), expected)


def test_only_runs_closer_than_a_bucket_are_joined():
    runs = runs_of(np.array([mark == "x" for mark in "xx..x...x.x"]))
    assert runs.tolist() == joined_runs(runs, 1).tolist() == [[0, 2], [4, 5], [8, 9], [10, 11]]
    assert joined_runs(runs, 3).tolist() == [[0, 5], [8, 11]]


def test_a_thinned_scatter_keeps_its_outliers_and_a_neighbour_of_every_point():
    speeds = np.random.default_rng(4).uniform(0, 20, 20_000)
    power = np.clip(speeds, 0, 12) ** 3
    speeds[5], power[6], (speeds[7], power[7]) = np.nan, 1e9, (15, 0)
    chosen = distinct_points(speeds, power, 50)
    assert len(chosen) < 200
    assert {5, 6, 7} & set(chosen) == {6, 7}
    near = (abs(speeds[:, None] - speeds[chosen]) <= 0.4) & (
        abs(power[:, None] - power[chosen]) <= 35
    )
    assert np.flatnonzero(~near.any(axis=1)).tolist() == [5]
