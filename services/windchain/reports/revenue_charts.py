"""Figures of revenue by month and by year, and of the prices that it rests on."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from windchain._core.arrays import FloatArray
from windchain.economics.prices.figures import PriceComparison
from windchain.economics.result import RevenueResult
from windchain.reports import drawing
from windchain.reports.drawing import BLUE, GREEN, GREY, INK, MEASURED, ORANGE, PALE_BLUE
from windchain.reports.page import Chart
from windchain.reports.quantities import DisplayUnit


def months_chart(result: RevenueResult) -> Chart:
    """Plot the first year's revenue by month."""
    months = result.monthly
    unit = DisplayUnit.money(months.p10.max(), months.p90.min())

    def draw(axes: Axes) -> None:
        mean, low, high = (one / unit.size for one in (months.mean, months.p90, months.p10))
        axes.bar(range(12), mean, color=PALE_BLUE, label="Mean")
        axes.vlines(range(12), low, high, color=BLUE, label="P90 to P10")
        axes.set_ylabel(unit.labelled("Revenue"))
        drawing.in_plain_numbers(axes.yaxis)
        drawing.by_month(axes)
        drawing.legend(axes)

    caption = "The first year. The means add up to the year's mean; the P-values do not add up."
    return Chart("Revenue by month", caption, draw, main=True)


def years_chart(result: RevenueResult) -> Chart | None:
    """Plot the revenue in each year of the project, against what it must pay."""
    if len(result.years) < 2:
        return None
    years = [one.year for one in result.years]
    revenue = np.array([(x.revenue.p50, x.revenue.p90, x.revenue.p10) for x in result.years]).T
    unit = DisplayUnit.money(revenue.max(), revenue.min())

    def draw(axes: Axes) -> None:
        middle, low, high = revenue / unit.size
        axes.plot(years, middle, color=BLUE, label="P50")
        axes.fill_between(years, low, high, color=PALE_BLUE, linewidth=0, label="P90 to P10")
        if finance := result.finance:
            cost = finance.by_year.running_cost / unit.size
            axes.plot(years, cost, color=GREEN, label="Running cost")
            if (service := finance.by_year.debt_service / unit.size).any():
                axes.step(years, cost + service, where="mid", color=ORANGE, label="Cost and loan")
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.set(xlabel="Year of operation", ylabel=unit.labelled("Revenue"))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        drawing.in_plain_numbers(axes.yaxis)
        drawing.legend(axes)

    return Chart("Revenue by year", "In the money of each year, with any inflation.", draw)


def price_charts(prices: PriceComparison) -> list[Chart]:
    """Plot the price against the output and against the hour, unless there is one price."""
    if not prices.daily_range:
        return []

    def compare(
        axes: Axes, at: FloatArray, simulated: Sequence[float], measured: Sequence[float] | None
    ) -> None:
        known = ~np.isnan(np.array(simulated, float))
        axes.plot(at[known], np.array(simulated)[known], color=BLUE, label="Simulated")
        if measured:
            axes.plot(at, measured, label="Record", **MEASURED)
        axes.axhline(1, color=INK, linewidth=0.6)
        axes.set_ylabel("Price, as a share of its mean")
        drawing.in_percent(axes.yaxis)
        drawing.legend(axes)

    def by_output(axes: Axes) -> None:
        classes = len(prices.shape_by_output)
        middles = (np.arange(classes) + 0.5) / classes
        compare(axes, middles, prices.shape_by_output, prices.record_shape_by_output)
        axes.set(xlabel="Output, as a share of the highest", xlim=(0, 1))
        drawing.in_percent(axes.xaxis)

    def by_hour(axes: Axes) -> None:
        compare(axes, np.arange(24.0), prices.shape_by_hour, prices.record_shape_by_hour)
        axes.set(xlabel="Hour, in the market's time", xticks=range(0, 24, 3), xlim=(-0.5, 23.5))

    caption = "The further the price falls as the output rises, the lower the capture rate."
    return [
        Chart("Price against output", caption, by_output),
        Chart("Price by hour of the day", "The mean of all days.", by_hour),
    ]
