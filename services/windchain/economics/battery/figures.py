"""What a battery does in a year: the money that it adds, its use, and the hours that it misses."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray
from windchain.economics.battery.dispatch import Schedule, dispatch
from windchain.economics.battery.options import Battery
from windchain.economics.market import COMMON_YEAR_HOURS, Offer

_ROUNDING = 1e-9
_LONGEST_BRIDGE_HOURS = 6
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
    sales_without : float or None
        What the exports earn without a battery. It leaves out a contract's fixed payments.
    wear_cost : float
        The cost of the discharged energy.
    cycles : float
        The energy drawn from the store, over its capacity.
    export_mwh_without : float
        The energy that is exported without a battery.
    added_export_mwh : float
        The change of exported energy. Losses and spilling can make it negative.
    shortfall_hours, shortfall_hours_without : float or None
        The time under the firm power, with the battery and without.
    shortfall_mwh, shortfall_mwh_without : float or None
        The energy that is missing in that time.
    violation_hours, violation_hours_without : float or None
        The time in steps that break the ramp limit, with the battery and with no control at all.
    violation_hours_spilling : float or None
        The same for a plant without a battery that spills wind to limit its rises.
    """

    added_revenue: float | None
    added_revenue_after_wear: float | None
    perfect_foresight_bound: float | None
    spilling_gain: float | None
    sales_without: float | None
    wear_cost: float
    cycles: float
    export_mwh_without: float
    added_export_mwh: float
    shortfall_hours: float | None
    shortfall_hours_without: float | None
    shortfall_mwh: float | None
    shortfall_mwh_without: float | None
    violation_hours: float | None
    violation_hours_without: float | None
    violation_hours_spilling: float | None


FIGURES = tuple(field.name for field in fields(BatteryYear))
"""The order of the figures in an array, where NaN stands for None."""
JUDGED_BY = {
    "arbitrage": "added_revenue_after_wear",
    "firm": "shortfall_hours",
    "ramp": "violation_hours",
}
"""The figure that the target is about, for each strategy."""


def size_figures(battery: Battery, offer: Offer, schedule: Schedule) -> FloatArray:
    """Return the `FIGURES` of one synthetic year."""
    steps = _step_figures(battery, offer, schedule)
    return np.array([steps[name].sum() if name in steps else np.nan for name in FIGURES])


def record_figures(battery: Battery, measured: Offer) -> tuple[FloatArray, BoolArray]:
    """Return the `FIGURES` of each year of a record, and the steps that they are taken from.

    Short gaps are interpolated, and the battery rests in the others. The known steps are cut into
    equal parts of about a year, and each part is scaled to a year. So a gap counts neither as a
    calm nor as a time without shortfalls.
    """
    longest = _LONGEST_BRIDGE_HOURS / measured.calendar.step_hours
    terms = replace(measured.terms, earning=_bridged(measured.terms.earning, longest))
    offer = replace(measured, power_kw=_bridged(measured.power_kw, longest), terms=terms)
    known = np.isfinite(offer.power_kw)
    if battery.strategy == "arbitrage":
        known &= np.isfinite(terms.earning)
    elif battery.strategy == "ramp":
        # Interpolated power is too smooth, so only a step between two measurements counts.
        known = np.isfinite(np.diff(measured.power_kw, prepend=measured.power_kw[:1]))
    steps_per_year = COMMON_YEAR_HOURS / measured.calendar.step_hours
    least = SHORTEST_RECORD_YEARS * steps_per_year
    if known.sum() < least:
        return np.empty((0, len(FIGURES))), known
    figures = np.full((max(round(known.sum() / steps_per_year), 1), len(FIGURES)), np.nan)
    for name, values in _step_figures(battery, offer, dispatch(battery, offer)).items():
        # Prices may be known for only some of the steps at which a delivery was firmed.
        usable = values[known & np.isfinite(values)]
        if len(usable) >= least:
            parts = np.array_split(usable, len(figures))
            figures[:, FIGURES.index(name)] = [part.mean() * steps_per_year for part in parts]
    return figures, known


def _bridged(values: FloatArray, longest: float) -> FloatArray:
    """Interpolate across the gaps of up to `longest` steps."""
    known, steps = np.flatnonzero(np.isfinite(values)), np.arange(len(values))
    if len(known) < 2:
        return values
    gaps = np.concatenate(([np.inf], np.diff(known) - 1, [np.inf]))
    is_short = gaps[np.searchsorted(known, steps)] <= longest
    return np.where(is_short, np.interp(steps, known, values[known]), values)


def _step_figures(battery: Battery, offer: Offer, schedule: Schedule) -> dict[str, FloatArray]:
    """Return each step's part of the figures that apply to the battery's strategy."""
    earning, mwh_per_kw = offer.terms.earning, offer.calendar.step_hours / 1000
    without_kw = np.maximum(offer.export_kw(), 0)
    sales = earning * without_kw * mwh_per_kw
    if battery.strategy != "arbitrage":
        misses = _shortfalls if battery.strategy == "firm" else _violations
        steps = _gains(battery, offer, schedule, without_kw) | {"sales_without": sales}
        return steps | misses(battery, offer, {"": schedule.export_kw, "_without": without_kw})
    without_kw *= earning >= 0
    steps = best = _gains(battery, offer, schedule, without_kw)
    if battery.foresight != "perfect":
        perfect = dispatch(replace(battery, foresight="perfect"), offer)
        best = _gains(battery, offer, perfect, without_kw)
    return steps | {
        "perfect_foresight_bound": best["added_revenue_after_wear"],
        "spilling_gain": np.maximum(-sales, 0),
        "sales_without": np.maximum(sales, 0),
    }


def _gains(
    battery: Battery, offer: Offer, schedule: Schedule, without_kw: FloatArray
) -> dict[str, FloatArray]:
    drawn_kwh = np.maximum(schedule.stored_kwh[:-1] - schedule.stored_kwh[1:], 0)
    mwh_per_kw = offer.calendar.step_hours / 1000
    added_mwh = (schedule.export_kw - without_kw) * mwh_per_kw
    added = added_mwh * offer.terms.earning
    wear = drawn_kwh * (math.sqrt(battery.round_trip_efficiency) * battery.wear_per_mwh / 1000)
    return {
        "added_revenue": added,
        "added_revenue_after_wear": added - wear,
        "wear_cost": wear,
        "cycles": drawn_kwh / battery.energy_kwh,
        "export_mwh_without": without_kw * mwh_per_kw,
        "added_export_mwh": added_mwh,
    }


def _shortfalls(
    battery: Battery, offer: Offer, exports_kw: dict[str, FloatArray]
) -> dict[str, FloatArray]:
    hours, firm_kw = offer.calendar.step_hours, battery.firm_kw or 0.0
    steps: dict[str, FloatArray] = {}
    for suffix, export_kw in exports_kw.items():
        is_short = ~offer.terms.stopped & (export_kw < firm_kw * (1 - _ROUNDING))
        short_hours = is_short.astype(float) * hours
        steps[f"shortfall_hours{suffix}"] = short_hours
        steps[f"shortfall_mwh{suffix}"] = short_hours * (firm_kw - export_kw) / 1000
    return steps


def _violations(
    battery: Battery, offer: Offer, exports_kw: dict[str, FloatArray]
) -> dict[str, FloatArray]:
    steps: dict[str, FloatArray] = {}
    hours = offer.calendar.step_hours
    limit_kw = (battery.ramp_kw_per_hour or math.inf) * hours
    spilling = dispatch(replace(battery, power_kw=0.0), offer)
    for suffix, export_kw in (exports_kw | {"_spilling": spilling.export_kw}).items():
        ramp_kw = np.abs(np.diff(export_kw, prepend=export_kw[0]))
        is_broken = ~offer.terms.stopped & (ramp_kw > limit_kw + _ROUNDING * (limit_kw + export_kw))
        steps[f"violation_hours{suffix}"] = is_broken.astype(float) * hours
    return steps
