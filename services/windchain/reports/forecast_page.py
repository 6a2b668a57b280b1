"""The report of a forecast."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from windchain._core.arrays import FloatArray
from windchain.measures.forecast_result import ForecastResult
from windchain.reports.curve_pages import curve_page, siting_text, states_chart
from windchain.reports.drawing import BLUE, ORANGE, in_plain_numbers, legend
from windchain.reports.farm_words import about_farm
from windchain.reports.page import Block, Chart, Fact, Page, ReportTable
from windchain.reports.quantities import DisplayUnit, date
from windchain.reports.time_axis import TimeAxis

_MOST_QUANTILES = 7
_SPEED = DisplayUnit("m/s", 1, 1)


def forecast_page(result: ForecastResult) -> Page:
    """Build the report: quantiles of speed and power if the model has them, then the states."""
    time = TimeAxis(result.steps, result.step_seconds)
    ahead = f"expected after {time.length(result.steps[-1])}"
    power = DisplayUnit.power(0 if result.mean_power_kw is None else result.mean_power_kw.max())
    facts: list[Fact] = []
    blocks: list[Block] = []
    speeds = ("Wind speed", _SPEED, result.mean_speed_ms, result.speed_quantiles_ms)
    if at_hub := result.mean_hub_speed_ms is not None:
        speeds = ("Hub wind speed", _SPEED, result.mean_hub_speed_ms, result.hub_speed_quantiles_ms)
    for name, unit, mean, table in (
        speeds,
        ("Power", power, result.mean_power_kw, result.power_quantiles_kw),
    ):
        if mean is None or table is None:
            continue
        facts.append(Fact(name, unit.bare(mean[0]), unit.name, "at the start"))
        facts.append(Fact(name, unit.bare(mean[-1]), unit.name, ahead))
        count = len(result.quantiles)
        shown = np.unique(np.linspace(0, count - 1, _MOST_QUANTILES).round().astype(int))
        shares, table = [f"{100 * share:g}%" for share in result.quantiles[shown]], table[:, shown]
        rows = [
            [time.length(result.steps[at]), *map(unit.bare, (mean[at], *table[at]))]
            for at in time.milestones()
        ]
        note = "Each percentage is the probability of that value or less."
        blocks.append(_fan(name, unit, time, mean, dict(zip(shares, table.T, strict=True))))
        blocks.append(ReportTable(f"{name} in {unit.name}", ["After", "Mean", *shares], rows, note))
    start, answer = result.start_time, ""
    if start is not None:
        answer = f"The forecast starts on {date(start)} at {f'{start:%H:%M %Z}'.strip()}."
    if siting := siting_text(result.correction, result.losses):
        unadjusted = "The wind states" if at_hub else "The speeds"
        answer += f" {unadjusted} are shown at the measurement height. {siting}"
    blocks.append(states_chart(result, result.state_probabilities))
    return about_farm(curve_page("Forecast", result, facts, blocks, answer.strip()), result.farm)


def _fan(
    name: str, unit: DisplayUnit, time: TimeAxis, mean: FloatArray, quantiles: dict[str, FloatArray]
) -> Chart:
    def draw(axes: Axes) -> None:
        shares, curves = list(quantiles), [curve / unit.size for curve in quantiles.values()]
        pairs = len(shares) // 2
        for low in range(pairs):
            axes.fill_between(
                time.values,
                curves[low],
                curves[-1 - low],
                color=colormaps["Blues"](0.15 + 0.13 * low),
                linewidth=0,
                label=f"{shares[low]} to {shares[-1 - low]}",
            )
        if len(shares) % 2:
            axes.plot(time.values, curves[pairs], color=BLUE, label=shares[pairs])
        axes.plot(time.values, mean / unit.size, color=ORANGE, label="Mean")
        axes.set_ylabel(f"{name} ({unit.name})")
        axes.set_ylim(bottom=0)
        time.label(axes, "Time ahead")
        in_plain_numbers(axes.yaxis)
        legend(axes, 5)

    return Chart(f"{name} forecast", "", draw, wide=True)
