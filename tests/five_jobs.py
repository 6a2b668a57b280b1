"""The five jobs of the papers, as a user would send them."""

from dataclasses import dataclass

from windchain.example import EXAMPLE_FILE

_CHAIN = {"kind": "second_order_duration"}
JOBS = {
    "fit": {"model": _CHAIN},
    "sweep": {"seed": 2},
    "simulate": {"model": _CHAIN, "steps": "1y", "trajectories": 1500, "keep": 2, "seed": 3},
    "reliability": {"turbine": "senvion-mm82", "start": "latest", "horizon": "36h", "seed": 4},
    "energy": {"turbine": "senvion-mm82", "horizon": "24h", "seed": 5},
}


@dataclass
class Run:
    results: dict
    trajectories: str
    workers: set


def run_five_jobs(api):
    api.upload("R80711", EXAMPLE_FILE.read_bytes(), column="R80711")
    ids = {kind: api.submit({"kind": kind, "site": "R80711", **job}) for kind, job in JOBS.items()}
    results = {kind: api.result(job) for kind, job in ids.items()}
    download = api.get(f"/v1/jobs/{ids['simulate']}/trajectories").raise_for_status().text
    workers = {event["worker"] for job in ids.values() for event in api.events(job, "task_started")}
    return Run(results, download, workers)
