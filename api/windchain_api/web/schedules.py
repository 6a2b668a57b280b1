"""The pages of schedules. `job_forms` makes new ones."""

from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter
from starlette.datastructures import FormData

from windchain._core.errors import InputError
from windchain_api.bodies import TheStore
from windchain_api.web.fields import as_typed
from windchain_api.web.rendering import TheForm, link, page, see, text_of
from windchain_shared.db.store import Store
from windchain_shared.intake import schedule_runs, schedules
from windchain_shared.intake.schedules import ScheduleChange
from windchain_shared.validation import validated

router = APIRouter(prefix="/schedules")


@router.get("")
def schedules_page(request: Request, store: TheStore) -> Response:
    return page(request, "schedules", schedules=schedules.list_schedules(store))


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
    return see(link("schedules", id))


@router.post("/{id}/pause")
def pause_schedule(store: TheStore, id: str, form: TheForm) -> Response:
    schedules.change_schedule(store, id, ScheduleChange(paused=text_of(form, "paused") == "yes"))
    return see(link("schedules", id))


@router.post("/{id}/run")
def start_run(request: Request, store: TheStore, id: str) -> Response:
    return see(link("jobs", schedule_runs.run_now(store, id, request.state.key_id).id))


@router.post("/{id}/delete")
def remove_schedule(store: TheStore, id: str) -> Response:
    schedules.delete_schedule(store, id)
    return see("/schedules")


def _schedule_page(
    request: Request,
    store: Store,
    id: str,
    form: FormData | None = None,
    error: InputError | None = None,
) -> Response:
    schedule = schedules.get_schedule(store, id)
    timing = {"cron": schedule.cron, "timezone": schedule.timezone, "schedule_name": schedule.name}
    return page(
        request,
        "schedule",
        error,
        schedule=schedule,
        asked=list(as_typed(schedule.job)),
        runs=schedule_runs.list_runs(store, id).items,
        typed=form or FormData(list(as_typed(timing))),
    )
