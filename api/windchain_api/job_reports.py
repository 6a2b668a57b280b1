"""Reports and files made from a job's result. `ReportRenderer.render_job` calls these functions."""

import json
from contextlib import suppress
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field

from windchain import InputError, Study
from windchain._core import LONGEST_TEXT, Cover, Result, listed, to_plain
from windchain.io import table_csv
from windchain.reports import climate_of, date
from windchain_api.queries import Options
from windchain_shared.db.store import Store
from windchain_shared.errors import NotFoundError
from windchain_shared.kinds import result_type
from windchain_shared.queue.jobs import Job, get_job
from windchain_shared.resources.sites import get_site
from windchain_shared.specs.report import logo_bytes


class SubjectOptions(Options):
    """The subject of a report or a file."""

    subject: str | None = Field(default=None, max_length=200, description="By default, the site.")
    member: str | None = Field(default=None, description="For a study: the member to report on.")


class TitleOptions(SubjectOptions):
    """The title of a file. What is left out is taken from the job, and an empty text gives none."""

    title: str | None = Field(
        default=None, max_length=LONGEST_TEXT, description="By default, the job's, or the subject."
    )

    def over(self, kept: dict[str, Any]) -> Self:
        """Fill in what is missing from the cover that a job keeps."""
        missing = (name for name, value in self if value is None or value == [])
        return self.model_copy(update={name: kept[name] for name in missing if name in kept})


class CoverOptions(TitleOptions):
    """The cover of a report or a workbook. What is left out is taken from the job."""

    client: str | None = Field(
        default=None, max_length=LONGEST_TEXT, description="The report's client."
    )
    author: str | None = Field(
        default=None, max_length=LONGEST_TEXT, description="The report's author."
    )
    revision: str | None = Field(
        default=None, max_length=LONGEST_TEXT, description="The report's revision."
    )
    paragraphs: list[str] = Field(default=[], description="The author's own, as plain text.")

    def cover(self, job: Job) -> Cover:
        """Return the cover of a job's report."""
        given = self.model_dump(exclude={"member", "logo"}) | {"subject": subject_of(job, self)}
        return Cover.of(self._logo_bytes(), **{name: one or None for name, one in given.items()})

    def _logo_bytes(self) -> bytes | None:
        return None


class CoverWithLogo(CoverOptions):
    """The cover of a report or a workbook, with the author's logo."""

    logo: str | None = Field(default=None, description="A PNG or JPEG of up to 1 MB, in base64.")

    def _logo_bytes(self) -> bytes | None:
        return logo_bytes(self.logo)


class TabOptions(TitleOptions):
    """The position of a wind climate. By default it is the site's, or else 0."""

    latitude: float | None = Field(default=None, ge=-90, le=90, description="In degrees north.")
    longitude: float | None = Field(default=None, ge=-180, le=180, description="In degrees east.")

    def at_site(self, store: Store, job_id: str) -> Self:
        """Fill in what is missing from the saved position of the job's or the member's site."""
        spec = get_job(store, job_id).spec
        named = (one for one in spec.get("members") or () if one.get("name") == self.member)
        with suppress(NotFoundError):
            site = get_site(store, next(named, spec).get("site") or "")
            saved = {"latitude": site.latitude, "longitude": site.longitude}
            return self.model_copy(update=saved | self.model_dump(exclude_none=True))
        return self


class ResultView(BaseModel):
    """A result as its job's page shows it. `body` is HTML."""

    model_config = ConfigDict(frozen=True)

    scope: str
    body: str
    model: str
    members: list[str]
    has_tab: bool = False


def html_report(job: Job, document: dict[str, Any], options: CoverOptions) -> bytes:
    """Render the report as one HTML page."""
    from windchain.reports import render_report  # matplotlib is slow to import
    from windchain_api.web.labels import with_labels

    facts = {"Job": job.id, "Computed": job.finished_at and date(job.finished_at)}
    facts |= job.provenance.in_words()
    if "model_id" in document:
        facts["Model"] = document["model_id"]
    result = _chosen(job, document, options)
    return render_report(result, options.cover(job), facts, with_labels).encode()


def workbook(job: Job, document: dict[str, Any], options: CoverOptions) -> bytes:
    """Write the result's tables as an xlsx file."""
    return _chosen(job, document, options).to_xlsx(**vars(options.cover(job)))


def main_table(job: Job, document: dict[str, Any], options: Options) -> bytes:
    """Write the result's `to_frame` as a CSV file."""
    return table_csv(result_type(job.kind).from_dict(document).to_frame())


def tab_file(job: Job, document: dict[str, Any], options: TabOptions) -> bytes:
    """Write the wind climate as a WAsP .tab file."""
    result = _chosen(job, document, options)
    if isinstance(result, Study):
        raise InputError("Each member has a wind climate of its own. Name a `member`.", "member")
    if (climate := climate_of(result)) is None:
        raise NotFoundError("The job has no wind climate. Run a new assessment or farm job.")
    north, east = options.latitude, options.longitude
    subject = ", ".join(filter(None, dict.fromkeys((options.title, subject_of(job, options)))))
    return climate.to_tab(subject=subject, latitude=north or 0, longitude=east or 0).encode()


def page_body(job: Job, document: dict[str, Any], options: Options) -> bytes:
    """Render the result for its job's page, as the JSON of `ResultView`."""
    from windchain.reports import scope_of
    from windchain_api.web.rendering import result_body

    result = result_type(job.kind).from_dict(document)
    shown = ResultView(
        scope=scope_of(result),
        body=result_body(result),
        model=document.get("model_id", ""),
        members=[member["name"] for member in document.get("members", ())],
        has_tab=(climate := climate_of(result)) is not None and climate.fits_tab,
    )
    return shown.model_dump_json().encode()


def notices_json(job: Job, document: dict[str, Any], options: Options) -> bytes:
    """Return the result's notices as JSON, even if an earlier release stored only `warnings`."""
    return json.dumps(to_plain(result_type(job.kind).from_dict(document).notices)).encode()


def subject_of(job: Job, options: SubjectOptions) -> str | None:
    """Return the subject in the options, or else the name of the job's site or study."""
    return options.subject or options.member or job.spec.get("site") or job.spec.get("name")


def _chosen(job: Job, document: dict[str, Any], options: SubjectOptions) -> Result:
    result, name = result_type(job.kind).from_dict(document), options.member
    if name is None:
        return result
    if not isinstance(result, Study):
        raise InputError("Only a study has members. Leave `member` out.", "member")
    members = {member.name: member for member in result.members}
    if name not in members:
        raise NotFoundError(
            f"The study has no assessed member {name[:120]!r}. It has {listed(list(members))}.",
            "member",
        )
    return members[name]
