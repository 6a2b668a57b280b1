"""Making, refusing, backing up and restoring stores."""

import subprocess
import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import CheckConstraint, inspect, text

from tests.deployments import Deployment
from tests.stores import FIT, accept, at_once, upload, work
from windchain._core.errors import InputError
from windchain_shared.db import schema
from windchain_shared.db.store import Store
from windchain_shared.db.tables import metadata
from windchain_shared.queue import jobs
from windchain_shared.resources import outputs
from windchain_shared.settings import Settings


def test_the_migrations_make_the_tables_that_the_code_expects(empty_store):
    schema.migrate(empty_store)
    with empty_store.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        for table in metadata.tables.values():
            made = {
                check["name"] for check in inspect(connection).get_check_constraints(table.name)
            }
            assert made == {c.name for c in table.constraints if isinstance(c, CheckConstraint)}


def test_of_migrations_started_at_once_one_does_the_work(empty_store):
    def migrate(_):
        with closing(Store(empty_store.settings)) as own:
            return schema.migrate(own)

    assert sorted(at_once(4, migrate)) == [False, False, False, True]


def test_a_store_from_a_newer_release_is_refused(store):
    with store.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    for opening in (schema.migrate, schema.prepare):
        with pytest.raises(InputError, match="newer release"):
            opening(store)


def test_a_cluster_does_not_migrate_by_itself(postgres):
    settings = Settings(database_url=postgres.new_database(), broker_url=None)
    with closing(Store(settings)) as store, pytest.raises(InputError, match="windchain migrate"):
        schema.prepare(store)


def test_a_dump_taken_in_mid_job_restores_to_a_store_that_finishes_it(postgres, tmp_path):
    urls, dump = [postgres.new_database() for _ in range(2)], tmp_path / "windchain.dump"
    original, restored = (Store(Settings(database_url=url, broker_url=None)) for url in urls)
    schema.migrate(original)
    upload(original, "mast", rows=1500)
    job = accept(original, {"kind": "sweep", "site": "mast", "memories": [1, 2, 3]})
    work(original, most=2)
    subprocess.run([postgres.bin / "pg_dump", "-Fc", "-f", dump, urls[0]], check=True)
    subprocess.run([postgres.bin / "pg_restore", "--no-owner", "-d", urls[1], dump], check=True)
    schema.prepare(restored)
    assert jobs.get_job(restored, job).status == "running"
    later = accept(restored, FIT)
    for store in (original, restored):
        work(store)
    assert outputs.read_result(restored, job).json() == outputs.read_result(original, job).json()
    assert jobs.get_job(restored, later).status == "succeeded"
    for store in (original, restored):
        store.close()


@pytest.mark.parametrize(
    ("settings", "command", "cause"),
    [
        ({"lease_seconds": "soon"}, "migrate", "WINDCHAIN_LEASE_SECONDS"),
        ({"database_url": "mysql://localhost/wind"}, "migrate", "postgresql://"),
        ({}, "worker", "WINDCHAIN_BROKER_URL"),
        ({}, "serve --port 0", "Restore it from a backup"),
    ],
)
def test_an_operators_mistake_gets_a_message(tmp_path, settings, command, cause):
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / "windchain.db").write_text("This is not a database. " * 100)
    with Deployment(tmp_path, **settings) as service:
        finished = service.command(*command.split())
    assert (finished.returncode, "Traceback" in finished.stderr) == (2, False)
    assert cause in finished.stderr


def test_help_imports_neither_numba_nor_pandas():
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-c",
        "from windchain_cli.main import main; main()",
    ]
    finished = subprocess.run([*command, "--help"], capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "serve" in finished.stdout
    assert "typer" in imported
    assert not imported & {"numba", "pandas"}
