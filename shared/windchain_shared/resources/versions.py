"""Storing the versions of a site's data: the values in shared chunks, and the rest in one row."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, func, insert, select, update

from windchain import Dataset
from windchain._core import from_document, to_document
from windchain.records import DataSummary, Record, TimeGrid
from windchain_shared.db.chunks import (
    NO_COLUMNS,
    BlockChange,
    Columns,
    changes,
    compress,
    decompress,
    step_number,
)
from windchain_shared.db.store import NOW, Store
from windchain_shared.db.tables import chunks, data_versions
from windchain_shared.errors import NotFoundError
from windchain_shared.provenance import DataPin

_BLOCKS_AT_ONCE = 8


@dataclass(frozen=True)
class _Description:
    """A version without its values. `layout` is its Dataset with empty arrays."""

    layout: Dataset
    steps: int
    summary: DataSummary


@dataclass(frozen=True)
class NewVersion:
    """A version that is ready to be written."""

    row: dict[str, Any]
    changes: list[BlockChange]


def summary_in(content: bytes) -> DataSummary:
    """Return the summary from the `content` of a version's row."""
    return _description(content).summary


def read_summary(store: Store, pin: DataPin) -> DataSummary:
    """Return the summary of a version."""
    return summary_in(_content(store, pin))


def read_layout(store: Store, pin: DataPin) -> Dataset:
    """Return a version's channels and grid, without their values."""
    return _description(_content(store, pin)).layout


def read_version(store: Store, pin: DataPin, steps: range | None = None) -> Dataset:
    """Load a version as it was stored, or only its `steps`, numbered as by `step_number`."""
    description = _description(_content(store, pin))
    dataset = description.layout
    origin = step_number(dataset.first, dataset.step_seconds)
    whole = range(origin, origin + description.steps)
    steps = whole if steps is None else range(max(steps.start, origin), min(steps.stop, whole.stop))
    dataset = _blank(dataset, len(steps))
    if steps != whole:
        grid = Record(np.empty(0), dataset.first, dataset.step_seconds, dataset.timezone)
        first = grid.stamp(steps.start - origin).to_pydatetime()
        dataset = replace(dataset, first=first, trailing_gap=0)
    columns = _columns(dataset)
    columns.fill(_chunks(store, pin, columns.blocks))
    _content(store, pin)  # Raises if the version was deleted while its chunks were read.
    return dataset


def prepare_version(
    store: Store,
    site: str,
    old: Dataset | None,
    new: Dataset,
    record: Record,
    summary: DataSummary,
) -> NewVersion:
    """Prepare the version that follows `old`. `record` and `summary` describe `new`."""
    description = _Description(_blank(new, 0), len(new), summary)
    return NewVersion(_row(_digest(new), len(record), description), _changes(store, site, old, new))


def prepare_stretch(
    store: Store,
    site: str,
    base: DataPin | None,
    old: Dataset | None,
    new: Dataset,
    whole: TimeGrid,
    summary: DataSummary,
) -> NewVersion:
    """Prepare a version on the grid `whole`, in which some blocks of `base` change to `new`.

    Its digest hashes that of `base` and the change, since the other blocks are not loaded.
    """
    digest = hashlib.sha256(f"{base and base.digest} {_digest(new)}".encode()).hexdigest()
    layout = replace(_blank(new, 0), first=whole.first(new.timezone))
    row = _row(digest, whole.steps, _Description(layout, whole.steps, summary))
    return NewVersion(row, _changes(store, site, old, new))


def prepare_return(store: Store, earlier: DataPin, old: Dataset, new: Dataset) -> NewVersion:
    """Prepare the version that follows `old` and equals an `earlier` one, which holds `new`."""
    row = _row(earlier.digest, earlier.steps, _description(_content(store, earlier)))
    return NewVersion(row, _changes(store, earlier.site, old, new))


def _row(digest: str, steps: int, description: _Description) -> dict[str, Any]:
    return {
        "digest": digest,
        "step_seconds": description.layout.step_seconds,
        "steps": steps,
        "content": compress(json.dumps(to_document(description), separators=(",", ":")).encode()),
    }


def _changes(store: Store, site: str, old: Dataset | None, new: Dataset) -> list[BlockChange]:
    counts = select(chunks.c.block, func.count()).group_by(chunks.c.block)
    with store.reading() as connection:
        current = connection.execute(counts.where(chunks.c.site == site, chunks.c.until.is_(None)))
        chunks_in_block = dict(current.all())
    before = NO_COLUMNS if old is None else _columns(old)
    return list(changes(before, _columns(new), chunks_in_block))


def write_version(connection: Connection, site: str, version: int, new: NewVersion) -> None:
    """Store a version prepared from the site's newest one. The caller must lock the site."""
    values = {"site": site, "version": version, "created_at": NOW}
    connection.execute(insert(data_versions).values(**values, **new.row))
    ended = chunks.c.block.in_([change.block for change in new.changes if change.whole])
    current = (chunks.c.site == site) & chunks.c.until.is_(None)
    connection.execute(update(chunks).where(current, ended).values(until=version))
    rows = [{"block": one.block, "content": one.chunk} for one in new.changes if one.chunk]
    if rows:
        connection.execute(insert(chunks).values(site=site, since=version), rows)


def part_of(version: int | ColumnElement[int]) -> ColumnElement[bool]:
    """Whether a chunk of a site belongs to that version of it."""
    return (chunks.c.since <= version) & (chunks.c.until.is_(None) | (chunks.c.until > version))


def _chunks(store: Store, pin: DataPin, blocks: range) -> Iterator[bytes]:
    query = select(chunks.c.content).where(chunks.c.site == pin.site, part_of(pin.version))
    for begin in blocks[::_BLOCKS_AT_ONCE]:
        some = chunks.c.block.between(begin, min(begin + _BLOCKS_AT_ONCE, blocks.stop) - 1)
        with store.reading() as connection:
            found = connection.scalars(query.where(some).order_by("block", "since")).all()
        yield from found


def _content(store: Store, pin: DataPin) -> bytes:
    query = select(data_versions.c.content).filter_by(
        site=pin.site, version=pin.version, digest=pin.digest
    )
    with store.reading() as connection:
        content: bytes | None = connection.scalar(query)
    if content is None:
        raise NotFoundError(f"The data of site {pin.site!r} has been deleted.", "site")
    return content


def _description(content: bytes) -> _Description:
    return from_document(_Description, json.loads(decompress(content)))


def _blank(dataset: Dataset, steps: int) -> Dataset:
    """Return the same channels with `steps` missing values and no exclusions."""
    channels = (
        replace(
            channel,
            values=np.full(steps, np.nan),
            excluded={cause: np.zeros(steps, dtype=bool) for cause in channel.excluded},
        )
        for channel in dataset.channels
    )
    return replace(dataset, channels=tuple(channels))


def _columns(dataset: Dataset) -> Columns:
    arrays: dict[str, Any] = {}
    for channel in dataset.channels:
        arrays[channel.name] = channel.values
        arrays |= {f"{channel.name}\0{cause}": mask for cause, mask in channel.excluded.items()}
    return Columns(step_number(dataset.first, dataset.step_seconds), arrays)


def _digest(dataset: Dataset) -> str:
    """Hash the time grid and the values. With several channels, hash their metadata too."""
    grid = Record(np.empty(0), dataset.first, dataset.step_seconds, dataset.timezone)
    digest = hashlib.sha256(
        f"{grid.stamp(0).isoformat()} {dataset.step_seconds} {dataset.timezone}".encode()
    )
    for array in _columns(dataset).arrays.values():
        digest.update(np.where(np.isnan(array), -1.0, array).astype("<f8", copy=False).data)
    if len(dataset.channels) > 1:
        metadata = to_document(replace(_blank(dataset, 0), trailing_gap=0)._with_notices(()))
        del metadata["notices"]  # Release 0.2 had no such field, and equal data keep their digest.
        if dataset.elevation_m is None:
            del metadata["elevation_m"]
        digest.update(json.dumps(metadata).encode())
    return digest.hexdigest()
