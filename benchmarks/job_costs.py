"""The CPU time of jobs on a real server. `python -m benchmarks.job_costs [estimates] [farms]`

`estimates` compares each job's `estimated_cpu_seconds` with the CPU time that the workers used.
`farms` runs studies of farms that all differ. The targets are that 100 farms run at least 1.8 times
as fast on two workers as on one, and cost at most twelve times the CPU time of ten.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx

from tests.deployments import Deployment
from tests.servers import family
from windchain.example import EXAMPLE_PRICES, EXAMPLE_SITE, EXAMPLE_TURBINE

SITE = {"site": "site", "turbine": EXAMPLE_TURBINE, "height_m": 80}
REVENUE = SITE | {"kind": "revenue", "prices": "prices"}
BATTERY = {"battery": {"power_kw": 2000, "energy_kwh": [2000, 4000, 8000]}}
FINANCE = {"finance": {"capital_cost": 11e6, "discount_rate": 0.06}}
CHAIN = {"kind": "second_order_duration"}


def grid(count: int, spacing_m: float = 500) -> list[dict[str, float]]:
    return [{"x_m": n % 10 * spacing_m, "y_m": n // 10 * spacing_m} for n in range(count)]


def study(farms: int, turbines: int, spacing_m: float = 500) -> dict[str, Any]:
    members = [
        SITE | {"name": f"farm {n}", "layout": grid(turbines, spacing_m + n)} for n in range(farms)
    ]
    return {"kind": "study", "members": members}


JOBS = {
    "simulate": {"kind": "simulate", "site": "site", "steps": "1y", "trajectories": 4000},
    "sweep": {"kind": "sweep", "site": "site"},
    "validate": {"kind": "validate", "site": "site"},
    "forecast": SITE | {"kind": "forecast", "horizon": "30d"},
    "energy": SITE | {"kind": "energy", "model": CHAIN, "horizon": "1y"},
    "reliability": SITE | {"kind": "reliability", "model": CHAIN, "bootstrap": 50},
    "assess": SITE | {"kind": "assess"},
    "farm of 150": SITE | {"kind": "farm", "layout": grid(150)},
    "farm for 2,000 years": SITE | {"kind": "farm", "layout": grid(20), "years": 2000},
    "simulate a farm": SITE | {"kind": "simulate", "layout": grid(60), "trajectories": 1000},
    "forecast a farm": SITE | {"kind": "forecast", "layout": grid(61), "horizon": "7d"},
    "revenue": REVENUE | {"years": 4000},
    "revenue with a battery, over lives": REVENUE | {"layout": grid(4), **BATTERY, **FINANCE},
    "study of 5 farms": study(5, 30),
}


@contextmanager
def warm_server(workers: int, **reading: str) -> Iterator[Deployment]:
    """A server whose workers have loaded their libraries and kernels."""
    with tempfile.TemporaryDirectory() as folder, Deployment(folder) as server:
        server.serve("--workers", workers)
        server.api.timeout = httpx.Timeout(600)
        server.api.upload("site", EXAMPLE_SITE.read_bytes(), **reading)
        server.api.upload("prices", EXAMPLE_PRICES.read_bytes())
        run(server, study(2 * workers, 2, 900))
        yield server


def run(server: Deployment, spec: dict[str, Any]) -> tuple[float, float, float]:
    """Return a job's elapsed time, the whole service's CPU time, and the job's estimate."""

    def used() -> float:
        return sum(sum(one.cpu_times()[:2]) for one in family(server.server.pid))

    began, before, job = time.monotonic(), used(), server.api.submit(spec)
    while (seen := server.api.read(f"/v1/jobs/{job}", wait=20))["finished_at"] is None:
        pass
    if seen["error"]:
        sys.exit(seen["error"])
    return time.monotonic() - began, used() - before, seen["estimated_cpu_seconds"]


def estimates() -> bool:
    ratios = []
    with warm_server(1) as server:
        for name, spec in JOBS.items():
            _, cpu, estimate = run(server, spec)
            ratios.append(estimate / cpu)
            print(f"{name}: {cpu:.1f} s, estimated {estimate:g} s, ratio {ratios[-1]:.2f}")
    return min(ratios) > 1 / 3 and max(ratios) < 3


def farms() -> bool:
    with warm_server(1, step="1h") as server:
        _, tenth, _ = run(server, study(10, 20, 700))
        alone, whole, _ = run(server, study(100, 20))
    with warm_server(2, step="1h") as server:
        shared, _, _ = run(server, study(100, 20))
    print(f"100 farms: {alone:.0f} s on one worker and {shared:.0f} s on two")
    print(f"Two workers over one: {alone / shared:.2f} (target: 1.8)")
    print(f"CPU time of 100 farms over that of 10: {whole / tenth:.1f} (target: 12)")
    return alone / shared >= 1.8 and whole / tenth <= 12


def main() -> int:
    parts = {"estimates": estimates, "farms": farms}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    met = [parts[name]() for name in parser.parse_args().parts]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
