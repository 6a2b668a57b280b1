"""The pages of turbines."""

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData, UploadFile

from windchain import InputError, PowerCurve, ProductionResult, read_curve
from windchain._core import counted, parse_number, to_plain
from windchain_api.bodies import TheStore
from windchain_api.web.confirming import UnconfirmedError, ask, check_deletion, fingerprint
from windchain_api.web.rendering import TheForm, TheFormWithFile, link, page, see, text_of
from windchain_shared.db.store import Store
from windchain_shared.errors import NotFoundError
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


@router.get("/{job}/measured")
def measured_curve_page(request: Request, store: TheStore, job: str) -> Response:
    return _measured_page(request, store, job, FormData())


@router.post("/{job}/measured")
def save_measured_curve(request: Request, store: TheStore, job: str, form: TheForm) -> Response:
    result, name = _production(store, job), text_of(form, "name")
    try:
        return _save(store, form, result.measured_turbine(text_of(form, "turbine"), name))
    except UnconfirmedError as question:
        return _measured_page(request, store, job, form, question=question)
    except InputError as error:
        return _measured_page(request, store, job, form, error)


@router.get("/{name}")
def turbine_page(request: Request, store: TheStore, name: str) -> Response:
    return _turbine_page(request, store, name)


@router.post("/{name}/delete")
def remove_turbine(request: Request, store: TheStore, name: str, confirmed: str = "") -> Response:
    try:
        check_deletion(confirmed, _deletion_token(store, name), "turbine")
        turbines.delete_turbine(store, name)
    except NotFoundError:
        pass  # The form was sent twice.
    except InputError as error:
        return _turbine_page(request, store, name, error)
    return see(link("turbines"), f"The turbine {name} has been deleted.")


def _turbine_page(
    request: Request, store: Store, name: str, error: InputError | None = None
) -> Response:
    from windchain_api.web.charts import curve_chart  # matplotlib is slow to import

    turbine = turbines.get_turbine(store, name)
    own = turbine.source == OWN_SOURCE
    return page(
        request,
        "turbine",
        error,
        turbine=turbine,
        chart=curve_chart(turbine.speeds_ms, turbine.power_kw),
        own=own,
        schedules=list_schedules(store, [("turbine", name)]) if own else [],
        deletion_token=own and _deletion_token(store, name),
    )


def _deletion_token(store: Store, name: str) -> str:
    users = [one.id for one in list_schedules(store, [("turbine", name)])]
    return fingerprint(turbines.get_turbine(store, name), users)


def _production(store: Store, job: str) -> ProductionResult:
    if get_job(store, job).kind != "production":
        raise InputError("Only an operating farm's job has measured power curves.")
    return ProductionResult.from_dict(read_result(store, job).document())


def _measured_page(
    request: Request,
    store: Store,
    job: str,
    typed: FormData,
    error: InputError | None = None,
    question: UnconfirmedError | None = None,
) -> Response:
    measured = [one.name for one in _production(store, job).turbines if one.power_curve]
    values = {"job": get_job(store, job), "measured": measured, "typed": typed}
    return page(request, "measured_curve", error, question=question, **values)


def _save(store: Store, form: FormData, curve: PowerCurve) -> Response:
    """Store a curve under the form's name. Ask first if it takes the place of another."""
    name = text_of(form, "name")
    if lines := [notice.message for notice in turbines.curve_replaced(store, name, curve)]:
        if users := list_schedules(store, [("turbine", name)]):
            lines.append(f"{counted(len(users), 'schedule')} will use the new curve from now on.")
        ask(text_of(form, "confirmed"), lines, turbines.get_turbine(store, name), to_plain(curve))
    turbines.put_turbine(store, name, curve)
    return see(link("turbines", name), f"The turbine {name} has been saved.")


def makers_first(known: list[TurbineEntry]) -> list[TurbineEntry]:
    """Sort the catalogue's reference designs, whose names begin with a year, to the end."""
    return sorted(known, key=lambda one: one.source != OWN_SOURCE and one.name[0].isdigit())


def _density(typed: str) -> float | None:
    return parse_number(typed, "curve_density_kg_m3") if typed else None


def _add(request: Request, store: Store, form: FormData) -> Response:
    file, known = form.get("file"), makers_first(turbines.list_turbines(store))
    try:
        if not isinstance(file, UploadFile) or not file.filename:
            raise InputError("Choose the power curve's file.", "file")
        curve = read_curve(
            file.file,
            mode=text_of(form, "mode") or None,
            curve_density_kg_m3=_density(text_of(form, "curve_density_kg_m3")),
            limits=store.settings.read_limits,
        )
        return _save(store, form, curve)
    except UnconfirmedError as question:
        return page(request, "turbines", turbines=known, search="", typed=form, question=question)
    except InputError as error:
        return page(request, "turbines", error, turbines=known, search="", typed=form)
