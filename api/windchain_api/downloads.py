"""A job's kept trajectories as a file, made a chunk at a time."""

import json
from dataclasses import replace
from typing import Any

from anyio import to_thread

from windchain._core.plain import from_plain, to_plain
from windchain.io.series.files import SeriesFile, series_file
from windchain.io.series.formats import Format
from windchain.io.series.header import SeriesHeader
from windchain.io.series.sam import SamYear
from windchain_api.drawing import Drawing
from windchain_api.job_reports import About, subject_of
from windchain_shared.db.store import Store
from windchain_shared.kinds import result_type
from windchain_shared.queue.jobs import Job
from windchain_shared.resources import outputs


async def trajectories_file(
    store: Store, drawing: Drawing, job_id: str, form: Format, chosen: SamYear
) -> SeriesFile:
    """The file, of a job that has succeeded and has kept some."""
    tables = await to_thread.run_sync(outputs.read_trajectories, store, job_id)
    header = await series_header(drawing, job_id)
    return await to_thread.run_sync(series_file, form, header, tables, chosen)


async def series_header(drawing: Drawing, job_id: str) -> SeriesHeader:
    """What the series of such a job are. It comes from the result, so every release's has one."""
    content = await drawing.of_job(_header_json, job_id, About(), quick=True)
    header: SeriesHeader = from_plain(SeriesHeader, json.loads(content))
    return header


def _header_json(job: Job, document: dict[str, Any], options: About) -> bytes:
    result: Any = result_type(job.kind).from_dict(document)
    header = result._series_header(job.spec["keep"], job.spec["steps"])
    subject = subject_of(job, options) or ""
    return json.dumps(to_plain(replace(header, subject=subject))).encode()
