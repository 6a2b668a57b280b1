"""SciPy, imported when it is first used, which a process that only keeps results never does.

SciPy's own lazy loading takes no lock, and two threads that enter its packages from different ends
can deadlock. So all that is used here is imported at once, by one thread.
"""

import threading
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scipy import fft, ndimage, optimize, sparse, special

__all__ = ["fft", "load", "ndimage", "optimize", "sparse", "special"]

_LOADING = threading.Lock()


@cache
def load() -> ModuleType:
    """The package, with every part that Windchain uses."""
    with _LOADING:
        import scipy.fft
        import scipy.ndimage
        import scipy.optimize
        import scipy.sparse.csgraph
        import scipy.sparse.linalg
        import scipy.special

        return scipy


if not TYPE_CHECKING:

    def __getattr__(name: str) -> ModuleType:
        if name not in __all__:
            raise AttributeError(name)
        return getattr(load(), name)
