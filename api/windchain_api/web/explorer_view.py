"""What the explorer shows: the choices in its address, or else those that suit the site."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from starlette.datastructures import QueryParams

from windchain import InputError
from windchain.records import Channel
from windchain_api.routes.site_data import MOST_CHANNELS, MOST_RATIOS
from windchain_shared.resources.scatters import turbines_with_speed
from windchain_shared.resources.windows import Window

_LINES_AT_FIRST = 4


@dataclass(frozen=True)
class View:
    """The plotted channels and ratios, the vane that sorts the ratios, and a turbine."""

    channels: list[str]
    ratios: list[str]
    direction: str | None
    turbine: str | None


def usual_view(window: Window) -> View:
    """Show the top speeds, a vane and a ratio of every cup; or some power; or the prices."""

    def measuring(quantity: str) -> list[Channel]:
        found = (one for one in window.channels if one.quantity == quantity)
        return sorted(found, key=lambda one: -(one.height_m or 0))

    speeds, vanes = measuring("speed"), measuring("direction")[:1]
    top = [one for one in speeds if one.name == window.chosen_speed]
    top = top or [one for one in speeds if one.height_m == speeds[0].height_m]
    kinds = [top, vanes, *map(measuring, ("meter", "power", "nacelle_speed", "price"))]
    return View(
        channels=[one.name for some in kinds for one in some[:_LINES_AT_FIRST]],
        ratios=_neighbours(speeds)[:MOST_RATIOS],
        direction=vanes[0].name if vanes else None,
        turbine=next(iter(turbines_with_speed(window)), None),
    )


def asked_view(window: Window, query: QueryParams) -> View:
    """Read the view from an address. One that names no channel and no ratio has the usual ones."""
    usual = usual_view(window)
    channels, ratios = query.getlist("channel"), query.getlist("ratio")
    one, other = query.get("speed"), query.get("over")
    if bool(one) != bool(other) or (one and one == other):
        raise InputError(
            "Choose two different speeds for the new ratio.", "over" if one else "speed"
        )
    ratios += [f"{one}/{other}"] if one else []
    if not channels and not ratios:
        channels, ratios = usual.channels, usual.ratios
    view = View(
        channels=list(dict.fromkeys(channels)),
        ratios=list(dict.fromkeys(ratios)),
        direction=query.get("direction") or usual.direction,
        turbine=query.get("turbine") or usual.turbine,
    )
    if len(view.channels) > MOST_CHANNELS or len(view.ratios) > MOST_RATIOS:
        raise InputError(
            f"A view holds up to {MOST_CHANNELS} channels and {MOST_RATIOS} ratios. Choose fewer.",
            "channel",
        )
    for name in view.channels:
        window.named(name, "channel")
    for ratio in view.ratios:
        window.pair(ratio)
    if view.direction:
        window.named(view.direction, "direction", ["direction"])
    return view


def _neighbours(speeds: Sequence[Channel]) -> list[str]:
    """Pair the booms of each level, and then each level with the next one down."""
    levels: dict[float | None, list[Channel]] = {}
    for one in speeds:
        levels.setdefault(one.height_m, []).append(one)
    pairs = [(booms[0], other) for booms in levels.values() for other in booms[1:]]
    for upper, lower in pairwise(levels.values()):
        alike = (one for one in lower if one.boom == upper[0].boom)
        pairs.append((upper[0], next(alike, lower[0])))
    return [f"{one.name}/{other.name}" for one, other in pairs]
