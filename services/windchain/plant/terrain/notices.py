"""The assumptions and doubts that go with speed-ups and further masts."""

from collections.abc import Iterator, Sequence

import numpy as np

from windchain._core.notices import Notice
from windchain._core.wording import clipped, counted, listed
from windchain.io.flow.argument import MAIN_MAST
from windchain.io.flow.table import SpeedUpTable
from windchain.plant.terrain.flow_ratios import FlowRatio
from windchain.plant.terrain.result import Terrain
from windchain.plant.terrain.sources import SpeedUpSources

UNIFORM_FLOW = Notice(
    "terrain_not_modelled",
    "note",
    "The measured wind is taken to be free of wakes, and the same over the farm except for hub "
    "heights. Terrain and blockage are not modelled.",
)
_MASTS_ONLY = Notice(
    "terrain_by_masts_only",
    "note",
    "Each turbine has the wind of the mast that it follows. The terrain between the masts and the "
    "turbines is not modelled, nor is blockage.",
)
_SPEEDS_ONLY = Notice(
    "speed_ups_only",
    "note",
    "The speed-ups scale the mast's speed in each sector. Changes of Weibull's k and of the "
    "sectors' frequencies across the farm are left out, and may be worth a few percent of the "
    "energy. The measured wind is taken to be free of wakes, and blockage is not modelled.",
)
_USUAL_MEAN, _USUAL_IN_SECTOR = (0.75, 1.25), (0.4, 2.0)
_SAME_HEIGHT_M = 0.5
_SHORT_DAYS = 180
_WEAK, _UNRELATED = 0.8, 0.5


def height_from_flow(height_m: float) -> Notice:
    """Say that a record of unknown height was placed at its mast's height in the flow model."""
    message = (
        "For the turbines' wind, the record was taken to be at the mast's height in the flow "
        f"model, {height_m:g} m."
    )
    return Notice("height_from_flow", "warning", message, "Give `height_m`.", "height_m")


def flow_notices(
    terrain: Terrain,
    sources: SpeedUpSources,
    ratios: Sequence[FlowRatio | None],
    hubs_m: Sequence[float],
) -> Iterator[Notice]:
    """Say what the flow model covers. `ratios` and `hubs_m` are those of `sources.positions`."""
    count = len(terrain.masts)
    if terrain.source is None:
        yield _MASTS_ONLY if set(terrain.masts) != {MAIN_MAST} else UNIFORM_FLOW
    else:
        yield _SPEEDS_ONLY
    own = sources.positions[:count]
    given = [str(one.name) for one in own if one.speed_up]
    if sources.flow and given:
        message = f"The layout's speed-up overrules the flow model at {listed(given)}."
        advice = "To use the flow model there, remove the layout's column speed_up."
        yield Notice("layout_overrules_flow", "warning", message, advice, "flow")
    elif given and (blank := [str(one.name) for one in own if not one.speed_up]):
        message = f"The layout has no speed-up for {listed(blank)}, so 1 was used."
        yield Notice("speed_ups_missing", "warning", message, field="layout")
    others = zip(sources.positions[count:], ratios[count:], strict=True)
    if outside := sum(not (ratio or one.speed_up) for one, ratio in others):
        message = (
            f"There is no speed-up for {counted(outside, 'neighbouring turbine')}, so the main "
            "mast's wind is used there."
        )
        yield Notice("neighbours_outside_flow", "note", message, field="neighbours")
    if isinstance(sources.flow, SpeedUpTable) and not sources.flow.is_even:
        message = "The directions of the speed-ups are uneven, so each wind takes the nearest row."
        advice = "Check that the table lacks no row."
        yield Notice("flow_directions_uneven", "warning", message, advice, "flow")
    used = [(one, hub_m) for one, hub_m in zip(ratios[:count], hubs_m, strict=False) if one]
    if any(one.filled for one, _ in used):
        message = "The flow model has no wind in some sectors, which got the others' mean speed-up."
        yield Notice("flow_sectors_filled", "warning", message, field="flow")
    if rises := sorted({(one.from_m, one.to_m) for one, _ in used if one.from_m != one.to_m}):
        steps = listed([f"from {low:g} m to {high:g} m" for low, high in rises])
        message = f"The flow model, and not the shear, takes the wind {steps}."
        yield Notice("flow_changes_height", "note", message, field="flow")
    apart = {
        (r.to_m, hub_m) for r, hub_m in used if r.to_m and abs(r.to_m - hub_m) > _SAME_HEIGHT_M
    }
    if apart:
        far = any(max(pair) > 1.25 * min(pair) for pair in apart)
        pairs = listed([f"{level:g} m for a hub at {hub:g} m" for level, hub in sorted(apart)])
        yield Notice(
            "flow_not_at_hub",
            "warning" if far else "note",
            f"The flow model is at {pairs}. The mast's shear covers the difference.",
            "Speed-ups shrink with height, so run the flow model at hub height." if far else None,
            "flow",
        )


def size_notices(terrain: Terrain, names: Sequence[str]) -> Iterator[Notice]:
    """Warn of speed-ups that real terrain seldom gives."""
    means, table = np.array(terrain.mean_speed_ups), terrain.speed_ups
    odd = (means < _USUAL_MEAN[0]) | (means > _USUAL_MEAN[1])
    odd |= ((table < _USUAL_IN_SECTOR[0]) | (table > _USUAL_IN_SECTOR[1])).any(axis=0)
    if odd.any():
        doubtful = [name for name, is_odd in zip(names, odd.tolist(), strict=True) if is_odd]
        yield Notice(
            "speed_ups_implausible",
            "warning",
            f"The speed-ups of {listed(doubtful)} are far from 1: "
            f"from {table[:, odd].min():.2f} to {table[:, odd].max():.2f} by sector.",
            "Check the masts' places, heights and units, and that the figures are speed ratios.",
            "flow" if terrain.source else "masts",
        )


def mast_notices(terrain: Terrain) -> Iterator[Notice]:
    """Warn of a further mast whose ratio to the main one is weakly founded, or is not used."""
    for one in terrain.cross_predictions:
        if one.source != MAIN_MAST:
            continue
        name, followed = clipped(one.target), one.target in terrain.masts
        if not followed:
            tests = one.flow_speed_error is not None
            yield Notice(
                "mast_not_followed",
                "note" if tests else "warning",
                f"No turbine follows the mast {name}, so it does not change the P50.",
                None if tests else "Name it in the layout's column mast.",
                "masts",
            )
        elif one.shared_days < _SHORT_DAYS:
            message = (
                f"The mast {name} shares only {counted(round(one.shared_days), 'day')} with the "
                "main mast. Its ratio may differ in other seasons, by more than the budget "
                "allows for."
            )
            yield Notice("mast_overlap_short", "warning", message, field="masts")
        if one.correlation < _WEAK:
            yield Notice(
                "masts_weakly_related",
                "critical" if followed and one.correlation < _UNRELATED else "warning",
                f"The mast {name} has a correlation of only {one.correlation:.2f} with the main "
                "mast, so a ratio predicts it poorly.",
                "Check its dates and its column.",
                "masts",
            )
