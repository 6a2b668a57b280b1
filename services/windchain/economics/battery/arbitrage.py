"""The schedule that earns the most, found without a solver.

The least cost of having s kWh in store after a step is convex and piecewise linear in s. Its pieces
are *lots*: an amount of stored energy, its cost, and the step that supplies it. They are kept in
order of cost. Each step sells all that it could discharge, and adds up to three lots:

- wind that cannot be sold, at no cost;
- other wind, at its earning over the one-way efficiency;
- the sale itself, which can be taken back at its earning, less wear, times that efficiency.

The sale is covered from the cheapest lots, and the dearest lots beyond the capacity are dropped.
What a step's lots supplied, less its sale, is its change of stored energy in an optimal schedule.
"""

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.jit import compiled, inline

# Buying is made a hair dearer, so that a lossless battery does not cycle for no gain.
_TIE_BREAK = 1 + 1e-12
_COST, _AMOUNT, _STEP = range(3)


@inline
def _insert(lots: FloatArray, first: int, end: int, cost: float, amount: float, step: int) -> int:
    """Put a lot before those that cost as much or more, and return the new end."""
    place = end
    while place > first and lots[place - 1, _COST] >= cost:
        lots[place, _COST] = lots[place - 1, _COST]
        lots[place, _AMOUNT] = lots[place - 1, _AMOUNT]
        lots[place, _STEP] = lots[place - 1, _STEP]
        place -= 1
    lots[place, _COST], lots[place, _AMOUNT], lots[place, _STEP] = cost, amount, step
    return end + 1


@compiled
def plan_changes(
    wind_kw: FloatArray,
    earning: FloatArray,
    stopped: BoolArray,
    limit_kw: float,
    power_kw: float,
    capacity: float,
    one_way: float,
    wear: float,
    starts: IntArray,
    values_left: FloatArray,
) -> FloatArray:
    """Return each step's change of stored energy. Energy is in kW times steps.

    A plan begins at each of `starts`, and sees as far as the next. It values the energy that it
    leaves at its entry of `values_left`. The battery rests where the wind or the earning is NaN.
    """
    steps = len(wind_kw)
    change = np.zeros(steps + 1)  # The last entry stands for what an earlier plan left.
    lots = np.empty((3 * steps + 1, 3))
    left, per_one_way = 0.0, 1 / one_way
    for plan in range(len(starts)):
        first, held = 0, left
        end = _insert(lots, 0, 0, -1.0, left, steps)
        for step in range(starts[plan], starts[plan + 1] if plan + 1 < len(starts) else steps):
            wind, price = wind_kw[step], earning[step]
            if np.isnan(wind + price):
                continue
            room = limit_kw if price > 0 and not stopped[step] else 0.0
            charge = min(max(wind, 0.0), power_kw) * one_way
            free = min(max(wind - room, 0.0), power_kw) * one_way
            sale = min(room - max(wind, 0.0), power_kw) * per_one_way if price > wear else 0.0
            if charge > free:
                cost = price * per_one_way * _TIE_BREAK
                end = _insert(lots, first, end, cost, charge - free, step)
            if free > 0:
                end = _insert(lots, first, end, 0.0, free, step)
            if sale > 0:
                end = _insert(lots, first, end, (price - wear) * one_way, sale, step)
                change[step] -= sale
                while sale > 0 and first < end:
                    taken = min(sale, lots[first, _AMOUNT])
                    change[int(lots[first, _STEP])] += taken
                    lots[first, _AMOUNT] -= taken
                    sale -= taken
                    first += lots[first, _AMOUNT] <= 0
            held += charge
            while held > capacity and first < end:
                excess = held - capacity
                if lots[end - 1, _AMOUNT] > excess:
                    lots[end - 1, _AMOUNT] -= excess
                    held = capacity
                else:
                    end -= 1
                    held -= lots[end, _AMOUNT]
        left = 0.0
        while first < end and lots[first, _COST] <= values_left[plan]:
            change[int(lots[first, _STEP])] += lots[first, _AMOUNT]
            left += lots[first, _AMOUNT]
            first += 1
    return change[:steps]


@compiled
def follow_changes(
    change: FloatArray,
    wind_kw: FloatArray,
    earning: FloatArray,
    stopped: BoolArray,
    limit_kw: float,
    capacity: float,
    one_way: float,
) -> tuple[FloatArray, FloatArray]:
    """Return the export of each step, and the stored energy before and after each."""
    export, stored = np.empty(len(change)), np.zeros(len(change) + 1)
    level = 0.0
    for step in range(len(change)):
        flow = max(change[step] / one_way, change[step] * one_way)
        room = limit_kw if earning[step] >= 0 and not stopped[step] else 0.0
        export[step] = min(max(max(wind_kw[step], 0.0) - flow, 0.0), room)
        level += change[step]
        stored[step + 1] = min(max(level, 0.0), capacity)
    return export, stored
