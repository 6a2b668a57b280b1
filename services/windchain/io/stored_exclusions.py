"""Apply an exclusion list to data that has been read already."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from windchain._core.arrays import BoolArray
from windchain.io.exclusions import ExcludedPeriod, Exclusions, named_columns
from windchain.records.dataset import Channel, Dataset
from windchain.records.grid import Log, milliseconds
from windchain.records.matching import SPLICED
from windchain.records.steps import SECOND


def without_periods(
    dataset: Dataset,
    periods: Sequence[ExcludedPeriod],
    *,
    site: str = "",
    labels: Collection[str] = (),
    absent: Collection[str] = (),
    timezone: str | None = None,
    averaged: bool = False,
    log: Log | None = None,
) -> Dataset:
    """Mark the periods as excluded in the channels that they name.

    A period holds for every channel if it names one of `labels`, or the turbine that the name of
    the `site` ends with. `absent` are the site's other channels, whose periods must not pass to a
    channel of a similar name. Times without an offset are in `timezone`, or else in the dataset's.
    If the steps are `averaged`, a step goes if any part of it is in a period. With a `log`, a
    sensor that matches no channel is reported.
    """
    names = {*(channel.name for channel in dataset.channels), *labels, *absent}
    sensors = {period.sensor for period in periods}
    unknown = {sensor for sensor in sensors if not named_columns(sensor, names)}
    turbines = {one for one in unknown if re.search(rf"(?<![^\W_]){re.escape(one)}$", site)}
    labels, names, unknown = {*labels, *turbines}, names | turbines, unknown - turbines
    if log is None:
        periods = [period for period in periods if period.sensor not in unknown]
    if not periods:
        return dataset
    if averaged:
        early = dataset.step_seconds * SECOND - 1
        periods = [replace(period, start=period.start - early) for period in periods]
    exclusions = Exclusions(periods, names, log or Log(), "site")
    stamps = dataset._grid.stamps()
    local = stamps.tz_convert(timezone) if timezone and dataset.timezone else stamps
    clock = milliseconds(local.tz_localize(None)).astype(np.float64)
    marked = {
        one.name: exclusions.rows({one.name, one.speed or "", *labels}, clock, stamps)
        for one in dataset.channels
    }
    if SPLICED in marked:  # It holds copies of the values of whichever sensor was chosen.
        for sensor in dataset.measuring("speed"):
            copied = sensor.values == dataset[SPLICED].values
            found = {cause: steps & copied for cause, steps in marked[sensor.name].items()}
            marked[SPLICED] = _united(marked[SPLICED], found)
    channels = []
    for one in dataset.channels:
        found = {cause: steps & ~np.isnan(one.values) for cause, steps in marked[one.name].items()}
        channels.append(replace(one, excluded=_united(one.excluded, found)))
    return replace(dataset, channels=tuple(channels))


def with_period_back(
    dataset: Dataset,
    period: ExcludedPeriod,
    others: Sequence[ExcludedPeriod],
    markers: Sequence[Callable[[Dataset, Sequence[ExcludedPeriod]], Dataset]],
) -> Dataset:
    """Take back what one period left out, except where one of the `others` holds too.

    Flags and all else that is excluded stay. `markers` are `without_periods` on each clock that a
    period may have been applied in. The one that fits the excluded values best is taken.
    """
    bare = replace(dataset, channels=tuple(replace(one, excluded={}) for one in dataset.channels))
    causes = ("listed", f"listed: {period.cause}")
    excluded = [_any(one.excluded, one.excluded, len(bare)) for one in dataset.channels]

    def as_applied(periods: Sequence[ExcludedPeriod]) -> tuple[Channel, ...]:
        return min((mark(bare, periods).channels for mark in markers), key=unmarked)

    def unmarked(covered: Sequence[Channel]) -> int:
        pairs = zip(covered, excluded, strict=True)
        return sum(int((s & ~out).sum()) for one, out in pairs for s in one.excluded.values())

    channels = []
    for one, own, held in zip(
        dataset.channels, as_applied([period]), as_applied(others), strict=True
    ):
        back = _any(own.excluded, own.excluded, len(bare)) & _any(one.excluded, causes, len(bare))
        left = {c: steps & ~back if c in causes else steps for c, steps in one.excluded.items()}
        left = _united(left, {cause: steps & back for cause, steps in held.excluded.items()})
        channels.append(replace(one, excluded={c: s for c, s in left.items() if s.any()}))
    return replace(dataset, channels=tuple(channels))


def _any(masks: dict[str, BoolArray], causes: Collection[str], length: int) -> BoolArray:
    found = np.zeros(length, dtype=bool)
    for cause in causes:
        found |= masks.get(cause, False)
    return found


def excluded_values(dataset: Dataset) -> int:
    """Count the excluded values of all channels."""
    masks = (list(channel.excluded.values()) for channel in dataset.channels)
    return sum(int(np.count_nonzero(np.logical_or.reduce(some))) for some in masks if some)


def _united(ours: dict[str, BoolArray], more: dict[str, BoolArray]) -> dict[str, BoolArray]:
    return ours | {
        cause: steps | ours.get(cause, False) for cause, steps in more.items() if steps.any()
    }
