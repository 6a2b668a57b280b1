"""A job's kept trajectories as a file, made a chunk at a time."""

from dataclasses import replace
from typing import Any

from windchain.io.series.files import SeriesFile, series_file
from windchain.io.series.formats import Format
from windchain.io.series.header import SeriesHeader
from windchain.io.series.sam import SamYear
from windchain_shared.db.store import Store
from windchain_shared.kinds import result_type
from windchain_shared.queue.jobs import Job, get_job
from windchain_shared.resources import outputs


def trajectories_file(store: Store, job_id: str, form: Format, chosen: SamYear) -> SeriesFile:
    """The file, of a job that has succeeded and has kept some."""
    tables = outputs.read_trajectories(store, job_id)
    return series_file(form, series_header(store, get_job(store, job_id)), tables, chosen)


def series_header(store: Store, job: Job) -> SeriesHeader:
    """What the series of such a job are. It comes from the result, so every release's has one."""
    result: Any = result_type(job.kind).from_dict(outputs.result_document(store, job.id))
    header: SeriesHeader = result._series_header(job.spec["keep"], job.spec["steps"])
    return replace(header, subject=job.spec.get("site") or job.spec.get("name") or "")
