"""Write periods as an exclusion list, which `read_periods` reads back to the same periods."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta, timezone

import pandas as pd

from windchain._core.errors import InputError
from windchain._core.wording import clipped
from windchain.io.exclusions import ExcludedPeriod, read_periods
from windchain.io.text_cells import text_cell
from windchain.records.typed_times import typed_time

LONGEST_REASON = 60


def period_ends(period: ExcludedPeriod) -> tuple[str, str]:
    """Write a period's start and stop, each with its offset if it has one. An open end is empty."""
    return _written(period.start, period.offsets[0]), _written(period.stop, period.offsets[1])


def exclusion_file(periods: Iterable[ExcludedPeriod]) -> bytes:
    """Write brightwind's cleaning file. Its byte order mark tells a spreadsheet the encoding."""
    return _csv((one.sensor, *period_ends(one), one.cause) for one in periods).encode("utf-8-sig")


def typed_periods(
    sensors: Sequence[str], start: str | None, stop: str | None, reason: str, zone: str | None
) -> tuple[ExcludedPeriod, ...]:
    """Make a period for each sensor from typed times. In a `zone`, they get its offsets."""
    first, last = (
        typed_time(text, zone, field, exact=True) if text else None
        for text, field in ((start, "start"), (stop, "stop"))
    )
    if first is not None and last is not None and last <= first:
        raise InputError("The period must end after it starts. Give a later end.", "stop")
    if len(reason := reason.strip()) > LONGEST_REASON:
        raise InputError(f"The reason has over {LONGEST_REASON} characters. Shorten it.", "reason")
    rows = [(sensor, _typed(first), _typed(last), clipped(reason)) for sensor in sensors]
    # They are read from the list that they would be written as, so a download gives them again.
    periods = read_periods(_csv(rows).encode(), None)
    if not periods:
        raise InputError(
            f"An exclusion list ignores the reason {reason!r}, which marks filled gaps. Give "
            "another.",
            "reason",
        )
    if not periods[0].cause:
        raise InputError("Give a reason, such as icing or a faulty cup.", "reason")
    return tuple(periods)


def _typed(moment: pd.Timestamp | None) -> str:
    return "" if moment is None else moment.isoformat(" ", "milliseconds")


def _written(milliseconds: float, offset_minutes: float) -> str:
    if not math.isfinite(milliseconds):
        return ""
    zone = None if math.isnan(offset_minutes) else timezone(timedelta(minutes=offset_minutes))
    moment = datetime(1970, 1, 1, tzinfo=zone) + timedelta(milliseconds=milliseconds)
    return moment.isoformat(" ", "milliseconds" if moment.microsecond else "seconds")


def _csv(rows: Iterable[Sequence[str]]) -> str:
    text = io.StringIO()
    text.write("Sensor,Start,Stop,Reason\n")
    # Every cell is quoted, because a line that begins with # is a comment.
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerows(map(text_cell, row) for row in rows)
    return text.getvalue()
