"""A horizon that is given as a date, a time, or the end of the month or of the year."""

import math
import re
from datetime import date, datetime
from typing import TypeAlias

import pandas as pd

from windchain._core.errors import InputError

Horizon: TypeAlias = int | str | date | None

_PERIODS = {"month_end": "M", "year_end": "Y"}
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_LENGTH = re.compile(r"[0-9.]+ ?[a-z]*")


def is_calendar_horizon(horizon: object) -> bool:
    """Tell whether `horizon` is meant as a point in time, and not as a length."""
    if isinstance(horizon, str):
        return not _LENGTH.fullmatch(horizon.strip().lower())
    return isinstance(horizon, date)


def steps_until(
    horizon: str | date, first: pd.Timestamp | None, step_seconds: int | None, measured: bool
) -> int:
    """Count the steps from the stamp `first` on that begin before `horizon`.

    A time without a zone is in that of `first`, and a date means the end of that day. If step 0 is
    `measured` already, "month_end" and "year_end" are those of the step after it.
    """
    text = horizon.strip() if isinstance(horizon, str) else horizon.isoformat()
    period = _PERIODS.get(text.lower().replace(" ", "_"))
    end = None if period else _parsed(text)
    if step_seconds is None:
        raise InputError("This model has no time step, so give `horizon` in steps.", "horizon")
    if first is None:
        raise InputError(
            f"`horizon` {text!r} needs a time to count from. Set `start` to latest, or give a "
            "`start_time`.",
            "horizon",
        )
    step = pd.Timedelta(step_seconds, "s").as_unit("s")
    if end is None:
        ahead = (first + step if measured else first).tz_localize(None)
        end = (ahead.to_period(period) + 1).start_time
    if end.tz is None:
        end = end.tz_localize(first.tz, ambiguous=True, nonexistent="shift_forward")
    elif first.tz is None:
        raise InputError(
            f"`horizon` {text!r} has a time zone, and the start has none. Leave the zone out.",
            "horizon",
        )
    if end <= first:
        raise InputError(
            f"`horizon` {text!r} is not after the start, which is {first}. Give a later one.",
            "horizon",
        )
    return math.ceil((end.timestamp() - first.timestamp()) / step_seconds)


def _parsed(text: str) -> pd.Timestamp:
    try:
        if not _DATE.match(text):
            raise ValueError(text)
        moment = pd.Timestamp(datetime.fromisoformat(text)).as_unit("s")
    except ValueError:
        raise InputError(
            f"`horizon` {text!r} is not a duration or a date. Give a number of steps, a duration "
            "such as '36h', a date such as 2030-12-31, a time such as 2030-12-31T06:00, "
            "'month end' or 'year end'.",
            "horizon",
        ) from None
    return moment + pd.Timedelta(1, "D").as_unit("s") if _DATE.fullmatch(text) else moment
