"""Data that many tests share."""

import os
from pathlib import Path

import pandas as pd
import pytest

from tests import server_programs
from windchain.example import EXAMPLE_FILE


def unavailable(reason):
    """Skip a test that lacks something; in CI, where nothing may be lacking, fail it."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def pytest_terminal_summary(terminalreporter):
    if advice := server_programs.advice():
        terminalreporter.write_line(advice, yellow=True)


@pytest.fixture(scope="session")
def farm():
    """La Haute Borne as pandas reads it, with NaN in its gaps."""
    return pd.read_csv(EXAMPLE_FILE, index_col=0, parse_dates=True).asfreq("10min")


@pytest.fixture(scope="session")
def r80711(farm):
    return farm["R80711"]


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other people's files, which are not part of the project."""
    folder = os.environ.get("WINDCHAIN_REFERENCE_DATA")
    if not folder:
        pytest.skip("WINDCHAIN_REFERENCE_DATA names no folder of reference files")
    return Path(folder)


def _server(name, *arguments):
    from tests import servers

    try:
        server = getattr(servers, name)(*arguments)
    except servers.NoServerError as error:
        unavailable(str(error))
    yield server
    server.close()


@pytest.fixture(scope="session")
def postgres():
    """A real PostgreSQL. A test that kills it starts it again."""
    yield from _server("Postgres")


@pytest.fixture(scope="module")
def pooler(postgres):
    """A real PgBouncer, in transaction mode."""
    yield from _server("PgBouncer", postgres)


@pytest.fixture(scope="session")
def broker():
    """A real Redis. A test that kills it starts it again."""
    yield from _server("Redis")


@pytest.fixture(params=["sqlite", "postgresql"])
def empty_store(request, tmp_path):
    """A store of each sort, before its first migration."""
    from windchain_shared.db.store import Store
    from windchain_shared.settings import Settings

    embedded = request.param == "sqlite"
    url = None if embedded else request.getfixturevalue("postgres").new_database()
    store = Store(Settings(home=tmp_path, database_url=url, broker_url=None))
    yield store
    store.close()


@pytest.fixture
def store(empty_store):
    """A store of each sort with a small site `mast`, and no workers."""
    from tests.stores import upload
    from windchain_shared.db.schema import migrate

    migrate(empty_store)
    upload(empty_store, "mast", rows=1500)
    return empty_store
