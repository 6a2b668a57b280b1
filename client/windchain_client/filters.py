"""Which jobs to list, cancel or delete."""

from collections.abc import Mapping
from datetime import datetime
from typing import TypedDict

from windchain_client.job import Status


class Filter(TypedDict, total=False):
    """A filter of jobs. A job must match every field that is given."""

    status: Status | None
    kind: str | None
    site: str | None
    schedule_id: str | None
    labels: Mapping[str, str | None] | None
    exact_labels: bool | None
    key_id: str | None
    before: datetime | str | None


def filter_query(matching: Filter) -> dict[str, object]:
    """Convert a filter to query parameters."""
    query = {name: value for name, value in matching.items() if name != "labels"}
    labels = (matching.get("labels") or {}).items()
    query["label"] = [name if value is None else f"{name}={value}" for name, value in labels]
    return query
