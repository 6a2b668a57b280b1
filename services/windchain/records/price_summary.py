"""Summarise a dataset of prices."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windchain._core.notices import Notice
from windchain._core.wording import listed
from windchain.records.dataset import Dataset
from windchain.records.prices import currency_of
from windchain.records.summary import DataSummary, PriceSummary, summarize_channels, summarize_grid


def summarize_prices(dataset: Dataset, areas: Sequence[str] = ()) -> DataSummary:
    """Summarise a dataset that holds prices alone. `areas` are their bidding zones, if known."""
    (channel,), summary = dataset.channels, summarize_grid(dataset._grid)
    values = channel.values[~np.isnan(channel.values)]
    prices = PriceSummary(
        currency=currency_of(channel.unit),
        areas=tuple(areas),
        mean=float(values.mean()),
        lowest=float(values.min()),
        highest=float(values.max()),
        negative_share=float(np.mean(values < 0)),
    )
    return replace(
        summary,
        unit=channel.unit,
        mean_ms=None,
        max_ms=None,
        months=tuple(replace(month, mean_ms=None) for month in summary.months),
        channels=summarize_channels(dataset),
        prices=prices,
        notices=dataset.notices,
    )


def areas_notice(areas: Sequence[str]) -> Notice:
    """Warn that the prices of several bidding zones were joined."""
    return Notice(
        "price_areas_differ",
        "warning",
        f"The prices are those of several areas ({listed(list(areas))}), joined as one series.",
        "Unless the bidding zone was renamed or split, keep the prices of one area.",
    )
