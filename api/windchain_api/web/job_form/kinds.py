"""Derive each kind's form from its declared inputs. This file only arranges them."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache

from pydantic import BaseModel

from windchain.economics import OF_A_STUDY
from windchain.plant import MOST_PLANS, MOST_RULES, PRESETS
from windchain_api.web.fields import fields_of
from windchain_api.web.job_form import controls
from windchain_api.web.job_form.controls import Choice, Control, Several, Upload
from windchain_api.web.job_form.groups import Group, Section
from windchain_api.web.job_form.rows import PRESET, Plans, Rows, Shares, StudyGroup
from windchain_shared import typed_fields
from windchain_shared.errors import NotFoundError
from windchain_shared.specs import SPECS
from windchain_shared.specs.curtailments import CurtailmentRule
from windchain_shared.specs.fields import CategorisedLoss
from windchain_shared.specs.layouts import LAYOUT_DESCRIPTION, LAYOUT_FILES
from windchain_shared.specs.operations import PLAN_ENTRIES
from windchain_shared.specs.revenue import OF_ONE_PLANT
from windchain_shared.specs.spec import Spec
from windchain_shared.specs.study import StudyMember
from windchain_shared.specs.terrain import TERRAIN_FIELDS
from windchain_shared.typed_fields import Field

_PLANT = ("site", "turbine", "layout", "height_m", "hub_height_m", "references")
_MODEL = ("model.kind", "model")
_SERIES = ("steps", "keep", "directions", "companions")
_FIRST = (*_PLANT, *_MODEL, "start", "horizon", *_SERIES, "memories", "models", "losses")
_FIRST_OF = {
    "study": ("name", "members", "turbine", "hub_height_m", "references", "losses"),
    "production": ("site", "turbine", "rated_power_kw", "references", "budget", "stops"),
    "revenue": (
        *_PLANT,
        "prices",
        "price_level",
        "export_limit_kw",
        "keep",
        "losses",
    ),
    "farm": (
        *(*_PLANT, "wake_model", "turbulence_intensity", "neighbours", "export_limit_kw"),
        *("keep", "companions", "losses"),
    ),
}
_FIRST_OF_MEMBER = ("site", "name", "count", "height_m", "turbine", "operating", "layout")
_MORE = "More options"
_FOLDS = {
    "Operating farm": ("operating",),
    "Terrain and further masts": TERRAIN_FIELDS,
    "Uncertainties": (
        "uncertainties",
        "speed_uncertainties",
        "typical_uncertainties",
        "speed_variation",
    ),
    "Curtailment rules": ("curtailments",),
    "Operations and maintenance": ("operations",),
    "Contract": ("contract",),
    "Battery": ("battery",),
    "Costs and loan": ("finance",),
    "A stated start": ("start",),
    "The model": ("model",),
    "Report": ("report",),
}
_OF_ONE_MEMBER = (
    *("name", "site", "count", "height_m", "layout", "neighbours", "export_limit_kw"),
    *("latitude", "longitude", "operating", *TERRAIN_FIELDS),
)
_AS_TEXT = ("contract", "battery", "finance")
"""A job may give these as YAML, but the form has the fields of each."""
_NOT_TAKEN = {"sweep": ("model.kind", "model.memory"), "revenue": ("name",)}
_COMPARING = {"operations": ("assess", "farm"), "wake_model": ("farm",)}
"""The kinds that compare several of an input. The others take one."""
_FILES = {"layout": "layout_file", "neighbours": "layout_file-neighbours", "flow": "flow_file"}
_OF_THE_WHOLE = {
    "export_limit_kw": "Export limit of the shared connection (kW)",
    "references": "References that only match the prices",
}
"""In a study's revenue, these mean something else than a member's inputs of the same names."""
_NOUNS = {"losses": "loss"}


@cache
def form_of(kind: str, of_study: bool = False) -> Group:
    """Return the form of a kind of job, or with `of_study` that of a study's revenue."""
    if kind not in SPECS:
        raise NotFoundError(f"There is no kind of job {kind[:60]!r}.")
    own, order = _controls(SPECS[kind], kind), _FIRST_OF.get(kind, _FIRST)
    if kind != "study" and not of_study:
        unusual = {name: replace(own[name], usual=False) for name in _NOT_TAKEN.get(kind, ())}
        return Group(_sections(own | unusual, order))
    of_plant = set(OF_ONE_PLANT) - set(OF_A_STUDY) if of_study else set()
    own = {name: one for name, one in own.items() if name.partition(".")[0] not in of_plant}
    if of_study:  # These stand above the members, since they go to none of them.
        order = ("name", "prices", "price_level", *OF_A_STUDY, "keep", *_FIRST_OF["study"][1:])
        for name, label in _OF_THE_WHOLE.items():
            own[name] = replace(own[name], field=replace(own[name].field, label=label, hint=""))
    member = _controls(StudyMember, "member")
    shared = {
        name: one
        for name, one in member.items()
        if name.partition(".")[0] not in (*_OF_ONE_MEMBER, *own)
    }
    about = SPECS[kind].model_fields["members"].description or ""
    for name, one in shared.items():  # Left empty, it has the shared value and not its default.
        member[name] = replace(one, field=replace(one.field, default=""))
    row = Group(_sections(member, _FIRST_OF_MEMBER))
    members = Rows(_field("members", "Members", about), row=row, noun="member", least=1)
    return StudyGroup(_sections(own | shared | {"members": members}, order), frozenset(shared))


def _sections(every: Mapping[str, Control], order: Collection[str]) -> tuple[Section, ...]:
    folds: dict[str, list[Control]] = {
        "": [every[name] for name in dict.fromkeys(order) if name in every]
    }
    folds |= {heading: [] for heading in (*_FOLDS, _MORE)}
    for name in sorted(every, key=lambda name: name == "seed" or name in Spec.model_fields):
        if name not in order:
            headings = (one for one, names in _FOLDS.items() if name.partition(".")[0] in names)
            folds[next(headings, _MORE)].append(every[name])
    return tuple(Section(heading, tuple(some)) for heading, some in folds.items() if some)


def _controls(request: type[BaseModel], kind: str) -> dict[str, Control]:
    declared = typed_fields.fields_of(request)
    return {
        name: _control(field, declared[name].hint, kind)
        for name, field in fields_of(request).items()
    }


def _control(field: Field, help: str, kind: str) -> Control:
    """Choose an input's control. `help` is its hint without the words on how to type it."""
    name, plain = field.name, replace(field, hint=help)
    is_compared = kind in _COMPARING.get(name, (kind,))
    match name.removeprefix("operating."):
        case "site":
            offer = {"production": "operating", "member": "members"}.get(kind, "winds")
            return Choice(replace(field, required=field.required and kind != "member"), offer)
        case "turbine":
            return (Several if field.listed else Choice)(replace(field, hint=""), "turbines")
        case "model":
            return Choice(field, "indexed" if kind == "sweep" else "models")
        case "models":
            return Several(plain, "entrants")
        case "wake_model":
            return (Several if is_compared else Choice)(plain)
        case "start":
            return controls.Start(field)
        case "references":
            return controls.Ticks(plain, "references")
        case "companions":
            return controls.Ticks(plain)
        case "masts":
            return controls.Multiple(plain, "winds")
        case "flow_mast":
            return controls.Places(plain)
        case "layout":
            hint = help.replace(LAYOUT_DESCRIPTION, LAYOUT_FILES)
            return Upload(replace(field, hint=hint), file=_FILES[name], pasted=kind != "member")
        case "neighbours" | "flow":
            return Upload(plain, file=_FILES[name])
        case "prices":
            return Control(field, "prices")
        case "budget":
            return controls.Figures(field, "budgets")
        case "battery.power_kw" | "battery.energy_kwh":
            return controls.Sizes(field)
        case "labels" | "stops":
            return controls.Area(field)
        case "curtailments":
            rule = _row(CurtailmentRule)
            return Rows(plain, row=rule, noun="rule", most=MOST_RULES, pasted=True)
        case "operations":
            most = MOST_PLANS if is_compared else 1
            return Plans(plain, row=_plan(), noun="plan", most=most, pasted=True)
    if "shares" in field.types:
        noun = _NOUNS.get(name, "uncertainty")
        return Shares(plain, row=_share(name == "losses"), noun=noun, least=1)
    if field.choices and len(field.types) == 1:
        return Choice(field)
    return Control(field, usual=name not in _AS_TEXT)


def _row(request: type[BaseModel]) -> Group:
    """Return the controls of a rule, or of an entry of a plan."""
    schema = request.model_json_schema()["properties"]
    found: list[Control] = []
    for name, field in typed_fields.fields_of(request).items():
        label = field.label or name.replace("_", " ").capitalize()
        field = replace(field, label=label, required=False)  # A row may be left empty.
        if "." in name:
            continue
        if name == "curve":
            found.append(Choice(field, "turbines"))
        elif any(form.get("maxItems") == 2 for form in schema[name].get("anyOf", ())):
            found.append(controls.Range(field))
        else:
            # A rule may have any category but that of the wakes.
            choices = tuple(one for one in field.choices if one != "wakes")
            found.append(Choice(replace(field, choices=choices)) if choices else Control(field))
    return Group((Section("", tuple(found)),))


def _plan() -> Group:
    preset = replace(_field(PRESET, "Preset"), choices=tuple(PRESETS))
    lists = [
        Rows(_field(name, name.capitalize()), row=_row(entry), noun=name.removesuffix("s"))
        for name, entry in PLAN_ENTRIES.items()
    ]
    return Group((Section("", (Choice(preset), Control(_field("name", "Name")), *lists)),))


def _share(has_category: bool) -> Group:
    category = [Choice(fields_of(CategorisedLoss)["category"])] * has_category
    name, share = Control(_field("name", "Name")), Control(_field("share", "Share"))
    return Group((Section("", (name, *category, share)),))


def _field(name: str, label: str, hint: str = "") -> Field:
    """Return a field of text that the form has, and the request has not."""
    text = typed_fields.fields_of(Spec)["webhook"]
    return replace(text, name=name, label=label, hint=hint)
