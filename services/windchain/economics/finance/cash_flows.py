"""Turn the yearly energy and revenue of many lives into returns, cost of energy and cover."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray
from windchain._core.notices import Notice
from windchain._core.wording import counted
from windchain.assessment.uncertainty import PValues
from windchain.economics.finance.options import Finance, Loan
from windchain.economics.finance.result import (
    DebtResult,
    FinanceResult,
    LifeDistribution,
    Lives,
    YearlyCashFlows,
    optional,
)
from windchain.economics.finance.returns import present_values, rates_of_return

_ENOUGH_LIVES = 200
_POOLED_YEARS = 7
_HIGH_GEARING = 0.85
_LIKELY_PAYBACK_YEARS = (1, 200)


def describe_finance(
    finance: Finance,
    energy_kwh: FloatArray,
    revenue: FloatArray,
    plant_cost: FloatArray,
    revenue_levels: Sequence[PValues] = (),
) -> tuple[FinanceResult, tuple[Notice, ...]]:
    """Return the distributions of a project's returns, and the doubts about them.

    The tables are lives by years: the exported energy, the nominal revenue, and the simulated
    running cost in the money of the first year. `revenue_levels` are each year's P-values of
    revenue, if they are known better than the lives show them.
    """
    n_lives, n_years = revenue.shape
    rate, capital, energy_mwh = finance.discount_rate, finance.capital_cost, energy_kwh / 1000
    cost = plant_cost + finance.running_cost + finance.running_cost_per_mwh * energy_mwh
    inflated = np.asarray((1 + finance.inflation) ** np.arange(n_years), float)
    cost = cost * inflated
    operating = revenue - cost
    p10, p90, p99 = _operating_levels(revenue, cost, inflated, revenue_levels)

    income, outlay = present_values(rate, revenue), capital + present_values(rate, cost)
    npv, irr = income - outlay, rates_of_return(capital, operating)
    lcoe = _levelised(outlay, energy_mwh, rate)
    real_lcoe = _levelised(outlay, energy_mwh, finance.real_discount_rate)

    debt, service = None, np.zeros(n_years)
    equity_irr = cover = np.full(n_lives, np.nan)
    if loan := finance.loan:
        debt, cover = _debt(finance, loan, operating, p90, p99)
        service[: loan.years] = debt.payment
        equity_irr = rates_of_return(capital - debt.amount, operating - service)

    result = FinanceResult(
        settings=finance,
        n_lives=n_lives,
        npv=LifeDistribution.of(npv),
        discounted_revenue=LifeDistribution.of(income),
        irr=LifeDistribution.of(irr),
        equity_irr=LifeDistribution.of(equity_irr) if debt else None,
        lcoe=LifeDistribution.of(lcoe, is_cost=True),
        real_lcoe=LifeDistribution.of(real_lcoe, is_cost=True),
        chance_of_negative_npv=float((npv < 0).mean()),
        debt=debt,
        by_year=YearlyCashFlows(
            energy_kwh=energy_kwh.mean(axis=0),
            revenue=revenue.mean(axis=0),
            running_cost=cost.mean(axis=0),
            operating=operating.mean(axis=0),
            operating_p10=p10,
            operating_p90=p90,
            operating_p99=p99,
            debt_service=service,
            equity=operating.mean(axis=0) - service,
        ),
        lives=Lives(
            npv=npv,
            irr=optional(irr),
            equity_irr=optional(equity_irr),
            lcoe=optional(lcoe),
            lowest_cover=optional(cover),
            running_cost=cost,
        ),
    )
    return result, tuple(_notices(result))


def _operating_levels(
    revenue: FloatArray, cost: FloatArray, inflated: FloatArray, known: Sequence[PValues]
) -> FloatArray:
    """Return the P10, P90 and P99 of each year's operating cash flow.

    Debt is sized on the lowest year, so sampling noise would bias it down. The revenue's P-values
    are used where they are `known`, and what the cost's spread adds is averaged over nearby years.
    """
    levels, sampled = (
        np.quantile(one, (0.9, 0.1, 0.01), axis=0) for one in (revenue - cost, revenue)
    )
    if not known:
        return np.asarray(levels)
    mean_cost = cost.mean(axis=0)
    added = pd.DataFrame(((sampled - levels - mean_cost) / inflated).T)
    usual = added.rolling(_POOLED_YEARS, 1, center=True).mean().to_numpy().T * inflated
    return np.asarray(np.transpose([(x.p10, x.p90, x.p99) for x in known]) - mean_cost - usual)


def _levelised(outlay: FloatArray, energy_mwh: FloatArray, rate: float) -> FloatArray:
    """Return the present cost over the discounted energy, or NaN for a life without energy."""
    energy = present_values(rate, energy_mwh)
    return outlay / np.where(energy > 0, energy, np.nan)


def _debt(
    finance: Finance, loan: Loan, operating: FloatArray, p90: FloatArray, p99: FloatArray
) -> tuple[DebtResult, FloatArray]:
    """Size the loan, and return it with each life's lowest cover."""
    capacity_p90, capacity_p99 = (
        max(float(flows[: loan.years].min()), 0.0) / target * loan.annuity_factor
        for flows, target in ((p90, finance.target_cover), (p99, finance.target_cover_p99))
    )
    if loan.amount is not None:
        amount = loan.amount
    elif loan.share is not None:
        amount = loan.share * finance.capital_cost
    else:
        amount = min(capacity_p90, capacity_p99, finance.capital_cost)
    payment = amount / loan.annuity_factor
    cover = operating[:, : loan.years].min(axis=1) / (payment or np.nan)
    debt = DebtResult(
        amount=amount,
        payment=payment,
        lowest_cover=LifeDistribution.of(cover) if amount else None,
        chance_of_lock_up=float((cover < finance.lock_up_cover).mean()),
        chance_of_shortfall=float((cover < 1).mean()),
        capacity_p90=capacity_p90,
        capacity_p99=capacity_p99,
    )
    return debt, cover


def _notices(result: FinanceResult) -> Iterator[Notice]:
    finance, debt, lives = result.settings, result.debt, result.n_lives
    capital, revenue = finance.capital_cost, float(result.by_year.revenue.mean())
    least, most = _LIKELY_PAYBACK_YEARS
    if capital and revenue > 0 and not least <= capital / revenue <= most:
        yield Notice(
            "capital_cost_implausible",
            "critical",
            f"The capital cost of {capital:,.0f} is out of proportion to a year's revenue of "
            f"{revenue:,.0f}.",
            "In `finance`, give the whole plant's cost in the prices' currency: not per kW, "
            "and not in thousands or millions.",
            "finance",
        )
    if not result.by_year.running_cost.any():
        yield Notice(
            "no_running_cost",
            "warning",
            "The cash flows have no running cost, so the returns are too high.",
            "Give `running_cost` in `finance`.",
            "finance",
        )
    own = capital - (debt.amount if debt else 0)
    for name, irr, invested in (
        ("project", result.irr, capital),
        ("equity", result.equity_irr, own),
    ):
        if irr and irr.lives_without:
            cause = "no rate repays the investment" if invested > 0 else "nothing is invested"
            yield Notice(
                "lives_without_irr",
                "warning" if invested > 0 else "note",
                f"There is no {name} IRR in {irr.lives_without:,} of "
                f"{counted(lives, 'life', 'lives')}, because {cause}. They rank last in the "
                "P-values, and no mean is given.",
            )
    if debt and debt.amount > (allowed := min(debt.capacity_p90, debt.capacity_p99)):
        yield Notice(
            "loan_over_capacity",
            "warning",
            f"The loan of {debt.amount:,.0f} is more than the {allowed:,.0f} that covers of "
            f"{finance.target_cover:g} at P90 and {finance.target_cover_p99:g} at P99 allow.",
            "In `finance`, leave out the loan's amount or share to have it sized.",
            "finance",
        )
    elif debt and debt.amount > _HIGH_GEARING * capital:
        yield Notice(
            "gearing_high",
            "warning",
            f"The loan is {debt.amount / capital:.0%} of the capital cost. Lenders usually limit "
            "this share as well as the cover, and so little equity inflates the equity IRR.",
            "In `finance`, give the loan the share that a lender would allow.",
            "finance",
        )
    if lives < _ENOUGH_LIVES:
        yield Notice(
            "few_lives",
            "warning",
            f"The cash flows rest on {lives:,} simulated lives, so the P90 and P99 of the returns "
            "are rough.",
            f"Give `lives` of {_ENOUGH_LIVES} or more.",
            "lives",
        )
    yield Notice(
        "cash_flows_before_tax",
        "note",
        "The cash flows are before tax, and hold no construction period, reserves, "
        "decommissioning or residual value.",
    )
