"""The turbines in an energy yield report: their curves, and the class that the site indicates."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from windchain.assessment.farm.result import FarmResult
from windchain.assessment.result import Assessment
from windchain.assessment.turbine_curves import TurbineCurves
from windchain.reports.climate_sections import DENSITY
from windchain.reports.drawing import BLUE, ORANGE, in_plain_numbers, legend
from windchain.reports.page import Block, Blocks, Chart, Heading, ReportTable
from windchain.reports.quantities import UNKNOWN, fixed
from windchain.resource.wind_climate.iec_class import (
    TO_TEN_MINUTES,
    WIND_CLASSES,
    IecClass,
    indicate_class,
)
from windchain.resource.wind_climate.turbulence import SITE_SPECIFIC
from windchain.turbines.curve import PowerCurve

_SIDE_BY_SIDE = 3


def curves_of(result: Assessment | FarmResult) -> tuple[TurbineCurves, ...]:
    """Return the curves. Before release 0.3 a farm stored none, and a turbine only its power."""
    if result.curves or isinstance(result, FarmResult):
        return result.curves
    speeds, power = map(np.array, (result.power_curve.speeds_ms, result.power_curve.power_kw))
    curves = TurbineCurves.of(PowerCurve(speeds, power, result.turbine))
    return (replace(curves, air_density_kg_m3=None),)


def distinct_curves(curves: Iterable[TurbineCurves]) -> list[TurbineCurves]:
    """Drop repeated curves, and a power curve that is also there with its thrust."""
    every = list(dict.fromkeys(curves))
    with_thrust = {(one.turbine, one.power_kw) for one in every if one.thrust_coefficient}
    return [
        one
        for one in every
        if one.thrust_coefficient or (one.turbine, one.power_kw) not in with_thrust
    ]


def class_of(result: Assessment | FarmResult) -> IecClass | None:
    """Return the IEC class. For a result that was stored without one, it follows the climate."""
    return result.iec_class or (indicate_class(result.climate) if result.climate else None)


def class_name(found: IecClass | None) -> str:
    """Name a class, as in `II B`."""
    if found is None:
        return UNKNOWN
    if SITE_SPECIFIC in (found.wind_class, found.turbulence_category):
        return SITE_SPECIFIC
    return f"{found.wind_class} {found.turbulence_category or ''}".strip()


def class_blocks(result: Assessment | FarmResult) -> Blocks:
    """State the class, what it rests on, and what it leaves out."""
    found, climate = class_of(result), result.climate
    if found is None or climate is None:
        return []
    where = "the windiest turbine's hub" if isinstance(result, FarmResult) else "the hub"
    text = (
        f"The free wind at {where} indicates class {class_name(found)} of IEC 61400-1"
        f"{', which calls for a site-specific design' * (class_name(found) == SITE_SPECIFIC)}. "
        f"This rests on a mean speed of {fixed(found.mean_ms, 2)} m/s"
    )
    if found.extreme_ms is None:
        text += " alone: the 50-year speed is unknown, and may call for a stronger class."
    else:
        text += f" and a 50-year ten-minute speed of {fixed(found.extreme_ms, 1)} m/s"
        text += f", taken as {TO_TEN_MINUTES} times that of the longer steps" * (
            climate.step_seconds > 600
        )
        text += "."
    if limits := WIND_CLASSES.get(found.wind_class):
        text += f" Class {found.wind_class} allows {limits[0]:g} and {limits[1]:g} m/s."
    text += (
        f" The measured turbulence is of category {found.turbulence_category}."
        if found.turbulence_category
        else " The turbulence category is unknown."
    )
    return [
        Heading("Turbine class"),
        f"{text} The class is indicative. It leaves out the uncertainty of these speeds, the "
        "turbulence of wakes, inflow angle, shear and air density. The manufacturer must confirm "
        "that a turbine suits the site.",
    ]


def curve_blocks(curves: Sequence[TurbineCurves], power_drawn: bool = False) -> Blocks:
    """Give each type's curves as a table, and as a figure unless that would repeat one."""
    blocks: list[Block | None] = []
    for one in curves:
        blocks += [_chart(one) if one.thrust_coefficient or not power_drawn else None, _table(one)]
    return [Heading("Turbine curves"), *blocks] if blocks else []


def _chart(curves: TurbineCurves) -> Chart:
    speeds, thrust = curves.speeds_ms, curves.thrust_coefficient
    top_kw = 1.05 * max(curves.power_kw)

    def draw(axes: Axes) -> None:
        axes.plot([*speeds, speeds[-1]], [*curves.power_kw, 0], color=BLUE, label="Power")
        axes.set(xlabel="Wind speed at the hub (m/s)", ylabel="Power (kW)")
        axes.set(xlim=(0, speeds[-1] + 1), ylim=(0, top_kw))
        in_plain_numbers(axes.yaxis)
        if thrust:
            scaled = np.array(thrust) * top_kw / 1.05
            axes.plot(speeds, scaled, "--", color=ORANGE, label="Thrust coefficient (right)")
            for level in np.linspace(0.2, 1, 5):  # A label at 0 would lie on the axis.
                axes.text(
                    speeds[-1] + 2.4,
                    level * top_kw / 1.05,
                    f"{level:.1f}",
                    color=ORANGE,
                    ha="right",
                    va="center",
                )
            axes.set_xlim(0, speeds[-1] + 2.5)
            legend(axes)

    title = f"{'Power and thrust' if thrust else 'Power curve'}: {curves.turbine}"
    return Chart(title, "", draw, wide=True, height_inches=2.3)


def _table(curves: TurbineCurves) -> ReportTable:
    """Tabulate every half m/s, in groups of columns side by side."""
    speeds, thrust = curves.speeds_ms, curves.thrust_coefficient
    decimals = 0 if max(curves.power_kw) >= 300 else 2
    points = [
        [
            f"{round(speed, 2):g}",
            fixed(curves.power_kw[at], decimals),
            *([fixed(thrust[at], 3)] if thrust else []),
        ]
        for at, speed in enumerate(speeds)
        if speed % 0.5 == 0 or at in (0, len(speeds) - 1)
    ]
    header = ["Speed (m/s)", "Power (kW)", *["Thrust coefficient"] * bool(thrust)]
    length = math.ceil(len(points) / _SIDE_BY_SIDE)
    points += [[""] * len(header)] * (_SIDE_BY_SIDE * length - len(points))
    rows = [[cell for point in points[row::length] for cell in point] for row in range(length)]
    air = f" of {curves.air_density_kg_m3:.3f} {DENSITY}" if curves.air_density_kg_m3 else ""
    note = f"The values hold for the curve's own air{air}, before any adjustment to the site."
    if curves.thrust_derived:
        note += " The thrust was derived from the power curve, and is not the manufacturer's."
    return ReportTable(f"Values for {curves.turbine}", header * _SIDE_BY_SIDE, rows, note, prose=())
