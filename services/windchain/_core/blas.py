"""Linear algebra on one thread, as in a worker.

BLAS sums in another order on several threads. Calibration magnifies that rounding into another
model, so a seed would give other wind in a notebook than in a job.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import threadpool_limits

from windchain._core import lazy_scipy

_LOCK, _LIMIT = threading.Lock(), ExitStack()
_users = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so it lasts until the last thread that needs it is done."""
    global _users
    lazy_scipy.load()  # It has a BLAS of its own, which can be limited only once it is loaded.
    with _LOCK:
        if not _users:
            _LIMIT.enter_context(threadpool_limits(1, "blas"))
        _users += 1
    try:
        yield
    finally:
        with _LOCK:
            _users -= 1
            if not _users:
                _LIMIT.close()
