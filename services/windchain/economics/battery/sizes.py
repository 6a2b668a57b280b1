"""Compare sizes of battery on the same years, and name the smallest that meets the target."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.notices import Notice
from windchain.economics.battery.figures import (
    FIGURES,
    JUDGED_BY,
    BatteryYear,
    record_figures,
    size_figures,
)
from windchain.economics.battery.notices import battery_notices
from windchain.economics.battery.options import Batteries, Battery
from windchain.economics.battery.result import BatteryResult, BatterySize
from windchain.economics.market import COMMON_YEAR_HOURS, Offer

__all__ = ["BatteryResult", "BatterySize", "describe_battery", "size_figures"]


def describe_battery(
    batteries: Batteries, figures: FloatArray, measured: Offer
) -> tuple[BatteryResult, tuple[Notice, ...]]:
    """Compare the sizes, given `size_figures` by year and size, and the measured record."""
    records = [record_figures(battery, measured) for battery in batteries.sizes]
    known = records[0][1]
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
        record_years=float(known.sum() * measured.calendar.step_hours / COMMON_YEAR_HOURS),
        sizes=sizes,
        smallest=smallest,
        smallest_by_record=_smallest(sizes, [size.record_meets_target for size in sizes]),
        chosen=smallest or 0,
    )
    return result, battery_notices(result, figures[:, result.chosen], measured, known)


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
    judged = figures[:, FIGURES.index(JUDGED_BY[strategy])]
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
