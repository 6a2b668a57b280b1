"""A form's content: the texts under each name. A row's names begin with `NAME.NUMBER.`."""

import json
import re
from collections.abc import Iterable
from typing import Any

from windchain import InputError
from windchain.io import parsed_json

Texts = dict[str, list[str]]

KEPT = "kept:"
"""Begins the name of a tick box whose value is an input as JSON, which no control can show."""


def texts_of(pairs: Iterable[tuple[str, object]]) -> Texts:
    """Collect the texts of a query or a post, without its files."""
    texts: Texts = {}
    for name, text in pairs:
        if isinstance(text, str):
            texts.setdefault(name, []).append(text)
    return texts


def given(texts: Texts, name: str) -> list[str]:
    """Return the texts of a name that are not blank."""
    return [text.strip() for text in texts.get(name, ()) if text.strip()]


def first(texts: Texts, name: str) -> str:
    """Return the first text of a name that is not blank, or an empty text."""
    return next(iter(given(texts, name)), "")


def is_blank(texts: Texts) -> bool:
    """Whether nothing was typed or chosen."""
    return not any(given(texts, name) for name in texts)


def under(texts: Texts, prefix: str) -> Texts:
    """Return the texts whose names have this prefix, without it."""
    return {name[len(prefix) :]: some for name, some in texts.items() if name.startswith(prefix)}


def prefixed(texts: Texts, prefix: str) -> Texts:
    """Put a prefix before each name."""
    return {prefix + name: some for name, some in texts.items()}


def rows_of(texts: Texts, name: str) -> dict[int, Texts]:
    """Return the rows of a list, by their numbers and in their order."""
    rows: dict[int, Texts] = {}
    for rest, some in under(texts, f"{name}.").items():
        if found := re.fullmatch(r"([0-9]{1,6})\.(.*)", rest):
            rows.setdefault(int(found[1]), {})[found[2]] = some
    return dict(sorted(rows.items()))


def as_json(value: object) -> str:
    """Write a value for a tick box or an option to carry."""
    return json.dumps(value, separators=(",", ":"), default=str)


def from_json(text: str, name: str) -> Any:
    """Read the value that a tick box or an option carried."""
    try:
        return parsed_json(text.encode(errors="replace"))
    except InputError:
        raise InputError(f"The kept value of `{name}` is damaged. Give it again.", name) from None
