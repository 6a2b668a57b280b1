"""The page that sets two results side by side."""

from fastapi import APIRouter, Request, Response

from windchain import InputError
from windchain._core import counted
from windchain_api.bodies import TheStore
from windchain_api.comparison import compare_jobs
from windchain_api.report_renderer import TheRenderer
from windchain_api.web.comparison_csv import comparison_csv
from windchain_api.web.rendering import link, page, see
from windchain_shared.queue.jobs import get_job

router = APIRouter(prefix="/jobs")


@router.get("/comparison")
def compare_ticked(request: Request, store: TheStore) -> Response:
    """Lead to the comparison of two ticked jobs, with the older one first."""
    ticked = set(request.query_params.getlist("job"))
    if len(ticked) != 2:
        raise InputError(
            f"A comparison needs two results, and you chose {counted(len(ticked), 'result')}. "
            "Go back and change the ticks."
        )
    first, second = sorted((get_job(store, one) for one in ticked), key=lambda job: job.created_at)
    return see(link("jobs", first.id, "comparison", second.id))


@router.get("/{id}/comparison/{other}")
async def comparison_page(
    request: Request, store: TheStore, renderer: TheRenderer, id: str, other: str
) -> Response:
    return page(request, "comparison", compared=await compare_jobs(store, renderer, id, other))


@router.get("/{id}/comparison/{other}/table.csv")
async def comparison_table(store: TheStore, renderer: TheRenderer, id: str, other: str) -> Response:
    compared = await compare_jobs(store, renderer, id, other)
    name = f"comparison-{compared.first.id[:8]}-{compared.second.id[:8]}.csv"
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(comparison_csv(compared), media_type="text/csv", headers=headers)
