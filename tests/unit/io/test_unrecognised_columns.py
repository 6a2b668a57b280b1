"""A column of numbers that the reader does not understand is named, and is never lost silently."""

import numpy as np
import pytest

from tests.forms import table, wind
from windchain import read_dataset
from windchain.records import merge

SPEEDS = wind(60).to_numpy()
ANGLES = np.arange(60) * 3 + 100
MAST = {"Speed 80m": SPEEDS, "Speed 40m": SPEEDS * 0.9, "Direction 78m": ANGLES}


def notices(dataset):
    return [one for one in dataset.notices if one.code == "columns_not_recognised"]


@pytest.mark.parametrize(
    ("heading", "severity"),
    [
        ("Kop 60m", "warning"),
        ("Kop60", "warning"),
        ("Fahne 58m (°)", "warning"),
        ("Kop 60m [imp]", "warning"),
        ("Kop high 60m", "warning"),
        ("Aux", "note"),
    ],
)
def test_a_column_is_named_and_one_at_a_height_is_a_warning(heading, severity):
    mast = read_dataset(table(MAST | {heading: SPEEDS * 0.95}))
    (notice,) = notices(mast)
    assert [one.name for one in mast.channels] == list(MAST)
    assert (notice.severity, notice.message.rpartition(": ")[2]) == (severity, f"{heading}.")
    assert "`data_model`" in notice.advice


@pytest.mark.parametrize(
    "heading",
    ["BattMin", "PrcpTot", "RECORD", "Direction 78m Std", "Speed 80m Min", "Power (kW)", "GHI"],
)
def test_a_known_quantity_of_no_use_is_not_named(heading):
    assert notices(read_dataset(table(MAST | {heading: SPEEDS / 2}))) == []


def test_the_other_turbines_of_a_wide_file_are_not_named():
    assert notices(read_dataset(table({"T01": SPEEDS, "T02": SPEEDS + 1}), "T01")) == []


def test_a_column_that_another_warning_names_is_named_once():
    mast = read_dataset(table({"Speed 80m": SPEEDS, "Fahne 58m (°)": ANGLES}))
    assert [one.code for one in mast.notices if "Fahne" in one.message] == ["stated_not_used"]


@pytest.mark.parametrize(("rows", "left"), [(60, 0), (30, 1)])
def test_the_warning_ends_once_the_whole_period_is_added_with_a_plain_heading(rows, left):
    first = read_dataset(table(MAST | {"Kop60": SPEEDS * 0.95}))
    renamed = {name: cells[:rows] for name, cells in (MAST | {"Speed 60m": SPEEDS * 0.95}).items()}
    merged = merge(first, read_dataset(table(renamed))).dataset
    assert merged["Speed 60m"].height_m == 60
    assert len(notices(merged)) == left
