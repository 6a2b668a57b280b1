"""The model simulates its own record, and is corrected until the two agree.

Each round moves the calendar by what the simulated mean lacks, and the memory's weights by one
Gauss-Newton step towards the record's autocorrelation, step change and spread of power. Last, each
level is given the measured speed of its rank, so that the distribution of speed, and with it any
turbine's mean power, is the record's.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windchain.arrays import FloatArray
from windchain.models.harmonics import Calendar, clocks
from windchain.models.multiscale.chain import Chain
from windchain.models.multiscale.memory import Memory
from windchain.models.multiscale.rehearsal import Figures, Stage
from windchain.models.multiscale.slopes import LinearTheory
from windchain.progress import stage
from windchain.series.record import Record

_ROUNDS = 6
_ROUND_STEPS = 6_000_000
_LAST_STEPS = 40_000_000

# Errors of these sizes weigh the same: root mean squares for the autocorrelations and for the
# change in the spectrum's logarithm, shares for the traits.
_NEAR_ACF, _FAR_ACF, _SPECTRUM = 0.006, 0.012, 0.35
_TRAITS = np.array([0.015, 0.02, 0.045, 0.05])


def calibrate(
    chain: Chain, record: Record, calendar_of: Callable[[FloatArray], Calendar]
) -> tuple[Chain, FloatArray]:
    """The corrected chain, and the measured speed that each of its levels stands for."""
    theatre = Stage(record)
    seconds = clocks(record.first, record.step_seconds, np.arange(len(record)))
    theory = LinearTheory(theatre, chain.calendar.at(seconds))
    first = chain
    for number in range(_ROUNDS):
        with stage(0.7 * number / _ROUNDS, 0.7 * (number + 1) / _ROUNDS):
            rehearsal = theatre.rehearse(chain, _trajectories(record, _ROUND_STEPS, 16))
        lacking = first.calendar.terms_ms - calendar_of(rehearsal.speeds_ms).terms_ms
        lacking[0, 0] -= rehearsal.excess_ms
        chain = replace(
            chain,
            calendar=replace(chain.calendar, terms_ms=chain.calendar.terms_ms + 0.8 * lacking),
            memory=_stepped(chain, first.memory, theory, rehearsal.figures, theatre.measured),
        )
    with stage(0.7, 1.0):
        return chain, theatre.level_speeds(chain, _trajectories(record, _LAST_STEPS, 64))


def _trajectories(record: Record, steps: int, least: int) -> int:
    return int(np.clip(round(steps / len(record) / 16) * 16, least, 16 * least))


def _stepped(
    chain: Chain, first: Memory, theory: LinearTheory, figures: Figures, measured: Figures
) -> Memory:
    """The memory after one damped Gauss-Newton step, held near the spectrum of the `first`."""
    memory, frequencies = chain.memory, theory.frequencies
    slopes = theory.slopes(memory, figures)
    with np.errstate(divide="ignore", invalid="ignore"):
        groups = [
            (measured.near_acf - figures.near_acf, _NEAR_ACF),
            (measured.far_acf - figures.far_acf, _FAR_ACF),
            *zip(np.log(measured.traits / figures.traits)[:, None], _TRAITS, strict=True),
            (np.log(first.spectrum(frequencies) / memory.spectrum(frequencies)), _SPECTRUM),
        ]
    scales = np.concatenate([np.full(len(e), size * np.sqrt(len(e))) for e, size in groups])
    errors = np.concatenate([errors for errors, _ in groups]) / scales
    table = np.vstack([slopes.figures, slopes.log_spectrum]) / scales[:, None]
    known = np.isfinite(errors) & np.isfinite(table).all(axis=1)
    step = 0.8 * np.linalg.lstsq(table[known], errors[known])[0]
    step /= max(np.abs(slopes.log_spectrum @ step).max() / 0.6, 1.0)
    for _ in range(8):
        moved = memory.weighted(memory.weights + step)
        if moved.fades(chain.step_seconds):
            return moved
        step /= 2
    return memory
