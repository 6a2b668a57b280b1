"""A large study on two Celery workers. `python -m benchmarks.large_study [--sites 100 1000]`

It starts PostgreSQL, Redis, the API and two workers, uploads two years of ten-minute wind for each
site, runs the study, and fetches its result, report and trajectories. Targets: no process over
1 GB, and ten times the sites in twelve times the time. The members have no diagnostics.
The sites are made from La Haute Borne: each is a turbine's wind, scaled, delayed and given gaps.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import psutil

from benchmarks.reference_series import la_haute_borne
from tests.deployments import Deployment
from tests.servers import Postgres, Redis, family
from windchain.example import EXAMPLE_TURBINE

LIMIT_MB = 1000


def made_up_site(farm: pd.DataFrame, number: int) -> pd.Series:
    """Each is six minutes later than the last on average, so the ends are ten hours apart."""
    generator = np.random.default_rng(number)
    speeds = farm.iloc[:, number % 4].shift(number * 6 // 10) * generator.uniform(0.9, 1.3)
    gap = generator.integers(len(speeds))
    speeds.iloc[gap : gap + 2000] = np.nan
    return speeds.round(2)


def peak_mb(process: psutil.Process) -> float:
    """The most memory that it has held: by Linux's own count, and elsewhere what it holds now."""
    with suppress(OSError, IndexError):
        status = Path(f"/proc/{process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return process.memory_info().rss / 1e6


def run(cluster: Deployment, database: Postgres, sites: int) -> tuple[float, dict[str, float]]:
    """The study's seconds, and the peak of the largest process of each part of the cluster."""
    cluster.command("migrate").check_returncode()
    parts = {"API": cluster.serve(), "PostgreSQL": database.process}
    parts |= {f"worker {number}": cluster.add_worker() for number in (1, 2)}
    api, farm, peaks = cluster.api, la_haute_borne(), dict.fromkeys(parts, 0.0)

    def watch() -> None:
        for name, parent in parts.items():
            for process in family(parent.pid):
                with suppress(psutil.NoSuchProcess):
                    peaks[name] = max(peaks[name], peak_mb(process))

    for number in range(sites):
        api.upload(f"site-{number}", made_up_site(farm, number).to_csv().encode())
    api.wait_for_workers(2)
    api.timeout = httpx.Timeout(600)
    members = [
        {"site": f"site-{number}", "turbine": EXAMPLE_TURBINE, "diagnostics": False}
        for number in range(sites)
    ]
    began, job = time.monotonic(), api.submit({"kind": "study", "members": members, "seed": 1})
    while api.read(f"/v1/jobs/{job}", wait=1)["status"] in ("queued", "running"):
        watch()
    seconds, result = time.monotonic() - began, api.result(job)
    print(f"{len(result['members'])} members, {len(result['failed'])} failed, in {seconds:.0f} s")
    for period in ("step", "daily"):
        spreads = [result["output"][f"{of}{period}_spread_kw"] for of in ("", "measured_")]
        print(f"Error of the {period} spread: {spreads[0] / spreads[1] - 1:+.1%}")
    print("Peaks so far, in MB:", {name: round(peak) for name, peak in peaks.items()})
    workers = Counter(event["worker"] for event in api.events(job, "task_finished"))
    print("Tasks by worker:", sorted(workers.values()))
    for output in ("result", "report", "trajectories"):
        response = api.get(f"/v1/jobs/{job}/{output}")
        if response.is_error:
            sys.exit(f"The {output} failed. The end of the log:\n{cluster.log[-3000:]}")
        print(f"The {output}: {len(response.content) / 1e6:.1f} MB")
    watch()
    return seconds, peaks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, nargs="+", default=[100])
    each, met = [], True
    for sites in parser.parse_args().sites:
        with (
            tempfile.TemporaryDirectory() as folder,
            closing(Postgres()) as database,
            closing(Redis()) as broker,
            Deployment(
                folder,
                database_url=database.new_database(),
                broker_url=broker.url,
                max_members=sites,
            ) as cluster,
        ):
            seconds, peaks = run(cluster, database, sites)
        for name, peak in peaks.items():
            print(f"{name}: at most {peak:.0f} MB (target: {LIMIT_MB:,})")
        each.append(seconds / sites)
        print(f"Time for a site, over the first study's: {each[-1] / each[0]:.2f} (target: 1.2)")
        met &= max(peaks.values()) <= LIMIT_MB and each[-1] <= 1.2 * each[0]
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
