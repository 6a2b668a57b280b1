"""What a job has made."""

import json
from typing import Annotated, Any, Literal

from anyio import to_thread
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from pydantic import Field

from windchain._core.errors import InputError
from windchain._core.results import Result
from windchain._core.wording import listed
from windchain.portfolio.result import Study
from windchain.reports.quantities import date
from windchain_api import downloads
from windchain_api.bodies import TheStore
from windchain_api.openapi import RESULT_SCHEMA
from windchain_api.queries import Options
from windchain_shared.db.store import Store
from windchain_shared.errors import NotFoundError
from windchain_shared.kinds import result_type
from windchain_shared.queue.jobs import get_job
from windchain_shared.resources import outputs

router = APIRouter(prefix="/v1/jobs/{id}", tags=["jobs"])

_FORMATS = {
    "csv": ("text/csv", downloads.as_csv),
    "parquet": ("application/vnd.apache.parquet", downloads.as_parquet),
}
_FILES: dict[str, Any] = {media_type: {} for media_type, _ in _FORMATS.values()}
_NO_SCRIPTS = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"


class Heading(Options):
    """What a report is about."""

    subject: str | None = Field(default=None, max_length=200, description="By default, the site.")
    member: str | None = Field(default=None, description="Of a study: this member's assessment.")


class Download(Options):
    """The form of a download."""

    format: Literal["csv", "parquet"] = "csv"


@router.get(
    "/result",
    response_class=Response,
    responses={200: {"content": {"application/json": {"schema": RESULT_SCHEMA}}}},
)
def get_result(store: TheStore, id: str) -> Response:
    """The result of a job that has succeeded."""
    return Response(outputs.result_json(store, id), media_type="application/json")


@router.get("/report", response_class=HTMLResponse)
async def get_report(
    request: Request, store: TheStore, id: str, options: Annotated[Heading, Query()]
) -> Response:
    """The result as one HTML page, which opens offline."""
    page = await to_thread.run_sync(_report, store, id, options, limiter=request.app.state.heavy)
    return HTMLResponse(page, headers={"Content-Security-Policy": _NO_SCRIPTS})


@router.get("/trajectories", response_class=Response, responses={200: {"content": _FILES}})
def get_trajectories(store: TheStore, id: str, options: Annotated[Download, Query()]) -> Response:
    """The trajectories that a simulation or a study kept."""
    media_type, write = _FORMATS[options.format]
    content = write(outputs.read_trajectories(store, id))
    name = f'attachment; filename="trajectories-{id[:8]}.{options.format}"'
    return StreamingResponse(content, media_type=media_type, headers={"Content-Disposition": name})


def _report(store: Store, job_id: str, options: Heading) -> str:
    from windchain.reports.html import render_report  # matplotlib is slow to import

    document, job = json.loads(outputs.result_json(store, job_id)), get_job(store, job_id)
    facts = {"Job": job.id, "Computed": job.finished_at and date(job.finished_at)}
    facts |= job.provenance.in_words()
    if "model_id" in document:
        facts["Model"] = document["model_id"]
    result = result_type(job.kind).from_dict(document)
    if options.member is not None:
        result = _member(result, options.member)
    subject = options.subject or options.member or job.spec.get("site") or job.spec.get("name")
    return render_report(result, subject=subject, provenance=facts)


def _member(result: Result, name: str) -> Result:
    if not isinstance(result, Study):
        raise InputError("Only a study has members. Leave member out.", "member")
    members = {member.name: member for member in result.members}
    if name not in members:
        raise NotFoundError(
            f"The study has assessed no member {name[:120]!r}. It has {listed(list(members))}.",
            "member",
        )
    return members[name]
