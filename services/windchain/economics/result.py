"""The result of `revenue`."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain._core.kept import kept_beside
from windchain._core.results import Result
from windchain.assessment.budget import Uncertainty
from windchain.assessment.uncertainty import PValues
from windchain.economics.battery.sizes import BatteryResult
from windchain.economics.contracts import Contract
from windchain.economics.finance.result import FinanceResult
from windchain.economics.prices.figures import PriceComparison
from windchain.io.series.exports import KeptSeriesExports
from windchain.io.series.header import Place, SeriesHeader


@dataclass(frozen=True, eq=False)
class MonthlyRevenue:
    """The first year's revenue for January to December. The means add up to the year's mean.

    The energy of each month has the mean and the band that the assessment gives it.
    """

    mean: FloatArray
    p50: FloatArray
    p90: FloatArray
    p10: FloatArray


@dataclass(frozen=True, kw_only=True)
class ProjectYear:
    """One year of the project, counted from 1. Its prices and revenue include any inflation."""

    year: int
    price_level: float
    export_kwh: float
    revenue: PValues


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeTables:
    """Tables with a row for each life and a column for each year.

    `revenue` includes any inflation. `plant_cost` is the cost of the `operations` plan and of a
    battery's wear, in the money of the first year. `energy_factor` is each life's lasting error.
    """

    export_kwh: FloatTable
    revenue: FloatTable
    plant_cost: FloatTable
    energy_factor: FloatArray


@dataclass(frozen=True, kw_only=True)
class DiscountedRevenue:
    """The moments of one year's revenue in the synthetic weather, with their standard errors.

    Step u is discounted by exp(-discount (u + 1)), as in equation 7 of the reward paper.
    """

    discount: float
    mean: float
    mean_error: float
    variance: float
    variance_error: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RevenueResult(KeptSeriesExports, Result):
    """A project's revenue and cash flows, with their risk. Money is in the prices' currency.

    Attributes
    ----------
    project : {"turbine", "farm", "study"}
        What earns the revenue.
    turbines : dict of str to int
        How many turbines it has of each type.
    rated_kw : float
        Its rated power.
    export_limit_kw : float or None
        The limit of its connection.
    annual_revenue : PValues
        The revenue of the first year, with the chosen size of any battery.
    mean_revenue : float
        The mean of that revenue.
    capture_rate : float
        The market's mean price, weighted by the plant's output, over its plain mean. The output is
        that before any battery or stop.
    prices : PriceComparison
        The level and the shape of the synthetic prices, beside the record's own.
    contract : Contract
        How the energy is sold.
    monthly : MonthlyRevenue
        The first year's revenue by month.
    years : tuple of ProjectYear
        The revenue by year of the project. Without finance or a level by year, there is one.
    annual_energy_kwh : PValues
        The net energy, as `assess`, `farm` or `study` gives it.
    export_kwh, stopped_kwh : float
        The first year's mean energy that is exported, and that is offered while the farm is
        stopped for a low price.
    uncertainty : Uncertainty or None
        The budget of the energy. With a given model there is none.
    risks_held, risks_left_out : tuple of str
        What the P-values allow for, and what they do not.
    battery : BatteryResult or None
        Each size's answer, beside the record's own.
    finance : FinanceResult or None
        NPV, IRR, LCOE and the cover of the debt.
    lives : LifeTables or None
        Every life's yearly energy, revenue and cost.
    discounted_revenue : DiscountedRevenue or None
        The reward paper's moments, if `discount` was given.
    model : str
        The kind of model that made the wind.
    simulated_years, year_steps, step_seconds, seed : int
        How many first years were simulated, the market's steps in each, their length, and the seed.
    """

    project: Literal["turbine", "farm", "study"]
    turbines: dict[str, int]
    rated_kw: float
    export_limit_kw: float | None
    annual_revenue: PValues
    mean_revenue: float
    capture_rate: float
    prices: PriceComparison
    contract: Contract
    monthly: MonthlyRevenue
    years: tuple[ProjectYear, ...]
    annual_energy_kwh: PValues
    export_kwh: float
    stopped_kwh: float
    uncertainty: Uncertainty | None
    risks_held: tuple[str, ...]
    risks_left_out: tuple[str, ...]
    battery: BatteryResult | None = None
    finance: FinanceResult | None = None
    lives: LifeTables | None = None
    discounted_revenue: DiscountedRevenue | None = None
    model: str
    simulated_years: int
    year_steps: int
    step_seconds: int
    seed: int

    @property
    def trajectories(self) -> pd.DataFrame:
        """The years that `revenue` kept.

        The columns are `timestamp`, `trajectory`, `price`, `power_kw` before the export limit and
        the battery, and `export_kw`. They hold the weather alone, and no lasting error.
        """
        return kept_beside(self, "revenue")

    def _series_header(self, keep: int, steps: int | str) -> SeriesHeader:
        return SeriesHeader(
            steps=self.year_steps,
            trajectories=keep,
            step_seconds=self.step_seconds,
            seed=self.seed,
            places=(Place(),),
            of_revenue=True,
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the price level, the energy and the revenue's P-values in each year."""
        rows = [vars(one) | vars(one.revenue) for one in self.years]
        return pd.DataFrame(rows).drop(columns="revenue").set_index("year")

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        return headline_figures(
            ("revenue_p50", "Revenue P50", self.annual_revenue.p50, "money"),
            ("revenue_p90", "Revenue P90", self.annual_revenue.p90, "money"),
            ("capture_rate", "Capture rate", self.capture_rate, "fraction"),
            ("npv_p50", "NPV P50", self.finance.npv.p50 if self.finance else None, "money"),
        )
