"""The task queue, as a worker uses it.

A job begins as one main task. That task may fan out into parts and wait for them, several times,
before it ends the job. Claiming a task raises its attempt number, and every later write checks that
number. So a worker that has lost its lease cannot change anything.

Code that needs both locks takes the job's lock before the task's. Claiming cannot follow that
order, so it never waits for a lock. Finishing a part takes only the task's lock, so code that
clears a job must delete its tasks before its parts.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, bindparam, delete, exc, exists, func, insert, select, update

from windchain import __version__
from windchain._core import counted
from windchain_shared.db.store import NOW, Store
from windchain_shared.db.tables import jobs, parts, results, tasks, trajectories
from windchain_shared.errors import StoreUnavailableError
from windchain_shared.queue.events import record_event
from windchain_shared.queue.jobs import MAIN, end_job
from windchain_shared.queue.priorities import RANKS, PriorityRotation
from windchain_shared.queue.workers import LIVE_WORKERS


class LeaseLost(BaseException):
    """The worker no longer holds the task: its job has ended, or another worker has claimed it.

    This is not an `Exception`, so that code which tolerates a failed step cannot catch it by
    accident.
    """


@dataclass(frozen=True)
class Task:
    """One attempt at a task, with its job's spec and provenance."""

    id: int
    attempt: int
    worker: str
    stage: str
    part: int
    job: int
    job_id: str
    kind: str
    spec: dict[str, Any]
    provenance: dict[str, Any]
    previous_job_id: str | None
    release: str | None

    @property
    def label(self) -> str:
        """The task's name in events and logs."""
        return task_label(self.stage, self.part)

    @property
    def rank(self) -> int:
        """The job's priority, 0 being the highest."""
        return RANKS[self.spec.get("priority", "normal")]

    @property
    def fence(self) -> dict[str, int]:
        """The parameters of `_HELD`, which match the task only during this attempt."""
        return {"task": self.id, "held_attempt": self.attempt}


def task_label(stage: str, part: int) -> str:
    """Return a task's name for events and logs."""
    return MAIN if stage == MAIN else f"{stage}[{part}]"


# The statements of the hot path are built once: building one costs more than running it.
_QUEUED = tasks.c.status == "queued"
_HELD = (
    (tasks.c.id == bindparam("task"))
    & (tasks.c.attempt == bindparam("held_attempt"))
    & (tasks.c.status == "running")
)
_THE_JOB = jobs.c.number == bindparam("the_job")
_FIRST_TURN = select(func.min(tasks.c.turn)).where(_QUEUED, tasks.c.rank == bindparam("rank"))
_ENQUEUE = insert(tasks).values(status="queued", attempt=0, losses=0, progress=0, queued_at=NOW)
_TAKE = (
    update(tasks)
    .values(status="running", attempt=tasks.c.attempt + 1, lease_until=NOW + bindparam("lease"))
    .values(release=__version__)
    .returning(
        tasks.c.id, tasks.c.attempt, tasks.c.worker, tasks.c.stage, tasks.c.part, tasks.c.job
    )
)
_TAKE_NEXT = _TAKE.where(
    tasks.c.id
    == select(tasks.c.id)
    .where(_QUEUED, tasks.c.rank >= bindparam("first_rank"))
    .order_by(tasks.c.rank, tasks.c.turn, tasks.c.part, tasks.c.id)
    .limit(1)
    .with_for_update(skip_locked=True)
    .scalar_subquery()
)
_TAKE_MAIN = _TAKE.where(tasks.c.job == bindparam("the_job"), tasks.c.stage == MAIN)
_OTHER = tasks.alias()
READY_MAINS = select(tasks.c.id, tasks.c.attempt).where(
    tasks.c.status == "waiting",
    ~exists().where(_OTHER.c.job == tasks.c.job, _OTHER.c.id != tasks.c.id),
)
"""The waiting main tasks whose parts have all finished."""
_READY_MAIN = READY_MAINS.where(tasks.c.job == bindparam("the_job"), tasks.c.stage == MAIN)
STILL_WAITING = (
    (tasks.c.id == bindparam("task"))
    & (tasks.c.attempt == bindparam("held_attempt"))
    & (tasks.c.status == "waiting")
)
_TAKE_WAITING = _TAKE.where(STILL_WAITING)
_ASKED = select(
    *jobs.c["status", "id", "kind", "spec", "provenance", "previous_job_id", "release"]
).where(_THE_JOB)
_LOCK_JOB = select(jobs.c.number).where(_THE_JOB).with_for_update(key_share=True)
_START_JOB = (
    update(jobs)
    .where(
        jobs.c.number
        == _LOCK_JOB.with_for_update(key_share=True, skip_locked=True).scalar_subquery(),
        jobs.c.status == "queued",
    )
    .values(status="running", started_at=NOW)
)
_RENEW = update(tasks).where(_HELD).values(lease_until=NOW + bindparam("lease"))
_LOCK_TASK = select(tasks.c.id).where(_HELD).with_for_update()
_DROP_TASK = delete(tasks).where(_HELD)


def enqueue(connection: Connection, job: int, rank: int, stage: str = MAIN, count: int = 1) -> None:
    """Queue the tasks of a stage.

    Tasks of one rank are claimed in the order of `turn`. A stage gets consecutive turns, starting
    just after the head of the queue. So jobs alternate: a small job passes a large job's backlog,
    and no job starves.
    """
    head = connection.scalar(_FIRST_TURN, {"rank": rank}) or 0
    shared = {"job": job, "rank": rank, "stage": stage}
    rows = [shared | {"part": n, "turn": head + 1 + n} for n in range(count)]
    connection.execute(_ENQUEUE.inline(), rows)


def claim(store: Store, worker: str, rotation: PriorityRotation | None = None) -> Task | None:
    """Claim the next task, if any. Without a `rotation`, the order is strictly by priority."""
    rotation = rotation or PriorityRotation()
    with store.writing() as connection:
        for rank in dict.fromkeys((rotation.first_rank(), 0)):
            if task := _take(store, connection, _TAKE_NEXT, {"worker": worker, "first_rank": rank}):
                break
    rotation.note(None if task is None else task.rank)
    return task


def renew(store: Store, task: Task, progress: float) -> bool:
    """Extend the lease and store the progress. Return whether the task is still held."""
    values = {"lease": store.settings.lease_seconds, "progress": progress}
    with store.reading() as connection:
        return connection.execute(_RENEW, task.fence | values).rowcount == 1


@contextmanager
def task_transaction(store: Store, task: Task) -> Iterator[Connection]:
    """Open a transaction that locks the task, or raise `LeaseLost` if it is no longer held."""
    with store.writing() as connection:
        connection.execute(_LOCK_JOB, {"the_job": task.job})
        if connection.scalar(_LOCK_TASK, task.fence) is None:
            raise LeaseLost
        yield connection


def fan_out(store: Store, task: Task, stage: str, count: int, span: tuple[float, float]) -> None:
    """Queue `count` parts, and let the main task wait for them. They cover `span` of progress."""
    waiting = {"status": "waiting", "worker": None, "lease_until": None, "losses": 0}
    sizes = {"parts": count, "progress_from": span[0], "progress_to": span[1]}
    with task_transaction(store, task) as connection:
        connection.execute(update(tasks).where(_HELD), task.fence | waiting)
        connection.execute(update(jobs).where(_THE_JOB), {"the_job": task.job} | sizes)
        enqueue(connection, task.job, task.rank, stage, count)
        record_event(connection, task.job, "fanned_out", stage, task.worker, counted(count, "part"))
        live = connection.execute(select(LIVE_WORKERS)).scalar_one()
    store.notifier.wake(task.job_id, min(count, live - 1))


def finish_part(store: Store, task: Task, content: bytes) -> Task | None:
    """Store a part. If it was the last one, claim the main task and return it."""
    part = {"job": task.job, "stage": task.stage, "part": task.part, "content": content}
    # The job is not locked, because its workers would then have to commit one at a time.
    with store.writing() as connection:
        if connection.execute(_DROP_TASK, task.fence).rowcount == 0:
            raise LeaseLost
        connection.execute(insert(parts), part)
        record_event(connection, task.job, "task_finished", task.label, task.worker)
    # Check after the commit, so the last worker sees all parts. If it dies, the supervisor checks.
    with suppress(StoreUnavailableError):
        with store.reading() as connection:
            main = connection.execute(_READY_MAIN, {"the_job": task.job}).first()
        if main is not None:
            values = {"task": main.id, "held_attempt": main.attempt, "worker": task.worker}
            with store.writing() as connection:
                return _take(store, connection, _TAKE_WAITING, values)
    return None


def restart(store: Store, task: Task) -> Task | None:
    """Restart another release's job with this release, and return its new main task.

    The other release's partial results are deleted, because their format or methods may differ.
    """
    reset = dict.fromkeys(("parts", "parts_left", "progress_from", "progress_to"), 0)
    with task_transaction(store, task) as connection:
        for table in (tasks, parts, trajectories):
            connection.execute(delete(table).where(table.c.job == task.job))
        renewed = update(jobs).values(release=__version__, started_at=NOW, **reset)
        connection.execute(renewed.where(jobs.c.number == task.job))
        enqueue(connection, task.job, task.rank)
        detail = f"Another release had this job. Release {__version__} runs it from the start."
        record_event(connection, task.job, "restarted", worker=task.worker, detail=detail)
        return _take(store, connection, _TAKE_MAIN, {"the_job": task.job, "worker": task.worker})


def succeed(store: Store, task: Task, result: bytes, summary: dict[str, Any] | None = None) -> None:
    """End the task's job with its result, and with what `summary_of` gives for that."""
    with task_transaction(store, task) as connection:
        connection.execute(insert(results), {"job": task.job, "content": result})
        end_job(connection, task.job, "succeeded", summary=summary)


def fail(store: Store, task: Task, error: str, field: str | None = None) -> None:
    """End the task's job with an error that another attempt would only repeat."""
    with task_transaction(store, task) as connection:
        end_job(connection, task.job, "failed", error, field)


def reserve_fit(store: Store, task: Task, model_id: str | None) -> bool:
    """Reserve a model's fit for this task, unless another task has it. None releases it.

    The reservation is stored in the task's row, so it ends with the lease.
    """
    taken = select(tasks.c.id).where(tasks.c.fitting == model_id, tasks.c.id != task.id)
    try:
        with store.reading() as connection:
            if model_id is not None and connection.scalar(taken) is not None:
                return False
            reserve = update(tasks).where(_HELD).values(fitting=model_id)
            if connection.execute(reserve, task.fence).rowcount == 0:
                raise LeaseLost
    except exc.IntegrityError:
        return False
    return True


def _take(store: Store, connection: Connection, take: Any, values: dict[str, Any]) -> Task | None:
    taken = connection.execute(take, values | {"lease": store.settings.lease_seconds}).first()
    if taken is None:
        return None
    status, *asked = connection.execute(_ASKED, {"the_job": taken.job}).one()
    if status == "queued":
        connection.execute(_START_JOB, {"the_job": taken.job})
    task = Task(*taken, *asked)
    record_event(connection, task.job, "task_started", task.label, task.worker)
    return task
