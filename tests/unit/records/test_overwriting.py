"""What a change of a site's data is said to destroy."""

from datetime import datetime

import numpy as np

from windchain.records import merge, overwritten
from windchain.records.dataset import Channel, Dataset

NAN = np.nan


def cup(values, name="A", **more):
    return Channel(name=name, quantity="speed", values=np.array(values, float), **more)


def data(*channels, hour=0, step=3600):
    return Dataset(channels=channels, first=datetime(2024, 1, 1, hour), step_seconds=step)


def said(old, new):
    return [notice.message.removeprefix("The change ") for notice in overwritten(old, new)]


def test_more_data_destroys_nothing():
    assert said(data(cup([5, NAN, 7]), hour=2), data(cup([3, 4, 5, 6, 7, 8]))) == []


def test_removed_and_overwritten_values_are_counted_with_their_periods():
    assert said(data(cup([1, NAN, 3, 4, 5, 6])), data(cup([4, 9, 6], "A"), hour=3)) == [
        "removes 2 values of A, from 2024-01-01 00:00 to 2024-01-01 02:00.",
        "overwrites 1 value of A, at 2024-01-01 04:00.",
    ]


def test_channels_and_heights_are_named():
    old = data(cup([1, 2], height_m=80), cup([1, 2], "B"), cup([1, 2], "C"))
    assert said(old, data(cup([1, 2], height_m=78))) == [
        "removes 2 values of each of B, C, from 2024-01-01 00:00 to 2024-01-01 01:00.",
        "removes the channels B, C.",
        "alters the height of A from 80 m to 78 m.",
    ]


def test_a_replace_that_only_lifts_exclusions_says_so():
    old = data(cup([1, 2, 3], excluded={"ice": np.array([False, True, True])}))
    (notice,) = merge(old, data(cup([1, 2, 3])), replace=True).notices
    assert "ends the exclusion of 2 values of A, from 2024-01-01 01:00" in notice.message


def test_another_step_loses_even_the_values_at_shared_stamps():
    lines = said(data(cup([5] * 12), step=600), data(cup([5, 5])))
    assert lines[1] == "removes 12 values of A, from 2024-01-01 00:00 to 2024-01-01 01:50."
