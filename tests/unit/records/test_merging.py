"""Adding data to a record."""

import numpy as np
import pytest

from tests.forms import assert_same, wind
from windchain._core.errors import LimitError
from windchain.records.dataset import Dataset
from windchain.records.merging import ConflictError, merge
from windchain.records.record import Record


def data(speeds):
    return Dataset.of(Record.of(speeds))


SPEEDS = wind(300)
OLD = data(SPEEDS[100:200])


@pytest.mark.parametrize(
    ("part", "whole"), [(slice(150, 300), slice(100, 300)), (slice(100), slice(200))]
)
def test_later_or_earlier_data_extends_the_record(part, whole):
    merged = merge(OLD, data(SPEEDS[part]))
    assert_same(merged.dataset.to_record().to_series(), SPEEDS[whole])
    assert (merged.added, merged.replaced) == (100, 0)


def test_the_same_data_changes_nothing_and_a_gap_erases_nothing():
    holed = SPEEDS[100:200].copy()
    holed.iloc[20:30] = np.nan
    merged = merge(OLD, data(holed), replace=True)
    assert merged.dataset is OLD
    assert not merged.changed


def test_an_overlap_that_disagrees_is_refused_unless_it_replaces():
    new = data(SPEEDS[190:210] + 1)
    with pytest.raises(ConflictError, match=r"10 stamps.*replace"):
        merge(OLD, new)
    merged = merge(OLD, new, replace=True)
    np.testing.assert_array_equal(
        merged.dataset.to_record().speeds_ms, [*SPEEDS[100:190], *SPEEDS[190:210] + 1]
    )


@pytest.mark.parametrize(
    ("new", "cause"),
    [(wind(9, step="1h"), "step of 1 h"), (wind(9, "2021-03-01 00:05"), "off the")],
)
def test_another_grid_is_refused_unless_it_replaces(new, cause):
    with pytest.raises(ConflictError, match=cause):
        merge(OLD, data(new))
    assert_same(merge(OLD, data(new), replace=True).dataset.to_record().to_series(), new)


def test_data_in_another_zone_joins_by_the_instant():
    utc = SPEEDS.tz_localize("UTC")
    merged = merge(data(utc[:200]), data(utc[150:].tz_convert("Asia/Tokyo")))
    assert_same(merged.dataset.to_record().to_series(), SPEEDS)


@pytest.mark.parametrize(
    ("new", "gap"), [(slice(100), 10), (slice(200, 204), 6), (slice(200, 300), 0)]
)
def test_a_gap_at_the_end_lasts_until_new_data_fills_it(new, gap):
    old = data(SPEEDS[100:200].reindex(SPEEDS.index[100:210]))
    assert merge(old, data(SPEEDS[new])).dataset.to_record().trailing_gap == gap


def test_data_a_century_away_is_refused():
    with pytest.raises(LimitError):
        merge(OLD, data(wind(9, "1921-01-25")))
