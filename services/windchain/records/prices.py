"""Market prices on a regular time grid, where each holds from its stamp until the next."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.errors import InputError
from windchain._core.notices import Notice
from windchain._core.wording import counted, duration, listed
from windchain.records.dataset import Channel, Dataset
from windchain.records.grid import Log, milliseconds, severity_by_share
from windchain.records.limits import DEFAULT_LIMITS, ReadLimits
from windchain.records.record import attach_notices
from windchain.records.steps import DAY, HOUR, MINUTE, SECOND
from windchain.records.zones import offset_name, zone_of

PRICE = "price"
"""The name of a site's channel of prices."""
CURRENCY_ATTRIBUTE = "currency"
"""The key in a Series' `attrs` for the prices' currency, such as EUR."""
SAME_PRICE = 1e-6
"""Prices closer than this differ only in how they were stored."""
MADE_UP = Notice("prices_made_up", "warning", "The prices are made up, and are no market's.")

_MARKET_STEPS = (HOUR, 30 * MINUTE, 15 * MINUTE)
_SHORTEST_RUN = 3
_MOST_CONFLICTS = 0.02


def unit_of(currency: str | None) -> str:
    """Return the unit of a price channel."""
    return f"{currency}/MWh" if currency else "per MWh"


def currency_of(unit: str) -> str | None:
    """Return the currency of a price channel's unit, if it has one."""
    return unit.removesuffix("/MWh") if unit.endswith("/MWh") else None


def market_zone(zones: Sequence[str | None]) -> str | None:
    """Choose the zone of joined prices. A named one comes first, as it has the market's days."""
    return max(zones, key=lambda zone: (zone is not None, "/" in (zone or "")), default=None)


def price_series(dataset: Dataset) -> "pd.Series[float]":
    """Return a dataset's prices, from the first to the last, with their notices in `attrs`."""
    channels = [one for one in dataset.measuring("price") if not np.isnan(one.values).all()]
    if not channels:
        raise InputError("The data have no prices. Give a file of market prices.", "prices")
    if len(channels) > 1:
        names = listed([one.name for one in channels])
        raise InputError(f"The data have several prices ({names}). Give one of them.", "prices")
    # A period that is left out of a mast's wind is no gap in its prices.
    values, stamps, currency = (
        channels[0].values,
        dataset._grid.stamps(),
        currency_of(channels[0].unit),
    )
    known = np.flatnonzero(~np.isnan(values))
    if len(dataset.channels) > 1:  # Hourly prices beside ten-minute wind have a grid of their own.
        log = Log(one for one in dataset.notices if one.code.startswith("price"))
        return price_series(
            price_dataset(stamps[known], values[known], currency, DEFAULT_LIMITS, log)
        )
    span = slice(known[0], known[-1] + 1)
    prices = pd.Series(values[span], stamps[span], name=PRICE, copy=True)
    attach_notices(prices, dataset.notices)
    if currency:
        prices.attrs[CURRENCY_ATTRIBUTE] = currency
    return prices


def price_dataset(
    stamps: pd.DatetimeIndex,
    prices: FloatArray,
    currency: str | None,
    limits: ReadLimits,
    log: Log,
    lone_seconds: int | None = None,
) -> Dataset:
    """Put prices per MWh, in any order, on the grid of their shortest interval.

    A single price has no time step, so it is refused unless `lone_seconds` gives one.
    """
    stamped = np.asarray(stamps.notna())
    if not (stamped & ~np.isnan(prices)).any():
        raise InputError("There is no price to read: every value is missing.", "file")
    stamps, prices = stamps[stamped], prices[stamped]
    order = np.lexsort((np.isnan(prices), milliseconds(stamps)))
    stamps, prices = _first_of_each(stamps[order], prices[order], log)
    if stamps[0].year < 1700 or stamps[-1].year > 2250:
        raise InputError(
            f"The time stamps run from {stamps[0]} to {stamps[-1]}, outside the years 1700 to "
            "2250. Correct the wrong stamps.",
            "file",
        )
    times, zone = _regular_times(stamps)
    step = _step(times, stamps, lone_seconds)
    limits.check_gap(int(np.diff(times).max(initial=0)) / SECOND)
    slots = (times - times[0]) // step
    limits.check_grid(int(slots[-1]) + 1, step // SECOND)
    spans = _spans(times, stamps, ~np.isnan(prices), step, log)
    values = np.full(int(slots[-1] + spans[-1]), np.nan)
    for later in range(int(spans.max()) - 1, -1, -1):
        values[slots[spans > later] + later] = prices[spans > later]
    begin, end = np.flatnonzero(~np.isnan(values))[[0, -1]].tolist()
    first = pd.Timestamp((int(times[0]) + begin * step) // SECOND, unit="s")
    unit = unit_of(currency)
    channel = Channel(name=PRICE, quantity="price", values=values[begin : end + 1], unit=unit)
    return Dataset(
        channels=(channel,),
        first=(first.tz_localize("UTC").tz_convert(zone) if zone else first).to_pydatetime(),
        step_seconds=step // SECOND,
        timezone=zone,
        notices=tuple(dict.fromkeys(log.notices)),
    )


def _first_of_each(
    stamps: pd.DatetimeIndex, prices: FloatArray, log: Log
) -> tuple[pd.DatetimeIndex, FloatArray]:
    """Keep one price for each of the sorted stamps."""
    leads = ~stamps.duplicated()
    differs = np.abs(prices - prices[leads][np.cumsum(leads) - 1]) > SAME_PRICE
    log.dropped.missing += int(np.isnan(prices[leads]).sum())
    log.dropped.equal_duplicates += int((~leads & ~differs & ~np.isnan(prices)).sum())
    if count := int(differs.sum()):
        found = f"{counted(count, 'repeated stamp')} with another price, from {stamps[differs][0]}"
        if count > max(12, _MOST_CONFLICTS * leads.sum()):
            raise InputError(
                f"The prices have {found}. Keep those of one market and one auction, and give "
                "each its date and time of day.",
                "file",
            )
        log.dropped.conflicting_duplicates += count
        advice = "If daylight saving time ended then, give `timezone` to keep both prices."
        log.add(
            "price_stamps_repeated",
            severity_by_share(count, len(prices)),
            f"Found {found}; kept the first of each.",
            None if stamps.tz else advice,
            None if stamps.tz else "timezone",
        )
    return stamps[leads], prices[leads]


def _regular_times(stamps: pd.DatetimeIndex) -> tuple[IntArray, str | None]:
    """Return the stamps in ms, and their zone. Days from local midnight get a fixed offset."""
    times, clock = milliseconds(stamps), milliseconds(stamps.tz_localize(None))
    if (np.diff(times) % DAY).any() and not (np.diff(clock) % DAY).any() and len(times) > 2:
        offset = int(clock[0] - times[0])
        return clock - offset, offset_name(offset / SECOND)
    return times, zone_of(stamps)


def _step(times: IntArray, stamps: pd.DatetimeIndex, lone_seconds: int | None) -> int:
    """Find the longest step, in ms, whose grid holds every stamp."""
    if len(times) == 1:
        if lone_seconds:
            return lone_seconds * SECOND
        raise InputError(
            "There is only one price with a time stamp. Give a series, or the price as one number.",
            "file",
        )
    intervals = np.diff(times)
    step = int(np.gcd.reduce(intervals))
    if np.median(intervals) > DAY:
        raise InputError(
            f"The prices are about {counted(round(np.median(intervals) / DAY), 'day')} apart, too "
            "far to show how they follow the wind. Give hourly prices, or their level as one "
            "number.",
            "file",
        )
    # A stray stamp would make the grid finer, and nearly all of it a gap.
    exact = intervals == step
    if step % MINUTE or (len(times) > 3 and not (exact[1:] & exact[:-1]).any()):
        lengths, counts = np.unique(intervals, return_counts=True)
        usual = int(lengths[counts.argmax()])
        if step % MINUTE or usual != step:
            stray = stamps[int((intervals % max(usual, MINUTE) > 0).argmax()) + 1]
            raise InputError(
                f"The prices are mostly {duration(usual / SECOND)} apart, but {stray} is on no "
                "regular grid of whole minutes with them. Correct that stamp.",
                "file",
            )
    return step


def _spans(
    times: IntArray, stamps: pd.DatetimeIndex, priced: BoolArray, step: int, log: Log
) -> IntArray:
    """Count the steps for which each price holds, since markets have moved to shorter intervals.

    A price holds for a longer interval if it is one of a run of rows that far apart.
    """
    spans = np.ones(len(times), dtype=np.int64)
    clock = milliseconds(stamps.tz_localize(None))
    for length in (one for one in _MARKET_STEPS if one > step and not one % step):
        after = np.diff(times, append=times[-1] + length)
        alone = (clock % length == 0) & (after >= length) & (spans == 1)
        joined = alone[:-1] & alone[1:] & (after[:-1] % length == 0)
        runs = np.append(0, np.cumsum(~joined))
        regular = np.bincount(runs, alone & (after == length))[runs] >= _SHORTEST_RUN
        longer = alone & regular
        spans[longer] = length // step
        if count := int((longer & priced).sum()):
            log.add(
                "price_intervals_mixed",
                "note",
                f"From {stamps[longer][0]:%Y-%m-%d} to {stamps[longer][-1]:%Y-%m-%d}, "
                f"{counted(count, 'price')} hold for {duration(length / SECOND)}. Each was "
                f"repeated, to match the others' step of {duration(step / SECOND)}.",
            )
    return spans
