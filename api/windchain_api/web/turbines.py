"""The pages of turbines."""

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData, UploadFile

from windchain import InputError, ProductionResult, read_curve
from windchain._core import parse_number
from windchain_api.bodies import TheStore
from windchain_api.web.rendering import TheForm, TheFormWithFile, link, page, see, text_of
from windchain_shared.db.store import Store
from windchain_shared.intake.schedules import list_schedules
from windchain_shared.queue.jobs import get_job
from windchain_shared.resources import turbines
from windchain_shared.resources.outputs import read_result
from windchain_shared.resources.turbines import OWN_SOURCE, TurbineEntry

router = APIRouter(prefix="/turbines")


@router.get("")
def turbines_page(request: Request, store: TheStore, search: str = "") -> Response:
    try:
        found = makers_first(turbines.list_turbines(store, search[:200]))
    except InputError as error:  # The search names a generic turbine that cannot exist.
        return page(request, "turbines", error, turbines=[], search=search, typed=FormData())
    return page(request, "turbines", turbines=found, search=search, typed=FormData())


@router.post("")
async def add_turbine(request: Request, store: TheStore, form: TheFormWithFile) -> Response:
    return await to_thread.run_sync(_add, request, store, form, limiter=request.app.state.heavy)


@router.post("/{job}/measured")
def save_measured_curve(store: TheStore, job: str, form: TheForm) -> Response:
    if get_job(store, job).kind != "production":
        raise InputError("Only an operating farm's job has measured power curves.")
    result, name = (
        ProductionResult.from_dict(read_result(store, job).document()),
        text_of(form, "name"),
    )
    if any(turbine.name == name for turbine in turbines.list_turbines(store)):
        raise InputError(f"There is a turbine {name!r} already. Choose another name.", "name")
    turbines.put_turbine(store, name, result.measured_turbine(text_of(form, "turbine"), name))
    return see(link("turbines", name))


@router.get("/{name}")
def turbine_page(request: Request, store: TheStore, name: str) -> Response:
    from windchain_api.web.charts import curve_chart  # matplotlib is slow to import

    turbine = turbines.get_turbine(store, name)
    chart = curve_chart(turbine.speeds_ms, turbine.power_kw)
    own = turbine.source == OWN_SOURCE
    users = list_schedules(store, [("turbine", name)]) if own else []
    return page(request, "turbine", turbine=turbine, chart=chart, own=own, schedules=users)


@router.post("/{name}/delete")
def remove_turbine(store: TheStore, name: str) -> Response:
    turbines.delete_turbine(store, name)
    return see(link("turbines"))


def makers_first(known: list[TurbineEntry]) -> list[TurbineEntry]:
    """Sort the catalogue's reference designs, whose names begin with a year, to the end."""
    return sorted(known, key=lambda one: one.source != OWN_SOURCE and one.name[0].isdigit())


def _density(typed: str) -> float | None:
    return parse_number(typed, "curve_density_kg_m3") if typed else None


def _add(request: Request, store: Store, form: FormData) -> Response:
    name, file, known = text_of(form, "name"), form.get("file"), turbines.list_turbines(store)
    try:
        if not isinstance(file, UploadFile) or not file.filename:
            raise InputError("Choose the power curve's file.", "file")
        if any(turbine.name == name for turbine in known):
            raise InputError(f"There is a turbine {name!r} already. Choose another name.", "name")
        curve = read_curve(
            file.file,
            mode=text_of(form, "mode") or None,
            curve_density_kg_m3=_density(text_of(form, "curve_density_kg_m3")),
            limits=store.settings.read_limits,
        )
        turbines.put_turbine(store, name, curve)
    except InputError as error:
        return page(request, "turbines", error, turbines=makers_first(known), search="", typed=form)
    return see(link("turbines", name))
