"""Find a layout's turbines and its masts in a flow model, by position or by name."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.errors import InputError
from windchain._core.wording import clipped, counted, listed
from windchain.io.flow.argument import MAIN_MAST, MastPlace
from windchain.io.flow.files import Flow
from windchain.io.flow.points import (
    NAME_COLUMNS,
    SAME_PLACE_M,
    FlowPoints,
    Place,
    map_places,
    name_key,
)
from windchain.io.flow.table import SpeedUpTable
from windchain.turbines.layout import Layout, Position

Levels: TypeAlias = dict[float, FloatArray]
"""The speed in each sector, by height. A table has the one height 0, and its speeds are ratios."""

_SCALE_ERROR = 0.01
"""Distances on a map grid differ from true ones by less than this share."""


def turbine_levels(flow: Flow, layout: Layout) -> list[Levels]:
    """Find the farm's turbines. Only those with their own `speed_up` may be missing."""
    if isinstance(flow, SpeedUpTable):
        found = _columns(flow, layout.names)
    else:
        found = _at_turbines(flow, layout)
    lacking = [
        at for at, one in enumerate(layout.positions) if not found[at] and one.speed_up is None
    ]
    if lacking:
        raise InputError(_why_lacking(flow, layout, lacking), "flow")
    return found


def neighbour_levels(flow: Flow, neighbours: Sequence[Position], own: Layout) -> list[Levels]:
    """Find the neighbours that the model has. A name that the farm has too is no match."""
    taken = set(map(name_key, own.names))
    names = ["" if name_key(name) in taken else name for name in (str(p.name) for p in neighbours)]
    if isinstance(flow, SpeedUpTable):
        return _columns(flow, names)
    places = zip(map_places(neighbours), _named_places(flow, names), strict=True)
    return [flow.speeds_at(at) if (at := given or named) else {} for given, named in places]


def mast_levels(
    flow: Flow, places: Mapping[str, MastPlace], further: Collection[str]
) -> dict[str, Levels]:
    """Find the main mast, which must be there, and those of the `further` masts that are."""
    if unknown := [name for name in places if name not in (MAIN_MAST, *further)]:
        raise InputError(
            f"`flow_mast` places {listed(unknown)}, but the masts are "
            f"{listed([MAIN_MAST, *further])}.",
            "flow_mast",
        )
    if isinstance(flow, SpeedUpTable):
        if places:
            raise InputError(
                "A table of speed-ups is relative to the mast already. Leave `flow_mast` out.",
                "flow_mast",
            )
        columns = dict(zip(further, _columns(flow, list(further)), strict=True))
        main = {0.0: np.ones(len(flow.by_sector()))}
        return {MAIN_MAST: main} | {name: one for name, one in columns.items() if one}
    if MAIN_MAST not in places:
        raise InputError(
            "A speed-up is a turbine's wind over the mast's, so the flow model needs its mast. "
            "Give `flow_mast`: the mast's own .wrg or .rsf file, or its x and y in the grid.",
            "flow_mast",
        )
    found = {name: _at_mast(flow, name, place, further) for name, place in places.items()}
    for points in (places[MAIN_MAST], flow):
        if isinstance(points, FlowPoints):
            for name, place in zip(further, _named_places(points, list(further)), strict=True):
                if place and name not in found:
                    found[name] = points.speeds_at(place)
    return {name: levels for name, levels in found.items() if levels}


def _at_mast(flow: FlowPoints, name: str, given: MastPlace, further: Collection[str]) -> Levels:
    if not isinstance(given, FlowPoints):
        if levels := flow.speeds_at(given):
            return levels
        raise InputError(
            f"The flow model has no wind at the mast {clipped(name)!r}, at {_text(given)}. It "
            f"covers {flow.extent_text}. Correct `flow_mast`, or give the mast's own .wrg or .rsf."
            f"{_if_cropped(flow, given)}",
            "flow_mast",
        )
    if given.sectors != flow.sectors:
        raise InputError(
            f"The mast's file has {counted(given.sectors, 'sector')}, and the flow model has "
            f"{flow.sectors}. Export both from the same run.",
            "flow_mast",
        )
    others = set(_named_places(given, [one for one in further if one != name]))
    places = {(x, y) for x, y in given.places_m.tolist()} - others
    place = _named_places(given, [name])[0] or (places.pop() if len(places) == 1 else None)
    if not place or not (levels := given.speeds_at(place)):
        raise InputError(
            f"The file of the mast {clipped(name)!r} must hold the wind at one place. Export only "
            "the mast's point, or give its x and y as `flow_mast`.",
            "flow_mast",
        )
    return levels


def _at_turbines(flow: FlowPoints, layout: Layout) -> list[Levels]:
    given, named = map_places(layout.positions), _named_places(flow, layout.names)
    if None in given:
        _check_distances(layout, named)
    found, exact = [], set(flow.names)
    # A layout without names has T1, T2 and so on, which need not be the model's T01 to T10.
    if layout.names == tuple(f"T{at + 1}" for at in range(len(layout))):
        exact = exact if exact >= set(layout.names) else set()
    for name, place, namesake in zip(layout.names, given, named, strict=True):
        levels = flow.speeds_at(at) if (at := place or namesake) else {}
        apart = math.dist(place, namesake) if place and namesake else 0
        if place and namesake and apart > SAME_PLACE_M and (name in exact or not levels):
            raise InputError(
                f"The layout has {clipped(name)!r} at {_text(place)}, and the flow model has it "
                f"{apart:,.0f} m away, at {_text(namesake)}. Run the model for this layout, and "
                "give both in the same coordinate system.",
                "flow",
            )
        found.append(levels)
    return found


def _check_distances(layout: Layout, named: Sequence[Place | None]) -> None:
    """Compare the distances between turbines, which do not depend on the coordinate system."""
    if len(both := [at for at, place in enumerate(named) if place]) < 2:
        return
    theirs, ours = (
        np.linalg.norm(places[:, None] - places, axis=2)
        for places in (np.array([named[at] for at in both]), layout.places_m[both])
    )
    excess = np.abs(theirs - ours) - _SCALE_ERROR * ours - 2 * SAME_PLACE_M
    if excess.max() > 0:
        pair = divmod(int(excess.argmax()), len(both))
        first, second = (clipped(layout.names[both[at]]) for at in pair)
        raise InputError(
            f"{first!r} and {second!r} are {ours[pair]:,.0f} m apart in the layout, and "
            f"{theirs[pair]:,.0f} m in the flow model. Run the model for this layout.",
            "flow",
        )


def _why_lacking(flow: Flow, layout: Layout, lacking: list[int]) -> str:
    names = listed([layout.names[at] for at in lacking])
    if isinstance(flow, SpeedUpTable):
        return (
            f"The table of speed-ups has no column for {names}. Its columns are "
            f"{listed(flow.names)}. Name them as the layout's turbines."
        )
    if (place := map_places(layout.positions)[lacking[0]]) is None:
        return (
            f"The layout is in degrees, and the flow model is in metres ({flow.extent_text}) and "
            f"does not name {names}. Give the layout x_m and y_m in the flow model's coordinate "
            "system."
        )
    where = f"{clipped(layout.names[lacking[0]])} is at {_text(place)}"
    west, south, east, north = flow.extent_m
    away = math.hypot(
        max(west - place[0], place[0] - east, 0), max(south - place[1], place[1] - north, 0)
    )
    if len(lacking) == len(layout) and away > max(east - west, north - south):
        return (
            f"The layout lies {away / 1000:,.1f} km outside the flow model, so they seem to be in "
            f"different coordinate systems: {where}, and the model covers {flow.extent_text}. "
            "Give the layout's x_m and y_m in the model's system."
        )
    if flow.arrangement == "points":
        return (
            f"The flow model has no point within {SAME_PLACE_M:g} m of {names}: {where}. Run the "
            "model for this layout, or export a grid."
        )
    return (
        f"These turbines are outside the flow model's grid, or where it has no values: {names}. "
        f"{where}, and the grid covers {flow.extent_text}. Export a grid that covers them."
        f"{_if_cropped(flow, place)}"
    )


def _if_cropped(flow: FlowPoints, place: Place) -> str:
    west, south, east, north = flow.extent_m
    inside = west <= place[0] <= east and south <= place[1] <= north
    return " An earlier job keeps only a part of its grid, so give the file again." * inside


def _columns(table: SpeedUpTable, names: Sequence[str]) -> list[Levels]:
    values = table.by_sector()
    return [
        {0.0: values[:, at[0]]} if len(at) == 1 else {} for at in _namesakes(names, table.names)
    ]


def _named_places(points: FlowPoints, names: Sequence[str]) -> list[Place | None]:
    """Return the place of the point that has each name, if just one place has it."""
    if points.arrangement != "points":
        return [None] * len(names)
    places = [
        {(x, y) for x, y in points.places_m[at].tolist()} for at in _namesakes(names, points.names)
    ]
    return [one.pop() if len(one) == 1 else None for one in places]


def _namesakes(names: Sequence[str], others: Sequence[str]) -> list[list[int]]:
    """Find each name among the others: as it is, or else but for case, marks and leading zeros."""
    exact: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    own = set(names)
    for at, other in enumerate(others):
        exact.setdefault(other, []).append(at)
        if other not in own:
            loose.setdefault(name_key(other), []).append(at)
    cut = [name[:NAME_COLUMNS] for name in names]
    return [
        exact.get(name)
        or loose.get(name_key(name))
        or (loose.get(name_key(short), []) if cut.count(short) == 1 else [])
        if name_key(name)
        else []
        for name, short in zip(names, cut, strict=True)
    ]


def _text(place: Place) -> str:
    return f"({place[0]:.0f}, {place[1]:.0f})"
