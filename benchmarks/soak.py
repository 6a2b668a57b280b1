"""Mixed jobs on a cluster whose processes are killed at random, against the same jobs left alone.

    python -m benchmarks.soak [--jobs 1000] [--seed 1]

Everything runs on loopback, on servers of its own. It fails unless each job ends once, with the
calm run's result, and no finished task is started again.
"""

import argparse
import hashlib
import random
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import httpx

from tests.deployments import Deployment, example_csv
from tests.servers import Postgres, Redis, family, signal_all

LEASE_SECONDS = 3
IN_FLIGHT = 12
PATIENCE_SECONDS = 600
SITES = ("R80711", "R80721")
CHAINS = ("markov", "semi_markov", "second_order", "second_order_duration", "indexed")


def mixed_jobs(count, chance):
    turbine = {"turbine": "senvion-mm82"}
    members = [{"site": site, **turbine} for site in SITES]
    for seed in range(count):
        site = {"site": chance.choice(SITES)}
        model = site | {"model": {"kind": chance.choice(CHAINS), "min_count": chance.randint(1, 9)}}
        curves = model | {"horizon": chance.randint(5, 60), "trajectories": 500, "seed": seed}
        memories = {"memories": chance.sample(range(30), 4), "trajectories": 2}
        weighted = [
            (15, {"kind": "fit", **model}),
            (15, {"kind": "sweep", **site, **memories, "seed": seed}),
            (17, {"kind": "simulate", **model, "steps": 2000, "keep": 2, "seed": seed}),
            (1, {"kind": "simulate", **model, "trajectories": 4000, "keep": 1, "seed": seed}),
            (20, {"kind": "reliability", **curves, **turbine, "start": "latest"}),
            (20, {"kind": "energy", **curves, **turbine}),
            (11, {"kind": "transitions", **curves}),
            (0.3, {"kind": "assess", **site, **turbine, "seed": seed}),
            (0.3, {"kind": "study", "members": members, "steps": "7d", "seed": seed}),
        ]
        weights, jobs = zip(*weighted, strict=True)
        yield chance.choices(jobs, weights)[0]


def insist(api, method, path, **arguments):
    """Ask as a careful client does: again, for as long as the service is away."""
    give_up = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < give_up:
        with suppress(httpx.TransportError):
            response = api.request(method, path, **arguments)
            if response.status_code != 503:
                return response.raise_for_status()
        time.sleep(0.2)
    raise TimeoutError(f"{method} {path} found no service.")


def follow(api, number, spec):
    """Submit a job and wait for it. Returns a digest of all that it made, and its history."""
    job = insist(
        api, "POST", "/v1/jobs", json=spec, headers={"Idempotency-Key": str(number)}
    ).json()
    path, give_up = f"/v1/jobs/{job['id']}", time.monotonic() + PATIENCE_SECONDS
    while job["finished_at"] is None and time.monotonic() < give_up:
        job = insist(api, "GET", path, params={"wait": 10}).json()
    events = insist(api, "GET", f"{path}/events").json()["items"]
    if job["status"] != "succeeded":
        print(f"Job {number} is {job['status']}: {job['error']}", file=sys.stderr)
        return None, events
    made = insist(api, "GET", f"{path}/result").content
    if job["has_trajectories"]:
        made += insist(api, "GET", f"{path}/trajectories").content
    return hashlib.sha256(made).hexdigest(), events


class Storm:
    """Each fault mends what it broke, as a process manager would."""

    def __init__(self, cluster, postgres, broker, chance):
        self.cluster, self.postgres, self.broker, self.chance = cluster, postgres, broker, chance
        self.struck, self.over = Counter(), threading.Event()

    def rage(self):
        faults = [name for name in vars(Storm) if name.startswith(("kill", "freeze", "flush"))]
        while not self.over.wait(self.chance.uniform(0.5, 2)):
            fault = self.chance.choice(faults)
            getattr(self, fault)()
            self.struck[fault.replace("_", " ")] += 1

    def _worker(self):
        return self.chance.choice(self.cluster.workers)

    def _freeze(self, processes):
        signal_all(processes, signal.SIGSTOP)
        time.sleep(self.chance.uniform(0.5, 2 * LEASE_SECONDS))
        signal_all(processes, signal.SIGCONT)

    def _restart(self, server):
        server.kill()
        time.sleep(self.chance.uniform(0, LEASE_SECONDS))
        server.start()

    def kill_child(self):
        signal_all(family(self._worker().pid)[1:], signal.SIGKILL)

    def kill_worker(self):
        self.cluster.kill(self._worker())
        self.cluster.add_worker()

    def freeze_worker(self):
        self._freeze(family(self._worker().pid))

    def kill_api(self):
        self.cluster.kill(self.cluster.server)
        self.cluster.serve()

    def kill_redis(self):
        self._restart(self.broker)

    def flush_redis(self):
        self.broker.client.flushall()

    def freeze_redis(self):
        self._freeze(family(self.broker.process.pid))

    def kill_postgres(self):
        self._restart(self.postgres)


def run(specs, postgres, broker, chance=None):
    """Each job's digest and history, the number of jobs stored, and the faults that struck."""
    settings = {"database_url": postgres.new_database(), "broker_url": broker.url}
    folder = tempfile.mkdtemp(prefix="windchain-soak-")
    print(f"The {'stormy' if chance else 'calm'} run logs to {folder}/log", file=sys.stderr)
    with Deployment(folder, lease_seconds=LEASE_SECONDS, **settings) as cluster:
        cluster.command("migrate").check_returncode()
        cluster.add_worker()
        cluster.add_worker()
        cluster.serve()
        for site in SITES:
            cluster.api.upload(site, example_csv(rows=10_000, column=site))
        storm = Storm(cluster, postgres, broker, chance)
        with ThreadPoolExecutor(IN_FLIGHT + 1) as pool:
            raging = pool.submit(storm.rage if chance else storm.over.wait)
            try:
                ends = list(pool.map(lambda job: follow(cluster.api, *job), enumerate(specs)))
            finally:
                storm.over.set()
            raging.result()
        stored, page = 0, {}
        while page is not None:
            listed = insist(cluster.api, "GET", "/v1/jobs", params=page | {"limit": 1000}).json()
            stored += len(listed["items"])
            page = listed["next_cursor"] and {"cursor": listed["next_cursor"]}
        return ends, stored, storm.struck


def is_doubled(events):
    """Whether a job ended twice, or anything happened to a task after it had finished."""
    finished = set()
    for event in events:
        if event["task"] in finished:
            return True
        if event["event"] == "task_finished":
            finished.add(event["task"])
    return sum(event["event"] in ("succeeded", "failed") for event in events) > 1


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    chance = random.Random(options.seed)
    specs = list(mixed_jobs(options.jobs, chance))
    with closing(Postgres()) as postgres, closing(Redis()) as broker:
        calm, _, _ = run(specs, postgres, broker)
        stormy, stored, struck = run(specs, postgres, broker, chance)
    faults = {
        "lost or failed": sum(digest is None for digest, _ in stormy),
        "doubled": stored - len(specs) + sum(is_doubled(events) for _, events in stormy),
        "unlike the calm run": sum(a[0] != b[0] for a, b in zip(calm, stormy, strict=True)),
    }
    retried = sum(event["event"] == "task_lost" for _, events in stormy for event in events)
    print(f"{len(specs):,} jobs: {dict(Counter(spec['kind'] for spec in specs))}")
    print(f"{struck.total()} faults: {dict(struck)}; {retried} tasks were lost and run again")
    print(", ".join(f"{count} {fault}" for fault, count in faults.items()))
    sys.exit(any(faults.values()))


if __name__ == "__main__":
    main()
