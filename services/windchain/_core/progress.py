"""Progress and cancellation for long computations.

Every long loop calls `checkpoint` between batches, at least about once a second. To follow the
work, wrap it in `watching`. A watcher cancels the work by raising an exception.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from itertools import accumulate, pairwise

Watcher = Callable[[float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_span: ContextVar[tuple[float, float]] = ContextVar("span", default=(0.0, 1.0))


def checkpoint(done: float) -> None:
    """Report that the share `done` (0 to 1) of the current stage is finished."""
    watcher = _watcher.get()
    if watcher is not None:
        watcher(done)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Send the checkpoints of the enclosed work to `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def stage(begin: float, end: float) -> Iterator[None]:
    """Let the enclosed work count as the part from `begin` to `end` of the current stage."""
    outer = _watcher.get()
    if outer is None:
        yield
        return
    outer(begin)
    token = _span.set(overall_span(begin, end))
    try:
        with watching(lambda done: outer(begin + (end - begin) * done)):
            yield
    finally:
        _span.reset(token)


def overall_span(begin: float, end: float) -> tuple[float, float]:
    """Return the part of the whole work that a part of the current stage is."""
    first, last = _span.get()
    return first + (last - first) * begin, first + (last - first) * end


def stages(*weights: float) -> list[AbstractContextManager[None]]:
    """Split the current stage into successive stages, in proportion to `weights`."""
    marks = [mark / sum(weights) for mark in accumulate(weights, initial=0.0)]
    return [stage(begin, end) for begin, end in pairwise(marks)]
