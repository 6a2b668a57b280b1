"""Read a time that a user typed, on a record's clock."""

from datetime import datetime

import pandas as pd

from windchain._core.errors import InputError
from windchain._core.wording import clipped

_YEARS = range(1700, 2200)


def typed_time(text: str, zone: str | None, field: str, exact: bool = False) -> pd.Timestamp:
    """Read an ISO date or time. Without an offset, it is in `zone`, the record's if it has one.

    A time that occurs twice is its first occurrence, and one that the clocks skip is the next that
    exists. If the time must be `exact`, both are refused, as is an offset without a `zone`.
    """
    try:
        parsed = datetime.fromisoformat(text.strip())
    except ValueError:
        parsed = None
    if parsed is None or parsed.year not in _YEARS:
        raise InputError(
            f"{clipped(text)!r} cannot be read as a time. Write it like 2024-01-31 23:50.", field
        )
    moment = pd.Timestamp(parsed)
    if zone is None:
        if exact and moment.tz is not None:
            raise InputError(
                f"The record's time stamps have no time zone, so {clipped(text)!r} cannot be "
                "placed among them. Write it without the offset.",
                field,
            )
        return moment.tz_localize(None)
    if moment.tz is not None:
        return moment.tz_convert(zone)
    early, late = (moment.tz_localize(zone, summer, "shift_forward") for summer in (True, False))
    if exact and early != late:
        raise InputError(
            f"{clipped(text)} occurs twice in {zone}, where the clocks go back. Write "
            f"{early.isoformat(' ', 'minutes')} or {late.isoformat(' ', 'minutes')}.",
            field,
        )
    if exact and early.tz_localize(None) != moment:
        raise InputError(
            f"{clipped(text)} does not exist in {zone}, where the clocks go forward. The next "
            f"time is {early.isoformat(' ', 'minutes')}.",
            field,
        )
    return min(early, late)
