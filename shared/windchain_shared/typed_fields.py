"""Derive text fields from a request's schema, and build the request from what was typed in them.

So a new kind of job, or a new field of one, needs no form or command of its own.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import BaseModel

from windchain import InputError
from windchain_shared.typed_values import ANSWERS, typed_value

Schema = dict[str, Any]

_UPLOADED = ("turbine", "layout", "neighbours")
_LONGEST_DEFAULT = 5


@dataclass(frozen=True)
class Field:
    """One input that can be typed.

    A dotted `name` is a nested field. `label` is empty unless the field was given a title.
    `types` are the JSON types of the value or of its items. `listed` and `single` say whether the
    field takes a list and whether it takes one value.
    """

    name: str
    label: str
    hint: str
    types: frozenset[str]
    choices: tuple[str, ...]
    default: str
    required: bool
    listed: bool
    single: bool

    def value(self, texts: list[str]) -> object:
        """Parse the field's value. Text that fits no type is passed on for validation to refuse."""
        return typed_value(self, texts)


@cache
def fields_of(request: type[BaseModel]) -> dict[str, Field]:
    """Return every field that can be typed, by name."""
    schema = request.model_json_schema()
    return {field.name: field for field in _fields(schema, schema.get("$defs", {}), "")}


def request_of(fields: Iterable[Field], typed: Callable[[str], Iterable[str]]) -> dict[str, Any]:
    """Build the JSON of the fields that were filled in. `typed` gives the texts for a name."""
    request: dict[str, Any] = {}
    for field in fields:
        if not (texts := [text.strip() for text in typed(field.name) if text.strip()]):
            continue
        *outer, name = field.name.split(".")
        place = request
        for key in outer:
            place = place.setdefault(key, {})
            if not isinstance(place, dict):
                raise InputError(f"Give either {key} or {field.name}, not both.", key)
        place[name] = field.value(texts)
    return request


def _fields(schema: Schema, definitions: Schema, prefix: str) -> Iterator[Field]:
    for key, described in schema["properties"].items():
        name, forms = prefix + key, list(_forms(described, definitions))
        if name in ("kind", "report.paragraphs", "report.logo"):
            continue
        lists = [form for form in forms if form.get("type") == "array"]
        items = [item for form in lists for item in _forms(form.get("items", {}), definitions)]
        plain = [form for form in forms if form.get("type") not in ("array", "object", "null")]
        scalars = plain or [item for item in items if item.get("type") != "object"]
        types = {str(form.get("type")) for form in scalars}
        if any("patternProperties" in form for form in forms):
            types.add("shares")
        choices = [str(choice) for form in scalars for choice in form.get("enum", ())]
        title = described.get("title", "")
        if scalars or name == "labels":
            yield Field(
                name,
                "" if title == key.replace("_", " ").title() else title,
                next(_descriptions(described), ""),
                types=frozenset(types),
                choices=tuple(ANSWERS if "boolean" in types else choices),
                default=_default(described.get("default")),
                required=not prefix and key in schema.get("required", ()),
                listed=bool(lists),
                single=bool(plain),
            )
        for form in forms:
            if "properties" in form and key not in _UPLOADED:
                yield from _fields(form, definitions, f"{name}.")


def _descriptions(schema: Schema) -> Iterator[str]:
    """Yield a field's own description, and then those of its types."""
    return (
        one["description"] for one in (schema, *schema.get("anyOf", ())) if "description" in one
    )


def _forms(schema: Schema, definitions: Schema) -> Iterator[Schema]:
    """Yield the alternatives of a union, with references followed."""
    if "$ref" in schema:
        yield from _forms(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    elif "anyOf" in schema:
        for member in schema["anyOf"]:
            yield from _forms(member, definitions)
    else:
        yield schema


def _default(value: object) -> str:
    if isinstance(value, list) and len(value) > _LONGEST_DEFAULT:
        return f"{as_text(value[:3])} \N{HORIZONTAL ELLIPSIS} {as_text(value[-1])}"
    return "" if value is None or isinstance(value, dict) else as_text(value)


def as_text(value: object) -> str:
    """Return a value as a user would type it."""
    if isinstance(value, list):
        return ", ".join(map(as_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
