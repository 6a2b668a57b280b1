"""The web pages: rendered here, with one style sheet and one script, and nothing from elsewhere."""

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from windchain_api.web import (
    job_forms,
    jobs,
    reference,
    schedules,
    signing,
    sites,
    turbines,
    uploading,
)
from windchain_api.web.refusals import RefusalPages


def add_pages(app: FastAPI) -> None:
    """Serve the pages. Call it after adding the guard, whose refusals then become pages too."""
    for subject in (uploading, sites, job_forms, jobs, schedules, turbines, reference, signing):
        app.include_router(subject.router, include_in_schema=False)
    app.mount("/static", StaticFiles(packages=[(__name__, "static")]))
    app.add_middleware(RefusalPages)
