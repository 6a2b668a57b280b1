"""Synthetic prices against the German market of 2019 to 2022: `python -m benchmarks.prices`.

It needs `WINDCHAIN_REFERENCE_DATA`. The targets: the capture rate is within 0.03 of the record's,
the share of energy at negative prices within three errors, and the daily range within 5%. The
record's figures are computed here with pandas, on its shape and on its raw prices year by year.
"""

import sys
import time
from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd

import windchain
from benchmarks.reference_series import KNMI_TO_HUB, knmi, series_file
from windchain.economics.market import MarketCalendar
from windchain.economics.prices import fit_prices, price_sums
from windchain.records.record import Record
from windchain.turbines import find_turbine

PERIODS = [
    (2019, 2022),
    *((y, y) for y in range(2019, 2023)),
    *((y, y + 1) for y in (2019, 2020, 2021)),
]
MAIN = ("eelde", "twente")
YEARS, HOURS = 400, 8760
CAPTURE, NEGATIVE, RANGE = "capture rate", "negative share", "daily range"
CHANGE, BATTERY = "hourly change", "battery"
power = find_turbine("senvion-mm82").power


@cache
def stations() -> pd.DataFrame:
    """Return 1.7 times the wind of each station."""
    return knmi() * (1.7 / KNMI_TO_HUB)


@cache
def market() -> pd.Series:
    """Return the hourly prices, in UTC."""
    path = series_file("").parent / "prices" / "de_lu_hourly_2019_2022.csv.gz"
    return pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0].asfreq("h")


def shape_of(prices: pd.Series) -> pd.Series:
    """Divide by the mean of the year around each hour, or of the first or the last year."""
    level = prices.interpolate().rolling(min(HOURS, len(prices)), center=True).mean()
    return prices / level.bfill().ffill()


def figures(prices: np.ndarray, kw: np.ndarray) -> dict[str, float]:
    """Return the figures of hours that begin at midnight.

    The battery charges for two hours a day and later discharges for two, with a loss of 10%.
    """
    mean, days = np.nanmean(prices), prices.reshape(-1, 24)
    pairs = days[:, 1:] + days[:, :-1]
    cycles = 0.9 * pairs[:, 2:] - np.minimum.accumulate(pairs, axis=1)[:, :-2]
    known = ~np.isnan(prices + kw)
    return {
        CAPTURE: np.average(prices[known], weights=kw[known]) / mean,
        NEGATIVE: np.average(prices[known] < 0, weights=kw[known]),
        RANGE: np.nanmean(np.ptp(days, axis=1)) / mean,
        CHANGE: np.nanmean(np.abs(np.diff(prices))) / mean,
        BATTERY: np.nanmean(cycles.max(axis=1).clip(0)) / mean,
    }


def measured(station: str, prices: pd.Series) -> tuple[pd.Series, pd.DataFrame, float]:
    """Return the shape's figures, each year's raw ones, and the error of the negative share."""
    speeds = stations()[station].reindex(prices.index)
    rows = pd.DataFrame({"price": prices, "kw": power(speeds.fillna(0).to_numpy())})
    rows["kw"] = rows["kw"].where(speeds.notna())
    years = {y: figures(*one.to_numpy().T) for y, one in rows.groupby(prices.index.year)}
    own = pd.Series(figures(shape_of(prices).to_numpy(), rows["kw"].to_numpy()))
    excess = (rows["kw"] * ((prices < 0) - own[NEGATIVE])).resample("7D").sum()
    return own, pd.DataFrame(years).T, np.sqrt((excess**2).sum()) / rows["kw"].sum()


class Site:
    """A station's wind of some years, and synthetic years of it that begin at midnight."""

    def __init__(self, station: str, first: int, last: int, years: int = YEARS) -> None:
        speeds = stations()[station].loc[
            f"{first}-01-02" if first == 2011 else str(first) : str(last)
        ]
        self.record = Record.of(speeds)
        self.calendar = MarketCalendar(self.record.stamps(HOURS), 3600)
        frame = windchain.simulate(windchain.fit(self.record), HOURS, 256 + years, 1).to_frame()
        self.fitted_on, self.winds = np.split(frame.to_numpy().T.copy(), [256])
        self.kw = power(self.winds.astype(float))

    def fit(self, prices: pd.Series, references: dict[str, Record]):
        """Fit the prices, on other synthetic years than those that are judged."""
        return fit_prices(
            prices, self.record, lambda a, n, _: (self.fitted_on[a : a + n], None), references
        )

    def shapes(self, prices: pd.Series, references: dict[str, Record]) -> np.ndarray:
        """Return a row of prices for each synthetic year."""
        model = self.fit(prices, references)
        return np.array([model.draw(one, self.calendar, 1, n) for n, one in enumerate(self.winds)])

    def figures(self, shapes: np.ndarray) -> pd.Series:
        """Return the figures of all synthetic years together."""
        return pd.Series(figures(shapes.ravel(), self.kw.ravel()))


def misses(station: str, site: Site, first: int, last: int) -> dict[str, float]:
    """Return how far the synthetic figures lie from the record's, for the prices of these years."""
    prices = market().loc[str(first) : str(last)]
    (own, years, error), drawn = measured(station, prices), site.figures(site.shapes(prices, {}))
    raw = years.mean()
    return {
        CAPTURE: drawn[CAPTURE] - own[CAPTURE],
        "raw capture rate": drawn[CAPTURE] - raw[CAPTURE],
        "negative share, errors": (drawn[NEGATIVE] - own[NEGATIVE]) / error,
        "raw daily range": drawn[RANGE] / raw[RANGE] - 1,
        **{name: drawn[name] / own[name] - 1 for name in (RANGE, CHANGE, BATTERY)},
    }


def all_periods() -> bool:
    """Print the misses over stations and periods. Return whether the targets hold in all."""
    rows = {}
    for station in stations():
        whole = Site(station, 2011, 2025)
        for period in PERIODS:
            rows[station, period, "all wind"] = misses(station, whole, *period)
            if station in MAIN:
                rows[station, period, "same years"] = misses(
                    station, Site(station, *period), *period
                )
    table = pd.DataFrame(rows).T
    for name, part in (
        ("Eelde and Twente", table.loc[list(MAIN)]),
        ("Others", table.drop(list(MAIN))),
    ):
        print(f"\n{name}, {len(part)} cases\n", part.agg(["mean", "min", "max"]).T.round(3))
    limits = pd.Series([0.03, 0.03, 3, 0.05, 0.05], table.columns[:5])
    missed = table[(table[limits.index].abs() > limits).any(axis=1)]
    print("Missed:", missed.round(3).to_string() if len(missed) else "none")
    return missed.empty


def in_detail(station: str) -> None:
    """Print all four years' figures, the profiles, the spread between years and the speed."""
    site, prices = Site(station, 2011, 2025), market().tz_convert("Europe/Berlin")
    (own, years, error), shapes = measured(station, market()), site.shapes(prices, {})
    table = pd.DataFrame({"shape": own, "raw": years.mean(), "synthetic": site.figures(shapes)})
    print(f"\n{station}; the negative share's error is {error:.4f}\n", table.round(3))
    rates = np.average(shapes, axis=1, weights=site.kw) / shapes.mean(axis=1)
    print(f"Spread of the capture rate: {years[CAPTURE].std():.3f}, synthetic {rates.std():.3f}")
    shape = shape_of(prices) / shape_of(prices).mean()
    drawn = pd.Series(shapes.mean(axis=0), site.calendar.stamps.tz_convert("Europe/Berlin"))
    for part in ("hour", "day_of_week"):
        one, other = (s.groupby(getattr(s.index, part)).mean() for s in (shape, drawn))
        print(f"Largest difference by {part}: {(one - other).abs().max():.3f}")
    windy = np.corrcoef(shapes.mean(axis=1), site.kw.mean(axis=1))[0, 1]
    print(f"Mean shape {shapes.mean():.4f}, spread {shapes.mean(axis=1).std():.3f}, r {windy:.2f}")
    model, begun = site.fit(prices, {}), time.process_time()
    for number, (wind, kw) in enumerate(zip(site.winds, site.kw, strict=True)):
        price_sums(model.draw(wind, site.calendar, 1, number), kw, site.calendar)
    print(f"A year's prices and sums: {(time.process_time() - begun) / YEARS * 1000:.2f} ms")


def through_references() -> None:
    """Print the capture rate's error if the site has only 2016 to 2018, and a reference more."""
    sites, rows = {name: Site(name, 2016, 2018, 200) for name in stations()}, []
    for name, other in permutations(sites, 2):
        try:
            shapes = sites[name].shapes(market(), {other: Record.of(stations()[other])})
        except windchain.InputError:
            continue
        daily = np.sqrt(stations().loc["2016":"2018", [name, other]]).resample("D").mean()
        miss = sites[name].figures(shapes)[CAPTURE] - measured(name, market())[0][CAPTURE]
        rows.append((daily.corr().iloc[0, 1], miss))
        if {name, other} == set(MAIN):
            print(f"{name} through {other}: {miss:+.3f}")
    table = pd.DataFrame(rows, columns=["correlation", "miss"])
    classes = table["miss"].groupby(pd.cut(table["correlation"], [0.7, 0.8, 0.9, 1]), observed=True)
    print(classes.agg(["size", "mean", "std", "min", "max"]).round(3))


def short_overlaps() -> None:
    """Print how far the capture rate of a part of a year lies from the whole year's, at Eelde."""
    site, rows = Site("eelde", 2011, 2025, 200), []
    for first in pd.date_range("2019-01-01", "2022-01-01", freq="3MS", tz="UTC"):
        year = market().loc[first:].iloc[:HOURS]
        kw = power(stations()["eelde"].interpolate()[year.index].to_numpy())
        parts = {n: figures(year.to_numpy()[: 24 * n], kw[: 24 * n]) for n in (91, 182, 275, 365)}
        parts["275, synthetic"] = site.figures(site.shapes(year.iloc[: 24 * 275], {}))
        rows.append({days: one[CAPTURE] - parts[365][CAPTURE] for days, one in parts.items()})
    print("\nRMS error by days of overlap\n", np.sqrt((pd.DataFrame(rows) ** 2).mean()).round(3))


if __name__ == "__main__":
    for main_station in MAIN:
        in_detail(main_station)
    met = all_periods()
    short_overlaps()
    through_references()
    sys.exit(not met)
