"""Changing a site's data without a wind file: adding exclusions or waves, or restoring it."""

from dataclasses import replace

import numpy as np
from pydantic import Field
from sqlalchemy import select

from windchain import Dataset, InputError, Notice
from windchain._core import listed
from windchain.io import (
    ReadOptions,
    conditions,
    excluded_values,
    listed_periods,
    with_waves,
    without_periods,
)
from windchain.records import (
    WIND,
    Log,
    overwritten,
    overwritten_notice,
    summarize,
    summarize_channels,
)
from windchain_shared.db.store import Store
from windchain_shared.db.tables import data_versions
from windchain_shared.errors import NotFoundError
from windchain_shared.provenance import DataPin
from windchain_shared.resources.drafts import Approve, Draft, commit, height_follows
from windchain_shared.resources.readings import Memory, read_memory
from windchain_shared.resources.record_checks import pack_outline
from windchain_shared.resources.sites import Site, get_site, pin_data
from windchain_shared.resources.versions import (
    prepare_return,
    prepare_version,
    read_summary,
    read_version,
)
from windchain_shared.schemas import NoticeField


class Revision(Site):
    """A site after a change to its data."""

    changed: bool = Field(description="Whether a new version was made.")
    notices: list[NoticeField]


def add_exclusions(store: Store, name: str, text: bytes, dayfirst: bool | None = None) -> Revision:
    """Leave a list's periods out of a site's record, and out of the files that it gets later."""
    periods = listed_periods(text, dayfirst, store.settings.read_limits)
    while True:
        base, memory, log = pin_data(store, name), read_memory(store, name), Log()
        if held := _other_than_wind(store, base):
            raise InputError(
                f"Site {name!r} holds {held}, from which no periods can be left out.", "exclude"
            )
        old = read_version(store, base)
        new = without_periods(
            old,
            periods,
            site=name,
            labels=conditions(memory.options.get("where")).values(),
            timezone=base.timezone,
            averaged="step" in memory.options,
            log=log,
        )
        draft = Draft(name, base, memory=memory.updated(Memory(periods=periods)))
        count = excluded_values(new) - excluded_values(old)
        if count:
            draft = _with_version(draft, store, base, old, new)
        if commit(store, [draft]):
            message = f"Values newly left out: {count:,}. The periods also hold for later files."
            log.add("exclusions_added", "note", message)
            return Revision(**dict(get_site(store, name)), changed=count > 0, notices=log.notices)


def add_waves(
    store: Store, name: str, content: bytes, options: ReadOptions, approve: Approve | None = None
) -> Revision:
    """Add a file's waves to a site's record, for the period that the record has now."""
    while True:
        base, log = pin_data(store, name), Log()
        if held := _other_than_wind(store, base):
            raise InputError(f"Site {name!r} holds {held}. Add waves to a wind site.", "waves")
        old = read_version(store, base)
        new = with_waves(old, content, options, store.settings.read_limits, log)
        draft = Draft(name, base, memory=read_memory(store, name))
        heights = ([one.kept for one in data.measuring("wave_height")] for data in (old, new))
        if changed := not np.array_equal(next(heights), next(heights), equal_nan=True):
            draft = _with_version(draft, store, base, old, new)
        notices = [*log.notices, *(overwritten(old, new) if changed else ())]
        if approve:
            approve(draft, notices)
        if commit(store, [draft]):
            return Revision(**dict(get_site(store, name)), changed=changed, notices=notices)


def _other_than_wind(store: Store, pin: DataPin) -> str | None:
    summary = read_summary(store, pin)
    return "production" if summary.production else "prices" if summary.prices else None


def _with_version(draft: Draft, store: Store, base: DataPin, old: Dataset, new: Dataset) -> Draft:
    record, was = new.to_record(), read_summary(store, base)
    summary = replace(
        summarize(record),
        channels=summarize_channels(new),
        column=was.column,
        unit=was.unit,
        height_m=was.height_m,
    )
    version = prepare_version(store, base.site, old, new, record, summary)
    return replace(draft, version=version, outline=pack_outline(record))


def restore_version(
    store: Store, name: str, number: int, approve: Approve | None = None
) -> Revision:
    """Make a new version that equals an earlier one, and remember what was remembered then."""
    while True:
        base = pin_data(store, name)
        wanted = _earlier(store, base, number)
        memory = read_memory(store, name, number)
        draft, notices = Draft(name, base, memory), _forgotten(read_memory(store, name), memory)
        summary = read_summary(store, wanted)
        if summary.holds != WIND:
            if wanted.digest != base.digest:
                old, new = read_version(store, base), read_version(store, wanted)
                draft = replace(draft, version=prepare_return(store, wanted, old, new))
                notices[:0] = overwritten(old, new)
        elif (wanted.digest, summary.height_m) != (base.digest, read_summary(store, base).height_m):
            old, new = read_version(store, base), read_version(store, wanted)
            record = new.to_record()
            draft = replace(
                draft,
                version=prepare_version(store, name, old, new, record, summary),
                outline=pack_outline(record),
                height_m=summary.height_m,
                moves_height=height_follows(get_site(store, name), old, new),
            )
            notices[:0] = overwritten(old, new)
        if approve:
            approve(draft, notices)
        if commit(store, [draft]):
            changed = draft.version is not None
            return Revision(**dict(get_site(store, name)), changed=changed, notices=notices)


def _forgotten(now: Memory, then: Memory) -> list[Notice]:
    """Name the excluded periods and the reading options that a return to `then` loses."""
    notices = now.periods_lost(then)
    if names := [
        name.replace("_", " ")
        for name, kept in now.options.items()
        if then.options.get(name) != kept
    ]:
        notices.append(overwritten_notice(f"takes back the reading options {listed(names)}"))
    return notices


def _earlier(store: Store, newest: DataPin, number: int) -> DataPin:
    query = select(*data_versions.c["version", "digest", "step_seconds", "steps"])
    query = query.filter_by(site=newest.site, version=number)
    with store.reading() as connection:
        row = 0 < number <= newest.version and connection.execute(query).mappings().first()
    if not row:
        raise NotFoundError(
            f"Site {newest.site!r} has no version {number}. Its newest is {newest.version}, and "
            "old versions that no job used are deleted in time. List its versions, and choose one.",
            "version",
        )
    return newest.model_copy(update=dict(row))
