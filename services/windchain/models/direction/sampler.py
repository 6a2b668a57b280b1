"""Draw directions for given speeds, a stretch of the record at a time.

At each seam a few stretches that begin near the present direction, at this time of day, compete
with going on where the last one ended. Each is drawn in proportion to exp(-cost). The cost adds
how unlike they are in season, first direction, the last day's direction and the coming speeds, and
prices for the sectors that it would visit: by class of speed, and by season and time of day.

The prices reach further back than a stretch: a backward pass over the whole trajectory finds what
each sector will cost from then on, so the wind has veered to where storms come from by the time
that one arrives.

The stretch's turns are then scaled from what is usual at its own speeds to what is usual at the
simulated ones, so that a calm's wild turns do not fall on a breeze. What that leaves over, and the
gap at the seam, fade away. Where the two speeds part widely, as in a valley whose wind reverses
only in a calm, the stretch is left for another.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windchain._core.jit import compiled, compiled_sums, inline
from windchain.models.direction.stretches import (
    BLOCKS,
    DAY,
    DAY_SECONDS,
    EAST,
    FIRST,
    LAST_EAST,
    LAST_NORTH,
    LATER,
    LEVELS_PER_MS,
    NORTH,
    SECTOR,
    SECTORS,
    SPEED,
    TURN,
    WIDE,
    YEAR_DAYS,
    Stretches,
)
from windchain.models.streams import GAMMA, mix, unit

_CANDIDATES = 48
_SEAM_DEG = 8.0
_SEASON_DAYS = 35.0
_SPEED_WIDTH, _LATER_WIDTH = 0.45, 0.9
"""In standard deviations of the root of the speed."""
_HISTORY_WEIGHT = 3.0
_STAYING = 2.5
"""What is taken off the cost of going on with the same stretch."""
_PARTED = 2.5
"""A stretch is left early once its usual turn and the simulated speed's differ by this factor."""
_STIR_DEG = 1.7
"""The range of a random turn at each step, by which no run of the record is copied."""
_FADE_SECONDS = 2 * 3600
_CLOSING = 0.25
"""The share of a usual turn by which the gap to the stretch closes at each step, besides fading."""


class Tuning(NamedTuple):
    """What a fit calibrates."""

    prices: NDArray[np.float64]
    """By speed class and sector."""
    calendar_prices: NDArray[np.float64]
    """By cell of the calendar and wide sector."""
    turn_scale: float
    memory: float
    """How much a stretch gains by ending in the last day's mean direction; it may be negative."""


@inline
def _turn(to_deg: float, from_deg: float) -> float:
    gap = to_deg - from_deg
    return gap - 360.0 * math.floor(gap / 360.0 + 0.5)


@inline
def _level(speed: float, levels: int) -> int:
    return min(int(speed * LEVELS_PER_MS), levels - 1) if speed > 0 else 0


@compiled_sums
def _costs_ahead(
    speeds: NDArray[np.float32], cells: NDArray[np.uint8], table: Stretches, tuning: Tuning
) -> NDArray[np.float32]:
    """By block and wide sector: exp(-price) of all later blocks, on average, over its highest."""
    blocks, count = len(speeds) // table.block + BLOCKS + 2, SECTORS // WIDE
    prices, timely = tuning.prices, np.exp(-tuning.calendar_prices)
    levels = len(table.usual_turn_deg)
    worth = np.zeros((len(prices), count))
    for speed_class in range(len(prices)):
        for sector in range(SECTORS):
            worth[speed_class, sector // WIDE] += math.exp(-prices[speed_class, sector]) / WIDE
    ahead, then = np.ones((blocks, count), np.float32), np.empty(count)
    for number in range((len(speeds) - 1) // table.block - 1, -1, -1):
        end = (number + 1) * table.block
        lowest = speeds[end]
        for at in range(end - table.block, end):
            lowest = min(lowest, speeds[at])
        moves = table.moves[table.class_of_level[_level(lowest, levels)]]
        speed_class, highest = table.class_of_level[_level(speeds[end], levels)], 0.0
        for sector in range(count):
            then[sector] = worth[speed_class, sector] * timely[cells[end], sector]
            then[sector] *= ahead[number + 1, sector]
        for sector in range(count):
            total = 0.0
            for other in range(count):
                total += moves[sector, other] * then[other]
            ahead[number, sector], highest = total, max(highest, total)
        for sector in range(count):
            ahead[number, sector] = max(ahead[number, sector] / highest, 1e-6)
    return ahead


@inline
def _look_ahead(
    speeds: NDArray[np.float32],
    now: int,
    table: Stretches,
    coming: NDArray[np.float64],
    classes: NDArray[np.int64],
) -> None:
    """Fill in what the stretches' features hold, for the simulated speeds after `now`."""
    begin, last = now + 1, len(speeds) - 1
    for part in range(BLOCKS + 2):
        size, total = table.block * (1 if part < BLOCKS else BLOCKS), 0.0
        for at in range(begin, begin + size):
            total += math.sqrt(max(speeds[min(at, last)], 0.0))
        coming[part], begin = total / size, begin + size
        if part < BLOCKS:
            level = _level(speeds[min(begin - 1, last)], len(table.usual_turn_deg))
            classes[part] = table.class_of_level[level]


@inline
def _nearby(places: NDArray[np.int64], heading: float) -> tuple[int, int]:
    """The first and the number of a slot's stretches within 12 degrees, or enough for a choice."""
    count = places[360] - places[0]
    left = places[int(heading + 348) % 360] - places[0]
    reach = (places[int(heading + 13) % 360] - places[0] - left) % count
    least = min(2 * _CANDIDATES, count)
    return (left, reach) if reach >= least else (left - (least - reach) // 2, least)


@inline
def _usual_turn(speeds: NDArray[np.float32], at: int, table: Stretches) -> float:
    slower = min(speeds[min(at, len(speeds) - 1)], speeds[at - 1])
    return float(table.usual_turn_deg[_level(slower, len(table.usual_turn_deg))])


@compiled
def follow(
    out: NDArray[np.float32],
    speeds: NDArray[np.float32],
    cells: NDArray[np.uint8],
    key: np.uint64,
    table: Stretches,
    tuning: Tuning,
    step_seconds: int,
    second: float,
    day: float,
    first_deg: float,
) -> None:
    """Fill `out` for one trajectory, which begins at `first_deg` unless that is NaN."""
    steps, block, features = len(speeds), table.block, table.features
    ahead = _costs_ahead(speeds, cells, table, tuning)
    coming, classes = np.empty(BLOCKS + 2), np.empty(BLOCKS, np.int64)
    rows, sums = np.empty(_CANDIDATES + 1, np.int64), np.empty(_CANDIDATES + 1)
    kept, fading = math.exp(-step_seconds / _FADE_SECONDS), table.fading**block
    now, source, begun = 0, -1, not math.isnan(first_deg)
    heading = first_deg if begun else 0.0
    north, east = 0.6 * math.cos(math.radians(heading)), 0.6 * math.sin(math.radians(heading))
    while now < steps - 1 or source < 0:
        _look_ahead(speeds, now, table, coming, classes)
        turning = math.log(_usual_turn(speeds, now + 1, table))
        time_of_day = (second + now * step_seconds) % DAY_SECONDS / DAY_SECONDS
        places = table.places[int(time_of_day * len(table.places))]
        today = (day + now * step_seconds / DAY_SECONDS) % YEAR_DAYS
        count = places[360] - places[0]
        left, reach = _nearby(places, heading) if begun else (0, count)
        for number in range(_CANDIDATES):
            key += GAMMA
            rows[number] = places[0] + (left + int(unit(mix(key)) * reach)) % count
        going_on = table.row_of_step[source]
        rows[_CANDIDATES] = going_on if going_on >= 0 else rows[0]

        total = 0.0
        for number, row in enumerate(rows):
            one = features[row]
            apart = abs(one[DAY] - today)
            cost = min(0.5 * (min(apart, YEAR_DAYS - apart) / _SEASON_DAYS) ** 2, 4.0)
            if begun:
                cost += abs(_turn(one[FIRST], heading)) / _SEAM_DEG
                cost += _HISTORY_WEIGHT * ((one[NORTH] - north) ** 2 + (one[EAST] - east) ** 2)
                cost -= tuning.memory * (one[LAST_NORTH] * north + one[LAST_EAST] * east)
            near, later = 0.0, 0.0
            for part in range(BLOCKS):
                near += (one[SPEED + part] - coming[part]) ** 2
                sector, cell = (
                    int(one[SECTOR + part]),
                    cells[min(now + (part + 1) * block, steps - 1)],
                )
                cost += tuning.prices[classes[part], sector]
                cost += tuning.calendar_prices[cell, sector // WIDE]
            for part in range(2):
                later += (one[LATER + part] - coming[BLOCKS + part]) ** 2
            cost += (near / _SPEED_WIDTH**2 + later / _LATER_WIDTH**2) / (2 * table.speed_scale**2)
            cost += 4 * (one[TURN] - turning) ** 2 - (_STAYING if row == going_on else 0.0)
            arrives = int(one[SECTOR + BLOCKS - 1]) // WIDE
            total += math.exp(-min(cost, 600.0)) * ahead[now // block + BLOCKS, arrives]
            sums[number] = total
        key += GAMMA
        drawn = int(np.searchsorted(sums, unit(mix(key)) * total, side="right"))
        row = rows[min(drawn, _CANDIDATES)]

        if not begun:
            heading, north, east = features[row, FIRST], features[row, NORTH], features[row, EAST]
            begun = True
        if source < 0:
            out[0] = heading if heading < 360 else 0.0
        source = table.starts[row]
        offset = _turn(heading, table.directions_deg[source])
        for taken in range(min(BLOCKS * block, steps - 1 - now)):
            usual = _usual_turn(speeds, now + 1, table)
            scale = usual * table.steadiness[source + 1]
            if taken and not 1 / _PARTED < scale < _PARTED:
                break
            now, source, key = now + 1, source + 1, key + GAMMA
            measured = table.directions_deg[source]
            turned = _turn(measured, table.directions_deg[source - 1])
            offset += (min(scale, 1.5) * tuning.turn_scale - 1) * turned
            offset = _turn(offset, 0.0) * kept
            offset -= min(max(offset, -_CLOSING * usual), _CLOSING * usual)
            heading = measured + offset + _STIR_DEG * (unit(mix(key)) - 0.5)
            heading -= 360.0 * math.floor(heading / 360.0)
            out[now] = heading if np.float32(heading) < 360 else 0.0
            if now % block == 0:
                north += (1 - fading) * (math.cos(math.radians(heading)) - north)
                east += (1 - fading) * (math.sin(math.radians(heading)) - east)
