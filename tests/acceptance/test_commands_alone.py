"""The command as a real process, with no server."""

import json
import os
import pty
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress

import pandas as pd
import pytest
import typer

import windchain
from tests.commands import run_command
from tests.deployments import COMMAND, environment, example_csv
from tests.servers import family, is_alive, signal_all, until
from windchain_cli.main import app


def commands(group, path="windchain"):
    for name, command in group.commands.items():
        if not command.hidden:
            yield f"{path} {name}", command
        if hasattr(command, "commands"):
            yield from commands(command, f"{path} {name}")


def test_every_command_has_an_example_of_itself():
    found = dict(commands(typer.main.get_command(app)))
    assert len(found) > 25
    bare = [name for name, one in found.items() if name not in one.help.partition("Example:")[2]]
    assert bare == []


def test_help_and_version_load_nothing_heavy():
    probe = (
        "import atexit, sys; from windchain_cli.main import main; "
        "atexit.register(lambda: print({'numba', 'pandas', 'numpy', 'fastapi'} & set(sys.modules)))"
        "; main()"
    )
    for flag, words in (("--help", "assess"), ("--version", windchain.__version__)):
        shown = subprocess.check_output([sys.executable, "-c", probe, flag], text=True)
        assert words in shown
        assert shown.endswith("set()\n")


def test_a_pipe_gets_json_alone_and_no_bars(tmp_path):
    (tmp_path / "mast.csv").write_bytes(example_csv(rows=2000))
    line = "simulate mast.csv --years 1 --model markov --out x.csv --json"
    done = run_command(*line.split(), cwd=tmp_path, home=tmp_path / "home")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["steps"] == len(pd.read_csv(tmp_path / "x.csv")) == 365 * 144
    assert all(line.startswith(("Warning: ", "Compiling ")) for line in done.stderr.splitlines())


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_an_interrupt_at_a_terminal_cancels_the_job_and_leaves_no_process(tmp_path, ending):
    (tmp_path / "mast.csv").write_bytes(example_csv(rows=2000))
    endless = "steps: 1000000, trajectories: 50000, keep: 0, model: {kind: markov}"
    (tmp_path / "job.yaml").write_text(f"{{kind: simulate, file: mast.csv, {endless}}}")
    screen, terminal = pty.openpty()
    shown = bytearray()

    def shows(words):
        with suppress(OSError):
            shown.extend(os.read(screen, 65536))
        return words in shown

    process = subprocess.Popen(
        [COMMAND, "submit", "job.yaml", "--wait"],
        cwd=tmp_path,
        env=environment(home=tmp_path / "home") | {"TERM": "xterm"},
        stderr=terminal,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.set_blocking(screen, False)
    try:
        until(lambda: shows(b"%") or process.poll() is not None)
        started = family(process.pid)
        assert len(started) > 1, shown
        os.killpg(process.pid, ending)  # as a terminal does
        until(lambda: shows(b"\0") or process.poll() is not None, 30)
    finally:
        signal_all(family(process.pid) if process.poll() is None else [], signal.SIGKILL)
        shows(b"")
        os.close(screen)
        os.close(terminal)
    assert process.wait() == 130
    assert not any(map(is_alive, started))
    assert b"Traceback" not in shown
    with closing(sqlite3.connect(next((tmp_path / "home").glob("*.db")))) as store:
        assert store.execute("select status from jobs").fetchall() == [("cancelled",)]
