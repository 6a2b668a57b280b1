"""A worker's process, by itself."""

import subprocess
import sys

import pytest

from tests.deployments import environment
from tests.servers import until
from tests.stores import accept
from windchain_shared.queue.jobs import cancel_job, get_job
from windchain_shared.queue.workers import list_workers

_UNSTOPPABLE_WORKER = """
from windchain_shared.settings import Settings
from windchain_shared.db.store import Store
from windchain_worker.handlers import fit
from windchain_worker.worker import Worker

def spin(spec, work):
    while True:
        pass

fit.run = spin
Worker(Store(Settings()), "test:", lambda: False).run_queued_tasks()
"""

_WARM_WORKER = """
import gc
from numba.core.registry import CPUDispatcher
from tests.stores import accept, upload, work
from windchain_shared.queue.jobs import get_job
import io
from tests.deployments import example_site_csv
from windchain.example import EXAMPLE_PRICES
from windchain.io import ReadOptions
from windchain_shared.resources.uploads import add_data
from windchain_shared.specs import SPECS
from windchain_shared.settings import Settings
from windchain_shared.db.store import Store
from windchain_worker.warming import warm_up

def kernels():
    found = [o for o in gc.get_objects() if isinstance(o, CPUDispatcher)]
    return {(o.py_func.__name__, str(types)) for o in found for types in o.signatures}

warm_up()
warm, store = kernels(), Store(Settings())
upload(store, "R80711", rows=3000)
add_data(store, "la-haute-borne", io.BytesIO(example_site_csv(53_000, 6)), ReadOptions(), False)
add_data(store, "made-up-prices", io.BytesIO(EXAMPLE_PRICES.read_bytes()), ReadOptions(), False)
kinds = ("sweep", "simulate", "reliability", "energy", "revenue")
jobs = [accept(store, SPECS[kind].example) for kind in kinds]
work(store)
print({get_job(store, job).status for job in jobs}, kernels() - warm)
"""

pytestmark = pytest.mark.parametrize("empty_store", ["sqlite"], indirect=True)


@pytest.mark.slow
def test_a_cancelled_computation_with_no_checkpoints_is_stopped_with_its_process(store):
    job, variables = accept(store), environment(home=store.settings.home)
    with subprocess.Popen([sys.executable, "-c", _UNSTOPPABLE_WORKER], env=variables) as worker:
        try:
            until(lambda: get_job(store, job).status == "running")
            cancel_job(store, job)
            assert worker.wait(30) == 1
        finally:
            worker.kill()
    assert list_workers(store) == []


@pytest.mark.slow
def test_after_warming_up_a_job_needs_no_further_kernel(store, pytestconfig):
    command, variables = [sys.executable, "-c", _WARM_WORKER], environment(home=store.settings.home)
    printed = subprocess.check_output(command, env=variables, cwd=pytestconfig.rootpath, text=True)
    assert printed == "{'succeeded'} set()\n"
