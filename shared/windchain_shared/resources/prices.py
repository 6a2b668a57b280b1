"""Storing market prices in a site, and loading them for a job."""

from dataclasses import replace

import pandas as pd

from windchain import InputError
from windchain.io import PriceReading
from windchain.records import (
    ConflictError as MergeConflictError,
    DataSummary,
    Merged,
    TimeGrid,
    areas_notice,
    merge_prices,
    price_series,
    summarize_prices,
)
from windchain_shared.db.store import Store
from windchain_shared.errors import ConflictError
from windchain_shared.provenance import DataPin
from windchain_shared.resources.production import SiteChange
from windchain_shared.resources.sites import site_dataset
from windchain_shared.resources.versions import prepare_stretch, read_summary, read_version


def site_prices(store: Store, pin: DataPin) -> "pd.Series[float]":
    """Load a version's prices, as `windchain.read_prices` gives them."""
    return price_series(site_dataset(store, pin))


def price_summary(store: Store, pin: DataPin, field: str) -> DataSummary:
    """Return the summary of a version, and refuse one that does not hold one series of prices."""
    summary = read_summary(store, pin)
    if (count := sum(one.quantity == "price" for one in summary.channels)) != 1:
        held = f"{count} columns of prices" if count else f"{summary.holds}, but no prices"
        raise InputError(
            f"Site {pin.site!r} holds {held}. Upload one market's prices to a new site, and name "
            f"that as `{field}`.",
            field,
        )
    return summary


def price_version(
    store: Store, site: str, base: DataPin | None, reading: PriceReading, overwrite: bool
) -> SiteChange:
    """Prepare the version that adds a file's prices to `base`, or a site's first."""
    old, summary = None, reading.summary
    merged = Merged(reading.dataset, summary.valid, 0)
    if base is not None:
        old, known = read_version(store, base), read_summary(store, base)
        try:
            merged = merge_prices(old, reading.dataset, overwrite, store.settings.read_limits)
        except MergeConflictError as error:
            raise ConflictError(f"Site {site!r}: {error}", error.field) from error
        if not merged.changed:
            return SiteChange(merged, known, None)
        assert known.prices is not None
        assert summary.prices is not None
        areas = tuple(dict.fromkeys((*known.prices.areas, *summary.prices.areas)))
        if len(areas) > max(len(known.prices.areas), 1):
            notice = areas_notice(areas)
            others = [one for one in merged.dataset.notices if one.code != notice.code]
            dataset = merged.dataset._with_notices((*others, notice))
            merged = replace(merged, dataset=dataset, notices=(*merged.notices, notice))
        summary = summarize_prices(merged.dataset, areas)
    grid = TimeGrid.of(merged.dataset)
    version = prepare_stretch(store, site, base, old, merged.dataset, grid, summary)
    return SiteChange(merged, summary, version)
