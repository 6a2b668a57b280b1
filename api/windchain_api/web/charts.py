"""The charts that belong to no job's result: wind, prices, a power curve, a schedule's runs."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from numpy.typing import NDArray

from windchain import Dataset
from windchain._core import duration
from windchain.assessment import CurveTable
from windchain.records import Record, find_flags
from windchain.reports import (
    BLUE,
    GREEN,
    ORANGE,
    PALE_BLUE,
    DisplayUnit,
    inline_svg,
    legend,
    power_curve_chart,
)
from windchain_shared.intake.schedules import Run

_MOST_POINTS = 800
_DAY = 86_400
_RUN_STYLES = [
    (style, colour) for style in ("o-", "s--", "^-.") for colour in (BLUE, ORANGE, GREEN)
]
_ALERT_RED = "#96302b"


def record_chart(record: Record) -> Markup:
    """Plot speed over time. A long record is shown as the mean and range of equal blocks."""
    size, times = _blocks(record)
    speeds, flagged = pd.Series(record.speeds_ms), find_flags(record).flagged
    numbers = np.arange(len(record)) // size
    flagged_speeds = speeds.where(flagged)

    def draw(axes: Axes) -> None:
        _draw_blocks(axes, record, speeds.mask(flagged), "Measured")
        top = max(axes.get_ylim()[1], 1.1 * float(speeds.median()), 1)
        if flagged.any():
            highest = flagged_speeds.groupby(numbers).max()
            axes.plot(times, highest, ".", color=ORANGE, label="Left out")
            axes.plot(times, np.where(highest > top, top, np.nan), "^", color=ORANGE, clip_on=False)
        axes.set(ylabel="Wind speed (m/s)", ylim=(0, top))
        legend(axes)

    return _for_each_screen(draw, "Wind speed over the record")


def price_chart(dataset: Dataset) -> Markup:
    """Plot a dataset's prices over time, as `record_chart` plots speed."""
    (prices,) = dataset.channels

    def draw(axes: Axes) -> None:
        _draw_blocks(axes, dataset._grid, pd.Series(prices.values), "Price")
        axes.set_ylabel(f"Price ({prices.unit})")
        legend(axes)

    return _for_each_screen(draw, "Prices over the record")


def _blocks(record: Record) -> tuple[int, NDArray[np.datetime64]]:
    """Return the number of steps in a plotted block, and the local time at which each begins."""
    least = len(record) * record.step_seconds / _MOST_POINTS
    round_lengths = (record.step_seconds, 3600, 6 * 3600, _DAY, math.ceil(least / _DAY) * _DAY)
    size = max(next(n for n in round_lengths if n >= least) // record.step_seconds, 1)
    first = record.stamp(0).tz_localize(None).to_datetime64()
    return size, first + np.arange(0, len(record), size) * np.timedelta64(record.step_seconds, "s")


def _draw_blocks(axes: Axes, record: Record, values: "pd.Series[float]", name: str) -> None:
    size, times = _blocks(record)
    blocks = values.groupby(np.arange(len(record)) // size)
    label = f"Mean over {duration(size * record.step_seconds)}" if size > 1 else name
    axes.plot(times, blocks.mean(), ".-", color=BLUE, linewidth=1, markersize=1, label=label)
    if size > 1:
        low, high = blocks.min(), blocks.max()
        axes.fill_between(times, low, high, color=PALE_BLUE, linewidth=0, label="Range")
    brief = len(record) * record.step_seconds < 60 * _DAY  # The ticks may not show the month.
    _label_dates(axes, brief)


def curve_chart(speeds_ms: Sequence[float], power_kw: Sequence[float]) -> Markup:
    """Plot power against wind speed."""
    chart = power_curve_chart(CurveTable(tuple(speeds_ms), tuple(power_kw)), "the turbine")
    return _for_each_screen(chart.draw, chart.title)


def run_charts(runs: Sequence[Run], zone: str) -> list[Markup]:
    """Plot the headline figures of a schedule's runs over time, with a chart for each unit.

    `runs` has the newest first. The newest figures are drawn, since the job may have been changed.
    """
    runs = [run for run in runs if run.headlines]
    if len(runs) < 2:
        return []
    times = pd.DatetimeIndex([run.at for run in runs]).tz_convert(zone).tz_localize(None)
    values = pd.DataFrame([{one.name: one.value for one in run.headlines} for run in runs], times)
    alerted = times[[bool(run.alerts) for run in runs]]
    charts = []
    for unit in dict.fromkeys(one.unit for one in runs[0].headlines):
        labels = {one.name: one.label for one in runs[0].headlines if one.unit == unit}
        draw = partial(_draw_runs, values[list(labels)].rename(columns=labels), unit, alerted)
        charts.append(_for_each_screen(draw, f"By run: {'; '.join(labels.values())}"))
    return charts


def _draw_runs(values: pd.DataFrame, unit: str, alerted: pd.DatetimeIndex, axes: Axes) -> None:
    shown = DisplayUnit.of(unit, float(values.abs().max().max()))
    for (label, column), (style, colour) in zip(values.items(), cycle(_RUN_STYLES)):
        known = column.dropna() / shown.size
        axes.plot(known.index, known, style, color=colour, markersize=3, label=label)
    if len(alerted):
        full_height = axes.get_xaxis_transform()
        axes.vlines(alerted, 0, 1, _ALERT_RED, "dotted", label="Alert", transform=full_height)
    _label_dates(axes, with_offset=True)
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.set_ylabel(shown.name)
    legend(axes)


def _label_dates(axes: Axes, with_offset: bool) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
    dates = ConciseDateFormatter(locator, show_offset=with_offset)  # type: ignore[no-untyped-call]
    axes.xaxis.set(major_locator=locator, major_formatter=dates)


def _for_each_screen(draw: Callable[[Axes], None], title: str) -> Markup:
    """Draw a wide and a narrow chart. The style sheet shows the one that fits."""
    wide, narrow = (inline_svg(draw, title, is_wide, 2.7) for is_wide in (True, False))
    return Markup('<figure class="fitting">{}{}</figure>').format(wide, narrow)
