"""What a battery does in a year: the money that it adds, its use, and the hours that it misses."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray
from windchain.economics.battery.dispatch import Schedule, dispatch
from windchain.economics.battery.options import Battery
from windchain.economics.market import Offer

_ROUNDING = 1e-9
_HOURS_PER_YEAR = 8760
SHORTEST_RECORD_YEARS = 0.5


@dataclass(frozen=True, kw_only=True)
class BatteryYear:
    """The figures of a mean year. One that does not apply, or is unknown, is None.

    Attributes
    ----------
    added_revenue : float or None
        The revenue with the battery less that without, before wear. For arbitrage, the plant
        without a battery also spills its wind at negative earnings.
    added_revenue_after_wear : float or None
        The same, less `wear_cost`.
    perfect_foresight_bound : float or None
        The most that arbitrage could add after wear, if it knew the whole year.
    spilling_gain : float or None
        What spilling at negative earnings gains. It needs no battery, but arbitrage includes it.
    wear_cost : float
        The cost of the discharged energy.
    cycles : float
        The energy drawn from the store, over its capacity.
    added_export_mwh : float
        The change of exported energy. Losses and spilling can make it negative.
    shortfall_hours, shortfall_hours_without : float or None
        The time under the firm power, with the battery and without.
    shortfall_mwh, shortfall_mwh_without : float or None
        The energy that is missing in that time.
    violation_hours, violation_hours_without : float or None
        The time in steps that break the ramp limit, with the battery and with no control at all.
    """

    added_revenue: float | None
    added_revenue_after_wear: float | None
    perfect_foresight_bound: float | None
    spilling_gain: float | None
    wear_cost: float
    cycles: float
    added_export_mwh: float
    shortfall_hours: float | None
    shortfall_hours_without: float | None
    shortfall_mwh: float | None
    shortfall_mwh_without: float | None
    violation_hours: float | None
    violation_hours_without: float | None


FIGURES = tuple(field.name for field in fields(BatteryYear))
"""The order of the figures in an array, where NaN stands for None."""


def size_figures(battery: Battery, offer: Offer, schedule: Schedule) -> FloatArray:
    """Return the `FIGURES` of one synthetic year."""
    steps = _step_figures(battery, offer, schedule)
    return np.array([steps[name].sum() if name in steps else np.nan for name in FIGURES])


def record_figures(battery: Battery, measured: Offer) -> tuple[FloatArray, float]:
    """Return the `FIGURES` of each year of a record, and its length in years without the gaps.

    The battery rests in gaps. The known steps are cut into equal parts of about a year, and each
    part is scaled to a year. So a gap counts neither as a calm nor as a time without shortfalls.
    """
    known = np.isfinite(measured.power_kw)
    if battery.strategy == "arbitrage":
        known &= np.isfinite(measured.terms.earning)
    steps_per_year = _HOURS_PER_YEAR / measured.calendar.step_hours
    years = float(known.sum() / steps_per_year)
    if years < SHORTEST_RECORD_YEARS:
        return np.empty((0, len(FIGURES))), years
    figures = np.full((max(round(years), 1), len(FIGURES)), np.nan)
    for name, values in _step_figures(battery, measured, dispatch(battery, measured)).items():
        # Prices may be known for only some of the steps at which a delivery was firmed.
        usable = values[known & np.isfinite(values)]
        if len(usable) >= SHORTEST_RECORD_YEARS * steps_per_year:
            parts = np.array_split(usable, len(figures))
            figures[:, FIGURES.index(name)] = [part.mean() * steps_per_year for part in parts]
    return figures, years


def _step_figures(battery: Battery, offer: Offer, schedule: Schedule) -> dict[str, FloatArray]:
    """Return each step's part of the figures that apply to the battery's strategy."""
    hours, earning = offer.calendar.step_hours, offer.terms.earning
    without_kw = np.maximum(offer.export_kw(), 0)
    steps = {}
    if battery.strategy == "arbitrage":
        steps["spilling_gain"] = np.maximum(-earning, 0) * without_kw * (hours / 1000)
        without_kw *= earning >= 0
    steps |= _gains(battery, offer, schedule, without_kw)
    if battery.strategy == "arbitrage":
        best = steps
        if battery.foresight != "perfect":
            perfect = dispatch(replace(battery, foresight="perfect"), offer)
            best = _gains(battery, offer, perfect, without_kw)
        return steps | {"perfect_foresight_bound": best["added_revenue_after_wear"]}
    running = ~offer.terms.stopped
    with_kw = np.where(np.isnan(without_kw), np.nan, schedule.export_kw)
    for suffix, export_kw in (("", with_kw), ("_without", without_kw)):
        if battery.firm_kw:
            missing_kw = battery.firm_kw - export_kw
            is_short = running & (missing_kw > _ROUNDING * battery.firm_kw)
            steps[f"shortfall_hours{suffix}"] = is_short * hours
            steps[f"shortfall_mwh{suffix}"] = is_short * missing_kw * (hours / 1000)
        elif battery.ramp_kw_per_hour:
            limit_kw = battery.ramp_kw_per_hour * hours
            steps[f"violation_hours{suffix}"] = _violations(export_kw, limit_kw, running) * hours
    return steps


def _gains(
    battery: Battery, offer: Offer, schedule: Schedule, without_kw: FloatArray
) -> dict[str, FloatArray]:
    drawn_kwh = np.maximum(schedule.stored_kwh[:-1] - schedule.stored_kwh[1:], 0)
    added_mwh = (schedule.export_kw - without_kw) * (offer.calendar.step_hours / 1000)
    added = added_mwh * offer.terms.earning
    wear = drawn_kwh * (math.sqrt(battery.round_trip_efficiency) * battery.wear_per_mwh / 1000)
    return {
        "added_revenue": added,
        "added_revenue_after_wear": added - wear,
        "wear_cost": wear,
        "cycles": drawn_kwh / battery.energy_kwh,
        "added_export_mwh": added_mwh,
    }


def _violations(export_kw: FloatArray, limit_kw: float, running: BoolArray) -> FloatArray:
    """Return 1 where a step breaks the ramp limit, 0 where not, and NaN in or just after a gap."""
    ramp_kw = np.abs(np.diff(export_kw, prepend=export_kw[0]))
    is_broken = running & (ramp_kw > limit_kw + _ROUNDING * (limit_kw + export_kw))
    return np.where(np.isnan(ramp_kw), np.nan, is_broken)
