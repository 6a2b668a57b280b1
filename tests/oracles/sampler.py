"""What the tuned samplers compute, written plainly, one sojourn at a time."""

import random
from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate


def rows_of(entries):
    """{(state, previous, previous duration, index class): [(duration, next state, q), ...]}."""
    rows = defaultdict(list)
    contexts = (entries.state, entries.previous, entries.previous_duration, entries.index_class)
    columns = (*contexts, entries.duration, entries.next_state, entries.probability)
    for line in zip(*(column.tolist() for column in columns), strict=True):
        rows[line[:4]].append(line[4:])
    return dict(rows)


def walk(entries, state, steps, seed, index_class=lambda sojourns: -1):
    """States from a kernel's entries. `index_class` sees the (state, duration) pairs so far."""
    rows, generator = rows_of(entries), random.Random(seed)
    weights = {context: list(accumulate(q for *_, q in row)) for context, row in rows.items()}
    path, sojourns = [], []
    while len(path) < steps:
        previous, lasted = sojourns[-1] if sojourns else (-1, -1)
        longest_first = [
            (state, previous, lasted, -1),
            (state, previous, -1, -1),
            (state, -1, -1, index_class(sojourns)),
            (state, -1, -1, -1),
        ]
        context = next(context for context in longest_first if context in rows)
        duration, following, _ = generator.choices(rows[context], cum_weights=weights[context])[0]
        path += [state] * duration
        sojourns.append((state, duration))
        state = following
    return path[:steps]


def moving_average_class(f, memory, edges):
    """The class of equation 4 of the indexed paper; f(state, age) is the index function."""

    def index_class(sojourns):
        window = sojourns[-memory - 1 :]
        if len(window) <= memory:
            return -1
        values = [f(state, age) for state, duration in window for age in range(duration)]
        return bisect_right(edges, sum(values) / len(values))

    return index_class
