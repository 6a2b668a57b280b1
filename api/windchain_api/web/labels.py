"""The pages' words for the kinds of job and for their fields."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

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


def kind_title(kind: str) -> str:
    """Return the title of a kind of job."""
    return _KINDS.get(kind, kind.capitalize())


def in_menu_order(kinds: list[str]) -> list[str]:
    """Sort the kinds of job, the most used first."""
    return [*(kind for kind in _KINDS if kind in kinds), *(k for k in kinds if k not in _KINDS)]


def label_of(name: str) -> str:
    """Return a field's label: the title that any job gives it, or else its name in words."""
    plain = name.removeprefix("model.").replace("_", " ").replace(".", ": ").capitalize()
    return _labels().get(name) or plain


def with_labels(text: str) -> str:
    """Replace each input that stands in backticks by its label in the forms, in quotes."""

    def labelled(marked: re.Match[str]) -> str:
        names = (name for name in (marked[1], f"model.{marked[1]}") if name in _labels())
        return next((f"“{label_of(name)}”" for name in names), marked[0])

    return re.sub("`([^`]*)`", labelled, text)


@cache
def _labels() -> dict[str, str]:
    """Return the title of every job's fields by name. It is empty if no job gives one."""
    labels = {
        "timezone": "Time zone",
        "mode": "Operating mode",
        "curve_density_kg_m3": "Air density of the curve",
    }
    for request in (*SPECS.values(), StudyMember):
        for name, field in fields_of(request).items():
            labels[name] = labels.get(name) or field.label
    return labels


def subject_of(spec: Mapping[str, Any]) -> str:
    """Return the name of a job's site or study."""
    first, *others = spec.get("members") or [{"site": "Stored model"}]
    unnamed = f"{first['site']} and {len(others)} more" if others else first["site"]
    return str(spec.get("site") or spec.get("name") or unnamed)
