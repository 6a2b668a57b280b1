"""Mixed jobs on a cluster whose processes are killed at random, against the same jobs left alone.

    python -m benchmarks.soak [--jobs 10000] [--seed 1] [--distinct 400] [--faults 100]

Everything runs on loopback, on servers of its own, with PgBouncer in transaction mode. Each job is
one of `distinct` requests, with its own label, a priority, and a webhook to a receiver that fails
one attempt in ten. The run fails unless each job ends once, with the calm run's result, no finished
task is started again, and one signed message tells of each job.
"""

import argparse
import hashlib
import random
import signal
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import cycle

import httpx

from tests.deployments import Deployment, example_csv
from tests.receivers import SECRET, Receiver
from tests.servers import PgBouncer, Postgres, Redis, family, signal_all, until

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
        model = site | {"model": {"kind": chance.choice(CHAINS), "min_count": chance.randint(1, 3)}}
        curves = model | {"horizon": chance.randint(5, 24), "trajectories": 100, "seed": seed}
        memories = {"memories": chance.sample(range(8), 3), "trajectories": 1}
        weighted = [
            (15, {"kind": "fit", **model}),
            (8, {"kind": "sweep", **site, **memories, "seed": seed}),
            (
                17,
                {
                    "kind": "simulate",
                    **model,
                    "steps": 300,
                    "trajectories": 2,
                    "keep": 2,
                    "seed": seed,
                },
            ),
            (1, {"kind": "simulate", **model, "trajectories": 1000, "keep": 1, "seed": seed}),
            (20, {"kind": "reliability", **curves, **turbine, "start": "latest"}),
            (20, {"kind": "energy", **curves, **turbine}),
            (11, {"kind": "transitions", **curves}),
            (0.25, {"kind": "assess", **site, **turbine, "seed": seed}),
            (0.25, {"kind": "study", "members": members, "steps": "7d", "seed": seed}),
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
    """Each fault mends what it broke, as a process manager would.

    They are spaced by the jobs that end, so that a slow machine gets as many as a fast one.
    """

    def __init__(self, cluster, servers, chance, spacing):
        self.ended, self._spacing = [], spacing
        self.cluster, self.chance = cluster, chance
        self.postgres, self.pooler, self.broker = servers
        self.struck, self.over = Counter(), threading.Event()

    def rage(self):
        faults = [name for name in vars(Storm) if name.startswith(("kill", "freeze", "flush"))]
        order = self.chance.sample(faults, len(faults))
        for number, fault in enumerate(cycle(order)):
            due = (number + self.chance.random()) * self._spacing
            while len(self.ended) < due and not self.over.wait(0.05):
                pass
            if self.over.is_set():
                return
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

    def freeze_api(self):
        self._freeze(family(self.cluster.server.pid))

    def kill_redis(self):
        self._restart(self.broker)

    def flush_redis(self):
        self.broker.client.flushall()

    def freeze_redis(self):
        self._freeze(family(self.broker.process.pid))

    def kill_postgres(self):
        self._restart(self.postgres)

    def freeze_postgres(self):
        self._freeze(family(self.postgres.process.pid))

    def kill_pgbouncer(self):
        self._restart(self.pooler)


def run(specs, servers, receiver, chance=None, faults=1):
    """Each job's digest and history, the number of jobs stored, and the faults that struck."""
    _, pooler, broker = servers
    settings = {"database_url": pooler.new_database(), "broker_url": broker.url}
    settings |= {"webhook_hosts": receiver.host, "webhook_secret": SECRET}
    folder = tempfile.mkdtemp(prefix="windchain-soak-")
    print(f"The {'stormy' if chance else 'calm'} run logs to {folder}/log", file=sys.stderr)
    with Deployment(folder, lease_seconds=LEASE_SECONDS, **settings) as cluster:
        cluster.command("migrate").check_returncode()
        cluster.add_worker()
        cluster.add_worker()
        cluster.serve()
        for site in SITES:
            cluster.api.upload(site, example_csv(rows=5000, column=site))
        storm = Storm(cluster, servers, chance, len(specs) / faults)

        def see_through(job):
            storm.ended.append(end := follow(cluster.api, *job))
            return end

        with ThreadPoolExecutor(IN_FLIGHT + 1) as pool:
            raging = pool.submit(storm.rage if chance else storm.over.wait)
            try:
                ends = list(pool.map(see_through, enumerate(specs)))
            finally:
                storm.over.set()
            raging.result()
        until(lambda: cluster.api.metrics().get("pending_webhooks") == 0, PATIENCE_SECONDS, 1)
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
    parser.add_argument("--jobs", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--distinct", type=int, default=400)
    parser.add_argument("--faults", type=int, default=100)
    options = parser.parse_args()
    chance = random.Random(options.seed)
    distinct = list(mixed_jobs(min(options.distinct, options.jobs), chance))
    with (
        closing(Postgres()) as postgres,
        closing(PgBouncer(postgres, sessions=10)) as pooler,
        closing(Redis()) as broker,
        Receiver(lambda _: 500 if chance.random() < 0.1 else 204) as receiver,
    ):
        specs = [
            spec
            | {"labels": {"number": str(number)}, "webhook": receiver.url}
            | {"priority": chance.choice(("low", "normal", "high"))}
            for number, spec in zip(range(options.jobs), cycle(distinct))
        ]
        calm, _, _ = run(distinct, (postgres, pooler, broker), receiver)
        stormy, stored, struck = run(
            specs, (postgres, pooler, broker), receiver, chance, options.faults
        )
    told = defaultdict(set)
    for message in receiver.accepted:
        told[message.payload["data"]["labels"]["number"]].add(message.id)
    faults = {
        "lost or failed": sum(digest is None for digest, _ in stormy),
        "doubled": stored - len(specs) + sum(is_doubled(events) for _, events in stormy),
        "unlike the calm run": sum(a[0] != b[0] for a, b in zip(cycle(calm), stormy)),
        "without their webhook": len(specs) - len(told),
        "with two different webhooks": sum(len(ids) > 1 for ids in told.values()),
    }
    retried = sum(event["event"] == "task_lost" for _, events in stormy for event in events)
    print(f"{len(specs):,} jobs: {dict(Counter(spec['kind'] for spec in specs))}")
    print(f"{struck.total()} faults: {dict(struck)}; {retried} tasks were lost and run again")
    again = len(receiver.accepted) - len(told)
    print(f"{len(receiver.seen):,} attempts at webhooks; {again} repeated an accepted message's id")
    print(", ".join(f"{count} {fault}" for fault, count in faults.items()))
    sys.exit(any(faults.values()))


if __name__ == "__main__":
    main()
