"""Reading a file as its site's earlier files were read, and reporting where it departs.

An option that is given comes first, then what the file itself shows, then what the site remembers.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from windchain import InputError, Notice
from windchain._core import LimitError, clipped, listed
from windchain.io import (
    ChoiceError,
    PriceReading,
    ProductionReading,
    Reading,
    ReadOptions,
    conditions,
    date_order,
    listed_periods,
    states_no_unit,
)
from windchain.records import ReadLimits, checked_zone
from windchain_shared.resources.readings import OPTIONS, Memory

OF_THE_FILE = ("column", "direction", "where", "unit", "dayfirst", "data_model")
"""The options that describe a file's layout. The others describe the site."""
_IF_UNSETTLED = ("unit", "dayfirst")
_ORDERS = {True: "day first", False: "month first"}

AnyReading = Reading | ProductionReading | PriceReading
Read = Callable[[ReadOptions], AnyReading]


@dataclass(frozen=True)
class Recalled:
    """A file's reading, the remembered options that it `used`, and what its site should learn."""

    reading: AnyReading
    used: tuple[str, ...] = ()
    learned: Memory = field(default_factory=Memory)
    forgotten: tuple[str, ...] = ()


def recall(
    read: Read,
    given: ReadOptions,
    memory: Memory,
    limits: ReadLimits,
    *,
    overwrite: bool = False,
    timezone: str | None = None,
) -> Recalled:
    """Read a file with the `given` options, and with those of `memory` where none is given.

    `timezone` is the site's own, which holds if none is given or remembered.
    """
    stated: dict[str, Any] = {
        name: value for name in OPTIONS if (value := getattr(given, name)) not in (None, "")
    }
    offered = {name: value for name, value in memory.options.items() if name not in stated}
    attempt = _Attempt(read, replace(given, timezone=given.timezone or timezone), offered)
    reading = attempt.settled(memory.inferred)
    forgotten = ["exclude"] if overwrite and "exclude" in stated else []
    if overwrite and "column" in attempt.used and _is_mast(reading):
        attempt.drop("column", "With `replace` and no `column`, the whole mast was taken.")
        reading, forgotten = attempt.reading(), [*forgotten, "column"]
    learned = _learned(stated, reading, memory)
    if "exclude" in stated:
        dayfirst = attempt.used.get("dayfirst", given.dayfirst)
        learned = replace(learned, periods=listed_periods(stated["exclude"], dayfirst, limits))
    notices = [
        *reading.summary.notices,
        *attempt.notices,
        *_departures(stated, learned, memory, reading, attempt.used),
        *(_ended_periods(memory, learned) if "exclude" in forgotten else ()),
        *_reminders(attempt.used, memory),
    ]
    reading = replace(reading, summary=reading.summary._with_notices(notices))
    used = tuple(name for name in OPTIONS if name in attempt.used)
    return Recalled(reading, used, learned, tuple(forgotten))


class _Attempt:
    """Finds the remembered options that a file needs and can take."""

    def __init__(self, read: Read, given: ReadOptions, offered: dict[str, Any]) -> None:
        self._read, self._given, self._offered = read, given, dict(offered)
        self.used = {name: value for name, value in offered.items() if name not in _IF_UNSETTLED}
        self.notices: list[Notice] = []

    def settled(self, inferred: frozenset[str]) -> AnyReading:
        """Read the file, and again if it leaves its unit unsaid or its dates are read otherwise."""
        reading, spare = self.reading(), self._offered.keys() - self.used.keys()
        order = date_order(reading.summary)
        if "dayfirst" in spare - inferred and order not in (None, self._offered["dayfirst"]):
            self.used["dayfirst"] = self._offered["dayfirst"]
            reading = self.reading()
            if "dayfirst" in self.used:
                found = f"The file's dates look {_ORDERS[bool(order)]}, but were read as before."
                self.notices.append(_departure("dayfirst", self.used["dayfirst"], found))
        if "unit" in spare and states_no_unit(reading.summary):
            self.used["unit"] = self._offered["unit"]
            again = self.reading()
            if all(notice.code != "stated_unit_overridden" for notice in again.summary.notices):
                return again
            del self.used["unit"]  # Only a lesser channel states none.
        return reading

    def reading(self) -> AnyReading:
        """Read the file. Add an option that it asks for, and drop one that it cannot take."""
        while True:
            try:
                return self._read(replace(self._given, **self.used))
            except LimitError:
                raise
            except InputError as error:
                name = error.field or ""
                if name in self._offered and name not in self.used:
                    self.used[name] = self._offered[name]
                elif name in self.used and _is_absent(error):
                    self.drop(name, "This file does not fit that, and was read without it.")
                else:
                    if name in self.used:
                        kept = _in_words(name, self.used[name])
                        error.args = (f"{error} The site remembers {kept} from earlier files.",)
                    raise

    def drop(self, name: str, reason: str) -> None:
        """Stop using a remembered option, and say why."""
        del self._offered[name]
        self.notices.append(_departure(name, self.used.pop(name), reason))


def _is_absent(error: InputError) -> bool:
    """Whether the file lacks what an option refers to, so that it may be read without it.

    An empty column, or rows of other turbines only, must not give way to another sensor's values.
    """
    if error.field == "column":
        return isinstance(error, ChoiceError)
    if error.field == "where":
        return not isinstance(error, ChoiceError)
    return error.field in ("direction", "dayfirst", "data_model")


def _is_mast(reading: AnyReading) -> bool:
    speeds = reading.dataset.measuring("speed")
    return len(speeds) > 1 and all(speed.height_m for speed in speeds)


def _learned(stated: dict[str, Any], reading: AnyReading, memory: Memory) -> Memory:
    """Return the given options in their standard spelling, and what the file shows of itself."""
    spellings: dict[str, Callable[[Any], object]] = {
        "where": lambda where: "&".join(map("=".join, conditions(where).items())),
        "unit": lambda _: reading.summary.unit,
        "timezone": checked_zone,
        "step": str,
    }
    options = {
        name: spellings[name](value) if name in spellings else value
        for name, value in stated.items()
        if name != "exclude"
    }
    unit = reading.summary.unit
    usual = unit == "m/s" or unit.endswith("MWh")
    shown = {"unit": None if usual else unit, "dayfirst": date_order(reading.summary)}
    known = options | memory.options
    inferred = {n: value for n, value in shown.items() if value is not None and n not in known}
    return Memory(options | inferred, frozenset(inferred))


def _departures(
    stated: dict[str, Any],
    learned: Memory,
    memory: Memory,
    reading: AnyReading,
    used: dict[str, Any],
) -> Iterator[Notice]:
    summary = reading.summary
    shown = {"unit": summary.unit, "dayfirst": date_order(summary)}
    followed = {"unit", *memory.inferred} - used.keys()
    for name, kept in memory.options.items():
        if name in stated:
            now = learned.options[name]
            if now != kept and not (name == "column" and kept == summary.column):
                words = "another one" if name == "data_model" else _in_words(name, now)
                found = f"This file was read with {words}, which the site now remembers."
                yield _departure(
                    name, kept, found, "If that is a mistake, restore the version before."
                )
        elif name in followed and shown.get(name) not in (None, kept):
            found = f"This file shows {_in_words(name, shown[name])}, and was read so."
            yield _departure(name, kept, found)


def _ended_periods(memory: Memory, learned: Memory) -> Iterator[Notice]:
    """Warn of open periods that a list replaces without repeating them."""
    before, now = ({p.sensor for p in m.periods if p.stop == math.inf} for m in (memory, learned))
    if ended := sorted(before - now):
        message = (
            f"The new exclusion list replaces the site's, whose open period for {listed(ended)} "
            "no longer holds."
        )
        yield Notice("reading_departs", "warning", message, field="exclude")


def _departure(name: str, kept: object, found: str, advice: str | None = None) -> Notice:
    message = f"The site's earlier files were read with {_in_words(name, kept)}. {found}"
    advice = advice or f"To change what the site remembers, give `{name}` or have it forgotten."
    return Notice("reading_departs", "warning", message, advice, name)


def _reminders(used: dict[str, Any], memory: Memory) -> Iterator[Notice]:
    if used:
        words = ", ".join(_in_words(name, used[name]) for name in OPTIONS if name in used)
        yield Notice("reading_remembered", "note", f"Read as the site remembers, with {words}.")
    if "unit" in used and "unit" in memory.inferred:
        yield Notice(
            "unit_from_earlier_file",
            "warning",
            f"The file states no unit. It was read in {used['unit']}, like an earlier file of the "
            "site.",
            "Give `unit` once, to confirm or correct that.",
            "unit",
        )


def _in_words(name: str, value: object) -> str:
    if name == "dayfirst":
        return f"the dates {_ORDERS[bool(value)]}"
    if name == "data_model":
        return "a data model"
    noun = {"where": "rows", "timezone": "time zone"}.get(name, name)
    return f"the {noun} {clipped(value)}"
