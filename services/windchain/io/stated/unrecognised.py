"""Name the columns of numbers that were left out because their headings were not understood."""

import re
from collections.abc import Sequence

from windchain._core.wording import counted, listed
from windchain.io.columns.selection import FileColumn
from windchain.io.columns.sensors import Sensor
from windchain.io.columns.vocabulary import is_understood, words
from windchain.io.table import FileTable
from windchain.records.grid import Log

_ADVICE = (
    "To read one, give it a plain heading such as Speed 60m, Direction 58m or Temperature 2m, or "
    "describe it with `data_model`, and add the file again."
)
_LEAST_HEIGHT_M = 10
_LEVEL = re.compile(r"(?<!ch )(?<!channel )(?<!column )\b[12]?[0-9]{2}\b")
"""A number that may be a height without its unit, and does not count a logger's channels."""


def report_unrecognised(
    table: FileTable, unread: Sequence[FileColumn], sensors: Sequence[Sensor], log: Log
) -> None:
    """Add a warning if such a column states a height, as a mast's sensor does, and else a note."""
    speeds = [sensor.column for sensor in sensors if sensor.quantity == "speed"]
    # An agency's format has fixed columns, and the labels beside a chosen one are other turbines.
    is_fixed = table.profile.speeds or table.profile.typical_year
    if is_fixed or all(speed.role == "unknown" for speed in speeds):
        return
    qualifying = {at for sensor in sensors for at in sensor.column.needed}
    found = [c for c in unread if c.indices[0] not in qualifying and _is_unrecognised(table, c)]
    if not found:
        return
    of_a_mast = any(speed.height_m for speed in speeds)
    aloft = any(
        c.height_m >= _LEAST_HEIGHT_M if c.height_m else of_a_mast and _LEVEL.search(words(c.name))
        for c in found
    )
    message = (
        f"Left out {counted(len(found), 'column')} with an unrecognised heading: "
        f"{listed([column.name for column in found])}."
    )
    log.add("columns_not_recognised", "warning" if aloft else "note", message, _ADVICE)


def _is_unrecognised(table: FileTable, column: FileColumn) -> bool:
    at = column.indices[0]
    if (
        column.aloft
        or table.kinds[at] != "number"
        or table.profile.meaning(column.name) is not None
    ):
        return False
    # An unnamed column is "other" if it only numbers the rows.
    may_measure = column.role == "unknown" or (column.role == "other" and bool(table.headers[at]))
    return may_measure and not is_understood(f"{column.about} {table.legend(at)}".strip())
