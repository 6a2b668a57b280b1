"""Recovering stalled work. Any number of processes may call these functions at the same time."""

import logging

from sqlalchemy import ColumnElement, Connection, delete, exists, func, select, update

from windchain import __version__
from windchain._core import counted
from windchain_shared.db.store import NOW, Store, after_commit
from windchain_shared.db.tables import jobs, schedule_runs, schedules, tasks, workers
from windchain_shared.logs import about_job
from windchain_shared.queue.events import record_event
from windchain_shared.queue.jobs import end_job
from windchain_shared.queue.tasks import READY_MAINS, STILL_WAITING, task_label
from windchain_shared.queue.totals import RETRIED, add_to_totals
from windchain_shared.queue.workers import LIVE_WORKERS, remove_worker

log = logging.getLogger(__name__)

_RUNNING = tasks.c.status == "running"
_DELETED_AT_ONCE = 200


def requeue_expired(store: Store) -> None:
    """Requeue the tasks whose leases have expired."""
    reason = "its worker was killed, ran out of memory or stopped answering"
    _requeue(store, tasks.c.lease_until < NOW, reason, wait=False)


def resume_waiting(store: Store) -> None:
    """Queue each main task whose last part was finished by a worker that then stopped."""
    resume = update(tasks).where(STILL_WAITING).values(status="queued", queued_at=NOW)
    with store.reading() as connection:
        for task_id, attempt in connection.execute(READY_MAINS).all():
            connection.execute(resume, {"task": task_id, "held_attempt": attempt})


def release_worker(store: Store, worker: str, death: str | None = None) -> None:
    """Requeue a worker's task now. `death` says how it died, and counts as a failed attempt."""
    _requeue(store, tasks.c.worker == worker, death, wait=True)
    remove_worker(store, worker)


def wake_idle(store: Store) -> None:
    """Wake workers that are idle while tasks are queued: their messages may have been lost."""
    queued = select(tasks.c.job).where(tasks.c.status == "queued")
    busy = select(func.count(tasks.c.worker.distinct())).where(
        _RUNNING, tasks.c.worker.in_(select(workers.c.name).where(workers.c.alive_until > NOW))
    )
    with store.reading() as connection:
        first = queued.limit(1).scalar_subquery()
        job_id = connection.scalar(select(jobs.c.id).where(jobs.c.number == first))
        if job_id is None:
            return
        idle = connection.execute(select(LIVE_WORKERS - busy.scalar_subquery())).scalar_one()
        wanted = len(connection.execute(queued.limit(max(idle, 0))).all())
    store.notifier.wake(job_id, wanted)


def enforce_deadlines(store: Store) -> None:
    """Fail the jobs that are past their deadline. Another release's jobs restart instead."""
    late = select(jobs.c.number, jobs.c.deadline_seconds).where(
        jobs.c.status == "running",
        jobs.c.release == __version__,
        jobs.c.started_at + jobs.c.deadline_seconds < NOW,
    )
    with store.reading() as connection:
        overdue = connection.execute(late).all()
    for job, seconds in overdue:
        error = (
            f"The job was stopped at its deadline, {counted(seconds, 'second')} after it started. "
            "Ask for less work, or give a larger `deadline_seconds`."
        )
        with store.writing() as connection:
            if _lock_job(connection, job, wait=False):
                end_job(connection, job, "failed", error, "deadline_seconds")


def apply_retention(store: Store) -> None:
    """Delete the jobs that ended before the retention period, a batch at a time.

    A schedule's last result is kept, because its next run is compared with it.
    """
    if store.settings.retention_days is None:
        return
    before = NOW - store.settings.retention_days * 86_400
    later = jobs.alias()
    superseded = exists().where(
        later.c.schedule_id == jobs.c.schedule_id,
        later.c.number > jobs.c.number,
        later.c.status == "succeeded",
    )
    scheduled = exists().where(schedules.c.id == jobs.c.schedule_id)
    needed = scheduled & (jobs.c.status == "succeeded") & ~superseded
    old = select(jobs.c.number).where(jobs.c.finished_at < before, ~needed).limit(_DELETED_AT_ONCE)
    with store.reading() as connection:
        runs = select(schedule_runs.c.number).where(schedule_runs.c.at < before)
        if not connection.scalar(select(old.exists() | runs.exists())):
            return
    while True:
        with store.deleting() as connection:
            numbers = connection.scalars(old.with_for_update(skip_locked=True, of=jobs)).all()
            connection.execute(delete(jobs).where(jobs.c.number.in_(numbers)))
            if len(numbers) < _DELETED_AT_ONCE:
                connection.execute(delete(schedule_runs).where(schedule_runs.c.at < before))
                return


def _requeue(store: Store, which: ColumnElement[bool], loss: str | None, wait: bool) -> None:
    with store.reading() as connection:
        found = connection.execute(
            select(tasks.c.id, tasks.c.job, jobs.c.id).join(jobs).where(_RUNNING, which)
        ).all()
    for task_id, job, job_id in found:
        still = select(tasks).where(tasks.c.id == task_id, _RUNNING, which)
        with about_job(job_id), store.writing() as connection:
            if not _lock_job(connection, job, wait):
                continue
            task = connection.execute(still.with_for_update(skip_locked=not wait)).first()
            if task is None:
                continue
            label, losses = task_label(task.stage, task.part), task.losses + (loss is not None)
            free = {"worker": None, "lease_until": None, "fitting": None, "queued_at": NOW}
            connection.execute(
                update(tasks)
                .where(tasks.c.id == task_id)
                .values(status="queued", losses=losses, **free)
            )
            if loss is None:
                record_event(connection, job, "task_handed_back", label, task.worker)
                after_commit(connection, log.info, "%s was handed back", label)
            else:
                record_event(connection, job, "task_lost", label, task.worker, loss)
                _count_loss(store, connection, job, label, losses, loss)
        store.notifier.wake(job_id)


def _count_loss(
    store: Store, connection: Connection, job: int, label: str, losses: int, reason: str
) -> None:
    after_commit(connection, log.warning, "%s was lost: %s", label, reason)
    if losses >= store.settings.max_attempts:
        error = (
            f"Task {label} was given up after {counted(losses, 'attempt')}; the last time, "
            f"{reason}. It may need more memory than a worker has: ask for less, or see the "
            "workers' logs."
        )
        end_job(connection, job, "failed", error)
        return
    kind = connection.execute(select(jobs.c.kind).where(jobs.c.number == job)).scalar_one()
    add_to_totals(connection, kind, RETRIED)


def _lock_job(connection: Connection, job: int, wait: bool) -> bool:
    lock = select(jobs.c.number).where(jobs.c.number == job)
    return connection.scalar(lock.with_for_update(key_share=True, skip_locked=not wait)) is not None
