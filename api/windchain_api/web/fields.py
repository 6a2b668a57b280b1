"""Convert between a request and the fields of its form."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import yaml
from pydantic import BaseModel
from starlette.datastructures import ImmutableMultiDict

from windchain._core import counted, inputs_of, typed_label
from windchain.assessment import FarmOptions
from windchain.io import is_by_name, place_in
from windchain.reports import with_choice_names
from windchain_api.web.labels import label_of
from windchain_shared import typed_fields
from windchain_shared.typed_fields import Field, as_text

_DECLARED = inputs_of(FarmOptions)


@cache
def fields_of(request: type[BaseModel]) -> dict[str, Field]:
    """Return every field that can be typed, by name, with its label and its hint."""
    return {
        name: replace(field, label=field.label or label_of(name), hint=_hint(field))
        for name, field in typed_fields.fields_of(request).items()
    }


def _hint(field: Field) -> str:
    declared = _DECLARED.get(field.name)
    hint = declared.hint if declared and declared.example else field.hint
    hint = with_choice_names(hint, (one for one in field.choices if "_" in one))
    typed_list = field.listed and not (field.single or field.choices or field.name == "references")
    commas = typed_list or "shares" in field.types
    return f"{hint} Separate several with commas.".strip() if commas else hint


def request_of(fields: Iterable[Field], typed: ImmutableMultiDict[str, Any]) -> dict[str, Any]:
    """Build the JSON of the fields of a form that were filled in."""
    return typed_fields.request_of(fields, typed.getlist)


def as_typed(request: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each field of `request`, as a user would type it."""
    for key, value in request.items():
        name = prefix + key
        if key in ("layout", "neighbours") and value is not None:
            yield name, _layout_words(value)
        elif key in ("flow", "flow_mast") and value is not None:
            yield from _flow_words(name, value)
        elif key == "stops" and isinstance(value, list):
            yield name, counted(len(value), "stop")
        elif key == "curtailments" and value:
            yield name, "\n".join(map(_typed_rule, value))
        elif key == "operations" and isinstance(value, dict | list):
            style: dict[str, Any] = {"default_flow_style": None, "allow_unicode": True}
            yield name, yaml.safe_dump(value, sort_keys=False, **style).strip()
        elif isinstance(value, dict) and name == "labels":
            yield name, "\n".join(typed_label(label, text) for label, text in value.items())
        elif isinstance(value, dict) and key in ("losses", "uncertainties", "speed_uncertainties"):
            yield name, ", ".join(_typed_share(*pair) for pair in value.items())
        elif isinstance(value, dict):
            yield from as_typed(value, f"{name}.")
        elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
            yield from as_typed({str(at): item for at, item in enumerate(value)}, f"{name}.")
        elif value is not None:
            yield name, as_text(value)


def _typed_share(name: str, share: Any) -> str:
    if not isinstance(share, dict):
        return f"{name}={share}"
    category = f"{share['category']}/" if share.get("category") else ""
    return f"{category}{name}={share['share']}"


def _typed_rule(rule: Mapping[str, Any]) -> str:
    given = {key: value for key, value in rule.items() if value is not None}
    line = yaml.safe_dump(
        given, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    )
    return f"- {line.strip()}"


def _flow_words(name: str, given: Any) -> Iterator[tuple[str, str]]:
    """Name a flow model or a mast's place in it, without listing its points."""
    if place := place_in(given):
        yield name, as_text(list(place))
    elif isinstance(given, str):
        yield name, _layout_words(given)
    elif name.endswith("flow_mast") and is_by_name(given):
        yield from (
            pair for key, one in given.items() for pair in _flow_words(f"{name}.{key}", one)
        )
    else:
        title = given.get("name") if isinstance(given, dict) else None
        yield name, title if isinstance(title, str) else "given in the request"


def _layout_words(layout: Any) -> str:
    if isinstance(layout, str):
        return f"a text of {counted(len(layout.splitlines()), 'line')}"
    if isinstance(layout, dict):
        return f"{layout.get('name', 'layout')} ({_layout_words(layout['positions'])})"
    if any("positions" in part for part in layout):
        return ", ".join(map(_layout_words, layout))
    return counted(len(layout), "turbine")
