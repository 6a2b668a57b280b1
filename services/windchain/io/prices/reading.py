"""Read market prices from a file, or from several."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windchain._core.errors import InputError
from windchain._core.wording import clipped, listed
from windchain.io.columns.groups import conditions
from windchain.io.containers.archives import Source, errors_naming_file, parts_of
from windchain.io.opening import chosen_parts, which_part
from windchain.io.options import ChoiceError, NotARecordError, ReadOptions, WhichPricesError
from windchain.io.prices.columns import NoPriceError
from windchain.io.prices.tables import StampedPrices, part_prices
from windchain.records.dataset import Dataset
from windchain.records.grid import Log, milliseconds
from windchain.records.limits import DEFAULT_LIMITS, ReadLimits
from windchain.records.price_summary import areas_notice, summarize_prices
from windchain.records.prices import market_zone, price_dataset, price_series
from windchain.records.summary import DataSummary
from windchain.records.zones import zone_of

_NOT_FOR_PRICES = ("direction", "step", "data_model", "exclude", "waves", "power_unit")


@dataclass(frozen=True)
class PriceReading:
    """A file's channel of prices, and how it was read."""

    dataset: Dataset
    summary: DataSummary


def read_prices(
    source: Source | Sequence[Source],
    *,
    column: str | None = None,
    where: str | Sequence[str] | Mapping[str, object] | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
) -> "pd.Series[float]":
    """Read market prices, as ENTSO-E, SMARD, Nord Pool, Elexon and other sources export them.

    A plain table of time stamps and prices is read too. The options are needed only where the
    file is ambiguous, and an `InputError` then names the one to give.

    Parameters
    ----------
    source : str, path, bytes or open file, or a list of them
        A table as text, xlsx, Parquet or JSON, or an archive of tables. Several files are joined.
    column : str, optional
        The header of the prices, or a part of it such as ``"NO2"``, if the file has several.
    where : str, list of str or dict, optional
        The rows to keep, such as ``"Country=Germany"``, if they hold several markets.
    unit : str, optional
        The file's unit, such as ``"EUR/MWh"`` or ``"ct/kWh"``, if it states none.
    timezone : str, optional
        The zone of the result, and of stamps whose zone the file does not show.
    dayfirst : bool, optional
        Whether 01/02/2024 is 1 February.

    Returns
    -------
    pandas.Series
        Prices per MWh on a regular grid, at the start of each interval, with NaN in gaps. Its
        `attrs` hold ``"currency"``, if the file states it, and the notices as for `read_series`.

    Raises
    ------
    InputError
        If the file cannot be read, or is ambiguous without one of the options.

    Examples
    --------
    >>> prices = read_prices(b'''MTU (CET/CEST),Day-ahead Price [EUR/MWh]
    ... 01.06.2024 13:00 - 01.06.2024 14:00,-12.5
    ... 01.06.2024 14:00 - 01.06.2024 15:00,3.1''')
    >>> prices.tolist(), str(prices.index[0])
    ([-12.5, 3.1], '2024-06-01 13:00:00+02:00')
    """
    options = ReadOptions(
        column=column, where=where, unit=unit, timezone=timezone, dayfirst=dayfirst
    )
    return price_series(read_market(source, options).dataset)


def read_market(
    source: Source | Sequence[Source], options: ReadOptions, limits: ReadLimits = DEFAULT_LIMITS
) -> PriceReading:
    """Read the prices of one file, or join those of several."""
    for name in _NOT_FOR_PRICES:
        if getattr(options, name) is not None:
            raise InputError(f"`{name}` does not apply to a file of prices.", name)
    sources: Sequence[Source] = source if isinstance(source, list | tuple) else [source]  # type: ignore[list-item]
    if not sources:
        raise InputError("The list of price files is empty.", "file")
    log, found = Log(), list[StampedPrices]()
    for one in sources:
        with errors_naming_file(one):
            for prices in _file_prices(one, options, limits, log):
                found.append(prices)
                limits.check_table(rows=sum(len(each.values) for each in found))
    areas = tuple(dict.fromkeys(area for one in found for area in one.areas))
    if len(areas) > 1:
        log.notices.append(areas_notice(areas))
    with errors_naming_file(sources[0] if len(sources) == 1 else b""):
        values, currency = np.concatenate([one.values for one in found]), _currency(found)
        dataset = price_dataset(
            _stamps(found), values, currency, limits, log, options.site_step_seconds
        )
    summary = replace(
        summarize_prices(dataset, areas),
        column=found[0].column,
        unit=found[0].unit.name,
        format=found[0].format,
        where="&".join(map("=".join, conditions(options.where).items())) or None,
        dropped=log.dropped,
        assumptions=tuple(dict.fromkeys(log.assumptions)),
    )
    return PriceReading(dataset, summary)


def _file_prices(
    source: Source, options: ReadOptions, limits: ReadLimits, log: Log
) -> Iterator[StampedPrices]:
    """Read each part that holds prices. An archive's other parts are passed over."""
    wanted = conditions(options.where)
    parts, skipped = chosen_parts(parts_of(source, limits), wanted), {}
    read, unmatched = list[StampedPrices](), list[InputError]()
    for part in parts:
        try:
            prices = part_prices(part, wanted, options, limits, log)
        except (NoPriceError, NotARecordError) as error:
            skipped[part.name] = error
            continue
        except InputError as error:
            if len(parts) > 1:
                error.args = (f"{clipped(part.name)}: {error}",)
            if not (wanted and type(error) is ChoiceError and error.field == "where"):
                raise
            unmatched.append(error)  # It has no rows for `where`, and another part may.
            continue
        if any(_are_rivals(prices, other) for other in read):
            choice = which_part(parts, "the prices of several markets")
            raise WhichPricesError(str(choice), "where", choice.candidates)
        read.append(prices)
        yield prices
    if not read:
        raise next(iter([*unmatched, *skipped.values()]))
    if skipped:
        message = f"Found no prices in the {parts[0].kind} {listed(list(skipped))}."
        log.add("price_parts_skipped", "warning", message)


def _are_rivals(one: StampedPrices, other: StampedPrices) -> bool:
    """Whether two tables hold different markets' prices for the same time."""
    if not (one.areas and other.areas) or one.areas == other.areas:
        return False
    return bool(np.isin(milliseconds(one.stamps), milliseconds(other.stamps)).any())


def _currency(found: list[StampedPrices]) -> str | None:
    named = sorted({one.unit.currency for one in found if one.unit.currency})
    if len(named) > 1:
        raise InputError(
            f"The prices are in several currencies ({listed(named)}). Convert them to one.", "file"
        )
    return next(iter(named), None)


def _stamps(found: list[StampedPrices]) -> pd.DatetimeIndex:
    stamps = [one.stamps for one in found]
    zones = [zone_of(one) for one in stamps if len(one)]
    if any(zones) and not all(zones):
        raise InputError(
            "Some of the prices state their time zone, and others do not. Give it with `timezone`.",
            "timezone",
        )
    if zone := market_zone(zones):
        stamps = [one.tz_convert(zone) for one in stamps if len(one)]
    return pd.DatetimeIndex(stamps[0].append(stamps[1:]))
