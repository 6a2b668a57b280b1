"""The short description of a job that lists show. Its size does not grow with the request."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from sqlalchemy import select, update

from windchain_shared.db.store import Store
from windchain_shared.db.tables import jobs
from windchain_shared.documents import Answer
from windchain_shared.errors import StoreUnavailableError
from windchain_shared.queue.job_inputs import Entry, entries, input_tree
from windchain_shared.queue.priorities import Priority

_MOST_PARTS = 30


class Brief(Answer):
    """The column `jobs.brief`."""

    subject: str
    title: str | None
    labels: dict[str, str]
    priority: Priority
    inputs: list[Entry]


def brief_of(spec: Mapping[str, Any], provenance: Mapping[str, Any]) -> Brief:
    """Describe a job from the JSON of its request and its provenance."""
    sites = [one["site"] for one in spec.get("members") or provenance.get("data", [])[:1]]
    first, *others = sites or ["Stored model"]
    unnamed = f"{first} and {len(others)} more" if others else first
    return Brief(
        subject=spec.get("site") or spec.get("name") or unnamed,
        title=(spec.get("report") or {}).get("title"),
        labels=spec.get("labels", {}),
        priority=spec.get("priority", "normal"),
        inputs=list(entries(input_tree(spec, provenance), _MOST_PARTS)),
    )


def recover_brief(store: Store, job_id: str) -> Brief | None:
    """Describe a job of an earlier release, and keep that. A deleted job gives None."""
    with store.reading() as connection:
        row = connection.execute(select(*jobs.c["spec", "provenance"]).filter_by(id=job_id)).first()
    if row is None:
        return None
    brief = brief_of(*row)
    keep_derived(store, job_id, brief=brief.model_dump(mode="json"))
    return brief


def keep_derived(store: Store, job_id: str, **columns: object) -> None:
    """Fill columns that an earlier release left empty, unless the store is not writable."""
    with suppress(StoreUnavailableError), store.writing() as connection:
        connection.execute(update(jobs).filter_by(id=job_id).values(**columns))
