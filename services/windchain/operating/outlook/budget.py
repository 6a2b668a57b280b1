"""A farm's budget: twelve monthly net energies, from numbers, a file or an energy yield result."""

import math
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal, TypeAlias, get_args

import pandas as pd

from windchain._core.errors import InputError
from windchain._core.plain import from_plain, to_plain
from windchain._core.wording import clipped, counted, listed
from windchain.assessment.budget import Uncertainty
from windchain.assessment.farm.result import FarmResult
from windchain.assessment.result import Assessment
from windchain.operating.outlook.budget_files import read_budget_file
from windchain.records.seasons import MONTH_NAMES

BudgetLike: TypeAlias = (
    "Budget | FarmResult | Assessment | Mapping[Any, Any] | Iterable[float] | str "
    "| os.PathLike[str]"
)
BudgetSource: TypeAlias = Literal["given", "farm", "assessment", "production"]
_FORMS = "Give twelve net energies in kWh, January first, or a farm's or a site's assessment."
_RATING_TOLERANCE = 0.1
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)


@dataclass(frozen=True, kw_only=True)
class Budget:
    """The net energy that a farm is meant to make in each month of a usual year.

    Attributes
    ----------
    monthly_kwh : tuple of float
        January to December, in kWh.
    source : {"given", "farm", "assessment", "production"}
        Given figures, the result of `farm` or of `assess`, or the farm's own long-term yield.
    availability_loss, curtailment_loss : float or None
        The shares of the energy that it allows for stops and for curtailment, if they are known.
    uncertainty : float or None
        The standard deviation of its long-term mean, as a fraction, if it is known.
    rated_kw : float or None
        The rated power that a `farm` or an `assess` budget is for, in kW.
    """

    monthly_kwh: tuple[float, ...]
    source: BudgetSource = "given"
    availability_loss: float | None = None
    curtailment_loss: float | None = None
    uncertainty: float | None = None
    rated_kw: float | None = None

    def __post_init__(self) -> None:
        if len(self.monthly_kwh) != 12:
            count = counted(len(self.monthly_kwh), "value")
            raise InputError(f"The `budget` has {count}. {_FORMS}", "budget")
        for month, value in zip(MONTH_NAMES, self.monthly_kwh, strict=True):
            if not _within(value, math.inf):
                raise InputError(
                    f"The `budget` for {month} is {clipped(repr(value))}. Give a number of kWh, "
                    "zero or more.",
                    "budget",
                )
        object.__setattr__(self, "monthly_kwh", tuple(map(float, self.monthly_kwh)))
        if not self.annual_kwh:
            raise InputError(f"The `budget` is zero in every month. {_FORMS}", "budget")
        shares = (self.availability_loss or 0, self.curtailment_loss or 0, self.uncertainty or 0)
        if not all(_within(share, 1) for share in shares) or sum(shares[:2]) >= 1:
            raise InputError(
                "The losses and the uncertainty of a `budget` are fractions under 1, such as 0.03.",
                "budget",
            )
        if self.source not in get_args(BudgetSource) or not _within(self.rated_kw or 0, math.inf):
            raise InputError(
                f"The source of a `budget` is one of {listed(get_args(BudgetSource))}, and its "
                "rated_kw is a number. Both may be left out.",
                "budget",
            )

    @property
    def annual_kwh(self) -> float:
        """The total of the months."""
        return sum(self.monthly_kwh)


def as_budget(given: BudgetLike) -> Budget:
    """Make a budget of twelve numbers, a dict by month, a result, a result's JSON, or a file."""
    if isinstance(given, Budget):
        return given
    if isinstance(given, str | os.PathLike):
        return as_budget(read_budget_file(given))
    if isinstance(given, FarmResult | Assessment):
        names = ("monthly", "loss_table", "rated_kw", "uncertainty")
        fields = {name: to_plain(getattr(given, name)) for name in names}
        return _of_yield(fields, is_farm=isinstance(given, FarmResult))
    if isinstance(used := getattr(given, "budget", None), Budget):
        return used
    if isinstance(given, pd.Series) and not isinstance(given.index, pd.RangeIndex):
        return _of_months(given.items())
    if isinstance(given, Mapping):
        return _of_mapping(given)
    if isinstance(given, Iterable) and not isinstance(given, bytes | set | pd.DataFrame):
        return Budget(monthly_kwh=tuple(given))
    raise InputError(f"The `budget` cannot be a {type(given).__name__}. {_FORMS}", "budget")


def scaled_to(budget: Budget, rated_kw: float | None) -> Budget:
    """Multiply one turbine's assessment by the number of such turbines that give `rated_kw`."""
    if budget.source != "assessment" or not budget.rated_kw:
        return budget
    if rated_kw is None:
        raise InputError(
            "The `budget` is one turbine's assessment, and the record does not show how many the "
            "farm has. Give `rated_power_kw`, or a farm job's result as the budget.",
            "budget",
        )
    count = max(round(rated_kw / budget.rated_kw), 1)
    if ratings_differ(count * budget.rated_kw, rated_kw):
        raise InputError(
            f"The `budget` is for {budget.rated_kw:,.0f} kW, and the farm's {rated_kw:,.0f} kW are "
            "no whole multiple of that. Give a farm job's result or twelve monthly figures, or "
            "correct `rated_power_kw`.",
            "budget",
        )
    monthly_kwh = tuple(count * value for value in budget.monthly_kwh)
    return replace(budget, monthly_kwh=monthly_kwh, rated_kw=count * budget.rated_kw)


def ratings_differ(first_kw: float, second_kw: float) -> bool:
    """Tell whether two rated powers are too far apart to be those of one farm."""
    return not math.isclose(first_kw, second_kw, rel_tol=_RATING_TOLERANCE)


def lasting_uncertainty(uncertainty: Uncertainty) -> float:
    """Return the uncertainty of the long-term mean: all but the interannual variability."""
    one_year = math.hypot(uncertainty.weather, uncertainty.year_to_year)
    return min(math.sqrt(max(uncertainty.total**2 - one_year**2, 0)), 0.99)


def _within(value: object, limit: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < limit


def _of_mapping(given: Mapping[Any, Any]) -> Budget:
    """Read a dict by month, or the JSON of a budget, a result or a finished job."""
    for name in ("result", "budget"):
        if name in given:
            if not isinstance(given[name], Mapping | list | tuple):
                raise InputError(f"The `budget` is a job that has no {name}. {_FORMS}", "budget")
            return as_budget(given[name])
    try:
        if "monthly_kwh" in given:
            return Budget(**{**given, "monthly_kwh": tuple(given["monthly_kwh"])})
        if "monthly" in given:
            return _of_yield(given, is_farm="wake_model" in given)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        message = f"The `budget` has a missing or unknown field ({clipped(error)}). {_FORMS}"
        raise InputError(message, "budget") from error
    return _of_months(given.items())


def _of_yield(result: Mapping[str, Any], is_farm: bool) -> Budget:
    rows = result.get("loss_table") or ()
    available, uncurtailed = (
        math.prod(1 - row["share"] for row in rows if row["category"] == category)
        for category in ("availability", "curtailment")
    )
    # One loss called "overall" may or may not include the stops.
    named = any(row["category"] in ("availability", "curtailment") for row in rows)
    return Budget(
        monthly_kwh=tuple(result["monthly"]["mean_kwh"]),
        source="farm" if is_farm else "assessment",
        availability_loss=1 - available if named else None,
        curtailment_loss=available * (1 - uncurtailed) if named else None,
        uncertainty=lasting_uncertainty(from_plain(Uncertainty, result["uncertainty"])),
        rated_kw=float(result["rated_kw"]),
    )


def _of_months(pairs: Iterable[tuple[Any, Any]]) -> Budget:
    months: dict[int, Any] = {}
    for key, value in pairs:
        if (month := _month(key)) in months:
            raise InputError(
                f"The `budget` has {MONTH_NAMES[month]} twice. Give one year's months.", "budget"
            )
        months[month] = value
    if missing := [name for month, name in enumerate(MONTH_NAMES) if month not in months]:
        raise InputError(f"The `budget` lacks {listed(missing)}. Give every month.", "budget")
    return Budget(monthly_kwh=tuple(months[month] for month in range(12)))


def _month(key: object) -> int:
    """Return the month, from 0, of a key such as 7, "Jul", "July", "2015-07" or a date."""
    text = str(getattr(key, "month", key)).strip().lower().rstrip(".")
    parts = text.replace("/", "-").replace(" ", "-").split("-")
    for month, name in enumerate(_MONTHS):
        if any(len(part) >= 3 and name.startswith(part) for part in parts):
            return month
    with suppress(ValueError):
        dated = len(parts) > 1 and len(parts[0]) == 4
        if (dated or len(parts) <= 2) and 1 <= (number := int(parts[dated])) <= 12:
            return number - 1
    raise InputError(
        f"The `budget` has {clipped(repr(key))} where a month belongs. Name the months as 7, "
        "Jul or 2015-07.",
        "budget",
    )
