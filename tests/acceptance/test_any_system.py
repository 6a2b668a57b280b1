"""What differs between systems. `make test-windows` runs these tests under Wine too."""

import json
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import psutil
import pytest

from tests.deployments import COMMAND, Api, environment, example_csv
from tests.faults import ENDLESS, TINY, holder
from tests.servers import family, free_port, is_alive, kill_all, signal_all, until

WINDOWS = sys.platform == "win32"
_OWN_SESSION = {
    "start_new_session": True,
    "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
}
_PRESS_CTRL_C = """
import ctypes, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
system = ctypes.windll.kernel32
system.FreeConsole()
assert system.AttachConsole(int(sys.argv[1])) and system.GenerateConsoleCtrlEvent(0, 0)
"""


class Terminal:
    """Runs one command in a console of its own, in a folder with blanks and accents."""

    def __init__(self, folder):
        self.folder, self.home, self.process = folder, folder / "dépôt 100%", None
        (folder / "mât Łeba.csv").write_bytes(example_csv(rows=2000))

    def start(self, *arguments, before=None, **variables):
        """`before` is Python code that runs in the command's process first."""
        main = f"{before}\nfrom windchain_cli.main import main; main()"
        own_console = {"creationflags": subprocess.CREATE_NO_WINDOW} if WINDOWS else _OWN_SESSION
        with (self.folder / "out").open("wb") as out, (self.folder / "err").open("wb") as err:
            self.process = subprocess.Popen(
                [*([sys.executable, "-c", main] if before else [COMMAND]), *map(str, arguments)],
                cwd=self.folder,
                env=environment(home=self.home, warm_up=False) | variables,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                **own_console,
            )

    def run(self, *arguments, **options):
        self.start(*arguments, **options)
        return self.process.wait(280)

    def press_ctrl_c(self):
        if WINDOWS:
            press = [sys.executable, "-c", _PRESS_CTRL_C, str(self.process.pid)]
            subprocess.run(press, check=True, timeout=60)
        else:
            signal_all(family(self.process.pid), signal.SIGINT)

    def processes(self):
        """The command's processes, without the system's console host, which Wine may not end."""
        found = []
        for process in family(self.process.pid):
            with suppress(psutil.NoSuchProcess):
                if "conhost.exe" not in " ".join(process.cmdline()):
                    found.append(process)
        assert len(found) >= 2, "A command that runs a job has a worker."
        return found

    def statuses(self):
        """The status of each job in the store."""
        if (file := self.home / "windchain.db").exists():
            with suppress(sqlite3.OperationalError), closing(sqlite3.connect(file)) as store:
                return [status for (status,) in store.execute("select status from jobs")]
        return []

    @property
    def errors(self):
        return (self.folder / "err").read_text("ascii", errors="replace")


@pytest.fixture
def terminal(tmp_path):
    (folder := tmp_path / "Éoliennes du nord").mkdir()
    terminal = Terminal(folder)
    yield terminal
    if terminal.process.poll() is None:
        kill_all(family(terminal.process.pid))
        terminal.process.wait()


def job_file(terminal, spec):
    spec = {name: value for name, value in spec.items() if name != "site"}
    text = json.dumps(spec | {"file": "mât Łeba.csv"}, ensure_ascii=False)
    (terminal.folder / "tâche.json").write_text(text, "utf-8")
    return "tâche.json"


@pytest.mark.slow
def test_a_job_runs_with_accents_in_every_path_and_an_output_that_is_not_utf_8(terminal):
    line = ["simulate", "mât Łeba.csv", "--years", 1, "--model", "markov", "--out", "été Ł.csv"]
    assert terminal.run(*line, PYTHONIOENCODING="cp1252") == 0, terminal.errors
    assert "Wrote été ?.csv" in (terminal.folder / "out").read_text("cp1252")
    assert (terminal.folder / "été Ł.csv").read_bytes().count(b"\n") == 1 + 365 * 144
    shutil.rmtree(terminal.home)  # Windows refuses this if a process still has the store open.


def test_help_is_printed_in_ascii(terminal):
    assert terminal.run("assess", "--help", PYTHONIOENCODING="ascii") == 0, terminal.errors
    assert "--turbine" in (terminal.folder / "out").read_text("ascii")


@pytest.mark.slow
def test_ctrl_c_cancels_a_commands_job_and_leaves_no_process(terminal):
    terminal.start("submit", job_file(terminal, ENDLESS), "--wait")
    until(lambda: terminal.statuses() == ["running"] or terminal.process.poll(), 200, every=0.3)
    started = terminal.processes()
    terminal.press_ctrl_c()
    assert terminal.process.wait(60) == 130, terminal.errors
    until(lambda: not any(map(is_alive, started)))
    assert terminal.statuses() == ["cancelled"]
    assert "Traceback" not in terminal.errors


@pytest.mark.slow
def test_a_server_runs_jobs_replaces_a_killed_worker_and_stops_at_ctrl_c(terminal):
    port = free_port()
    registry = "import mimetypes; mimetypes.add_type('text/plain', '.js')"
    # With so long a lease, only the pool can notice the worker's death.
    terminal.start(
        "serve", "--port", port, "--workers", 1, before=registry, WINDCHAIN_LEASE_SECONDS="600"
    )
    with Api(f"http://127.0.0.1:{port}") as api:
        api.wait_until_alive()
        assert api.get("/static/pages.js").headers["content-type"].startswith("text/javascript")
        api.upload("mast", example_csv(rows=2000))
        job = api.submit(TINY)
        assert api.result(job)["steps"] == list(range(6))
        assert "<svg" in api.get(f"/v1/jobs/{job}/report").text
        endless = api.submit(ENDLESS)
        holder(api, endless).kill()
        until(lambda: api.events(endless, "task_lost"), every=0.2)
        until(lambda: len(api.events(endless, "task_started")) == 2, every=0.2)
    started = terminal.processes()
    terminal.press_ctrl_c()
    assert terminal.process.wait(60) == 0, terminal.errors
    until(lambda: not any(map(is_alive, started)))
    assert "Windchain has stopped" in terminal.errors
    assert "Traceback" not in terminal.errors


@pytest.mark.parametrize("command", ["submit", "serve"])
def test_a_command_fails_with_the_cause_if_the_pools_thread_dies(terminal, command):
    fault = "from windchain_worker.spawning import Child; Child.begin = lambda *_: 1 / 0"
    options = {"submit": [job_file(terminal, TINY), "--wait"], "serve": ["--port", 0]}[command]
    assert terminal.run(command, *options, before=fault) == 1
    assert "the pool of workers has stopped (division by zero)" in terminal.errors


@pytest.mark.slow
def test_a_command_fails_and_cancels_its_job_if_no_worker_can_start(terminal):
    only_in_children = "import os; os.environ['PYTHONHASHSEED'] = 'not a number'"
    assert terminal.run("submit", job_file(terminal, TINY), "--wait", before=only_in_children) == 1
    assert "a worker failed to start 5 times: its process exited with status 1" in terminal.errors
    assert "queued" not in terminal.statuses()


def test_a_celery_worker_refuses_at_once_where_processes_are_spawned(terminal):
    as_on_macos = "import billiard; billiard.set_start_method('spawn', force=True)"
    broker = {"WINDCHAIN_BROKER_URL": f"redis://127.0.0.1:{free_port()}/0"}
    assert terminal.run("worker", before=None if WINDOWS else as_on_macos, **broker) == 2
    assert "Run `windchain worker` on Linux" in terminal.errors
