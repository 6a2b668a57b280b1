"""Reading, ending and deleting jobs."""

import logging
from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field
from sqlalchemy import (
    Connection,
    RowMapping,
    bindparam,
    case,
    delete,
    exists,
    func,
    select,
    update,
)

from windchain_shared.db.store import NOW, Store, after_commit
from windchain_shared.db.tables import api_keys, jobs, parts, tasks, trajectories
from windchain_shared.documents import Answer, Time, is_name
from windchain_shared.errors import ConflictError, NotFoundError
from windchain_shared.logs import about_job, escaped
from windchain_shared.provenance import Provenance
from windchain_shared.queue.events import record_event
from windchain_shared.queue.priorities import Priority
from windchain_shared.queue.summaries import Alerts, Headlines
from windchain_shared.queue.totals import add_to_totals
from windchain_shared.queue.webhooks import add_webhook
from windchain_shared.queue.workers import LIVE_WORKERS

log = logging.getLogger(__name__)

Ending = Literal["succeeded", "failed", "cancelled"]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
ACTIVE = ("queued", "running")
MAIN = "main"
"""The stage of the task that every job begins and ends with."""

_NO_WORKER = (
    "No worker is alive, or they are still starting. The job is kept, and runs as soon as one is."
)
_IDS_AT_ONCE = 5000


class Job(Answer):
    """A piece of work that the service has accepted."""

    id: str
    kind: str
    status: Status
    progress: float = Field(ge=0, le=1)
    error: str | None = Field(description="Why the job failed.")
    error_field: str | None = Field(description="The field of the spec that the error is about.")
    waiting: str | None = Field(description="Why the job makes no progress, if that is a fault.")
    spec: dict[str, Any] = Field(description="The request, with its defaults and seed filled in.")
    provenance: Provenance
    labels: dict[str, str]
    priority: Priority
    webhook: str | None
    key_id: str | None = Field(description="The API key that submitted the job.")
    submitted_by: str | None = Field(description="That key's name.")
    rerun_of: str | None = Field(description="The job that this one runs again.")
    schedule_id: str | None
    has_trajectories: bool
    estimated_cpu_seconds: float | None = Field(
        description="The CPU time that the job was expected to take when it was accepted. Workers "
        "share it. A job that release 0.2 or earlier accepted has none."
    )
    headlines: Headlines = ()
    alerts: Alerts = ()
    created_at: Time
    started_at: Time | None
    finished_at: Time | None

    @property
    def ended(self) -> bool:
        """Whether the status is final."""
        return self.status not in ACTIVE


def _task_progress(main: bool) -> Any:
    mine = (tasks.c.job == jobs.c.number) & ((tasks.c.stage == MAIN) == main)
    total = select(func.coalesce(func.sum(tasks.c.progress), 0.0)).where(mine).scalar_subquery()
    return case((jobs.c.status == "running", total), else_=0.0)


_PROGRESS = (
    _task_progress(main=True).label("main_progress"),
    _task_progress(main=False).label("part_progress"),
    select(func.count())
    .where(tasks.c.job == jobs.c.number, tasks.c.stage != MAIN)
    .scalar_subquery()
    .label("unfinished_parts"),
)
BRIEF_VIEW = select(
    *(column for column in jobs.c if column.name not in ("request", "spec", "provenance")),
    *_PROGRESS,
)
JOB_VIEW = select(
    *(column for column in jobs.c if column.name not in ("request", "brief")),
    select(api_keys.c.name).filter_by(id=jobs.c.key_id).scalar_subquery().label("submitted_by"),
    *_PROGRESS,
    exists().where(trajectories.c.job == jobs.c.number).label("kept"),
    LIVE_WORKERS.label("live_workers"),
)
_BY_ID = JOB_VIEW.where(jobs.c.id == bindparam("id"))
_STATUSES = select(jobs.c.id, jobs.c.status).where(jobs.c.id.in_(bindparam("ids", expanding=True)))
_END = (
    update(jobs)
    .where(jobs.c.number == bindparam("job"), jobs.c.finished_at.is_(None))
    .values(finished_at=NOW)
    .returning(jobs.c.id, jobs.c.kind, jobs.c.finished_at - jobs.c.started_at, jobs.c.webhook)
)
_DROP_TASKS = delete(tasks).where(tasks.c.job == bindparam("job"))
_DROP_PARTS = delete(parts).where(parts.c.job == bindparam("job"))


def get_job(store: Store, job_id: str) -> Job:
    """Return the job with this id."""
    with store.reading() as connection:
        return read_job(connection, job_id)


def read_job(connection: Connection, job_id: str) -> Job:
    """Return the job with this id, using an open connection."""
    return as_job(_row(connection, job_id))


def unfinished(store: Store, job_ids: Sequence[str]) -> set[str]:
    """Return the ids of those jobs that are still queued or running."""
    found: set[str] = set()
    with store.reading() as connection:
        for begin in range(0, len(job_ids), _IDS_AT_ONCE):
            rows = connection.execute(_STATUSES, {"ids": job_ids[begin : begin + _IDS_AT_ONCE]})
            found.update(job_id for job_id, status in rows if status in ACTIVE)
    return found


def cancel_job(store: Store, job_id: str) -> Job:
    """Cancel a job. A job that has already ended is not changed."""
    with store.deleting() as connection:
        end_job(connection, _row(connection, job_id)["number"], "cancelled")
        return read_job(connection, job_id)


def delete_job(store: Store, job_id: str) -> None:
    """Delete a job that has ended, with its result, trajectories and history."""
    with store.deleting() as connection:
        row = _row(connection, job_id)
        if row["status"] in ACTIVE:
            raise ConflictError(f"Job {job_id} is {row['status']}. Cancel it first.")
        connection.execute(delete(jobs).where(jobs.c.number == row["number"]))


def end_job(
    connection: Connection,
    job: int,
    status: Ending,
    error: str | None = None,
    error_field: str | None = None,
    summary: dict[str, Any] | None = None,
) -> None:
    """Set the final status of the job with this number, unless it has already ended.

    Its tasks are deleted, which tells their workers to stop.
    """
    values: dict[str, object] = {"job": job, "status": status, "summary": summary}
    if error is not None:
        values |= {"error": escaped(error), "error_field": error_field and escaped(error_field)}
    ended = connection.execute(_END, values).first()
    if ended is None:
        return
    job_id, kind, seconds, webhook = ended
    connection.execute(_DROP_TASKS, {"job": job})
    connection.execute(_DROP_PARTS, {"job": job})
    if status != "succeeded":
        connection.execute(delete(trajectories).where(trajectories.c.job == job))
    record_event(connection, job, status, detail=error)
    if webhook is not None:
        told = read_job(connection, job_id).model_dump(mode="json", exclude={"spec", "provenance"})
        add_webhook(connection, webhook, f"job.{status}", told)
    add_to_totals(connection, kind, status, seconds or 0)
    with about_job(job_id):
        after_commit(connection, log.info, "%s%s", status, f": {error}" if error else "")


def _row(connection: Connection, job_id: str) -> RowMapping:
    found = is_name(job_id) and connection.execute(_BY_ID, {"id": job_id}).mappings().first()
    if not found:
        raise NotFoundError(f"There is no job {job_id!r}. It may have been deleted.")
    return found


def as_job(row: RowMapping) -> Job:
    """Convert a row of `JOB_VIEW` to a job."""
    succeeded = row["status"] == "succeeded"
    derived = {
        "progress": progress_of(row),
        "waiting": _NO_WORKER if row["status"] in ACTIVE and not row["live_workers"] else None,
        "has_trajectories": succeeded and bool(row["kept"]),
        "labels": row["spec"].get("labels", {}),
        "priority": row["spec"].get("priority", "normal"),
    }
    return Job.model_validate({**row, **derived, **(row["summary"] or {})})


def progress_of(row: RowMapping) -> float:
    """Return the progress of a row of either view. Only a job that has succeeded reaches 1."""
    return 1.0 if row["status"] == "succeeded" else min(round(_progress(row), 4), 0.99)


def _progress(row: RowMapping) -> float:
    if row["finished_at"] is not None:
        return float(row["progress_from"])
    share = (row["parts"] - row["unfinished_parts"] + row["part_progress"]) / max(row["parts"], 1)
    fanned = row["progress_from"] + (row["progress_to"] - row["progress_from"]) * share
    return float(max(fanned, row["main_progress"]))
