"""A site reads its next file as it read the earlier ones, and can go back to an earlier version."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from sqlalchemy import func, select, text

from windchain import InputError
from windchain.io import ReadOptions
from windchain_migrations import upgrade
from windchain_shared.db import tables
from windchain_shared.db.schema import migrate
from windchain_shared.errors import NotFoundError
from windchain_shared.resources import revisions, sites, uploads

KNOT_MS = 1852 / 3600
SPEEDS = np.tile([8.0, 9.0, 11.0, 12.0], 6)
OPEN_LIST = b"Sensor,Start,Stop,Reason\nws40m,2024-01-01 12:00,,Broken\n"


@pytest.fixture
def store(empty_store):
    migrate(empty_store)
    return empty_store


def day(date, columns=None, stamp="%Y-%m-%d %H:%M"):
    """One day of hourly values. By default they have a mean of 10 and no unit."""
    stamps = pd.date_range(date, periods=24, freq="h").strftime(stamp).rename("time")
    return pd.DataFrame(columns or {"speed": SPEEDS}, stamps).to_csv().encode()


def mast(date):
    return day(date, {"ws80m": SPEEDS, "ws40m": SPEEDS * 0.9})


def add(store, content, overwrite=False, one_off=False, **options):
    file = io.BytesIO(content)
    return uploads.add_data(store, "pier", file, ReadOptions(**options), overwrite, one_off)


def warned(upload):
    return [(n.code, n.field) for n in upload.notices if n.code.startswith(("reading_d", "unit_"))]


def stored(store):
    return sites.site_dataset(store, sites.pin_data(store, "pier"))


def test_a_unit_holds_until_a_file_states_another_or_it_is_changed_or_forgotten(store):
    add(store, day("2024-01-01"), unit="kt")
    second = add(store, day("2024-01-02"))
    assert (second.remembered, warned(second)) == (("unit",), [])
    assert second.record.mean_ms == pytest.approx(10 * KNOT_MS)
    with store.reading() as connection:
        assert connection.scalar(select(func.count()).select_from(tables.readings)) == 1

    departure = [("reading_departs", "unit")]
    for date, content in {
        "2024-01-03": day("2024-01-03", {"speed (m/s)": SPEEDS}),
        "2024-01-04": b"# Speeds in m/s\n" + day("2024-01-04"),
    }.items():
        stating = add(store, content)
        assert (stating.mean_ms, warned(stating)) == (10, departure), date
    assert add(store, day("2024-01-05"), one_off=True, unit="m/s").mean_ms == 10
    assert sites.get_site(store, "pier").reading.unit == "knots"
    assert warned(add(store, day("2024-01-06"), unit="km/h")) == departure
    assert add(store, day("2024-01-07")).mean_ms == pytest.approx(10 / 3.6)
    assert sites.forget_reading(store, "pier", ["unit"]).reading.unit is None
    assert add(store, day("2024-01-08")).mean_ms == 10


def test_a_unit_that_only_a_file_stated_is_applied_with_a_warning(store):
    add(store, day("2024-01-01", {"speed (knots)": SPEEDS}))
    assert warned(add(store, day("2024-01-02", {"speed (knots)": SPEEDS}))) == []
    bare = add(store, day("2024-01-03"))
    assert bare.mean_ms == pytest.approx(10 * KNOT_MS)
    assert warned(bare) == [("unit_from_earlier_file", "unit")]


def test_a_unit_first_given_for_a_later_file_puts_the_earlier_in_doubt(store):
    add(store, day("2024-01-01"))
    assert warned(add(store, day("2024-01-02"), unit="knots")) == [("reading_departs", "unit")]


def test_the_column_dates_clock_and_step_hold_for_the_next_file(store):
    columns, stamp = {"A": SPEEDS, "B": SPEEDS / 2}, "%d/%m/%Y %H:%M"
    add(store, day("2024-01-31", columns, stamp), column="B", timezone="UTC+02:00", step="2h")
    second = add(store, day("2024-02-01", columns, stamp))
    assert second.remembered == ("column", "timezone", "dayfirst", "step")
    assert (second.added, second.mean_ms, warned(second)) == (12, 5, [])
    assert second.first == pd.Timestamp("2024-01-31 22:00Z")
    renamed = add(store, day("2024-02-02"))
    assert (renamed.mean_ms, warned(renamed)) == (10, [("reading_departs", "column")])


def test_another_turbines_rows_are_refused(store):
    def rows(date, turbine):
        return day(date, {"turbine": turbine, "speed": SPEEDS})

    add(store, rows("2024-01-01", "T1"), where="turbine=T1")
    with pytest.raises(InputError, match="remembers the rows turbine=T1"):
        add(store, rows("2024-01-02", "T2"))
    assert warned(add(store, day("2024-01-02"))) == [("reading_departs", "where")]


def test_a_data_model_holds_for_the_next_file(store):
    points = [
        {"name": name, "measurement_type_id": "wind_speed", "height_m": height}
        for name, height in (("Ch1", 60), ("Ch2", 30))
    ]
    model = json.dumps({"measurement_location": [{"measurement_point": points}]}).encode()
    columns = {"Ch1": SPEEDS, "Ch2": SPEEDS * 0.9}
    add(store, day("2024-01-01", columns), data_model=model)
    second = add(store, day("2024-01-02", columns))
    assert [channel.height_m for channel in second.channels] == [60, 30]


def test_an_open_period_holds_for_later_files_and_a_repeated_file_changes_nothing(store):
    add(store, mast("2024-01-01"), exclude=OPEN_LIST)
    assert add(store, mast("2024-01-02")).remembered == ("exclude",)
    assert not add(store, mast("2024-01-02"), overwrite=True).changed
    assert np.isnan(stored(store)["ws40m"].kept).tolist() == [False] * 12 + [True] * 36
    assert not stored(store)["ws80m"].excluded
    reading = sites.get_site(store, "pier").reading
    assert reading.open_periods == ["ws40m from 2024-01-01 12:00 (Broken)"]
    ended = OPEN_LIST.replace(b",,", b",2024-01-02 06:00,")
    mended = add(store, mast("2024-01-02"), overwrite=True, exclude=ended)
    assert warned(mended) == [("reading_departs", "exclude")]
    assert np.isnan(stored(store)["ws40m"].kept).sum() == 18


def test_a_list_alone_makes_a_version_and_restoring_undoes_it(store):
    add(store, day("2024-01-01"), timezone="Europe/Paris")
    listed = b"Sensor,Start,Stop\nspeed,2024-01-01 18:00,\n"
    revised = revisions.add_exclusions(store, "pier", listed)
    assert (revised.data_version, revised.data.valid) == (2, 18)
    assert not revisions.add_exclusions(store, "pier", listed).changed
    assert add(store, day("2024-01-02", {"wind speed": SPEEDS})).record.valid == 18
    with pytest.raises(InputError, match="The site has none of the columns"):
        revisions.add_exclusions(store, "pier", OPEN_LIST)

    restored = revisions.restore_version(store, "pier", 1)
    assert (restored.data_version, restored.reading.exclude) == (4, 0)
    assert stored(store)["speed"].kept.tolist() == SPEEDS.tolist()
    assert revisions.restore_version(store, "pier", 3).reading.exclude == 1
    assert len(stored(store)) == 48
    with pytest.raises(NotFoundError, match="no version 9"):
        revisions.restore_version(store, "pier", 9)


def test_each_turbine_of_a_farms_file_is_read_as_its_site_remembers(store):
    def add_farm(date, **options):
        content = day(date, {"T1 speed": SPEEDS * 4, "T2 speed": SPEEDS * 5}, "%d/%m/%Y %H:%M")
        return uploads.add_sites(store, io.BytesIO(content), ReadOptions(**options))

    listed = b"Sensor,Start,Stop\nT2,2024-02-02 12:00,\n"
    add_farm("2024-02-01", unit="km/h", dayfirst=True, exclude=listed)
    one, two = add_farm("2024-02-02")
    assert (one.record.mean_ms, two.record.mean_ms) == pytest.approx((40 / 3.6, 50 / 3.6))
    assert (one.record.valid, two.record.valid, one.record.coverage) == (48, 36, 1)


def test_a_long_file_keeps_its_column_and_a_list_may_name_a_turbine(store):
    def add_farm(date, **options):
        days = [day(date, {"turbine": t, "A": SPEEDS, "B": SPEEDS / 2}) for t in ("T1", "T2")]
        file = io.BytesIO(days[0] + days[1].partition(b"\n")[2])
        return uploads.add_sites(store, file, ReadOptions(**options), prefix="north-")

    add_farm("2024-01-01", column="B")
    revisions.add_exclusions(store, "north-T2", b"Sensor,Start,Stop\nT2,2024-01-01 12:00,\n")
    records = [(one.record.mean_ms, one.record.valid) for one in add_farm("2024-01-02")]
    assert records == [(5, 48), (5, 12)]


def test_a_site_of_an_earlier_release_recovers_its_unit_and_dates(store):
    add(store, day("2024-01-30", stamp="%d/%m/%Y %H:%M"), unit="knots")
    add(store, day("2024-01-31"))
    with store.writing() as connection:
        tables.readings.drop(connection)
        connection.execute(text("ALTER TABLE jobs DROP COLUMN estimated_cpu_seconds"))
        connection.execute(text("ALTER TABLE jobs DROP COLUMN summary"))
        connection.execute(text("ALTER TABLE jobs DROP COLUMN brief"))
        connection.execute(text("DROP INDEX ix_job_labels_folded_name_folded_value_job"))
        connection.execute(text("ALTER TABLE job_labels DROP COLUMN folded_name"))
        connection.execute(text("ALTER TABLE job_labels DROP COLUMN folded_value"))
        connection.execute(text("ALTER TABLE schedules DROP COLUMN uses"))
        connection.execute(text("UPDATE alembic_version SET version_num = '0002'"))
        upgrade(connection, "0003")
    third = add(store, day("2024-02-01", stamp="%d/%m/%Y %H:%M"))
    assert (third.record.coverage, third.mean_ms) == (1, pytest.approx(10 * KNOT_MS))
