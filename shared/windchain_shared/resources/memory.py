"""Keeping a server's memory from growing with the number of its requests."""

import ctypes
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

import pyarrow as pa

from windchain._core.errors import InputError

Value = TypeVar("Value")

# One thread rather than a lock, since the allocator keeps freed memory for each thread.
_TURNS = ThreadPoolExecutor(1, "whole-record")


def in_turn(work: Callable[[], Value]) -> Value:
    """Do what needs a site's whole record in memory, once no other request is doing so."""
    return _TURNS.submit(_without_frames, work).result()


def release_memory() -> None:
    """Give freed memory back to the system, where the C library can."""
    pa.default_memory_pool().release_unused()
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def _without_frames(work: Callable[[], Value]) -> Value:
    try:
        return work()
    except InputError as error:
        refusal = error.with_traceback(None)  # Its frames hold the record.
        refusal.__context__ = refusal.__cause__ = None
    raise refusal
