"""Describe a job's stored series, for its downloads and its page."""

import json
from dataclasses import replace
from typing import Any

from windchain._core import DEFAULT_STEPS, from_plain, to_plain
from windchain.io import SeriesHeader
from windchain_api.job_reports import SubjectOptions, subject_of
from windchain_api.report_renderer import ReportRenderer
from windchain_shared.kinds import result_type
from windchain_shared.queue.jobs import Job


async def series_header(renderer: ReportRenderer, job_id: str) -> SeriesHeader:
    """Describe a job's series from its result, which works for the jobs of every release."""
    content = await renderer.render_job(_header_json, job_id, SubjectOptions(), quick=True)
    header: SeriesHeader = from_plain(SeriesHeader, json.loads(content))
    return header


def _header_json(job: Job, document: dict[str, Any], options: SubjectOptions) -> bytes:
    result: Any = result_type(job.kind).from_dict(document)
    header = result._series_header(job.spec["keep"], job.spec.get("steps", DEFAULT_STEPS))
    subject = subject_of(job, options) or ""
    return json.dumps(to_plain(replace(header, subject=subject))).encode()
