"""Check a dict from the user against the fields of a dataclass, and say where an error lies."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from windchain._core.errors import InputError
from windchain._core.ranges import number_within
from windchain._core.wording import clipped

Fields = Mapping[str, Any]


def placed(error: InputError, path: str, where: str) -> InputError:
    """Return the error with its place put before its field and its message."""
    message = str(error).replace("`", "")
    joint = ", " if error.field and "." in error.field else ": "
    return type(error)(where + joint + message, ".".join(filter(None, (path, error.field))))


def known_fields(given: object, kind: type) -> Fields:
    """Return the fields that have a value, and refuse any that `kind` does not have."""
    names = [field.name for field in fields(kind)]
    if not isinstance(given, Mapping):
        raise InputError(f"give it fields, such as {names[0]} and {names[1]}.")
    if unknown := [name for name in given if name not in names]:
        raise InputError(f"{clipped(unknown[0])!r} is not one of {', '.join(names)}.")
    return {name: value for name, value in given.items() if value is not None}


def given_numbers(given: Fields, **bounds: tuple[float, float]) -> dict[str, Any]:
    """Check those of the named numbers that are given."""
    return {key: number_within(given[key], key, *bounds[key]) for key in bounds if key in given}


def require(given: Fields, *names: str) -> None:
    """Refuse the dict if it lacks one of these fields."""
    for name in names:
        if name not in given:
            raise InputError(f"{name} is missing.", name)
