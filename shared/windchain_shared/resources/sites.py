"""Sites, and the versions of their data."""

from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache
from typing import Annotated

from pydantic import Field
from sqlalchemy import Connection, RowMapping, bindparam, delete, func, select

from windchain import Dataset, InputError
from windchain.records import NOT_WIND, ONLY_PRICES, WIND, DataSummary, Record, lone_speed, screened
from windchain_shared.db.store import NOW, Store
from windchain_shared.db.tables import data_versions, job_sites, jobs, readings, sites
from windchain_shared.documents import Answer, Request, Time, Timezone, checked_name, is_name
from windchain_shared.errors import ConflictError, NotFoundError
from windchain_shared.provenance import DataPin
from windchain_shared.queue.jobs import ACTIVE
from windchain_shared.resources.readings import (
    OPTIONS,
    Option,
    SiteReading,
    read_memory,
    write_memory,
)
from windchain_shared.resources.versions import read_summary, read_version, summary_in
from windchain_shared.schemas import as_document

Summary = Annotated[DataSummary, *as_document(DataSummary)]

_NAMES_SHOWN = 8
_WITH_DATA = sites.outerjoin(
    data_versions,
    (data_versions.c.site == sites.c.name) & (data_versions.c.version == sites.c.data_version),
)
_READING = (
    select(readings.c.options)
    .where(readings.c.site == sites.c.name)
    .order_by(readings.c.since.desc())
    .limit(1)
    .scalar_subquery()
)
_VIEW = select(sites, data_versions.c.content, _READING.label("options")).select_from(_WITH_DATA)
_PIN = (
    select(sites.c.height_m, sites.c.timezone)
    .add_columns(*data_versions.c["site", "version", "digest", "step_seconds", "steps"])
    .select_from(_WITH_DATA)
    .where(sites.c.name == bindparam("name"))
)


class SiteDetails(Request):
    """Details that a file seldom gives. An omitted field is not changed, and null clears it."""

    height_m: float | None = Field(
        default=None,
        ge=0.5,
        le=1000,
        description="The height of a lone anemometer. It overrules the file's. A mast's levels "
        "keep their own heights.",
    )
    timezone: Timezone | None = Field(
        default=None, description="For daily profiles, and for time stamps without an offset."
    )
    latitude: float | None = Field(default=None, ge=-90, le=90)
    longitude: float | None = Field(default=None, ge=-180, le=180)


class Site(Answer):
    """A place where wind was measured, an operating farm, or a market's prices."""

    name: str
    height_m: float | None
    timezone: str | None
    latitude: float | None
    longitude: float | None
    data_version: int | None
    data: Summary | None = Field(description="The summary of the site's whole record.")
    reading: SiteReading = Field(description="How the site's next file will be read.")
    created_at: Time


class DataVersion(Answer):
    """A site's whole record as it was after one upload. It never changes."""

    version: int
    digest: str
    created_at: Time
    summary: Summary


def put_site(store: Store, name: str, details: SiteDetails) -> Site:
    """Create a site, or change its details."""
    values = {"name": checked_name(name, "site")} | details.model_dump(exclude_unset=True)
    statement = store.upsert(sites).values(created_at=NOW, **values)
    with store.writing() as connection:
        connection.execute(statement.on_conflict_do_update(index_elements=["name"], set_=values))
        return _site(connection, name)


def get_site(store: Store, name: str) -> Site:
    """Return the site with this name."""
    with store.reading() as connection:
        return _site(connection, name)


def list_sites(store: Store) -> list[Site]:
    """List all sites, sorted by name."""
    with store.reading() as connection:
        found = [_as_site(row) for row in connection.execute(_VIEW).mappings()]
    return sorted(found, key=lambda site: site.name)


def list_versions(store: Store, name: str, limit: int | None = None) -> list[DataVersion]:
    """List the versions of a site's data, newest first."""
    query = select(*data_versions.c["version", "digest", "created_at", "content"])
    query = query.where(data_versions.c.site == name).order_by(data_versions.c.version.desc())
    with store.reading() as connection:
        _site(connection, name)
        rows = connection.execute(query.limit(limit)).mappings().all()
    return [DataVersion(summary=summary_in(row["content"]), **row) for row in rows]


def count_versions(store: Store, name: str) -> int:
    """Count the stored versions of a site's data."""
    query = select(func.count()).where(data_versions.c.site == name)
    with store.reading() as connection:
        return connection.execute(query).scalar_one()


def forget_reading(store: Store, name: str, options: Collection[Option] = ()) -> Site:
    """Stop applying these reading options, or all, to a site's files. Its data does not change."""
    while version := get_site(store, name).data_version:
        memory = read_memory(store, name).without(options or OPTIONS)
        unchanged = select(sites.c.name).filter_by(name=name, data_version=version)
        with store.writing() as connection:
            if connection.scalar(unchanged.with_for_update()):
                write_memory(store, connection, name, version, memory)
                break
    return get_site(store, name)


def delete_site(store: Store, name: str) -> None:
    """Delete a site with its data and models. Its finished jobs keep their results."""
    users = select(jobs.c.id).join(job_sites).where(job_sites.c.site == name)
    with store.deleting() as connection:
        _site(connection, name)
        connection.execute(select(sites.c.name).where(sites.c.name == name).with_for_update())
        if job_id := connection.scalar(users.where(jobs.c.status.in_(ACTIVE)).limit(1)):
            raise ConflictError(f"Job {job_id} still needs {name!r}. Wait for it, or cancel it.")
        connection.execute(delete(sites).where(sites.c.name == name))


def pin_data(store: Store, name: str) -> DataPin:
    """Return a reference to the newest version of a site's data."""
    with store.reading() as connection:
        row = is_name(name) and connection.execute(_PIN, {"name": name}).mappings().first()
        if not row:
            raise _unknown(connection, name)
    if row["version"] is None:
        raise InputError(f"Site {name!r} has no data yet. Upload a file to it first.", "site")
    return DataPin.model_validate(row)


def site_dataset(store: Store, pin: DataPin, steps: range | None = None) -> Dataset:
    """Load a version of a site's data, or some `steps`, with the site's time zone and height.

    The site's height applies to its only speed, or to the chosen one. A mast's levels keep their
    own heights.
    """
    dataset = read_version(store, pin, steps)
    if dataset.timezone is not None and pin.timezone is not None:
        dataset = replace(dataset, timezone=pin.timezone)
    speed = lone_speed(dataset)
    channels = (replace(c, height_m=pin.height_m) if c is speed else c for c in dataset.channels)
    return replace(dataset, channels=tuple(channels))


def require_wind(store: Store, pin: DataPin) -> None:
    """Refuse production or prices where wind is needed, without loading them."""
    if (summary := read_summary(store, pin)).holds != WIND:
        raise InputError(
            f"Site {pin.site!r}: {ONLY_PRICES if summary.prices else NOT_WIND}", "site"
        )


def measured_record(store: Store, pin: DataPin) -> Record:
    """Load the record of a version, including the values that screening would flag."""
    return site_dataset(store, pin).to_record()


@lru_cache(maxsize=1)
def screened_record(store: Store, pin: DataPin) -> Record:
    """Load the record that models are fitted on, in which flagged values are gaps."""
    return screened(measured_record(store, pin))


def _site(connection: Connection, name: str) -> Site:
    row = is_name(name) and connection.execute(_VIEW.where(sites.c.name == name)).mappings().first()
    if not row:
        raise _unknown(connection, name)
    return _as_site(row)


def _as_site(row: RowMapping) -> Site:
    data = row["content"] and summary_in(row["content"])
    return Site(data=data, reading=SiteReading(**row["options"] or {}), **row)


def _unknown(connection: Connection, name: str) -> NotFoundError:
    names = connection.scalars(select(sites.c.name).order_by("name").limit(_NAMES_SHOWN + 1)).all()
    shown = ", ".join([*names[:_NAMES_SHOWN], *(["..."] if len(names) > _NAMES_SHOWN else [])])
    way_out = f"Choose one of {shown}, or upload" if names else "Upload"
    return NotFoundError(f"There is no site {name[:120]!r}. {way_out} a file to make it.", "site")
