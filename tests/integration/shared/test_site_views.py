"""Views of a stored site, and its exclusions one by one."""

import csv
import io
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from windchain import InputError, read_dataset
from windchain.io import ReadOptions, channels_csv
from windchain_shared.db.schema import migrate
from windchain_shared.db.store import Store
from windchain_shared.errors import NotFoundError
from windchain_shared.resources import marks, revisions, scatters, sites, uploads, views, windows
from windchain_shared.resources.exclusions import (
    NewExclusion,
    add_exclusion,
    exclusions_csv,
    list_exclusions,
)
from windchain_shared.resources.windows import open_window
from windchain_shared.settings import Settings

HEADER = b"Sensor,Start,Stop,Reason\n"


@pytest.fixture
def store(tmp_path):
    with closing(Store(Settings(home=tmp_path, database_url=None, broker_url=None))) as store:
        migrate(store)
        yield store


def table(steps=288, zone="Europe/Paris"):
    """Ten-minute values from 30 October 2021. In Paris, 02:00 is then steps 156 and 162."""
    stamps = pd.date_range("2021-10-30", periods=steps, freq="10min", tz=zone, name="time")
    wind = 8 + 3 * np.sin(np.arange(steps) / 17) + np.random.default_rng(1).normal(0, 0.3, steps)
    columns = {"Spd80m": wind, "Spd40m": wind * 0.9, "Dir78m": np.arange(steps) * 7.0 % 360}
    return pd.DataFrame(columns, stamps).round(3)


def upload(store, name, values, **options):
    zone = values.index.tz and str(values.index.tz)
    file = io.BytesIO(values.to_csv().encode())
    uploads.add_data(store, name, file, ReadOptions(timezone=zone, **options))


def leave_out(store, start, stop, reason="ice", channels=None, site="mast"):
    new = NewExclusion(start=start, stop=stop, reason=reason, channels=channels)
    return add_exclusion(store, site, new)


def left_out(store, channel="Spd80m", site="mast"):
    kept = sites.site_dataset(store, sites.pin_data(store, site))[channel].kept
    return np.flatnonzero(np.isnan(kept)).tolist()


def undo(store, number):
    return revisions.remove_period(store, "mast", list_exclusions(store, "mast")[number].id)


def test_a_view_that_is_read_in_pieces_equals_the_file(store, monkeypatch):
    monkeypatch.setattr(windows, "_VALUES_AT_ONCE", 30_000)
    values = table(20_000, "UTC")
    values.iloc[9000:9500, 1] = np.nan
    upload(store, "mast", values)
    window = open_window(store, "mast", "2021-10-30 00:25", "2022-03-15")
    found = views.thinned_series(window, ["Spd40m"], ["Spd40m/Spd80m"], 100)
    wanted = values.loc["2021-10-30 00:30":"2022-03-14 23:50", "Spd40m"]
    buckets = wanted.resample("1960min", origin="start").agg(["min", "mean", "max", "count"])
    assert (found.bucket_steps, found.stop) == (196, "2022-03-15T00:00:00+00:00")
    assert found.times == [stamp.isoformat() for stamp in buckets.index]
    kept = found.channels[0].kept
    rows = np.array([kept.low, kept.mean, kept.high, kept.count], float).T
    np.testing.assert_allclose(rows, buckets, atol=1e-5)
    assert found.ratios[0].ratio == [
        pytest.approx(0.9, abs=1e-4) if count else None for count in buckets["count"]
    ]


def test_a_doubled_hour_is_shown_twice_and_a_period_beyond_the_record_is_empty(store):
    upload(store, "mast", values := table())
    window = open_window(store, "mast", "2021-10-31 02:50", "2021-10-31 02:10+01:00")
    found = views.thinned_series(window, ["Spd80m"], [], 100)
    assert found.times == ["2021-10-31T02:50:00+02:00", "2021-10-31T02:00:00+01:00"]
    assert found.channels[0].kept.mean == values["Spd80m"].iloc[161:163].tolist()
    for period in (("2030-01-01", None), (None, "1950-01-01")):
        beyond = open_window(store, "mast", *period)
        assert views.thinned_series(beyond, ["Dir78m"], ["Spd80m/Spd40m"], 9).times == []
        assert marks.marks_in(beyond, ["Spd80m"], 9).marks == []
        assert not any(scatters.sector_ratios(beyond, ["Spd80m/Spd40m"], "Dir78m").ratios[0].count)


def test_faults_are_marked_with_their_cause_and_do_not_spoil_the_ratios_by_direction(store):
    values = table()
    values.iloc[60:90, 1] = 0.0
    upload(store, "mast", values)
    leave_out(store, "2021-10-30 01:00", "2021-10-30 02:00", channels=["Spd40m"])
    window = open_window(store, "mast", "2021-10-30 01:30")
    found = marks.marks_in(window, ["Spd80m", "Spd40m"], 1000).marks
    assert [(one.channel, one.cause, one.steps, one.periods) for one in found] == [
        ("Spd40m", "listed: ice", 3, [["2021-10-30T01:30:00+02:00", "2021-10-30T02:00:00+02:00"]]),
        ("Spd40m", "dead sensor", 30, [["2021-10-30T10:00:00+02:00", "2021-10-30T15:00:00+02:00"]]),
    ]
    ratio = scatters.sector_ratios(window, ["Spd40m/Spd80m"], "Dir78m").ratios[0]
    assert (ratio.ratio, sum(ratio.count)) == (pytest.approx([0.9] * 36, abs=1e-3), 288 - 9 - 33)
    channel = views.thinned_series(window, ["Spd40m"], [], 1000).channels[0]
    assert channel.kept.mean[:4] == [None] * 3 + [values.iloc[12, 1]]
    assert channel.left_out.mean[:4] == [*values.iloc[9:12, 1], None]


def test_the_downloaded_list_gives_the_same_data_alone_and_with_the_file(store):
    upload(store, "mast", table())
    reasons = ['=SUM(A1), "iced"; é', "@home", "it's #1'"]
    leave_out(store, "2021-10-31 02:30+02:00", "2021-10-31 02:10+01:00", reasons[0], ["Spd80m"])
    leave_out(store, None, "2021-10-30 00:20", reasons[1])
    leave_out(store, "2021-10-31 22:40", None, reasons[2], ["Spd80m", "Dir78m"])
    revisions.add_exclusions(store, "mast", HEADER + b"Spd40,30/10/2021 10:00,30/10/2021 10:20,")
    assert left_out(store) == [0, 1, 159, 160, 161, 162, 286, 287]
    assert left_out(store, "Spd40m") == [0, 1, 60, 61]

    listed = exclusions_csv(store, "mast")
    rows = list(csv.reader(io.StringIO(listed.decode("utf-8-sig"))))
    ends = ["2021-10-31 02:30:00+02:00", "2021-10-31 02:10:00+01:00"]
    assert rows[1] == ["Spd80m", *ends, f"'{reasons[0]}"]
    assert [row[3] for row in rows[2:]] == ["'@home", "it's #1", "it's #1", ""]
    upload(store, "alone", table())
    revisions.add_exclusions(store, "alone", listed)
    upload(store, "together", table(), exclude=listed)
    for site in ("alone", "together"):
        assert list_exclusions(store, site) == list_exclusions(store, "mast")
        for channel in table():
            assert left_out(store, channel, site) == left_out(store, channel)


@pytest.mark.parametrize("second_reason", ["ice", "birds"])
@pytest.mark.parametrize(("first_undone", "left"), [(0, range(9, 15)), (1, range(6, 12))])
def test_an_undo_leaves_what_another_period_covers(store, second_reason, first_undone, left):
    upload(store, "mast", table())
    original = sites.pin_data(store, "mast").digest
    leave_out(store, "2021-10-30 01:00", "2021-10-30 02:00")
    leave_out(store, "2021-10-30 01:30", "2021-10-30 02:30", second_reason)
    undo(store, first_undone)
    assert left_out(store) == list(left)
    gone = list_exclusions(store, "mast")[0].id
    assert undo(store, 0).notices[0].text == "Values that are used again: 18."
    assert sites.pin_data(store, "mast").digest == original
    with pytest.raises(NotFoundError, match="undone already"):
        revisions.remove_period(store, "mast", gone)


def test_a_period_within_another_holds_when_that_is_undone_as_do_flags(store):
    values = table().assign(Spd80m_flag=[int(step == 7) for step in range(288)])
    upload(store, "mast", values)
    leave_out(store, "2021-10-30 01:00", "2021-10-30 02:00")
    assert not leave_out(store, "2021-10-30 01:30", "2021-10-30 01:50", "birds").changed
    undo(store, 0)
    assert left_out(store) == [7, 9, 10]


def test_a_list_that_came_on_the_files_clock_is_undone_on_that_clock(store):
    periods = HEADER + b"All,2021-10-30 05:00,2021-10-30 08:00,ice\n"
    upload(store, "mast", table(zone="UTC"), exclude=periods)
    sites.put_site(store, "mast", sites.SiteDetails(timezone="Europe/Paris"))
    leave_out(store, "2021-10-30 06:30", "2021-10-30 07:30")
    assert left_out(store) == list(range(27, 48))
    undo(store, 1)
    assert left_out(store) == list(range(30, 48))
    undo(store, 0)
    assert left_out(store) == []


def test_an_undone_open_period_does_not_hold_for_later_files(store):
    upload(store, "mast", table()[:100])
    leave_out(store, "2021-10-30 10:00", None)
    upload(store, "mast", table()[100:200])
    assert left_out(store) == list(range(60, 200))
    undo(store, 0)
    upload(store, "mast", table()[200:])
    assert left_out(store) == []


def test_the_height_follows_a_top_level_that_goes_and_comes_back(store):
    upload(store, "mast", table())
    site = leave_out(store, None, None, channels=["Spd80m"])
    assert (site.height_m, site.data.height_m) == (40, 40)
    assert site.data.mean_ms == pytest.approx(table()["Spd40m"].mean())
    assert undo(store, 0).height_m == 80


def test_a_doubtful_period_is_refused_and_nothing_changes(store):
    upload(store, "mast", table())
    upload(store, "naive", table(zone=None))
    day = ("2021-10-30", "2021-10-31")
    for arguments, field, words in [
        (("2021-10-31 02:30", None), "start", r"02:30\+02:00 or 2021-10-31 02:30\+01:00"),
        ((None, "2022-03-27 02:30"), "stop", "does not exist in Europe/Paris"),
        (("01/02/2021", None), "start", "Write it like"),
        (("9999-01-01", None), "start", "Write it like"),
        (day[::-1], "stop", "must end after"),
        ((*day, " "), "reason", "Give a reason"),
        ((*day, "x" * 61), "reason", "over 60"),
        ((*day, "Synthesized"), "reason", "ignores"),
        ((*day, "ice", ["Spd"]), "channel", "Choose from Spd80m"),
        ((None, None), "speeds", "No wind speed is left"),
        (("2021-10-30 01:00Z", None, "ice", None, "naive"), "start", "without the offset"),
    ]:
        with pytest.raises(InputError, match=words) as refusal:
            leave_out(store, *arguments)
        assert refusal.value.field == field
    assert (sites.pin_data(store, "mast").version, list_exclusions(store, "mast")) == (1, [])


@pytest.mark.parametrize("zone", ["Europe/Paris", "UTC", "America/St_Johns", None])
def test_downloaded_values_are_read_back_the_same(store, zone):
    upload(store, "mast", values := table(zone=zone))
    leave_out(store, "2021-10-30 01:00", "2021-10-30 02:00", channels=["Spd40m"])
    data = open_window(store, "mast").read(list(values))
    whole = pd.read_csv(io.BytesIO(channels_csv(data, as_measured=True)), index_col=0)
    assert list(whole) == ["Spd80m [m/s]", "Spd40m [m/s]", "Dir78m [°]"]
    assert list(map(pd.Timestamp, whole.index)) == list(values.index)
    np.testing.assert_array_equal(whole, values)
    again = read_dataset(channels_csv(data))
    values.iloc[6:12, 1] = np.nan
    np.testing.assert_array_equal(np.transpose([one.values for one in again.channels]), values)
