"""Serving plotly.js from the installed `plotly` package, compressed and for browsers to keep."""

import gzip
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse

from windchain_api.web.rendering import link

router = APIRouter()

_NAME, _TYPE = "plotly.min.js", "text/javascript"
_HEADERS = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}


def library_link() -> str:
    """Return the script's path. It changes with the release, so no stale copy is used."""
    return link("static", _NAME, v=_installed()[1])


@router.get(f"/static/{_NAME}")
def chart_library(request: Request) -> Response:
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return FileResponse(_installed()[0], media_type=_TYPE, headers=_HEADERS)
    headers = _HEADERS | {"Content-Encoding": "gzip"}
    return Response(_compressed(), media_type=_TYPE, headers=headers)


@cache
def _installed() -> tuple[Path, str]:
    package = distribution("plotly")
    return Path(str(package.locate_file(f"plotly/package_data/{_NAME}"))), package.version


@cache
def _compressed() -> bytes:
    return gzip.compress(_installed()[0].read_bytes(), 6)
