"""Jobs as lists show them: with the inputs that tell them apart, and their headline figures."""

import json
import logging
import time
from collections import defaultdict
from functools import partial
from typing import Any

from anyio import from_thread
from fastapi import Request
from pydantic import Field
from sqlalchemy import RowMapping

from windchain import WindchainError
from windchain_api.distinctions import NamedValue, distinctions
from windchain_api.queries import Options
from windchain_shared.db.store import Store
from windchain_shared.documents import Answer, Page, Time
from windchain_shared.kinds import result_type
from windchain_shared.queue.briefs import Brief, keep_derived, recover_brief
from windchain_shared.queue.jobs import BRIEF_VIEW, Job, Status, progress_of
from windchain_shared.queue.priorities import Priority
from windchain_shared.queue.selection import Selection, page_of_rows
from windchain_shared.queue.summaries import Alerts, Headlines, summary_of

log = logging.getLogger(__name__)

_RECOVERY_SECONDS = 3.0
"""How long one list spends on the results of earlier releases. The next list continues."""


class JobLine(Answer):
    """A job in a list, without its request."""

    id: str
    kind: str
    status: Status
    progress: float
    subject: str = Field(description="The name of its site or study.")
    title: str | None = Field(description="The title of its report, if it was given one.")
    labels: dict[str, str]
    priority: Priority
    inputs: list[NamedValue] = Field(
        description="What tells it from the other jobs of its kind on this page, or else its main "
        "inputs."
    )
    headlines: Headlines = ()
    alerts: Alerts = ()
    created_at: Time


def list_lines(
    request: Request, chosen: Selection | None = None, limit: int = 50, cursor: str | None = None
) -> Page[JobLine]:
    """List jobs, newest first. Call it in one of the server's threads."""
    store: Store = request.app.state.store
    rows, following = page_of_rows(store, BRIEF_VIEW, chosen or Selection(), limit, cursor)
    return Page[JobLine](items=_lines(request, rows), next_cursor=following)


def lines_of(request: Request, job_ids: list[str]) -> list[JobLine]:
    """Describe these jobs as one list, newest first. Call it in one of the server's threads."""
    view = BRIEF_VIEW.where(BRIEF_VIEW.selected_columns.id.in_(job_ids))
    rows, _ = page_of_rows(request.app.state.store, view, Selection(), len(job_ids), None)
    return _lines(request, rows)


def _lines(request: Request, rows: list[RowMapping]) -> list[JobLine]:
    store: Store = request.app.state.store
    by_kind: dict[str, dict[str, Brief]] = defaultdict(dict)
    for row in rows:
        kept = row["brief"] and Brief.model_validate(row["brief"])
        if brief := kept or recover_brief(store, row["id"]):
            by_kind[row["kind"]][row["id"]] = brief
    described = {
        job_id: dict(brief) | {"inputs": inputs}
        for briefs in by_kind.values()
        for (job_id, brief), inputs in zip(
            briefs.items(), distinctions(list(briefs.values())), strict=True
        )
    }
    lines, until = [], time.monotonic() + _RECOVERY_SECONDS
    for row in (row for row in rows if row["id"] in described):
        summary = row["summary"]
        if summary is None and row["status"] == "succeeded" and time.monotonic() < until:
            summary = _recover_summary(request, row["id"])
        fields = {**row, **described[row["id"]], **(summary or {}), "progress": progress_of(row)}
        lines.append(JobLine.model_validate(fields))
    return lines


def summary_json(job: Job, document: dict[str, Any], options: Options) -> bytes:
    """Return a result's headline figures and alerts as JSON."""
    return json.dumps(summary_of(result_type(job.kind).from_dict(document))).encode()


def _recover_summary(request: Request, job_id: str) -> Any:
    """Read the figures of a result that an earlier release stored, and keep them with its job."""
    read = partial(request.app.state.renderer.render_job, quick=True)
    try:
        summary = json.loads(from_thread.run(read, summary_json, job_id, Options()))
    except (WindchainError, ValueError, OSError, EOFError) as error:
        # One damaged or deleted result must not hide the list.
        log.warning("The figures of job %s cannot be read: %s", job_id, error)
        return None
    keep_derived(request.app.state.store, job_id, summary=summary)
    return summary
