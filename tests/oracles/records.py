"""Small made-up records."""

import numpy as np
import pandas as pd


def series(values, step="10min"):
    index = pd.date_range("2020-01-01", periods=len(values), freq=step, tz="UTC")
    return pd.Series(np.asarray(values, dtype=float), index)


def from_states(states):
    """A record whose states, with edges 1, 2, 3, ..., are these. None is a gap."""
    return series(np.array(states, dtype=float) + 0.5)


def edges(states):
    return np.arange(1, states)
