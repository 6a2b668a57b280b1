"""Merge newly read data into a site's data. The two may have different channels."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace as changed

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.errors import InputError
from windchain._core.notices import Notice
from windchain._core.wording import counted, duration, listed
from windchain.records.dataset import Channel, Dataset
from windchain.records.grid import SAME_MS, Log, to_grid
from windchain.records.limits import DEFAULT_LIMITS, ReadLimits
from windchain.records.matching import SPLICED, lone_speed, match_channels
from windchain.records.overwriting import overwritten
from windchain.records.prices import currency_of
from windchain.records.steps import SECOND, tolerance
from windchain.records.zones import localized

_METADATA_FIELDS = [f.name for f in fields(Channel) if f.default is None]
_DISAGREEMENTS = ("speeds_replaced", "channels_disagree", "heights_disagree")
NOTHING_NEW = Notice(
    "nothing_new", "note", "The site already holds all of this data; nothing changed."
)


class ConflictError(InputError):
    """New data contradicts the record that it is added to."""


@dataclass(frozen=True)
class Merged:
    """The data after an upload. If nothing `changed`, `dataset` is the old dataset itself.

    `added` and `replaced` count the steps at which a speed of the site's record was added or
    replaced.
    """

    dataset: Dataset
    added: int
    replaced: int
    notices: tuple[Notice, ...] = ()
    changed: bool = True


@dataclass(frozen=True)
class _Joined:
    """A merged channel. `fresh` and `differs` mark the new steps that filled a gap or disagreed."""

    channel: Channel
    fresh: BoolArray
    differs: BoolArray
    changed: bool


def merge(
    old: Dataset,
    new: Dataset,
    replace: bool = False,
    limits: ReadLimits = DEFAULT_LIMITS,
    exclude: Callable[[Dataset], Dataset] = lambda dataset: dataset,
) -> Merged:
    """Add the values of `new` to `old`. A gap in `new` never erases a value.

    With `replace`, new values and exclusions win where the two disagree, and data on another grid
    replaces everything. Without it, speeds that disagree are refused, and other channels keep
    their values. `exclude` marks the site's own exclusions in the new data, under the file's names
    for the channels and again under the site's.
    """
    notices: list[Notice] = []
    base, new = in_one_timezone(old, new, limits, notices)
    new = exclude(new)
    offset = (new._grid.stamp(0) - base._grid.stamp(0)).total_seconds()
    if mismatch := _grid_mismatch(base, new, offset):
        if measured_steps(new) == 1:
            raise ConflictError(f"{mismatch} Correct the value's stamp.", "file")
        if not replace:
            way_out = (
                "Put it in a site of another name, or give `replace` to discard this one's record."
            )
            raise ConflictError(f"{mismatch} {way_out}", "replace")
        notice = Notice(
            "record_replaced", "warning", f"{mismatch} It has replaced the whole record."
        )
        return Merged(
            new, measured_steps(new), measured_steps(old), (notice, *overwritten(old, new))
        )

    base, new = match_channels(base, new, replace)
    new = exclude(new)
    check_currency(base, new)
    ours, theirs = ({one.name: one for one in data.channels} for data in (base, new))
    shift = round(offset / base.step_seconds)
    begin, end = min(shift, 0), max(len(base), shift + len(new))
    limits.check_grid(end - begin, base.step_seconds)
    limits.check_gap(max(shift - len(base), -shift - len(new)) * base.step_seconds)
    limits.check_channels(len(ours | theirs), end - begin)
    span = slice(shift - begin, shift - begin + len(new))
    channels = {name: _extended(one, -begin, end - begin) for name, one in ours.items()}
    joined = {
        name: _joined(channels.get(name) or _empty(one, end - begin), one, span, replace)
        for name, one in theirs.items()
    }
    speeds = [joined[one.name] for one in _record_speeds(new)]
    if disputed := [one for one in speeds if one.differs.any()]:
        found = _disagreement(disputed[0], ours, new, shift)
        if not replace:
            way_out = "Check the column, unit and timezone, or give `replace` to overwrite them."
            raise ConflictError(" ".join([found, *(n.text for n in notices), way_out]), "replace")
        notices.append(Notice("speeds_replaced", "warning", f"{found} The new values were taken."))
    notices += _channel_notices(base, new, joined, replace)
    choices = (new.speed, new.direction)
    if not any(one.changed for one in joined.values()) and choices == (old.speed, old.direction):
        disagreements = tuple(notice for notice in notices if notice.code in _DISAGREEMENTS)
        return Merged(old, 0, 0, disagreements or (NOTHING_NEW,), changed=False)
    channels |= {name: one.channel for name, one in joined.items()}
    if new.speed != SPLICED:  # It is not a sensor, and must not count as a level of the mast.
        channels.pop(SPLICED, None)
    # A file of the whole period with further channels says anew which columns it still leaves out.
    read_anew = end - begin == len(new) and not theirs.keys() <= ours.keys()
    earlier = (n for n in base.notices if not (read_anew and n.code == "columns_not_recognised"))
    dataset = changed(
        base,
        channels=tuple(channels.values()),
        first=base._grid.stamp(begin).to_pydatetime(),
        speed=new.speed,
        direction=new.direction,
        elevation_m=base.elevation_m if new.elevation_m is None else new.elevation_m,
        notices=(*earlier, *new.notices),
        trailing_gap=max(len(base) + base.trailing_gap, shift + len(new) + new.trailing_gap) - end,
    )
    added, replaced = _steps([one.fresh for one in speeds]), _steps([s.differs for s in speeds])
    if replace:
        notices += overwritten(base, dataset)
    return Merged(dataset, added, replaced, tuple(notices))


def check_currency(old: Dataset, new: Dataset) -> None:
    """Refuse new prices in another currency than the site's."""
    held = {one.name: currency_of(one.unit) for one in old.measuring("price")}
    for one in new.measuring("price"):
        ours, theirs = held.get(one.name), currency_of(one.unit)
        if ours and theirs and ours != theirs:
            raise ConflictError(
                f"The new prices are in {theirs}, but the site's are in {ours}. Convert them, or "
                "put them in a site of another name.",
                "file",
            )


def measured_steps(dataset: Dataset) -> int:
    """Count the steps at which the chosen speed has a value, or any speed if none is chosen."""
    return _steps([~np.isnan(channel.values) for channel in _record_speeds(dataset)])


def _record_speeds(dataset: Dataset) -> list[Channel]:
    return [dataset[dataset.speed]] if dataset.speed else dataset.measuring("speed")


def _steps(masks: list[BoolArray]) -> int:
    return int(np.count_nonzero(np.logical_or.reduce(masks)))


def _empty(channel: Channel, steps: int) -> Channel:
    return changed(channel, values=np.full(steps, np.nan), excluded={})


def _extended(channel: Channel, before: int, steps: int) -> Channel:
    """Pad a copy of a channel with gaps to a length of `steps`, `before` of them at the start."""
    widths = (before, steps - before - len(channel.values))
    return changed(
        channel,
        values=np.pad(channel.values, widths, constant_values=np.nan),
        excluded={cause: np.pad(mask, widths) for cause, mask in channel.excluded.items()},
    )


def _joined(ours: Channel, theirs: Channel, span: slice, replace: bool) -> _Joined:
    """Write `theirs` into `ours` at the steps `span`. This changes the arrays of `ours`."""
    overlap, given = ours.values[span], ~np.isnan(theirs.values)
    distance = np.abs(overlap - theirs.values)
    if ours.quantity == "direction":
        distance = np.minimum(distance, 360 - distance)
    differs, fresh = distance > SAME_MS, np.isnan(overlap) & given
    taken = fresh | differs if replace else fresh
    np.copyto(overlap, theirs.values, where=taken)
    altered, excluded = bool(taken.any()), {}
    for cause in ours.excluded | theirs.excluded:
        mask = ours.excluded.get(cause, np.zeros(len(ours.values), dtype=bool))
        marked = theirs.excluded.get(cause, False) & given
        now = np.where(given if replace else fresh, marked, mask[span] | (marked & ~differs))
        altered |= bool((now != mask[span]).any())
        mask[span] = now
        if mask.any():
            excluded[cause] = mask
    stated = {
        name: value
        for name in _METADATA_FIELDS
        if (value := getattr(theirs, name)) not in (None, getattr(ours, name))
        and (replace or getattr(ours, name) is None)
    }
    channel = changed(ours, excluded=excluded, **stated)
    return _Joined(channel, fresh, differs, altered or bool(stated))


def _disagreement(speed: _Joined, ours: dict[str, Channel], new: Dataset, shift: int) -> str:
    name, at = speed.channel.name, int(speed.differs.argmax())
    stamps = counted(int(speed.differs.sum()), "stamp")
    return (
        f"The new data disagrees with the site's record at {stamps} where they overlap; at "
        f"{new._grid.stamp(at)} {'it' if lone_speed(new) else name} has "
        f"{new[name].values[at]:g} m/s instead of {ours[name].values[at + shift]:g}."
    )


def _channel_notices(
    old: Dataset, new: Dataset, joined: dict[str, _Joined], replace: bool
) -> Iterator[Notice]:
    """Report other channels or heights that disagree, and which speed the site now uses."""
    ours = {channel.name: channel for channel in old.channels}
    speeds = {channel.name for channel in _record_speeds(new)}
    if others := [name for name, one in joined.items() if name not in speeds and one.differs.any()]:
        yield Notice(
            "channels_disagree",
            "warning",
            f"The new data disagrees with the site's {listed(others)} where they overlap. "
            + ("The new values were taken." if replace else "The site's values were kept."),
            None if replace else "Give `replace` to overwrite them.",
            "replace",
        )
    moved = [
        f"{one.name} ({one.height_m:g} m instead of {was:g} m)"
        for one in new.channels
        if one.name in ours and one is not lone_speed(new) and one.height_m
        if (was := ours[one.name].height_m) not in (None, one.height_m)
    ]
    if moved:
        taken = "The new heights now hold for all of the record."
        yield Notice(
            "heights_disagree",
            "warning",
            f"The new data disagrees with the site on the height of {listed(moved)}. "
            + (taken if replace else "The site's heights were kept."),
            None if replace else "Give `replace` to change them.",
            "replace",
        )
    if lone_speed(old) is None and (speed := lone_speed(new)) and new.speed:
        message = f"The site's record is now {speed.name} alone, not the whole mast."
        yield Notice("site_now_one_speed", "warning", message, field="column")
    if lone_speed(old) and new.speed and not old.speed and len(new.measuring("speed")) > 1:
        yield Notice(
            "site_still_one_speed",
            "warning",
            f"The site's record is still {new.speed} alone.",
            "To use the whole mast, upload it with `replace` and no `column`.",
            "replace",
        )


def _grid_mismatch(old: Dataset, new: Dataset, offset_seconds: float) -> str | None:
    """Return the reason why the two cannot share a time grid, or None if they can."""
    step = old.step_seconds
    if new.step_seconds != step:
        return (
            f"The new data has a step of {duration(new.step_seconds)}, but the site's record has "
            f"{duration(step)}."
        )
    shift = abs(offset_seconds - round(offset_seconds / step) * step)
    if shift * SECOND > tolerance(step * SECOND):
        return f"The new data's stamps lie {duration(shift)} off the grid of the site's record."
    return None


def in_one_timezone(
    old: Dataset, new: Dataset, limits: ReadLimits, notices: list[Notice]
) -> tuple[Dataset, Dataset]:
    """If only one dataset has a time zone, read the other's stamps in that zone."""
    zone = old.timezone or new.timezone
    if zone is None or (old.timezone and new.timezone):
        return old, new
    naive, whose = (new, "new data") if old.timezone else (old, "site's earlier record")
    rows = np.flatnonzero(np.logical_or.reduce([~np.isnan(one.values) for one in naive.channels]))
    stamps, found = localized(naive._grid.stamps()[rows], zone)
    log = Log(found)
    # Put the row numbers on the grid, scaled to pass as speeds. Then move each channel likewise.
    grid = to_grid(stamps, rows / len(naive), limits, log, lone_seconds=naive.step_seconds)
    sources = np.rint(np.nan_to_num(grid.values * len(naive), nan=-1)).astype(np.int64)
    zoned = changed(
        naive,
        channels=tuple(_taken(channel, sources) for channel in naive.channels),
        first=grid.first.to_pydatetime(),
        step_seconds=grid.step_seconds,
        timezone=grid.timezone,
    )
    message = f"The {whose} states no time zone; it was taken to be in {zone}."
    notices.append(Notice("timezone_taken_from_other_data", "warning", message, field="timezone"))
    notices += log.notices
    return (old, zoned) if old.timezone else (zoned, new)


def _taken(channel: Channel, sources: IntArray) -> Channel:
    """Select the steps `sources` of a channel. A negative source gives a gap."""
    values: FloatArray = np.where(sources < 0, np.nan, channel.values[sources])
    excluded = {cause: mask[sources] & (sources >= 0) for cause, mask in channel.excluded.items()}
    return changed(channel, values=values, excluded=excluded)
