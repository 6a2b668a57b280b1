"""Compare sizes of battery on the same years, and name the smallest that meets the target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.notices import Notice
from windchain.economics.battery.figures import FIGURES, BatteryYear, record_figures, size_figures
from windchain.economics.battery.options import Batteries, Battery, Foresight, Strategy
from windchain.economics.market import Offer

__all__ = ["BatteryResult", "BatterySize", "describe_battery", "size_figures"]

_JUDGED_BY = {
    "arbitrage": "added_revenue_after_wear",
    "firm": "shortfall_hours",
    "ramp": "violation_hours",
}


@dataclass(frozen=True, kw_only=True)
class BatterySize:
    """One size, in the synthetic years and in the record.

    Attributes
    ----------
    power_kw, energy_kwh, round_trip_efficiency, wear_per_mwh, fade_per_year : float
        The battery as it was given.
    simulated : BatteryYear
        The mean of the synthetic years.
    record : BatteryYear or None
        The record's figures per year, if it has half a year of data.
    added_revenue_p90 : float
        The yearly added revenue after wear that is exceeded with 90% probability.
    share_of_years_met, record_share_of_years_met : float or None
        The share of years within the allowed hours, or with the least added revenue.
    meets_target, record_meets_target : bool or None
        Whether that share reaches the target, if there is one.
    """

    power_kw: float
    energy_kwh: float
    round_trip_efficiency: float
    wear_per_mwh: float
    fade_per_year: float
    simulated: BatteryYear
    record: BatteryYear | None
    added_revenue_p90: float
    share_of_years_met: float | None
    record_share_of_years_met: float | None
    meets_target: bool | None
    record_meets_target: bool | None


@dataclass(frozen=True, kw_only=True)
class BatteryResult:
    """The sizes of a battery, compared on the same years.

    Attributes
    ----------
    strategy, foresight, firm_kw, ramp_kw_per_hour, target, allowed_hours, least_added_revenue
        The settings. `foresight` is None unless the strategy is arbitrage.
    years : int
        The number of synthetic years.
    record_years : float
        The length of the record without its gaps. For arbitrage, only time with prices counts.
    sizes : tuple of BatterySize
        The sizes, in the order in which they were given.
    smallest, smallest_by_record : int or None
        The index of the size with the least energy, and then power, that meets the target.
    chosen : int
        The index of the size that the revenue is given for: `smallest`, or else the first.
    """

    strategy: Strategy
    foresight: Foresight | None
    firm_kw: float | None
    ramp_kw_per_hour: float | None
    target: float | None
    allowed_hours: float
    least_added_revenue: float | None
    years: int
    record_years: float
    sizes: tuple[BatterySize, ...]
    smallest: int | None
    smallest_by_record: int | None
    chosen: int


def describe_battery(
    batteries: Batteries, figures: FloatArray, measured: Offer
) -> tuple[BatteryResult, tuple[Notice, ...]]:
    """Compare the sizes, given `size_figures` by year and size, and the measured record."""
    records = [record_figures(battery, measured) for battery in batteries.sizes]
    sizes = tuple(
        _size(batteries, battery, figures[:, index], records[index][0])
        for index, battery in enumerate(batteries.sizes)
    )
    first, smallest = batteries.sizes[0], _smallest(sizes, [size.meets_target for size in sizes])
    result = BatteryResult(
        strategy=first.strategy,
        foresight=first.foresight if first.strategy == "arbitrage" else None,
        firm_kw=first.firm_kw,
        ramp_kw_per_hour=first.ramp_kw_per_hour,
        target=batteries.target,
        allowed_hours=batteries.allowed_hours,
        least_added_revenue=batteries.least_added_revenue,
        years=len(figures),
        record_years=records[0][1],
        sizes=sizes,
        smallest=smallest,
        smallest_by_record=_smallest(sizes, [size.record_meets_target for size in sizes]),
        chosen=smallest or 0,
    )
    return result, ()


def _size(
    batteries: Batteries, battery: Battery, simulated: FloatArray, record: FloatArray
) -> BatterySize:
    share, record_share = _share_met(batteries, simulated), _share_met(batteries, record)
    added = simulated[:, FIGURES.index("added_revenue_after_wear")]
    return BatterySize(
        power_kw=battery.power_kw,
        energy_kwh=battery.energy_kwh,
        round_trip_efficiency=battery.round_trip_efficiency,
        wear_per_mwh=battery.wear_per_mwh,
        fade_per_year=battery.fade_per_year,
        simulated=_mean_year(simulated),
        record=_mean_year(record) if len(record) else None,
        added_revenue_p90=float(np.quantile(added, 0.1)),
        share_of_years_met=share,
        record_share_of_years_met=record_share,
        meets_target=_meets(share, batteries.target),
        record_meets_target=_meets(record_share, batteries.target),
    )


def _mean_year(figures: FloatArray) -> BatteryYear:
    means: list[Any] = [None if math.isnan(mean) else float(mean) for mean in figures.mean(axis=0)]
    return BatteryYear(**dict(zip(FIGURES, means, strict=True)))


def _share_met(batteries: Batteries, figures: FloatArray) -> float | None:
    strategy = batteries.sizes[0].strategy
    judged = figures[:, FIGURES.index(_JUDGED_BY[strategy])]
    if not len(judged) or np.isnan(judged).any():
        return None
    if strategy != "arbitrage":
        # Six steps of 10 minutes may add up to a hair over an hour.
        return float(np.mean(judged <= batteries.allowed_hours + 1e-6))
    least = batteries.least_added_revenue
    return None if least is None else float(np.mean(judged >= least))


def _meets(share: float | None, target: float | None) -> bool | None:
    return None if share is None or target is None else share >= target - 1e-12


def _smallest(sizes: Sequence[BatterySize], meets: Sequence[bool | None]) -> int | None:
    passing = (index for index, is_met in enumerate(meets) if is_met)
    return min(passing, key=lambda i: (sizes[i].energy_kwh, sizes[i].power_kw), default=None)
