"""Choose which of a result's notices a report shows, and where."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from windchain._core.notices import Notice, by_severity
from windchain._core.results import Result
from windchain.economics.result import RevenueResult
from windchain.portfolio.result import Study
from windchain.reports.choice_names import with_inputs_in_words

_IN_SUMMARY = (
    "record_under_a_year",
    "little_overlap",
    "high_uncertainty",
    "ranking_hub_heights_assumed",
)
"""A client must see these on the first page, as well as the critical notices."""
_IN_REVENUE_SUMMARY = (
    "no_losses",
    "measured_period_only",
    "prices_made_up",
    "prices_flat",
    "prices_inflated",
    "prices_of_some_members",
    "price_level_varies",
    "synthetic_prices_depart",
    "revenue_without_budget",
    "no_running_cost",
    "loan_over_capacity",
)
"""The first page of a revenue also has these, as its text does not state them."""


@dataclass(frozen=True)
class NoticeTexts:
    """The texts for the three places in a report, the most severe first.

    Attributes
    ----------
    summary : list of str
        The warnings that stand directly under the answer.
    notes : list of str
        The notes, which stand with the assumptions.
    warnings : list of str
        The full list of warnings, after the assumptions. An analyst has them all in `summary`, so
        this is then empty.
    """

    summary: list[str]
    notes: list[str]
    warnings: list[str]


def for_client(result: Result, stated: Collection[str] = ()) -> NoticeTexts:
    """Return the messages without their advice. Notes with a code in `stated` are left out."""
    notices = by_severity((*result.notices, *_missing_member_notices(result)))
    first = _IN_REVENUE_SUMMARY if isinstance(result, RevenueResult) else ()
    texts = [(notice, with_inputs_in_words(notice.message)) for notice in notices]
    return NoticeTexts(
        summary=_distinct(text for n, text in texts if _in_summary(n) or n.code in first),
        notes=_distinct(text for n, text in texts if _is_new_note(n, stated)),
        warnings=_distinct(text for n, text in texts if n.severity != "note"),
    )


def for_analyst(
    result: Result, stated: Collection[str] = (), name_inputs: Callable[[str], str] = str
) -> NoticeTexts:
    """Return the messages with their advice, and put every warning in the summary."""
    notices = by_severity((*result.notices, *_missing_member_notices(result)))
    return NoticeTexts(
        summary=_distinct(name_inputs(n.text) for n in notices if n.severity != "note"),
        # Advice is never in the assumptions, so a note that has some is still needed.
        notes=_distinct(
            name_inputs(n.text) for n in notices if _is_new_note(n, () if n.advice else stated)
        ),
        warnings=[],
    )


def _in_summary(notice: Notice) -> bool:
    return notice.severity == "critical" or notice.code in _IN_SUMMARY


def _is_new_note(notice: Notice, stated: Collection[str]) -> bool:
    return notice.severity == "note" and notice.code not in stated


def _missing_member_notices(result: Result) -> list[Notice]:
    """Return the members' notices that belong in the summary and that their study does not list.

    A study repeats only a limited number of its members' notices, each after the members' names.
    """
    if not isinstance(result, Study):
        return []
    return [
        notice.about(member.name)
        for member in result.members
        for notice in filter(_in_summary, member.notices)
        if not any(listed.message.endswith(notice.message) for listed in result.notices)
    ]


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))
