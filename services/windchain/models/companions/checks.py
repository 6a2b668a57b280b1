"""Check that a record has enough of a companion, and say what it lacks."""

from collections.abc import Iterable, Iterator

import numpy as np

from windchain._core.errors import InputError
from windchain._core.notices import Notice
from windchain._core.wording import counted, listed
from windchain.models.companions.knots import DAY, DAYS, Knots, days_of
from windchain.models.companions.seasons import covered_days, days_apart, nearest_covered
from windchain.models.companions.weeks import LEAST_COVERAGE, LEAST_WEEKS, complete_weeks
from windchain.records.record import COMPANION_COLUMNS, WAVE_HEIGHT, Record

_NEAR_DAYS = 10
_CRITICAL_DAYS = 60
_GAPPY = 0.8


def companion_columns(companions: object) -> tuple[str, ...]:
    """Check the input `companions`, and return the names of its columns in their usual order."""
    given = (
        [companions] if isinstance(companions, str) else () if companions is None else companions
    )
    if not isinstance(given, list | tuple) or any(
        one not in (*COMPANION_COLUMNS,) for one in given
    ):
        raise InputError(
            f"`companions` must list some of {listed(list(COMPANION_COLUMNS))}, not "
            f"{companions!r:.80}.",
            "companions",
        )
    return tuple(column for name, column in COMPANION_COLUMNS.items() if name in given)


def has_enough(knots: Knots, name: str) -> bool:
    """Return whether a model can be fitted to this companion of the record."""
    if name not in knots.record.companions or knots.apart_seconds > DAY or not len(knots.steps):
        return False
    return bool(complete_weeks(knots, knots.values(name)).sum() >= LEAST_WEEKS)


def needing_input(name: str) -> str:
    """Return the input through which a plant comes to need this series."""
    return "operations" if name == WAVE_HEIGHT else "curtailments"


def check_companions(
    record: Record | None, names: Iterable[str], asked_in: str | None = "companions"
) -> None:
    """Refuse, by its name, a series of which the record has too little for a model.

    `asked_in` is the input that asks for the series, or None if a plant needs them.
    """
    for name in names:
        field = asked_in or needing_input(name)
        if record is None:
            raise InputError(f"A user kernel has no {name}. Leave it out of `{field}`.", field)
        if name not in record.companions:
            raise InputError(
                f"The record has no {name}. Read it from a file that has one such sensor beside "
                f"the wind, under a header such as {name}, or leave it out of `{field}`.",
                field,
            )
        if not has_enough(Knots(record), name):
            raise InputError(
                f"The record has too little {name} to simulate it: that needs {LEAST_WEEKS} weeks "
                f"in which it and the wind are {LEAST_COVERAGE:.0%} complete, with a value a day "
                f"or more. Give a longer record, or leave it out of `{field}`.",
                field,
            )


def companion_notices(record: Record, names: Iterable[str]) -> Iterator[Notice]:
    """Warn of the seasons and the gaps in which these companions were not measured."""
    knots = Knots(record)
    for name in names:
        known = ~np.isnan(knots.values(name))
        nearest = nearest_covered(covered_days(days_of(knots.seconds[known])))
        apart = days_apart(np.arange(DAYS), nearest).diagonal()
        if apart.max() > _NEAR_DAYS:
            lacking = np.count_nonzero(apart)
            yield Notice(
                "companion_lacks_seasons",
                "critical" if lacking > _CRITICAL_DAYS else "warning",
                f"The record has no {name} for {counted(int(lacking), 'day')} of the year. On "
                "those, the synthetic values are those of the nearest season that was measured.",
                "Give a whole year of it before you rely on those months, or on a rule's loss.",
            )
        elif (share := known.sum() / record.valid[knots.steps].sum()) < _GAPPY:
            yield Notice(
                "companion_has_gaps",
                "warning",
                f"The record has {name} for only {share:.0%} of its wind. The synthetic values "
                "follow that part, and miss any weather in which the sensor fails.",
            )
