"""Telling jobs apart, and comparing two results."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from windchain_api.bodies import JsonRoute, TheStore
from windchain_api.comparison import Comparison, compare_jobs
from windchain_api.job_lines import JobLine, list_lines
from windchain_api.report_renderer import TheRenderer
from windchain_api.routes.jobs import JobFilter
from windchain_shared.documents import Page

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], route_class=JsonRoute)


@router.get("/overview")
def list_overview(request: Request, options: Annotated[JobFilter, Query()]) -> Page[JobLine]:
    """List jobs without their requests, each with the inputs that tell it from the others."""
    return list_lines(request, options, options.limit, options.cursor)


@router.get("/{id}/comparison/{other}")
async def get_comparison(store: TheStore, renderer: TheRenderer, id: str, other: str) -> Comparison:
    """Set two results side by side. Each difference is `other` minus `id`."""
    return await compare_jobs(store, renderer, id, other)
