"""The cost of a project's lives. `python -m benchmarks.revenue_lives [--lives 250 1000]`

The example farm sells hourly years at the example's prices, with a battery behind an export limit.
Each size is one job on PostgreSQL and two new Celery workers, timed from its submission to its end.
Targets: 1,000 lives of 25 years in 100 times the time of 1,000 ten-minute years of quantecon's
Markov chain, and no more memory for more lives.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing

import numpy as np
import pandas as pd

from benchmarks.large_study import peak_mb
from benchmarks.waiting import quantecon_seconds
from tests.deployments import Deployment
from tests.servers import Postgres, Redis, family
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_PRICES, EXAMPLE_SITE, EXAMPLE_TURBINE

TARGET_RUNS, MOST_GROWTH = 100, 1.1
JOB = {
    "kind": "revenue",
    "site": "farm",
    "turbine": EXAMPLE_TURBINE,
    "height_m": 80,
    "layout": pd.read_csv(EXAMPLE_LAYOUT)[["name", "latitude", "longitude"]].to_dict("records"),
    "export_limit_kw": 7000,
    "prices": "prices",
    "battery": {"power_kw": 2000, "energy_kwh": 4000},
    "finance": {"life_years": 25, "capital_cost": 6e6, "discount_rate": 0.06},
    "seed": 1,
}


def run(cluster: Deployment, lives: int) -> tuple[float, float]:
    """Return the job's time, and the peak memory of the largest worker process in MB."""
    cluster.command("migrate").check_returncode()
    cluster.serve()
    workers, api = [cluster.add_worker() for _ in range(2)], cluster.api
    api.upload("farm", EXAMPLE_SITE.read_bytes(), step="1h")
    api.upload("prices", EXAMPLE_PRICES.read_bytes())
    api.wait_for_workers(2)
    began, job = time.monotonic(), api.submit(JOB | {"lives": lives})
    while api.read(f"/v1/jobs/{job}", wait=1)["status"] in ("queued", "running"):
        pass
    seconds, result = time.monotonic() - began, api.result(job)
    assert np.shape(result["lives"]["revenue"]) == (lives, 25)
    tasks = Counter(event["worker"] for event in api.events(job, "task_finished"))
    print(f"{lives:,} lives: {seconds:.1f} s; tasks by worker: {sorted(tasks.values())}")
    return seconds, max(peak_mb(process) for one in workers for process in family(one.pid))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lives", type=int, nargs="+", default=[250, 1000])
    peer, peaks, met = float(np.median([quantecon_seconds() for _ in range(3)])), [], True
    for lives in parser.parse_args().lives:
        with (
            tempfile.TemporaryDirectory() as folder,
            closing(Postgres()) as database,
            closing(Redis()) as broker,
            Deployment(
                folder, database_url=database.new_database(), broker_url=broker.url
            ) as cluster,
        ):
            seconds, peak = run(cluster, lives)
        peaks.append(peak)
        target = TARGET_RUNS * max(lives / 1000, 1)
        print(f"{seconds / peer:.0f} quantecon runs (target: {target:g}); at most {peak:.0f} MB")
        met &= seconds <= target * peer and peak <= MOST_GROWTH * peaks[0]
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
