"""Describe a summary of prices in one line."""

from collections.abc import Mapping
from typing import Any


def price_line(prices: Mapping[str, Any]) -> str:
    """Give the mean, the range and the negative share of the fields of a `PriceSummary`."""
    unit = f"{prices['currency']}/MWh" if prices["currency"] else "per MWh"
    where = f" in {', '.join(prices['areas'])}" if prices["areas"] else ""
    return (
        f"mean {prices['mean']:,.2f} {unit}{where}, from {prices['lowest']:,.2f} to "
        f"{prices['highest']:,.2f}, {prices['negative_share']:.1%} negative"
    )
