"""The pages of jobs: the list, a job's progress, and its result."""

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter

from windchain_api.bodies import TheStore
from windchain_api.job_reports import ResultView, main_table, page_body
from windchain_api.queries import Options
from windchain_api.report_renderer import TheRenderer
from windchain_api.routes.jobs import JobFilter, ManyJobs
from windchain_api.web.fields import as_typed
from windchain_api.web.labels import in_menu_order
from windchain_api.web.rendering import link, page, see
from windchain_api.web.report_form import cover_form
from windchain_api.web.series_offer import series_offer
from windchain_shared.queue import events, jobs, selection
from windchain_shared.queue.selection import Selection
from windchain_shared.resources.models import model_exists
from windchain_shared.specs import SPECS
from windchain_shared.validation import validated

router = APIRouter(prefix="/jobs")

_EVENTS_SHOWN = 30
_STATUSES = ("queued", "running", "succeeded", "failed", "cancelled")


@router.get("")
def jobs_page(request: Request, store: TheStore) -> Response:
    given = _given(request)
    chosen = validated(TypeAdapter(JobFilter), given)
    found = selection.list_jobs(store, chosen, chosen.limit, chosen.cursor)
    return page(
        request,
        "jobs",
        jobs=found.items,
        older=found.next_cursor and link("jobs", **given | {"cursor": found.next_cursor}),
        chosen=chosen,
        filters={name: given[name] for name in given if name in Selection.model_fields},
        kinds=in_menu_order(list(SPECS)),
        statuses=_STATUSES,
    )


@router.post("/cancel")
def stop_jobs(request: Request, store: TheStore) -> Response:
    selection.cancel_jobs(store, validated(TypeAdapter(ManyJobs), _given(request)).checked())
    return see(link("jobs", **_given(request)))


@router.post("/delete")
def remove_jobs(request: Request, store: TheStore) -> Response:
    selection.delete_jobs(store, validated(TypeAdapter(ManyJobs), _given(request)).checked())
    return see(link("jobs", **_given(request)))


@router.get("/{id}")
async def job_page(request: Request, store: TheStore, renderer: TheRenderer, id: str) -> Response:
    job = await to_thread.run_sync(jobs.get_job, store, id)
    shown = None
    if job.status == "succeeded":
        shown = ResultView.model_validate_json(await renderer.render_job(page_body, id, Options()))
    history = await to_thread.run_sync(events.list_events, store, id)
    sources = {"Job": job.id, "Model": shown and shown.model, **job.provenance.in_words()}
    return page(
        request,
        "job",
        job=job,
        shown=shown,
        has_model=shown and await to_thread.run_sync(model_exists, store, shown.model or ""),
        series=await series_offer(renderer, job),
        cover=await cover_form(store, id),
        asked=[pair for pair in as_typed(job.spec) if pair[0] != "seed"],
        sources={label: text for label, text in sources.items() if text},
        events=history[-_EVENTS_SHOWN:],
    )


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
    return see(link("jobs"))


def _given(request: Request) -> dict[str, object]:
    query = request.query_params
    given: dict[str, object] = {name: text for name, text in query.items() if text}
    return given | {"label": [label for label in query.getlist("label") if label]}
