"""Checking a request on a site's data without loading it.

Each site keeps the `Outline` of its newest version. What that cannot settle is checked on the whole
record, for one request at a time, so that memory does not grow with the number of requests.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

from sqlalchemy import Connection, select

import windchain
from windchain._core import archive
from windchain._core.errors import InputError
from windchain.records.outline import Outline
from windchain.records.quality import screened
from windchain.records.record import Record
from windchain_shared.db.chunks import step_number
from windchain_shared.db.store import Store
from windchain_shared.db.tables import outlines, sites
from windchain_shared.provenance import DataPin
from windchain_shared.resources.memory import in_turn
from windchain_shared.resources.sites import measured_record, screened_record, site_dataset

Value = TypeVar("Value")


@dataclass(frozen=True)
class _Stored:
    """The outline of a screened record, or why nothing is left of it."""

    outline: Outline | None
    refusal: str = ""


def pack_outline(measured: Record) -> bytes:
    """What is stored of a record as it was read."""
    try:
        return archive.pack(_Stored(Outline.of(screened(measured))))
    except InputError as error:
        return archive.pack(_Stored(None, str(error)))


def write_outline(
    store: Store, connection: Connection, site: str, digest: str, content: bytes
) -> None:
    """Store the outline of the version with that digest, in place of the site's last."""
    values = {"digest": digest, "release": windchain.__version__, "content": content}
    statement = store.upsert(outlines).values(site=site, **values)
    connection.execute(statement.on_conflict_do_update(index_elements=["site"], set_=values))


@lru_cache(maxsize=64)
def site_outline(store: Store, pin: DataPin) -> Outline:
    """The outline of a version's record as models get it."""
    stored = _read(store, pin) or in_turn(lambda: _remade(store, pin))
    if (outline := stored.outline) is None:
        raise InputError(stored.refusal, "speeds")
    zone = outline.timezone and (pin.timezone or outline.timezone)
    return replace(outline, timezone=zone, height_m=pin.height_m or outline.height_m)


def check_record(store: Store, pin: DataPin, check: Callable[[Record], object]) -> None:
    """Raise what `check` raises of a version's record as models get it, if an excerpt fails."""
    with suppress(InputError):
        check(_excerpt(store, pin))
        return
    in_turn(lambda: check(screened_record(store, pin)))


def from_stamps(store: Store, pin: DataPin, derive: Callable[[Record], Value]) -> Value:
    """What `derive` makes of the stamps and gaps of a version's record, given without speeds."""
    outline = site_outline(store, pin)
    return in_turn(lambda: derive(outline.stamps_only()))


@lru_cache(maxsize=64)
def _excerpt(store: Store, pin: DataPin) -> Record:
    outline = site_outline(store, pin)
    begin = step_number(outline.first, outline.step_seconds) + outline.excerpt[0]
    record = site_dataset(store, pin, range(begin, begin + outline.excerpt[1])).to_record()
    return replace(screened(record), shear=outline.shear, air=outline.air)


def _read(store: Store, pin: DataPin) -> _Stored | None:
    query = select(outlines.c.content).filter_by(
        site=pin.site, digest=pin.digest, release=windchain.__version__
    )
    with store.reading() as connection:
        content: bytes | None = connection.scalar(query)
    with suppress(InputError):  # One that cannot be read is made again.
        return archive.unpack(_Stored, content or b"")
    return None


def _remade(store: Store, pin: DataPin) -> _Stored:
    """The outline of a site that another release stored, which may have screened it otherwise."""
    if stored := _read(store, pin):
        return stored
    content = pack_outline(measured_record(store, pin))
    newest = select(sites.c.name).filter_by(name=pin.site, data_version=pin.version)
    with store.writing() as connection:
        if connection.scalar(newest.with_for_update(read=True)):
            write_outline(store, connection, pin.site, pin.digest, content)
    return archive.unpack(_Stored, content)
