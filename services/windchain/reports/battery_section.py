"""The parts of a revenue report that compare sizes of battery, simulated and in the record."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from windchain.economics.battery.figures import BatteryYear
from windchain.economics.battery.sizes import BatteryResult, BatterySize
from windchain.reports import drawing
from windchain.reports.drawing import BLUE, MEASURED, PALE_BLUE
from windchain.reports.page import Blocks, Chart, ReportTable
from windchain.reports.quantities import DisplayUnit, fixed, money, number, per_mwh, percent
from windchain.reports.yield_sections import rating

_ADDED = "added_revenue_after_wear"
_MISSED_HOURS = {
    "firm": ("shortfall_hours", "Hours of shortfall"),
    "ramp": ("violation_hours", "Hours over the ramp limit"),
}


def battery_blocks(battery: BatteryResult) -> Blocks:
    """Name the smallest size that meets the target, and tabulate all of them."""
    return [" ".join(_sentences(battery)), _sizes_table(battery)]


def size_name(size: BatterySize) -> str:
    """Name a size, as in `2 MW, 4 MWh`."""
    return f"{rating(size.power_kw)}, {rating(size.energy_kwh)}h"


def settings_text(battery: BatteryResult) -> str:
    """Describe the size that the revenue is given for."""
    size = battery.sizes[battery.chosen]
    return (
        f"{size_name(size)}, with a round-trip efficiency of {percent(size.round_trip_efficiency)}"
        f", wear of {per_mwh(size.wear_per_mwh)} per MWh and a fade of "
        f"{percent(size.fade_per_year)} a year"
    )


def sizes_chart(battery: BatteryResult) -> Chart | None:
    """Plot what each size achieves, if there are several."""
    if len(sizes := battery.sizes) < 2:
        return None
    unit = _unit(battery)
    name, label = _MISSED_HOURS.get(battery.strategy, (_ADDED, unit.labelled("Added revenue")))

    def scaled(years: list[BatteryYear | None], figure: str) -> list[float]:
        values = np.array([_figure(year, figure) for year in years], float)
        return list(values / (unit.size if name == _ADDED else 1))

    def draw(axes: Axes) -> None:
        places, simulated = range(len(sizes)), [size.simulated for size in sizes]
        axes.barh(places, scaled([*simulated], name), 0.6, color=PALE_BLUE, label="Simulated")
        axes.locator_params(axis="x", nbins=4)
        if any(measured := [size.record for size in sizes]):
            axes.plot(scaled(measured, name), places, label="Record", clip_on=False, **MEASURED)
        if battery.foresight == "day_ahead":
            bound = scaled([*simulated], "perfect_foresight_bound")
            axes.plot(bound, places, "|", color=BLUE, markersize=9, label="Perfect foresight")
        axes.set_yticks(places, [size_name(size) for size in sizes], fontsize=8)
        axes.invert_yaxis()
        axes.set(xlabel=label, xmargin=0.05)
        axes.grid(axis="x")
        axes.grid(False, axis="y")
        drawing.in_plain_numbers(axes.xaxis)
        drawing.legend(axes)

    return Chart("Sizes of the battery", "A mean year. All sizes are run in the same years.", draw)


def _sentences(battery: BatteryResult) -> Iterator[str]:
    sizes = battery.sizes
    if battery.firm_kw:
        yield f"The battery firms a delivery of {rating(battery.firm_kw)}."
    elif battery.ramp_kw_per_hour:
        yield f"The battery limits ramps to {rating(battery.ramp_kw_per_hour)} an hour."
    else:
        plan = "knows the whole year" if battery.foresight == "perfect" else "plans a day at a time"
        yield f"The battery is run to earn the most, and {plan}."
    if battery.target is not None:
        yield f"The target is {100 * battery.target:.4g}% of years {_good_year(battery)}."
        answers = {"the simulated years": battery.smallest}
        if sizes[0].record_meets_target is not None:
            answers["the record"] = battery.smallest_by_record
        for source, index in answers.items():
            if index is None:
                yield f"No size meets it in {source}."
            else:
                yield f"In {source}, the smallest that meets it is {size_name(sizes[index])}."
    yield f"The revenue above is that with {size_name(sizes[battery.chosen])}."


def _good_year(battery: BatteryResult) -> str:
    if battery.strategy == "arbitrage":
        return f"that add at least {money(battery.least_added_revenue)}"
    event = "shortfall" if battery.strategy == "firm" else "ramps over the limit"
    if battery.allowed_hours:
        return f"with at most {battery.allowed_hours:g} h of {event}"
    return f"without any {event}"


def _sizes_table(battery: BatteryResult) -> ReportTable:
    sizes, unit = battery.sizes, _unit(battery)
    columns = {"Size": [size_name(size) for size in sizes]}

    def beside(simulated: list[str], measured: list[str]) -> list[str]:
        pairs = zip(simulated, measured, strict=True)
        return [f"{one} ({other})" for one, other in pairs] if sizes[0].record else simulated

    note = "Each figure is that of a mean year."
    if sizes[0].record:
        note += f" The record's own, from {battery.record_years:.1f} years, is in brackets."
    if missed := _MISSED_HOURS.get(battery.strategy):
        name, label = missed
        columns[label] = beside(
            [_hours(size.simulated, name) for size in sizes],
            [_hours(size.record, name) for size in sizes],
        )
        (without,) = beside(
            [_hours(sizes[0].simulated, f"{name}_without")],
            [_hours(sizes[0].record, f"{name}_without")],
        )
        note += f" Without a battery, the hours are {without}."
    if sizes[0].share_of_years_met is not None:
        columns[f"Years {_good_year(battery)}"] = beside(
            [percent(size.share_of_years_met) for size in sizes],
            [percent(size.record_share_of_years_met, 0) for size in sizes],
        )
    columns[unit.labelled("Added revenue")] = beside(
        [unit.bare(_figure(size.simulated, _ADDED)) for size in sizes],
        [unit.bare(_figure(size.record, _ADDED)) for size in sizes],
    )
    if battery.strategy == "arbitrage":
        columns["Its P90"] = [unit.bare(size.added_revenue_p90) for size in sizes]
    if battery.foresight == "day_ahead":
        bounds = (size.simulated.perfect_foresight_bound for size in sizes)
        columns["With perfect foresight"] = [unit.bare(bound) for bound in bounds]
    columns["Cycles"] = [fixed(size.simulated.cycles) for size in sizes]
    note += " Added revenue is after wear, and before the battery's capital cost."
    if (gain := sizes[0].simulated.spilling_gain) and gain >= 1:
        note += f" Spilling at negative prices needs no battery, and adds a further {money(gain)}."
    rows = list(zip(*columns.values(), strict=True))
    return ReportTable("Sizes of the battery", list(columns), rows, note, main=True)


def _unit(battery: BatteryResult) -> DisplayUnit:
    return DisplayUnit.money(*(_figure(size.simulated, _ADDED) for size in battery.sizes))


def _figure(year: BatteryYear | None, name: str) -> float | None:
    return None if year is None else getattr(year, name)


def _hours(year: BatteryYear | None, name: str) -> str:
    return number(_figure(year, name), 2)
