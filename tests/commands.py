"""The `windchain` command as a user runs it, and a server for it to talk to."""

import subprocess
from contextlib import contextmanager

from tests.deployments import COMMAND, Deployment, environment


@contextmanager
def serving(tmp_path_factory, workers=1):
    """An embedded deployment that is up. Its address is `url`."""
    with Deployment(tmp_path_factory.mktemp("server")) as deployment:
        deployment.serve("--workers", workers)
        deployment.url = f"http://127.0.0.1:{deployment.port}"
        yield deployment


def run_command(*arguments, cwd=None, **settings):
    """Run it to its end, as a process with these settings and no others."""
    return subprocess.run(
        [COMMAND, *map(str, arguments)],
        env=environment(**settings),
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=280,
    )
