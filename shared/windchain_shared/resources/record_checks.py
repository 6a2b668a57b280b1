"""Checking a request against a site's data without loading all of it.

Each site stores the `Outline` of its newest version: the few facts that most checks need. Other
checks load the whole record. They run one at a time, so that memory does not grow with the number
of requests.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

from sqlalchemy import Connection, select

import windchain
from windchain import InputError
from windchain._core import pack, unpack
from windchain.records import Outline, Record, screened
from windchain_shared.db.chunks import step_number
from windchain_shared.db.store import Store
from windchain_shared.db.tables import outlines, sites
from windchain_shared.provenance import DataPin
from windchain_shared.resources.memory import one_at_a_time
from windchain_shared.resources.sites import (
    measured_record,
    require_wind,
    screened_record,
    site_dataset,
)

Value = TypeVar("Value")


@dataclass(frozen=True)
class _Stored:
    """The outline of a screened record, or the error if screening left no values."""

    outline: Outline | None
    refusal: str = ""


def pack_outline(measured: Record) -> bytes:
    """Screen a measured record, and return its outline as bytes."""
    try:
        return pack(_Stored(Outline.of(screened(measured))))
    except InputError as error:
        return pack(_Stored(None, str(error)))


def write_outline(
    store: Store, connection: Connection, site: str, digest: str, content: bytes
) -> None:
    """Store the outline of the version with this digest. It replaces the site's previous one."""
    values = {"digest": digest, "release": windchain.__version__, "content": content}
    statement = store.upsert(outlines).values(site=site, **values)
    connection.execute(statement.on_conflict_do_update(index_elements=["site"], set_=values))


@lru_cache(maxsize=64)
def site_outline(store: Store, pin: DataPin) -> Outline:
    """Return the outline of a version's screened record."""
    stored = _read(store, pin) or one_at_a_time(lambda: _rebuilt(store, pin))
    if (outline := stored.outline) is None:
        raise InputError(stored.refusal, "speeds")
    zone = outline.timezone and (pin.timezone or outline.timezone)
    return replace(outline, timezone=zone, height_m=pin.height_m or outline.height_m)


def check_record(store: Store, pin: DataPin, check: Callable[[Record], object]) -> None:
    """Run `check` on an excerpt of the screened record, and if that fails, on all of it."""
    with suppress(InputError):
        check(_excerpt(store, pin))
        return
    one_at_a_time(lambda: check(screened_record(store, pin)))


def from_stamps(store: Store, pin: DataPin, derive: Callable[[Record], Value]) -> Value:
    """Call `derive` on a record that has the version's time stamps and gaps, but no speeds."""
    outline = site_outline(store, pin)
    return one_at_a_time(lambda: derive(outline.stamps_only()))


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
    with suppress(InputError):  # An unreadable outline is rebuilt.
        return unpack(_Stored, content or b"")
    return None


def _rebuilt(store: Store, pin: DataPin) -> _Stored:
    """Rebuild the outline of a site stored by another release, whose screening may differ."""
    if stored := _read(store, pin):
        return stored
    require_wind(store, pin)
    content = pack_outline(measured_record(store, pin))
    newest = select(sites.c.name).filter_by(name=pin.site, data_version=pin.version)
    with store.writing() as connection:
        if connection.scalar(newest.with_for_update(read=True)):
            write_outline(store, connection, pin.site, pin.digest, content)
    return unpack(_Stored, content)
