"""The papers' backward recursions, transcribed directly into NumPy.

A kernel here is the dense `q[c, j, s]` over contexts c, with `after[c, j, s]` the context that
such a sojourn leads to and `state[c]` the context's state.
"""

from math import comb

import numpy as np


def dense(model):
    """A model's table as (q, after, state)."""
    kernel = model.kernel
    laws = kernel.laws
    shape = (len(kernel.contexts), model.n_states, laws.duration.max() + 1)
    q, after = np.zeros(shape), np.zeros(shape, int)
    cells = (laws.row, laws.following, laws.duration)
    q[cells], after[cells] = laws.probability, kernel.next_row
    return q, after, kernel.contexts.state


def up_probability(q, after, up, horizon, absorbing=None):
    """Equation 7 of the reliability paper summed over the `up` contexts, by step and context.

    The contexts in `absorbing` are never left, as in its equations 14 and 16.
    """
    waiting = q.sum(axis=1).cumsum(axis=1)
    longest = q.shape[2] - 1
    phi = np.zeros((horizon + 1, len(q)))
    for t in range(horizon + 1):
        phi[t] = up * (1 - waiting[:, min(t, longest)])
        for s in range(1, min(t, longest) + 1):
            phi[t] += (q[:, :, s] * phi[t - s][after[:, :, s]]).sum(axis=1)
        if absorbing is not None:
            phi[t, absorbing] = up[absorbing]
    return phi


def raw_moments(q, after, reward, discount, horizon, order):
    """Equation 17 of the reward paper at age 0, by order from 0, step and context."""
    waiting = q.sum(axis=1).cumsum(axis=1)
    longest = q.shape[2] - 1
    paid = np.append(0, np.exp(-discount * np.arange(1, horizon + 1)).cumsum())[:, None] * reward
    v = np.zeros((order + 1, horizon + 1, len(q)))
    v[0] = 1
    for t in range(1, horizon + 1):
        for n in range(1, order + 1):
            v[n, t] = (1 - waiting[:, t]) * paid[t] ** n if t < longest else 0
            for s in range(1, min(t, longest) + 1):
                for k in range(n + 1):
                    onward = (q[:, :, s] * v[k, t - s][after[:, :, s]]).sum(axis=1)
                    v[n, t] += comb(n, k) * paid[s] ** (n - k) * np.exp(-discount * s * k) * onward
    return v
