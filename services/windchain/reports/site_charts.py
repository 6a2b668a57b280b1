"""The figures of one site: its record, its wind, its months."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from windchain._core.arrays import FloatArray
from windchain._core.wording import counted
from windchain.assessment.climate import WindClimate
from windchain.assessment.maintenance_windows import MaintenanceWindows
from windchain.assessment.result import CurveTable
from windchain.assessment.uncertainty import MonthlyEnergy
from windchain.records.summary import DataSummary
from windchain.reports.drawing import (
    BLUE,
    INK,
    MEASURED,
    ORANGE,
    PALE_BLUE,
    by_month,
    in_percent,
    in_plain_numbers,
    legend,
)
from windchain.reports.page import Chart
from windchain.reports.quantities import DisplayUnit, percent


def monthly_chart(monthly: MonthlyEnergy) -> Chart:
    """Plot each month's energy, with its range from P90 to P10."""
    unit = DisplayUnit.energy(float(monthly.mean_kwh.sum()))

    def draw(axes: Axes) -> None:
        axes.bar(range(12), monthly.mean_kwh / unit.size, 0.7, color=PALE_BLUE, label="Mean")
        low, high = monthly.p90_kwh / unit.size, monthly.p10_kwh / unit.size
        axes.vlines(range(12), low, high, BLUE, linewidth=1.8, label="P90 to P10")
        axes.set_ylabel(f"Energy ({unit.name})")
        in_plain_numbers(axes.yaxis)
        by_month(axes)
        legend(axes)

    return Chart(
        "Energy by month", "A month's energy lies in its range with 80% probability.", draw
    )


def windows_chart(windows: MaintenanceWindows) -> Chart:
    """Plot the probability of a maintenance window, by month."""

    def draw(axes: Axes) -> None:
        axes.bar(range(12), windows.chance, 0.7, color=PALE_BLUE, label="Simulated")
        axes.plot(windows.measured_chance, label="Measured", clip_on=False, **MEASURED)
        if (error := windows.measured_chance_error) is not None:
            low, high = windows.measured_chance - error, windows.measured_chance + error
            axes.vlines(range(12), low, high, INK, linewidth=0.9)
        axes.set(ylabel="Probability of a window", ylim=(0, None if windows.working_hours else 1))
        in_percent(axes.yaxis)
        by_month(axes)
        legend(axes)

    caption = (
        "The probability, at a random time, that the wind at hub height stays "
        f"{windows.conditions} for the next {counted(windows.hours, 'hour')}."
        if windows.working_hours is None
        else f"The probability, at a random time, that work of {counted(windows.hours, 'hour')} "
        f"can begin at once, in wind at hub height {windows.conditions}."
    )
    if windows.measured_chance_error is not None:
        caption += " The lines reach one standard error to each side."
    return Chart("Maintenance windows", caption, draw)


def coverage_chart(data: DataSummary) -> Chart:
    """Plot the share of each month that was measured."""

    def draw(axes: Axes) -> None:
        months = np.array([month.month for month in data.months], "datetime64[M]")
        edges = np.append(months, months[-1] + 1).astype("datetime64[D]")
        coverage = np.array([month.coverage for month in data.months])
        axes.stairs(np.ones(len(months)), edges, fill=True, color=ORANGE, label="Missing", lw=0)
        axes.stairs(coverage, edges, fill=True, color=PALE_BLUE, label="Measured", lw=0)
        locator = AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        axes.set(ylabel="Share of the month", ylim=(0, 1))
        in_percent(axes.yaxis)
        legend(axes)

    caption = f"{percent(data.coverage)} of the record has values, with "
    return Chart("Coverage", f"{caption}{counted(data.gap_count, 'gap')}.", draw)


def distribution_chart(wind: WindClimate) -> Chart:
    """Plot the shares of time and of energy by speed."""

    def draw(axes: Axes) -> None:
        axes.bar(wind.speeds_ms, wind.simulated_share, 0.88, color=PALE_BLUE, label="Simulated")
        axes.plot(wind.speeds_ms, wind.measured_share, label="Measured", **MEASURED)
        axes.plot(wind.speeds_ms, wind.energy_share, color=ORANGE, label="Energy")
        axes.set(xlabel="Wind speed at the hub (m/s)", ylabel="Share per 1 m/s")
        axes.locator_params("x", steps=[1, 2, 5, 10])
        in_percent(axes.yaxis)
        legend(axes)

    caption = "The share of the time at each speed, and the share of the energy that it gives."
    return Chart("Distribution of speed", caption, draw)


def power_curve_chart(curve: CurveTable, turbine: str) -> Chart:
    """Plot the power against the wind speed."""

    def draw(axes: Axes) -> None:
        axes.plot([*curve.speeds_ms, curve.speeds_ms[-1]], [*curve.power_kw, 0], color=BLUE)
        axes.set(xlabel="Wind speed at the hub (m/s)", ylabel="Power (kW)")
        axes.set(xlim=(0, curve.speeds_ms[-1] + 1), ylim=(0, None))
        in_plain_numbers(axes.yaxis)

    return Chart("Power curve", f"The power of {turbine}, before losses.", draw)


def daily_chart(wind: WindClimate, timezone: str | None) -> Chart:
    """Plot the mean speed by hour of the day."""

    def draw(axes: Axes) -> None:
        _profile(axes, wind.simulated_hourly_ms, wind.measured_hourly_ms, wind.mean_ms)
        axes.set(xlabel=f"Hour of the day ({timezone or 'as in the data'})", xticks=range(0, 24, 3))

    return Chart("Daily profile", "Mean speed at the hub in each hour.", draw)


def seasonal_chart(wind: WindClimate) -> Chart:
    """Plot the mean speed by month."""

    def draw(axes: Axes) -> None:
        _profile(axes, wind.simulated_monthly_ms, wind.measured_monthly_ms, wind.mean_ms)
        axes.set_xlabel("Month")
        by_month(axes)

    caption = "The model follows the seasonal cycle, not the weather of the measured months."
    return Chart("Seasonal profile", caption, draw)


def _profile(axes: Axes, simulated: FloatArray, measured: FloatArray, mean_ms: float) -> None:
    known = np.flatnonzero(~np.isnan(simulated))
    axes.plot(known, simulated[known], color=BLUE, label="Simulated")
    axes.plot(measured, label="Measured", **MEASURED)
    axes.axhline(mean_ms, color=INK, linewidth=0.7, linestyle=":", label="Annual mean")
    low, high = axes.get_ylim()
    axes.set(ylabel="Mean speed (m/s)", ylim=(min(low, 0.8 * mean_ms), max(high, 1.2 * mean_ms)))
    axes.margins(x=0.03)
    legend(axes)
