"""A real PostgreSQL and a real Redis, on free loopback ports, that a test may kill."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import uuid
from contextlib import suppress
from pathlib import Path

import psutil
import psycopg
import redis

from tests import server_programs


class NoServerError(Exception):
    """This machine has no such server."""


def free_port():
    """A port from below the range that outgoing connections use, so that a restart gets it back."""
    while True:
        port = 20_000 + uuid.uuid4().int % 12_000
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def until(condition, seconds=90, every=0.03):
    """The first true value of `condition`, which has that long to give one."""
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, f"Waited {seconds} s in vain."
        time.sleep(every)
    return value


def family(pid):
    """A process and its descendants."""
    with suppress(psutil.NoSuchProcess):
        return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
    return []


def signal_all(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def program(name):
    """The path of a server's program."""
    if path := server_programs.find(name):
        return path
    raise NoServerError(f"There is no {name} here.")


class Postgres:
    """A cluster in a temporary folder. `durable` is for tests of timing; a kill needs no fsync."""

    def __init__(self, durable=False):
        self.bin, self.port, self._durable = (
            program("initdb").resolve().parent,
            free_port(),
            durable,
        )
        self._folder = Path(tempfile.mkdtemp(prefix="windchain-postgres-"))
        self._user = {"user": "nobody"} if os.geteuid() == 0 else {}
        if self._user:
            shutil.chown(self._folder, "nobody")
        options = ["-U", "windchain", "-A", "trust", "-E", "UTF8", "--no-sync", "--no-locale"]
        initdb = [self.bin / "initdb", "-D", self._folder / "data", *options]
        try:
            subprocess.run(initdb, check=True, capture_output=True, cwd="/", **self._user)
        except (OSError, subprocess.CalledProcessError) as error:
            raise NoServerError(f"initdb does not run: {getattr(error, 'stderr', error)}") from None
        self.start()

    def start(self):
        command = [self.bin / "postgres", "-D", self._folder / "data", "-p", str(self.port)]
        command += ["-h", "127.0.0.1", "-k", "", *([] if self._durable else ["-F"])]
        with (self._folder / "log").open("ab") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, cwd="/", **self._user)
        until(self._answers)

    def _answers(self):
        assert self.process.poll() is None, (self._folder / "log").read_text()[-2000:]
        with suppress(psycopg.OperationalError), psycopg.connect(self.url("postgres")):
            return True
        return False

    def url(self, database):
        return f"postgresql://windchain@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        """The URL of an empty database."""
        name = f"test_{uuid.uuid4().hex[:12]}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def kill(self):
        self.process.send_signal(signal.SIGSTOP)  # so that it forks no more
        processes = family(self.process.pid)
        signal_all(processes, signal.SIGKILL)
        self.process.wait()
        until(lambda: not any(map(is_alive, processes)))

    def close(self):
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()
        shutil.rmtree(self._folder)


class Redis:
    """A server that keeps nothing on disk, so that it restarts empty."""

    def __init__(self):
        self._binary = program("redis-server")
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis(port=self.port, host="127.0.0.1", socket_timeout=5, retry=None)
        self.start()

    def start(self):
        command = [self._binary, "--port", str(self.port), "--bind", "127.0.0.1", "--save", ""]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd="/")
        until(self._answers)

    def _answers(self):
        assert self.process.poll() is None, "Redis did not start."
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True
        return False

    def kill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        self.client.close()
        self.kill()
