"""Schedules: a job, and when to run it."""

import hashlib
import uuid
from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field
from sqlalchemy import Connection, RowMapping, delete, exc, func, insert, select, true, update

from windchain import InputError
from windchain_shared.db.store import NOW, Store
from windchain_shared.db.tables import jobs, schedule_runs, schedules
from windchain_shared.documents import Answer, Name, Request, Time, Timezone, is_name
from windchain_shared.errors import NotFoundError, StoreUnwritableError
from windchain_shared.intake.cron import checked_cron, due_times
from windchain_shared.intake.submission import resolve
from windchain_shared.queue.jobs import Status
from windchain_shared.queue.summaries import Alerts, Headlines
from windchain_shared.specs import AnySpec, parse_spec
from windchain_shared.specs.inputs import NamedInput
from windchain_shared.specs.spec import Spec

Outcome = Literal["started", "skipped", "refused"]

RUNS = select(schedule_runs, jobs.c.status, jobs.c.summary).outerjoin(
    jobs, jobs.c.id == schedule_runs.c.job_id
)
_EARLIER = schedule_runs.alias()
_LAST_RUN = (
    select(func.max(_EARLIER.c.number))
    .where(_EARLIER.c.schedule_id == schedules.c.id)
    .scalar_subquery()
)
_LAST_RUNS = RUNS.join(schedules, schedule_runs.c.number == _LAST_RUN)
_RUNS_SHOWN = 5
_Cron = Annotated[
    str,
    Field(
        max_length=200,
        description="Minute, hour, day of month, month, day of week; @daily and the like; or a "
        "phrase such as `daily at 06:00`.",
        examples=["0 6 * * mon"],
    ),
    AfterValidator(checked_cron),
]


class Timing(Request):
    """When to run."""

    cron: _Cron
    timezone: Timezone = "UTC"


class NewSchedule(Timing):
    """A job to run repeatedly. Each run uses its sites' newest data."""

    job: AnySpec
    name: Name | None = None
    paused: bool = False


class ScheduleChange(Request):
    """What to change. A field that is left out stays as it is."""

    cron: _Cron | None = None
    timezone: Timezone | None = None
    job: AnySpec | None = None
    name: Name | None = None
    paused: bool | None = None


class Run(Answer):
    """One run of a schedule, started at its due time or manually."""

    due_at: Time | None = Field(description="Null for a manual run.")
    at: Time
    outcome: Outcome
    detail: str | None = Field(
        description="Why no job was started, or which of its inputs had changed."
    )
    job_id: str | None
    status: Status | None = Field(description="The job's status; null once it is deleted.")
    headlines: Headlines = ()
    alerts: Alerts = ()


def as_run(row: RowMapping) -> Run:
    """Convert a row of `RUNS` to a run."""
    return Run.model_validate({**row, **(row["summary"] or {})})


class Schedule(Answer):
    """A job that runs at the times of a cron expression."""

    id: str
    name: str | None
    cron: str
    timezone: str
    job: dict[str, Any]
    paused: bool
    next_run_at: Time | None = Field(description="Null while paused.")
    next_runs: list[Time]
    last_run: Run | None = Field(description="If it was `refused`, its `detail` says why.")
    created_at: Time


def create_schedule(store: Store, new: NewSchedule, once: str | None = None) -> Schedule:
    """Store a schedule, if its job would be accepted now.

    The same schedule with the same token `once` is stored only once, however often it is sent.
    """
    recipe = f"{once or uuid.uuid4().hex} {new.model_dump_json()}"
    schedule_id = hashlib.sha256(recipe.encode(errors="replace")).hexdigest()[:32]
    values = new.model_dump(exclude={"job"}) | _checked_job(store, new.job)
    try:
        with store.writing() as connection:
            values |= {"id": schedule_id, "next_run_at": _next_run(connection, values)}
            statement = insert(schedules).values(created_at=NOW, **values).returning(schedules)
            return _schedule(connection.execute(statement).mappings().one(), None)
    except exc.IntegrityError:
        return get_schedule(store, schedule_id)


def change_schedule(store: Store, schedule_id: str, change: ScheduleChange) -> Schedule:
    """Change, pause or resume a schedule. Runs missed during a pause are not run later."""
    values = change.model_dump(exclude={"job"}, exclude_none=True)
    if "name" in change.model_fields_set:
        values["name"] = change.name
    if change.job is not None:
        values |= _checked_job(store, change.job)
    with store.writing() as connection:
        old = schedule_row(connection, schedule_id, lock=True)
        new = {**old, **values}
        if any(new[name] != old[name] for name in ("cron", "timezone", "paused")):
            new["next_run_at"] = _next_run(connection, new)
        statement = update(schedules).where(schedules.c.id == schedule_id).values(**new)
        connection.execute(statement)
        return _read_schedule(connection, schedule_id)


def get_schedule(store: Store, schedule_id: str) -> Schedule:
    """Return the schedule with this id."""
    with store.reading() as connection:
        return _read_schedule(connection, schedule_id)


def list_schedules(store: Store, using: Collection[NamedInput] = ()) -> list[Schedule]:
    """List the schedules, oldest first: all, or those whose job uses each of these inputs."""
    wanted = schedules.c.id.in_(_users(store, using)) if using else true()
    with store.reading() as connection:
        query = select(schedules).where(wanted).order_by("created_at")
        rows = connection.execute(query).mappings().all()
        runs = connection.execute(_LAST_RUNS.where(wanted)).mappings()
        last = {run["schedule_id"]: run for run in runs}
    return [_schedule(row, last.get(row["id"])) for row in rows]


def count_refused(store: Store) -> int:
    """Count the schedules that are not paused, and whose last run was refused."""
    refused = _LAST_RUNS.where(schedule_runs.c.outcome == "refused", ~schedules.c.paused)
    with store.reading() as connection:
        return connection.execute(select(func.count()).select_from(refused.subquery())).scalar_one()


def delete_schedule(store: Store, schedule_id: str) -> None:
    """Delete a schedule and its history. Its jobs are kept."""
    with store.deleting() as connection:
        schedule_row(connection, schedule_id)
        connection.execute(delete(schedules).where(schedules.c.id == schedule_id))


def schedule_row(connection: Connection, schedule_id: str, lock: bool = False) -> RowMapping:
    """Return a schedule's database row."""
    query = select(schedules).where(schedules.c.id == schedule_id)
    query = query.with_for_update() if lock else query
    row = is_name(schedule_id) and connection.execute(query).mappings().first()
    if not row:
        raise NotFoundError(f"There is no schedule {schedule_id[:60]!r}.")
    return row


def _checked_job(store: Store, spec: Spec) -> dict[str, Any]:
    """Return the columns that hold a job and its inputs."""
    try:
        resolved = resolve(store, spec)
    except InputError as error:
        raise type(error)(str(error), f"job.{error.field}" if error.field else "job") from error
    kept = spec.for_schedule(resolved.spec).model_dump(mode="json", exclude_unset=True)
    return {"job": kept, "uses": resolved.uses}


def _users(store: Store, inputs: Collection[NamedInput]) -> list[str]:
    with store.reading() as connection:
        rows = connection.execute(select(schedules.c.id, schedules.c.uses)).mappings().all()
    return [row["id"] for row in rows if _uses(store, row).issuperset(inputs)]


def _uses(store: Store, row: RowMapping) -> set[NamedInput]:
    """Return a schedule's inputs. Those of one from release 0.1 or 0.2 are found on first use."""
    uses = row["uses"]
    if uses is None:
        try:
            uses = resolve(store, parse_spec(get_schedule(store, row["id"]).job)).uses
        except InputError:  # It is broken already.
            return set()
        unknown = update(schedules).where(schedules.c.id == row["id"], schedules.c.uses.is_(None))
        with suppress(StoreUnwritableError), store.writing() as connection:
            connection.execute(unknown.values(uses=uses))
    return {(kind, name) for kind, name in uses}


def _next_run(connection: Connection, schedule: dict[str, Any]) -> float | None:
    now = datetime.fromtimestamp(connection.execute(select(NOW)).scalar_one(), UTC)
    due = due_times(schedule["cron"], schedule["timezone"], now)[0]
    return None if schedule["paused"] else due.timestamp()


def _read_schedule(connection: Connection, schedule_id: str) -> Schedule:
    row = schedule_row(connection, schedule_id)
    last = connection.execute(_LAST_RUNS.where(schedules.c.id == schedule_id)).mappings().first()
    return _schedule(row, last)


def _schedule(row: RowMapping, last_run: RowMapping | None) -> Schedule:
    runs = []
    if row["next_run_at"] is not None:
        first = datetime.fromtimestamp(row["next_run_at"], UTC)
        runs = [first, *due_times(row["cron"], row["timezone"], first, _RUNS_SHOWN - 1)]
    last = None if last_run is None else as_run(last_run)
    return Schedule.model_validate({**row, "next_runs": runs, "last_run": last})
