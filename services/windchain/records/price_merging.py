"""Add newly read prices to a site's prices."""

import math
from dataclasses import replace

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.notices import Notice
from windchain._core.wording import counted, duration
from windchain.records.dataset import Dataset
from windchain.records.limits import ReadLimits
from windchain.records.merging import (
    NOTHING_NEW,
    ConflictError,
    Merged,
    check_currency,
    in_one_timezone,
)
from windchain.records.overwriting import overwritten
from windchain.records.prices import SAME_PRICE, currency_of, market_zone
from windchain.records.regridding import TimeGrid, regridded


def merge_prices(old: Dataset, new: Dataset, overwrite: bool, limits: ReadLimits) -> Merged:
    """Join both on the finer grid, where an hour's price holds for each of its quarters.

    A gap never erases a price. Prices that disagree are refused, unless `overwrite`.
    """
    notices: list[Notice] = []
    base, new = in_one_timezone(old, new, limits, notices)
    (ours,), (theirs,) = base.channels, new.channels
    check_currency(base, new)
    grid, zone = _joint_grid(base, new, limits), market_zone([base.timezone, new.timezone])
    held, given = _placed(base, grid), _placed(new, grid)
    fresh, differs = np.isnan(held) & ~np.isnan(given), np.abs(held - given) > SAME_PRICE
    if differs.any():
        at = int(differs.argmax())
        stamp = replace(grid, start=grid.start + at * grid.step).first(zone)
        found = (
            f"The new prices disagree with the site's at {counted(int(differs.sum()), 'stamp')}; "
            f"at {stamp} they have {given[at]:g} instead of {held[at]:g}."
        )
        if not overwrite:
            way_out = "Check the market, unit and timezone, or give `replace` to overwrite them."
            raise ConflictError(f"{found} {way_out}", "replace")
        notices.append(Notice("prices_replaced", "warning", f"{found} The new ones were taken."))
    elif not fresh.any():
        return Merged(old, 0, 0, (NOTHING_NEW,), changed=False)
    # A doubt holds for the record. Routine notes would pile up with each file.
    codes = {notice.code for notice in old.notices}
    kept = [n for n in new.notices if n.severity != "note" and n.code not in codes]
    for data, whose in ((base, "site's earlier prices"), (new, "new prices")):
        if data.step_seconds != grid.step:
            message = (
                f"The {whose} hold for {duration(data.step_seconds)}. Each was repeated, to match "
                f"the others' step of {duration(grid.step)}."
            )
            notices.append(Notice("price_intervals_mixed", "note", message))
            kept += notices[-1:] * ("price_intervals_mixed" not in codes)
    values = np.where(fresh | differs, given, held)
    dataset = replace(
        base,
        channels=(replace(ours if currency_of(ours.unit) else theirs, values=values),),
        first=grid.first(zone),
        step_seconds=grid.step,
        timezone=zone,
    )._with_notices((*old.notices, *kept))
    if differs.any():
        before = replace(dataset, channels=(replace(dataset.channels[0], values=held),))
        notices += overwritten(before, dataset)
    return Merged(dataset, int(fresh.sum()), int(differs.sum()), tuple(notices))


def _joint_grid(old: Dataset, new: Dataset, limits: ReadLimits) -> TimeGrid:
    own, theirs = TimeGrid.of(old), TimeGrid.of(new)
    finer = min(own, theirs, key=lambda grid: grid.step)
    if math.gcd(own.step, theirs.step, own.start - theirs.start) != finer.step:
        raise ConflictError(
            f"The new prices, {duration(theirs.step)} apart from {new.first}, do not fit the "
            f"site's, {duration(own.step)} apart from {old.first}. Check the timezone, or put "
            "them in a site of another name.",
            "file",
        )
    limits.check_gap(max(theirs.start - own.stop, own.start - theirs.stop))
    grid = finer.covering(min(own.start, theirs.start), max(own.stop, theirs.stop))
    limits.check_grid(grid.steps, grid.step)
    return grid


def _placed(dataset: Dataset, grid: TimeGrid) -> FloatArray:
    values = np.repeat(dataset.channels[0].values, dataset.step_seconds // grid.step)
    return regridded(values, TimeGrid(TimeGrid.of(dataset).start, grid.step, len(values)), grid)
