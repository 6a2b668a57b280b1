"""What a job has made."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse, StreamingResponse

from windchain_api import downloads
from windchain_api.bodies import TheStore
from windchain_api.drawing import TheDrawing
from windchain_api.job_reports import Heading, Place, html_report, tab_file, workbook
from windchain_api.openapi import RESULT_SCHEMA
from windchain_api.queries import Options
from windchain_shared.resources import outputs

router = APIRouter(prefix="/v1/jobs/{id}", tags=["jobs"])

_FORMATS = {
    "csv": ("text/csv", downloads.as_csv),
    "parquet": ("application/vnd.apache.parquet", downloads.as_parquet),
}
_FILES: dict[str, Any] = {media_type: {} for media_type, _ in _FORMATS.values()}
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_NO_SCRIPTS = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"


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
    drawing: TheDrawing, id: str, options: Annotated[Heading, Query()]
) -> Response:
    """The result as one HTML page, which opens offline."""
    page = await drawing.of_job(html_report, id, options)
    return HTMLResponse(page, headers={"Content-Security-Policy": _NO_SCRIPTS})


@router.get("/workbook", response_class=Response, responses={200: {"content": {_XLSX: {}}}})
async def get_workbook(
    drawing: TheDrawing, id: str, options: Annotated[Heading, Query()]
) -> Response:
    """The result's tables as one Excel workbook."""
    content = await drawing.of_job(workbook, id, options)
    name = f'attachment; filename="tables-{id[:8]}.xlsx"'
    return Response(content, media_type=_XLSX, headers={"Content-Disposition": name})


@router.get(
    "/wind-climate", response_class=Response, responses={200: {"content": {"text/plain": {}}}}
)
async def get_wind_climate(
    drawing: TheDrawing, id: str, options: Annotated[Place, Query()]
) -> Response:
    """The wind at the hub of an assessment or a farm, as a WAsP `.tab` file."""
    content = await drawing.of_job(tab_file, id, options)
    name = f'attachment; filename="wind-climate-{id[:8]}.tab"'
    return Response(content, media_type="text/plain", headers={"Content-Disposition": name})


@router.get("/trajectories", response_class=Response, responses={200: {"content": _FILES}})
def get_trajectories(store: TheStore, id: str, options: Annotated[Download, Query()]) -> Response:
    """The trajectories that a simulation or a study kept."""
    media_type, write = _FORMATS[options.format]
    content = write(outputs.read_trajectories(store, id))
    name = f'attachment; filename="trajectories-{id[:8]}.{options.format}"'
    return StreamingResponse(content, media_type=media_type, headers={"Content-Disposition": name})
