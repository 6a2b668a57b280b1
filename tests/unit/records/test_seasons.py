"""The weights of months, and of the quarters of the day, worked out by hand."""

import numpy as np
import pytest

from tests.oracles.known_wind import MONTH_HOURS, YEAR_HOURS, calendar
from windchain.records.record import Record
from windchain.records.seasons import weigh_seasons


def weighed(speeds):
    return weigh_seasons(Record.of(speeds))


def test_each_hour_of_a_whole_year_weighs_its_share_of_its_month():
    speeds = calendar("2021", "2022", lambda stamps: stamps.month)
    seasons, stamps = weighed(speeds), speeds.index
    hours = stamps.days_in_month.to_numpy() * 24
    assert seasons.weights == pytest.approx(MONTH_HOURS[stamps.month - 1] / YEAR_HOURS / hours)
    assert np.array_equal(seasons.day + 1, stamps.day_of_year)
    assert seasons.month_years == pytest.approx([1, 28 / 28.25] + [1] * 10)
    assert not seasons.unseen_quarters.any()


def test_three_days_carry_three_sevenths_of_their_month_and_its_neighbours_the_rest():
    speeds = calendar("2021", "2022", lambda stamps: np.where(stamps.month == 6, 12.0, 5.0))
    seasons = weighed(speeds[(speeds.index.month != 6) | (speeds.index.day <= 3)])
    assert seasons.sources[5, 4:7] == pytest.approx([2 / 7, 3 / 7, 2 / 7])
    assert seasons.missing_share == pytest.approx(4 / 7 * 30 / 365.25)
    mean = 5 + 3 * 30 / 365.25
    assert seasons.mean(seasons.speeds_ms) == pytest.approx(mean)
    assert seasons.weights @ seasons.speeds_ms == pytest.approx(mean)


@pytest.mark.parametrize(("step", "hours", "days"), [("h", 3, 15), ("h", 6, 30), ("2D", 24, 30)])
def test_a_day_with_six_hours_of_values_counts_in_full(step, hours, days):
    speeds = calendar("2021-04", "2021-05", lambda _: 5.0, step)
    assert weighed(speeds[speeds.index.hour < hours]).month_years[3] * 30 == pytest.approx(days)


@pytest.mark.parametrize(("nights", "share", "unseen"), [(1, 1 / 14.65, True), (5, 1 / 4, False)])
def test_a_quarter_of_the_day_with_under_a_twentieth_of_the_values_weighs_less(
    nights, share, unseen
):
    # One night among 91 quarters weighs 1, and the other three 91 / 20 each.
    speeds = calendar("2021-04", "2021-05", lambda stamps: np.where(stamps.hour < 6, 9.0, 8.0))
    seasons = weighed(speeds[(speeds.index.hour >= 6) | (speeds.index.day <= nights)])
    assert seasons.mean(seasons.speeds_ms) == pytest.approx(8 + share)
    assert np.argwhere(seasons.unseen_quarters).tolist() == [[3, 0]] * unseen
