"""A battery's schedule against HiGHS: `python -m benchmarks.battery`.

It needs `WINDCHAIN_REFERENCE_DATA`. The targets: with perfect foresight, an hourly year earns the
optimum within 0.1%, in under 1/300 of the solver's CPU time.
"""

import os
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linprog

import windchain
from tests.oracles.battery import earned, offer_of, programme
from windchain.assessment import FarmOptions
from windchain.economics import site_project
from windchain.economics.battery.dispatch import dispatch
from windchain.economics.battery.figures import FIGURES, JUDGED_BY, record_figures, size_figures
from windchain.economics.battery.options import Battery
from windchain.economics.market import MarketCalendar, Offer, Terms
from windchain.plant.runner import LocalRunner
from windchain.turbines import find_turbine

TARGET_RATIO, TOLERANCE, REPEATS = 300, 0.001, 100
BATTERY = Battery(power_kw=5000, energy_kwh=10_000)
PERFECT = replace(BATTERY, foresight="perfect")
TURBINE = "senvion-mm82"
OF_ONE_TURBINE = (
    {"power_kw": 500, "energy_kwh": 1000},
    {"power_kw": 500, "energy_kwh": 8000, "strategy": "firm", "firm_kw": 100},
    {"power_kw": 500, "energy_kwh": 1000, "strategy": "ramp", "ramp_kw_per_hour": 500},
)


def prices_and_wind() -> tuple[pd.Series, pd.DataFrame]:
    """Return the German prices, and 1.7 times the Dutch stations' wind as the wind at the hub."""
    folder = Path(os.environ["WINDCHAIN_REFERENCE_DATA"])
    read = partial(pd.read_csv, index_col=0, parse_dates=True)
    prices = read(folder / "prices/de_lu_hourly_2019_2022.csv.gz")["price_eur_mwh"]
    return prices, 1.7 * read(folder / "series/knmi_10stations_hourly.csv.gz")


def measured_years() -> dict[int, Offer]:
    """Return the years of ten turbines at Eelde, in the market's time."""
    prices, stations = prices_and_wind()
    curve, offers = find_turbine(TURBINE), {}
    for year in range(2019, 2023):
        earning = prices.loc[str(year)]
        power_kw = 10 * curve.power(stations["eelde_280"][earning.index].to_numpy())
        terms = Terms(np.array(earning), np.zeros(len(earning)), np.zeros(len(earning), bool))
        calendar = MarketCalendar(earning.index.tz_convert("Europe/Berlin"), 3600)
        offers[year] = Offer(calendar, power_kw, np.inf, terms)
    return offers


def seconds(run: Callable[[Offer], object], offers: list[Offer]) -> float:
    """Return the CPU time for a year. The years take turns, so no branch is learnt by heart."""
    run(offers[0])
    begun = time.process_time()
    for offer in offers * REPEATS:
        run(offer)
    return (time.process_time() - begun) / (REPEATS * len(offers))


def against_solver(offers: list[Offer]) -> bool:
    """Print the worst difference from the optimum and both times, and return whether they pass."""
    solving, worst = 0.0, 0.0
    for offer in offers:
        arguments, begun = programme(PERFECT, offer), time.process_time()
        best = -linprog(**arguments).fun / 1000
        solving += (time.process_time() - begun) / len(offers)
        worst = max(worst, abs(earned(PERFECT, offer, dispatch(PERFECT, offer)) / best - 1))
    ours = seconds(partial(dispatch, PERFECT), offers)
    print(
        f"  differs from HiGHS by {worst:.0e}; {1000 * ours:.2f} ms against {1000 * solving:.0f} "
        f"ms, {solving / ours:,.0f} times as fast (target {TARGET_RATIO})"
    )
    return worst < TOLERANCE and solving / ours >= TARGET_RATIO


def share_of_bound(battery: Battery, offer: Offer) -> float:
    """Return what day-ahead arbitrage adds, as a share of what perfect foresight adds."""
    figures = size_figures(battery, offer, dispatch(battery, offer))
    added, bound = map(FIGURES.index, ("added_revenue_after_wear", "perfect_foresight_bound"))
    return float(figures[added] / figures[bound])


def against_record() -> None:
    """Print each strategy's main figure in 1,000 synthetic years and in each station's record.

    The record's standard error of missed hours comes from the spread of its years.
    """
    (prices, stations), rows = prices_and_wind(), {}
    curve, heights = find_turbine(TURBINE), {"height_m": 80, "hub_height_m": 80}
    sell = partial(windchain.revenue, years=1000, seed=1, **heights)
    for (station, speeds), given in product(stations.items(), OF_ONE_TURBINE):
        battery = Battery(**given)
        name, is_priced = JUDGED_BY[battery.strategy], battery.strategy == "arbitrage"
        if is_priced and station not in ("eelde_280", "twente_290"):
            continue
        found = sell(speeds, TURBINE, prices=prices if is_priced else 1, battery=given).battery
        project = site_project(speeds.copy, curve, FarmOptions(**heights), LocalRunner(), 1)
        size, years = found.sizes[0], record_figures(battery, offer_of(project.measured_kw()))[0]
        error = np.nan if is_priced else pd.Series(years[:, FIGURES.index(name)]).sem()
        rows[name, station] = getattr(size.simulated, name), getattr(size.record, name), error
    table = pd.DataFrame(rows, ["simulated", "record", "error"]).T.sort_index()
    print(table.round(1), table.groupby(level=0).mean().iloc[:, :2].round(1), sep="\n")


def main() -> int:
    """Print the figures with and without an export limit, and fail if a target is missed."""
    years, passed = measured_years(), True
    for limit_kw in (np.inf, 15_000):
        offers = [replace(offer, limit_kw=limit_kw) for offer in years.values()]
        print(f"Export limit {limit_kw:,} kW, {min(years)} to {max(years)}")
        passed &= against_solver(offers)
        for hours in (1, 2, 4, 8):
            battery = replace(BATTERY, energy_kwh=hours * BATTERY.power_kw)
            shares = ", ".join(f"{share_of_bound(battery, offer):.1%}" for offer in offers)
            print(f"  day-ahead's share of the bound, {hours} h of storage: {shares}")
    for battery in (
        BATTERY,
        replace(BATTERY, strategy="firm", firm_kw=1000),
        replace(BATTERY, strategy="ramp", ramp_kw_per_hour=4000),
    ):
        alone = seconds(partial(dispatch, battery), offers)
        whole = seconds(lambda year, b=battery: size_figures(b, year, dispatch(b, year)), offers)
        print(f"{battery.strategy}: {1000 * alone:.2f} ms a year, {1000 * whole:.2f} with figures")
    against_record()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
