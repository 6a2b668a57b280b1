"""Prices are read as the markets export them, and are never taken for wind."""

import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest

import windchain
from tests import made_up_prices, price_files as files
from tests.forms import zipped
from tests.price_files import EXPORTS, ZONE, new_entsoe, old_entsoe, plain, prices, rows_of
from windchain import InputError, read_dataset, read_prices, read_series
from windchain.example import EXAMPLE_PRICES, EXAMPLE_SITE, EXAMPLE_TURBINE
from windchain.io import ReadOptions, as_curve, as_prices, price_notices, read_either
from windchain.io.prices.headers import names_a_price
from windchain.records import DEFAULT_LIMITS

AUTUMN, SPRING, SUMMER = prices(), prices("2024-03-30"), prices("2024-07-01")


def same(found, expected):
    pd.testing.assert_series_equal(found, expected, check_names=False, check_freq=False)


def codes(series):
    return [notice.code for notice in price_notices(series)]


def either(content, **options):
    return read_either(content, ReadOptions(**options), DEFAULT_LIMITS).summary


@pytest.mark.parametrize("expected", [AUTUMN, SPRING], ids=["autumn", "spring"])
@pytest.mark.parametrize("form", EXPORTS)
def test_each_export_gives_its_prices_on_the_markets_clock(form, expected):
    found = read_prices(form(expected), column=EXPORTS[form])
    same(found, expected)
    assert found.attrs.get("currency") == (None if form is plain else "EUR")
    assert codes(found) == []


@pytest.mark.parametrize("form", EXPORTS)
def test_each_export_is_recognised_and_is_refused_as_wind(form):
    assert either(form(AUTUMN), column=EXPORTS[form]).prices.mean == pytest.approx(AUTUMN.mean())
    for read in (read_series, read_dataset):
        with pytest.raises(InputError, match=r"market prices.*not wind speeds"):
            read(form(AUTUMN))


@pytest.mark.parametrize("form", [old_entsoe, files.smard, files.nord_pool, files.old_nord_pool])
def test_local_time_is_summer_time_even_without_a_clock_change(form):
    same(read_prices(form(SUMMER), column=EXPORTS[form]), SUMMER)


@pytest.mark.parametrize(
    ("clock", "zone"),
    [
        ("UTC", "UTC"),
        ("cet/cest", ZONE),
        ("EET/EEST", "Europe/Helsinki"),
        ("WET/WEST", "Europe/Lisbon"),
        ("GMT/BST", "Europe/London"),
    ],
)
def test_the_header_names_the_clock(clock, zone):
    expected = prices(step="15min", zone=zone)
    same(read_prices(old_entsoe(expected, clock)), expected)


def test_the_empty_row_of_the_skipped_hour_is_no_gap():
    after = b'"31.03.2024 03:00 - 31.03.2024 04'
    content = old_entsoe(SPRING).replace(
        after, b'"31.03.2024 02:00 - 31.03.2024 03:00","",""\n' + after
    )
    same(found := read_prices(content), SPRING)
    assert codes(found) == []


@pytest.mark.parametrize("mark", ["-", "n/e", "N/A", ""])
def test_a_gap_in_the_first_pass_of_the_doubled_hour_leaves_the_second_in_place(mark):
    expected = AUTUMN.mask(np.arange(len(AUTUMN)) == 26)
    found = read_prices(old_entsoe(expected).replace(b"nan", mark.encode()))
    same(found, expected)
    assert codes(found) == []
    same(read_prices(plain(expected)), expected)


def test_rows_from_newest_to_oldest_keep_the_doubled_hour_in_order():
    header, *rows = old_entsoe(AUTUMN).splitlines()
    same(read_prices(b"\n".join([header, *rows[::-1]])), AUTUMN)
    shuffled = read_prices(b"\n".join([header, *rows[::2], *rows[1::2][::-1]]))
    assert codes(shuffled) == ["price_hour_order_unknown"]


def test_hours_are_repeated_where_the_market_moves_to_quarters(tmp_path):
    hours, quarters = prices("2025-09-29", 2), prices("2025-10-01", 1, "15min")
    quarters.iloc[21:24] = np.nan  # The rest of an hour is missing, and must stay so.
    stamps = pd.date_range(hours.index[0], quarters.index[-1], freq="15min", unit="s")
    expected = pd.Series([*np.repeat(hours.to_numpy(), 4), *quarters], stamps)
    earlier, later = new_entsoe(hours), new_entsoe(quarters.dropna())
    (tmp_path / "a.csv").write_bytes(earlier)
    for source in (
        earlier + rows_of(later),
        [later, tmp_path / "a.csv"],
        zipped({"b.csv": later, "a.csv": earlier}),
    ):
        same(found := read_prices(source), expected)
        assert codes(found) == ["price_intervals_mixed"]


def test_the_first_of_two_auctions_is_read_unless_the_other_is_asked_for():
    other = prices(step="15min") + 7
    content = new_entsoe(other, sequence="Sequence 2")
    content += rows_of(new_entsoe(AUTUMN, sequence="Sequence 1"))
    same(found := read_prices(content), AUTUMN)
    assert codes(found) == ["price_auction_chosen"]
    same(read_prices(content, where="Sequence=Sequence 2"), other.round(2))


def test_several_markets_ask_for_a_choice():
    with pytest.raises(InputError, match=r"2 columns of prices.*Belgien") as refusal:
        read_prices(files.smard(AUTUMN))
    assert refusal.value.field == "column"
    both = files.ember(AUTUMN + 1, "France,FRA") + rows_of(files.ember(AUTUMN))
    with pytest.raises(InputError, match="`where`: Country=France, Country=Germany"):
        read_prices(both)
    same(read_prices(both, where={"Country": "Germany"}), AUTUMN)


def test_files_of_different_markets_are_not_joined_silently():
    assert "price_areas_differ" in codes(
        read_prices([old_entsoe(SPRING), new_entsoe(SUMMER, "FR")])
    )
    with pytest.raises(InputError, match="repeated stamps with another price"):
        read_prices([old_entsoe(SPRING), old_entsoe(SPRING + 1, area="FR")])
    with pytest.raises(InputError, match=r"several currencies \(EUR, PLN\)"):
        read_prices([old_entsoe(SPRING), old_entsoe(SUMMER, currency="PLN")])


@pytest.mark.parametrize(
    ("header", "size", "currency"),
    [
        ("Preis [ct/kWh]", 10, None),
        ("price_eur_per_kwh", 1000, "EUR"),
        ("Pris (öre/kWh)", 10, None),
        ("price (c€/kWh)", 10, "EUR"),
        ("Price (GBP p/kWh)", 10, "GBP"),
        ("LMP ($/MWh)", 1, "$"),
        ("SpotPriceDKK", 1, "DKK"),
    ],
)
def test_the_unit_is_converted_to_one_per_mwh(header, size, currency):
    found = read_prices(plain(AUTUMN / size, header))
    same(found, AUTUMN)
    assert found.attrs.get("currency") == currency
    assert codes(found) == ["price_unit_converted"] * (size != 1)


def test_low_prices_without_a_unit_are_not_taken_to_be_per_mwh_silently():
    with pytest.raises(InputError, match="too low to be per MWh"):
        read_prices(plain(AUTUMN / 1000))
    same(read_prices(plain(AUTUMN / 1000), unit="EUR/kWh"), AUTUMN)
    assert codes(read_prices(plain(AUTUMN / 10))) == ["price_unit_doubtful"]
    with pytest.raises(InputError, match="no unit of price"):
        read_prices(plain(AUTUMN), unit="m/s")


@pytest.mark.parametrize(
    "cells",
    [("$3000", "-$4.50", "$7.25"), ("3,000", "-4.5", "€7.25"), ("3.000", "\u22124,5", "7,25 €")],
)
def test_a_mark_of_thousands_is_not_taken_for_decimals(cells):
    rows = "".join(f"2024-01-01 0{hour}:00;{cell}\n" for hour, cell in enumerate(cells))
    assert read_prices(f"time;price\n{rows}".encode()).tolist() == [3000, -4.5, 7.25]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,hour,price", lambda at: f"{at:%Y-%m-%d},{at.hour + 1}"),
        ("date,time,price", lambda at: f"{at:%Y-%m-%d},{at.hour + 1:02}:00"),
        ("Interval end,price", lambda at: f"{at + pd.Timedelta(hours=1):%Y-%m-%d %H:%M}"),
        ("End,Start,price", lambda at: f"{at + pd.Timedelta(hours=1):%F %R},{at:%F %R}"),
    ],
)
def test_each_price_stands_at_the_start_of_its_interval(header, row):
    content = "\n".join([header, *(f"{row(at)},{price}" for at, price in SUMMER.items())])
    same(read_prices(content.encode(), timezone=ZONE), SUMMER)


@pytest.mark.parametrize("expected", [AUTUMN, SPRING], ids=["autumn", "spring"])
def test_the_ends_of_intervals_are_read_across_a_clock_change(expected):
    ends = expected.shift(freq="1h")
    same(read_prices(plain(ends).replace(b"timestamp", b"Hour ending"), timezone=ZONE), expected)
    counts = expected.groupby(expected.index.date).cumcount() + 1
    rows = (f"{at:%F},{counts[at]},{price}" for at, price in expected.items())
    found = read_prices("\n".join(["date,hour,price", *rows]).encode(), timezone=ZONE)
    same(found, expected)
    assert codes(found) == ["price_stamps_moved"]


def test_a_price_like_a_loggers_mark_is_kept_with_a_warning():
    found = read_prices(plain(AUTUMN.replace(3000, -9999)))
    assert (found.min(), codes(found)) == (-9999, ["price_like_a_gap_mark"])


@pytest.mark.parametrize(
    "header", ["Compteur kWh", "WTG_C_kWh", "P (kWh)", "Meter CT kWh", "Price Hill power (kW)"]
)
def test_power_and_energy_are_not_taken_for_prices(header):
    assert not names_a_price(header)


def test_wind_at_a_place_called_price_is_wind():
    stamps = pd.date_range("2024", periods=48, freq="1h", name="time")
    table = pd.DataFrame({"Price wind speed": 5 + np.arange(48) % 7, "Price dir": 200}, stamps)
    channels = read_dataset(table.to_csv().encode()).channels
    assert [one.quantity for one in channels] == ["speed", "direction"]


def test_an_american_clock_asks_for_its_zone():
    expected = prices("2024-11-02", zone="America/Chicago")
    with pytest.raises(InputError, match="North America") as refusal:
        read_prices(plain(expected))
    assert refusal.value.field == "timezone"
    same(read_prices(plain(expected), timezone="America/Chicago"), expected)


def test_other_containers_give_the_same_prices():
    table = AUTUMN.rename("price_eur_mwh").rename_axis("time").reset_index()
    same(read_prices(table.to_parquet()), AUTUMN)
    seconds = [int(stamp.timestamp()) for stamp in AUTUMN.index]
    answer = {"unix_seconds": seconds, "price": AUTUMN.tolist(), "unit": "EUR / MWh"}
    same(read_prices(json.dumps(answer).encode(), timezone=ZONE), AUTUMN)
    pd.read_csv(io.BytesIO(old_entsoe(AUTUMN))).to_excel(book := io.BytesIO(), index=False)
    same(read_prices(book.getvalue()), AUTUMN)
    assert either(book.getvalue()).prices.mean == pytest.approx(AUTUMN.mean())


def test_wind_is_refused_as_prices():
    with pytest.raises(InputError, match="looks like a wind record") as refusal:
        as_prices(EXAMPLE_SITE)
    assert refusal.value.field == "prices"
    with pytest.raises(InputError, match="wind speeds in wind_speed, not prices"):
        read_prices(plain(SUMMER / 10, "wind_speed"), column="wind_speed")
    with pytest.raises(InputError, match="no column whose name indicates a price"):
        read_prices(plain(SUMMER / 10, "R80711"))


def test_a_wind_file_keeps_its_prices_on_their_own_grid():
    stamps = pd.date_range(SUMMER.index[0], periods=6 * len(SUMMER), freq="10min", name="time")
    speeds = (7 + np.sin(np.arange(len(stamps)))).round(2)
    table = pd.DataFrame({"wind_speed": speeds, "price (ct/kWh)": SUMMER / 10}, stamps)
    dataset = read_dataset(table.to_csv().encode(), timezone=ZONE)
    same(as_prices(dataset), SUMMER)
    np.testing.assert_array_equal(dataset.to_record().speeds_ms, speeds)
    assert [one.quantity for one in dataset.mast.cleaned.channels] == ["speed"]


def test_a_farms_power_is_not_mistaken_for_its_prices_or_the_reverse():
    table = pd.DataFrame({"power_kw": 600.0, "price_eur_mwh": SUMMER}).rename_axis("time")
    assert either(table.to_csv().encode()).production.meter_kwh == pytest.approx(600 * 72)
    assert either(table.to_csv().encode(), prices=True).prices.highest == 3000
    with pytest.raises(InputError, match="no power or energy"):
        windchain.read_production(plain(SUMMER, "price_eur_mwh"))


def test_a_series_is_sorted_and_put_on_its_grid():
    given = AUTUMN.drop(AUTUMN.index[30]).sample(frac=1, random_state=0)
    same(as_prices(given), AUTUMN.mask(AUTUMN.index == AUTUMN.index[30]))
    assert as_prices(np.int64(-5)) == -5.0


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (float("nan"), "finite number"),
        (True, "must be one number"),
        (pd.Series([1.0, 2.0]), "DatetimeIndex"),
        (AUTUMN.astype(str) + " EUR", "must hold numbers"),
        (AUTUMN * np.nan, "every value is missing"),
        (AUTUMN[:0], "every value is missing"),
        (AUTUMN[:1], "only one price"),
        (AUTUMN.replace(3000, np.inf), "infinite"),
        (pd.Series(50.0, pd.date_range("2024", periods=12, freq="MS")), "days apart"),
        (AUTUMN.rename({AUTUMN.index[3]: AUTUMN.index[3] + pd.Timedelta("7min")}), "03:07"),
        ("absent.csv", "absent.csv"),
    ],
)
def test_unusable_prices_are_refused(given, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        as_prices(given)
    assert refusal.value.field == "prices"


def test_a_real_export_averages_to_the_hourly_file(reference_data):
    folder = reference_data / "prices"
    quarters = read_prices(folder / "entsoe_de_lu_2020.csv.gz")
    assert (len(quarters), quarters.isna().sum(), round(quarters.mean(), 2)) == (35_136, 100, 30.4)
    hours = quarters.tz_convert("UTC").resample("1h").mean()
    expected = read_prices(folder / "de_lu_hourly_2019_2022.csv.gz")[hours.index]
    np.testing.assert_allclose(hours, expected, atol=0.00501)


def test_the_examples_prices_say_that_they_are_made_up_and_fall_with_its_wind():
    assert gzip.decompress(EXAMPLE_PRICES.read_bytes()).decode() == made_up_prices.as_text()
    found = as_prices(as_prices(EXAMPLE_PRICES))
    assert codes(found) == ["prices_made_up"]
    speeds = read_series(EXAMPLE_SITE).resample("1h").mean()
    curve = as_curve(EXAMPLE_TURBINE)
    power = np.interp(speeds.fillna(0), curve.speeds_ms, curve.power_kw)
    assert 0.75 < np.average(found, weights=power) / found.mean() < 0.9
    assert 100 < (found < 0).sum() < 600
    by_hour, by_day = (
        found.groupby(by).mean() for by in (found.index.hour, found.index.day_of_week)
    )
    assert by_hour[18] > 1.3 * by_hour[2]
    assert by_day.idxmin() == 6
