"""How much an answer owes to sampling error: a block bootstrap.

Records are pieced together from blocks of about two weeks, which outlast a weather system, and the
model is fitted again on each. The band does not cover how one year differs from another.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windchain._core.arrays import FloatTable
from windchain._core.errors import InputError
from windchain._core.progress import stage
from windchain.measures.question import Question
from windchain.models.fitting import refit
from windchain.records.record import Record

_BAND_PERCENTILES = (2.5, 97.5)
_BLOCK_DAYS = 14
_LEAST_BLOCKS = 20
_SEASON_DAYS = 45


def default_refits(question: Question) -> int:
    """Fewer for a model that tunes itself, as each of its fits takes seconds."""
    return 40 if question.model.moves_between_speeds else 200


def confidence_band(
    question: Question, refits: int, answer: Callable[[Question], FloatTable]
) -> tuple[FloatTable, FloatTable, tuple[str, ...]]:
    """The lower and upper end of the 95% band of `answer`, and warnings."""
    model = question.model
    record = model._measured("bootstrap", "bootstrap")
    if refits < 20:
        raise InputError("A 95% band needs bootstrap to be true, or 20 at least.", "bootstrap")
    generator = np.random.default_rng(question.seed)
    answers = []
    for number in range(refits):
        with stage(number / refits, (number + 1) / refits):
            try:
                again = refit(model, resampled(record, generator, model.moves_between_speeds))
            except InputError:
                continue
            answers.append(answer(replace(question, model=again)))
    if len(answers) < 0.9 * refits:
        raise InputError("The record is too short or too broken to bootstrap.", "bootstrap")
    table = np.array(answers)
    shown = ~np.isnan(table).all(axis=0)
    lower, upper = np.full((2, *shown.shape), np.nan)
    lower[shown], upper[shown] = np.nanpercentile(table[:, shown], _BAND_PERCENTILES, axis=0)
    if len(record) * record.step_seconds >= _LEAST_BLOCKS * _BLOCK_DAYS * 86_400 / 2:
        return lower, upper, ()
    return lower, upper, ("The record is short of whole weather systems: the band is too narrow.",)


def resampled(record: Record, generator: np.random.Generator, seasonal: bool) -> Record:
    """A record of blocks drawn from `record`, each moved by whole days if it is that long.

    A gap begins each block, so that no transition is made up where two meet. If `seasonal`, a
    block comes from the same time of any year.
    """
    steps, day = len(record), max(round(86_400 / record.step_seconds), 1)
    length = max(min(_BLOCK_DAYS * day, steps // _LEAST_BLOCKS), 2)
    stride = day if length >= day else 1
    length -= length % stride
    places, sources = np.arange(0, steps, length), np.arange(0, steps, stride)
    speeds = np.empty(len(places) * length)
    # The record is read as a ring, so that its ends are drawn as often as its middle.
    ring = np.concatenate((record.speeds_ms, np.full(-steps % stride or stride, np.nan)))
    for place in places:
        apart = np.abs(((sources - place) / day + 182.6) % 365.25 - 182.6)
        source = generator.choice(sources[apart <= _SEASON_DAYS] if seasonal else sources)
        speeds[place : place + length] = ring.take(np.arange(source, source + length), mode="wrap")
    speeds[places] = np.nan
    measured = np.flatnonzero(~np.isnan(speeds[:steps]))
    if len(measured) == 0:
        raise InputError("The blocks that were drawn hold no measured speed.")
    first = record.stamp(int(measured[0])).to_pydatetime()
    return replace(
        record, speeds_ms=speeds[measured[0] : measured[-1] + 1], first=first, directions_deg=None
    )
