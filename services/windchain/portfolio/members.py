"""A study's first stage: each member assessed by itself."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from windchain._core.errors import InputError, WindchainError, whole_number
from windchain._core.wording import listed
from windchain.assessment.assess import assess_record
from windchain.assessment.assumptions import Assumptions
from windchain.io.curves.argument import TurbineLike, as_curve
from windchain.portfolio.result import Failure, MemberAssessment
from windchain.records.record import Record, Wind

MOST_COUNT = 10_000
_TAKEN_NAMES = ("timestamp", "trajectory")


@dataclass(frozen=True, eq=False)
class Member(Assumptions):
    """Turbines of one type that see one wind: a member of a `study`.

    Parameters
    ----------
    name : str
        Its own in the study.
    speeds : Series, Dataset or callable
        The wind, in m/s; or a function that returns it, so that a large study holds few records
        at once.
    turbine : str or PowerCurve
        A name from `list_turbines`, a curve or a file of one.
    count : int, default 1
        How many turbines there are.
    **assumptions
        Any keyword of `assess` but `previous` and `seed`, such as `losses`, `references` or
        `diagnostics`. Each of the `references` may be a function too.

    Examples
    --------
    >>> import windchain
    >>> def north():
    ...     return windchain.read_series("north.csv")
    >>> windchain.Member("north", north, "senvion-mm82", 3, losses=0.05).count
    3
    """

    name: str
    speeds: "Wind | Callable[[], Wind]"
    turbine: TurbineLike
    count: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_name(self.name, "name")
        whole_number(self.count, "count", 1, MOST_COUNT)
        curve = as_curve(self.turbine)
        self.conversion(curve)
        object.__setattr__(self, "turbine", curve)

    def _wind(self) -> Wind:
        return self.speeds() if callable(self.speeds) else self.speeds

    def _record(self) -> Record:
        return self.record(self._wind(), [as_curve(self.turbine)])


@dataclass(frozen=True, eq=False)
class Outcome:
    """A member's assessment, or why there is none."""

    assessment: MemberAssessment | None = None
    failure: Failure | None = None


@dataclass(frozen=True, eq=False)
class MembersPlan:
    """A part for each member. A member's assessment is that of `assess` with the same seed."""

    members: Sequence[Member]
    seed: int

    @property
    def parts(self) -> int:
        """How many members there are."""
        return len(self.members)

    def run_part(self, number: int) -> Outcome:
        """Assess one member."""
        member = self.members[number]
        try:
            assessed = assess_record(member._wind(), [as_curve(member.turbine)], member, self.seed)
        except WindchainError as error:
            return Outcome(failure=Failure(member.name, str(error)))
        except (ValueError, ArithmeticError, LookupError, FileNotFoundError) as error:
            return Outcome(failure=Failure(member.name, f"{type(error).__name__}: {error}"))
        values = {field.name: getattr(assessed, field.name) for field in fields(assessed)}
        return Outcome(MemberAssessment(**values, name=member.name, count=member.count))

    def merge(self, parts: Iterable[Outcome]) -> tuple[Outcome, ...]:
        """Every member's outcome."""
        return tuple(parts)


def check_name(name: object, field: str) -> None:
    """Refuse a name that cannot head a member's column in a file of trajectories."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"A member's name must be some text, not {name!r}.", field)
    if name in _TAKEN_NAMES:
        raise InputError(
            f"A member cannot be named {name!r}: the file of trajectories has such a column.", field
        )


def check_names(names: Sequence[str]) -> None:
    """Refuse a study without members, or with two of one name."""
    if not names:
        raise InputError("A study needs at least one member.", "members")
    first_places: dict[str, int] = {}
    for place, name in enumerate(names):
        check_name(name, f"members.{place}.name")
        if first_places.setdefault(name, place) != place:
            raise InputError(
                f"Two members are named {name!r}. Give each its own name, or use count for "
                "several turbines in the same wind.",
                f"members.{place}.name",
            )


def as_members(given: Iterable[Member | Mapping[str, Any]]) -> list[Member]:
    """Members, from `Member`s or dicts of their fields. As in a job, `site` may name the wind."""
    if isinstance(given, Mapping | pd.DataFrame | str) or not isinstance(given, Iterable):
        raise InputError("members must be a list of Member(name, speeds, turbine).", "members")
    members = []
    for place, one in enumerate(given):
        try:
            members.append(one if isinstance(one, Member) else _member(one))
        except InputError as error:
            field = ".".join(filter(None, ("members", str(place), error.field)))
            raise InputError(f"Member {place + 1}: {error}", field) from error
    check_names([member.name for member in members])
    return members


def _member(given: object) -> Member:
    if not isinstance(given, Mapping):
        raise InputError(f"It must be a Member or a dict, not a {type(given).__name__}.")
    values = {"speeds" if name == "site" else name: value for name, value in given.items()}
    known = [field.name for field in fields(Member)]
    for name in values:
        if name not in known:
            raise InputError(f"{name!r} is not one of {', '.join(known)}.", str(name))
    if lacking := [name for name in ("name", "speeds", "turbine") if name not in values]:
        raise InputError(f"It lacks {listed(lacking)}.", lacking[0])
    return Member(**values)
