"""The report's blocks on where an operating farm's energy went."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from matplotlib.axes import Axes

from windchain.operating.losses.summary import LossSummary, LostEnergy, TurbineLosses
from windchain.reports.drawing import (
    BLUE,
    INK,
    ORANGE,
    PALE_BLUE,
    SERIES,
    in_plain_numbers,
    label,
    legend,
)
from windchain.reports.page import Blocks, Chart, Fact, ReportTable
from windchain.reports.quantities import UNKNOWN, DisplayUnit, date, fixed, hours, percent

_MOST_STOPS, _MOST_CAUSES, _MOST_NAMED = 10, 15, 6


def availability_facts(summary: LossSummary) -> list[Fact]:
    """Return the headline figure, if it is known."""
    if summary.energy_availability is None:
        return []
    note = f"{percent(summary.time_availability)} by time; whole record"
    return [Fact("Availability by energy", percent(summary.energy_availability), note=note)]


def losses_sentence(summary: LossSummary) -> str:
    """State the energy produced and lost."""
    made = f"The farm produced {DisplayUnit.energy(summary.energy_kwh)(summary.energy_kwh)}."
    if (lost := summary.lost_kwh) is None:
        return f"{made} The record does not show what it lost."
    unit, possible = DisplayUnit.energy(lost.total), summary.energy_kwh + lost.total
    down, derated = (
        f"{unit(kwh)} ({percent(kwh / possible if possible > 0 else None)})"
        for kwh in (lost.down, lost.derated)
    )
    return f"{made} It lost {down} while turbines were down, and {derated} while they were derated."


def loss_blocks(summary: LossSummary) -> Blocks:
    """Return the losses in all, by month and by turbine."""
    electrical = None
    if summary.electrical_loss is not None:
        share = percent(summary.electrical_loss, 2)
        electrical = f"The electrical loss between the turbines and the meter is {share}."
    return [losses_sentence(summary), electrical, _month_chart(summary), _turbine_table(summary)]


def stop_blocks(summary: LossSummary) -> Blocks:
    """Return the costliest stops, and the losses by logged cause."""
    return [_stop_table(summary), _cause_table(summary)]


def curve_blocks(summary: LossSummary) -> Blocks:
    """Return the measured power curves, against the warranted one if there is one."""
    return [_curve_chart(summary.turbines), _warranted_table(summary.turbines)]


def _lost_cells(lost: LostEnergy | None, unit: DisplayUnit) -> list[str]:
    return [unit.bare(lost.down), unit.bare(lost.derated)] if lost else [UNKNOWN] * 2


def _turbine_table(summary: LossSummary) -> ReportTable | None:
    if not (turbines := summary.turbines):
        return None
    unit = DisplayUnit.energy(max(one.energy_kwh for one in turbines))

    def row(name: str, of: TurbineLosses | LossSummary, missing: float) -> list[str]:
        shares = of.time_availability, of.energy_availability, missing
        return [
            name,
            unit.bare(of.energy_kwh),
            *_lost_cells(of.lost_kwh, unit),
            *map(percent, shares),
        ]

    rows = [row(one.name, one, one.share_without_data) for one in turbines]
    if several := len(turbines) > 1:
        rows.append(row("Farm", summary, float(np.mean([x.share_without_data for x in turbines]))))
    header = ["Turbine", *(f"{name} ({unit.name})" for name in ("Produced", "Down", "Derated"))]
    header += ["Availability by time", "Availability by energy", "Without data"]
    note = (
        "A turbine is down when it stands still in a wind that would drive it, whatever the cause. "
        "Derating and the time without data do not count against availability."
    )
    return ReportTable("Losses by turbine", header, rows, note, totals=int(several), main=True)


def _month_chart(summary: LossSummary) -> Chart | None:
    if not (each := [one.by_month for one in summary.turbines if one.by_month]):
        return None
    months = each[0].months
    down, derated = np.sum([(one.down_kwh, one.derated_kwh) for one in each], axis=0)
    unit = DisplayUnit.energy((down + derated).max())

    def draw(axes: Axes) -> None:
        at = np.arange(len(months))
        axes.bar(at, down / unit.size, color=BLUE, label="Down")
        axes.bar(at, derated / unit.size, bottom=down / unit.size, color=ORANGE, label="Derated")
        stride = next((n for n in (1, 3, 6, 12, 24) if len(months) <= 4 * n), 60)
        axes.set_xticks(at[::stride], months[::stride])
        axes.set(
            ylabel=f"Lost ({unit.name})", ylim=(0, 1.05 * (down + derated).max() / unit.size or 1)
        )
        axes.grid(False, axis="x")
        in_plain_numbers(axes.yaxis)
        legend(axes)

    return Chart("Losses by month", "The sum over all turbines.", draw, wide=True)


def _clock(moment: datetime) -> str:
    return f"{date(moment)} {moment:%H:%M}"


def _stop_table(summary: LossSummary) -> ReportTable | None:
    if not (stops := summary.stops[:_MOST_STOPS]):
        return None
    logged = bool(summary.causes)
    rows = [
        [one.turbine, _clock(one.start), _clock(one.end), hours(one.hours), fixed(one.lost_kwh)]
        + [one.cause or summary.causes[-1].cause for _ in range(logged)]
        for one in stops
    ]
    header = ["Turbine", "From", "To", "Duration", "Lost (kWh)", *["Cause"] * logged]
    note = "Times are on the record's clock."
    return ReportTable("The costliest stops", header, rows, note, prose=(0, 1, 2, 5))


def _cause_table(summary: LossSummary) -> ReportTable | None:
    if not summary.causes:
        return None
    *logged, unlogged = summary.causes
    groups = [(one.cause, [one]) for one in logged[:_MOST_CAUSES]]
    if rest := logged[_MOST_CAUSES:]:
        groups.append((f"Other causes ({len(rest):,})", rest))
    groups += [(unlogged.cause, [unlogged]), ("All", list(summary.causes))]
    unit = DisplayUnit.energy(sum(one.lost_kwh.total for one in summary.causes))
    rows = [
        [
            name,
            fixed(sum(one.stops or 0 for one in group) or None),
            fixed(sum(one.hours for one in group), 1),
            unit.bare(sum(one.lost_kwh.down for one in group)),
            unit.bare(sum(one.lost_kwh.derated for one in group)),
        ]
        for name, group in groups
    ]
    header = ["Cause", "Stops", "Turbine hours", f"Down ({unit.name})", f"Derated ({unit.name})"]
    note = "Where stops overlap, the time and the loss go to the one that began first."
    return ReportTable("Losses by cause", header, rows, note, totals=1)


def _curve_chart(turbines: Sequence[TurbineLosses]) -> Chart | None:
    if not (curves := {one.name: one.power_curve for one in turbines if one.power_curve}):
        return None
    compared = [curve for curve in curves.values() if curve.warranted_kw]

    def draw(axes: Axes) -> None:
        for number, (name, curve) in enumerate(curves.items()):
            colour, text = PALE_BLUE, None if number else "Each turbine"
            if len(curves) <= _MOST_NAMED:
                colour, text = SERIES[number], label(name)
            measured_kw = np.where(np.array(curve.hours) > 0, curve.power_kw, np.nan)
            axes.plot(curve.speeds_ms, measured_kw, color=colour, linewidth=1.2, label=text)
        if compared:
            widest = max(compared, key=lambda curve: curve.speeds_ms[-1])
            axes.plot(widest.speeds_ms, widest.warranted_kw or (), "--", c=INK, label="Warranted")
        axes.set(xlabel="Nacelle wind speed (m/s)", ylabel="Power (kW)")
        axes.set(xlim=(0, None), ylim=(0, None))
        in_plain_numbers(axes.yaxis)
        legend(axes)

    density = next(iter(curves.values())).air_density_kg_m3
    air = f"an air density of {density:g} kg/m³" if density else "the site's mean air density"
    caption = f"The mean of the normal steps in bins of 0.5 m/s, at {air}."
    return Chart("Measured power curves", caption, draw, wide=True)


def _warranted_table(turbines: Sequence[TurbineLosses]) -> ReportTable | None:
    rows = [
        [one.name, fixed(sum(curve.hours)), percent(curve.share_of_warranted)]
        for one in turbines
        if (curve := one.power_curve) and curve.share_of_warranted is not None
    ]
    header = ["Turbine", "Hours measured", "Energy, as a share of warranted"]
    note = (
        "A nacelle's anemometer can be off by several percent, and the energy by twice as much. So "
        "this points to turbines to inspect, and is not a test of the warranty."
    )
    return ReportTable("Against the warranted curve", header, rows, note) if rows else None
