"""How fast is a record read? `python -m benchmarks.reading`

Ten years of ten-minute speeds in several forms, against pandas.read_csv told all about the form.
Targets: at most twice pandas' time; ten times the rows in at most 13 times the time and memory.
A mast of 40 channels, all read: at most 3 times pandas' time, under 1 GB in all, and four times
the years, or the channels, in at most 5.2 times the time.
Times are the least CPU time of three runs. Memory is the growth of a fresh process's peak.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from windchain import read_dataset, read_series
from windchain.example import EXAMPLE_FILE

TEN_YEARS = 525_960
FORMS = {
    "ISO stamps": {"date_format": "%Y-%m-%d %H:%M:%S"},
    "ISO stamps in UTC": {"date_format": "%Y-%m-%dT%H:%M:%S+00:00"},
    "day first, decimal commas": {"date_format": "%d.%m.%Y %H:%M", "sep": ";", "decimal": ","},
    "quoted, NAN for gaps": {"date_format": "%Y-%m-%d %H:%M:%S", "quoting": 2, "na_rep": "NAN"},
}


def write(path: Path, rows: int, **form: str | int) -> None:
    """The example's speeds, repeated, beside three other columns."""
    farm = pd.read_csv(EXAMPLE_FILE, index_col=0).to_numpy()
    frame = pd.DataFrame(
        np.resize(farm, (rows, 4)),
        pd.date_range("1950", periods=rows, freq="10min", name="time"),
        ["wind_speed", "gust", "temperature", "power"],
    )
    frame.to_csv(path, **form)


def write_mast(path: Path, rows: int, levels: int = 4) -> None:
    """Ten channels for each level: two booms with deviation and maximum, a vane, and the air."""
    farm = pd.read_csv(EXAMPLE_FILE, index_col=0).to_numpy()
    columns = {}
    for level in range(levels):
        height = 30 + 20 * level
        for at, boom in enumerate("NS"):
            speeds = np.resize(farm[:, at], rows) * (height / 80) ** 0.2
            name = f"Spd{height}m{boom}"
            columns |= {name: speeds, f"{name}Std": speeds / 9, f"{name}Max": speeds * 1.3}
        wave = np.sin(np.arange(rows) / 500 + level)
        columns |= {f"Dir{height}m": 180 + 179 * wave, f"T{height}m": 9 + 9 * wave}
        columns |= {f"P{height}m": 980 + 9 * wave, f"RH{height}m": 70 + 25 * wave}
    stamps = pd.date_range("2010", periods=rows, freq="10min", name="time")
    pd.DataFrame(columns, stamps).round(2).to_csv(path)


def mast_cost(path: Path) -> tuple[float, float, float, int]:
    """Our seconds, pandas', the whole process's megabytes, and the channels read."""
    channels, peak = len(read_dataset(path).channels), peak_bytes()
    theirs = seconds(partial(pd.read_csv, path, index_col=0, parse_dates=True))
    return seconds(partial(read_dataset, path)), theirs, peak / 1e6, channels


def masts_meet_their_targets(path: Path) -> bool:
    costs = []
    for rows, levels in ((TEN_YEARS, 4), (TEN_YEARS // 4, 4), (TEN_YEARS, 1)):
        write_mast(path, rows, levels)
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            ours, theirs, megabytes, channels = process.submit(mast_cost, path).result()
        print(
            f"Mast of {rows:,} rows and {channels} channels: {ours:.2f} s, {ours / theirs:.2f} "
            f"times pandas' time, {megabytes:,.0f} MB"
        )
        costs.append((ours, channels == 10 * levels and ours <= 3 * theirs and megabytes < 1000))
    return all(met and costs[0][0] <= 5.2 * ours for ours, met in costs)


def with_pandas(path: Path, form: dict[str, str | int]) -> "pd.Series[float]":
    told = {name: form[name] for name in ("sep", "decimal") if name in form}
    stamps = form["date_format"] if told else "ISO8601"
    frame = pd.read_csv(
        path, index_col=0, parse_dates=True, date_format=stamps, na_values="NAN", **told
    )
    return frame["wind_speed"]


def seconds(read: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        read()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes() -> int:
    if (status := Path("/proc/self/status")).exists():  # ru_maxrss would be inherited on Linux
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def cost(path: Path) -> tuple[float, float]:
    """Seconds and megabytes; to be run in a process of its own."""
    read_series(b"time,wind_speed\n2020-01-01 00:00,5\n2020-01-01 00:10,6\n")
    before = peak_bytes()
    read_series(path)
    grown = peak_bytes() - before
    return seconds(partial(read_series, path)), grown / 1e6


def main() -> int:
    met = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "wind.csv"
        print(f"{f'{TEN_YEARS:,} rows':<28}{'windchain':>10}{'pandas':>10}{'ratio':>7}")
        for name, form in FORMS.items():
            write(path, TEN_YEARS, **form)
            np.testing.assert_allclose(read_series(path), with_pandas(path, form))
            ours = seconds(partial(read_series, path))
            theirs = seconds(partial(with_pandas, path, form))
            met &= ours <= 2 * theirs
            print(f"{name:<28}{ours:>8.2f} s{theirs:>8.2f} s{ours / theirs:>7.2f}")
        met &= masts_meet_their_targets(path)
        costs = []
        for rows in (TEN_YEARS, 10 * TEN_YEARS):
            write(path, rows)
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                costs.append(process.submit(cost, path).result())
            print(f"{rows:>9,} rows: {costs[-1][0]:.2f} s, {costs[-1][1]:,.0f} MB")
    growth = np.divide(costs[1], costs[0])
    print(f"Ten times the rows: {growth[0]:.1f} times the time, {growth[1]:.1f} times the memory")
    met &= growth.max() <= 13
    print("All targets met." if met else "A target was missed.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
