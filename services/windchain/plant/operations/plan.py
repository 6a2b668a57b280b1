"""Check the `operations` argument, and turn it into a plan of teams, failures and services."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, dataclass
from typing import Literal, TypeVar, get_args

from windchain._core.errors import InputError, LimitError, whole_number
from windchain._core.given_fields import Fields, given_numbers, known_fields, placed, require
from windchain._core.inputs import declare
from windchain._core.ranges import number_within
from windchain._core.wording import clipped, counted, listed
from windchain.plant.operations.presets import PRESETS

WAVE_HEIGHT = "wave_height_m"
MOST_ENTRIES = {"teams": 20, "failures": 50, "services": 20}
MOST_CREWS = 200
MOST_PER_YEAR = 1000
MOST_REPAIR_TIMES = 5000
LONGEST_HOURS = 26_280
_MOST_COST = 1e12
RepairDistribution = Literal["fixed", "exponential", "lognormal"]
_DISTRIBUTIONS = get_args(RepairDistribution)
_EVERY_MONTH = tuple(range(1, 13))
_LIFT = "The first hours of work, which need an unbroken window."


@dataclass(frozen=True, kw_only=True)
class Team:
    """Crews that share a shift and weather limits. Without `call_at` they are always on site."""

    name: str = declare(MISSING, "Name", "")
    count: int = declare(1, "Crews", "")
    hours: tuple[int, int] = declare((0, 24), "Shift", "Whole hours of the day.")
    max_wave_m: float | None = declare(None, "Wave limit", "Significant wave height.", unit="m")
    max_wind_ms: float | None = declare(None, "Wind limit", "", unit="m/s")
    transfer_hours: float = declare(0.0, "Transfer", "Each way.", unit="h")
    call_at: int | None = declare(
        None, "Called at", "The turbines that must wait for it. A team on site has none."
    )
    lead_days: float = declare(0.0, "Lead time", "From the call to the arrival.", unit="days")
    charter_days: float = declare(0.0, "Charter", "At 0 it stays until it is done.", unit="days")
    day_rate: float = declare(0.0, "Day rate", "For each crew and day on site.")
    call_cost: float = declare(0.0, "Cost of a call", "")

    @property
    def shift_hours(self) -> int:
        """The length of the shift, which may run past midnight."""
        return (self.hours[1] - self.hours[0]) % 24 or 24


@dataclass(frozen=True, kw_only=True)
class FailureMode:
    """One way to fail. Without a `team`, its repair begins at once and in any weather."""

    name: str = declare(MISSING, "Name", "")
    per_year: float | None = declare(None, "Failures a year", "For each turbine.")
    repair_hours: tuple[float, ...] = declare(
        MISSING, "Repair time", "The mean, or several times to draw from.", unit="h"
    )
    team: str | None = declare(None, "Team", "Without one, the repair begins at once.")
    cost: float = declare(0.0, "Cost of a repair", "")
    weibull_scale_years: float | None = declare(
        None, "Weibull scale", "A life in place of a rate.", unit="years"
    )
    weibull_shape: float | None = declare(None, "Weibull shape", "")
    repair_distribution: str = declare("fixed", "Distribution of the repair time", "")
    repair_std_hours: float = declare(
        0.0, "Its standard deviation", "It makes the time lognormal.", unit="h"
    )
    window_hours: float = declare(0.0, "Lift", _LIFT, unit="h")
    loss: float = declare(1.0, "Power lost", "The fraction that is lost until the repair.")
    stops: int | Literal["farm"] = declare(1, "Turbines stopped", "A number, or farm.")


@dataclass(frozen=True, kw_only=True)
class PlannedService:
    """Work that falls due on each turbine at a fixed interval."""

    name: str = declare(MISSING, "Name", "")
    every_days: float = declare(MISSING, "Interval", "", unit="days")
    hours: float = declare(MISSING, "Work", "", unit="h")
    team: str = declare(MISSING, "Team", "")
    months: tuple[int, ...] = declare(_EVERY_MONTH, "Months", "When it may begin, from 1 to 12.")
    window_hours: float = declare(0.0, "Lift", _LIFT, unit="h")
    cost: float = declare(0.0, "Cost of a service", "")


@dataclass(frozen=True, kw_only=True)
class OperationsPlan:
    """A checked plan. Its `name` is the preset's or the user's, or else "plan"."""

    name: str
    teams: tuple[Team, ...]
    failures: tuple[FailureMode, ...]
    services: tuple[PlannedService, ...]

    @property
    def needs(self) -> frozenset[str]:
        """The series that must accompany the wind."""
        return frozenset(WAVE_HEIGHT for team in self.teams if team.max_wave_m is not None)

    @property
    def modes(self) -> tuple[FailureMode | PlannedService, ...]:
        """The failures and then the services, in the order of a tally's arrays."""
        return (*self.failures, *self.services)


Entry = TypeVar("Entry", Team, FailureMode, PlannedService)


def plan_of(given: object) -> OperationsPlan:
    """Check the `operations` argument: a dict of teams, failures and services, or a preset."""
    if isinstance(given, OperationsPlan):
        return given
    if isinstance(given, str) and given in PRESETS:
        given = PRESETS[given]
    if not isinstance(given, Mapping):
        raise InputError(
            "`operations` must have teams, failures and services, or be the name of a preset: "
            f"{' or '.join(PRESETS)}.",
            "operations",
        )
    try:
        return _plan(known_fields(given, OperationsPlan))
    except InputError as error:
        raise placed(error, "operations", "In the operations") from None


def _plan(given: Fields) -> OperationsPlan:
    teams = _entries(given, "teams", Team, _team)
    by_name = {team.name: team for team in teams}
    plan = OperationsPlan(
        name=_name({"name": "plan", **given}),
        teams=teams,
        failures=_entries(given, "failures", FailureMode, lambda one: _failure(one, by_name)),
        services=_entries(given, "services", PlannedService, lambda one: _service(one, by_name)),
    )
    if not plan.modes:
        raise InputError("give at least one failure or service.", "failures")
    seen: set[tuple[bool, str]] = set()
    for group in MOST_ENTRIES:
        for place, entry in enumerate(getattr(plan, group)):
            if (group == "teams", entry.name) in seen:
                message = f"the name {clipped(entry.name)!r} is used twice. Give each its own."
                raise InputError(message, f"{group}.{place}.name")
            seen.add((group == "teams", entry.name))
    if (rate := sum(map(_yearly, plan.failures))) > MOST_PER_YEAR:
        message = f"the failures add up to {rate:,.0f} a year, over the limit of {MOST_PER_YEAR:,}."
        raise LimitError(message, "failures")
    return plan


def _yearly(mode: FailureMode) -> float:
    return 1 / mode.weibull_scale_years if mode.weibull_scale_years else mode.per_year or 0.0


def _entries(
    plan: Fields, group: str, kind: type[Entry], check: Callable[[Fields], Entry]
) -> tuple[Entry, ...]:
    given, most = plan.get(group, ()), MOST_ENTRIES[group]
    if not isinstance(given, list | tuple):
        raise InputError(f"{group} must be a list.", group)
    if len(given) > most:
        raise LimitError(f"there are {len(given):,} {group}, over the limit of {most}.", group)
    entries = []
    for place, one in enumerate(given):
        try:
            entries.append(check(known_fields(one, kind)))
        except InputError as error:
            name = one.get("name") if isinstance(one, Mapping) else None
            which = repr(clipped(name)) if name else place + 1
            raise placed(error, f"{group}.{place}", f"{group[:-1]} {which}") from None
    return tuple(entries)


def _name(given: Fields) -> str:
    name = given.get("name")
    if not (isinstance(name, str) and name.strip() and name.isprintable() and len(name) <= 100):
        raise InputError("give it a name of up to 100 characters.", "name")
    return name


def _team(given: Fields) -> Team:
    is_called = any(given.get(key) for key in ("lead_days", "charter_days", "call_cost"))
    call_at = given.get("call_at", 1 if is_called else None)
    team = Team(
        name=_name(given),
        count=whole_number(given.get("count", 1), "count", 1, MOST_CREWS),
        hours=_shift(given.get("hours", (0, 24))),
        call_at=None if call_at is None else whole_number(call_at, "call_at", 1, 1000),
        **given_numbers(
            given,
            max_wave_m=(0.1, 30),
            max_wind_ms=(1, 100),
            transfer_hours=(0, 48),
            lead_days=(0, 730),
            charter_days=(0, 730),
            day_rate=(0, _MOST_COST),
            call_cost=(0, _MOST_COST),
        ),
    )
    if team.shift_hours < 24 and 2 * team.transfer_hours >= team.shift_hours:
        raise InputError(
            f"the transfers out and back fill the shift of {counted(team.shift_hours, 'hour')}. "
            "Lengthen the shift, or shorten transfer_hours.",
            "transfer_hours",
        )
    return team


def _shift(given: object) -> tuple[int, int]:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError("hours must be a start and an end, as in [7, 19].", "hours")
    begin, end = (number_within(hour, "hours", 0, 24) for hour in given)
    if begin % 1 or end % 1 or begin == end:
        raise InputError("hours must be two different whole hours, as in [7, 19].", "hours")
    return int(begin), int(end)


def _failure(given: Fields, teams: Mapping[str, Team]) -> FailureMode:
    name, weibull = _name(given), ("weibull_scale_years", "weibull_shape")
    if ("per_year" in given) == any(key in given for key in weibull):
        raise InputError(f"give either per_year, or {' and '.join(weibull)}.", "per_year")
    require(given, "repair_hours", *(() if "per_year" in given else weibull))
    stops, times = given.get("stops", 1), _repair_times(given["repair_hours"])
    if isinstance(stops, str) and stops != "farm":
        raise InputError("stops must be a number of turbines, or farm.", "stops")
    mode = FailureMode(
        name=name,
        repair_hours=times,
        repair_distribution=_distribution(given, times),
        stops="farm" if stops == "farm" else whole_number(stops, "stops", 1, 10_000),
        team=given.get("team"),
        **given_numbers(
            given,
            per_year=(0, MOST_PER_YEAR),
            weibull_scale_years=(0.001, 10_000),
            weibull_shape=(0.2, 20),
            repair_std_hours=(0, LONGEST_HOURS),
            window_hours=(0, 720),
            loss=(0, 1),
            cost=(0, _MOST_COST),
        ),
    )
    if mode.team is not None or mode.window_hours:
        require(given, "team")
        _check_team(mode, teams)
    return mode


def _repair_times(given: object) -> tuple[float, ...]:
    times: Sequence[object] = given if isinstance(given, list | tuple) and given else [given]
    if len(times) > MOST_REPAIR_TIMES:
        message = f"repair_hours has {len(times):,} times, over the limit of {MOST_REPAIR_TIMES:,}."
        raise LimitError(message, "repair_hours")
    return tuple(number_within(time, "repair_hours", 0.01, LONGEST_HOURS) for time in times)


def _distribution(given: Fields, times: Sequence[float]) -> str:
    field, has_std = "repair_distribution", "repair_std_hours" in given
    name = given.get(field, "lognormal" if has_std else "fixed")
    if name not in _DISTRIBUTIONS:
        raise InputError(f"{field} must be one of {', '.join(_DISTRIBUTIONS)}.", field)
    if has_std != (name == "lognormal"):
        message = "a lognormal repair time needs repair_std_hours, and no other takes it."
        raise InputError(message, "repair_std_hours")
    if len(times) > 1 and name != "fixed":
        raise InputError("give a list of repair_hours or a distribution, but not both.", field)
    return str(name)


def _service(given: Fields, teams: Mapping[str, Team]) -> PlannedService:
    name = _name(given)
    require(given, "every_days", "hours", "team")
    months = given.get("months", PlannedService.months)
    if not isinstance(months, list | tuple) or not months:
        raise InputError("months must be a list, as in [5, 6, 7].", "months")
    service = PlannedService(
        name=name,
        team=given["team"],
        months=tuple(sorted({whole_number(month, "months", 1, 12) for month in months})),
        **given_numbers(
            given,
            every_days=(1, 20_000),
            hours=(0.01, LONGEST_HOURS),
            window_hours=(0, 720),
            cost=(0, _MOST_COST),
        ),
    )
    _check_team(service, teams)
    return service


def _check_team(mode: FailureMode | PlannedService, teams: Mapping[str, Team]) -> None:
    """Refuse a team that the plan lacks, or whose shift cannot hold the unbroken window."""
    if not isinstance(mode.team, str) or mode.team not in teams:
        known = f"Choose from {listed(list(teams))}." if teams else "Add it under teams."
        raise InputError(f"there is no team {clipped(mode.team)!r}. {known}", "team")
    team = teams[mode.team]
    working = team.shift_hours - 2 * team.transfer_hours
    if team.shift_hours < 24 and mode.window_hours > working:
        raise InputError(
            f"a window of {counted(mode.window_hours, 'hour')} does not fit in the "
            f"{counted(working, 'hour')} that the shift leaves after its transfers. Lengthen the "
            "team's hours.",
            "window_hours",
        )
