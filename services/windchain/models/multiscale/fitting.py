"""From a record to a multiscale model."""

from dataclasses import replace

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.progress import checkpoint, stage
from windchain.models.harmonics import DAY_SECONDS, Calendar, CalendarFit, clocks
from windchain.models.multiscale.calibration import Calibration
from windchain.models.multiscale.chain import Chain
from windchain.models.multiscale.memory import Memory
from windchain.models.multiscale.model import MultiscaleModel
from windchain.models.multiscale.parameters import Parameters
from windchain.models.multiscale.ranking import ranked_speeds
from windchain.models.multiscale.simulated_moments import Stage, most_variation_ms
from windchain.models.multiscale.starts import measured_starts
from windchain.models.multiscale.table import build_table, with_close_tail
from windchain.models.sufficiency import check_record
from windchain.records.folding import folded
from windchain.records.record import Record


def fit_multiscale(record: Record, edges_ms: FloatArray) -> MultiscaleModel:
    """Fit and calibrate; equal records give equal models. `edges_ms` only name its states."""
    check_record(record, "multiscale", edges_ms)
    whole, measured = record, folded(record)
    record = replace(measured, speeds_ms=with_close_tail(measured.speeds_ms))
    calendars = CalendarFit(record)
    seconds = clocks(record.first, record.step_seconds, np.arange(len(record) + 1))
    kept = _telling_terms(record, calendars)
    calendar = calendars.fit(record.speeds_ms, kept)
    anomalies = _anomalies(record, calendar)
    memory = _memory(record, anomalies)
    index = calendar.at(seconds[1:]) + memory.predictions(anomalies)
    table, steps = build_table(record.speeds_ms, index)
    chain = Chain(record.step_seconds, calendar, memory, table, table.levels_ms)
    moments = measured_starts(chain, record, np.flatnonzero(record.valid))
    calibration = Calibration(
        Parameters(chain, record.speeds_ms, index, steps),
        Stage(record, moments),
        lambda speeds: calendars.fit(speeds, kept),
    )
    with stage(0.05, 0.8):
        chain, misses = calibration.run()
    with stage(0.8, 1.0):
        chain = replace(chain, speeds_ms=ranked_speeds(replace(moments, chain=chain), measured))
    return MultiscaleModel(
        n_states=len(edges_ms) + 1,
        edges_ms=edges_ms,
        step_seconds=record.step_seconds,
        record=whole,
        warnings=record.warnings + calendars.warnings + misses,
        _chain=chain,
    )


def _anomalies(record: Record, calendar: Calendar) -> FloatArray:
    seconds = clocks(record.first, record.step_seconds, np.arange(len(record)))
    return record.speeds_ms - calendar.at(seconds)


def _memory(record: Record, anomalies: FloatArray) -> Memory:
    memory = Memory.blank(record.step_seconds, int(record.valid.sum()))
    # The second pass bridges gaps with the first one's predictions.
    for _ in range(1 if record.valid.all() else 2):
        memory = memory.fitted(anomalies, record.step_seconds)
        checkpoint(0.0)
    return memory


def _telling_terms(record: Record, calendars: CalendarFit) -> BoolArray:
    """The calendar's terms that the weather alone would not have made."""
    # The weather is judged beside a plain calendar: a full one would have soaked some up.
    anomalies = _anomalies(record, calendars.fit(record.speeds_ms, calendars.terms_to(1)))
    memory = _memory(record, anomalies)
    innovation = np.nanvar(anomalies[1:] - memory.predictions(anomalies)[:-1])
    radians = 2 * np.pi * record.step_seconds / DAY_SECONDS
    slow = innovation * memory.spectrum(radians / np.geomspace(10, 180, 12)).max()
    # Weather so slow that it would make years differ more than they do is season after all.
    slow = min(slow, most_variation_ms(record) ** 2 * len(record.sorted_ms))
    daily = innovation * memory.spectrum(radians * np.arange(1.0, calendars.shape[1] // 2 + 1))
    return calendars.telling_terms(np.maximum(np.append(slow, daily), 1e-12))
