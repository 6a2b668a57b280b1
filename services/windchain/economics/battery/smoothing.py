"""Rules that need no foresight: firm a delivery, or limit ramps. Energy is in kW times steps.

Both rules give the export a floor, discharge to hold it, and recharge from any wind above it before
they export more. So the battery is as full as it can be when the wind falls.
"""

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.jit import compiled


@compiled
def hold_floor(
    wind_kw: FloatArray,
    stopped: BoolArray,
    limit_kw: float,
    power_kw: float,
    capacity: float,
    one_way: float,
    firm_kw: float,
    ramp_kw: float,
    level: float,
) -> tuple[FloatArray, FloatArray]:
    """Return the export of each step, and the stored energy before and after each.

    The export should be `firm_kw` or more, and within `ramp_kw` of the step before. The battery
    begins at `level`, and rests where the wind is NaN.
    """
    export, stored = np.zeros(len(wind_kw)), np.empty(len(wind_kw) + 1)
    stored[0] = level
    per_one_way = 1 / one_way
    floor, ceiling = firm_kw, np.inf
    for step in range(len(wind_kw)):
        if np.isnan(wind_kw[step]):
            floor, ceiling = firm_kw, np.inf
        else:
            wind = max(wind_kw[step], 0.0)
            room = 0.0 if stopped[step] else min(limit_kw, ceiling)
            surplus = wind - min(floor, room)
            if surplus >= 0:
                flow = min(surplus, power_kw, (capacity - level) * per_one_way)
                level = min(level + flow * one_way, capacity)
            else:
                flow = -min(-surplus, power_kw, level * one_way)
                level = max(level + flow * per_one_way, 0.0)
            export[step] = min(wind - flow, room)
            floor, ceiling = max(firm_kw, export[step] - ramp_kw), export[step] + ramp_kw
        stored[step + 1] = level
    return export, stored
