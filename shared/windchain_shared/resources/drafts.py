"""Committing changes to sites. A change is prepared without a lock, and made again if stale."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, func, select, update

from windchain import Dataset, Notice
from windchain.records import lone_speed
from windchain_shared.db.store import NOW, Store
from windchain_shared.db.tables import data_versions, sites
from windchain_shared.provenance import DataPin
from windchain_shared.resources.readings import Memory, write_memory
from windchain_shared.resources.record_checks import write_outline
from windchain_shared.resources.sites import Site
from windchain_shared.resources.versions import NewVersion, write_version


@dataclass(frozen=True)
class Draft:
    """A change to the version `base` of a site: a new `version`, a new `memory`, or both."""

    site: str
    base: DataPin | None
    memory: Memory | None = None
    version: NewVersion | None = None
    outline: bytes = b""
    height_m: float | None = None
    moves_height: bool = False


Approve = Callable[[Draft, Sequence[Notice]], None]
"""A last look at a draft and its notices, just before it is committed. It raises to stop that."""


class _StaleDraftError(Exception):
    """The site changed while a draft was being prepared."""


def commit(store: Store, drafts: Iterable[Draft]) -> bool:
    """Store all the drafts, or none if one of their sites has changed. Return whether it did."""
    try:
        with store.writing() as connection:
            for draft in sorted(drafts, key=lambda draft: draft.site):
                if draft.version or draft.memory:
                    _write(store, connection, draft)
    except _StaleDraftError:
        return False
    return True


def height_follows(site: Site | None, old: Dataset | None, new: Dataset) -> bool:
    """Whether to update the site's height. A mast's follows its record until a user sets it."""
    if site is None or site.data is None or old is None:
        return False
    was_mast, is_mast = lone_speed(old) is None, lone_speed(new) is None
    return was_mast != is_mast or (is_mast and site.height_m == site.data.height_m)


def _write(store: Store, connection: Connection, draft: Draft) -> None:
    name, base, height = draft.site, draft.base, draft.height_m
    number = (base.version if base else 0) + (draft.version is not None)
    connection.execute(
        store.upsert(sites).values(name=name, created_at=NOW).on_conflict_do_nothing()
    )
    advance = update(sites).filter_by(name=name, data_version=base and base.version)
    advance = advance.values(
        data_version=number,
        height_m=height if draft.moves_height else func.coalesce(sites.c.height_m, height),
    )
    if connection.execute(advance).rowcount == 0:
        raise _StaleDraftError
    # A site that was deleted and made again has versions of the same numbers.
    digest = select(data_versions.c.digest).filter_by(site=name, version=base and base.version)
    if base and connection.scalar(digest) != base.digest:
        raise _StaleDraftError
    if draft.version:
        write_version(connection, name, number, draft.version)
    if draft.version and draft.outline:  # A farm's production has no wind to outline.
        write_outline(store, connection, name, draft.version.row["digest"], draft.outline)
    if draft.memory:
        write_memory(store, connection, name, number, draft.memory)
