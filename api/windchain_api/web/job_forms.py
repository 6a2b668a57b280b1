"""The form that starts a job of any kind, at once or on a schedule."""

import hashlib
import json
import uuid
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter
from starlette.datastructures import FormData

from windchain import InputError
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_SITE_NAME, EXAMPLE_TURBINE
from windchain_api.bodies import TheStore
from windchain_api.web.fields import fields_of, request_of
from windchain_api.web.labels import in_menu_order, with_labels
from windchain_api.web.layout_forms import (
    uploaded_layouts,
    uploaded_neighbours,
    with_layouts_read,
    without_files,
)
from windchain_api.web.rendering import TheJobForm, link, page, see, text_of
from windchain_api.web.rerun_forms import filled_form, with_changes
from windchain_api.web.terrain_forms import terrain_of, with_flows_read
from windchain_api.web.turbines import makers_first
from windchain_shared.db.store import Store
from windchain_shared.errors import NotFoundError
from windchain_shared.intake import schedules, submission
from windchain_shared.intake.reruns import request_of_job
from windchain_shared.intake.schedules import NewSchedule
from windchain_shared.resources import sites, turbines
from windchain_shared.specs import SPECS, parse_spec
from windchain_shared.specs.spec import Spec
from windchain_shared.specs.study import StudyMember
from windchain_shared.specs.terrain import TERRAIN_FIELDS
from windchain_shared.typed_fields import Field
from windchain_shared.validation import validated

router = APIRouter(prefix="/jobs/new")

_SUBJECT = (
    "name",
    "site",
    "turbine",
    "layout",
    "height_m",
    "hub_height_m",
    "losses",
    "references",
    "model.kind",
)
_SERIES = ("steps", "keep", "directions", "companions")
_FIRST = (*_SUBJECT, "start", "horizon", *_SERIES, "memories", "models")
_FIRST_OF = {
    "study": _SUBJECT,
    "production": ("site", "turbine", "rated_power_kw", "references", "budget", "stops"),
    "revenue": (
        *("site", "turbine", "layout", "height_m", "hub_height_m", "losses", "references"),
        *("prices", "price_level", "export_limit_kw", "keep"),
    ),
    "farm": (
        *_SUBJECT,
        "wake_model",
        "turbulence_intensity",
        "neighbours",
        "export_limit_kw",
        "curtailments",
        "operations",
        "keep",
        "companions",
    ),
}
_HEADINGS = {"model": "The model", "start": "A stated start"}
_FOLDS = {"contract": "Contract", "battery": "Battery", "finance": "Costs and loan"}
"""A job may give these as YAML, but the form has a fold with the fields of each."""
_OF_ONE_MEMBER = (
    "name",
    "site",
    "count",
    "height_m",
    "layout",
    "neighbours",
    "export_limit_kw",
    "latitude",
    "longitude",
)


@router.get("")
def new_job_page(
    request: Request, store: TheStore, kind: str = "assess", rerun: str = ""
) -> Response:
    if rerun:
        asked, _ = request_of_job(store, rerun)
        filled = filled_form(asked, rerun)
        return page(request, "new_job", **form_values(store, asked["kind"], filled))
    # From a stationary start, each state's probability would be the same at every step.
    suggested = [("start", "latest")] if kind == "transitions" else []
    if kind == "farm" and request.query_params.get("site") == EXAMPLE_SITE_NAME:
        suggested = [("layout", EXAMPLE_LAYOUT.read_text("utf-8")), ("turbine", EXAMPLE_TURBINE)]
    typed = FormData([*request.query_params.multi_items(), *suggested])
    return page(request, "new_job", **form_values(store, kind, typed))


@router.post("")
def start_job(request: Request, store: TheStore, sent: TheJobForm) -> Response:
    kind, form = text_of(sent, "kind"), without_files(sent)
    try:
        form = with_layouts_read(sent)
        form = with_flows_read(sent, form)
        spec, earlier = _spec(kind, form), text_of(form, "rerun") or None
        if earlier:
            asked, _ = request_of_job(store, earlier)
            spec = with_changes(asked, _spec(asked["kind"], filled_form(asked, earlier)), spec)
        if text_of(form, "repeat"):
            return see(link("schedules", _schedule(store, spec, form).id))
        # Sending one form twice gives one job; going back and changing it gives another.
        key = hashlib.sha256(json.dumps([text_of(form, "once"), spec]).encode()).hexdigest()
        once = key if text_of(form, "once") else None
        job = submission.submit(store, parse_spec(spec), once, request.state.key_id, earlier)
    except InputError as error:
        shown = _form_error(error, form, _fields(kind))
        return page(request, "new_job", shown, **form_values(store, kind, form, shown.field))
    return see(link("jobs", job.id))


def form_values(
    store: Store, kind: str, typed: FormData, faulty: str | None = None
) -> dict[str, object]:
    """Return the values that the templates need to show a kind's form, filled with `typed`."""
    fields = _fields(kind)
    known = makers_first(turbines.list_turbines(store)) if "turbine" in fields else []
    first = [name for name in _FIRST_OF.get(kind, _FIRST) if name in fields]
    others = [n for n in fields if n not in first and n.partition(".")[0] not in _FOLDS]
    folds = [
        (heading, group, key == faulty or any(text_of(typed, one.name) for one in group))
        for key, heading in _FOLDS.items()
        if (group := [one for one in fields.values() if one.name.startswith(f"{key}.")])
    ]
    more: dict[str, list[Field]] = {heading: [] for heading in ("", *_HEADINGS.values())}
    for name in sorted(others, key=lambda name: name == "seed" or name in Spec.model_fields):
        more[_HEADINGS.get(name.partition(".")[0], "")].append(fields[name])
    with_data = [(site, site.data) for site in sites.list_sites(store) if site.data]
    return {
        "kind": kind,
        "kinds": in_menu_order(list(SPECS)),
        "purpose": (SPECS[kind].__doc__ or "").partition("\n")[0],
        "default_model": getattr(SPECS[kind], "default_model", "indexed"),
        "first": [fields[name] for name in first],
        "folds": folds,
        "more": more,
        "unfolded": any(name == faulty or text_of(typed, name) for name in others),
        "typed": typed,
        "takes_terrain": "flow" in SPECS[kind].model_fields,
        "once": uuid.uuid4().hex,
        "sites": [site for site, data in with_data if not data.prices],
        "price_sites": [
            site for site, data in with_data if any(c.quantity == "price" for c in data.channels)
        ],
        "turbines": known,
    }


def _fields(kind: str) -> dict[str, Field]:
    if kind not in SPECS:
        raise NotFoundError(f"There is no kind of job {kind[:60]!r}.")
    fields = fields_of(SPECS[kind]) | (_shared_by_members() if kind == "study" else {})
    left_out = (*TERRAIN_FIELDS, *_FOLDS)
    return {name: one for name, one in fields.items() if name not in left_out}


def _shared_by_members() -> dict[str, Field]:
    fields = fields_of(StudyMember).items()
    return {n: f for n, f in fields if n not in _OF_ONE_MEMBER and not n.startswith("operating.")}


def _spec(kind: str, form: FormData) -> dict[str, Any]:
    spec = {"kind": kind} | request_of(_fields(kind).values(), form)
    if kind != "study":
        return spec | uploaded_layouts(form) | uploaded_neighbours(form) | terrain_of(form)
    shared = {name: spec.pop(name) for name in _shared_by_members() if name in spec}
    spec["members"] = [shared | _member(str(site), form) for site in form.getlist("member")]
    if not spec["members"]:
        raise InputError("Tick the sites that belong to the study.", "member")
    return spec


def _member(site: str, form: FormData) -> dict[str, Any]:
    own = [(name, text_of(form, f"{name}:{site}")) for name in ("turbine", "count", "height_m")]
    return (
        {"site": site}
        | uploaded_layouts(form, site)
        | terrain_of(form, f":{site}")
        | request_of(fields_of(StudyMember).values(), FormData(list(own)))
    )


def _schedule(store: Store, spec: dict[str, Any], form: FormData) -> schedules.Schedule:
    given = {"cron": text_of(form, "cron"), "timezone": text_of(form, "timezone") or "UTC"}
    new = {**given, "name": text_of(form, "schedule_name") or None, "job": spec}
    return schedules.create_schedule(store, validated(TypeAdapter(NewSchedule), new))


def _form_error(error: InputError, form: FormData, fields: dict[str, Field]) -> InputError:
    """Reword an error so that it names the form's fields, not the request's."""
    whole = (error.field or "").removeprefix("job.")
    path, place = whole.split("."), ""
    if path[0] == "members" and len(path) > 2 and path[1].isdecimal():
        path, place = path[2:], f"{form.getlist('member')[int(path[1])]}: "
    name = ".".join(part for part in path if not part.isdecimal())
    message = str(error).removeprefix("job.")
    subject, _, rest = message.partition(" ")
    if name in fields and subject.strip("`:") in (whole, name):
        message = f"{fields[name].label} {rest}"
    return InputError(place + with_labels(message), name)
