"""Starting the local pool's processes. This module loads little, so that one can start early."""

import os
import subprocess
import sys
from dataclasses import dataclass

from windchain_shared.settings import Settings
from windchain_worker.cores import ONE_THREAD

WAKE, COMPILING = b".", b"c"
"""What goes through a child's pipes: there is work; it has had to compile a kernel."""


@dataclass(frozen=True)
class Child:
    """A worker's process, which loads its modules and then waits to be woken for the first time."""

    process: subprocess.Popen[bytes]
    family: str

    @classmethod
    def spawn(cls, settings: Settings, family: str) -> "Child":
        """Start one. It exits when its standard input is closed."""
        process = subprocess.Popen(
            _command("pool_child", family),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env=ONE_THREAD | dict(os.environ) | settings.to_environment(),
        )
        assert process.stdin is not None
        os.set_blocking(process.stdin.fileno(), False)
        return cls(process, family)


def spawn_compiler() -> subprocess.Popen[bytes]:
    """A process that compiles what an assessment needs last. Closing its input ends it."""
    return subprocess.Popen(
        _command("compiling_ahead"),
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=ONE_THREAD | dict(os.environ),
    )


def _command(module: str, *arguments: str) -> list[str]:
    # -P keeps a file in the user's folder from standing in for a module.
    return [sys.executable, "-P", "-m", f"windchain_worker.{module}", *arguments]
