"""What the tuned multiscale sampler computes, written plainly, one step at a time."""

import random
from bisect import bisect_right


def walk(chain, second, speed, steps, seed):
    """Speeds from `speed` at the calendar's `second`, beginning with an empty memory."""
    table, memory, generator = chain.table, chain.memory, random.Random(seed)
    means, edges = chain.calendar.means_ms.tolist(), table.bin_edges_ms.tolist()
    rates, weights = memory.rates.tolist(), memory.weights.tolist()
    turns = [(complex(real, imaginary), rate) for real, imaginary, rate in memory.turns]
    averages, turning, path = [0.0] * len(rates), [0j] * len(turns), []

    def mean(second):
        return means[second * chain.calendar.slots // 86_400 % len(means)]

    def cell(speed):
        place = int((speed - table.level_floor_ms) / table.level_width_ms)
        return min(max(place, 0), len(table.levels_ms) - 1)

    for _ in range(steps):
        anomaly = speed - mean(second)
        averages = [e + rate * (anomaly - e) for e, rate in zip(averages, rates, strict=True)]
        turning = [
            e * turn + rate * anomaly for e, (turn, rate) in zip(turning, turns, strict=True)
        ]
        remembered = averages + [part for e in turning for part in (e.real, e.imag)]
        second += chain.step_seconds
        index = mean(second) + sum(w * e for w, e in zip(weights, remembered, strict=True))

        row = bisect_right(edges, speed)
        mark = int((index - table.index_floor_ms[row]) / table.mark_width_ms[row])
        context = table.contexts[row, min(max(mark, 0), table.contexts.shape[1] - 1)]
        innovation = table.innovations_ms[generator.randrange(*table.bounds[context : context + 2])]
        speed = float(table.levels_ms[cell(index + float(innovation))])

        ahead, reach = index - speed, table.resolution_ms / 2
        by_index = reach * ahead / (abs(ahead) + 2 * reach)
        by_dither = min(max(ahead + float(innovation), -reach), reach)
        tie_break = table.index_say * by_index + (1 - table.index_say) * by_dither
        path.append(chain.speeds_ms[cell(speed + tie_break)])
    return path
