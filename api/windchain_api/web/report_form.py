"""The form on a job's page that keeps a title, a logo and paragraphs for its downloads."""

import base64

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter

from windchain._core import LARGEST_LOGO_BYTES
from windchain_api.bodies import TheStore, limited
from windchain_api.job_reports import CoverWithLogo
from windchain_api.report_renderer import TheRenderer
from windchain_api.routes.outputs import get_report, get_workbook
from windchain_api.web.rendering import link, see
from windchain_shared.intake.covers import change_cover, kept_cover
from windchain_shared.specs.report import ReportCover, ReportTexts
from windchain_shared.validation import validated

router = APIRouter(prefix="/jobs/{id}")


async def cover_form(store: TheStore, job_id: str) -> dict[str, object]:
    """Return what `report_form.html` shows."""
    return {
        "kept": await to_thread.run_sync(kept_cover, store, job_id),
        "texts": ReportTexts.model_fields,
    }


@router.post("/cover")
async def keep_cover(request: Request, store: TheStore, id: str) -> Response:
    changes = validated(TypeAdapter(ReportCover), await _sent(request))
    await to_thread.run_sync(change_cover, store, id, changes)
    return see(link("jobs", id), "The cover has been saved. Every download of this job uses it.")


@router.post("/report")
async def report_with_cover(
    request: Request, store: TheStore, renderer: TheRenderer, id: str
) -> Response:
    cover = validated(TypeAdapter(CoverWithLogo), await _sent(request))
    return await get_report(store, renderer, id, cover)


@router.post("/workbook")
async def workbook_with_cover(
    request: Request, store: TheStore, renderer: TheRenderer, id: str
) -> Response:
    cover = validated(TypeAdapter(CoverWithLogo), await _sent(request))
    return await get_workbook(store, renderer, id, cover)


async def _sent(request: Request) -> dict[str, object]:
    """Return what the form shows. An empty text removes the kept one. The logo stays."""
    given: dict[str, object] = {}
    async with limited(request, "max_upload_bytes").form(max_files=1, max_fields=20) as form:
        for name, value in form.items():
            if not isinstance(value, str):
                # One byte past the limit is enough for the logo to be refused.
                if content := await value.read(LARGEST_LOGO_BYTES + 1):
                    given[name] = base64.b64encode(content).decode()
            elif name == "without_logo":
                given.setdefault("logo", "")
            elif name != "logo":
                given[name] = [value] if name == "paragraphs" else value.strip()
    return given
