"""The service that a command talks to: the one at WINDCHAIN_URL, or else one in this process."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from windchain_client import Client
    from windchain_shared.settings import Settings

# The defaults protect a shared service. Here the machine is the user's, so unless they have set
# these limits, they allow a thousand years of ten-minute steps and 2 GB of kept speeds.
_OWN_LIMITS = {"max_steps": 60_000_000, "max_kept_samples": 500_000_000}


def is_remote() -> bool:
    """Whether a server has been named."""
    return bool(os.environ.get("WINDCHAIN_URL"))


@contextmanager
def connected(working: bool = False) -> Iterator["Client"]:
    """A client. Only a command that is `working` gets local workers; they end with the block."""
    from windchain_client import Client

    if is_remote():
        _stop_tidily()
        with Client() as client:
            yield client
        return
    from windchain_shared.settings import Settings

    settings = Settings.from_environment()
    unset = {name: n for name, n in _OWN_LIMITS.items() if name not in settings.model_fields_set}
    with in_process(settings.model_copy(update=unset), working) as client:
        yield client


@contextmanager
def in_process(settings: "Settings", working: bool) -> Iterator["Client"]:
    """A client of a service that runs in this process."""
    from windchain_cli.service import local_service
    from windchain_client import Client

    _stop_tidily()
    with (
        local_service(settings, None if working else 0, eager=working) as service,
        Client(service.url, service.api_key) as client,
    ):
        yield client


def _stop_tidily() -> None:
    """Take a polite kill or a closed terminal as Ctrl-C, unless it is ignored, as under nohup."""
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
