"""The pages' words for the kinds of job and for their fields."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from windchain.reports import with_choice_names
from windchain_shared.specs import SPECS
from windchain_shared.specs.study import StudyMember
from windchain_shared.typed_fields import fields_of

_KINDS = {
    "assess": "Site assessment",
    "farm": "Wind farm",
    "production": "Operating farm",
    "revenue": "Revenue",
    "study": "Farm study",
    "simulate": "Synthetic wind",
    "forecast": "Forecast",
    "reliability": "Reliability",
    "energy": "Energy",
    "validate": "Model validation",
    "fit": "Model fit",
    "sweep": "Memory sweep",
}
_OF_OTHER_FORMS = {
    "timezone": "Time zone",
    "where": "Rows",
    "dayfirst": "Dates",
    "step": "Average to",
    "production": "Read as",
    "power_unit": "Unit of power",
    "exclude": "Exclusion list",
    "cron": "When",
    "mode": "Operating mode",
    "curve_density_kg_m3": "Air density of the curve",
    "step_seconds": "Time step (s)",
} | dict.fromkeys(
    ("column", "direction", "unit", "data_model", "waves", "replace", "logo", "paragraphs"), ""
)
"""The labels of the inputs that no job declares."""
_SUBJECT = re.compile(r"([a-z_][\w.]*)(?: must | is required| may have |: [A-Z])")
_GROUP = re.compile(r"In the (contract|battery|finance)\b")
_BARE = re.compile(r"(?<![`\w.'])[a-z]+(?:_[a-z0-9]+)+(?![`\w])")


def kind_title(kind: str) -> str:
    """Return the title of a kind of job."""
    return _KINDS.get(kind, kind.capitalize())


def in_menu_order(kinds: list[str]) -> list[str]:
    """Sort the kinds of job, the most used first."""
    return [*(kind for kind in _KINDS if kind in kinds), *(k for k in kinds if k not in _KINDS)]


def label_of(name: str) -> str:
    """Return a field's label: the title that any job gives it, or else its name in words."""
    return _labels().get(name) or name.rpartition(".")[2].replace("_", " ").capitalize()


def with_labels(text: str) -> str:
    """Replace the inputs that a message names by their labels in the forms, in quotes.

    They stand in backticks, or open the message as the subject of a refusal. The fields of a
    contract, a battery or the finance are bare, because they are also the keys of a file.
    """
    if (subject := _SUBJECT.match(text)) and _input_named(subject[1]):
        text = f"`{subject[1]}`{text[subject.end(1) :]}"
    if group := _GROUP.search(text):
        leaves = {n.rpartition(".")[2]: n for n in _labels() if n.startswith(f"{group[1]}.")}
        text = _BARE.sub(lambda m: f"`{leaves[m[0]]}`" if m[0] in leaves else m[0], text)
    text = re.sub("`([^`]*)`", lambda marked: _input_named(marked[1]) or marked[0], text)
    return with_choice_names(text)


def _input_named(path: str) -> str | None:
    """Return the words for an input, for the last part of its name, or for one of its items."""
    name = re.sub(r"^(job\.)?(members\.\d+\.)?|\.\d+$", "", path)
    if name == "model":  # Advice such as "Set `model` to multiscale" is not about a stored one.
        name = "model.kind"
    known = _labels()
    endings = (one for one in known if one.endswith(f".{name}"))
    if found := name if name in known else next(endings, None):
        return f"“{label_of(found)}”"
    whole, _, item = name.partition(".")
    return f"“{label_of(whole)}” ({item})" if whole in known else None


@cache
def _labels() -> dict[str, str]:
    """Return the title of every form's fields by name. It is empty if no job gives one."""
    labels = dict(_OF_OTHER_FORMS)
    for request in (*SPECS.values(), StudyMember):
        for name, field in fields_of(request).items():
            labels[name] = labels.get(name) or field.label
    return labels


def subject_of(spec: Mapping[str, Any]) -> str:
    """Return the name of a job's site or study."""
    first, *others = spec.get("members") or [{"site": "Stored model"}]
    unnamed = f"{first['site']} and {len(others)} more" if others else first["site"]
    return str(spec.get("site") or spec.get("name") or unnamed)
