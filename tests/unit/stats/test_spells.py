"""Spells that are counted by hand."""

import numpy as np
import pytest

from windchain.stats.spells import SpellTally, describe_spells


def test_every_figure_of_eleven_years_with_two_spells_each():
    # Half-hour steps. Each year has a spell of an hour, and one of 10, 20, ... 110 hours.
    steps = np.arange(2 * 8766)
    years = [(steps < 2) | (steps >= len(steps) - 20 * number) for number in range(1, 12)]
    # Half a year is measured, with spells of 3 and 24 hours.
    values = np.repeat([1.0, 3.0, 2.9, 5.0], [6, 10, 48, 8766 - 64])
    simulated = SpellTally.joined([SpellTally.of(year) for year in years])
    spells = describe_spells(simulated, SpellTally.measured(values, 3.0, 1800), 1800)

    assert simulated.share == pytest.approx(61 / 8766)
    assert (spells.count_per_year, spells.mean_hours) == pytest.approx((2, 30.5))
    assert (spells.longest_hours, spells.longest_1_in_10_hours) == pytest.approx((60, 100))
    assert spells.measured_longest_hours == 24
    hours = [1, 2, 3, 4, 6, 8, 12, 18, 24, 36, 48, 72, 96, 120, 168, 240]
    assert spells.at_least_hours.tolist() == hours
    assert spells.per_year * 11 == pytest.approx(
        [22, 11, 11, 11, 11, 11, 10, 10, 9, 8, 7, 4, 2, 0, 0, 0]
    )
    assert spells.measured_per_year == pytest.approx([4] * 3 + [2] * 6 + [0] * 7)


def test_a_gap_is_bridged_for_an_hour_and_the_rest_of_it_is_not_measured_time():
    tally = SpellTally.measured(np.repeat([1.0, np.nan, 1.0, 9.0], [4, 20, 3, 7]), 3.0, 600)
    assert (tally.longest[0], tally.steps, tally.share) == (10, 20, 13 / 20)


def test_without_spells_all_is_zero_and_without_measurements_unknown():
    never = SpellTally.of(np.zeros(100, bool))
    spells = describe_spells(never, SpellTally.measured(np.full(9, np.nan), 3.0, 10_800), 10_800)
    assert (spells.count_per_year, spells.mean_hours, spells.longest_hours) == (0, 0, 0)
    assert spells.at_least_hours[0] == 3
    assert np.isnan([spells.measured_longest_hours, *spells.measured_per_year]).all()
