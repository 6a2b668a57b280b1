"""Does a study's joint wind behave like the records? `python -m benchmarks.joint_simulation`

Each group is studied, and its kept trajectories are compared with the records by pandas alone.
Targets: every pair's correlation within 0.05, and the standard deviation of total power, per step
and per day, within 7%. Where a group was given spoiled records, the whole ones are the truth.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

import windchain
from benchmarks.reference_series import knmi, la_haute_borne
from windchain.example import EXAMPLE_TURBINE
from windchain.turbines.catalogue import find_turbine

CURVE = find_turbine(EXAMPLE_TURBINE)
SIMULATED_YEARS = 56


@dataclass(frozen=True)
class Group:
    name: str
    truth: pd.DataFrame
    given: dict[str, pd.Series] | None = None


def groups() -> Iterator[Group]:
    farm, stations = la_haute_borne(), knmi()
    coast = stations[["de_kooy", "hoorn_terschelling", "vlissingen", "hoek_van_holland"]]
    inland = stations[["de_bilt", "twente", "eelde", "maastricht"]]
    mixed = stations[["schiphol", "leeuwarden", "vlissingen", "twente"]]["2014":"2019"]
    yield Group("La Haute Borne", farm)
    yield Group("KNMI, ten stations", stations)
    yield Group("KNMI, ten stations, 2018-20", stations["2018":"2020"])
    yield Group("KNMI, four on the coast", coast)
    yield Group("KNMI, four inland, 2011-12", inland["2011":"2012"])
    yield Group("KNMI, the farthest two", stations[["hoorn_terschelling", "maastricht"]])
    yield Group("KNMI, three, 2016 alone", stations[["de_kooy", "de_bilt", "twente"]].loc["2016"])

    hourly = farm.resample("h").mean()
    steps = {**farm, "R80721": hourly["R80721"], "R80736": farm["R80736"].resample("30min").mean()}
    yield Group("La Haute Borne, three different steps", hourly, steps)
    abroad = stations[["de_kooy", "maastricht"]].join(hourly["R80711"].interpolate(), how="inner")
    yield Group("Two of KNMI with one of La Haute Borne", abroad)
    lopsided = hourly.interpolate().join(stations["de_kooy"], how="inner")
    yield Group("La Haute Borne with one of KNMI", lopsided)
    apart = {name: mixed[name].shift(8766 * n).dropna() for n, name in enumerate(mixed)}
    yield Group("KNMI, four, each a year later: unrelated", pd.DataFrame(apart).dropna())
    spans = (("2014", "2017"), ("2015", "2018"), ("2016", "2019"), ("2014", "2019"))
    periods = {name: mixed[name][a:b] for name, (a, b) in zip(mixed, spans, strict=True)}
    yield Group("KNMI, four, different periods", mixed, periods)
    weeks = np.arange(len(mixed)) // 168
    lost = np.random.default_rng(1).random((weeks[-1] + 1, mixed.shape[1])) < 0.25
    yield Group("KNMI, four, a quarter of the weeks lost", mixed, dict(mixed.mask(lost[weeks])))


def spreads(speeds: pd.DataFrame) -> np.ndarray:
    """The standard deviation of total power at each step, and of its daily means."""
    total = pd.Series(CURVE.power(speeds).sum(axis=1), speeds.index)
    return np.array([total.std(), total.resample("D").mean().std()])


def compare(group: Group, seed: int) -> dict[str, float]:
    """The worst error of a correlation, and the errors of the spreads."""
    given = group.given or dict(group.truth)
    members = [windchain.Member(name, speeds, CURVE) for name, speeds in given.items()]
    result = windchain.study(members, keep=1, steps=f"{SIMULATED_YEARS}y", seed=seed)
    simulated = result.trajectories.set_index("timestamp")[list(given)]
    step, day = spreads(simulated) / spreads(group.truth) - 1
    return {
        "correlation": (simulated.corr() - group.truth.corr()).abs().max(axis=None),
        "spread per step": step,
        "spread per day": day,
        "if independent": result.output.independent_step_spread_kw / spreads(group.truth)[0] - 1,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="only groups with this in their name")
    parser.add_argument("--seed", type=int, default=1)
    arguments, misses = parser.parse_args(), 0
    print("| Group | Worst correlation | Spread per step | Per day | If independent | Target |")
    print("|---|---|---|---|---|---|")
    for group in groups():
        if arguments.words in group.name:
            correlation, step, day, alone = compare(group, arguments.seed).values()
            met = correlation <= 0.05 and max(abs(step), abs(day)) <= 0.07
            misses += not met
            print(
                f"| {group.name} | {correlation:.3f} | {step:+.1%} | {day:+.1%} | {alone:+.0%} "
                f"| {'met' if met else 'MISSED'} |",
                flush=True,
            )
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
