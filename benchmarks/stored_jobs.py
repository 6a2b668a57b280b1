"""Claiming and listing with 100,000 jobs stored, against 1,000. The target is twice at most.

    python -m benchmarks.stored_jobs

A tenth of the jobs are still queued. The two stores are timed in turn, and medians compared.
"""

import statistics
import tempfile
import time
import uuid
from contextlib import ExitStack, closing

from sqlalchemy import insert, select, text

from tests.servers import Postgres
from tests.stores import accept, upload, work
from windchain_shared.db import tables
from windchain_shared.db.schema import migrate
from windchain_shared.db.store import Store
from windchain_shared.queue import tasks
from windchain_shared.queue.selection import Selection, list_jobs
from windchain_shared.settings import Settings

SIZES = (1_000, 100_000)
REPEATS = 60
KINDS = ("fit", "sweep", "simulate", "energy")
OPERATIONS = {
    "claim a task": lambda store, _: tasks.claim(store, "worker"),
    "list the newest 50": lambda store, _: list_jobs(store).items,
    "list from the middle": lambda store, size: list_jobs(store, cursor=str(size // 2)).items,
    "list a rare status": lambda store, _: list_jobs(store, Selection(status="failed")).items,
    "list a kind and status": lambda s, _: (
        list_jobs(s, Selection(kind="fit", status="succeeded")).items
    ),
    "list a common status": lambda store, _: list_jobs(store, Selection(status="succeeded")).items,
    "list a rare site": lambda store, _: list_jobs(store, Selection(site="rare")).items,
}


def fill(store, size):
    """One real job, and copies of its rows. The oldest 60 have failed, on a site of their own."""
    migrate(store)
    upload(store, "mast", rows=1500)
    accept(store)
    work(store)
    with store.writing() as connection:
        job = dict(connection.execute(select(tables.jobs)).mappings().one())
        numbers, backlog = range(2, size + 1), range(size - size // 10, size + 1)
        copies = [
            job | {"number": n, "id": uuid.uuid4().hex, "kind": KINDS[n % 4]} for n in numbers
        ]
        for copy in copies[:60]:
            copy["status"] = "failed"
        for copy in copies[-len(backlog) :]:
            copy |= {"status": "queued", "started_at": None, "finished_at": None}
        connection.execute(insert(tables.jobs), copies)
        owners = [{"job": n, "site": "rare" if n < 62 else "mast"} for n in numbers]
        connection.execute(insert(tables.job_sites), owners)
        history = [{"job": n, "at": 0, "event": "accepted"} for n in numbers]
        connection.execute(insert(tables.events), history)
        for number in backlog:
            tasks.enqueue(connection, number, rank=1)
        if not store.is_sqlite:
            connection.execute(text("ANALYZE"))  # as autovacuum would have by now


def compare(name, urls):
    with ExitStack() as stack:
        stores = []
        for size, url in zip(SIZES, urls, strict=True):
            home = stack.enter_context(tempfile.TemporaryDirectory())
            settings = Settings(home=home, database_url=url, broker_url=None)
            stores.append(stack.enter_context(closing(Store(settings))))
            fill(stores[-1], size)
        for label, operation in OPERATIONS.items():
            times = ([], [])
            for _ in range(REPEATS):
                for store, size, taken in zip(stores, SIZES, times, strict=True):
                    began = time.perf_counter()
                    assert operation(store, size)
                    taken.append(time.perf_counter() - began)
            few, many = (statistics.median(taken) * 1000 for taken in times)
            print(f"{name:11}{label:24}{few:7.2f} ms{many:8.2f} ms{many / few:7.2f} x")


def main():
    print(f"{'':35}{SIZES[0]:10,}{SIZES[1]:11,}")
    compare("SQLite", (None, None))
    with closing(Postgres(durable=True)) as postgres:
        compare("PostgreSQL", [postgres.new_database() for _ in SIZES])


if __name__ == "__main__":
    main()
