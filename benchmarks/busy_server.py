"""A listing and a small upload while reports are drawn and long polls are open, against idle.

    python -m benchmarks.busy_server [--reports 8] [--polls 1000]

These are times on the clock, so it needs two cores that are otherwise idle.
"""

import argparse
import resource
import socket
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import count

from benchmarks.service import timed
from tests.deployments import Api, Deployment, example_csv
from tests.stores import FIT, accept, work
from windchain_shared.db.store import Store
from windchain_shared.intake.submission import insert_job, resolve
from windchain_shared.settings import Settings
from windchain_shared.specs import parse_spec

REPEATS = 30
_NAMES = count()


def medians_ms(api):
    actions = {
        "a listing": lambda: api.read("/v1/jobs"),
        "a small upload": lambda: api.upload(f"site-{next(_NAMES)}", example_csv(rows=500)),
    }
    return {
        name: 1000 * statistics.median(timed(action) for _ in range(REPEATS))
        for name, action in actions.items()
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--reports", type=int, default=8)
    parser.add_argument("--polls", type=int, default=1000)
    options = parser.parse_args()
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, 10_000), hard))
    with (
        tempfile.TemporaryDirectory() as folder,
        Deployment(folder) as server,
        ExitStack() as stack,
    ):
        server.serve("--workers", 0)
        api, over = server.api, threading.Event()
        api.upload("mast", example_csv(rows=5000))
        with closing(Store(Settings(home=server.settings["home"]))) as store:
            done, resolved = accept(store), resolve(store, parse_spec(FIT))
            work(store)
            with store.writing() as connection:
                queued = [
                    insert_job(store, connection, resolved, None) for _ in range(options.polls)
                ]

        def draw(other):
            other.get(f"/v1/jobs/{done}/report?subject={next(_NAMES)}").raise_for_status()

        def keep_drawing():
            with Api(api.base_url) as other:
                while not over.is_set():
                    draw(other)

        draw(api)
        idle = medians_ms(api)
        for job in queued:
            poll = stack.enter_context(socket.create_connection(("127.0.0.1", server.port)))
            poll.sendall(
                f"GET /v1/jobs/{job.id}?wait=900 HTTP/1.0\r\nHost: localhost\r\n\r\n".encode()
            )
        api.read(f"/v1/jobs/{queued[0].id}", wait=2)  # It is answered after the others were taken.
        with ThreadPoolExecutor(options.reports) as pool:
            drawing = [pool.submit(keep_drawing) for _ in range(options.reports)]
            time.sleep(1)
            try:
                busy = medians_ms(api)
            finally:
                over.set()
        for one in drawing:
            one.result()
    for name, ms in busy.items():
        print(
            f"{name}: {idle[name]:.0f} ms idle, {ms:.0f} busy, {ms / idle[name]:.1f} x (target 3)"
        )


if __name__ == "__main__":
    main()
