"""Views of ten years of 40 ten-minute channels, against loading that record whole.

    python -m benchmarks.explorer

The targets: a zoomed view takes under a quarter of the CPU time of a load; no view of series
allocates over half of what a load does; and the server's memory grows by under a tenth in the
second half of 200 different views. A listing is timed too, on the clock, idle and during them.
"""

import io
import statistics
import tempfile
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pandas as pd
import psutil
from scipy.signal import lfilter

from benchmarks.service import timed
from tests.deployments import Deployment
from windchain.io import ReadOptions
from windchain_shared.db.schema import migrate
from windchain_shared.db.store import Store
from windchain_shared.resources import marks, sites, uploads, views
from windchain_shared.resources.windows import open_window
from windchain_shared.settings import Settings

STAMPS = pd.date_range("2010-01-01", "2019-12-31 23:50", freq="10min", name="time", tz="UTC")
USUAL = ["Spd120mN", "Spd120mS", "Dir120m"]
RATIOS = [f"Spd{height}mN/Spd{height}mS" for height in range(20, 121, 20)]


def mast():
    random, steps = np.random.default_rng(1), len(STAMPS)
    east, north = lfilter([0.85], [1, -0.99], random.normal(size=(2, steps)))
    columns = {}
    for height in range(20, 121, 20):
        for boom in "NS":
            speed = np.hypot(east, north) * (height / 80) ** 0.2 * random.normal(1, 0.01, steps)
            spread, name = speed * random.uniform(0.08, 0.16, steps), f"Spd{height}m{boom}"
            columns |= {name: speed, f"{name}Std": spread, f"{name}Max": speed + 2.5 * spread}
    for height in (40, 80, 120):
        turns = np.degrees(np.arctan2(east, north)) + random.normal(0, 2, steps)
        columns[f"Dir{height}m"] = turns % 360
    columns["T2m"] = 12 + east / 2
    return io.BytesIO(pd.DataFrame(columns, STAMPS).round(2).to_parquet())


def cost(action):
    """The CPU seconds of the first call, and the most MB that a second one allocates."""
    begin = time.process_time()
    action()
    seconds = time.process_time() - begin
    marks._findings.cache_clear()
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, peak


def costs(store):
    whole = open_window(store, "mast")
    days = open_window(store, "mast", "2015-03-01", "2015-03-11")
    names = [one.name for one in whole.channels]
    assert len(names) == 40
    actions = {
        "load": lambda: sites.site_dataset(store, whole.pin),
        "ten years, 3 channels, 6 ratios": lambda: views.thinned_series(whole, USUAL, RATIOS, 1000),
        "ten years, 40 channels": lambda: views.thinned_series(whole, names, [], 1000),
        "ten days, 3 channels, 6 ratios": lambda: views.thinned_series(days, USUAL, RATIOS, 1000),
        "first marks": lambda: marks.marks_in(whole, USUAL, 1000),
    }
    found = {name: cost(action) for name, action in actions.items()}
    load = found["load"]
    for name, (seconds, peak) in found.items():
        print(
            f"{name}: {seconds:.2f} s, {peak:.0f} MB; {seconds / load[0]:.2f}, {peak / load[1]:.2f}"
        )
    print(f"later marks: {timed(actions['first marks']):.2f} s on the clock")
    *series, _ = list(found.values())[1:]
    return series[-1][0] < load[0] / 4 and max(peak for _, peak in series) < load[1] / 2


def served(server):
    api, process = server.api, psutil.Process(server.server.pid)

    def view(number):
        start = STAMPS[number * 1000]
        stop = start + pd.Timedelta(days=[10, 100, 365, 3650][number % 4])
        query = {"start": start.isoformat(), "stop": stop.isoformat(), "channel": USUAL}
        api.read("/v1/sites/mast/series", ratio=RATIOS, **query)
        api.read("/v1/sites/mast/marks", **query)

    def listing():
        time.sleep(0.1)
        return timed(lambda: api.read("/v1/jobs"))

    idle, busy = statistics.median(listing() for _ in range(20)), []
    resident = [process.memory_info().rss / 1e6]
    with ThreadPoolExecutor(8) as users:
        for half in (range(100), range(100, 200)):
            waiting = [users.submit(view, number) for number in half]
            while not all(one.done() for one in waiting):
                busy.append(listing())
            [one.result() for one in waiting]
            resident.append(process.memory_info().rss / 1e6)
    print("Resident MB after 0, 100 and 200 views:", *(f"{size:.0f}" for size in resident))
    median, most = statistics.median(busy), max(busy)
    print(
        f"A listing: {idle * 1e3:.0f} ms idle; {median * 1e3:.0f} ms busy, {most * 1e3:.0f} at most"
    )
    return resident[2] < 1.1 * resident[1]


def main():
    with tempfile.TemporaryDirectory() as folder, Deployment(folder) as server:
        settings = Settings(home=server.settings["home"], database_url=None, broker_url=None)
        with closing(Store(settings)) as store:
            migrate(store)
            uploads.add_data(store, "mast", mast(), ReadOptions())
            quick = costs(store)
        server.serve("--workers", 0)
        return int(not (served(server) and quick))


if __name__ == "__main__":
    raise SystemExit(main())
