"""Upgrading a store of format 0001, with jobs in flight, on SQLite and on PostgreSQL."""

import json
import lzma
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from sqlalchemy import JSON, Boolean, MetaData, exc, func, insert, select, text

from tests.kept_store import FOLDER
from tests.stores import accept, upload, work
from windchain._core import archive
from windchain.records.record import Record
from windchain_migrations import upgrade
from windchain_shared.db import schema, tables
from windchain_shared.queue import recovery
from windchain_shared.queue.events import list_events
from windchain_shared.queue.selection import list_jobs
from windchain_shared.resources import outputs, sites, versions

_SERIALS = {"jobs": "number", "events": "number", "models": "number", "tasks": "id"}


@pytest.fixture
def released(empty_store, tmp_path):
    """The kept store's rows in a store of each sort, and the records that its versions held."""
    path = tmp_path / "kept.db"
    path.write_bytes(lzma.decompress((FOLDER / "0001.db.xz").read_bytes()))
    with closing(sqlite3.connect(path)) as kept, empty_store.writing() as connection:
        upgrade(connection, "0001")
        (made := MetaData()).reflect(connection)
        for table in made.sorted_tables:
            if table.name != "alembic_version":
                rows = kept.execute(f"SELECT {', '.join(table.c.keys())} FROM {table.name}")
                connection.execute(insert(table), [_typed(table, row) for row in rows])
        for name, column in () if empty_store.is_sqlite else _SERIALS.items():
            serial = f"pg_get_serial_sequence('{name}', '{column}')"
            connection.execute(text(f"SELECT setval({serial}, max({column})) FROM {name}"))
        connection.execute(
            text("UPDATE tasks SET status = 'running', lease_until = 9e9 WHERE status = 'queued'")
        )
        connection.execute(text("UPDATE parts SET content = :other"), {"other": b"unreadable"})
        found = kept.execute("SELECT site, version, digest, content FROM data_versions").fetchall()
    schema.migrate(empty_store)
    return empty_store, found


def _typed(table, row):
    casts = {JSON: json.loads, Boolean: bool}
    values = dict(zip(table.c.keys(), row, strict=True))
    for column in table.c:
        for kind, cast in casts.items():
            if isinstance(column.type, kind):
                values[column.name] = cast(values[column.name])
    return values


def test_each_version_is_a_dataset_of_one_channel_with_the_values_that_it_had(released):
    store, found = released
    for site, version, digest, content in found:
        then = archive.unpack(Record, content)
        pin = sites.pin_data(store, site).model_copy(update={"version": version, "digest": digest})
        dataset = sites.site_dataset(store, pin)
        (channel,) = dataset.channels
        np.testing.assert_array_equal(channel.values, then.speeds_ms)
        assert (channel.name, channel.height_m, dataset.first) == (site, 80, then.first)
        assert versions._digest(versions.read_version(store, pin)) == digest
    (channel,) = sites.get_site(store, "R80711").data.channels
    assert (channel.quantity, channel.valid) == ("speed", 1000)
    with store.reading() as connection:
        assert connection.scalars(select(tables.job_versions.c.version).distinct()).all() == [2]
        fitted = select(tables.models.c.data_version).where(tables.models.c.site.is_not(None))
        assert set(connection.scalars(fitted)) == {2}
    assert upload(store, "R80711", rows=500, overwrite=True).version == 3


def test_a_job_in_flight_begins_again_and_no_worker_of_that_release_gets_a_task(released):
    store, _ = released
    claim = "UPDATE tasks SET status = 'running', lease_until = 9e9 WHERE status = 'queued'"
    with pytest.raises(exc.IntegrityError), store.writing() as connection:
        connection.execute(text(claim))

    (sweep,) = (job for job in list_jobs(store).items if job.status == "running")
    recovery.enforce_deadlines(store)
    fresh = accept(store, sweep.spec)
    work(store)
    assert outputs.read_result(store, sweep.id).json() == outputs.read_result(store, fresh).json()
    assert [event.event for event in list_events(store, sweep.id)].count("restarted") == 1
    with store.reading() as connection:
        assert not connection.scalar(select(func.count()).select_from(tables.tasks))
