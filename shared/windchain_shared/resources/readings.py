"""Storing how a site's files are read. A row is written only when that changes."""

import json
import math
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any, Literal, Self, get_args

from pydantic import Field
from sqlalchemy import Connection, select

from windchain import Notice
from windchain._core import counted, listed
from windchain.io import ExcludedPeriod
from windchain.records import overwritten_notice
from windchain_shared.db.chunks import compress, decompress
from windchain_shared.db.store import Store
from windchain_shared.db.tables import readings
from windchain_shared.documents import Answer

Option = Literal[
    "column", "direction", "where", "unit", "timezone", "dayfirst", "step", "data_model", "exclude"
]
OPTIONS: tuple[Option, ...] = get_args(Option)
_OPEN_PERIODS_SHOWN = 20


class SiteReading(Answer):
    """The reading options that a site applies to its next file."""

    column: str | None = None
    direction: str | None = None
    where: str | None = None
    unit: str | None = None
    timezone: str | None = None
    dayfirst: bool | None = None
    step: str | None = None
    data_model: bool = Field(default=False, description="Whether a data model is kept.")
    exclude: int = Field(default=0, description="How many periods of exclusion are kept.")
    open_periods: list[str] = Field(default=[], description="The first 20 that have no end.")
    inferred: list[str] = Field(
        default=[], description="The options that an earlier file showed, and nobody gave."
    )


@dataclass(frozen=True)
class Memory:
    """What a site remembers: `options` by their names in `ReadOptions`, and excluded `periods`."""

    options: dict[str, Any] = field(default_factory=dict)
    inferred: frozenset[str] = frozenset()
    periods: tuple[ExcludedPeriod, ...] = ()

    def without(self, names: Iterable[str]) -> Self:
        """Forget these options."""
        gone = set(names)
        return replace(
            self,
            options={name: value for name, value in self.options.items() if name not in gone},
            inferred=self.inferred - gone,
            periods=() if "exclude" in gone else self.periods,
        )

    def updated(self, new: "Memory") -> Self:
        """Take the options of `new`, and add its periods."""
        periods = {_text([period]): period for period in (*self.periods, *new.periods)}
        return replace(
            self,
            options=self.options | new.options,
            inferred=(self.inferred - new.options.keys()) | new.inferred,
            periods=tuple(periods.values()),
        )

    def periods_lost(self, new: "Memory") -> list[Notice]:
        """Name the excluded periods that are forgotten if `new` takes this memory's place."""
        kept = {_text([period]) for period in new.periods}
        if not (lost := [period for period in self.periods if _text([period]) not in kept]):
            return []
        count, named = counted(len(lost), "excluded period"), listed(list(map(_in_words, lost)))
        return [overwritten_notice(f"forgets {count}: {named}")]

    def same_as(self, other: "Memory") -> bool:
        """Compare by what is stored, because a period's unstated offsets are NaN."""
        return _row(self) == _row(other)


def read_memory(store: Store, site: str, version: int | None = None) -> Memory:
    """Return what a site remembers, or what it remembered at a `version`."""
    query = select(readings).filter_by(site=site).order_by(readings.c.since.desc()).limit(1)
    if version is not None:
        query = query.where(readings.c.since <= version)
    with store.reading() as connection:
        row = connection.execute(query).mappings().first()
    if row is None:
        return Memory()
    shown = SiteReading(**row["options"])
    options = shown.model_dump(
        include=set[str](OPTIONS) - {"data_model", "exclude"}, exclude_none=True
    )
    if row["data_model"]:
        options["data_model"] = decompress(row["data_model"])
    stored = json.loads(decompress(row["periods"])) if row["periods"] else ()
    periods = tuple(
        ExcludedPeriod(sensor, cause, start, stop, tuple(offsets))
        for sensor, cause, start, stop, offsets in stored
    )
    return Memory(options, frozenset(shown.inferred), periods)


def write_memory(
    store: Store, connection: Connection, site: str, version: int, memory: Memory
) -> None:
    """Store what a site remembers from `version` on. The caller must lock the site."""
    row = _row(memory)
    statement = store.upsert(readings).values(site=site, since=version, **row)
    connection.execute(statement.on_conflict_do_update(index_elements=["site", "since"], set_=row))


def _row(memory: Memory) -> dict[str, Any]:
    model = memory.options.get("data_model")
    endless = [period for period in memory.periods if period.stop == math.inf]
    values: dict[str, Any] = memory.options | {"data_model": model is not None}
    shown = SiteReading(
        **values,
        exclude=len(memory.periods),
        open_periods=list(map(_in_words, endless[:_OPEN_PERIODS_SHOWN])),
        inferred=sorted(memory.inferred),
    )
    return {
        "options": shown.model_dump(exclude_defaults=True),
        "data_model": model and compress(model),
        "periods": compress(_text(memory.periods).encode()) if memory.periods else None,
    }


def _text(periods: Iterable[ExcludedPeriod]) -> str:
    return json.dumps([astuple(period) for period in periods])


def _in_words(period: ExcludedPeriod) -> str:
    since = "the start"
    if math.isfinite(period.start):
        since = f"{datetime(1970, 1, 1) + timedelta(milliseconds=period.start):%Y-%m-%d %H:%M}"
    return f"{period.sensor} from {since}" + (f" ({period.cause})" if period.cause else "")
