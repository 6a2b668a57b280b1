"""Say what is lost when other data takes the place of a site's data."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from windchain._core.arrays import BoolArray
from windchain._core.notices import Notice
from windchain._core.wording import clipped, counted, duration, listed
from windchain.records.dataset import Channel, Dataset
from windchain.records.matching import lone_speed
from windchain.records.overwriting_notice import overwritten_notice
from windchain.records.steps import SECOND, tolerance

_MOST_GROUPS = 4
_VERBS = ("removes", "overwrites", "ends the exclusion of")


@dataclass(frozen=True)
class _Steps:
    """How many of a channel's steps are affected, with the first and the last of them."""

    count: int
    first: int
    last: int


def overwritten(old: Dataset, new: Dataset) -> list[Notice]:
    """Describe the values, exclusions, channels and heights of `old` that `new` does not keep.

    The notices are in the present tense, so they serve before the change and after it.
    """
    return [overwritten_notice(what) for what in (*_values(old, new), *_channels(old, new))]


def _values(old: Dataset, new: Dataset) -> Iterator[str]:
    shift, theirs = _shift(old, new), {one.name: one for one in new.channels}
    found: dict[str, dict[_Steps, list[str]]] = {verb: defaultdict(list) for verb in _VERBS}
    for ours in old.channels:
        masks = _affected(ours, None if shift is None else theirs.get(ours.name), shift or 0)
        for verb, mask in zip(_VERBS, masks, strict=True):
            if len(at := np.flatnonzero(mask)):
                found[verb][_Steps(len(at), int(at[0]), int(at[-1]))].append(ours.name)
    if shift is None:
        yield (
            f"discards the whole record, which has a step of {duration(old.step_seconds)}. In its "
            f"place comes a record {_period(new, 0, len(new) - 1)}, with a step of "
            f"{duration(new.step_seconds)}"
        )
    for verb, groups in found.items():
        if len(groups) > _MOST_GROUPS:
            count = sum(steps.count * len(names) for steps, names in groups.items())
            period = _period(old, min(s.first for s in groups), max(s.last for s in groups))
            names = [name for group in groups.values() for name in group]
            yield f"{verb} {counted(count, 'value')} in all of {listed(names)}, {period}"
            continue
        for steps, names in groups.items():
            whose = f"{'each of ' * (len(names) > 1)}{listed(names)}"
            period = _period(old, steps.first, steps.last)
            yield f"{verb} {counted(steps.count, 'value')} of {whose}, {period}"


def _shift(old: Dataset, new: Dataset) -> int | None:
    """Return the step of `old` at which `new` begins, or None if they share no grid."""
    ours, theirs, step = old._grid.stamp(0), new._grid.stamp(0), old.step_seconds
    if (ours.tz is None) != (theirs.tz is None):
        ours, theirs = ours.tz_localize(None), theirs.tz_localize(None)
    seconds = (theirs - ours).total_seconds()
    shift = round(seconds / step)
    fits = abs(seconds - shift * step) * SECOND <= tolerance(step * SECOND)
    return shift if fits and new.step_seconds == step else None


def _affected(ours: Channel, theirs: Channel | None, shift: int) -> tuple[BoolArray, ...]:
    """Mark the steps of `ours` that lose their value, that get another, and that count again."""
    after, kept = np.full((2, len(ours.values)), np.nan)
    if theirs is not None:
        begin, end = max(shift, 0), min(shift + len(theirs.values), len(after))
        if begin < end:
            after[begin:end] = theirs.values[begin - shift : end - shift]
            kept[begin:end] = theirs.kept[begin - shift : end - shift]
    had, has = ~np.isnan(ours.values), ~np.isnan(after)
    differs = ~np.isclose(ours.values, after, rtol=1e-9, atol=1e-6)
    return had & ~has, had & has & differs, had & np.isnan(ours.kept) & ~np.isnan(kept)


def _channels(old: Dataset, new: Dataset) -> Iterator[str]:
    theirs = {one.name: one for one in new.channels}
    if gone := [one.name for one in old.channels if one.name not in theirs]:
        yield f"removes the channel{'s' * (len(gone) > 1)} {listed(gone)}"
    own = lone_speed(new) and lone_speed(old)  # A lone speed has the site's height, which stays.
    for field, words, unit in (("height_m", "height", " m"), ("boom_deg", "boom", "°")):
        moved = [
            f"{one.name} from {was:g}{unit} to " + ("unknown" if now is None else f"{now:g}{unit}")
            for one in old.channels
            if one is not own and one.name in theirs and (was := getattr(one, field)) is not None
            if (now := getattr(theirs[one.name], field)) != was
        ]
        if moved:
            yield f"alters the {words} of {listed(moved)}"
    if old.speed != new.speed and not gone and len(old.measuring("speed")) > 1:
        before, after = (clipped(data.speed or "the whole mast") for data in (old, new))
        yield f"makes {after} the site's record, in place of {before}"


def _period(dataset: Dataset, first: int, last: int) -> str:
    begin, end = (f"{dataset._grid.stamp(at):%Y-%m-%d %H:%M %Z}".strip() for at in (first, last))
    return f"at {begin}" if first == last else f"from {begin} to {end}"
