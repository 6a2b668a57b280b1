"""Starting the local pool's processes. This module imports little, so they can start early."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from windchain_worker.cores import ONE_THREAD

WAKE, COMPILING, READY = b".", b"compiling", b"ready "
"""The messages in a child's pipes. A process id follows `READY`."""

# On Windows, a process group of its own keeps the console's Ctrl-C from a child.
_CREATION_FLAGS = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
_PIPE_NOWAIT = 1


@dataclass(frozen=True)
class Child:
    """A worker process, which imports its modules and then waits for `begin`."""

    process: subprocess.Popen[bytes]
    family: str

    @classmethod
    def spawn(cls, family: str) -> "Child":
        """Start a process. It exits when its standard input is closed."""
        process = subprocess.Popen(
            _command("pool_child", family),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env=ONE_THREAD | dict(os.environ),
            creationflags=_CREATION_FLAGS,
        )
        return cls(process, family)

    def begin(self, variables: Mapping[str, str]) -> None:
        """Send the settings as one line. After that, writing to its input never blocks."""
        assert self.process.stdin is not None
        with suppress(OSError):
            self.process.stdin.write(json.dumps(variables).encode() + b"\n")
        _never_block(self.process.stdin.fileno())

    def dismiss(self) -> None:
        """Make the process exit.

        It is not killed, because on Windows a virtual environment's launcher that is killed as it
        starts can leave its own child suspended for good.
        """
        assert self.process.stdin is not None
        self.process.stdin.close()


def spawn_compiler() -> subprocess.Popen[bytes]:
    """Start a process that compiles some of an assessment's kernels. Closing stdin ends it."""
    return subprocess.Popen(
        _command("precompile"),
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=ONE_THREAD | dict(os.environ),
        creationflags=_CREATION_FLAGS,
    )


def _never_block(pipe: int) -> None:
    if sys.platform == "win32":  # There, `os.set_blocking` needs Python 3.12.
        import _winapi
        import msvcrt

        with suppress(BrokenPipeError):
            _winapi.SetNamedPipeHandleState(msvcrt.get_osfhandle(pipe), _PIPE_NOWAIT, None, None)
    else:
        os.set_blocking(pipe, False)


def _command(module: str, *arguments: str) -> list[str]:
    # -P keeps a file in the user's folder from shadowing a module.
    return [sys.executable, "-P", "-m", f"windchain_worker.{module}", *arguments]
