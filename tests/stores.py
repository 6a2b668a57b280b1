"""Using a store directly, as the API and the workers do."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor

from tests.deployments import example_csv
from windchain.io.options import ReadOptions
from windchain_shared.intake.submission import submit
from windchain_shared.queue.tasks import claim
from windchain_shared.resources.uploads import add_data
from windchain_shared.specs import parse_spec
from windchain_worker.lease import Lease
from windchain_worker.running import run_task

FIT = {"kind": "fit", "site": "mast", "model": {"kind": "markov"}}


def upload(store, site, first=0, rows=None, column="R80711", overwrite=False):
    file = io.BytesIO(example_csv(first, rows, column))
    return add_data(store, site, file, ReadOptions(), overwrite)


def accept(store, spec=FIT, key=None):
    return submit(store, parse_spec(spec), key).id


def configure(store, **settings):
    store.settings = store.settings.model_copy(update=settings)


def work(store, most=10**9):
    """Claim and run tasks in this process, until none is queued."""
    for _ in range(most):
        if (task := claim(store, "test")) is None:
            return
        while task is not None:
            task = run_task(Lease(store, task))


def at_once(count, action):
    """What `action(number)` returns in each of that many threads, which start together."""
    barrier = threading.Barrier(count)

    def act(number):
        barrier.wait()
        return action(number)

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(act, range(count)))
