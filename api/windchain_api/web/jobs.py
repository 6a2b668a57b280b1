"""The pages of jobs: the list, a job's progress, and its result."""

import re

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter

from windchain_api.bodies import TheStore
from windchain_api.input_words import request_words
from windchain_api.job_lines import list_lines
from windchain_api.job_reports import ResultView, main_table, page_body
from windchain_api.queries import Options
from windchain_api.report_renderer import TheRenderer
from windchain_api.routes.jobs import JobFilter
from windchain_api.web.job_batches import given_in, hidden_filter_words
from windchain_api.web.labels import in_menu_order
from windchain_api.web.rendering import link, page, see
from windchain_api.web.report_form import cover_form
from windchain_api.web.series_offer import series_offer
from windchain_shared.db.store import Store
from windchain_shared.queue import events, jobs, selection
from windchain_shared.queue.briefs import brief_of
from windchain_shared.queue.relatives import relatives_of
from windchain_shared.specs import SPECS
from windchain_shared.validation import validated

router = APIRouter(prefix="/jobs")

_EVENTS_SHOWN = 30
_STATUSES = ("queued", "running", "succeeded", "failed", "cancelled")


@router.get("")
def jobs_page(request: Request, store: TheStore) -> Response:
    query, given = request.query_params, given_in(request, "compare")
    chosen = validated(TypeAdapter(JobFilter), given)
    found = list_lines(request, chosen, chosen.limit, chosen.cursor)
    pinned = jobs.get_job(store, query["compare"]) if query.get("compare") else None
    following = given | {"cursor": found.next_cursor, "compare": pinned and pinned.id}
    return page(
        request,
        "jobs",
        jobs=found.items,
        older=found.next_cursor and link("jobs", **following),
        chosen=chosen,
        conditions=list(hidden_filter_words(chosen)),
        pinned=pinned,
        kinds=in_menu_order(list(SPECS)),
        sites=selection.site_names(store),
        statuses=_STATUSES,
    )


@router.get("/{id}")
async def job_page(request: Request, store: TheStore, renderer: TheRenderer, id: str) -> Response:
    job = await to_thread.run_sync(jobs.get_job, store, id)
    shown = None
    if job.status == "succeeded":
        shown = ResultView.model_validate_json(await renderer.render_job(page_body, id, Options()))
    about = await to_thread.run_sync(_about, store, job, shown)
    series = await series_offer(renderer, job)
    cover = await cover_form(store, id)
    return page(request, "job", job=job, shown=shown, series=series, cover=cover, **about)


def _about(store: Store, job: jobs.Job, shown: ResultView | None) -> dict[str, object]:
    """Gather a job's inputs, sources and history for its page."""
    stored = job.spec.get("model")
    model_id = stored if isinstance(stored, str) else shown.model if shown else None
    provenance = job.provenance.model_dump(mode="json")
    request = {name: value for name, value in job.spec.items() if name != "seed"}
    return {
        "brief": brief_of(job.spec, provenance),
        "asked": request_words(request, "deadline_seconds", "webhook"),
        "sources": {"Job": job.id, **job.provenance.in_words()},
        "model_id": model_id,
        "relatives": relatives_of(store, job, model_id),
        "events": [
            (one, _event_words(one.event, one.task, one.detail))
            for one in events.list_events(store, job.id)[-_EVENTS_SHOWN:]
        ],
    }


def _event_words(event: str, task: str | None, detail: str | None) -> str:
    """Describe an event. The task `years[0]` is the first part of the years."""
    task = re.sub(r"\[(\d+)]$", lambda part: f", part {int(part[1]) + 1}", task or "")
    parts = (event.replace("_", " ").capitalize(), task.replace("_", " "), detail)
    return " \N{MIDDLE DOT} ".join(filter(None, parts))


@router.get("/{id}/table.csv")
async def result_table(store: TheStore, renderer: TheRenderer, id: str) -> Response:
    kind = (await to_thread.run_sync(jobs.get_job, store, id)).kind
    content = await renderer.render_job(main_table, id, Options(), quick=True)
    name = f'attachment; filename="{kind}-{id[:8]}.csv"'
    return Response(content, media_type="text/csv", headers={"Content-Disposition": name})


@router.post("/{id}/cancel")
def stop_job(store: TheStore, id: str) -> Response:
    return see(link("jobs", jobs.cancel_job(store, id).id))


@router.post("/{id}/delete")
def remove_job(store: TheStore, id: str) -> Response:
    jobs.delete_job(store, id)
    return see(link("jobs"), "The job has been deleted.")
