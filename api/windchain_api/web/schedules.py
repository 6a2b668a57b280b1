"""The pages of schedules. `job_forms` makes new ones."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

from anyio import from_thread
from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import TypeAdapter
from starlette.datastructures import FormData

from windchain import InputError, Notice
from windchain_api.bodies import TheStore
from windchain_api.input_words import request_words
from windchain_api.job_lines import list_lines
from windchain_api.job_reports import notices_json
from windchain_api.queries import Options
from windchain_api.report_renderer import ReportRenderer
from windchain_api.web.fields import as_typed
from windchain_api.web.rendering import TheForm, link, moment, page, see, text_of
from windchain_shared.db.store import Store
from windchain_shared.errors import ConflictError, NotFoundError
from windchain_shared.intake import schedule_runs, schedules
from windchain_shared.intake.cron import due_times
from windchain_shared.intake.schedules import ScheduleChange, Timing
from windchain_shared.intake.timing_phrases import as_phrase
from windchain_shared.queue.selection import Selection, list_jobs
from windchain_shared.validation import validated

router = APIRouter(prefix="/schedules")

_TIMES_SHOWN = 3
_RESULTS_READ = 10
_RUNS_LISTED, _RUNS_PLOTTED = 50, 400


@router.get("")
def schedules_page(request: Request, store: TheStore) -> Response:
    return page(request, "schedules", schedules=schedules.list_schedules(store))


@router.get("/next-times")
def next_times(cron: str = "", timezone: str = "") -> Response:
    """Return the next run times, which a form shows while the user types."""
    try:
        timing = validated(TypeAdapter(Timing), {"cron": cron, "timezone": timezone or "UTC"})
        times = due_times(timing.cron, timing.timezone, datetime.now(UTC), _TIMES_SHOWN)
    except InputError as error:
        return PlainTextResponse(str(error).replace("`cron` ", "").replace("`", ""))
    return PlainTextResponse(f"Next: {'; '.join(moment(t, timing.timezone) for t in times)}.")


@router.get("/{id}")
def schedule_page(request: Request, store: TheStore, id: str) -> Response:
    return _schedule_page(request, store, id)


@router.post("/{id}")
def retime_schedule(request: Request, store: TheStore, id: str, form: TheForm) -> Response:
    given = {"cron": text_of(form, "cron"), "timezone": text_of(form, "timezone") or "UTC"}
    try:
        change = {**given, "name": text_of(form, "schedule_name") or None}
        schedules.change_schedule(store, id, validated(TypeAdapter(ScheduleChange), change))
    except InputError as error:
        return _schedule_page(request, store, id, form, error)
    return see(link("schedules", id), "The schedule's times and name have been saved.")


@router.post("/{id}/pause")
def pause_schedule(store: TheStore, id: str, form: TheForm) -> Response:
    paused = text_of(form, "paused") == "yes"
    schedules.change_schedule(store, id, ScheduleChange(paused=paused))
    return see(link("schedules", id), f"The schedule has been {'paused' if paused else 'resumed'}.")


@router.post("/{id}/run")
def start_run(request: Request, store: TheStore, id: str) -> Response:
    try:
        return see(link("jobs", schedule_runs.run_now(store, id, request.state.key_id).id))
    except ConflictError:  # A run is under way, perhaps because the form was sent twice.
        if not (latest := list_jobs(store, Selection(schedule_id=id), 1).items):
            raise
        return see(link("jobs", latest[0].id), "This run had started already, so no other was.")


@router.post("/{id}/delete")
def remove_schedule(store: TheStore, id: str) -> Response:
    with suppress(NotFoundError):  # The form was sent twice.
        schedules.delete_schedule(store, id)
    return see(link("schedules"), "The schedule has been deleted. Its jobs are kept.")


def _schedule_page(
    request: Request,
    store: Store,
    id: str,
    form: FormData | None = None,
    error: InputError | None = None,
) -> Response:
    from windchain_api.web.charts import run_charts  # matplotlib is slow to import

    schedule = schedules.get_schedule(store, id)
    # Listing the jobs comes first, because it recovers the figures of an earlier release's runs.
    lines = list_lines(request, Selection(schedule_id=id), _RUNS_LISTED).items
    plotted = schedule_runs.list_runs(store, id, limit=_RUNS_PLOTTED).items
    runs = plotted[:_RUNS_LISTED]
    when = as_phrase(schedule.cron) or schedule.cron
    timing = {"cron": when, "timezone": schedule.timezone, "schedule_name": schedule.name}
    return page(
        request,
        "schedule",
        error,
        schedule=schedule,
        asked=request_words(schedule.job, "labels", "priority", "deadline_seconds", "webhook"),
        changed=", ".join(f"`{name}`" for name in schedule_runs.changed_inputs(store, id)),
        runs=runs,
        lines={line.id: line for line in lines},
        charts=run_charts(plotted, schedule.timezone),
        notices=_notices_by_job(request.app.state.renderer, runs),
        typed=form or FormData(list(as_typed(timing))),
    )


def _notices_by_job(renderer: ReportRenderer, runs: list[schedules.Run]) -> dict[str, list[Notice]]:
    """Read the notices of the latest few results, newest first."""
    succeeded = [run.job_id for run in runs if run.job_id and run.status == "succeeded"]
    read, found = partial(renderer.render_job, quick=True), {}
    for job_id in succeeded[:_RESULTS_READ]:
        with suppress(NotFoundError):  # The job was deleted a moment ago.
            content = from_thread.run(read, notices_json, job_id, Options())
            found[job_id] = [Notice(**notice) for notice in json.loads(content)]
    return found
