"""What is drawn of a job's result. `Drawing.of_job` calls these, in another process."""

import json

from pydantic import BaseModel, ConfigDict, Field

from windchain._core.errors import InputError
from windchain._core.results import Result
from windchain._core.wording import listed
from windchain.portfolio.result import Study
from windchain.reports.quantities import date
from windchain_api.queries import Options
from windchain_shared.errors import NotFoundError
from windchain_shared.kinds import result_type
from windchain_shared.queue.jobs import Job


class Heading(Options):
    """What a report is about."""

    subject: str | None = Field(default=None, max_length=200, description="By default, the site.")
    member: str | None = Field(default=None, description="Of a study: this member's assessment.")


class Shown(BaseModel):
    """A result as its job's page shows it. `body` is HTML."""

    model_config = ConfigDict(frozen=True)

    scope: str
    body: str
    model: str
    members: list[str]


def html_report(job: Job, result_json: bytes, options: Heading) -> bytes:
    """The report, as one page."""
    from windchain.reports.html import render_report  # matplotlib is slow to import

    document = json.loads(result_json)
    facts = {"Job": job.id, "Computed": job.finished_at and date(job.finished_at)}
    facts |= job.provenance.in_words()
    if "model_id" in document:
        facts["Model"] = document["model_id"]
    result = result_type(job.kind).from_dict(document)
    if options.member is not None:
        result = _member(result, options.member)
    subject = options.subject or options.member or job.spec.get("site") or job.spec.get("name")
    return render_report(result, subject=subject, provenance=facts).encode()


def page_body(job: Job, result_json: bytes, options: Options) -> bytes:
    """The JSON of `Shown`."""
    from windchain.reports.html import render_body
    from windchain.reports.pages import page_of

    document = json.loads(result_json)
    result = result_type(job.kind).from_dict(document)
    shown = Shown(
        scope=page_of(result).scope,
        body=render_body(result),
        model=document.get("model_id", ""),
        members=[member["name"] for member in document.get("members", ())],
    )
    return shown.model_dump_json().encode()


def _member(result: Result, name: str) -> Result:
    if not isinstance(result, Study):
        raise InputError("Only a study has members. Leave `member` out.", "member")
    members = {member.name: member for member in result.members}
    if name not in members:
        raise NotFoundError(
            f"The study has assessed no member {name[:120]!r}. It has {listed(list(members))}.",
            "member",
        )
    return members[name]
