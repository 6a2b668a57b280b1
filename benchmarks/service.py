"""What the service adds to the library's time, and what a task costs its servers.

    python -m benchmarks.service

These are times on the clock, so it needs two cores that are otherwise idle.
"""

import os
import statistics
import tempfile
import time
from contextlib import closing, contextmanager

import psycopg

import windchain
from tests.deployments import Deployment, example_csv
from tests.servers import Postgres, Redis, cpu_seconds, family, until
from tests.stores import at_once
from windchain._core.plans import run_plan
from windchain.example import EXAMPLE_FILE
from windchain.measures.simulation import SimulationPlan

JOB_SECONDS = 10
REPEATS = 3
TINY = {"kind": "reliability", "site": "R80711", "turbine": "senvion-mm82", "horizon": 6}
TINY |= {"model": "second_order_duration"}
LARGE = {"kind": "simulate", "site": "R80711", "model": "second_order_duration", "seed": 1}
SMALL_TASKS = {"kind": "sweep", "site": "short", "memories": list(range(60)), "trajectories": 1}


def timed(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


@contextmanager
def deployment(**settings):
    with tempfile.TemporaryDirectory() as folder, Deployment(folder, warm_up=True, **settings) as d:
        d.command("migrate").check_returncode()
        d.serve(*([] if settings else ["--workers", 1]))
        d.api.upload("R80711", example_csv())
        yield d


def tiny_job_ms(api):
    """From before the submission until the result has been fetched."""
    times = [timed(lambda: api.run(TINY)) for _ in range(70)]
    return statistics.median(times[10:]) * 1000


def large_job(cluster):
    """The best times of one job: as a library call and on a worker, then on two of each."""
    model = windchain.fit(windchain.read_series(EXAMPLE_FILE, "R80711"), LARGE["model"])

    def library(trajectories):
        return timed(lambda: run_plan(SimulationPlan(model, None, trajectories, LARGE["seed"])))

    def service():
        return timed(lambda: cluster.api.run(LARGE | {"trajectories": count}))

    library(64)
    count = round(1000 * JOB_SECONDS / library(1000))
    cluster.api.run(LARGE)
    alone = [(library(count), service()) for _ in range(REPEATS)]
    cluster.add_worker()
    until(lambda: cluster.api.metrics()["live_workers"] == 2, seconds=600, every=0.5)
    paired = [(max(at_once(2, lambda _: library(count // 2))), service()) for _ in range(REPEATS)]
    return [min(times) for runs in (alone, paired) for times in zip(*runs, strict=True)]


def server_costs(cluster, postgres, broker):
    """What the servers spend on a part, on a whole small job, and on a second of a busy worker."""
    api = cluster.api
    api.upload("short", example_csv(rows=2000))
    with psycopg.connect(cluster.settings["database_url"], autocommit=True) as database:

        def spent():
            log, writes = database.execute(
                "SELECT pg_current_wal_insert_lsn() - '0/0', "
                "pg_snapshot_xmax(pg_current_snapshot())::text::bigint"
            ).fetchone()
            return {
                "PostgreSQL CPU ms": cpu_seconds(postgres.process) * 1000,
                "commits": writes,
                "WAL kB": float(log) / 1000,
                "Redis CPU ms": cpu_seconds(broker.process) * 1000,
                "Redis commands": broker.client.info("stats")["total_commands_processed"],
                "API CPU ms": cpu_seconds(cluster.server) * 1000,
            }

        def report(label, count, action):
            before = spent()
            action()
            shares = [f"{(now - before[n]) / count:.2f} {n}" for n, now in spent().items()]
            print(f"{label}: {', '.join(shares)}")

        report("one task of a fan-out", 600, lambda: [api.run(SMALL_TASKS) for _ in range(10)])
        report("one whole small job", 200, lambda: [api.run(TINY) for _ in range(200)])
        endless = TINY | {"method": "monte_carlo", "horizon": 10**4, "trajectories": 10**7}
        busy = [api.submit(endless) for _ in cluster.workers]
        time.sleep(1)
        report("one second of a busy worker", 10 * len(busy), lambda: time.sleep(10))
        ports = [
            connection.raddr.port
            for worker in cluster.workers
            for process in family(worker.pid)
            for connection in process.net_connections()
            if connection.raddr
        ]
    each = [ports.count(server.port) / len(busy) for server in (postgres, broker)]
    print(f"connections of a one-process worker: {each[0]:g} to PostgreSQL, {each[1]:g} to Redis")


def main():
    print(f"load average at the start: {os.getloadavg()[0]:.1f}")
    with deployment() as embedded:
        print(f"tiny job, embedded: {tiny_job_ms(embedded.api):.0f} ms (target under 100)")
    with (
        closing(Postgres(durable=True)) as postgres,
        closing(Redis()) as broker,
        deployment(database_url=postgres.new_database(), broker_url=broker.url) as cluster,
    ):
        cluster.add_worker()
        print(f"tiny job, Celery: {tiny_job_ms(cluster.api):.0f} ms (target under 100)")
        library, one, threads, two = large_job(cluster)
        print(f"a {library:.1f} s job against the library: {one / library:.2f} x (target 1.1)")
        print(f"2 Celery workers against 1: {one / two:.2f} x (target 1.8)")
        print(f"2 threads of the library against 1, for comparison: {library / threads:.2f} x")
        server_costs(cluster, postgres, broker)


if __name__ == "__main__":
    main()
