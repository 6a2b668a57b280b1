"""Drawing, away from the requests: matplotlib holds Python's lock for seconds at a time.

A server draws in processes of its own, and keeps in the store what it has drawn of a job.
"""

import json
import os
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, TypeVarTuple
from weakref import WeakValueDictionary

from anyio import BrokenWorkerProcess, CapacityLimiter, Lock, to_process, to_thread
from fastapi import Depends, Request
from pydantic import BaseModel

from windchain_shared.db.store import Store
from windchain_shared.queue.jobs import Job, get_job
from windchain_shared.resources.outputs import StoredResult, read_result
from windchain_shared.resources.reports import keep_report, read_report

Arguments = TypeVarTuple("Arguments")
Value = TypeVar("Value")
Chosen = TypeVar("Chosen", bound=BaseModel)

Draw = Callable[[Job, dict[str, Any], Chosen], bytes]

_MOST_PROCESSES = 4


class Drawing:
    """One server's drawing. A single command's service has nobody to delay, and is not `apart`."""

    def __init__(self, store: Store, apart: bool) -> None:
        self._store, self._apart = store, apart
        self._places = CapacityLimiter(min(max((os.cpu_count() or 2) // 2, 1), _MOST_PROCESSES))
        self._in_hand = WeakValueDictionary[tuple[str, str], Lock]()

    async def of_job(
        self, draw: Draw[Chosen], job_id: str, options: Chosen, *, quick: bool = False
    ) -> bytes:
        """What `draw` makes of a job, its result's document and the options. It is drawn once.

        What is `quick` waits for no process and is not kept, unless the result is slow to parse.
        """
        store, key = self._store, json.dumps([draw.__name__, options.model_dump(mode="json")])
        async with self._in_hand.setdefault((job_id, key), Lock()):
            content = await to_thread.run_sync(read_report, store, job_id, key)
            if content is None:
                job = await to_thread.run_sync(get_job, store, job_id)
                result = await to_thread.run_sync(read_result, store, job_id)
                if quick and not result.is_large:
                    return await to_thread.run_sync(_drawn, draw, job, result, options)
                content = await self.run(_drawn, draw, job, result, options)
                await to_thread.run_sync(keep_report, store, job_id, key, content)
        return content

    async def run(self, draw: Callable[[*Arguments], Value], *arguments: *Arguments) -> Value:
        """What `draw`, a function of a module, returns."""
        if not self._apart:
            return await to_thread.run_sync(draw, *arguments, limiter=self._places)
        try:
            return await to_process.run_sync(draw, *arguments, limiter=self._places)
        except BrokenWorkerProcess:  # It was killed, perhaps while it was idle.
            return await to_process.run_sync(draw, *arguments, limiter=self._places)


def _drawn(draw: Draw[Chosen], job: Job, result: StoredResult, options: Chosen) -> bytes:
    return draw(job, result.document(), options)


async def _drawing_of(request: Request) -> Drawing:
    drawing: Drawing = request.app.state.drawing
    return drawing


TheDrawing = Annotated[Drawing, Depends(_drawing_of)]
