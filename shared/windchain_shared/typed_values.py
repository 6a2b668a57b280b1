"""Parse what was typed for one field of a request: in a form, a flag or a job's file."""

from collections.abc import Mapping
from typing import Any, Protocol

from windchain._core import (
    SHARE,
    is_numeric,
    parse_labels,
    parse_number,
    parse_numbers,
    parse_shares,
)
from windchain.plant import parse_losses

ANSWERS = {"yes": True, "no": False}
_NUMBERS = frozenset(("integer", "number"))


class Typed(Protocol):
    """What parsing needs to know of a `typed_fields.Field`."""

    @property
    def name(self) -> str:
        """The dotted name."""

    @property
    def types(self) -> frozenset[str]:
        """The JSON types of the value or of its items."""

    @property
    def listed(self) -> bool:
        """Whether it takes a list."""

    @property
    def single(self) -> bool:
        """Whether it takes one value."""


def typed_value(field: Typed, texts: list[str]) -> object:
    """Parse a field's value. Other text than a number's is passed on for validation to judge."""
    if field.name == "labels":
        return parse_labels(texts)
    if field.name == "references":  # They are ticked, and a site's name may have a comma.
        return texts
    if "shares" in field.types:
        return (parse_losses if field.name == "losses" else parse_shares)(texts, field.name)
    values: list[object]
    if field.listed and field.types & _NUMBERS:
        whole, unit = "number" not in field.types, SHARE if "string" in field.types else None
        values = [
            number
            for text in texts
            for number in parse_numbers(
                text, field.name, whole=whole, unit=unit, or_one=field.single
            )
        ]
    elif field.single:
        values = [_scalar(field, text) for text in texts]
    else:
        pieces = (piece.strip() for text in texts for piece in text.replace(";", ",").split(","))
        values = [piece for piece in pieces if piece]
    return values[0] if field.single and len(values) == 1 else values


def with_typed_values(fields: Mapping[str, Typed], document: Any, prefix: str = "") -> Any:
    """Parse the texts that a job's file has in the place of numbers, such as `80 m` or `1,000`."""
    if not isinstance(document, dict):
        return document
    parsed = {}
    for key, value in document.items():
        field = fields.get(f"{prefix}{key}")
        if field is None or not field.types & _NUMBERS:
            parsed[key] = with_typed_values(fields, value, f"{prefix}{key}.")
        elif isinstance(value, str) and not (field.name == "prices" and value.isdecimal()):
            parsed[key] = typed_value(field, [value])
        elif "shares" in field.types and isinstance(value, dict):
            parsed[key] = {name: _item(field, one) for name, one in value.items()}
        elif isinstance(value, list):
            parsed[key] = [_item(field, one) for one in value]
        else:
            parsed[key] = with_typed_values(fields, value, f"{prefix}{key}.")
    return parsed


def _item(field: Typed, given: object) -> object:
    return _scalar(field, given) if isinstance(given, str) else given


def _scalar(field: Typed, text: str) -> object:
    if "boolean" in field.types and text in ANSWERS:
        return ANSWERS[text]
    if field.types & _NUMBERS and ("string" not in field.types or is_numeric(text)):
        return parse_number(text, field.name, whole="number" not in field.types)
    return text
