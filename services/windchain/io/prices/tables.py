"""Take the stamped prices of one market from a file's table."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray
from windchain._core.errors import InputError
from windchain._core.wording import clipped, listed
from windchain.io.columns import groups
from windchain.io.columns.row_series import Rows
from windchain.io.columns.selection import FileColumn
from windchain.io.containers.archives import Part
from windchain.io.opening import part_table
from windchain.io.options import ChoiceError, ReadOptions
from windchain.io.prices.headers import names_a_price, price_unit, says_made_up
from windchain.io.prices.intervals import with_interval_starts
from windchain.io.text.cells import numbers
from windchain.io.text.decoding import decoded
from windchain.io.time.time_columns import time_columns
from windchain.records.grid import Log
from windchain.records.limits import ReadLimits
from windchain.records.zones import checked_zone


class NoPriceError(InputError):
    """No column is named as a price."""


@dataclass(frozen=True)
class StampedPrices:
    """One table's prices per MWh, in the order of its rows."""

    stamps: pd.DatetimeIndex
    values: FloatArray
    column: str
    currency: str | None


def part_prices(
    part: Part, wanted: dict[str, str], options: ReadOptions, limits: ReadLimits, log: Log
) -> StampedPrices:
    """Read the prices of one file or sheet."""
    if not part.content.startswith(b"PAR1"):
        part = replace(part, content=with_interval_starts(decoded(part.content)))
    table = part_table(part, wanted, limits)
    time, by_column = time_columns(table), groups.where_columns(table, wanted)
    names = {
        at: f"{name} {table.notes[at]}".strip()
        for at, name in enumerate(table.names)
        if at not in time.values() and table.kinds[at] in ("number", "empty")
    }
    found = (
        table.find(options.column)
        if options.column
        else [a for a in names if names_a_price(names[a])]
    )
    if not found:
        raise NoPriceError("The file has no prices.", "column")
    if len(found) > 1:
        choices = [table.names[at] for at in found]
        raise ChoiceError(
            f"The file has several prices ({listed(choices)}). Choose one with `column`.",
            "column",
            choices,
        )
    at = found[0]
    rows = Rows(
        table,
        time,
        [FileColumn(table.names[at], (at,), "unknown", "")],
        [],
        by_column,
        options,
        log,
    )
    values = numbers(rows.cells.columns[at])[0]
    kept = np.flatnonzero(~np.isnan(values) | pd.Index(rows.clock.readings).duplicated(keep=False))
    zone = checked_zone(options.timezone) if options.timezone else None
    unit = price_unit(names[at])
    if says_made_up(f"{names[at]} {table.preamble}"):
        log.add("prices_made_up", "warning", "The prices are made up, and are no market's.")
    return StampedPrices(
        rows.clock.stamps(kept, zone, log),
        values[kept] * unit.factor,
        table.names[at],
        unit.currency,
    )
