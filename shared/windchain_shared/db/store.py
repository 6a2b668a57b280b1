"""The connection to the database, which is SQLite or PostgreSQL, and the database's clock."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import URL, Connection, Double, Engine, Table, create_engine, event, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from windchain._core.errors import InputError
from windchain_shared.errors import StoreUnavailableError
from windchain_shared.settings import Settings
from windchain_shared.waking import waker_for

SQLITE_FILE = "windchain.db"
_BUSY_SECONDS = 20


class _Clock(FunctionElement[float]):
    type = Double()
    inherit_cache = True


@compiles(_Clock, "sqlite")
def _sqlite_clock(*_: object, **__: object) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(_Clock, "postgresql")
def _postgresql_clock(*_: object, **__: object) -> str:
    return "date_part('epoch', statement_timestamp())"


NOW = _Clock()
"""The time in SQL. Leases use it alone, so that machines need not agree on the time."""


class Store:
    """One process's way to the database, and to the workers that it wakes after a commit.

    Make it after forking: a child must not share its parent's connections.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.waker = waker_for(settings)
        self.url = _url(settings)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite(self.url) if self.is_sqlite else _postgresql(self.url, settings)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection on which each statement is a transaction of its own."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, exc.TimeoutError) as error:
            away = isinstance(error, exc.OperationalError | exc.InterfaceError | exc.TimeoutError)
            if not away and not getattr(error, "connection_invalidated", False):
                raise
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            raise StoreUnavailableError(f"The database is not available: {cause}") from error

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction, committed unless the block raises. Compute nothing long inside it."""
        with self.reading() as connection:
            # SQLite cannot wait for the write lock once a transaction has read, so take it first.
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN")
            try:
                yield connection
            except BaseException:
                connection.rollback()
                raise
            connection.commit()

    def upsert(self, table: Table) -> sqlite.Insert | postgresql.Insert:
        """An INSERT that can say what to do on a conflict."""
        return sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)

    def close(self) -> None:
        """Close every connection."""
        self.waker.close()
        self.engine.dispose()


def _url(settings: Settings) -> URL:
    if settings.database_url is not None:
        try:
            return make_url(settings.database_url)
        except (exc.ArgumentError, ValueError):
            raise InputError(
                "WINDCHAIN_DATABASE_URL is not like postgresql://USER:PASSWORD@HOST:PORT/NAME."
            ) from None
    try:
        settings.home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The store's folder {settings.home} cannot be made: {error.strerror}. "
            "Set WINDCHAIN_HOME to a folder that you can write to."
        ) from error
    return URL.create("sqlite", database=str(settings.home / SQLITE_FILE))


def _engine(url: URL, **options: Any) -> Engine:
    # `writing` begins its own transactions, which spares each read a BEGIN and a ROLLBACK.
    return create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        pool_size=5,
        max_overflow=15,
        pool_timeout=_BUSY_SECONDS,
        hide_parameters=True,
        **options,
    )


def _sqlite(url: URL) -> Engine:
    engine = _engine(url, connect_args={"timeout": _BUSY_SECONDS})

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        _use_write_ahead_log(connection)
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")

    return engine


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    # When two processes open a new file at once, SQLite refuses one without waiting.
    give_up = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if "locked" not in str(error) or time.monotonic() > give_up:
                raise
            time.sleep(0.02)


def _postgresql(url: URL, settings: Settings) -> Engine:
    defaults = {"connect_timeout": "3", "keepalives_idle": "10", "tcp_user_timeout": "20000"}
    engine = _engine(url.update_query_dict(defaults | dict(url.query)), pool_pre_ping=True)
    patience_ms = round(max(settings.lease_seconds, 5) * 1000)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        # A process that freezes inside a transaction must not keep its locks for ever.
        connection.execute(f"SET idle_in_transaction_session_timeout = {patience_ms}")
        connection.commit()

    return engine
