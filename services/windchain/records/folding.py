"""A sparse record moved into a few years, so that work on it follows its values, not its span."""

from dataclasses import replace

import numpy as np

from windchain._core.arrays import FloatArray
from windchain.records.record import Record

_LEAST_STEPS = 2**18
_DAY_SECONDS = 86_400
_YEAR_DAYS = 365.2425
_APART_DAYS = 10


def folded(record: Record) -> Record:
    """A long record that is mostly gaps, with each stretch moved back by whole years.

    A stretch keeps its season and its time of day, and stays over ten days from any other, so
    models see the same calendar and the same successive values. What year a value is of is lost.
    Any record that this would not halve is returned as it is.
    """
    if len(record) < _LEAST_STEPS or np.count_nonzero(record.valid) > len(record) / 2:
        return record
    day = _DAY_SECONDS / record.step_seconds
    apart, steps = _APART_DAYS * day, np.flatnonzero(record.valid)
    taken: list[tuple[int, int]] = []
    places = []
    for stretch in np.split(steps, np.flatnonzero(np.diff(steps) > apart) + 1):
        for years in range(int(stretch[0] / day / _YEAR_DAYS) + 1, -1, -1):
            shift = round(round(years * _YEAR_DAYS) * day)
            begin, end = int(stretch[0]) - shift, int(stretch[-1]) - shift
            if begin >= 0 and all(begin - b > apart or a - end > apart for a, b in taken):
                break
        taken.append((begin, end))
        places.append(stretch - shift)
    length = max(end for _, end in taken) + 1
    if length > len(record) / 2:
        return record

    def moved(values: FloatArray) -> FloatArray:
        grid = np.full(length, np.nan)
        grid[np.concatenate(places)] = values[steps]
        return grid

    directions = None if record.directions_deg is None else moved(record.directions_deg)
    return replace(record, speeds_ms=moved(record.speeds_ms), directions_deg=directions)
