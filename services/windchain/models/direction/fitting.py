"""Calibrate a model of direction on the speeds that it will go with.

In each round, directions are drawn for fresh speeds on the record's calendar. The prices then move
by the log of simulated over measured shares, the scale of the turns by the mean turn, and the pull
of the last day's direction by how long a direction lasts.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import FloatTable, IntArray, SpeedPaths
from windchain._core.errors import InputError
from windchain._core.progress import checkpoint
from windchain.models.direction.model import DirectionModel
from windchain.models.direction.stretches import (
    CALENDAR_CELLS,
    CALM_MS,
    DAY_SECONDS,
    LEVELS_PER_MS,
    SECTORS,
    SPEED_CLASSES,
    WIDE,
    Stretches,
    calendar_cells,
    usable_starts,
)
from windchain.records.angles import sectors_of, turn
from windchain.records.record import Record

_LEAST_STARTS = 100
_LEAST_IN_ROW = 20
_ROUNDS = 14
_SPEED_RATE, _SEASON_RATE, _DAY_RATE = 0.19, 0.01, 0.12
_ROUND_YEARS = 6
_MOST_ROUND_STEPS = 320_000
_BREEZE_MS = 3.0
_LAG_HOURS = (12, 24, 36, 48)

SpeedSource = Callable[[int, int], SpeedPaths]
"""So many trajectories on the record's calendar, from a given number on: `(first, count)`."""


def check_directions(record: Record) -> None:
    """Refuse a record that shows too little of the wind's direction."""
    if record.directions_deg is None:
        raise InputError(
            "The record has no wind direction. Read it from a file with a vane, and name the "
            "vane's column with `direction` if it is not found.",
            "direction",
        )
    pairs = ~np.isnan(np.diff(record.directions_deg) + np.diff(record.speeds_ms))
    if min(len(usable_starts(record)), pairs.sum()) < _LEAST_STARTS:
        raise InputError(
            f"The record has too few directions: a model needs {_LEAST_STARTS} that are each "
            "followed by some hours of speeds and directions. Give a longer record, or choose "
            "another vane with `direction`.",
            "direction",
        )


def fit_directions(record: Record, simulate: SpeedSource) -> DirectionModel:
    """The model of a record's directions, for the speeds of a model of that record."""
    check_directions(record)
    assert record.directions_deg is not None
    prices = np.zeros((SPEED_CLASSES, SECTORS)), np.zeros((CALENDAR_CELLS, SECTORS // WIDE))
    model = DirectionModel(record, *prices, turn_scale=1.0, memory=0.0)
    table, meter = model._stretches, _Meter(record, model._stretches)
    measured = meter.figures(record.speeds_ms[None], table.directions_deg[None])
    # Spreading a coarse vane's points adds turns of its own.
    mean_turn = meter.figures(record.speeds_ms[None], record.directions_deg[None]).mean_turn
    wanted = min(_ROUND_YEARS * 365 * DAY_SECONDS // record.step_seconds, _MOST_ROUND_STEPS)
    count = int(np.clip(round(wanted / len(record)), 1, 64))
    for number in range(_ROUNDS):
        checkpoint(number / _ROUNDS)
        speeds = simulate(number * count, count)
        found = meter.figures(speeds, model.directions(speeds, None, 0, number * count))
        # Later steps are shorter, which averages the rounds' noise away.
        gain = min(1.0, 5 / (number + 1))
        by_speed = _excess(found.by_speed, measured.by_speed)
        by_calendar = _excess(found.by_calendar, measured.by_calendar)
        turn_scale = model.turn_scale * ((mean_turn + 0.01) / (found.mean_turn + 0.01)) ** gain
        memory = model.memory + 3 * gain * (measured.persistence - found.persistence)
        model = DirectionModel(
            record,
            model.prices + gain * _SPEED_RATE * by_speed,
            model.calendar_prices + gain * _calendar_steps(by_calendar, measured.by_calendar),
            float(np.clip(turn_scale, 0.5, 1.3)),
            float(np.clip(memory, -2, 2)),
        )
        vars(model)["_stretches"] = table
    return model


def _calendar_steps(excess: FloatTable, measured: FloatTable) -> FloatTable:
    """How far to move the calendar's prices.

    A direction lasts for days, so it answers far more to a season's price than to one that is gone
    again within hours.
    """
    rows, weights = (table.reshape(4, -1, table.shape[1]) for table in (excess, measured + 1))
    season = (rows * weights).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    steps = _SEASON_RATE * season + _DAY_RATE * (rows - season)
    return np.asarray(steps.reshape(excess.shape), dtype=np.float64)


def _excess(simulated: FloatTable, measured: FloatTable) -> FloatTable:
    """The log of the ratio of each row's shares; nothing in a row that either lacks."""
    rows = [
        counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        for counts in (simulated, measured)
    ]
    floor = 0.1 / simulated.shape[1]
    shown = (simulated.sum(axis=1) >= _LEAST_IN_ROW) & (measured.sum(axis=1) >= _LEAST_IN_ROW)
    return np.where(shown[:, None], np.log((rows[0] + floor) / (rows[1] + floor)), 0.0)


class _Figures(NamedTuple):
    by_speed: FloatTable
    by_calendar: FloatTable
    mean_turn: float
    persistence: float
    """The mean cosine of the turn over some hours."""


class _Meter:
    """Takes the same figures of the record and of trajectories, at the record's measured steps."""

    def __init__(self, record: Record, table: Stretches) -> None:
        assert record.directions_deg is not None
        step, self._classes = record.step_seconds, table.class_of_level
        known = record.valid & (~np.isnan(record.directions_deg) | (record.speeds_ms < CALM_MS))
        self._steps = np.flatnonzero(known)[:: max(table.block // 4, 1)]
        self._cells = calendar_cells(record.stamp(0), len(record), step)[self._steps].astype(
            np.int64
        )
        self._pairs = np.flatnonzero(known[1:] & known[:-1])
        self._breeze_ms = min(_BREEZE_MS, float(np.quantile(record.sorted_ms, 0.9)))
        lags = {max(hours * 3600 // step, 1) for hours in _LAG_HOURS}
        self._lags = {n: np.flatnonzero(known[n:] & known[:-n])[:: table.block] for n in lags}

    def figures(self, speeds: NDArray[np.floating], angles: NDArray[np.floating]) -> _Figures:
        at, angle = speeds[:, self._steps], angles[:, self._steps]
        counted = (at >= CALM_MS) & ~np.isnan(angle)
        levels = np.minimum(at[counted] * LEVELS_PER_MS, len(self._classes) - 1).astype(np.int64)
        sectors, cells = sectors_of(angle[counted], SECTORS), np.broadcast_to(self._cells, at.shape)
        breezy = np.where(speeds >= self._breeze_ms, angles, np.nan)
        turns = np.abs(turn(breezy[:, self._pairs + 1], breezy[:, self._pairs]))
        cosines = [
            np.cos(np.radians(angles[:, s + n] - angles[:, s])) for n, s in self._lags.items()
        ]
        return _Figures(
            _table(self._classes[levels], sectors, SPEED_CLASSES, SECTORS),
            _table(cells[counted], sectors // WIDE, CALENDAR_CELLS, SECTORS // WIDE),
            _mean(turns),
            float(np.mean([_mean(one) for one in cosines])),
        )


def _table(rows: IntArray, columns: IntArray, height: int, width: int) -> FloatTable:
    counts = np.bincount(rows * width + columns, minlength=height * width)
    return counts.reshape(height, width).astype(np.float64)


def _mean(values: NDArray[np.floating]) -> float:
    return float(np.nansum(values) / max(np.sum(~np.isnan(values)), 1))
