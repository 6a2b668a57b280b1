"""The one way in which kernels are compiled: serial, without the GIL, and cached.

Serial, because a process that forks after numba's thread pool has started dies. Without the GIL,
so that a worker's heartbeat runs beside a kernel. numba's cache is keyed on the kernel's own file:
after editing an `inline` function that other files call, delete their `__pycache__`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: object) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # A read-only install with no home folder has nowhere to keep the cache.
        return cast(Function, numba.njit(**options)(function))


def compiled(function: Function) -> Function:
    """Compile a kernel. It checks no bounds, so its caller validates every table."""
    return _compile(function)


def compiled_sums(function: Function) -> Function:
    """Compile a kernel whose sums may be reordered, which lets them use vector instructions."""
    return _compile(function, fastmath={"reassoc", "contract"})


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it."""
    return _compile(function, inline="always")
