"""A battery's best schedule as a linear programme, and its rules written plainly."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linprog

from windchain.economics.market import MarketCalendar, Offer, Terms


def offer_of(power_kw, earning=50.0, *, limit_kw=np.inf, stopped=False, minutes=60, start="2021"):
    power_kw = np.array(power_kw, float)
    steps = len(power_kw)
    stamps = pd.date_range(start, periods=steps, freq=f"{minutes}min")
    terms = Terms(np.full(steps, earning, float), np.zeros(steps), np.full(steps, stopped, bool))
    return Offer(MarketCalendar(stamps, 60 * minutes), power_kw, limit_kw, terms)


def programme(battery, offer):
    """Return `linprog`'s arguments. A step has wind sold, charge, discharge and stored energy."""
    steps, hours = len(offer.power_kw), offer.calendar.step_hours
    one_way, earning = battery.round_trip_efficiency**0.5, offer.terms.earning
    one, none, zeros = sparse.identity(steps), sparse.csr_matrix((steps, steps)), np.zeros(steps)
    room = np.where(offer.terms.stopped, 0, min(offer.limit_kw, 1e9))
    gain = one - sparse.eye(steps, k=-1)
    most = np.repeat([np.inf, battery.power_kw, battery.power_kw, battery.energy_kwh], steps)
    return {
        "c": -np.r_[earning, zeros, earning - battery.wear_per_mwh, zeros] * hours,
        "A_ub": sparse.bmat([[one, one, none, none], [one, none, one, none]]),
        "b_ub": np.r_[offer.power_kw, room],
        "A_eq": sparse.bmat([[none, -one * one_way * hours, one * hours / one_way, gain]]),
        "b_eq": zeros,
        "bounds": np.c_[np.zeros(4 * steps), most],
        "method": "highs",
    }


def optimum(battery, offer):
    """Return the most that the exports can earn, less wear, by HiGHS."""
    solved = linprog(**programme(battery, offer))
    assert solved.success
    return -solved.fun / 1000


def earned(battery, offer, schedule):
    """Return what the exports earn, less wear. Export beyond the wind must be discharge."""
    mwh_per_kw = offer.calendar.step_hours / 1000
    discharged = np.maximum(schedule.export_kw - offer.power_kw, 0).sum()
    sales = offer.terms.earning @ schedule.export_kw
    return (sales - battery.wear_per_mwh * discharged) * mwh_per_kw


def fullest_store(battery, offer, export_kw, start_kwh):
    """Return the most that the store can hold after each step, given only the exports."""
    hours, one_way = offer.calendar.step_hours, battery.round_trip_efficiency**0.5
    levels = [start_kwh]
    for spare in offer.power_kw - export_kw:
        change = min(spare, battery.power_kw) * one_way if spare > 0 else spare / one_way
        levels.append(min(levels[-1] + change * hours, battery.energy_kwh))
    return np.array(levels)


def by_rule(battery, offer, stored_kwh):
    """Return the exports of a battery that firms or limits ramps, and its last stored energy."""
    hours, one_way = offer.calendar.step_hours, battery.round_trip_efficiency**0.5
    exports = []
    for wind, is_stopped in zip(offer.power_kw, offer.terms.stopped, strict=True):
        can_take = min(battery.power_kw, (battery.energy_kwh - stored_kwh) / one_way / hours)
        can_give = min(battery.power_kw, stored_kwh * one_way / hours)
        wanted = max(wind - can_take, battery.firm_kw or 0)
        if battery.ramp_kw_per_hour and exports:
            ramp = battery.ramp_kw_per_hour * hours
            wanted = np.clip(wanted, exports[-1] - ramp, exports[-1] + ramp)
        exports.append(0 if is_stopped else min(wanted, offer.limit_kw, wind + can_give))
        spare = min(wind - exports[-1], can_take)
        stored_kwh += spare * hours * (one_way if spare > 0 else 1 / one_way)
    return np.array(exports), stored_kwh
