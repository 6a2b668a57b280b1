"""Preparing prices for upload, from a Series or a Dataset in memory."""

import pandas as pd

from windchain import Dataset
from windchain.io import as_prices, price_notices
from windchain.records import PRICE, zone_of
from windchain_client.uploads import Reading


def holds_prices(data: object) -> bool:
    """Whether data in memory are prices alone, such as `windchain.read_prices` returns."""
    if isinstance(data, Dataset):
        return len(data.measuring("price")) == len(data.channels)
    return isinstance(data, pd.Series) and data.name == PRICE


def price_file(data: "pd.Series[float] | Dataset", reading: Reading) -> tuple[bytes, Reading]:
    """Return prices per MWh as CSV, with the options that read them back."""
    prices = as_prices(data)
    assert isinstance(prices, pd.Series)
    stamps = pd.DatetimeIndex(prices.index)
    zone = zone_of(stamps)
    name = f"price [{prices.attrs.get('currency', '')}/MWh]"
    if any(notice.code == "prices_made_up" for notice in price_notices(prices)):
        name = f"made-up {name}"
    columns = {"timestamp": stamps.tz_convert("UTC") if zone else stamps, name: prices.to_numpy()}
    certain = Reading(prices=True, timezone=reading.get("timezone") or zone)
    return pd.DataFrame(columns).to_csv(index=False).encode(), reading | certain
