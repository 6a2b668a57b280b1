"""The pages of sites."""

from collections.abc import Sequence
from functools import lru_cache, partial

from anyio import CapacityLimiter, from_thread, to_thread
from fastapi import APIRouter, Request, Response
from markupsafe import Markup
from pydantic import TypeAdapter
from starlette.datastructures import FormData, UploadFile

from windchain import Dataset, InputError, Notice
from windchain.example import EXAMPLE_COLUMNS, EXAMPLE_SITE_NAME, EXAMPLE_TURBINE
from windchain.io import ReadOptions
from windchain_api.bodies import TheStore
from windchain_api.job_lines import list_lines
from windchain_api.report_renderer import ReportRenderer, TheRenderer
from windchain_api.web.confirming import (
    UnconfirmedError,
    ask,
    asking_first,
    check_deletion,
    fingerprint,
)
from windchain_api.web.example import EXAMPLE
from windchain_api.web.fields import as_typed, fields_of, request_of
from windchain_api.web.job_forms import form_values
from windchain_api.web.rendering import (
    TheForm,
    TheFormWithFile,
    link,
    page,
    result_body,
    see,
    text_of,
)
from windchain_api.web.site_facts import data_in_use, deleted_with
from windchain_shared.db.store import Store
from windchain_shared.errors import NotFoundError
from windchain_shared.intake.schedules import list_schedules
from windchain_shared.provenance import DataPin
from windchain_shared.queue.selection import Selection
from windchain_shared.resources import models, revisions, sites
from windchain_shared.resources.memory import one_at_a_time
from windchain_shared.resources.readings import Option, read_memory
from windchain_shared.resources.sites import Site, SiteDetails
from windchain_shared.resources.versions import read_summary
from windchain_shared.validation import validated

router = APIRouter(prefix="/sites")

_RECENT, _VERSIONS_SHOWN = 8, 30
_CLIMATES = CapacityLimiter(1)  # Each holds a whole Dataset while it waits to be drawn.


@router.get("")
def sites_page(request: Request, store: TheStore, example: str = "") -> Response:
    return page(request, "sites", sites=sites.list_sites(store), example=EXAMPLE, guided=example)


@router.get("/{name}")
def site_page(request: Request, store: TheStore, name: str) -> Response:
    return _site_page(request, store, name)


@router.get("/{name}/climate")
async def climate_page(
    request: Request, store: TheStore, renderer: TheRenderer, name: str
) -> Response:
    pin = await to_thread.run_sync(sites.pin_data, store, name)
    scope, body = await to_thread.run_sync(_climate, store, renderer, pin, limiter=_CLIMATES)
    return page(request, "climate", name=name, scope=scope, body=body)


@router.post("/{name}")
def change_site(request: Request, store: TheStore, name: str, form: TheForm) -> Response:
    sites.get_site(store, name)
    fields = fields_of(SiteDetails)
    try:
        given = dict.fromkeys(fields) | request_of(fields.values(), form)
        site = sites.put_site(store, name, validated(TypeAdapter(SiteDetails), given))
    except InputError as error:
        return _site_page(request, store, name, form, error)
    height = "not stated" if site.height_m is None else f"{site.height_m:g} m"
    done = f"Saved. The height is {height}, and the time zone is {site.timezone or 'not set'}."
    return see(link("sites", name), done)


@router.post("/{name}/forget")
def forget_option(request: Request, store: TheStore, name: str, form: TheForm) -> Response:
    option: Option = validated(TypeAdapter(Option), text_of(form, "option"))
    memory = read_memory(store, sites.get_site(store, name).name)
    lost = [notice.message for notice in memory.periods_lost(memory.without([option]))]
    if option == "data_model" and option in memory.options:
        lost.append("The change discards the site's copy of its data model.")
    try:
        if lost:  # The other options can simply be typed again.
            ask(text_of(form, "confirmed"), lost)
    except UnconfirmedError as question:
        return _question_page(request, name, question, "forget", "Forget this?", option=option)
    sites.forget_reading(store, name, [option])
    return see(link("sites", name), "The site has forgotten that option. Its data has not changed.")


@router.post("/{name}/restore")
async def restore_site(request: Request, store: TheStore, name: str, form: TheForm) -> Response:
    version = validated(TypeAdapter(int), text_of(form, "version"))
    approve = asking_first(text_of(form, "confirmed"))
    restore = partial(revisions.restore_version, store, name, version, approve)
    try:
        site = await to_thread.run_sync(restore, limiter=request.app.state.heavy)
    except UnconfirmedError as question:
        heading = f"Restore version {version}?"
        return _question_page(request, name, question, "restore", heading, version=version)
    done = f"The site now holds the data of version {version}, as version {site.data_version}."
    return see(link("sites", name), done)


@router.post("/{name}/exclusions")
async def exclude_periods(
    request: Request, store: TheStore, name: str, form: TheFormWithFile
) -> Response:
    arguments = (request, store, name, form)
    return await to_thread.run_sync(_exclude, *arguments, limiter=request.app.state.heavy)


def _exclude(request: Request, store: Store, name: str, form: FormData) -> Response:
    dayfirst = {"true": True, "false": False}.get(text_of(form, "dayfirst"))
    try:
        if not isinstance(file := form.get("exclude"), UploadFile) or not file.filename:
            raise InputError("Choose an exclusion list first.", "exclude")
        revised = revisions.add_exclusions(store, name, file.file.read(), dayfirst)
    except InputError as error:
        return _site_page(request, store, name, error=error)
    return _site_page(request, store, name, notices=revised.notices)


@router.post("/{name}/waves")
async def add_waves(
    request: Request, store: TheStore, name: str, form: TheFormWithFile
) -> Response:
    arguments = (request, store, name, form)
    return await to_thread.run_sync(_add_waves, *arguments, limiter=request.app.state.heavy)


def _add_waves(request: Request, store: Store, name: str, form: FormData) -> Response:
    options = ReadOptions(timezone=text_of(form, "waves_timezone") or None)
    try:
        if not isinstance(file := form.get("waves"), UploadFile) or not file.filename:
            raise InputError("Choose a file of waves first.", "waves")
        approve = asking_first(text_of(form, "confirmed"))
        revised = revisions.add_waves(store, name, file.file.read(), options, approve)
    except UnconfirmedError as question:
        return _site_page(request, store, name, question=question, waves_zone=options.timezone)
    except InputError as error:
        error.field = "waves_timezone" if error.field == "timezone" else "waves"
        return _site_page(request, store, name, error=error, waves_zone=options.timezone)
    done = [f"The waves are in version {revised.data_version}."]
    done += [one.text for one in revised.notices if one.severity == "note"]
    doubts = [one.text for one in revised.notices if one.severity != "note"]
    return see(link("sites", name), " ".join(done), *doubts)


@router.post("/{name}/delete")
def remove_site(request: Request, store: TheStore, name: str, confirmed: str = "") -> Response:
    try:
        check_deletion(confirmed, _deletion_token(store, sites.get_site(store, name)), "site")
        sites.delete_site(store, name)
    except NotFoundError:
        pass  # The form was sent twice.
    except InputError as error:
        error.field = "confirmed"
        return _site_page(request, store, name, error=error)
    return see(link("sites"), f"The site {name} has been deleted.")


def _deletion_token(store: Store, site: Site) -> str:
    """Leave the models out, because any job may add one, and they can be fitted again."""
    users = [one.id for one in list_schedules(store, [("site", site.name)])]
    return fingerprint(site.created_at, site.data_version, site.reading.exclude, users)


def _question_page(
    request: Request, name: str, question: UnconfirmedError, step: str, heading: str, **sent: object
) -> Response:
    values = {"name": name, "question": question, "step": step, "heading": heading, "sent": sent}
    days = request.app.state.store.settings.unused_data_days
    return page(request, "site_question", days_kept=days, **values)


def _site_page(
    request: Request,
    store: Store,
    name: str,
    form: FormData | None = None,
    error: InputError | None = None,
    notices: Sequence[Notice] = (),
    question: UnconfirmedError | None = None,
    waves_zone: str | None = None,
) -> Response:
    site = sites.get_site(store, name)
    is_example = name in (*EXAMPLE_COLUMNS, EXAMPLE_SITE_NAME)
    usual = {"height_m": site.height_m, "turbine": EXAMPLE_TURBINE * is_example}
    details = site.model_dump(include=set(SiteDetails.model_fields))
    return page(
        request,
        "site",
        error,
        site=site,
        data=site.data and data_in_use(store, sites.pin_data(store, name)),
        notices=notices,
        question=question,
        waves_zone=waves_zone or "",
        days_kept=store.settings.unused_data_days,
        site_models=models.list_models(store, site=name, limit=_RECENT),
        deleted_with=deleted_with(store, site),
        deletion_token=_deletion_token(store, site),
        versions=sites.list_versions(store, name, _VERSIONS_SHOWN),
        chart=site.data and not site.data.production and _chart(store, sites.pin_data(store, name)),
        jobs=list_lines(request, Selection(site=name), _RECENT),
        schedules=list_schedules(store, [("site", name)]),
        detail_fields=fields_of(SiteDetails).values(),
        details=form or FormData(list(as_typed(details))),
        **form_values(store, "assess", FormData(list(as_typed(usual)))),
    )


@lru_cache(maxsize=8)
def _climate(store: Store, renderer: ReportRenderer, pin: DataPin) -> tuple[str, Markup]:
    sites.require_wind(store, pin)
    return from_thread.run(renderer.run, _render_climate, sites.site_dataset(store, pin))


def _render_climate(dataset: Dataset) -> tuple[str, Markup]:
    from windchain import wind_climate
    from windchain.reports import page_of  # matplotlib is slow to import

    climate = wind_climate(dataset)
    return page_of(climate).scope, result_body(climate)


@lru_cache(maxsize=32)
def _chart(store: Store, pin: DataPin) -> Markup:
    from windchain_api.web.charts import price_chart, record_chart  # matplotlib is slow to import

    if read_summary(store, pin).prices:
        return one_at_a_time(lambda: price_chart(sites.site_dataset(store, pin)))
    return one_at_a_time(lambda: record_chart(sites.measured_record(store, pin)))
