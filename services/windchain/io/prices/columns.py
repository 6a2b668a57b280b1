"""Choose a table's column of prices, and convert its cells to prices per MWh."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.errors import InputError
from windchain._core.wording import clipped, counted, listed
from windchain.io.columns.selection import is_plain
from windchain.io.columns.vocabulary import words
from windchain.io.findings import NO_PRICE_UNIT
from windchain.io.options import WhichPricesError
from windchain.io.prices.headers import PriceUnit, names_a_price, names_wind, states_price_unit
from windchain.io.table import FileTable
from windchain.io.text.cells import numbers, without_thousands
from windchain.records.grid import Log, severity_by_share

_GROUPED = r"^[-+]?[1-9][0-9]{{0,2}}(?:\{mark}[0-9]{{3}})+$"
_NEIGHBOURS = re.compile(r"(?i)anrainer|neighbo")
_ONE_HOUR = r"(?:hour |he? |stunde )?[0-9]{1,2}(?: [ab])?"
_MARKS = (9999, 99_999, 999_999)
_HIGHEST_PER_KWH, _HIGHEST_CENTS = 2.0, 15.0


class NoPriceError(InputError):
    """No column is named as a price."""


def header_of(table: FileTable, at: int) -> str:
    """Return a column's name with the rest of its header."""
    return f"{table.names[at]} {table.notes[at]}".strip()


def price_column(table: FileTable, time: set[int], asked: str | None, log: Log) -> int:
    """Return the column that `asked` names, or else the only one that holds prices."""
    if len(labelled(table, _ONE_HOUR)) >= 23 and not asked:
        raise NoPriceError(
            "The file has a column for each hour of the day. Rearrange it as one row for each "
            "price, with its time stamp.",
            "file",
        )
    free = [at for at in range(len(table.names)) if at not in time]
    numeric = [at for at in free if table.kinds[at] in ("number", "empty")]
    wind = [at for at in numeric if _is_wind(header_of(table, at))]
    named = [at for at in free if names_a_price(header_of(table, at))]
    if not named and states_price_unit(table.preamble):
        named = [at for at in numeric if at not in wind]
    filled = _filled(table, named)
    if asked:
        found = [at for at in table.find(asked) if at in free] or [
            at for at in named if _is_part(asked, table.names[at])
        ]
        found = [at for at in found if at in filled] or found
        if len(found) == 1 and found[0] in wind:
            message = f"The file has wind speeds in {clipped(table.names[found[0]])}, not prices."
            raise InputError(f"{message} Choose the prices with `column`.", "column")
        if len(found) == 1:
            return found[0]
        choices = [table.names[at] for at in found or filled or numeric]
        raise WhichPricesError(
            f"The file does not have exactly one column of prices named {clipped(asked)!r}. Give "
            f"`column` one of: {listed(choices)}.",
            "column",
            choices,
        )
    if len(filled) > 1:
        choices = [table.names[at] for at in filled]
        message = f"The file has {len(filled)} columns of prices ({listed(choices)})."
        raise WhichPricesError(f"{message} Choose one with `column`.", "column", choices)
    if named:
        return (filled or named)[0]
    if wind:
        raise NoPriceError(
            f"The file looks like a wind record ({listed([table.names[at] for at in wind])}), and "
            "has no prices. Give a file of market prices.",
            "file",
        )
    if len(numeric) == 1 and _names_nothing(table.headers[numeric[0]]):
        log.assumptions.append("No column is named as a price; the only one was taken to be one.")
        return numeric[0]
    raise NoPriceError(
        f"The file has no column whose name indicates a price ({listed(table.names)}). If one of "
        "them holds prices, name it with `column`.",
        "column",
    )


def _is_part(asked: str, name: str) -> bool:
    """Whether `asked` is part of a name. DE-LU is not SMARD's mean of the neighbours of DE/LU."""
    if _NEIGHBOURS.search(name) and not _NEIGHBOURS.search(asked):
        return False
    return f" {words(asked)} " in f" {words(name)} "


def _is_wind(header: str) -> bool:
    return names_wind(header) and not names_a_price(header)


def _names_nothing(header: str) -> bool:
    return header in ("", "0") or is_plain(header)


def _filled(table: FileTable, columns: list[int]) -> list[int]:
    """Keep the columns that hold a number. An export has empty ones for other markets."""
    unsure = [at for at in columns if table.kinds[at] != "number"]
    if len(columns) == 1 or not unsure:
        return columns
    cells = table.load(unsure).columns
    return [at for at in columns if at not in cells or not np.isnan(_numbers(cells[at])[0]).all()]


def _numbers(cells: pa.ChunkedArray) -> tuple[FloatArray, BoolArray]:
    return numbers(_bare(cells))


def _bare(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Remove signs of currency, and a mark of thousands where decimals have the other mark."""
    cells = pc.replace_substring_regex(cells, r" ?(?:[€£$]|EUR|USD|GBP) ?", "")
    cells = pc.replace_substring(cells, "\N{MINUS SIGN}", "-")
    for mark, decimal in (",.", ".,"):
        grouped = pc.match_substring_regex(cells, _GROUPED.format(mark=mark))
        decimals = pc.match_substring_regex(cells, rf"\{decimal}[0-9]{{1,2}}$")
        if pc.any(grouped).as_py() and pc.any(decimals).as_py():
            return pc.if_else(grouped, pc.replace_substring(cells, mark, ""), cells)
    return cells


def cell_prices(cells: pa.ChunkedArray, name: str, log: Log) -> FloatArray:
    """Return a column's numbers. None is taken for a mark of a gap, since any price can occur."""
    values, unreadable = numbers(without_thousands(_bare(cells), name))
    if count := int(unreadable.sum()):
        found = (
            f"{counted(count, 'cell')} in {clipped(name)} that cannot be read as a number; the "
            f"first is {clipped(cells[int(unreadable.argmax())].as_py())!r}."
        )
        if count > len(values) / 2:
            raise InputError(f"The file has {found} Write the prices as plain numbers.", "file")
        log.dropped.unreadable += count
        log.add(
            "price_cells_unreadable", severity_by_share(count, len(values)), f"Left out {found}"
        )
    if count := int((marks := np.isin(np.abs(values), _MARKS)).sum()):
        log.add(
            "price_like_a_gap_mark",
            "warning",
            f"Kept {counted(count, 'price')} such as {values[marks][0]:g}, which some files write "
            "for a missing value.",
            "If they mark gaps, leave those cells empty.",
        )
    return values


def traded_only(values: FloatArray, volumes: pa.ChunkedArray, log: Log) -> FloatArray:
    """Make a gap of each price of 0 with a volume of 0, which an index writes for no trade."""
    untraded = (values == 0) & (numbers(volumes)[0] == 0)
    if not (count := int(untraded.sum())):
        return values
    found = f"{counted(count, 'price')} of 0 with a volume of 0, where nothing was traded."
    if count > len(values) / 2:
        raise InputError(f"The file has {found} Choose another series with `where`.", "where")
    log.add("price_without_trade", severity_by_share(count, len(values)), f"Left out {found}")
    return np.where(untraded, np.nan, values)


def per_mwh(
    values: FloatArray, stated: PriceUnit, given: PriceUnit | None, log: Log
) -> tuple[FloatArray, PriceUnit]:
    """Convert prices from the unit that is `given`, or else `stated`. Also return that unit."""
    unit = replace(given, currency=given.currency or stated.currency) if given else stated
    if (
        given
        and stated.energy
        and (unit.factor, stated.currency or unit.currency)
        != (
            stated.factor,
            unit.currency,
        )
    ):
        message = f"The file states {stated.name}, but was read in {unit.name}, as asked."
        log.add("stated_unit_overridden", "warning", message, field="unit")
    sizes = np.abs(values[~np.isnan(values)])
    if unit.energy is None and len(sizes):
        if 0 < np.quantile(sizes, 0.95) < _HIGHEST_PER_KWH:
            raise InputError(
                f"The file states no unit, and prices of about {np.median(sizes):.2g} are too low "
                "to be per MWh. Give `unit`, such as EUR/kWh, or state it in the header.",
                "unit",
            )
        log.assumptions.append(NO_PRICE_UNIT)
        if np.median(sizes) < _HIGHEST_CENTS:
            log.add(
                "price_unit_doubtful",
                "warning",
                f"The prices state no unit. They were taken to be per MWh, but are only about "
                f"{np.median(sizes):.2g}.",
                "If they are in cents per kWh, give `unit` as ct/kWh.",
                "unit",
            )
    if unit.factor == 1:
        return values, unit
    message = f"The prices in {unit.name} were multiplied by {unit.factor:g}, to be per MWh."
    log.add("price_unit_converted", "note", message)
    return np.round(values * unit.factor, 9), unit


def labelled(table: FileTable, pattern: str) -> list[int]:
    """Find the columns whose names, in plain words, match a pattern."""
    return [at for at, name in enumerate(table.names) if re.fullmatch(pattern, words(name))]
