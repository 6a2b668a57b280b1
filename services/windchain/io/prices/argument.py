"""Convert any accepted form of a `prices` argument."""

import math
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from windchain._core.errors import InputError
from windchain._core.notices import Notice
from windchain.io.prices.reading import read_prices
from windchain.records.dataset import Dataset
from windchain.records.grid import Log
from windchain.records.limits import DEFAULT_LIMITS
from windchain.records.prices import CURRENCY_ATTRIBUTE, price_dataset, price_series
from windchain.records.record import NOTICES_ATTRIBUTE, WARNINGS_ATTRIBUTE

PricesLike: TypeAlias = "float | pd.Series[float] | Dataset | str | Path | Sequence[str | Path]"
"""What a `prices` argument may be."""


def as_prices(given: PricesLike) -> "float | pd.Series[float]":
    """Return one price per MWh, or a series of them as `read_prices` gives it."""
    try:
        return _converted(given)
    except InputError as error:
        if error.field in ("column", "where", "timezone", "dayfirst", "unit"):
            error.args = (f"{error} That is an option of read_prices: pass on what it returns.",)
        error.field = "prices"
        raise


def price_notices(prices: "float | pd.Series[float]") -> tuple[Notice, ...]:
    """Return the notices that a series of prices holds in its `attrs`."""
    if not isinstance(prices, pd.Series):
        return ()
    # The texts decide which notices apply, since a user may have added or removed some.
    stored = [Notice(**fields) for fields in prices.attrs.get(NOTICES_ATTRIBUTE, ())]
    by_text = {notice.text: notice for notice in stored}
    texts = prices.attrs.get(WARNINGS_ATTRIBUTE, ())
    return tuple(by_text.get(text) or Notice.from_text(text) for text in texts)


def _converted(given: object) -> "float | pd.Series[float]":
    if isinstance(given, Real) and not isinstance(given, bool):
        if not math.isfinite(price := float(given)):
            raise InputError(f"`prices` must be a finite number, but is {price}.")
        return price
    if isinstance(given, Dataset):
        return price_series(given)
    if isinstance(given, pd.Series):
        return _on_its_grid(given)
    files: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    if all(isinstance(one, str | Path) for one in files):
        return read_prices(files)
    raise InputError(
        "`prices` must be one number, a pandas Series with a DatetimeIndex, or the path of a file, "
        f"but is a {type(given).__name__}."
    )


def _on_its_grid(prices: "pd.Series[float]") -> "pd.Series[float]":
    stamps = (
        prices.index.to_timestamp() if isinstance(prices.index, pd.PeriodIndex) else prices.index
    )
    if not isinstance(stamps, pd.DatetimeIndex):
        raise InputError("A Series of `prices` needs a DatetimeIndex, with each interval's start.")
    try:
        if prices.dtype.kind in "bcmM":
            raise TypeError
        values = np.asarray(prices.to_numpy(dtype=float, na_value=np.nan), dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"`prices` must hold numbers, but holds {prices.dtype} values.") from None
    if (infinite := np.isinf(values)).any():
        raise InputError(f"The price at {stamps[infinite][0]} is infinite. Write a gap as NaN.")
    currency, log = prices.attrs.get(CURRENCY_ATTRIBUTE), Log(price_notices(prices))
    return price_series(price_dataset(stamps, values, currency, DEFAULT_LIMITS, log))
