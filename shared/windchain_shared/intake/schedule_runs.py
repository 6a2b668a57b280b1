"""Starting the runs of schedules, and listing their history.

The process that finds a schedule still due writes the job, the history row and the next due time in
one transaction. So each due time creates at most one job, even with many replicas or after a crash.
"""

import logging
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, RowMapping, insert, select, update

from windchain import InputError
from windchain_shared.db.store import NOW, Store, after_commit
from windchain_shared.db.tables import jobs, schedule_runs, schedules
from windchain_shared.documents import Page
from windchain_shared.errors import ConflictError, QueueFullError, StoreUnavailableError
from windchain_shared.intake.cron import due_times
from windchain_shared.intake.receivers import check_receiver
from windchain_shared.intake.schedules import RUNS, Outcome, Run, as_run, schedule_row
from windchain_shared.intake.submission import Resolved, announce_job, insert_job, resolve
from windchain_shared.logs import escaped
from windchain_shared.queue.jobs import ACTIVE, Job
from windchain_shared.queue.webhooks import add_webhook
from windchain_shared.specs import parse_spec
from windchain_shared.specs.spec import Spec

log = logging.getLogger(__name__)


def fire_due(store: Store, now: float | None = None) -> None:
    """Run each schedule that is due at `now`, by default the database's time.

    A schedule that has missed several times runs once, and continues from now.
    """
    with store.reading() as connection:
        now = connection.execute(select(NOW)).scalar_one() if now is None else now
        query = select(schedules).where(schedules.c.next_run_at <= now).order_by("next_run_at")
        due = connection.execute(query).mappings().all()
    for schedule in due:
        with suppress(QueueFullError):  # It stays due, and runs when there is room.
            _fire(store, schedule, now)


def run_now(store: Store, schedule_id: str, key_id: str | None = None) -> Job:
    """Start a run manually, even if the schedule is paused. Its due times do not change."""
    with store.reading() as connection:
        schedule = schedule_row(connection, schedule_id)
    try:
        resolved = resolve(store, parse_spec(schedule["job"]))
    except InputError as error:
        with store.writing() as connection:
            schedule = schedule_row(connection, schedule_id, lock=True)
            _refuse(store, connection, schedule, None, str(error))
        raise
    with store.writing() as connection:
        schedule_row(connection, schedule_id, lock=True)
        if going := _unfinished_run(connection, schedule_id):
            raise ConflictError(f"{going} Wait for it, or cancel it.")
        job = _start(store, connection, schedule_id, resolved, None, key_id)
    announce_job(store, job)
    return job


def list_runs(
    store: Store, schedule_id: str, *, limit: int = 50, cursor: str | None = None
) -> Page[Run]:
    """List a schedule's runs, newest first."""
    query = RUNS.where(schedule_runs.c.schedule_id == schedule_id)
    query = query.order_by(schedule_runs.c.number.desc())
    if cursor is not None:
        query = query.where(schedule_runs.c.number < int(cursor))
    with store.reading() as connection:
        schedule_row(connection, schedule_id)
        rows = connection.execute(query.limit(limit + 1)).mappings().all()
    following = str(rows[limit - 1]["number"]) if len(rows) > limit else None
    return Page[Run](items=[as_run(row) for row in rows[:limit]], next_cursor=following)


def changed_inputs(store: Store, schedule_id: str) -> list[str]:
    """Name the inputs of a schedule's job that were changed after its latest job started."""
    with store.reading() as connection:
        return _changed(connection, schedule_id, schedule_row(connection, schedule_id)["job"])


def _changed(connection: Connection, schedule_id: str, request: dict[str, Any]) -> list[str]:
    query = select(jobs.c.request).where(jobs.c.schedule_id == schedule_id)
    if not (earlier := connection.scalar(query.order_by(jobs.c.number.desc()).limit(1))):
        return []
    try:
        old, new = (parse_spec(one).model_dump(exclude_defaults=True) for one in (earlier, request))
    except InputError:
        return []
    if old["kind"] != new["kind"]:
        return ["kind"]
    return [n for n in old | new if n not in Spec.model_fields and old.get(n) != new.get(n)]


def _fire(store: Store, schedule: RowMapping, now: float) -> None:
    schedule_id, due_at = schedule["id"], schedule["next_run_at"]
    resolved = _resolved_or_why_not(store, schedule)
    following = due_times(schedule["cron"], schedule["timezone"], datetime.fromtimestamp(now, UTC))
    still_due = (schedules.c.id == schedule_id) & (schedules.c.next_run_at == due_at)
    with store.writing() as connection:
        mine = select(schedules.c.id).where(still_due).with_for_update(skip_locked=True)
        if connection.scalar(mine) is None:
            return None
        connection.execute(
            update(schedules).where(still_due).values(next_run_at=following[0].timestamp())
        )
        if going := _unfinished_run(connection, schedule_id):
            return _record_run(connection, schedule_id, due_at, "skipped", detail=going)
        if isinstance(resolved, str):
            return _refuse(store, connection, schedule, due_at, resolved)
        job = _start(store, connection, schedule_id, resolved, due_at, None)
    return announce_job(store, job)


def _resolved_or_why_not(store: Store, schedule: RowMapping) -> Resolved | str:
    try:
        return resolve(store, parse_spec(schedule["job"]))
    except InputError as error:
        return str(error)
    except StoreUnavailableError:
        raise
    except Exception as error:  # One broken schedule must not block the others.
        log.exception("Schedule %s could not be checked", schedule["id"])
        return f"Windchain had an internal error: {error!r}. The server's log has the details."


def _refuse(
    store: Store, connection: Connection, schedule: RowMapping, due_at: float | None, why: str
) -> None:
    """Record a run that could start no job, and tell the job's webhook."""
    after_commit(connection, log.warning, "Schedule %s started no job: %s", schedule["id"], why)
    _record_run(connection, schedule["id"], due_at, "refused", detail=escaped(why))
    job = schedule["job"]
    try:
        check_receiver(store.settings, job.get("webhook") or "")
    except InputError:  # It has none, or one that is no longer allowed.
        return
    now = datetime.fromtimestamp(connection.execute(select(NOW)).scalar_one(), UTC)
    # The fields have a job's names, so that a receiver of jobs can read them.
    told = {
        "id": None,
        "kind": job["kind"],
        "status": "refused",
        "error": escaped(why),
        "labels": job.get("labels", {}),
        "schedule_id": schedule["id"],
        "schedule_name": schedule["name"],
        "finished_at": now.isoformat().replace("+00:00", "Z"),
    }
    add_webhook(connection, job["webhook"], "schedule.refused", told)


def _unfinished_run(connection: Connection, schedule_id: str) -> str | None:
    query = select(jobs.c.id, jobs.c.status).where(jobs.c.schedule_id == schedule_id)
    last = connection.execute(query.order_by(jobs.c.number.desc()).limit(1)).first()
    if last is None or last.status not in ACTIVE:
        return None
    return f"The previous run, job {last.id}, is still {last.status}."


def _start(
    store: Store,
    connection: Connection,
    schedule_id: str,
    resolved: Resolved,
    due_at: float | None,
    key_id: str | None,
) -> Job:
    previous = connection.scalar(
        select(jobs.c.id)
        .where(jobs.c.schedule_id == schedule_id, jobs.c.kind == resolved.spec.kind)
        .where(jobs.c.status == "succeeded")
        .order_by(jobs.c.number.desc())
        .limit(1)
    )
    links = {"schedule_id": schedule_id, "previous_job_id": previous}
    changed = ", ".join(f"`{name}`" for name in _changed(connection, schedule_id, resolved.request))
    job = insert_job(store, connection, resolved, key_id, **links)
    said = {"detail": f"The inputs changed before this run: {changed}."} if changed else {}
    _record_run(connection, schedule_id, due_at, "started", job_id=job.id, **said)
    return job


def _record_run(
    connection: Connection, schedule_id: str, due_at: float | None, outcome: Outcome, **more: str
) -> None:
    values = {"schedule_id": schedule_id, "due_at": due_at, "outcome": outcome}
    connection.execute(insert(schedule_runs).values(at=NOW, **values, **more))
