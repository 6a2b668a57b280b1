"""The distributions of a project's returns, cost of energy and debt service cover."""

from dataclasses import dataclass

import numpy as np

from windchain._core.arrays import FloatArray, FloatTable
from windchain.economics.finance.options import Finance

_EXCEEDED = (0.5, 0.75, 0.9, 0.99, 0.1)


@dataclass(frozen=True)
class LifeDistribution:
    """One figure over all lives. Its P90 is always the cautious side: 90% of lives do better.

    So 90% of lives have an NPV, IRR or cover above the P90, and an LCOE below it. The lives that
    have no such figure are counted in `lives_without`, and rank last. A P-value that falls among
    them is None, and if there are any, so are the mean and the standard deviation.
    """

    mean: float | None
    std: float | None
    p50: float | None
    p75: float | None
    p90: float | None
    p99: float | None
    p10: float | None
    lives_without: int = 0

    @classmethod
    def of(cls, values: FloatArray, *, is_cost: bool = False) -> "LifeDistribution":
        """Summarise each life's value, which is NaN if it has none."""
        sign, missing = -1 if is_cost else 1, np.isnan(values)
        ranked = np.where(missing, -np.inf, sign * values)
        with np.errstate(invalid="ignore"):
            levels = sign * np.quantile(ranked, 1 - np.array(_EXCEEDED))
        std = values.std(ddof=1) if len(values) > 1 else np.nan
        mean, spread, p50, p75, p90, p99, p10 = optional(np.array([values.mean(), std, *levels]))
        return cls(mean, spread, p50, p75, p90, p99, p10, int(missing.sum()))


def optional(values: FloatArray) -> tuple[float | None, ...]:
    """Return the numbers, with None for each that is not finite."""
    return tuple(np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist())


@dataclass(frozen=True, kw_only=True)
class DebtResult:
    """The loan, how well the cash flows cover it, and the debt that they could carry.

    Attributes
    ----------
    amount, payment : float
        The sum borrowed, and each year's interest and repayment.
    lowest_cover : LifeDistribution or None
        Each life's lowest debt service cover ratio (DSCR). It is None if nothing is borrowed.
    chance_of_lock_up, chance_of_shortfall : float
        The share of lives with a year whose cover is under `lock_up_cover`, and under 1.
    capacity_p90, capacity_p99 : float
        The largest loan that has its target cover in every year, at that year's P90 or P99 of
        the operating cash flow. It may be more than the capital cost.
    """

    amount: float
    payment: float
    lowest_cover: LifeDistribution | None
    chance_of_lock_up: float
    chance_of_shortfall: float
    capacity_p90: float
    capacity_p99: float


@dataclass(frozen=True, kw_only=True, eq=False)
class YearlyCashFlows:
    """Nominal figures for each operating year: the mean of the lives, unless a P-value is named.

    `operating` is the revenue less the running cost, and `equity` is that less the debt service.
    """

    energy_kwh: FloatArray
    revenue: FloatArray
    running_cost: FloatArray
    operating: FloatArray
    operating_p10: FloatArray
    operating_p90: FloatArray
    operating_p99: FloatArray
    debt_service: FloatArray
    equity: FloatArray


@dataclass(frozen=True, kw_only=True, eq=False)
class Lives:
    """Each life's figures. The whole nominal `running_cost` is a table of lives by years."""

    npv: FloatArray
    irr: tuple[float | None, ...]
    equity_irr: tuple[float | None, ...]
    lcoe: tuple[float | None, ...]
    lowest_cover: tuple[float | None, ...]
    running_cost: FloatTable


@dataclass(frozen=True, kw_only=True, eq=False)
class FinanceResult:
    """A project's returns before tax, over many simulated lives.

    Attributes
    ----------
    settings : Finance
        The costs, rates and loan, with their defaults.
    n_lives : int
        The number of lives.
    npv, discounted_revenue : LifeDistribution
        The present values of the project's cash flows before any loan, and of its revenue.
    irr, equity_irr : LifeDistribution
        The nominal internal rates of return before and after the loan. The latter needs a loan.
    lcoe, real_lcoe : LifeDistribution
        The levelised cost per MWh, nominal and real. 90% of lives cost less than its P90.
    chance_of_negative_npv : float
        The share of lives that earn less than the discount rate.
    debt : DebtResult or None
        The cover and the debt capacity, if there is a loan.
    by_year : YearlyCashFlows
        The cash flows of each year.
    lives : Lives
        The figures of each life.
    """

    settings: Finance
    n_lives: int
    npv: LifeDistribution
    discounted_revenue: LifeDistribution
    irr: LifeDistribution
    equity_irr: LifeDistribution | None
    lcoe: LifeDistribution
    real_lcoe: LifeDistribution
    chance_of_negative_npv: float
    debt: DebtResult | None
    by_year: YearlyCashFlows
    lives: Lives
