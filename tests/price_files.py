"""Made-up prices, written as the markets export them."""

import numpy as np
import pandas as pd

ZONE = "Europe/Berlin"


def prices(first="2024-10-26", days=3, step="1h", zone=ZONE):
    """Prices that all differ, with a negative one, the markets' extremes and the loggers' marks."""
    begin = pd.Timestamp(first, tz=zone)
    stamps = pd.date_range(begin, begin + pd.DateOffset(days=days), freq=step, inclusive="left")
    values = np.round(40.01 + 0.37 * np.arange(len(stamps)), 2)
    values[5:10] = [-500, 3000, -99.9, 999, 0]
    return pd.Series(values, stamps.as_unit("s"))


def _table(header, series, row):
    step = series.index[1] - series.index[0]
    lines = [row(stamp, stamp + step, price) for stamp, price in series.items()]
    return "\n".join([header, *lines, ""]).encode()


def _german(price):
    return f"{price:,.2f}".translate(str.maketrans(",.", ".,"))


def old_entsoe(series, clock="CET/CEST", area="DE-LU", currency="EUR"):
    header = f'"MTU ({clock})","Day-ahead Price [Currency/MWh]","Currency","BZN|{area}"'
    form = '"{:%d.%m.%Y %H:%M} - {:%d.%m.%Y %H:%M}","{:.2f}","' + currency + '"'
    return _table(header, series, form.format)


def new_entsoe(series, area="DE-LU", sequence="Without Sequence"):
    def stamp(one):
        hour = pd.Timedelta(hours=1)
        changes = (one - hour).utcoffset() != (one + hour).utcoffset()
        return f"{one:%d/%m/%Y %H:%M:%S}" + f" ({one:%Z})" * changes

    header = (
        '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)",'
        '"Intraday Period (CET/CEST)","Intraday Price (EUR/MWh)"'
    )
    form = f'"{{}} - {{}}","BZN|{area}","{sequence}","{{:.2f}}","",""'
    return _table(header, series, lambda a, b, price: form.format(stamp(a), stamp(b), price))


def smard(series):
    zones = ("Deutschland/Luxemburg", "Belgien", "DE/AT/LU")
    header = "\ufeffDatum von;Datum bis" + "".join(
        f";{z} [€/MWh] Originalauflösungen" for z in zones
    )
    form = "{:%d.%m.%Y %H:%M};{:%d.%m.%Y %H:%M};{};{};-"
    return _table(header, series, lambda a, b, p: form.format(a, b, _german(p), _german(p + 1)))


def english_smard(series):
    header = "Start date;End date;Germany/Luxembourg [€/MWh] Calculated resolutions"
    form = "{0:%b} {0.day}, {0:%Y %I:%M %p};{1:%b} {1.day}, {1:%Y %I:%M %p};{2:,.2f}"
    return _table(header, series, form.format)


def old_smard(series):
    header = "Datum;Anfang;Ende;Deutschland/Luxemburg [€/MWh] Originalauflösungen"
    return _table(header, series, lambda a, b, p: f"{a:%d.%m.%Y;%H:%M};{b:%H:%M};{_german(p)}")


def nord_pool(series):
    header = "Delivery Start (CET);Delivery End (CET);NO1 Price (EUR);NO2 Price (EUR)"
    form = "{:%d.%m.%Y %H:%M:%S};{:%d.%m.%Y %H:%M:%S};{:.2f};{:.2f}"
    return _table(header, series, lambda a, b, price: form.format(a, b, price + 1, price))


def old_nord_pool(series):
    header = "Elspot Prices in EUR/MWh;;;\nData was last updated 31-12-2024;;;\n;Hours;SYS;DK1"
    form = "{0:%d-%m-%Y};{0:%H}\xa0-\xa0{1:%H};1,5;{2}"
    return _table(header, series, lambda a, b, p: form.format(a, b, f"{p:.2f}".replace(".", ",")))


def energy_charts(series):
    header = (
        'Date (GMT+1),Nuclear,Day Ahead Auction (DE-LU)\n,Power (MW),"Price (EUR/MWh, EUR/tCO2)"'
    )
    return _table(header, series, lambda a, _, p: f"{a.isoformat(timespec='minutes')},{a.hour},{p}")


def german_energy_charts(series):
    header = (
        '"A line on the licence, which names SMARD.de: AT, DE-LU",,\n'
        "Datum (MEZ),Kernenergie,Day Ahead Auktion (DE-LU)\n,Leistung (MW),Preis (EUR/MWh)"
    )
    return _table(header, series, lambda a, _, p: f"{a.isoformat(timespec='minutes')},{a.hour},{p}")


def energi_data_service(series):
    def row(start, _, price):
        stamps = f"{start.tz_convert('UTC'):%F %R};{start:%F %R}"
        return f"{stamps};DK1;{price * 7.46:.6f};{price:.6f}".replace(".", ",")

    return _table("HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR", series[::-1], row)


def numbered(header, series, row):
    """A table whose rows are made from the start, its number within the day, and the price."""
    counts = series.groupby(series.index.date).cumcount() + 1
    return _table(header, series, lambda start, _, price: row(start, counts[start], price))


def ember(series, country="Germany,DEU"):
    header = "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)"
    form = country + ",{:%Y-%m-%d %H:%M:%S},{:%Y-%m-%d %H:%M:%S},{}"
    return _table(header, series, lambda a, _, price: form.format(a.tz_convert("UTC"), a, price))


def plain(series, header="price"):
    return _table(f"timestamp,{header}", series, lambda a, _, p: f"{a:%Y-%m-%d %H:%M},{p}")


def rows_of(content):
    """A file without its header, to append to another."""
    return content.partition(b"\n")[2]


EXPORTS = {
    old_entsoe: None,
    new_entsoe: None,
    smard: "Deutschland/Luxemburg",
    english_smard: None,
    old_smard: None,
    nord_pool: "NO2",
    old_nord_pool: "DK1",
    energy_charts: None,
    german_energy_charts: None,
    energi_data_service: "EUR",
    ember: None,
    plain: None,
}
"""Each form, with the `column` that it needs."""
