"""Take the stamped values of each turbine's signals from a file's tables, or from a DataFrame."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import pyarrow as pa

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.errors import InputError
from windchain._core.wording import clipped, counted, listed
from windchain.io.columns import groups
from windchain.io.columns.row_series import Rows
from windchain.io.columns.selection import FileColumn
from windchain.io.columns.vocabulary import names_a_group, names_a_place, names_a_unit, words
from windchain.io.containers.archives import Part
from windchain.io.opening import chosen_parts
from windchain.io.options import ChoiceError, NotARecordError, ReadOptions
from windchain.io.production.headers import Header, Signal, parse_header
from windchain.io.production.months import dated_table
from windchain.io.production.signals import METER, UNNAMED, choose_signals
from windchain.io.table import FileTable
from windchain.io.text.cells import numbers, without_thousands
from windchain.io.time.time_columns import time_columns
from windchain.records.grid import Log, severity_by_share
from windchain.records.limits import ReadLimits
from windchain.records.zones import checked_zone

_STATED_TURBINE = re.compile(r"(?im)^[#\" ]*(?:wind )?turbine(?: name| id)? *: *([^\r\n,;\"]+)")
_DATE_IN_NAME = re.compile(r"(?<![0-9A-Za-z])(?:19|20)\d\d(?:[-_]?\d\d){0,2}(?![0-9])")


class NoPowerError(InputError):
    """No column is named as power or energy."""


@dataclass(frozen=True)
class Stamped:
    """One signal of a turbine or of the meter, as the file writes it."""

    owner: str
    signal: Signal
    header: Header
    stamps: pd.DatetimeIndex
    values: FloatArray


def file_signals(
    parts: list[Part], options: ReadOptions, limits: ReadLimits, log: Log
) -> tuple[list[Stamped], str | None]:
    """Read every part that holds power. Also return the name of the format, if it is known."""
    wanted = groups.conditions(options.where)
    parts = chosen_parts(parts, wanted)
    found, skipped, name = {}, {}, None
    for part in parts:
        try:
            table = dated_table(part, wanted, limits)
            found[part.name] = list(_table_signals(table, wanted, options, limits, log))
            name = name or table.profile.name
        except (NoPowerError, NotARecordError) as error:
            skipped[part.name] = error
        except InputError as error:
            if len(parts) > 1:
                error.args = (f"{clipped(part.name)}: {error}",)
            raise
    if not found:
        raise next(iter(skipped.values()))
    if skipped:
        message = f"Found no power in the {parts[0].kind} {listed(list(skipped))}."
        log.add("parts_without_power", "warning", message)
    return _named_by_part(found), name


def _table_signals(
    table: FileTable, wanted: dict[str, str], options: ReadOptions, limits: ReadLimits, log: Log
) -> Iterator[Stamped]:
    time, by_column = time_columns(table), groups.where_columns(table, wanted)
    names = {
        at: f"{name} {table.notes[at]}".strip()
        for at, name in enumerate(table.names)
        if at not in time.values()
        and table.kinds[at] in ("number", "empty")
        and not names_a_group(name)
    }
    asked = _asked(table, names, options.column)
    by_signal = [
        at
        for at, name in enumerate(table.names)
        if _names_a_signal(name) and table.kinds[at] == "text"
    ]
    stated = _STATED_TURBINE.search(table.preamble)
    loaded = [
        at
        for at, name in names.items()
        if at == asked
        or ((h := parse_header(name)) and (h.signal or by_signal or options.power_unit))
    ]
    bare = bool(options.power_unit)
    power = set(_power_columns(names, asked, bare))
    if not loaded or not (by_signal or power):
        raise _no_power(table.names)
    loaded.sort(key=lambda at: at not in power)  # The first column tells the rows' series apart.
    columns = [FileColumn(table.names[at], (at,), "unknown", "") for at in loaded]
    rows = Rows(table, time, columns, [], by_column, options, log)
    zone = checked_zone(str(options.timezone)) if options.timezone else None
    places = [at for at, name in enumerate(table.names) if _names_a_turbine(name)]
    units = [at for at, name in enumerate(table.names) if names_a_unit(name)]
    any_power = False
    for group in rows.row_groups(limits):
        order = group.rows
        if (steps := np.diff(rows.clock.readings[order])).size and np.median(steps) < 0:
            order = order[::-1]
        own = {at: rows.cells.columns[at] for at in (*places, *by_signal, *units)}
        keys = {at: cells[int(order[0])].as_py() for at, cells in own.items()} | group.keys
        # A column named "unit" that separates the series names turbines.
        stating = [*by_signal, *(at for at in units if by_signal or at not in group.keys)]
        about = " ".join(keys.pop(at) for at in stating if at in keys)
        turbine = _turbine_name(keys, group.keys) or (stated[1].strip() if stated else "")
        headers = {at: f"{names[at]} {about}".strip() for at in loaded}
        stamps = rows.clock.stamps(order, zone, log)

        def values(at: int, order: IntArray = order) -> FloatArray:
            return _numbers(rows.cells.columns[at].take(order), table.names[at], log)

        for one in _signals(headers, turbine, asked, bare and not about, stamps, values, about):
            any_power |= one.signal == "power"
            yield one
    if not any_power:
        raise _no_power(table.names)


def _power_columns(names: Mapping[int, str], asked: int | None, bare: bool) -> list[int]:
    """List the columns that may hold power."""
    signals = ("power", None) if bare else ("power",)
    return [
        at
        for at, name in names.items()
        if at == asked or ((header := parse_header(name)) and header.signal in signals)
    ]


def _turbine_name(keys: dict[int, str], telling: dict[int, str]) -> str:
    """Name a group of rows by its turbine, or else by whatever tells it from the others."""
    own = [value for at, value in keys.items() if at in telling]
    return " ".join(own or list(keys.values())[:1])


def _names_a_turbine(name: str) -> bool:
    return names_a_place(name) and bool(re.search("turbin|wtg|wea|asset", words(name)))


def _names_a_signal(name: str) -> bool:
    return names_a_group(name) and not names_a_place(name)


def _signals(
    names: Mapping[int, str],
    turbine: str,
    asked: int | None,
    bare: bool,
    stamps: pd.DatetimeIndex,
    values: Callable[[int], FloatArray],
    about: str = "",
) -> Iterator[Stamped]:
    """Yield the signals in one group of rows. `about` is the signal that the rows name."""
    chosen = choose_signals(names, bool(turbine), asked, bare)
    if about and not chosen:
        headers = ((at, parse_header(name)) for at, name in names.items())
        chosen = {(h.label, h.signal): (at, h) for at, h in headers if h and h.signal}
    if (named := parse_header(turbine)) and not named.label and named.marks & {"meter", "sum"}:
        if "meter" not in named.marks:
            return
        turbine = METER
    for (owner, signal), (at, header) in chosen.items():
        yield Stamped(owner or turbine, signal, header, stamps, values(at))


def _numbers(cells: pa.ChunkedArray, name: str, log: Log) -> FloatArray:
    values, unreadable = numbers(without_thousands(cells, name))
    if count := int(unreadable.sum()):
        log.dropped.unreadable += count
        log.add(
            "unreadable_power_cells",
            severity_by_share(count, len(values)),
            f"Left out {counted(count, 'cell')} of {clipped(name)} that cannot be read as a "
            f"number; the first is {clipped(cells[int(unreadable.argmax())].as_py())!r}.",
        )
    return values


def _asked(table: FileTable, names: Mapping[int, str], column: str | None) -> int | None:
    if not column:
        return None
    if found := [at for at in table.find(column) if at in names]:
        return found[0]
    choices = [table.names[at] for at in names]
    message = f"The file has no column of numbers {clipped(column)!r}. It has {listed(choices)}."
    raise ChoiceError(message, "column", choices)


def _no_power(names: list[str]) -> NoPowerError:
    return NoPowerError(
        f"The file has no power or energy among its columns ({listed(names)}). Name them like "
        "power_kw, T1_power_kw or energy_kwh, or choose one with `column`.",
        "column",
    )


def _named_by_part(found: dict[str, list[Stamped]]) -> list[Stamped]:
    """Name unnamed series after their files, if those differ in more than their dates."""
    stems = {
        part: _DATE_IN_NAME.sub("", PurePosixPath(part).name.partition(".")[0]).strip(" _-")
        for part, signals in found.items()
        if any(one.owner == UNNAMED for one in signals)
    }
    if len(set(stems.values())) == 1:
        stems = {part: _DATE_IN_NAME.sub("", PurePosixPath(part).parent.name) for part in stems}
    spans = sorted((found[p][0].stamps.min(), found[p][0].stamps.max()) for p in stems)
    overlap = any(later[0] < earlier[1] for earlier, later in pairwise(spans))
    names: dict[str, str] = defaultdict(str)
    for part, stem in stems.items():
        header = parse_header(PurePosixPath(part).name.partition(".")[0])
        if header and "meter" in header.marks and not re.search(r"\d", stem) and len(found) > 1:
            names[part] = METER
        elif overlap:
            names[part] = stem
    return [
        replace(one, owner=one.owner or names[part])
        for part, signals in found.items()
        for one in signals
    ]


def frame_signals(frame: pd.DataFrame, options: ReadOptions) -> list[Stamped]:
    """Take the signals of a long or wide DataFrame, whose index or a column holds the stamps."""
    if not isinstance(frame.index, pd.DatetimeIndex | pd.RangeIndex):
        frame = frame.reset_index(drop=frame.index.dtype.kind == "i")
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    stamps = _frame_stamps(frame, names)
    numeric = {
        at: name
        for at, name in enumerate(names)
        if frame.dtypes.iloc[at].kind in "fiu" and not names_a_group(name)
    }
    place = next((at for at, name in enumerate(names) if names_a_place(name)), None)
    place = next((at for at, name in enumerate(names) if _names_a_turbine(name)), place)
    by_turbine: Mapping[object, IntArray | slice] = {"": slice(None)}
    if place is not None:
        codes, labels = pd.factorize(frame.iloc[:, place], sort=True)
        by_turbine = {label: np.flatnonzero(codes == at) for at, label in enumerate(labels)}
    found: list[Stamped] = []
    for turbine, rows in by_turbine.items():

        def values(at: int, rows: IntArray | slice = rows) -> FloatArray:
            taken = frame.iloc[rows, at].to_numpy(dtype=np.float64, na_value=np.nan)
            return np.where(np.isfinite(taken), taken, np.nan)

        bare = bool(options.power_unit)
        found += _signals(numeric, str(turbine), None, bare, stamps[rows], values)
    if not found:
        raise _no_power(names)
    return found


def _frame_stamps(frame: pd.DataFrame, names: list[str]) -> pd.DatetimeIndex:
    if isinstance(frame.index, pd.DatetimeIndex):
        return frame.index
    for at, name in enumerate(names):
        column = frame.iloc[:, at]
        if isinstance(column.dtype, pd.PeriodDtype):
            return pd.PeriodIndex(column).to_timestamp()
        if column.dtype.kind == "M":
            return pd.DatetimeIndex(column)
        if column.dtype.kind == "O" and re.search("time|date|month", words(name)):
            try:
                zoned = bool(re.search(r":\d\d(?:Z|[-+]\d\d:?\d\d)$", str(column.iloc[0])))
                return pd.DatetimeIndex(pd.to_datetime(column, format="ISO8601", utc=zoned))
            except (ValueError, IndexError):
                continue
    raise InputError(
        "The table has no time stamps. Give it a DatetimeIndex, or a column `timestamp` that "
        "pandas.to_datetime has converted.",
        "data",
    )
