"""Write newly read production into a stretch of a farm's stored record."""

from dataclasses import replace

import numpy as np

from windchain._core.notices import Notice
from windchain._core.wording import counted, duration, listed
from windchain.records.dataset import Channel, Dataset
from windchain.records.merging import NOTHING_NEW, ConflictError, Merged
from windchain.records.overwriting import overwritten
from windchain.records.regridding import TimeGrid, regridded

_POWER = ("power", "meter")


def farm_grid(own: TimeGrid, has_turbines: bool, new: Dataset) -> TimeGrid:
    """Return the grid that holds a record and new data. The first turbines set its step."""
    theirs = TimeGrid.of(new)
    finer = theirs.step < own.step
    lead = theirs if not has_turbines and (new.measuring("power") or finer) else own
    return lead.covering(min(own.start, theirs.start), max(own.stop, theirs.stop))


def merge_production(old: Dataset, new: Dataset, grid: TimeGrid, overwrite: bool) -> Merged:
    """Put both on `grid`, and add the new values. A gap never erases a value.

    Power that disagrees is refused, and other channels keep their values, unless `overwrite`.
    """
    before, source = TimeGrid.of(old), TimeGrid.of(new)
    if new.measuring("power") and (source.step > grid.step):
        raise ConflictError(
            f"The new data has a step of {duration(source.step)}, but the site's turbines have "
            f"{duration(grid.step)}. Put it in a site of another name.",
            "file",
        )
    channels = {c.name: replace(c, values=regridded(c.values, before, grid)) for c in old.channels}
    held = tuple(channels.values())
    added, replaced = (np.zeros(grid.steps, dtype=bool) for _ in range(2))
    disputed, changed = [], False
    for theirs in new.channels:
        values = regridded(theirs.values, source, grid)
        ours = channels[theirs.name].values if theirs.name in channels else values * np.nan
        fresh = np.isnan(ours) & ~np.isnan(values)
        differs = np.abs(ours - values) > 1e-3 + 1e-6 * np.abs(ours)
        if theirs.quantity in _POWER:
            if differs.any() and not overwrite:
                at = int(differs.argmax())
                stamp = replace(grid, start=grid.start + at * grid.step).first(old.timezone)
                raise ConflictError(
                    f"The new data disagrees with the site's {theirs.name} at "
                    f"{counted(int(differs.sum()), 'stamp')}; at {stamp} it has {values[at]:g} kW "
                    f"instead of {ours[at]:g}. Check the unit and timezone, or give `replace` to "
                    "overwrite them.",
                    "replace",
                )
            added |= fresh
            replaced |= differs
        disputed += [theirs.name] * bool(differs.any())
        if (taken := fresh | differs if overwrite else fresh).any():
            channels[theirs.name] = replace(theirs, values=np.where(taken, values, ours))
            changed = True
    notices = _notices(old, new, grid, disputed, overwrite)
    if not changed:
        return Merged(old, 0, 0, notices if disputed else (NOTHING_NEW,), changed=False)
    dataset = replace(
        old,
        channels=tuple(channels.values()),
        first=grid.first(old.timezone),
        step_seconds=grid.step,
    )
    if overwrite and disputed:
        notices = (*notices, *overwritten(replace(dataset, channels=held), dataset))
    return Merged(dataset, int(added.sum()), int(replaced.sum()), notices)


def _notices(
    old: Dataset, new: Dataset, grid: TimeGrid, disputed: list[str], overwrite: bool
) -> tuple[Notice, ...]:
    notices = []
    if disputed:
        outcome = "The new values were taken." if overwrite else "The site's values were kept."
        message = f"The new data disagrees with the site's {listed(disputed)}. {outcome}"
        advice = None if overwrite else "Give `replace` to overwrite them."
        notices.append(Notice("channels_disagree", "warning", message, advice, "replace"))
    for data, whose in ((old, "site's earlier values"), (new, "new values")):
        if not TimeGrid.of(data).fits(grid):
            message = (
                f"The {whose}, {duration(data.step_seconds)} apart, were moved to the site's steps "
                f"of {duration(grid.step)}. Their energy is unchanged."
            )
            notices.append(Notice("production_regridded", "note", message))
    known = {channel.name for channel in old.measuring("power")}
    if known and (others := _names(new.measuring("power"), known)):
        message = f"The site had no {listed(others)} before, and now has more turbines."
        advice = "If the file only spells their names differently, restore the version before."
        notices.append(Notice("turbines_added", "warning", message, advice))
    return tuple(notices)


def _names(channels: list[Channel], known: set[str]) -> list[str]:
    return [channel.name for channel in channels if channel.name not in known]
