"""Storing an operating farm's production in a site.

An upload loads and compares only the blocks of steps that it touches, so its cost does not grow
with the record.
"""

from dataclasses import dataclass, replace

import numpy as np

from windchain import Dataset, InputError, Notice, ProductionRecord
from windchain.records import (
    ConflictError as MergeConflictError,
    DataSummary,
    Merged,
    TimeGrid,
    farm_grid,
    in_one_timezone,
    merge_production,
    revised_summary,
    summarize_production,
    with_power,
)
from windchain_shared.db.chunks import BLOCK_STEPS
from windchain_shared.db.store import Store
from windchain_shared.errors import ConflictError
from windchain_shared.provenance import DataPin
from windchain_shared.resources.sites import site_dataset
from windchain_shared.resources.versions import (
    NewVersion,
    prepare_stretch,
    read_summary,
    read_version,
)


@dataclass(frozen=True)
class SiteChange:
    """What an upload does to a site's record. There is no `version` if it changes nothing."""

    merged: Merged
    summary: DataSummary
    version: NewVersion | None


def site_production(store: Store, pin: DataPin) -> ProductionRecord:
    """Load a version of a farm's production."""
    return ProductionRecord._of(site_dataset(store, pin))


def production_summary(store: Store, pin: DataPin) -> DataSummary:
    """Return the summary of a version, and refuse one that holds no power."""
    summary = read_summary(store, pin)
    if summary.production is None:
        raise InputError(
            f"Site {pin.site!r} holds {'prices' if summary.prices else 'wind'}, but no power. "
            "Upload a SCADA export or a meter's file to a new site, with `production`.",
            "site",
        )
    return summary


def first_version(store: Store, site: str, new: Dataset, summary: DataSummary) -> SiteChange:
    """Prepare a farm's first version."""
    version = prepare_stretch(store, site, None, None, new, TimeGrid.of(new), summary)
    return SiteChange(Merged(new, int(with_power(new).sum()), 0), summary, version)


def next_version(store: Store, base: DataPin, new: Dataset, overwrite: bool) -> SiteChange:
    """Prepare the version that adds `new` to `base`."""
    known, limits = production_summary(store, base), store.settings.read_limits
    own = TimeGrid.at(known.first, base.step_seconds, base.steps)
    has_turbines = any(channel.quantity == "power" for channel in known.channels)
    whole, theirs = farm_grid(own, has_turbines, new), TimeGrid.of(new)
    limits.check_gap(max(theirs.start - own.stop, own.start - theirs.stop))
    limits.check_grid(whole.steps, whole.step)
    names = {one.name for one in known.channels} | {one.name for one in new.channels}
    limits.check_channels(len(names), whole.steps)
    notices: list[Notice] = []
    in_place = whole.fits(own) and (known.timezone is None) == (new.timezone is None)
    if in_place:
        stretch = _blocks_around(whole, theirs)
        begin = stretch.start // stretch.step
        old = before = read_version(store, base, range(begin, begin + stretch.steps))
    else:
        old = read_version(store, base)
        before, new = in_one_timezone(old, new, limits, notices)
        stretch = whole = farm_grid(TimeGrid.of(before), has_turbines, new)
    try:
        merged = merge_production(before, new, stretch, overwrite)
    except MergeConflictError as error:
        raise ConflictError(f"Site {base.site!r}: {error}", error.field) from error
    merged = replace(merged, notices=(*notices, *merged.notices))
    if not merged.changed:
        return SiteChange(merged, known, None)
    # A doubt about a unit or a sign holds for the record. Routine notes would pile up daily.
    codes = {notice.code for notice in old.notices}
    doubts = [n for n in new.notices if n.severity != "note" and n.code not in codes]
    dataset = merged.dataset._with_notices((*old.notices, *doubts))
    if in_place:
        summary = revised_summary(known, old if len(old) else None, dataset, whole)
    else:
        summary = summarize_production(dataset)
    version = prepare_stretch(store, base.site, base, old, dataset, whole, summary)
    return SiteChange(merged, summary, version)


def _blocks_around(whole: TimeGrid, new: TimeGrid) -> TimeGrid:
    """Return the part of `whole` in the blocks that hold `new` and a step on either side."""
    touched = whole.covering(new.start, new.stop)
    origin, begin = whole.start // whole.step, touched.start // whole.step
    blocks = np.array([(begin - 1) // BLOCK_STEPS, (begin + touched.steps) // BLOCK_STEPS + 1])
    first, stop = np.clip(blocks * BLOCK_STEPS - origin, 0, whole.steps).tolist()
    return TimeGrid(whole.start + first * whole.step, whole.step, stop - first)
