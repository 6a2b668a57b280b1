"""The pages of stored models: those fitted to a site, and users' own kernels."""

from contextlib import suppress
from functools import lru_cache
from typing import Annotated

from anyio import CapacityLimiter, from_thread, to_thread
from fastapi import APIRouter, Query, Request, Response
from markupsafe import Markup

from windchain_api.bodies import TheStore
from windchain_api.job_lines import lines_of
from windchain_api.report_renderer import ReportRenderer, TheRenderer
from windchain_api.web.fields import as_typed, fields_of
from windchain_api.web.rendering import link, page, result_body, see
from windchain_shared.db.store import Store
from windchain_shared.errors import NotFoundError
from windchain_shared.intake.schedules import list_schedules
from windchain_shared.queue.jobs import Job
from windchain_shared.queue.selection import Selection, list_jobs
from windchain_shared.resources import models, sites
from windchain_shared.resources.models import StoredModel
from windchain_shared.specs.modelled import ModelOptions

router = APIRouter(prefix="/models")

_JOBS_SEARCHED, _JOBS_SHOWN = 100, 8
_DESCRIBING = CapacityLimiter(1)  # Each holds a whole model while it waits to be drawn.
_IN_WORDS = {
    "markov": "The next state depends only on the present one.",
    "semi_markov": "The next state depends on the present one, and on how long it has lasted.",
    "second_order": "The next state depends on the present one, on how long it has lasted, and on "
    "the state before it.",
    "second_order_duration": "The next state depends on the present one and the one before it, and "
    "on how long each has lasted.",
    "indexed": "The next state depends on the present one, on how long it has lasted, and on the "
    "mean wind of the recent past.",
    "multiscale": "It joins fast changes of the wind to slow ones, and follows the day and the "
    "seasons.",
}


@router.get("")
def models_page(
    request: Request,
    store: TheStore,
    site: str = "",
    cursor: Annotated[str | None, Query(pattern=r"^[0-9]{1,18}$")] = None,
) -> Response:
    found = models.list_models(store, site=site or None, cursor=cursor)
    newest = {one.name: one.data_version for one in sites.list_sites(store)}
    return page(request, "models", models=found, site=site, newest=newest)


@router.get("/{id}")
async def model_page(request: Request, store: TheStore, renderer: TheRenderer, id: str) -> Response:
    model = await to_thread.run_sync(models.get_model, store, id)
    body = await to_thread.run_sync(_figures, store, renderer, id, limiter=_DESCRIBING)
    return await to_thread.run_sync(_model_page, request, store, model, body)


@router.post("/{id}/delete")
def remove_model(store: TheStore, id: str) -> Response:
    with suppress(NotFoundError):  # The form was sent twice.
        models.delete_model(store, id)
    return see(link("models"), f"The kernel {id[:8]} has been deleted.")


def _model_page(request: Request, store: Store, model: StoredModel, body: Markup) -> Response:
    recent = list_jobs(store, Selection(site=model.site), _JOBS_SEARCHED).items
    fields = fields_of(ModelOptions)
    fit = {"edges_ms": model.edges_ms, **model.options}
    options = as_typed(fit)
    return page(
        request,
        "model",
        model=model,
        in_words=_IN_WORDS.get(model.kind, ""),
        newest=model.site and sites.pin_data(store, model.site),
        body=body,
        other_kinds=_other_kinds(model),
        refit=dict(as_typed({"kind": model.kind, **fit}, "model.")),
        options=[(fields[name].label if name in fields else name, text) for name, text in options],
        jobs=lines_of(request, [job.id for job in recent if _uses(job, model)][:_JOBS_SHOWN]),
        schedules=[] if model.site else list_schedules(store, [("model", model.id)]),
    )


def _other_kinds(model: StoredModel) -> list[str]:
    """Return the further kinds of job that take this model. Most need the record of a site."""
    if model.site is None:
        return ["transitions"]
    kinds = ["transitions", "forecast", "validate"]
    return (
        kinds + ["revenue"] * (model.kind != "multiscale") + ["sweep"] * (model.kind == "indexed")
    )


def _uses(job: Job, model: StoredModel) -> bool:
    """Whether a job named the model, or asked for the same fit of the same data."""
    fit = {"kind": model.kind, "edges_ms": model.edges_ms, **model.options}
    asked = job.spec.get("model")
    return model.id in (asked, *(job.spec.get("models") or ())) or (
        job.kind != "sweep"
        and isinstance(asked, dict)
        and {name: value for name, value in asked.items() if value is not None} == fit
        and model.data in job.provenance.data
        and job.provenance.windchain_version == model.windchain_version
    )


@lru_cache(maxsize=8)
def _figures(store: Store, renderer: ReportRenderer, model_id: str) -> Markup:
    return from_thread.run(renderer.run, _render_figures, models.packed_model(store, model_id))


def _render_figures(packed: bytes) -> Markup:
    from windchain import describe
    from windchain.models import unpack_model

    return result_body(describe(unpack_model(packed)))
