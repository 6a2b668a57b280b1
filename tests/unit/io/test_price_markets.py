"""The layouts that differ from market to market give the right prices at the right instants."""

import io

import numpy as np
import pandas as pd
import pytest

from tests import price_files as files
from tests.forms import zipped
from tests.price_files import ZONE, numbered, prices, rows_of
from tests.unit.io.test_price_files import AUTUMN, SPRING, SUMMER, codes, either, same
from windchain import InputError, read_prices

LONDON, MADRID, CHICAGO = "Europe/London", "Europe/Madrid", "America/Chicago"
SEASONS = ["2024-03-30", "2024-07-01", "2024-10-26"]


def omie_day(day):
    rows = numbered("MARGINALPDBC;", day, lambda at, n, p: f"{at:%Y;%m;%d};{n};{p + 1};{p};")
    return rows + b"*\n"


def periods(series, name="Period"):
    return numbered(f"Date,{name},Price", series, lambda at, n, price: f"{at:%F},{n},{price}")


def aemo(series):
    step = series.index[1] - series.index[0]
    return numbered(
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        series,
        lambda at, n, price: f"SA1,{at + step:%Y/%m/%d %T},{1300 + n},{price},TRADE",
    )


@pytest.mark.parametrize("expected", [SPRING, SUMMER, AUTUMN])
def test_a_column_in_utc_is_not_taken_for_the_zone_that_is_asked_for(expected):
    content = files.energi_data_service(expected)
    same(read_prices(content, column="SpotPriceEUR", timezone=ZONE), expected)


@pytest.mark.parametrize("expected", [SPRING, SUMMER, AUTUMN])
@pytest.mark.parametrize("written", ["UTC", ZONE])
def test_a_column_of_zones_gives_the_clock(written, expected):
    content = numbered(
        "Datum;von;Zeitzone von;bis;Zeitzone bis;Spotmarktpreis in ct/kWh",
        expected.tz_convert(written),
        lambda at, _, price: (
            f"{at:%d.%m.%Y;%R;%Z};{at + pd.Timedelta(hours=1):%R;%Z};"
            + f"{price / 10:.3f}".replace(".", ",")
        ),
    )
    same(read_prices(content), expected.tz_convert(written))
    same(read_prices(content, timezone=ZONE), expected)


def test_a_header_in_utc_comes_before_a_column_of_zones():
    expected = SUMMER.tz_convert("UTC")
    content = numbered("TimeUTC,Time zone,Price", expected, lambda at, _, p: f"{at:%F %R},CET,{p}")
    same(read_prices(content), expected)


def test_a_header_may_name_a_local_clock_by_its_summer_offset():
    content = files.plain(AUTUMN).replace(b"timestamp", b"Date (GMT+2)")
    same(read_prices(content), AUTUMN)


def test_a_currency_in_the_cells_is_read_and_a_mixture_is_refused():
    content = files.old_entsoe(AUTUMN, currency="PLN").replace(b'","PLN"', b' PLN"')
    content = content.replace(b',"Currency","BZN|DE-LU"', b"")
    same(found := read_prices(content), AUTUMN)
    assert (found.attrs["currency"], either(content).unit) == ("PLN", "PLN/MWh")
    with pytest.raises(InputError, match=r"mixes currencies \(EUR, PLN\)"):
        read_prices(content.replace(b"PLN", b"EUR", 30))


def test_germany_is_not_taken_for_the_mean_of_its_neighbours():
    content = files.smard(AUTUMN).replace(b"Belgien", "∅ Anrainer DE/LU".encode())
    with pytest.raises(InputError, match="one of: Deutschland/Luxemburg"):
        read_prices(content, column="DE-LU")
    same(read_prices(content, column="Anrainer"), AUTUMN + 1)


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman"])
def test_an_elspot_table_is_read_as_excel_saves_it(encoding):
    content = files.old_nord_pool(AUTUMN).decode().encode(encoding)
    same(read_prices(content, column="DK1"), AUTUMN)


def test_nord_pools_workbook_has_the_unit_under_the_area():
    rows = [[f"{at:%d.%m.%Y %T}", price + 1, price] for at, price in AUTUMN.items()]
    header = [["Delivery Start (CET)", "SE3", "SE4"], [None, "Price (SEK)", "Price (SEK)"]]
    pd.DataFrame(header + rows).to_excel(book := io.BytesIO(), index=False, header=False)
    same(found := read_prices(book.getvalue(), column="SE4"), AUTUMN)
    assert found.attrs["currency"] == "SEK"


def test_the_first_auction_follows_a_time_without_sequences():
    expected = prices(days=4, step="15min")
    content = files.new_entsoe(expected[:96])
    for number, added in ((1, 0), (2, 5)):
        later = files.new_entsoe(expected[96:] + added, sequence=f"Sequence Sequence {number}")
        content += rows_of(later)
    same(read_prices(content), expected)


def test_an_archive_of_countries_asks_for_one_and_gives_it():
    archive = zipped({"a.csv": files.ember(AUTUMN + 1, "France,FRA"), "b.csv": files.ember(AUTUMN)})
    with pytest.raises(InputError, match=r"several markets.*file=a.csv, file=b.csv"):
        read_prices(archive)
    for where in ("file=b.csv", "Country=Germany"):
        same(read_prices(archive, where=where), AUTUMN)
    with pytest.raises(InputError, match="no rows where Country is 'Spain'"):
        read_prices(archive, where="Country=Spain")


def test_an_archives_file_with_unclear_dates_is_not_passed_over():
    clear, unclear = (
        numbered("time,area,price", one, lambda at, _, price: f"{at:%d/%m/%Y %R},A,{price}")
        for one in (prices("2024-06-20", 1), prices("2024-07-01", 1))
    )
    with pytest.raises(InputError, match=r"b\.csv.*`dayfirst`"):
        read_prices(zipped({"a.csv": clear, "b.csv": unclear}), where="area=A")


@pytest.mark.parametrize("first", SEASONS)
def test_settlement_periods_count_from_the_british_midnight(first):
    expected = prices(first, step="30min", zone=LONDON)
    content = numbered(
        "Settlement Date,Settlement Period,Market Index Data Provider Id,"
        "Market Index Volume (MWh),Market Index Price (£/MWh)",
        expected,
        lambda at, n, price: f"{at:%d %B %Y},{n},APXMIDP,{500 + n},{price}",
    )
    same(read_prices(content), expected)
    assert either(content).prices.mean == pytest.approx(expected.mean())


def test_an_index_without_trade_is_a_gap_and_not_a_price_of_nothing():
    expected = prices(step="30min", zone=LONDON)

    def rows(at, n, price):
        form = f"MID,{at.tz_convert('UTC'):%FT%TZ},{{}},{at:%F},{n},{{}},{{}}"
        traded = (0, 0) if at == expected.index[20] else (price, 800)
        return f"{form.format('APXMIDP', *traded)}\n{form.format('N2EXMIDP', 0, 0)}"

    header = "Dataset,StartTime,DataProvider,SettlementDate,SettlementPeriod,Price,Volume"
    content = numbered(header, expected, rows)
    found = read_prices(content, where="DataProvider=APXMIDP")
    same(found, expected.mask(expected.index == expected.index[20]))
    assert (codes(found), found.attrs["currency"]) == (["price_without_trade"], "GBP")
    with pytest.raises(InputError, match="nothing was traded"):
        read_prices(content, where="DataProvider=N2EXMIDP")


@pytest.mark.parametrize("step", ["1h", "15min"])
@pytest.mark.parametrize("first", SEASONS)
def test_omies_daily_files_are_joined(first, step):
    expected = prices(first, step=step, zone=MADRID)
    days = expected.groupby(expected.index.date)
    archive = zipped({f"marginalpdbc_{date:%Y%m%d}.1": omie_day(day) for date, day in days})
    same(read_prices(archive, column="Spain"), expected)
    assert either(archive, column="Portugal").prices.mean == pytest.approx(expected.mean() + 1)


@pytest.mark.parametrize("name", ["Hora", "Periodo"])
def test_a_day_of_23_numbered_hours_starts_at_midnight(name):
    expected = prices("2024-03-31", 1, zone=MADRID)
    same(read_prices(periods(expected, name), timezone=MADRID), expected)


def test_periods_may_get_shorter_and_the_last_day_may_be_cut_short():
    hours, quarters = prices("2025-09-29", 2), prices("2025-10-01", 2, "15min")[: 96 + 24]
    stamps = pd.date_range(hours.index[0], quarters.index[-1], freq="15min", unit="s")
    expected = pd.Series([*np.repeat(hours.to_numpy(), 4), *quarters], stamps)
    same(read_prices(periods(hours) + rows_of(periods(quarters)), timezone=ZONE), expected)


def test_a_file_may_skip_a_number_in_spring_and_count_to_25_in_autumn():
    content = numbered("Date,Hour,Price", SPRING, lambda at, _, p: f"{at:%F},{at.hour + 1},{p}")
    content += b"2024-03-31,3,\n2024-03-30,25,\n" + rows_of(periods(AUTUMN))
    same(read_prices(content, timezone=ZONE).dropna(), pd.concat([SPRING, AUTUMN]))


@pytest.mark.parametrize(
    ("content", "timezone", "cause"),
    [
        (periods(AUTUMN, "Hour"), None, "clocks changed on 2024-10-27.*`timezone`"),
        (periods(SPRING), None, "clocks changed on 2024-03-31.*`timezone`"),
        (periods(AUTUMN), "UTC", "Period 25 on 2024-10-27.*after the end of that day"),
        (periods(SUMMER[:12]), ZONE, "do not show how long a period is"),
        (periods(SUMMER).replace(b",1,", b",0,"), ZONE, "'0' on line 2.*numbered from 1"),
    ],
    ids=["25 hours", "23 hours", "another zone", "half a day", "from 0"],
)
def test_periods_that_cannot_be_placed_are_refused(content, timezone, cause):
    with pytest.raises(InputError, match=cause):
        read_prices(content, timezone=timezone)


def test_aemos_stamps_end_their_intervals_in_market_time():
    halves = prices("2021-09-30", 1, "30min", "Australia/Brisbane")
    fives = prices("2021-10-01", 4, "5min", "Australia/Brisbane")  # Adelaide's clocks change.
    stamps = pd.date_range(halves.index[0], fives.index[-1], freq="5min", unit="s")
    expected = pd.Series([*np.repeat(halves.to_numpy(), 6), *fives], stamps)
    found = read_prices(aemo(halves) + rows_of(aemo(fives)), timezone="Australia/Adelaide")
    same(found, expected.tz_convert("Australia/Adelaide"))
    assert found.attrs["currency"] == "AUD"


@pytest.mark.parametrize("first", ["2024-03-09", "2024-07-01", "2024-11-02"])
def test_ercots_hours_and_their_quarters_follow_chicagos_clock(first):
    hours, quarters = (prices(first, step=step, zone=CHICAGO) for step in ("1h", "15min"))
    day_ahead = numbered(
        "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
        hours,
        lambda at, _, p: f"{at:%m/%d/%Y},{at.hour + 1:02}:00,HB_WEST, {p},{'NY'[at.fold]}",
    )
    same(read_prices(day_ahead), hours)
    real_time = numbered(
        "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,Settlement Point Name,"
        "Settlement Point Type,Settlement Point Price",
        quarters,
        lambda at, _, price: "\n".join(
            f"{at:%m/%d/%Y},{at.hour + 1},{at.minute // 15 + 1},{'NY'[at.fold]},{name},HU,{value}"
            for name, value in (("HB_PAN", price + 1), ("HB_WEST", price))
        ),
    )
    same(found := read_prices(real_time, where="Settlement Point Name=HB_WEST"), quarters)
    assert found.attrs["currency"] == "USD"
    with pytest.raises(InputError, match=r"2 series.*Settlement Point Name=HB_PAN"):
        read_prices(real_time)


def test_a_column_for_each_hour_is_refused():
    table = pd.DataFrame(SUMMER.to_numpy().reshape(3, 24), pd.date_range("2024-07-01", periods=3))
    content = table.rename(columns=lambda hour: f"Hour {hour + 1}").to_csv(index_label="Date")
    with pytest.raises(InputError, match="a column for each hour"):
        read_prices(f"Prices in EUR/MWh\n{content}".encode())
