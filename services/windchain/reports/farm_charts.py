"""The figures of one wind farm: its map, its efficiency by direction and its energy rose."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from windchain._core.wording import clipped, counted
from windchain.assessment.farm.result import FarmResult
from windchain.reports.drawing import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    in_percent,
    in_plain_numbers,
    label,
    legend,
    tooltip,
)
from windchain.reports.losses import all_wakes
from windchain.reports.page import Chart
from windchain.reports.point_names import PointNames
from windchain.reports.quantities import DisplayUnit, percent

_MOST_NAMED = 25
_MAPPED_KM = 8
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def map_chart(result: FarmResult) -> Chart:
    """Plot the turbines' positions, coloured by their wake loss."""
    turbines = result.turbines
    places = np.array([(one.x_m, one.y_m) for one in turbines])
    around = (np.reshape(result.neighbour_places_m, (-1, 2)) - places.mean(axis=0)) / 1000
    places = (places - places.mean(axis=0)) / 1000
    # Distant neighbours would shrink the farm to a dot.
    shown = around[np.hypot(*around.T) <= max(_MAPPED_KM, 3 * np.hypot(*places.T).max())]
    losses = np.array([all_wakes(one) for one in turbines])

    is_large = len(turbines) > _MOST_NAMED
    area = float(np.clip(3000 / len(turbines), 14, 60)) if is_large else 150

    def draw(axes: Axes) -> None:
        dots = axes.scatter(
            places[:, 0],
            places[:, 1],
            c=losses,
            s=area,
            cmap="YlOrRd",
            norm=Normalize(min(losses.min(), losses.max() / 2), max(losses.max(), 0.01)),
            edgecolors=INK,
            linewidths=0.5,
        )
        tips = zip(turbines, losses, strict=True)
        dots.set_urls([tooltip(f"{clipped(one.name)}: {percent(loss)}") for one, loss in tips])
        if len(shown):
            size = float(np.clip(2000 / len(shown), 8, 45))
            axes.scatter(
                shown[:, 0],
                shown[:, 1],
                size,
                marker="^",
                color=GREY,
                label="Neighbouring turbines",
            )
            legend(axes)
        if is_large:
            axes.add_artist(PointNames([one.name for one in turbines], places, area))
        else:
            for one, (east, north) in zip(turbines, places, strict=True):
                offset = {"xytext": (9, 0), "textcoords": "offset points", "va": "center"}
                axes.annotate(label(one.name), (east, north), fontsize=8, **offset)  # type: ignore[arg-type]
        axes.set(xlabel="East of the centre (km)", ylabel="North of the centre (km)")
        axes.margins(0.05 if is_large else 0.1)
        axes.set_aspect("equal", adjustable="datalim")
        axes.grid(True, axis="both")
        bar = axes.figure.colorbar(dots, ax=axes, label="Wake loss", fraction=0.04, pad=0.02)
        in_percent(bar.ax.yaxis)

    caption = "The colour shows each turbine's wake loss. North is up."
    if result.neighbour_count:
        caption = (
            "The colour shows each turbine's loss to all wakes, internal and external. North is up."
        )
    if beyond := len(around) - len(shown):
        caption += f" The map leaves out {counted(beyond, 'distant neighbouring turbine')}."
    east_km, north_km = np.ptp(np.concatenate((places, shown)), axis=0)
    inches = 4.2 if north_km > east_km and len(turbines) > 6 else 3.2
    if is_large:
        caption += (
            " Names are shown where they fit. On a screen, point at a turbine to see its name."
        )
        inches = float(np.clip(1.5 + 7 * north_km / max(east_km, 1e-3), 3.2, 6.5))
    return Chart("Layout and wake loss", caption, draw, wide=True, height_inches=inches, main=True)


def efficiency_chart(result: FarmResult) -> Chart:
    """Plot the farm's efficiency by wind direction."""
    curve = result.efficiency

    def draw(axes: Axes) -> None:
        axes.plot(curve.directions_deg, curve.efficiency, color=BLUE, lw=1.2, label="By direction")
        axes.axhline(1 - all_wakes(result), color=GREY, lw=1, ls="--", label="All directions")
        axes.set_xticks(range(0, 361, 45), [*_COMPASS, "N"])
        axes.set(xlabel="Wind from", ylabel="Efficiency", xlim=(0, 360))
        axes.set_ylim(min(curve.efficiency.min(), 0.95) - 0.02, 1.005)
        in_percent(axes.yaxis)
        legend(axes)

    caption = (
        "The energy with wakes as a share of the energy without, at the site's speeds. It drops "
        "when the wind blows along a row of turbines."
    ) + " It includes the external wakes." * bool(result.neighbour_count)
    return Chart("Efficiency by direction", caption, draw, height_inches=3.3)


def rose_chart(result: FarmResult) -> Chart:
    """Plot each sector's gross energy, split into the energy after wakes and the wake loss."""
    sectors = result.sectors
    gross = np.array([one.gross_energy_kwh for one in sectors])
    lost = gross * np.nan_to_num([all_wakes(one) for one in sectors])
    unit = DisplayUnit.energy(result.annual_energy_kwh.p50)

    def draw(plain: Axes) -> None:
        figure = plain.figure
        plain.remove()
        axes = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
        angles, width = np.radians([one.direction_deg for one in sectors]), 5.8 / len(sectors)
        left = (gross - lost) / unit.size
        axes.bar(angles, left, width, color=BLUE, label=f"After wakes ({unit.name})")
        axes.bar(angles, lost / unit.size, width, left, color=ORANGE, label="Lost to wakes")
        axes.set_xticks(np.radians(range(0, 360, 45)), _COMPASS)
        axes.set_rlabel_position(sectors[int(gross.argmin())].direction_deg)  # type: ignore[attr-defined]
        axes.set_yticks(MaxNLocator(4).tick_values(0, gross.max() / unit.size)[1:])
        axes.tick_params("y", labelsize=7.5)
        axes.grid(True, axis="both")
        in_plain_numbers(axes.yaxis)
        figure.legend(loc="outside upper left", ncols=2)

    caption = "Annual energy by wind direction, before any losses other than wakes."
    return Chart("Energy rose", caption, draw, height_inches=3.3)
