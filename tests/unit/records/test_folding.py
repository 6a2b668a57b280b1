"""A sparse record in a few years."""

import numpy as np
import pandas as pd

from windchain.records.folding import folded
from windchain.records.record import Record


def campaigns(*starts):
    """Three days of ten-minute values from each date, all different."""
    stamps = pd.DatetimeIndex([t for s in starts for t in pd.date_range(s, None, 432, "10min")])
    return Record.of(pd.Series(np.linspace(1, 20, len(stamps)), stamps))


def test_each_value_keeps_its_season_its_hour_and_its_successor():
    record = campaigns("2001-03-01", "2008-03-05", "2012-09-10", "2019-01-20")
    short = folded(record)
    before, after = (one.to_series().dropna().sort_values() for one in (record, short))
    assert list(after) == list(before)
    assert list(after.index.time) == list(before.index.time)
    assert np.abs(after.index.day_of_year - before.index.day_of_year).max() <= 1
    # The second campaign would come within ten days of the first, so it goes a year later.
    assert list(after.index.year[::432]) == [2001, 2002, 2001, 2002]
    assert np.count_nonzero(np.diff(short.speeds_ms) > 0) == 4 * 431
    assert short.valid[[0, -1]].all()


def test_a_short_or_a_well_covered_record_stays_as_it_is():
    short = campaigns("2001-03-01", "2004-03-20")
    full = Record(np.ones(600_000), short.first, 600)
    assert folded(short) is short
    assert folded(full) is full
