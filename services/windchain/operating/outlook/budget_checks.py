"""Check a given budget against the farm that it is for."""

import numpy as np

from windchain._core.notices import Notice, Severity
from windchain.assessment.result import Yield
from windchain.operating.outlook.budget import (
    Budget,
    lasting_uncertainty,
    ratings_differ,
    scaled_to,
)
from windchain.operating.outlook.days import FarmDays
from windchain.operating.outlook.regression import USUAL_CAPACITY_FACTOR
from windchain.records.seasons import HOURS_PER_YEAR

WRONG_SIZE = "budget_wrong_size"
_MOST_FACTOR = 3.0
_LEAST_DAYS = 60
_CAPACITY_FACTORS = (0.03, 0.8)
_LEAST_DEPARTURE = 0.05


def checked_budget(
    given: Budget, farm: FarmDays, energy: Yield | None
) -> tuple[Budget, list[Notice]]:
    """Scale one turbine's budget to the farm, and say where the budget does not fit it."""
    account, notices = farm.account, []
    budget = scaled_to(given, farm.rated_kw)

    def add(code: str, message: str, advice: str, critical: bool = False) -> None:
        severity: Severity = "critical" if critical else "warning"
        notices.append(Notice(code, severity, message, advice, "budget"))

    if budget.rated_kw != given.rated_kw:
        add(
            "budget_scaled",
            f"The budget is one turbine's assessment, multiplied by "
            f"{budget.annual_kwh / given.annual_kwh:.0f} for the farm's {account.rated_kw:,.0f} "
            "kW. It has no wake loss, unless that was given as a loss.",
            "Give a farm job's result as the `budget`.",
        )
    if budget.rated_kw and farm.rated_kw and ratings_differ(budget.rated_kw, account.rated_kw):
        add(
            "budget_of_other_farm",
            f"The budget is for a farm of {budget.rated_kw:,.0f} kW, but this one has "
            f"{account.rated_kw:,.0f} kW.",
            "Check that the `budget` and the record have the same turbines.",
            critical=True,
        )
    if factor := _wrong_factor(budget, farm, energy):
        unit = {-2: "GWh", -1: "MWh", 1: "Wh"}.get(round(np.log10(factor) / 3))
        add(
            WRONG_SIZE,
            f"The budget of {budget.annual_kwh:,.0f} kWh a year is about "
            f"{max(factor, 1 / factor):,.0f} times too {'large' if factor > 1 else 'small'} for "
            f"this farm.{f' It may be in {unit}.' if unit else ''}",
            "Give the `budget` in kWh, for the whole farm.",
            critical=True,
        )
    elif energy:
        p50 = energy.annual_energy_kwh.p50
        departure = budget.annual_kwh / p50 - 1
        if abs(departure) > max(1.28 * lasting_uncertainty(energy.uncertainty), _LEAST_DEPARTURE):
            add(
                "budget_departs_from_yield",
                f"The budget is {abs(departure):.0%} {'above' if departure > 0 else 'below'} the "
                f"long-term yield that the farm's production shows, {p50 / 1000:,.0f} MWh a year. "
                "The forecast for the rest of the year follows the budget, so it is probably too "
                f"{'high' if departure > 0 else 'low'}.",
                "Run without a `budget` to forecast from the farm's own yield.",
            )
    if account.losses_known and budget.availability_loss is None:
        message = (
            "The budget does not say what it allows for stops and curtailment, so their whole "
            "loss counts against it."
        )
        notices.append(Notice("budget_without_losses", "note", message, field="budget"))
    return budget, notices


def _wrong_factor(budget: Budget, farm: FarmDays, energy: Yield | None) -> float | None:
    """Return the budget over the farm's likely energy, if no weather could explain that."""
    budget_kwh = float(farm.spread(np.array(budget.monthly_kwh)) @ farm.seen_hours)
    possible_kwh = float((farm.metered_kwh + farm.down_kwh + farm.derated_kwh).sum())
    if energy:
        factor = budget.annual_kwh / energy.annual_energy_kwh.p50
    elif farm.seen_hours.sum() >= 24 * _LEAST_DAYS and min(possible_kwh, budget_kwh) > 0:
        factor = budget_kwh / possible_kwh
    else:
        share = budget.annual_kwh / (farm.account.rated_kw * HOURS_PER_YEAR)
        low, high = _CAPACITY_FACTORS
        high *= 1 if farm.rated_kw else 2 * _MOST_FACTOR
        return None if low <= share <= high else share / USUAL_CAPACITY_FACTOR
    return None if 1 / _MOST_FACTOR <= factor <= _MOST_FACTOR else factor
