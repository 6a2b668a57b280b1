"""Lengths of time, given as a number of steps or as text such as `36h`."""

import re
from fractions import Fraction

from windchain._core.errors import InputError, whole_number

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 7 * 86_400, "y": 365 * 86_400}
DURATION_PATTERN = rf"^([0-9]{{1,12}}(?:\.[0-9]{{1,9}})?) ?({'|'.join(_SECONDS)})$"


def to_steps(length: int | str, step_seconds: int | None, field: str, least: int = 1) -> int:
    """Convert `length` to a number of steps. A year is 365 days."""
    if not isinstance(length, str):
        return whole_number(length, field, least)
    match = re.match(DURATION_PATTERN, re.sub(r",(?=\d\d?\D)", ".", length.strip().lower()))
    if match is None:
        raise InputError(
            f"`{field}` {length!r} is not a duration. Give a number of steps, or a number and one "
            f"of {', '.join(_SECONDS)}, such as '36h'.",
            field,
        )
    if step_seconds is None:
        raise InputError(f"This model has no time step, so give `{field}` in steps.", field)
    steps = Fraction(match[1]) * _SECONDS[match[2]] / step_seconds
    if steps.denominator != 1:
        raise InputError(
            f"`{field}` {length!r} is not a whole number of the record's {step_seconds}-second "
            f"steps; it is {float(steps):.4g} of them.",
            field,
        )
    return whole_number(steps.numerator, field, least)
