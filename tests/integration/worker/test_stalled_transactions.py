"""A process that stops halfway through a statement, on a real PostgreSQL and behind PgBouncer."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psycopg
import pytest
from sqlalchemy import make_url

from tests.servers import until
from tests.stores import accept, upload, work
from windchain_shared.db.schema import migrate
from windchain_shared.db.store import Store
from windchain_shared.errors import StoreUnavailableError
from windchain_shared.queue.events import list_events
from windchain_shared.queue.jobs import get_job
from windchain_shared.queue.tasks import claim, succeed
from windchain_shared.settings import Settings
from windchain_worker.supervisor import supervising

LARGE = 200_000
WAITING = (
    "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
    "AND state = 'active' AND wait_event = 'ClientRead'"
)


class FreezingLink:
    """Passes one connection on to a loopback port, until half of a `LARGE` value has gone."""

    def __init__(self, port):
        self._listener, self._upstream = socket.create_server(("127.0.0.1", 0)), port
        self.port, self._sockets = self._listener.getsockname()[1], []
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        client = self._listener.accept()[0]
        server = socket.create_connection(("127.0.0.1", self._upstream))
        self._sockets = [client, server]
        threading.Thread(target=self._pass, args=(server, client, 10**9), daemon=True).start()
        self._pass(client, server, LARGE // 2)

    def _pass(self, source, target, left):
        with suppress(OSError):
            while left and (piece := source.recv(min(left, 2**16))):
                target.sendall(piece)
                left -= len(piece)

    def close(self):
        for one in (self._listener, *self._sockets):
            with closing(one), suppress(OSError):
                one.shutdown(socket.SHUT_RDWR)


def opened(url):
    return closing(Store(Settings(database_url=url, broker_url=None, lease_seconds=2)))


@pytest.mark.parametrize("server", ["postgres", "pooler"])
@pytest.mark.slow
def test_a_worker_that_freezes_while_sending_loses_its_task_and_a_stranger_is_left(server, request):
    url = request.getfixturevalue(server).new_database()
    port = make_url(url).port
    with (
        opened(url) as store,
        psycopg.connect(url, autocommit=True, prepare_threshold=None) as operator,
        ThreadPoolExecutor(1) as thread,
        closing(FreezingLink(port)) as link,
        opened(url.replace(f":{port}/", f":{link.port}/")) as frozen,
    ):
        migrate(store)
        upload(store, "mast", rows=1500)
        job = accept(store)
        operator.execute("CREATE TABLE notes (line text)")
        with operator.cursor().copy("COPY notes FROM STDIN") as slow_copy:
            sending = thread.submit(succeed, frozen, claim(frozen, "frozen"), bytes(LARGE))
            with store.reading() as connection:
                until(lambda: connection.exec_driver_sql(WAITING).scalar() == 2)
            with supervising(store):
                until(lambda: "task_lost" in [e.event for e in list_events(store, job)], 40)
            slow_copy.write_row(["whole"])
        assert operator.execute("SELECT line FROM notes").fetchall() == [("whole",)]
        link.close()
        assert isinstance(sending.exception(), StoreUnavailableError)
        work(store)
        assert get_job(store, job).status == "succeeded"
