"""The answer about a battery: a row for each size, and the smallest that meets the target."""

from dataclasses import dataclass

from windchain.economics.battery.figures import BatteryYear
from windchain.economics.battery.options import Foresight, Strategy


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
