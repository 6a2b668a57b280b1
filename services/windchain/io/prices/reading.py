"""Read market prices from a file, or from several."""

import pandas as pd

from windchain.io.containers.archives import Source, errors_naming_file, parts_of
from windchain.io.options import ReadOptions
from windchain.io.prices.tables import part_prices
from windchain.records.grid import Log
from windchain.records.limits import DEFAULT_LIMITS
from windchain.records.prices import price_dataset, price_series


def read_prices(
    source: Source, *, column: str | None = None, timezone: str | None = None
) -> "pd.Series[float]":
    """Read market prices per MWh."""
    options, log = ReadOptions(column=column, timezone=timezone), Log()
    with errors_naming_file(source):
        one = part_prices(parts_of(source, DEFAULT_LIMITS)[0], {}, options, DEFAULT_LIMITS, log)
        return price_series(
            price_dataset(one.stamps, one.values, one.currency, DEFAULT_LIMITS, log)
        )
