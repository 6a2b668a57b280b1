"""Names for a model's states, as a reader sees them."""

from collections.abc import Sequence
from itertools import pairwise

from windchain._core.arrays import FloatArray


def state_names(edges_ms: FloatArray | None, n_states: int) -> Sequence[str]:
    """Name each state, as in `3 to 4 m/s`, or `State 3` for a model without speeds."""
    if edges_ms is None:
        return [f"State {state}" for state in range(n_states)]
    inner = [f"{low:g} to {high:g} m/s" for low, high in pairwise(edges_ms)]
    return [f"Under {edges_ms[0]:g} m/s", *inner, f"{edges_ms[-1]:g} m/s or more"]
