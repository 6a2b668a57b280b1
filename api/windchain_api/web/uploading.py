"""The home page, where a file is uploaded, previewed and saved as a site.

The server keeps nothing between the preview and the save: the page's script sends the file again.
"""

from dataclasses import replace
from itertools import count
from pathlib import PurePosixPath
from typing import Any

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData, UploadFile

from windchain import InputError
from windchain._core import counted
from windchain.io import (
    ChoiceError,
    PriceReading,
    ProductionReading,
    Reading,
    ReadOptions,
    WhichPricesError,
    WindOrFarmError,
    conditions,
    title_of,
)
from windchain.records import lone_speed
from windchain_api.bodies import COMPANIONS, TheStore
from windchain_api.job_lines import list_lines
from windchain_api.web.confirming import UnconfirmedError, asking_first
from windchain_api.web.rendering import TheFormWithFile, link, page, see, text_of
from windchain_shared.db.store import Store
from windchain_shared.resources import sites, uploads

router = APIRouter()

_OPTIONS = (
    "column",
    "direction",
    "where",
    "unit",
    "timezone",
    "dayfirst",
    "step",
    "production",
    "power_unit",
)
_MOST_CHOICES = 200
_WHOLE_MAST = "column="
_RECENT = 6


@router.get("/")
def home(request: Request, store: TheStore, site: str = "") -> Response:
    return _upload_page(request, store, dict.fromkeys(_OPTIONS, "") | {"site": site})


@router.post("/")
async def upload(request: Request, store: TheStore, form: TheFormWithFile) -> Response:
    return await to_thread.run_sync(_upload, request, store, form, limiter=request.app.state.heavy)


def _upload(request: Request, store: Store, form: FormData) -> Response:
    typed = {name: text_of(form, name) for name in (*_OPTIONS, "site")}
    choices = [str(choice) for choice in form.getlist("offered")]
    if text_of(form, "choice") == "production=true":
        choices = []  # They chose one turbine's wind.
    shown: dict[str, Any] = {"choices": choices, "sent": True, "replacing": "replace" in form}
    try:
        _take_choice(typed, text_of(form, "choice"))
        file = form.get("file")
        if not isinstance(file, UploadFile) or not file.filename:
            raise InputError("Choose a file first.", "file")
        known = {site.name: site for site in sites.list_sites(store)}
        action, options = text_of(form, "action"), _read_options(typed, form)
        if action == "save-all":
            every = replace(options, **_without_choice(choices))
            prefix = _free_prefix(title_of(PurePosixPath(file.filename)), list(known))
            shown["saved"] = uploads.add_sites(store, file.file, every, prefix=prefix)
            return _upload_page(request, store, typed, **shown)
        name = typed["site"] or _free_name(
            title_of(PurePosixPath(file.filename), typed), list(known)
        )
        shown |= {"name": name, "adding": name in known}
        if action == "save" or "confirmed" in form:
            approve = asking_first(text_of(form, "confirmed"))
            arguments = (store, name, file.file, options, "replace" in form)
            made = uploads.add_data(*arguments, approve=approve)
            if name not in known:
                done = f"Saved {counted(made.added, 'value')} as the site {name}."
                return see(link("sites", name), done)
            shown["saved"] = [made]
        else:
            recalled = uploads.read_for_site(
                store, name, file.file, options, "replace" in form, ask=True
            )
            shown |= _preview(recalled.reading, choices)
    except UnconfirmedError as question:
        shown["question"] = question
    except InputError as error:
        if isinstance(error, ChoiceError):
            choices += [f"{error.field}={value}" for value in error.candidates[:_MOST_CHOICES]]
            choices += ["production=true"] * isinstance(error, WindOrFarmError)
            shown["choices"] = list(dict.fromkeys(choices))
        return _upload_page(request, store, typed, error, **shown)
    return _upload_page(request, store, typed, **shown)


def _upload_page(
    request: Request,
    store: Store,
    typed: dict[str, str],
    error: InputError | None = None,
    **shown: Any,
) -> Response:
    nothing = {"choices": [], "sent": False, "saved": [], "data": None, "name": "", "adding": False}
    values: dict[str, Any] = nothing | {"question": None, "replacing": False} | shown
    groups: dict[str, list[tuple[str, bool]]] = {}
    for choice in values["choices"]:
        field, _, value = choice.partition("=")
        given = typed.get(field, "")
        groups.setdefault(field, []).append((value, f"&{value}&" in f"&{given}&"))
    return page(
        request,
        "home",
        error,
        typed=typed,
        groups=groups,
        days_kept=store.settings.unused_data_days,
        of_prices=isinstance(error, WhichPricesError)
        or bool(values["data"] and values["data"].prices),
        asking=isinstance(error, ChoiceError) and bool(error.candidates),
        sites=sites.list_sites(store),
        jobs=list_lines(request, limit=_RECENT).items,
        **values,
    )


def _preview(
    reading: Reading | ProductionReading | PriceReading, choices: list[str]
) -> dict[str, object]:
    from windchain_api.web.charts import price_chart, record_chart  # matplotlib is slow to import

    if isinstance(reading, ProductionReading):
        return {"data": reading.summary}
    if isinstance(reading, PriceReading):
        return {"data": reading.summary, "chart": price_chart(reading.dataset)}
    record = reading.dataset.to_record()
    if lone_speed(reading.dataset) is None:
        speeds = reading.dataset.measuring("speed")[:_MOST_CHOICES]
        choices = [*choices, _WHOLE_MAST, *(f"column={speed.name}" for speed in speeds)]
    return {
        "data": uploads.site_summary(reading.dataset, record, reading, first=True),
        "chart": record_chart(record),
        "choices": list(dict.fromkeys(choices)),
    }


def _take_choice(typed: dict[str, str], choice: str) -> None:
    field, _, value = choice.partition("=")
    if field == "where":
        merged = conditions(typed["where"] or None) | conditions(value)
        value = "&".join(map("=".join, merged.items()))
    if field == "production":
        typed["column"] = typed["where"] = ""
    if field in _OPTIONS:
        typed[field] = value


def _read_options(typed: dict[str, str], form: FormData) -> ReadOptions:
    given: dict[str, Any] = {name: typed[name] or None for name in _OPTIONS}
    for name in ("dayfirst", "production"):
        given[name] = {"true": True, "false": False}.get(typed[name].lower())
    if typed["production"] == "prices":  # The third answer to "Read as".
        given["prices"] = True
    for name in COMPANIONS:
        if isinstance(part := form.get(name), UploadFile) and part.filename:
            given[name] = part.file.read()
    return ReadOptions(**given)


def _without_choice(choices: list[str]) -> dict[str, Any]:
    """Clear the option that selects one turbine: `where` in a long file, or else `column`."""
    return {"where" if any(choice.startswith("where=") for choice in choices) else "column": None}


def _free_name(title: str, taken: list[str]) -> str:
    """Return an unused name, because a file is added to a site only if the user names it."""
    names = (f"{title} ({number})" if number > 1 else title for number in count(1))
    return next(name for name in names if name not in taken)


def _free_prefix(title: str, taken: list[str]) -> str:
    prefixes = (f"{title} ({number}) " if number > 1 else f"{title} " for number in count(1))
    return next(p for p in prefixes if not any(name.startswith(p) for name in taken))
