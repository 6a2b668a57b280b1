"""Put a result's warnings in order: the one that decides first, and each thing said once.

Warnings are stored and sent as plain text, so they are told apart by a phrase of each.
"""

from collections.abc import Iterable

_WEIGHTIEST_FIRST = (
    ("is left out of the total",),
    ("was assumed, which is usual for",),
    ("If that is the share that is kept",),
    (
        "seems to hold gusts",
        "is one component of the wind",
        "is not a wind speed",
        "m/s is unusually",
        "The mean speed leaps",
    ),
    ("too short to rest a decision on",),
)
_SAID_BY = {
    "under a year, so the model": "does not cover a whole year",
    "successive days of the year were never measured": "does not cover a whole year",
    "could not be brought to match": "too short to rest a decision on",
    "synthetic wind departs from the record": "too short to rest a decision on",
    "stands for the measured period alone": "too short to rest a decision on",
    "apart hide the lulls": "apart hide the stops",
}
"""A warning with the first phrase adds nothing to one with the second."""
_STEP = ("apart, were taken for means", "apart hide the lulls")


def in_order(warnings: Iterable[str]) -> tuple[str, ...]:
    """The warnings about one record, each thing said once, and the weightiest first."""
    told = list(dict.fromkeys(warnings))

    def having(phrase: str) -> list[str]:
        return [warning for warning in told if phrase in warning]

    for repeating, original in _SAID_BY.items():
        if having(original):
            told = [warning for warning in told if repeating not in warning]
    corrected, hiding = (having(phrase) for phrase in _STEP)
    if corrected and hiding:
        hidden = hiding[0].partition(" apart ")[2]
        told[told.index(corrected[0])] += f" Such values {hidden}"
        told = [warning for warning in told if warning not in hiding]
    return weightiest_first(told)


def decides(warning: str) -> bool:
    """Whether it can overturn the whole answer."""
    return any(phrase in warning for some in _WEIGHTIEST_FIRST for phrase in some)


def weightiest_first(warnings: Iterable[str]) -> tuple[str, ...]:
    """As they were, but that those which can overturn the whole answer come first."""

    def rank(warning: str) -> int:
        found = (any(phrase in warning for phrase in some) for some in _WEIGHTIEST_FIRST)
        return [*found, True].index(True)

    return tuple(sorted(warnings, key=rank))
