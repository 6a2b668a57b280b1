"""Are an assessment's P-values right? `python -m benchmarks.annual_energy`

Backtest: each KNMI station is assessed on 2011-13, 2014-16, 2017-19 and 2020-22 in turn, and the
other years to 2024 are compared with its P90 and P10. Of those 440 years 80% should lie between.
Meter: each La Haute Borne turbine's P50 without losses against what it was metered to produce.
"""

import argparse
import sys

import pandas as pd

import windchain
from benchmarks.reference_series import knmi, la_haute_borne
from windchain.example import EXAMPLE_TURBINE
from windchain.turbines.catalogue import find_turbine

# ENGIE's meters: the mean over 2014 and 2015, downtime included.
METERED_KW = {"R80711": 398.6, "R80721": 313.8, "R80736": 340.9, "R80790": 360.7}
YEAR_HOURS = 8766
YEARS = range(2011, 2025)
PORTFOLIO = "(the ten as a portfolio)"


def against_meters() -> pd.Series:
    """Each turbine's P50 over its metered energy, less one."""
    farm = la_haute_borne()
    p50 = {
        name: windchain.assess(farm[name], EXAMPLE_TURBINE, seed=1).annual_energy_kwh.p50
        for name in METERED_KW
    }
    return pd.Series(p50) / (pd.Series(METERED_KW) * YEAR_HOURS) - 1


def backtest(turbine: str, length: int) -> pd.DataFrame:
    """A row for each held-back year of each station and of their total, after seeing `length`."""
    curve, stations, rows = find_turbine(turbine), knmi(), []
    power = pd.DataFrame(curve.power(stations), stations.index, stations.columns)
    power = power[power.index.year.isin(YEARS)].assign(**{PORTFOLIO: power.sum(axis=1)})
    years = power.groupby(power.index.year).mean() * YEAR_HOURS
    months = power.groupby([power.index.year, power.index.month]).sum()
    for first in range(2011, 2024 - length, 3):
        seen = range(first, first + length)
        given = stations[stations.index.year.isin(seen)]
        # A study's members are assessed just as `assess` would.
        result = windchain.study(
            [windchain.Member(n, given[n], curve, diagnostics=False) for n in given], seed=1
        )
        results = {member.name: member for member in result.members} | {PORTFOLIO: result.total}
        for (year, station), energy in years.drop(seen).stack().items():
            said, bands = results[station].annual_energy_kwh, results[station].monthly
            in_band = months.loc[year, station].between(bands.p90_kwh, bands.p10_kwh)
            rows.append(
                {
                    "station": station,
                    "between P90 and P10": said.p90 <= energy <= said.p10,
                    "above P50": energy > said.p50,
                    "above P90": energy > said.p90,
                    "above P99": energy > said.p99,
                    "months in band": in_band.mean(),
                }
            )
    return pd.DataFrame(rows).set_index("station")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbine", default=EXAMPLE_TURBINE)
    parser.add_argument("--years", type=int, default=3, help="years that each assessment sees")
    arguments = parser.parse_args()

    errors = against_meters()
    print("P50 against metered energy (target: within 4%)")
    print(errors.map("{:+.1%}".format).to_string(), end="\n\n")

    years = backtest(arguments.turbine, arguments.years)
    shares = years.groupby("station", sort=False).mean()
    years = years.drop(PORTFOLIO)
    shares.loc["all"] = years.mean()
    print(f"Backtest of {len(years)} years (target: 72% to 88% between P90 and P10)")
    print(shares.map("{:.1%}".format).to_string())
    met = errors.abs().max() <= 0.04 and 0.72 <= shares.loc["all", "between P90 and P10"] <= 0.88
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
