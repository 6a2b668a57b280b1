"""One channel of a site against another: ratios against direction, and power against speed."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from windchain import InputError, resource
from windchain._core import FloatArray, clipped, listed
from windchain.records import SUFFIXES, distinct_points, ratio_by_direction
from windchain_shared.documents import Answer
from windchain_shared.resources.marks import marked_steps
from windchain_shared.resources.views import SpeedRatio, speed_ratio
from windchain_shared.resources.windows import Window

_SECTORS, _CELLS = 36, 120


class SectorRatios(Answer):
    """Ratios of speeds by the direction of the wind."""

    version: int
    direction: str
    sectors_deg: list[float] = Field(description="The middle of each sector.")
    ratios: list[SpeedRatio]


class PowerPoints(Answer):
    """The points of one state. Of points that would be drawn in one place, the first is given."""

    state: str = Field(description="`down`, `derated`, or `other`.")
    steps: int = Field(description="How many steps have this state, a speed and a power.")
    times: list[str]
    speed_ms: list[float]
    power_kw: list[float]


class PowerScatter(Answer):
    """A turbine's power against its nacelle's wind speed."""

    version: int
    turbine: str
    states: list[PowerPoints]


def sector_ratios(window: Window, ratios: Sequence[str], direction: str) -> SectorRatios:
    """Compare pairs of speeds in each sector of a vane, at the steps when all three work."""
    window.named(direction, "direction", ["direction"])
    pairs = [window.pair(ratio) for ratio in dict.fromkeys(ratios)]
    data = window.read([direction, *(name for pair in pairs for name in pair)])

    def working(name: str) -> FloatArray:
        values = data[name].kept
        for cause, steps in marked_steps(window, name).items():
            if cause not in resource.WORKING_CAUSES:
                values = np.where(steps, np.nan, values)
        return values

    vane = working(direction)
    found = (ratio_by_direction(working(a), working(b), vane, _SECTORS) for a, b in pairs)
    return SectorRatios(
        version=window.pin.version,
        direction=direction,
        sectors_deg=[360 * sector / _SECTORS for sector in range(_SECTORS)],
        ratios=[
            speed_ratio(window, p, np.array(rows)) for p, rows in zip(pairs, found, strict=True)
        ],
    )


def turbines_with_speed(window: Window) -> list[str]:
    """List the turbines whose power and wind speed are both known."""
    names = {one.name for one in window.channels}
    power = (one.name for one in window.channels if one.quantity == "power")
    turbines = (name.removesuffix(SUFFIXES["power"]) for name in power)
    return [name for name in turbines if name + SUFFIXES["nacelle_speed"] in names]


def power_scatter(window: Window, turbine: str) -> PowerScatter:
    """Give a turbine's power against its wind speed, by state."""
    if turbine not in (offered := turbines_with_speed(window)):
        raise InputError(
            f"Site {window.pin.site!r} has no turbine {clipped(turbine)!r} with both power and "
            f"wind speed. {f'Choose from {listed(offered)}' if offered else 'Upload its SCADA'}.",
            "turbine",
        )
    names = [turbine + SUFFIXES["nacelle_speed"], turbine + SUFFIXES["power"]]
    data, found = window.read(names), marked_steps(window, names[1])
    speeds, power = (data[name].kept for name in names)
    other = ~np.logical_or.reduce([np.zeros(len(data), dtype=bool), *found.values()])
    states = []
    for state, marked in {"other": other, **found}.items():
        steps = np.flatnonzero(marked & ~np.isnan(speeds + power))
        shown = steps[distinct_points(speeds[steps], power[steps], _CELLS)]
        states.append(
            PowerPoints(
                state=state,
                steps=len(steps),
                times=window.times((shown + window.steps.start).tolist()),
                speed_ms=speeds[shown].tolist(),
                power_kw=power[shown].tolist(),
            )
        )
    return PowerScatter(version=window.pin.version, turbine=turbine, states=states)
