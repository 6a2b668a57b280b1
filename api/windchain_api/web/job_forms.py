"""The page of a job's form. It starts a job, or saves it as a schedule or as a file."""

import hashlib
import json
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter
from starlette.datastructures import FormData, UploadFile

from windchain import InputError
from windchain.example import EXAMPLE_LAYOUT, EXAMPLE_SITE_NAME, EXAMPLE_TURBINE
from windchain.models import KINDS
from windchain_api.bodies import TheStore
from windchain_api.web.fields import fields_of
from windchain_api.web.job_form.controls import UNLESS_STATED, Control
from windchain_api.web.job_form.edits import edit
from windchain_api.web.job_form.groups import Group
from windchain_api.web.job_form.job_files import request_in
from windchain_api.web.job_form.kinds import form_of
from windchain_api.web.job_form.offers import Offers, kept_words
from windchain_api.web.job_form.rows import Shares
from windchain_api.web.job_form.short_names import translated, with_unshown
from windchain_api.web.job_form.texts import Texts, first, given, rows_of, texts_of
from windchain_api.web.job_form.uploads import keep_files
from windchain_api.web.labels import in_menu_order, label_of, with_labels
from windchain_api.web.rendering import TheJobForm, link, page, see
from windchain_shared.db.store import Store
from windchain_shared.errors import NotFoundError
from windchain_shared.intake import schedules, submission
from windchain_shared.intake.reruns import request_of_job
from windchain_shared.intake.schedules import NewSchedule, ScheduleChange
from windchain_shared.intake.timing_phrases import as_phrase
from windchain_shared.queue import jobs
from windchain_shared.specs import SPECS, parse_spec
from windchain_shared.validation import validated

router = APIRouter(prefix="/jobs/new")

_OF_THE_SCHEDULE = ("repeat", "schedule", "cron", "timezone", "schedule_name")


@router.get("")
def new_job_page(
    request: Request, store: TheStore, kind: str = "assess", rerun: str = "", schedule: str = ""
) -> Response:
    if rerun:
        return _filled_page(request, store, request_of_job(store, rerun)[0], {"rerun": [rerun]})
    if schedule:
        found = schedules.get_schedule(store, schedule)
        own = ("yes", schedule, as_phrase(found.cron) or found.cron, found.timezone, found.name)
        timing = texts_of(zip(_OF_THE_SCHEDULE, own, strict=True))
        return _filled_page(request, store, found.job, timing)
    texts = texts_of(translated(request.query_params.multi_items())[0]) | {"kind": [kind]}
    return _page(request, offers := Offers(store), _with_suggestions(texts, offers))


@router.post("")
def start_job(request: Request, store: TheStore, sent: TheJobForm) -> Response:
    pairs, refusal = translated(sent.multi_items())
    texts, offers = texts_of(pairs), Offers(store)
    form, button = _form(texts), first(texts, "do")
    try:
        if button == "load":
            return _loaded_page(request, store, sent.get("job_file"), texts)
        keep_files(pairs, texts)
        if refusal:
            raise refusal
        if button not in ("", "save"):
            focus = edit(texts, button, offers)
            shown = _with_suggestions(texts, offers) if button.startswith("kind") else texts
            return _page(request, offers, shown, focus=focus)
        if not button and getattr(sent.get("job_file"), "filename", None):
            message = "You chose a job file. Choose it again and press “Fill the form from it”."
            raise InputError(message, "job_file")
        spec = request_in_form(texts)
        if first(texts, "rerun") and "whole" not in texts:
            spec = with_unshown(spec, request_of_job(store, first(texts, "rerun"))[0], texts)
    except InputError as error:
        return _page(request, offers, texts, InputError(with_labels(str(error)), error.field))
    try:
        return _job_file(spec) if button else _send(request, store, spec, texts)
    except InputError as error:
        return _page(request, offers, texts, _in_forms_words(error, form, texts))


def request_in_form(texts: Texts) -> dict[str, Any]:
    """Return the request that a form shows."""
    request = {"kind": first(texts, "kind")} | _form(texts).read(texts)
    if request["kind"] == "farm" and "layout" not in request:
        raise InputError("Choose the layout's file, or paste the layout.", "layout_file")
    return request


def form_with_request(request: Mapping[str, Any]) -> Texts:
    """Return the form that shows a request."""
    inputs = {name: value for name, value in request.items() if name != "kind"}
    if inputs.get("model") in KINDS:
        inputs["model"] = {"kind": inputs["model"]}
    texts = {"kind": [request["kind"]], "of": ["study"] * (inputs.get("members") is not None)}
    return texts | _form(texts).write(inputs)


def form_values(store: Store, kind: str, typed: FormData) -> dict[str, object]:
    """Return what another page needs to show a kind's main inputs, with `forms.field`."""
    fields = fields_of(SPECS[kind])
    main = [
        Control(fields[one.name]) if isinstance(one, Shares) else one
        for one in form_of(kind).sections[0].controls
    ]
    shown = _shown(Offers(store), kind) | {"is_short": True}
    return shown | {"first": main, "typed": texts_of(typed.multi_items())}


def _form(texts: Texts) -> Group:
    kind, has_members = first(texts, "kind"), given(texts, "of") or rows_of(texts, "members")
    return form_of(kind, kind == "revenue" and bool(has_members))


def _with_suggestions(texts: Texts, offers: Offers) -> Texts:
    """Complete a form that a link has begun."""
    kind, controls = first(texts, "kind"), _form(texts).controls
    suggested: Texts = {}
    if kind == "transitions":  # From a stationary start, every step would be the same.
        suggested["start"] = ["latest" + UNLESS_STATED]
    if kind == "farm" and first(texts, "site") == EXAMPLE_SITE_NAME:
        suggested = {"layout": [EXAMPLE_LAYOUT.read_text("utf-8")], "turbine": [EXAMPLE_TURBINE]}
    if "site" not in controls:
        suggested["members.0.site"] = given(texts, "site")
    elif len(sites := offers.options(controls["site"], [])) == 1 and not given(texts, "model"):
        suggested["site"] = list(sites)
    for name, control in controls.items():
        if isinstance(control, Shares) and given(texts, name):
            with suppress(InputError):  # The form then shows the text as it is.
                texts = texts | control.write(control.read(texts)) | {name: []}
    return suggested | texts


def _shown(offers: Offers, kind: str) -> dict[str, object]:
    return {
        "kind": kind,
        "kinds": in_menu_order(list(SPECS)),
        "usual_model": getattr(SPECS[kind], "default_model", None),
        "once": uuid.uuid4().hex,
        "offers": offers,
        "kept_words": kept_words,
        "label_of": label_of,
        "unless_stated": UNLESS_STATED,
        "focus": "",
        "is_short": False,
    }


def _page(
    request: Request, offers: Offers, texts: Texts, error: InputError | None = None, **more: object
) -> Response:
    kind, form = first(texts, "kind"), _form(texts)
    values = _shown(offers, kind) | {
        "purpose": (SPECS[kind].__doc__ or "").partition("\n")[0],
        "form": form,
        "texts": texts,
        "typed": {name: some[0] for name, some in texts.items() if some},
        "doubts": (),
        "source": "",
    }
    return page(request, "new_job", error, **values | more)


def _filled_page(
    request: Request,
    store: Store,
    asked: Mapping[str, Any],
    more: Texts,
    left_out: Sequence[str] = (),
    source: str = "",
) -> Response:
    """Show a request in its form, with a warning of whatever would keep it from running."""
    texts, offers = form_with_request(asked) | more, Offers(store)
    doubts = list(dict.fromkeys([*left_out, *offers.missing(_form(texts), texts)]))
    if not doubts:
        try:
            submission.resolve(store, parse_spec(asked))
        except InputError as error:
            why = _in_forms_words(error, _form(texts), texts)
            doubts.append(f"As it stands, the job would be refused. {why}")
    return _page(request, offers, texts, doubts=doubts, source=source)


def _loaded_page(request: Request, store: Store, file: object, texts: Texts) -> Response:
    if not (isinstance(file, UploadFile) and file.filename):
        raise InputError("Choose the job's file first.", "job_file")
    asked, left_out = request_in(file.file.read(), file.filename)
    timing = {name: texts[name] for name in _OF_THE_SCHEDULE if name in texts}
    return _filled_page(request, store, asked, timing, left_out, file.filename)


def _job_file(request: dict[str, Any]) -> Response:
    """Return the job as JSON, which both `windchain submit` and the HTTP API take."""
    job = {"kind": request["kind"]} | parse_spec(request).model_dump(
        mode="json", exclude_unset=True
    )
    headers = {"Content-Disposition": f'attachment; filename="{request["kind"]}.json"'}
    return Response(json.dumps(job, indent=2) + "\n", 200, headers, "application/json")


def _send(request: Request, store: Store, spec: dict[str, Any], texts: Texts) -> Response:
    once = first(texts, "once") or None
    if first(texts, "repeat"):
        new = {"cron": first(texts, "cron"), "timezone": first(texts, "timezone") or "UTC"}
        asked = {**new, "name": first(texts, "schedule_name") or None, "job": spec}
        if id := first(texts, "schedule"):
            schedules.change_schedule(store, id, validated(TypeAdapter(ScheduleChange), asked))
        else:
            id = schedules.create_schedule(
                store, validated(TypeAdapter(NewSchedule), asked), once
            ).id
        return see(link("schedules", id))
    # Sending one form twice gives one job; going back and changing it gives another.
    key = once and hashlib.sha256(json.dumps([once, spec]).encode()).hexdigest()
    earlier = first(texts, "rerun") or None
    try:
        earlier = earlier and jobs.get_job(store, earlier).id
    except NotFoundError:  # It was deleted meanwhile, and the form has all of its inputs.
        earlier = None
    job = submission.submit(store, parse_spec(spec), key, request.state.key_id, earlier)
    return see(link("jobs", job.id))


def _in_forms_words(error: InputError, form: Group, texts: Texts) -> InputError:
    """Reword an error so that it names the form's fields, not the request's."""
    whole = (error.field or "").removeprefix("job.")
    name, row = form.locate(whole.split("."), texts)
    message = str(error).removeprefix("job.")
    subject, _, rest = message.partition(" ")
    if (label := form.label(name)) and subject.strip("`:") in (whole, whole.rpartition(".")[2]):
        message = f"{label} {rest}"
    if message.startswith("In the "):  # The library has named the row.
        row = row * name.startswith("members.")
    return InputError(row + with_labels(message), name)
