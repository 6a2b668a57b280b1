"""Reading and changing the cover that a job keeps for its downloads.

The whole cover is in the job's request, so that a rerun has it too. The job's `spec` has it without
the logo, because every list of jobs and every task reads the `spec`.
"""

from typing import Any

from sqlalchemy import Connection, select, update

from windchain_shared.db.store import Store
from windchain_shared.db.tables import jobs
from windchain_shared.queue.jobs import Job, read_job
from windchain_shared.specs.report import ReportCover


def kept_cover(store: Store, job_id: str) -> dict[str, Any]:
    """Return the fields of the job's cover that have a value."""
    with store.reading() as connection:
        read_job(connection, job_id)
        spec, request = _documents(connection, job_id, lock=False)
    return _filled((request or spec).get("report") or {})


def change_cover(store: Store, job_id: str, changes: ReportCover) -> Job:
    """Replace the fields that `changes` sets. An empty one is removed."""
    with store.writing() as connection:
        read_job(connection, job_id)
        spec, request = _documents(connection, job_id, lock=True)
        kept = (request or spec).get("report") or {}
        cover = _filled(kept | changes.model_dump(exclude_unset=True))
        if request is None:  # A job of format 0001 has only its `spec`.
            values = {"spec": _with(spec, cover)}
        else:
            values = {"spec": _with(spec, cover | {"logo": None}), "request": _with(request, cover)}
        connection.execute(update(jobs).filter_by(id=job_id).values(values))
        return read_job(connection, job_id)


def _documents(connection: Connection, job_id: str, lock: bool) -> tuple[Any, Any]:
    query = select(jobs.c.spec, jobs.c.request).filter_by(id=job_id)
    row = connection.execute(query.with_for_update(key_share=True) if lock else query).first()
    return (row.spec, row.request) if row else ({}, None)


def _with(document: dict[str, Any], cover: dict[str, Any]) -> dict[str, Any]:
    others = {name: value for name, value in document.items() if name != "report"}
    return others | ({"report": filled} if (filled := _filled(cover)) else {})


def _filled(cover: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in cover.items() if value and any(value)}
