"""A request as the fields of a form."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from pydantic import BaseModel
from starlette.datastructures import ImmutableMultiDict

from windchain._core.wording import counted
from windchain_api.web.labels import field_words
from windchain_shared import typed_fields
from windchain_shared.typed_fields import Field, as_text


@cache
def fields_of(request: type[BaseModel]) -> dict[str, Field]:
    """Every field that can be typed, by name, in the pages' words."""
    fields = {}
    for name, field in typed_fields.fields_of(request).items():
        label, hint = field_words(name, field.hint)
        fields[name] = replace(field, label=label, hint=hint)
    return fields


def request_of(fields: Iterable[Field], typed: ImmutableMultiDict[str, Any]) -> dict[str, Any]:
    """The JSON of the fields of a form that were filled in."""
    return typed_fields.request_of(fields, typed.getlist)


def as_typed(request: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """The names and texts of the fields of `request`."""
    for key, value in request.items():
        name = prefix + key
        if key == "layout" and value is not None:
            yield name, _layout_words(value)
        elif isinstance(value, dict) and name == "labels":
            yield name, "\n".join(f"{label}={text}" for label, text in value.items())
        elif isinstance(value, dict) and key in ("losses", "uncertainties", "speed_uncertainties"):
            yield name, ", ".join(f"{label}={share}" for label, share in value.items())
        elif isinstance(value, dict):
            yield from as_typed(value, f"{name}.")
        elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
            yield from as_typed({str(at): item for at, item in enumerate(value)}, f"{name}.")
        elif value is not None:
            yield name, as_text(value)


def _layout_words(layout: Any) -> str:
    if isinstance(layout, str):
        return f"a text of {counted(len(layout.splitlines()), 'line')}"
    if isinstance(layout, dict):
        return f"{layout.get('name', 'layout')} ({_layout_words(layout['positions'])})"
    if any("positions" in part for part in layout):
        return ", ".join(map(_layout_words, layout))
    return counted(len(layout), "turbine")
