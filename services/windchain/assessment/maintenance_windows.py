"""Maintenance windows: so many unbroken hours with the wind under a limit."""

import math
from dataclasses import dataclass

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray
from windchain.assessment.climate import Years
from windchain.records.record import Record
from windchain.records.seasons import months_of
from windchain.stats.spells import bridged

_LEAST_WINDOWS = 30


@dataclass(frozen=True, kw_only=True, eq=False)
class MaintenanceWindows:
    """For January to December, for a crew that is ready at a moment picked at random.

    `chance` is that the next `hours` all stay under `limit_ms`. The wait is until such a window
    opens; it is longer than `wait_1_in_10_hours` one time in ten. Waits are NaN if windows are too
    rare to tell.
    """

    hours: float
    limit_ms: float
    chance: FloatArray
    measured_chance: FloatArray
    mean_wait_hours: FloatArray
    wait_1_in_10_hours: FloatArray


def find_windows(
    years: Years, record: Record, hours: float, limit_ms: float, density_factor: float = 1.0
) -> MaintenanceWindows:
    """From simulated `years` and from the record, whose speeds were scaled by `density_factor`.

    The years are laid end to end, so that a wait can run on into the next.
    """
    steps = math.ceil(hours * 3600 / record.step_seconds - 1e-9)
    # In float32 like the years, so that a speed at the limit is on the same side in both.
    limit = np.float32(limit_ms * density_factor)
    calm = years.speeds_ms.ravel() < limit
    opens = _all_ahead(np.concatenate((calm, calm[:steps])), steps)[: len(calm)]
    chance, mean_wait, long_wait = np.full((3, 12), np.nan)
    openings = np.flatnonzero(opens & ~np.roll(opens, 1))
    known = len(openings) >= _LEAST_WINDOWS or opens.mean() > 0.5
    openings = np.append(openings, openings[:1] + len(opens))
    by_year = opens.reshape(years.speeds_ms.shape)
    for number in range(12):
        own = np.flatnonzero(years.month == number)
        year, place = np.nonzero(~by_year[:, own])
        waiting, moments = year * len(years.month) + own[place], len(by_year) * len(own)
        chance[number] = 1 - len(waiting) / moments
        if known:
            # Both are sorted, and the openings are far fewer.
            before = np.diff(np.searchsorted(waiting, openings), prepend=0)
            waits = np.zeros(moments)
            waits[: len(waiting)] = np.repeat(openings, before) - waiting
            waits *= record.step_seconds / 3600
            mean_wait[number], long_wait[number] = waits.mean(), np.quantile(waits, 0.9)

    speeds = bridged(record.speeds_ms, record.step_seconds).astype(np.float32)
    seen = _all_ahead(~np.isnan(speeds), steps)
    measured_month = months_of(record.stamps())[: len(seen)][seen]
    found = np.bincount(measured_month, _all_ahead(speeds < limit, steps)[seen], 12)
    tried = np.bincount(measured_month, minlength=12)
    return MaintenanceWindows(
        hours=hours,
        limit_ms=limit_ms,
        chance=chance,
        measured_chance=found / np.where(tried > 0, tried, np.nan),
        mean_wait_hours=mean_wait,
        wait_1_in_10_hours=long_wait,
    )


def _all_ahead(holds: BoolArray, steps: int) -> BoolArray:
    """Whether `holds` is true at each step and the `steps - 1` after it, where those exist."""
    throughout, span = holds, 1
    while span < steps:
        shift = min(span, steps - span)
        throughout, span = throughout[:-shift] & throughout[shift:], span + shift
    return throughout
