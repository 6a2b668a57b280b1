"""Compute an operating farm's long-term yield, its months against budget, and its year's end."""

import numpy as np

from windchain._core.fractions import Fractions, named_fractions
from windchain._core.notices import Notice, by_severity
from windchain._core.wording import counted
from windchain.assessment.result import Yield
from windchain.operating.account import EnergyAccount
from windchain.operating.outlook.budget import Budget, lasting_uncertainty
from windchain.operating.outlook.budget_checks import WRONG_SIZE, checked_budget
from windchain.operating.outlook.days import FarmDays
from windchain.operating.outlook.history import History, reconstruct
from windchain.operating.outlook.long_term import (
    describe_fit,
    has_six_months,
    long_term_yield,
    own_budget,
    yield_notices,
)
from windchain.operating.outlook.months import compare_months, daily_wind_index, year_to_date
from windchain.operating.outlook.result import Outlook
from windchain.operating.outlook.year_end import forecast_year
from windchain.records.record import Record
from windchain.resource.long_term.references import References, as_references

_USUAL_BUDGET_ERROR = 0.08
"""The standard deviation of a budget that states none, and that production cannot check."""


def outlook(
    account: EnergyAccount,
    references: References = None,
    budget: Budget | None = None,
    uncertainties: Fractions = None,
    wind: Record | None = None,
) -> Outlook:
    """Compute the outlook of a farm. Nothing in it is random.

    Without a `budget`, the long-term yield is the budget. `uncertainties` are further lines of its
    uncertainty. `wind` is the farm's mean nacelle wind, for the days that the references lack.
    """
    further = named_fractions(uncertainties, "uncertainties")
    farm = FarmDays.of(account)
    history, notices = reconstruct(farm, as_references(references))
    index = np.full(len(farm.hours), np.nan)
    energy, fit, own = None, None, None
    if history:
        fit = describe_fit(history)
        index, found = daily_wind_index(history, wind)
        notices += found
    if history and fit and farm.kept > 0 and has_six_months(history):
        energy = long_term_yield(history, further)
        own = own_budget(history, energy)
        notices += yield_notices(history, fit)
    else:
        notices.append(_no_yield(history, budget))
    basis = own
    if budget:
        budget, found = checked_budget(budget, farm, energy)
        notices += found
        basis = None if any(notice.code == WRONG_SIZE for notice in found) else budget
    year_end, year = None, None
    if basis:
        level_error = _level_error(basis, energy)
        year_end, year, found = forecast_year(farm, basis, level_error, history, index)
        notices += found
    months = compare_months(farm, budget or own, index)
    return Outlook(
        annual_energy_kwh=energy.annual_energy_kwh if energy else None,
        annual_energy_10_years_kwh=energy.annual_energy_10_years_kwh if energy else None,
        annual_energy_20_years_kwh=energy.annual_energy_20_years_kwh if energy else None,
        gross_energy_kwh=energy.gross_energy_kwh if energy else None,
        uncertainty=energy.uncertainty if energy else None,
        fit=fit,
        budget=budget or own,
        months=months,
        year_to_date=year_to_date(farm, months),
        year_end_kwh=year_end,
        current_year=year,
        notices=by_severity(notices),
    )


def _level_error(budget: Budget, energy: Yield | None) -> float:
    """Return the relative error of the budget's mean, as the farm's own yield shows it if any."""
    if energy is None:
        return budget.uncertainty or _USUAL_BUDGET_ERROR
    departure = energy.annual_energy_kwh.p50 / budget.annual_kwh - 1
    return float(np.hypot(lasting_uncertainty(energy.uncertainty), departure))


def _no_yield(history: History | None, budget: Budget | None) -> Notice:
    lacking = "long-term yield" if history else "long-term yield or wind index"
    also = "" if budget else " Without a budget, the year's end is not forecast."
    if history is None:
        return Notice(
            "production_without_reference",
            "warning",
            f"There is no {lacking}, because there is no usable reference.{also}",
            "Give `references`: a reanalysis such as ERA5, for ten years up to the record's end.",
            "references",
        )
    return Notice(
        "production_too_short",
        "warning",
        f"There is no {lacking}: it needs six months of production, and the record shares "
        f"{counted(history.shared_days, 'day')} with the references.{also}",
    )
