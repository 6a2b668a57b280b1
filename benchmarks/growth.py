"""The embedded store's size over a year of daily appends and assessments of one site.

    python -m benchmarks.growth [--days 365] [--computed 2]

The site begins as La Haute Borne's first year, and each day of the second is appended. First come
40 appends alone, whose target is under four times the first upload. In the year, every day's job
is accepted, claimed and ended for real, but only `--computed` of them are computed: the others
store a copy of the latest result.
"""

import argparse
import io
import tempfile
from contextlib import closing, contextmanager

import numpy as np
import pandas as pd
from sqlalchemy import func, select

from tests.stores import accept, work
from windchain.example import EXAMPLE_FILE
from windchain.io.options import ReadOptions
from windchain_shared.db import tables
from windchain_shared.db.schema import migrate
from windchain_shared.db.store import Store
from windchain_shared.queue import tasks
from windchain_shared.resources.uploads import add_data
from windchain_shared.settings import Settings

DAY, YEAR = 144, 365 * 144
ASSESS = {"kind": "assess", "site": "mast", "turbine": "senvion-mm82"}


def size(store):
    with store.reading() as connection:
        pages, each = (connection.exec_driver_sql(f"PRAGMA page_{n}") for n in ("count", "size"))
        return pages.scalar() * each.scalar()


def latest(store, table, order):
    with store.reading() as connection:
        return connection.scalar(select(table.c.content).order_by(table.c[order].desc()).limit(1))


def append(store, speeds):
    if speeds.notna().any():
        add_data(store, "mast", io.BytesIO(speeds.to_csv().encode()), ReadOptions())


@contextmanager
def begun(speeds):
    """A store with the first year, and its size before that."""
    with (
        tempfile.TemporaryDirectory() as home,
        closing(Store(Settings(home=home, database_url=None, broker_url=None))) as store,
    ):
        migrate(store)
        empty = size(store)
        append(store, speeds[:YEAR])
        yield store, empty


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--computed", type=int, default=2)
    options = parser.parse_args()
    speeds = pd.read_csv(EXAMPLE_FILE, index_col=0)["R80711"]

    with begun(speeds) as (store, empty):
        first = size(store) - empty
        for day in range(40):
            append(store, speeds[YEAR + day * DAY :][:DAY])
        ratio = (size(store) - empty) / first
        print(f"First upload {first / 1e3:.0f} kB; after 40 appends, {ratio:.2f} times that")

    computed = set(np.linspace(0, options.days - 1, options.computed).astype(int))
    with begun(speeds) as (store, _):
        for day in range(options.days):
            append(store, speeds[YEAR + day * DAY :][:DAY])
            accept(store, ASSESS)
            if day in computed:
                work(store)
            else:
                task = tasks.claim(store, "benchmark")
                tasks.succeed(store, task, latest(store, tables.results, "job"))
        print(f"After {options.days} days the store has {size(store) / 1e6:.1f} MB:")
        with store.reading() as connection:
            for table in (tables.chunks, tables.data_versions, tables.results):
                held = connection.scalar(select(func.sum(func.length(table.c.content))))
                print(f"  {table.name:14}{held / 1e6:6.2f} MB")
        accept(store, {"kind": "fit", "site": "mast"})
        work(store)
        model = len(latest(store, tables.models, "number"))
        print(f"A job that fits a model to the last version adds {model / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
