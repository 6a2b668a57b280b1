"""Asking before a step destroys something, and doing only the step that was described.

A question carries a fingerprint of what it describes, and the answer sends that back as
`confirmed`. If the facts have changed in between, the fingerprints differ and the page asks again.
"""

import hashlib
from collections.abc import Sequence

from windchain import InputError, Notice
from windchain.records import OVERWRITTEN
from windchain_shared.resources.drafts import Approve, Draft


class UnconfirmedError(Exception):
    """A step would destroy what `lines` describe. `is_stale` if another step was confirmed."""

    def __init__(self, lines: Sequence[str], token: str, is_stale: bool) -> None:
        super().__init__(" ".join(lines))
        self.lines, self.token, self.is_stale = lines, token, is_stale


def fingerprint(*facts: object) -> str:
    """Return a short hash of the facts that a question describes."""
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def ask(confirmed: str, lines: Sequence[str], *facts: object) -> None:
    """Raise the question, unless `confirmed` answers it for these `lines` and `facts`."""
    if confirmed != (token := fingerprint(list(lines), *facts)):
        raise UnconfirmedError(lines, token, is_stale=bool(confirmed))


def asking_first(confirmed: str) -> Approve:
    """Return a check that lets a site's data be overwritten only as the user has confirmed."""

    def approve(draft: Draft, notices: Sequence[Notice]) -> None:
        if lines := [notice.message for notice in notices if notice.code == OVERWRITTEN]:
            ask(confirmed, lines, draft.base, draft.version and draft.version.row["digest"])

    return approve


def check_deletion(confirmed: str, token: str, what: str) -> None:
    """Refuse a deletion from a page that is out of date. A program's post has no fingerprint."""
    if confirmed not in ("", token):
        raise InputError(
            f"The {what} has changed since you opened its page, so it was not deleted. Read again "
            "what would be deleted.",
            "confirmed",
        )
