"""Submitting and following jobs."""

import time
from typing import Annotated, Any

from anyio import sleep, to_thread
from fastapi import APIRouter, Body, Header, Query, Request, Response
from pydantic import Field

from windchain_api.bodies import JsonRoute, TheStore
from windchain_api.queries import Options, Paging
from windchain_shared.documents import Page
from windchain_shared.intake import submission
from windchain_shared.queue import events, jobs
from windchain_shared.queue.events import Event
from windchain_shared.queue.jobs import Job, Status
from windchain_shared.specs import SPECS, AnySpec

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], route_class=JsonRoute)

_EXAMPLES: dict[str, Any] = {kind: {"value": spec.example} for kind, spec in SPECS.items()}
_LONGEST_WAIT_SECONDS = 3600
_KEY = Header(
    alias="Idempotency-Key",
    pattern=r"^[ -~]{1,255}$",
    description="Sending the same request again with the same key gives the same job.",
)


class JobFilter(Paging):
    """Which jobs to list."""

    status: Status | None = None
    kind: str | None = None
    site: str | None = None
    schedule_id: str | None = None


class Patience(Options):
    """How long to wait."""

    wait: float = Field(default=0, ge=0, description="Seconds to wait for the job to end.")


@router.post("", status_code=202)
def submit_job(
    store: TheStore,
    response: Response,
    spec: Annotated[AnySpec, Body(openapi_examples=_EXAMPLES)],
    idempotency_key: Annotated[str | None, _KEY] = None,
) -> Job:
    """Accept a job. From here on it is never lost."""
    job = submission.submit(store, spec, idempotency_key)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return job


@router.get("")
def list_jobs(store: TheStore, options: Annotated[JobFilter, Query()]) -> Page[Job]:
    """Jobs, newest first."""
    return jobs.list_jobs(store, **options.model_dump())


@router.get("/{id}")
async def get_job(
    request: Request, store: TheStore, id: str, options: Annotated[Patience, Query()]
) -> Job:
    """A job. With `wait`, the answer comes when the job ends or the time is up."""
    began, wait = time.monotonic(), min(options.wait, _LONGEST_WAIT_SECONDS)
    while (waited := time.monotonic() - began) < wait and not request.app.state.closing.is_set():
        if await to_thread.run_sync(jobs.has_ended, store, id) or await request.is_disconnected():
            break
        # Asking less often as time passes keeps both the delay and the cost a small share.
        await sleep(min(max(waited**0.5 / 25, 0.008), 0.5, wait - waited))
    return await to_thread.run_sync(jobs.get_job, store, id)


@router.post("/{id}/cancel")
def cancel_job(store: TheStore, id: str) -> Job:
    """Stop a job. One that has ended stays as it is."""
    return jobs.cancel_job(store, id)


@router.delete("/{id}", status_code=204, response_class=Response)
def delete_job(store: TheStore, id: str) -> None:
    """Delete a job that has ended, with its result, trajectories and history."""
    jobs.delete_job(store, id)


@router.get("/{id}/events")
def list_events(store: TheStore, id: str) -> Page[Event]:
    """A job's history, oldest first."""
    return Page[Event](items=events.list_events(store, jobs.get_job(store, id).id))
