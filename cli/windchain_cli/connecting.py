"""Connect a command to the service at WINDCHAIN_URL, or else to one in this process."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from windchain_cli.printing import remark
from windchain_worker.loading import loading

if TYPE_CHECKING:
    from windchain_client import Client
    from windchain_shared.settings import Settings

# The defaults protect a shared service. Here the machine is the user's, so unless they have set
# these limits, they allow a thousand years of ten-minute steps and 2 GB of kept speeds.
_OWN_LIMITS = {"max_steps": 60_000_000, "max_kept_samples": 500_000_000}
_STOP_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")
ONE_COMMAND = {"warm_up": False, "log_level": "error"}
"""The settings of a service that lasts for one command."""


def is_remote() -> bool:
    """Whether a server has been named."""
    return bool(os.environ.get("WINDCHAIN_URL"))


@contextmanager
def connected(working: bool = False) -> Iterator["Client"]:
    """Yield a client. Only a `working` command gets local workers, which end with the block."""
    if is_remote():
        from windchain_client import Client

        stop_on_signals(*_STOP_SIGNALS)
        with Client() as client:
            yield client
        return
    with in_process(_own_settings, working) as client:
        yield client


def _own_settings() -> "Settings":
    from windchain_shared.settings import Settings

    settings = Settings.from_environment()
    unset = {name: n for name, n in _OWN_LIMITS.items() if name not in settings.model_fields_set}
    return settings.model_copy(update=unset)


@contextmanager
def in_process(get_settings: Callable[[], "Settings"], working: bool) -> Iterator["Client"]:
    """Yield a client of a service that runs in this process."""
    from windchain_worker.naming import family_name
    from windchain_worker.spawning import Child

    stop_on_signals(*_STOP_SIGNALS)
    with ExitStack() as stack:
        early = None
        if working:
            # Start the worker before this process imports anything, so that both load at once.
            early = Child.spawn(family_name())
            stack.enter_context(early.process)
        compiling = stack.enter_context(_first_run())
        with loading():
            from windchain_cli.service import local_service
            from windchain_client import Client

            settings, workers = get_settings(), None if working else 0
            if early and settings.broker_url is not None:
                early.dismiss()
            service = stack.enter_context(
                local_service(settings, workers, eager=working, early=early, compiling=compiling)
            )
        yield stack.enter_context(Client(service.url, service.api_key))


@contextmanager
def _first_run() -> Iterator[Callable[[], None]]:
    """Yield the callback for a worker that compiles. It says so once, and uses a spare core."""
    from windchain_worker.cores import usable_cores
    from windchain_worker.spawning import spawn_compiler

    said = threading.Lock()
    with ExitStack() as stack:

        def compiling() -> None:
            if said.acquire(blocking=False):
                remark("Compiling for this processor. That is done once, and takes under a minute.")
                if usable_cores() > 1:
                    stack.enter_context(spawn_compiler())

        yield compiling


def stop_on_signals(*names: str) -> None:
    """Treat these signals as Ctrl-C, unless they are unknown here, or ignored, as under nohup."""
    for name in names:
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
