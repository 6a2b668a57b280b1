"""From a record to a multiscale model."""

import numpy as np

from windchain.arrays import BoolArray, FloatArray
from windchain.errors import InputError
from windchain.models.harmonics import DAY_SECONDS, Calendar, CalendarFit, clocks
from windchain.models.multiscale.calibration import calibrate
from windchain.models.multiscale.chain import Chain
from windchain.models.multiscale.memory import Memory
from windchain.models.multiscale.model import MultiscaleModel
from windchain.models.multiscale.table import build_table
from windchain.series.record import Record

_LEAST_PAIRS = 100


def fit_multiscale(record: Record, edges_ms: FloatArray) -> MultiscaleModel:
    """Fit and calibrate; equal records give equal models. `edges_ms` only name its states."""
    _check(record)
    calendars = CalendarFit(record)
    seconds = clocks(record.first, record.step_seconds, np.arange(len(record) + 1))
    kept = _telling_terms(record, calendars)
    calendar = calendars.fit(record.speeds_ms, kept)
    anomalies = _anomalies(record, calendar)
    memory = _memory(record, anomalies)
    index = calendar.at(seconds[1:]) + memory.predictions(anomalies)
    chain = Chain(record.step_seconds, calendar, memory, build_table(record.speeds_ms, index))
    chain, speeds_ms = calibrate(chain, record, lambda speeds: calendars.fit(speeds, kept))
    return MultiscaleModel(
        n_states=len(edges_ms) + 1,
        edges_ms=edges_ms,
        step_seconds=record.step_seconds,
        record=record,
        warnings=calendars.warnings,
        _chain=chain,
        _speeds_ms=speeds_ms,
    )


def _check(record: Record) -> None:
    pairs = int((record.valid[:-1] & record.valid[1:]).sum())
    if pairs < _LEAST_PAIRS:
        raise InputError(
            f"The multiscale model needs {_LEAST_PAIRS} pairs of successive values, and this "
            f"record has {pairs}. Give a longer record, or choose the kind 'markov'.",
            "speeds",
        )
    if np.nanmin(record.speeds_ms) == np.nanmax(record.speeds_ms):
        raise InputError(
            f"Every speed in the record is {record.speeds_ms[0]:g} m/s, so there is nothing to "
            "model. Check the sensor and the column.",
            "speeds",
        )


def _anomalies(record: Record, calendar: Calendar) -> FloatArray:
    seconds = clocks(record.first, record.step_seconds, np.arange(len(record)))
    return record.speeds_ms - calendar.at(seconds)


def _memory(record: Record, anomalies: FloatArray) -> Memory:
    memory = Memory.blank(record.step_seconds, int(record.valid.sum()))
    # The second pass bridges gaps with the first one's predictions.
    for _ in range(1 if record.valid.all() else 2):
        memory = memory.fitted(anomalies).faded(record.step_seconds)
    return memory


def _telling_terms(record: Record, calendars: CalendarFit) -> BoolArray:
    """The calendar's terms that the weather alone would not have made."""
    full = calendars.fit(record.speeds_ms)
    anomalies = _anomalies(record, full)
    memory = _memory(record, anomalies)
    surprise = np.nanvar(anomalies[1:] - memory.predictions(anomalies)[:-1])
    cycles_a_day = np.maximum(np.arange(calendars.shape[1] // 2 + 1), 1 / 60)
    spectrum = memory.spectrum(2 * np.pi * cycles_a_day * record.step_seconds / DAY_SECONDS)
    return calendars.telling_terms(full, np.maximum(surprise * spectrum, 1e-12))
