"""Cancelling or deleting every job that matches: first a count, then only the counted jobs."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC
from itertools import groupby
from typing import Literal

from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter

from windchain import InputError
from windchain._core import counted
from windchain_api.bodies import TheStore
from windchain_api.web.labels import kind_title
from windchain_api.web.rendering import TheForm, link, moment, page, see, text_of
from windchain_shared.db.store import Store
from windchain_shared.queue import selection
from windchain_shared.queue.jobs import ACTIVE
from windchain_shared.queue.selection import Selection
from windchain_shared.validation import validated

router = APIRouter(prefix="/jobs")

_Action = Literal["cancel", "delete"]
_RANGE = re.compile(r"([0-9]{1,18})-([0-9]{1,18})")


class _Counted:
    """The numbers of the jobs that a confirmation counted. Its form holds them as ranges."""

    def __init__(self, text: str) -> None:
        ranges = [_RANGE.fullmatch(piece) for piece in text.split()]
        if not all(ranges):
            raise InputError("The confirmation is damaged. Go back to the jobs and ask again.")
        self._ranges = sorted((int(one[1]), int(one[2])) for one in ranges if one)

    def __contains__(self, number: object) -> bool:
        after = bisect_right(self._ranges, (number, float("inf")))
        return bool(after) and number in range(self._ranges[after - 1][1] + 1)

    @staticmethod
    def text_of(numbers: Iterable[int]) -> str:
        runs = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
        listed = ([number for _, number in run] for _, run in runs)
        return " ".join(f"{run[0]}-{run[-1]}" for run in listed)


@router.get("/cancel")
def confirm_cancelling(request: Request, store: TheStore) -> Response:
    return _confirmation(request, store, "cancel")


@router.get("/delete")
def confirm_deleting(request: Request, store: TheStore) -> Response:
    return _confirmation(request, store, "delete")


@router.post("/cancel")
def stop_jobs(request: Request, store: TheStore, form: TheForm) -> Response:
    given, chosen = _filter(request)
    if "counted" not in form:
        return see(link("jobs", "cancel", **given))
    count = selection.cancel_jobs(store, chosen, _Counted(text_of(form, "counted")))
    return see(link("jobs", **given), f"Cancelled {counted(count, 'job')}.")


@router.post("/delete")
def remove_jobs(request: Request, store: TheStore, form: TheForm) -> Response:
    given, chosen = _filter(request)
    if "counted" not in form:
        return see(link("jobs", "delete", **given))
    count = selection.delete_jobs(store, chosen, _Counted(text_of(form, "counted")))
    return see(link("jobs", **given), f"Deleted {counted(count, 'job')}.")


def given_in(request: Request, *ignored: str) -> dict[str, object]:
    """Return the fields of a list's query that were filled in."""
    query = request.query_params
    given: dict[str, object] = {n: text for n, text in query.items() if text and n not in ignored}
    return given | {"label": [label for label in query.getlist("label") if label.strip()]}


def filter_words(chosen: Selection) -> Iterator[str]:
    """Yield each condition of a filter in words."""
    if chosen.kind:
        yield f"The kind is {kind_title(chosen.kind)}."
    if chosen.status:
        yield f"The status is {chosen.status.capitalize()}."
    if chosen.site:
        yield f"The job uses the site {chosen.site}."
    manner = "" if chosen.exact_labels else ", whatever its case and blanks"
    for label in chosen.label:
        yield f"The job has the label {label.strip()}{manner}."
    yield from hidden_filter_words(chosen)


def hidden_filter_words(chosen: Selection) -> Iterator[str]:
    """Yield the conditions that only a link can set."""
    if chosen.schedule_id:
        yield f"The job was started by the schedule {chosen.schedule_id}."
    if chosen.key_id:
        yield f"The job was submitted with the key {chosen.key_id}."
    if before := chosen.before:
        yield f"The job was submitted before {moment(before.replace(tzinfo=before.tzinfo or UTC))}."


def _filter(request: Request) -> tuple[dict[str, object], Selection]:
    """Read the filter. Labels match as they do in the list, since a count is shown first."""
    given = given_in(request, "all")
    return given, validated(TypeAdapter(Selection), {"exact_labels": False} | given)


def _confirmation(request: Request, store: Store, action: _Action) -> Response:
    given, chosen = _filter(request)
    matching = selection.statuses_of(store, chosen)
    affected = {n: s for n, s in matching.items() if (s in ACTIVE) == (action == "cancel")}
    return page(
        request,
        "job_batch",
        action=action,
        count=len(affected),
        by_status=Counter(affected.values()).most_common(),
        spared=len(matching) - len(affected),
        counted=_Counted.text_of(affected),
        conditions=list(filter_words(chosen)),
        filters=given,
    )
