"""Run a battery through a year or a record, by its strategy."""

import math
from dataclasses import dataclass

import numpy as np

from windchain._core.arrays import FloatArray
from windchain.economics.battery.arbitrage import follow_changes, plan_changes
from windchain.economics.battery.options import Battery
from windchain.economics.battery.smoothing import hold_floor
from windchain.economics.market import Offer

_MOST_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Schedule:
    """What the plant exports at each step with a battery.

    `stored_kwh` has one more value than there are steps: the first is the energy at the start.
    `discharged_kwh` is the total that the battery delivered, after its losses.
    """

    export_kw: FloatArray
    stored_kwh: FloatArray
    discharged_kwh: float


def dispatch(battery: Battery, offer: Offer) -> Schedule:
    """Return the schedule of a battery that charges from the wind alone, behind the export limit.

    The battery rests where the power is NaN, and for arbitrage also where the earning is.
    """
    run = _arbitrage if battery.strategy == "arbitrage" else _cyclic
    hours, one_way = offer.calendar.step_hours, math.sqrt(battery.round_trip_efficiency)
    export_kw, stored = run(battery, offer, battery.energy_kwh / hours, one_way)
    stored *= hours
    drawn_kwh = np.maximum(stored[:-1] - stored[1:], 0).sum()
    return Schedule(export_kw, stored, float(drawn_kwh * one_way))


def _arbitrage(
    battery: Battery, offer: Offer, capacity: float, one_way: float
) -> tuple[FloatArray, FloatArray]:
    starts = offer.calendar.day_starts if battery.foresight == "day_ahead" else np.zeros(1, int)
    market = offer.power_kw, offer.terms.earning, offer.terms.stopped, float(offer.limit_kw)
    power_kw, wear = float(battery.power_kw), float(battery.wear_per_mwh)
    # What is left at midnight is worth a hair less than a sale at the day's last earning. So a
    # constant earning is taken at once. What is left at the very end is worth nothing.
    last_margins = np.fmax(offer.terms.earning[starts[1:] - 1] - wear, 0)
    values_left = np.append(last_margins * (one_way * (1 - 1e-9)), 0.0)
    change = plan_changes(*market, power_kw, capacity, one_way, wear, starts, values_left)
    return follow_changes(change, *market, capacity, one_way)


def _cyclic(
    battery: Battery, offer: Offer, capacity: float, one_way: float
) -> tuple[FloatArray, FloatArray]:
    """Firm or limit ramps, from the stored energy with which the same steps end."""
    firm_kw = float(battery.firm_kw or 0)
    ramp_kw = (battery.ramp_kw_per_hour or math.inf) * offer.calendar.step_hours
    plant = offer.power_kw, offer.terms.stopped, float(offer.limit_kw), float(battery.power_kw)

    def settle(level: float) -> tuple[FloatArray, FloatArray]:
        for _ in range(_MOST_ROUNDS):
            export_kw, stored = hold_floor(*plant, capacity, one_way, firm_kw, ramp_kw, level)
            if stored[-1] == level:
                break
            level = stored[-1]
        return export_kw, stored

    export_kw, stored = settle(capacity)
    if stored[-1] < stored[0]:
        # The store is so large that it drains from round to round. It would end up empty.
        export_kw, stored = settle(0.0)
    if stored[-1] < stored[0]:
        export_kw, stored = hold_floor(*plant, capacity, one_way, firm_kw, ramp_kw, 0.0)
    return export_kw, stored
