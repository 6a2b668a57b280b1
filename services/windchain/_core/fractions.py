"""Check the fractions that a user gives, such as losses: one alone, or several by name."""

from collections.abc import Mapping
from numbers import Real
from typing import TypeAlias

from windchain._core.errors import InputError
from windchain._core.shares import parse_share
from windchain._core.wording import marked

Fractions: TypeAlias = float | str | Mapping[str, float | str] | None

_MOST_NAMES = 50


def named_fractions(given: Fractions, field: str) -> dict[str, float]:
    """Return the checked fractions by name. A fraction without a name is called `overall`."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        return {"overall": value} if (value := fraction(given, field)) else {}
    if len(given) > _MOST_NAMES:
        raise InputError(
            f"{marked(field)} may have {_MOST_NAMES} names, not {len(given):,}.", field
        )
    return {str(name): fraction(value, f"{field}.{name}") for name, value in given.items()}


def fraction(value: object, field: str) -> float:
    """Return `value`, such as 0.06 or "6%", as a float from 0 up to 1. An error names `field`."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return parse_share(value, field)
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if 0 <= number < 1:
            return number
        if 1 <= number < 100:
            raise InputError(
                f"{marked(field)} is {number:g}, which looks like a percentage. Give a fraction: "
                f"{number / 100:g} for {number:g}%.",
                field,
            )
    raise InputError(
        f"{marked(field)} must be a fraction from 0 up to 1, such as 0.05 for 5%, not {value!r}.",
        field,
    )
