"""A job's outputs: its result, report, workbook, wind climate and series."""

from dataclasses import replace
from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from pydantic import Field

from windchain.io import MEDIA_TYPES, SIZE_HEADER, Format, SamYear, series_file
from windchain_api.bodies import JsonRoute, TheStore
from windchain_api.downloads import series_header
from windchain_api.job_reports import (
    CoverOptions,
    CoverWithLogo,
    TabOptions,
    html_report,
    tab_file,
    workbook,
)
from windchain_api.notice_headers import notice_headers
from windchain_api.openapi import RESULT_SCHEMA
from windchain_api.queries import Options
from windchain_api.report_renderer import TheRenderer
from windchain_api.streaming import FileStream
from windchain_shared.intake.covers import change_cover, kept_cover
from windchain_shared.queue.jobs import Job
from windchain_shared.resources import outputs
from windchain_shared.specs.report import ReportCover

router = APIRouter(prefix="/v1/jobs/{id}", tags=["jobs"], route_class=JsonRoute)

_FILES: dict[str, Any] = {media_type: {} for media_type in MEDIA_TYPES.values()}
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_NO_SCRIPTS = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"


class Download(Options):
    """The format of a download, and which series a file for SAM holds."""

    format: Format = Field(default="csv", description="nc is CF NetCDF; srw, one year for SAM.")
    trajectory: int | None = Field(
        default=None, ge=0, description="For srw: the trajectory, from 0."
    )
    year: int | None = Field(default=None, ge=0, description="For srw: its year, from 0.")
    member: str | None = Field(default=None, description="For srw: the member of a study.")


@router.get(
    "/result",
    response_class=Response,
    responses={200: {"content": {"application/json": {"schema": RESULT_SCHEMA}}}},
)
def get_result(store: TheStore, id: str) -> Response:
    """Return the result of a job that has succeeded."""
    result = outputs.read_result(store, id)
    if result.is_large:
        return StreamingResponse(result.pieces(), media_type="application/json")
    return Response(result.json(), media_type="application/json")


@router.get("/report", response_class=HTMLResponse)
async def get_report(
    store: TheStore, renderer: TheRenderer, id: str, options: Annotated[CoverOptions, Query()]
) -> Response:
    """Return the result as one HTML page, which opens offline."""
    page = await renderer.render_job(html_report, id, await _whole(store, id, options))
    return HTMLResponse(page, headers={"Content-Security-Policy": _NO_SCRIPTS})


@router.get("/workbook", response_class=Response, responses={200: {"content": {_XLSX: {}}}})
async def get_workbook(
    store: TheStore, renderer: TheRenderer, id: str, options: Annotated[CoverOptions, Query()]
) -> Response:
    """Return the result's tables as one Excel workbook."""
    content = await renderer.render_job(workbook, id, await _whole(store, id, options))
    name = f'attachment; filename="tables-{id[:8]}.xlsx"'
    return Response(content, media_type=_XLSX, headers={"Content-Disposition": name})


@router.post("/report", response_class=HTMLResponse)
async def make_report(
    store: TheStore, renderer: TheRenderer, id: str, options: CoverWithLogo
) -> Response:
    """Return the report with a logo or long paragraphs. Nothing is changed."""
    return await get_report(store, renderer, id, options)


@router.patch("/report")
def change_report(store: TheStore, id: str, changes: ReportCover) -> Job:
    """Change what the job keeps for its downloads. A field that is null or empty is removed."""
    return change_cover(store, id, changes)


@router.post("/workbook", response_class=Response, responses={200: {"content": {_XLSX: {}}}})
async def make_workbook(
    store: TheStore, renderer: TheRenderer, id: str, options: CoverWithLogo
) -> Response:
    """Return the workbook with a logo or long paragraphs. Nothing is changed."""
    return await get_workbook(store, renderer, id, options)


@router.get(
    "/wind-climate", response_class=Response, responses={200: {"content": {"text/plain": {}}}}
)
async def get_wind_climate(
    store: TheStore, renderer: TheRenderer, id: str, options: Annotated[TabOptions, Query()]
) -> Response:
    """Return the hub-height wind climate of an assessment or a farm, as a WAsP `.tab` file."""
    options = await to_thread.run_sync(options.at_site, store, id)
    kept = await to_thread.run_sync(kept_cover, store, id)
    content = await renderer.render_job(tab_file, id, options.over(kept))
    name = f'attachment; filename="wind-climate-{id[:8]}.tab"'
    return Response(content, media_type="text/plain", headers={"Content-Disposition": name})


@router.get("/trajectories", response_class=Response, responses={200: {"content": _FILES}})
async def get_trajectories(
    store: TheStore, renderer: TheRenderer, id: str, options: Annotated[Download, Query()]
) -> Response:
    """Download the series that a simulation, a farm, a study or a revenue stored.

    The header `Windchain-Expected-Bytes` gives the approximate size of the file.
    `Windchain-Notices` is a JSON list of notices (`code`, `severity`, `message`, `advice`, `field`)
    about what a file for SAM leaves out or fills with standard values. `Windchain-Warnings` is a
    JSON list of their texts.
    """
    chosen = SamYear(**options.model_dump(exclude={"format"}))
    tables = await to_thread.run_sync(outputs.read_trajectories, store, id)
    kept = await to_thread.run_sync(kept_cover, store, id)
    header = replace(await series_header(renderer, id), title=kept.get("title", ""))
    file = await to_thread.run_sync(series_file, options.format, header, tables, chosen)
    headers = {
        "Content-Disposition": f'attachment; filename="trajectories-{id[:8]}.{options.format}"',
        SIZE_HEADER: str(file.expected_bytes),
        **notice_headers(file.notices),
    }
    return FileStream(file.pieces, media_type=MEDIA_TYPES[options.format], headers=headers)


async def _whole(store: TheStore, job_id: str, options: CoverOptions) -> CoverWithLogo:
    """Add the job's own cover. A cached file is found by the whole of it, so none goes stale."""
    kept = await to_thread.run_sync(kept_cover, store, job_id)
    return CoverWithLogo(**dict(options)).over(kept)
