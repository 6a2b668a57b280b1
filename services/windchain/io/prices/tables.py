"""Take the stamped prices of one market from a file's table."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.errors import InputError
from windchain._core.wording import listed
from windchain.io.columns import groups
from windchain.io.columns.row_series import Rows
from windchain.io.columns.selection import FileColumn
from windchain.io.containers.archives import Part
from windchain.io.opening import part_table
from windchain.io.options import ReadOptions, WhichPricesError
from windchain.io.prices import clocks, periods
from windchain.io.prices.columns import (
    cell_prices,
    header_of,
    labelled,
    per_mwh,
    price_column,
    traded_only,
)
from windchain.io.prices.headers import (
    PriceUnit,
    checked_price_unit,
    currency_in,
    price_unit,
    says_made_up,
    states_price_unit,
)
from windchain.io.prices.markets import market_of, with_plain_cells
from windchain.io.table import Cells, FileTable
from windchain.io.time.stamps import read_clock
from windchain.io.time.time_columns import time_columns
from windchain.records.grid import Log
from windchain.records.limits import ReadLimits
from windchain.records.prices import MADE_UP
from windchain.records.zones import checked_zone

_AREA = r"(?:price |bidding |delivery |market )?(?:area|zone|region)(?: name| code)?|country|bzn"
_VOLUME = r"(?:.* )?volume(?: .*)?"
_UNIT = r"(?:price )?(?:currency|units?|wahrung|einheit)(?: code)?"


@dataclass(frozen=True)
class StampedPrices:
    """One table's prices per MWh, and what the table says of them. `unit` is the file's."""

    stamps: pd.DatetimeIndex
    values: FloatArray
    column: str
    unit: PriceUnit
    areas: tuple[str, ...]
    format: str | None


def part_prices(
    part: Part, wanted: dict[str, str], options: ReadOptions, limits: ReadLimits, log: Log
) -> StampedPrices:
    """Read the prices of one file or sheet."""
    table = clocks.without_ends(part_table(with_plain_cells(part), wanted, limits))
    market = market_of(" ".join([table.preamble[:2000], *table.names, *table.notes]))
    if market and options.dayfirst is None:
        options = replace(options, dayfirst=market.dayfirst)
    time, by_column = time_columns(table), groups.where_columns(table, wanted)
    if numbered := periods.period_columns(table, time):
        time.pop("hour", None)
    at = price_column(table, {*time.values(), *numbered, *by_column}, options.column, log)
    table = _first_auction(table, by_column, log)
    areas, units = labelled(table, _AREA), labelled(table, _UNIT)
    volumes = labelled(table, _VOLUME)[:1] if market and market.zero_for_no_trade else []
    dates = [one for one, kind in enumerate(table.kinds) if kind == "date"]
    local = [one for one in dates if one not in time.values()][:1]
    column = FileColumn(table.names[at], (at,), "unknown", "")
    also = [*areas, *units, *local, *volumes, *numbered]
    rows = Rows(table, time, [column], also, by_column, options, log)
    zone = checked_zone(str(options.timezone)) if options.timezone else None
    written = clocks.written_zone(rows, time) or (market.zone if market else None)
    if numbered:
        rows.clock = periods.period_starts(rows, numbered, at, written or zone, log)
    if len(found := rows.row_groups(limits)) > 1:
        choices = [rows.condition(one) for one in found]
        message = f"The file holds {len(choices):,} series of prices. Choose one with `where`:"
        raise WhichPricesError(f"{message} {listed(choices)}.", "where", choices)
    values = cell_prices(rows.cells.columns[at], table.names[at], log)
    if volumes:
        values = traded_only(values, rows.cells.columns[volumes[0]], log)
    priced = ~np.isnan(values)
    stated = _stated_unit(table, at, [_labels(rows.cells, one, priced) for one in units])
    if market and market.currency and not stated.currency:
        stated = replace(stated, currency=market.currency, energy=stated.energy or "MWh")
    values, unit = per_mwh(
        values, stated, checked_price_unit(u) if (u := options.unit) else None, log
    )
    order, stamps = clocks.interval_starts(rows, time, priced, zone, written, log)
    if local and not zone and written == "UTC" and rows.clock.offsets is None:
        with suppress(InputError):  # The column in UTC is enough.
            shown = read_clock(table, rows.cells, {"date": local[0]}, options, Log()).readings
            zone = clocks.zone_of_local_column(rows.clock.readings, shown)
        stamps = stamps.tz_convert(zone or "UTC")
    if says_made_up(f"{header_of(table, at)} {table.preamble}"):
        log.notices.append(MADE_UP)
    # ENTSO-E's older export names the bidding zone in the header of an empty column.
    named = _labels(rows.cells, areas[0], priced) if areas else table.names
    return StampedPrices(
        stamps,
        values[order],
        table.names[at],
        unit,
        tuple(name.removeprefix("BZN|") for name in named if areas or name.startswith("BZN|")),
        market.name if market else None,
    )


def _labels(cells: Cells, at: int, priced: BoolArray) -> list[str]:
    return [text for text in pc.unique(cells.columns[at].filter(priced))[:20].to_pylist() if text]


def _stated_unit(table: FileTable, at: int, cells: list[list[str]]) -> PriceUnit:
    """Read the unit from the columns of unit and currency, the header and the preamble."""
    for labels in cells:
        if len({price_unit(text) for text in labels}) > 1:
            raise InputError(
                f"The file mixes units or currencies ({listed(labels)}). Keep one with `where`.",
                "where",
            )
    said = " ".join(labels[0] for labels in cells if labels)
    lines = [line for line in table.preamble.splitlines() if states_price_unit(line)]
    units = [price_unit(text) for text in (header_of(table, at), said, *lines[:1])]
    unit = next((one for one in units if one.energy), units[0])
    return replace(unit, currency=currency_in(said) or units[0].currency or unit.currency)


def _first_auction(table: FileTable, chosen: dict[int, str], log: Log) -> FileTable:
    """Leave out the rows of a zone's further auctions, which ENTSO-E numbers from Sequence 2."""
    found = [at for at in labelled(table, "sequence") if table.kinds[at] == "text"]
    if not found or found[0] in chosen:
        return table
    at, load = found[0], table.load
    labels = pc.unique(load([at]).columns[at])[:20].to_pylist()
    further = [text for text in labels if re.search(r"(?i)sequence [2-9]$", text)]
    if not 0 < len(further) < len(labels):
        return table

    def first_only(wanted: Sequence[int], also: Sequence[int] = ()) -> Cells:
        cells = load(wanted, [*also, at])
        return cells.only(~pc.is_in(cells.columns[at], pa.array(further)).to_numpy())

    log.add(
        "price_auction_chosen",
        "note",
        f"The file holds several auctions. The first was read, and {listed(further)} left out.",
        f"To read another, give `where` as {table.names[at]}={further[0]}.",
        "where",
    )
    return replace(table, load=first_only)
