"""The web pages. They are rendered on the server, and load nothing from other hosts."""

import mimetypes

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from windchain_api.web import (
    chart_library,
    comparing,
    example,
    explorer,
    job_batches,
    job_forms,
    jobs,
    models,
    reference,
    report_form,
    schedules,
    sign_in,
    sites,
    turbines,
    uploading,
)
from windchain_api.web.refusals import RefusalPages

# Windows' registry can give these other types, and a browser then refuses the files.
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def add_pages(app: FastAPI) -> None:
    """Add the pages. Call this after adding `AccessGuard`, so that its refusals become pages."""
    for subject in (
        uploading,
        example,
        sites,
        explorer,
        chart_library,
        models,
        job_forms,
        job_batches,
        comparing,
        jobs,
        report_form,
        schedules,
        turbines,
        reference,
        sign_in,
    ):
        app.include_router(subject.router, include_in_schema=False)
    for suffix, media_type in _STATIC_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app.mount("/static", StaticFiles(packages=[(__name__, "static")]))
    app.add_middleware(RefusalPages)
