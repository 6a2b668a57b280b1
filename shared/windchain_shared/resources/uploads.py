"""Adding a file's data to sites. Each upload that changes a site's record makes a new version."""

import hashlib
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np
from sqlalchemy import Connection, func, insert, update

from windchain._core import archive
from windchain._core.errors import InputError
from windchain._core.plain import to_document
from windchain.io.options import ReadOptions
from windchain.io.reading import Reading, read_record, read_records
from windchain.records import merging
from windchain.records.record import Record
from windchain.records.summary import DataSummary, summarize
from windchain_shared.db.store import NOW, Store
from windchain_shared.db.tables import data_versions, sites
from windchain_shared.documents import checked_name
from windchain_shared.errors import ConflictError, NotFoundError
from windchain_shared.resources.sites import Site, get_site, measured_record, pin_data


@dataclass(frozen=True, kw_only=True)
class Upload(DataSummary):
    """What was read from the file, and what it did to the site's `record`."""

    site: str
    version: int
    changed: bool
    added: int
    replaced: int
    record: DataSummary


@dataclass(frozen=True)
class _Draft:
    """An upload worked out against the version `base`, with the row that it would add."""

    base: int | None
    upload: Upload
    row: dict[str, Any] | None


class _OvertakenError(Exception):
    """The site changed while a draft was being made."""


def add_data(
    store: Store, site: str, file: IO[bytes], options: ReadOptions, overwrite: bool = False
) -> Upload:
    """Add a file's record to a site, which is made if it is new."""
    known = _existing(store, checked_name(site, "site"))
    if options.timezone is None and known is not None:
        options = replace(options, timezone=known.timezone)
    if known is not None and known.data is not None:
        options = replace(options, site_step_seconds=known.data.step_seconds)
    reading = read_record(file, options, store.settings.read_limits)
    return _add(store, {site: reading}, overwrite)[0]


def add_sites(
    store: Store, file: IO[bytes], options: ReadOptions, overwrite: bool = False, prefix: str = ""
) -> list[Upload]:
    """Add each turbine of a wide or long file to the site named after it: all, or none."""
    readings = read_records(file, options, store.settings.read_limits)
    store.settings.check_limit("max_members", len(readings), "The number of sites", "file")
    named = {
        checked_name(prefix + " ".join(name.replace("/", "-").split()), "prefix"): reading
        for name, reading in readings.items()
    }
    if len(named) < len(readings):
        raise InputError("Two of the file's turbines would get the same name. Rename one.", "file")
    return _add(store, named, overwrite)


def _add(store: Store, readings: dict[str, Reading], overwrite: bool) -> list[Upload]:
    # Merging is too slow to do under a lock. If another upload gets in first, merge with that.
    while True:
        try:
            drafts = [_draft(store, site, reading, overwrite) for site, reading in readings.items()]
            with store.writing() as connection:
                for draft in sorted(drafts, key=lambda draft: draft.upload.site):
                    _write(store, connection, draft)
            return [draft.upload for draft in drafts]
        except (_OvertakenError, NotFoundError):
            continue


def _draft(store: Store, name: str, reading: Reading, overwrite: bool) -> _Draft:
    site = _existing(store, name)
    base = None
    merged, whole = merging.Merged(reading.record, reading.summary.valid, 0), reading.summary
    if site is not None and site.data is not None:
        pin = pin_data(store, name)
        base, old = pin.version, measured_record(store, pin)
        try:
            merged = merging.merge(old, reading.record, overwrite, store.settings.read_limits)
        except merging.ConflictError as error:
            raise ConflictError(f"Site {name!r}: {error}", error.field) from error
        whole = summarize(merged.record) if merged.changed else site.data
        if merged.changed:
            whole = replace(whole, column=reading.summary.column, height_m=reading.height_m)
    warnings = (*reading.summary.warnings, *merged.warnings, *_height_warnings(site, reading))
    upload = Upload(
        **vars(replace(reading.summary, warnings=warnings, height_m=reading.height_m)),
        site=name,
        version=(base or 0) + merged.changed,
        changed=merged.changed,
        added=merged.added,
        replaced=merged.replaced,
        record=whole,
    )
    return _Draft(base, upload, _row(merged.record, whole) if merged.changed else None)


def _height_warnings(site: Site | None, reading: Reading) -> list[str]:
    if site is None or site.height_m is None or reading.height_m in (None, site.height_m):
        return []
    return [
        f"The file's speeds are at {reading.height_m:g} m, but the site's `height_m` is "
        f"{site.height_m:g}, and stays so. Correct it, or give each height a site of its own."
    ]


def _row(record: Record, summary: DataSummary) -> dict[str, Any]:
    grid = f"{record.stamp(0).isoformat()} {record.step_seconds} {record.timezone}"
    values = np.where(record.valid, record.speeds_ms, -1.0).astype("<f8")
    return {
        "digest": hashlib.sha256(grid.encode() + values.tobytes()).hexdigest(),
        "step_seconds": record.step_seconds,
        "steps": len(record),
        "summary": to_document(summary),
        "content": archive.pack(record),
    }


def _write(store: Store, connection: Connection, draft: _Draft) -> None:
    if draft.row is None:
        return
    name, version = draft.upload.site, draft.upload.version
    connection.execute(
        store.upsert(sites).values(name=name, created_at=NOW).on_conflict_do_nothing()
    )
    height = func.coalesce(sites.c.height_m, draft.upload.height_m)
    advance = update(sites).values(data_version=version, height_m=height)
    unchanged = advance.where(sites.c.name == name, sites.c.data_version == draft.base)
    if connection.execute(unchanged).rowcount == 0:
        raise _OvertakenError
    values = {"site": name, "version": version, "created_at": NOW}
    connection.execute(insert(data_versions).values(**values, **draft.row))


def _existing(store: Store, name: str) -> Site | None:
    try:
        return get_site(store, name)
    except NotFoundError:
        return None
