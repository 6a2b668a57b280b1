"""Tell a file of prices from a wind record, and read a column of prices beside the wind."""

import re
from collections.abc import Sequence
from contextlib import suppress

import pyarrow as pa

from windchain._core.arrays import FloatArray
from windchain._core.errors import InputError
from windchain._core.wording import clipped, listed
from windchain.io.columns.selection import FileColumn
from windchain.io.containers.archives import Part
from windchain.io.options import PricesNotWindError
from windchain.io.prices.columns import cell_prices, per_mwh
from windchain.io.prices.headers import (
    names_a_price,
    names_wind,
    price_unit,
    says_made_up,
    states_price_unit,
)
from windchain.io.prices.markets import market_of
from windchain.io.table import FileTable
from windchain.io.text.decoding import decoded
from windchain.records.grid import Log
from windchain.records.prices import MADE_UP, unit_of

_WAY_OUT = "Upload it to a site of its own, or give it to a revenue job as its prices."
_HEAD_BYTES = 2**13


def refuse_prices(table: FileTable, columns: Sequence[FileColumn], asked: str | None) -> None:
    """Refuse a table that has prices and names no wind speed, unless another column is `asked`."""
    if any(one.role == "mean" for one in columns):
        chosen = table.find(asked) if asked else []
        named = [one for one in columns if one.indices[0] in chosen and names_a_price(one.about)]
    else:
        named = [one for one in columns if names_a_price(one.about)]
        if not named and states_price_unit(table.preamble):
            named = [one for one in columns if table.kinds[one.indices[0]] == "number"]
        if asked and not {*table.find(asked)} <= {one.indices[0] for one in named}:
            return
    if named:
        names = listed([one.name for one in named])
        message = f"The file holds market prices ({names}), not wind speeds. {_WAY_OUT}"
        raise PricesNotWindError(message, "file")


def refuse_price_unit(unit: str | None) -> None:
    """Refuse the option `unit` for wind, if it is a unit of price."""
    if unit and states_price_unit(str(unit)):
        raise PricesNotWindError(f"`unit` {clipped(unit)!r} is for prices, not for wind.", "unit")


def refuse_price_text(part: Part) -> None:
    """Refuse a file with no table of wind, if its first lines show that it holds prices."""
    lines = _head_of(part).splitlines()[:6]
    cells = re.split(r"[,;\t]", "".join(lines[:1]))
    named = any(map(states_price_unit, lines)) or any(map(names_a_price, cells))
    if named and not any(map(names_wind, cells)):
        message = f"The file holds market prices, not wind speeds. {_WAY_OUT}"
        raise PricesNotWindError(message, "file") from None


def is_market_export(part: Part) -> bool:
    """Whether a file's first lines are those of a known source of prices."""
    return market_of(_head_of(part)) is not None


def _head_of(part: Part) -> str:
    """Return the start of a file's text, or nothing if it is not text."""
    with suppress(InputError):
        return decoded(part.content[:_HEAD_BYTES]).decode(errors="ignore")
    return ""


def read_price_channel(
    cells: pa.ChunkedArray, column: FileColumn, log: Log
) -> tuple[FloatArray, str]:
    """Return the prices per MWh, and the unit that they now have."""
    values, unit = per_mwh(
        cell_prices(cells, column.name, log), price_unit(column.about), None, log
    )
    log.notices += [MADE_UP] * says_made_up(column.about)
    return values, unit_of(unit.currency)
