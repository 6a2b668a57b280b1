"""Answers by brute force: list every path of a small kernel q[i][x][k][j][t], and add them up.

It uses no recursion over moments, and nothing from Windchain.
"""

import math
from collections import namedtuple

import numpy as np

Step = namedtuple("Step", "state previous previous_duration age")


def random_kernel(seed, states=3, longest=3):
    """A kernel in which every context has a law of its own."""
    shape = (states, longest + 1, states, states, longest + 1)
    q = np.random.default_rng(seed).random(shape) ** 2
    q[..., 0] = q[:, 0] = 0
    for state in range(states):
        q[:, :, state, state] = q[state, :, state] = 0
    totals = q.sum(axis=(3, 4), keepdims=True)
    return q / np.where(totals > 0, totals, 1)


def every_path(q, start, length):
    """Each (probability, steps 0 to length - 1) that can follow `start`, a Step."""
    paths = []

    def extend(chance, steps, now):
        law = q[now.previous][now.previous_duration][now.state]
        alive = law[:, now.age + 1 :].sum()
        for following, duration in zip(*np.nonzero(law), strict=True):
            if duration > now.age:
                longer = steps + [now._replace(age=age) for age in range(now.age, duration)]
                further = chance * law[following, duration] / alive
                if len(longer) >= length:
                    paths.append((further, longer[:length]))
                else:
                    extend(further, longer, Step(following, now.state, duration, 0))

    extend(1.0, [], start)
    return paths


def chance(paths, event):
    return math.fsum(probability for probability, steps in paths if event(steps))


def reward_moment(paths, reward, discount, horizon, order, about=0.0):
    def total(steps):
        return sum(reward(*steps[u]) * math.exp(-discount * (u + 1)) for u in range(horizon))

    return math.fsum(probability * (total(steps) - about) ** order for probability, steps in paths)
