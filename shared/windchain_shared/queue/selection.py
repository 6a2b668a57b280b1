"""The jobs that match a filter: listing, cancelling and deleting them."""

from collections.abc import Container, Iterator
from datetime import UTC, datetime
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import ColumnElement, RowMapping, Select, delete, exists, select, tuple_

from windchain_shared.db.store import Store
from windchain_shared.db.tables import job_labels, job_sites, jobs, sites
from windchain_shared.documents import Page
from windchain_shared.logs import escaped
from windchain_shared.queue.jobs import ACTIVE, JOB_VIEW, Job, Status, as_job, end_job
from windchain_shared.queue.labels import folded

_AT_ONCE = 100


class Selection(BaseModel):
    """A filter of jobs. A job must match every field that is given."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    status: Status | None = None
    kind: str | None = None
    site: str | None = None
    schedule_id: str | None = None
    label: list[Annotated[str, Field(min_length=1)]] = Field(
        default=[], max_length=20, description="`KEY=VALUE`, or `KEY` for any value. Repeatable."
    )
    exact_labels: bool | None = Field(
        default=None,
        description="Whether a label's case and blanks must match. By default they must for "
        "cancelling and deleting, and need not for listing.",
    )
    key_id: str | None = Field(default=None, description="The API key that submitted them.")
    before: datetime | None = Field(default=None, description="Submitted before; UTC by default.")

    @property
    def is_everything(self) -> bool:
        """Whether the filter is empty."""
        filters = set(Selection.model_fields) - {"exact_labels"}
        return not self.model_dump(include=filters, exclude_defaults=True)


def list_jobs(
    store: Store, chosen: Selection | None = None, limit: int = 50, cursor: str | None = None
) -> Page[Job]:
    """List jobs, newest first. A page takes the same time however many jobs there are."""
    rows, following = page_of_rows(store, JOB_VIEW, chosen or Selection(), limit, cursor)
    return Page[Job](items=[as_job(row) for row in rows], next_cursor=following)


def page_of_rows(
    store: Store, view: Select[*tuple[Any, ...]], chosen: Selection, limit: int, cursor: str | None
) -> tuple[list[RowMapping], str | None]:
    """Return one page of a view of jobs, and the cursor of the next page."""
    query = _matching(view, chosen, int(cursor or 2**62), bool(chosen.exact_labels))
    with store.reading() as connection:
        rows = connection.execute(query.limit(limit + 1)).mappings().all()
    following = str(rows[limit - 1]["number"]) if len(rows) > limit else None
    return list(rows[:limit]), following


def site_names(store: Store) -> list[str]:
    """Return the names of the sites, to filter by."""
    with store.reading() as connection:
        return sorted(connection.scalars(select(sites.c.name)), key=str.casefold)


def statuses_of(store: Store, chosen: Selection) -> dict[int, Status]:
    """Return the status of each job that cancelling or deleting would match, by its number."""
    query = select(jobs.c.number, jobs.c.status)
    with store.reading() as connection:
        rows = connection.execute(_matching(query, chosen, 2**62, chosen.exact_labels is not False))
        return {row.number: row.status for row in rows}


def cancel_jobs(store: Store, chosen: Selection, among: Container[int] | None = None) -> int:
    """Cancel the matching jobs that have not ended, and count them. `among` holds job numbers."""
    count = 0
    for batch in _batches(store, chosen, jobs.c.status.in_(ACTIVE), among):
        with store.deleting() as connection:
            # Lock all jobs before updating the totals, because workers wait for those rows.
            locked = connection.scalars(batch.with_for_update(key_share=True)).all()
            for number in locked:
                end_job(connection, number, "cancelled")
        count += len(locked)
    return count


def delete_jobs(store: Store, chosen: Selection, among: Container[int] | None = None) -> int:
    """Delete the matching jobs that have ended, and count them. `among` holds job numbers."""
    count = 0
    for batch in _batches(store, chosen, jobs.c.status.not_in(ACTIVE), among):
        with store.deleting() as connection:
            locked = connection.scalars(batch.with_for_update()).all()
            connection.execute(delete(jobs).where(jobs.c.number.in_(locked)))
        count += len(locked)
    return count


def _batches(
    store: Store, chosen: Selection, condition: ColumnElement[bool], among: Container[int] | None
) -> Iterator[Select[int]]:
    """Yield a query for each batch of matching jobs. Each query checks `condition` again."""
    if chosen.status is not None:
        condition &= jobs.c.status == chosen.status
    eligible = select(jobs.c.number).where(condition)
    with store.reading() as connection:
        query = _matching(eligible, chosen, 2**62, chosen.exact_labels is not False)
        numbers = [n for n in connection.scalars(query) if among is None or n in among]
    for begin in range(0, len(numbers), _AT_ONCE):
        yield eligible.where(jobs.c.number.in_(numbers[begin : begin + _AT_ONCE])).order_by(
            "number"
        )


def _matching(query: Select[*tuple[Any, ...]], chosen: Selection, below: int, exact: bool) -> Any:
    form = escaped if exact else lambda text: escaped(folded(text))
    names, texts = ("name", "value") if exact else ("folded_name", "folded_value")
    typed = (label.partition("=") for label in chosen.label)
    labels = [(form(name), equals, form(value)) for name, equals, value in typed]
    first = next((label for label in labels if label[1]), None)
    filters = {
        job_labels.c[names]: first and first[0],
        job_labels.c[texts]: first and first[2],
        job_sites.c.site: chosen.site,
        jobs.c.schedule_id: chosen.schedule_id,
        jobs.c.key_id: chosen.key_id,
        jobs.c.kind: chosen.kind,
        jobs.c.status: chosen.status,
    }
    given = {column: escaped(value) for column, value in filters.items() if value is not None}
    for table in {column.table for column in given} - {jobs}:
        query = query.join_from(jobs, table)
    # Query a range of one index: with equalities, PostgreSQL may choose to scan by number.
    index = list(given)[: 2 if first or next(iter(given), None) is jobs.c.kind else 1]
    number = index[0].table.c.get("job", jobs.c.number) if index else jobs.c.number
    key, values = tuple_(*index, number), [given.pop(column) for column in index]
    query = query.where(key > (*values, 0), key < (*values, below))
    query = query.where(*(column == value for column, value in given.items()))
    for name, equals, value in (label for label in labels if label is not first):
        other = job_labels.alias()
        has = exists().where(other.c.job == jobs.c.number, other.c[names] == name)
        query = query.where(has.where(other.c[texts] == value) if equals else has)
    if first and not exact:  # A job is listed once, even if two of its labels fold alike.
        twin = job_labels.alias()
        alike = (twin.c[column] == job_labels.c[column] for column in ("job", names, texts))
        query = query.where(~exists().where(*alike, twin.c.name < job_labels.c.name))
    if before := chosen.before:
        moment = before.replace(tzinfo=before.tzinfo or UTC)
        query = query.where(jobs.c.created_at < moment.timestamp())
    return query.order_by(*(column.desc() for column in (*index, number)))
