"""Present values and internal rates of return, for tables of lives by years.

The investment is paid at time 0, and the flows of operating year n at time n.
"""

import numpy as np
import pyxirr

from windchain._core.arrays import FloatArray


def present_values(rate: float, flows: FloatArray) -> FloatArray:
    """Return each life's yearly flows, discounted to time 0."""
    return np.array([pyxirr.npv(rate, life, start_from_zero=False) for life in flows.tolist()])


def rates_of_return(investment: float, flows: FloatArray) -> FloatArray:
    """Return each life's IRR, or NaN if it has none. Without an investment there is none."""
    if investment <= 0:
        return np.full(len(flows), np.nan)
    return np.array([_highest_rate([-investment, *life]) for life in flows.tolist()])


def _highest_rate(flows: list[float]) -> float:
    """Return the highest rate at which the NPV is zero. At any higher rate it is negative."""
    if min(flows[1:]) >= 0 and (rate := pyxirr.irr(flows, silent=True)) is not None:
        return rate
    # A year with a loss allows several rates, and a search would find any one of them.
    roots = np.roots(flows)
    growth = roots.real[(roots.imag == 0) & (roots.real > 0)]
    return float(growth.max()) - 1 if len(growth) else np.nan
