"""Sum up the operated years of each plan, and give a plant the loss that they show."""

import math
from collections.abc import Iterator
from dataclasses import replace
from hashlib import sha256

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.notices import Notice
from windchain._core.wording import counted
from windchain.assessment.budget import UncertaintyLine
from windchain.assessment.operations.result import (
    ComparedPlan,
    DowntimeSplit,
    MeanDifference,
    OperationsResult,
    OutputReliability,
    TeamUse,
)
from windchain.assessment.operations.years import OperatedYears
from windchain.assessment.options import YieldOptions
from windchain.plant.operations.stage import with_downtime
from windchain.plant.plant import Plant
from windchain.plant.years import relative_spread
from windchain.records.seasons import MONTH_SHARES
from windchain.stats.spells import SpellTally

_HOURS = np.array([1.0, 3, 6, 12, 24, 48, 72, 168])
_NOTABLE_ERROR = 0.003
_BLOCK_YEARS, _LEAST_BLOCKS = 4, 8


def with_mean_loss(plant: Plant, years: OperatedYears) -> Plant:
    """Return a plant that loses, in weather without outages, each month's share of these years."""
    return with_downtime(plant, monthly_kept=_monthly_kept(years))


def operations_lines(years: OperatedYears) -> list[UncertaintyLine]:
    """List the spread that outages add to a year's energy, and the error of their mean loss."""
    kept = _ratio(years.net_kwh.sum(axis=1), years.faultless_kwh.sum(axis=1))
    lines = [
        UncertaintyLine(
            name="Failures and repairs",
            group="interannual_variability",
            basis="The spread of the energy availability over the synthetic years",
            energy=float(relative_spread(kept)),
        ),
        UncertaintyLine(
            name="Simulated availability",
            group="losses",
            basis="The standard error of its mean. The plan's rates are taken as exact",
            energy=_standard_error(kept) / max(float(kept.mean()), 1e-12),
        ),
    ]
    return [line for line in lines if line.energy > 1e-9]


def describe_operations(
    options: YieldOptions,
    operated: list[OperatedYears],
    p50_kwh: float,
    threshold_kw: float,
    step_seconds: int,
) -> tuple[OperationsResult | None, tuple[Notice, ...]]:
    """Describe the first plan in full, and compare them all. `p50_kwh` is that of the first."""
    if not operated:
        return None, ()
    plans, price_per_mwh = options.plans, options.price_per_mwh
    years, plan = operated[0], next(iter(plans.values()))
    # Lost energy is stated for the wind of the P50. The synthetic years differ a little.
    scale = p50_kwh / max(float(years.net_kwh.sum(axis=1).mean()), 1e-12)
    figures = [_yearly_figures(one, scale, price_per_mwh) for one in operated]
    comparison = tuple(
        _compared(name, own, figures[0], price_per_mwh is not None)
        for name, own in zip(plans, figures, strict=True)
    )
    by_energy = _ratio(years.kept_kwh.sum(axis=1), years.possible_kwh.sum(axis=1))
    team, weather, shift, work = years.downtime_hours.mean(axis=0).tolist()
    result = OperationsResult(
        time_availability=comparison[0].time_availability,
        energy_availability=comparison[0].energy_availability,
        time_availability_p90=float(np.quantile(figures[0][0], 0.1)),
        energy_availability_p90=float(np.quantile(by_energy, 0.1)),
        energy_availability_error=_standard_error(figures[0][1]),
        monthly_time_availability=years.running.mean(axis=0),
        monthly_energy_availability=_monthly_kept(years),
        annual_cost=comparison[0].annual_cost,
        annual_cost_p90=float(np.quantile(years.cost, 0.9)),
        downtime=DowntimeSplit(
            team_hours=team, weather_hours=weather, shift_hours=shift, work_hours=work
        ),
        teams=tuple(
            TeamUse(
                name=one.name,
                work_hours=worked,
                utilization=worked / on_shift if on_shift else 0.0,
                days_on_site=days,
                calls=calls,
            )
            for one, (worked, on_shift, days, calls) in zip(
                plan.teams, years.teams.mean(axis=0).tolist(), strict=True
            )
        ),
        output=_output(years, threshold_kw, step_seconds),
        price_per_mwh=price_per_mwh,
        comparison=comparison,
        plan_digest=sha256(repr(replace(plan, name="")).encode()).hexdigest()[:16],
    )
    return result, tuple(_notices(result, operated))


def _notices(result: OperationsResult, operated: list[OperatedYears]) -> Iterator[Notice]:
    """Pass on each plan's notices, and warn if the years are too few for the mean loss."""
    for plan, years in zip(result.comparison, operated, strict=True):
        about = f"In the plan {plan.name!r}: " * (len(operated) > 1)
        yield from (replace(one, message=about + one.message) for one in years.notices)
    if (error := result.energy_availability_error) > _NOTABLE_ERROR:
        yield Notice(
            "availability_imprecise",
            "warning",
            f"The mean energy availability of {counted(len(operated[0].cost), 'synthetic year')} "
            f"has a standard error of {100 * error:.1f} points, which is in the uncertainty "
            "budget.",
            "Run a farm job with more `years`.",
            "operations",
        )


def _yearly_figures(years: OperatedYears, scale: float, price_per_mwh: float | None) -> FloatArray:
    """Return rows of the two availabilities, the lost energy, the cost and the total cost."""
    possible, kept = years.possible_kwh.sum(axis=1), years.kept_kwh.sum(axis=1)
    # A ratio of sums, linearised so that it is the mean of these and has their standard error.
    share = float(_ratio(kept.sum(), possible.sum()))
    by_energy = share + (kept - share * possible) / max(float(possible.mean()), 1e-12)
    lost_kwh = scale * (years.faultless_kwh - years.net_kwh).sum(axis=1)
    total = years.cost + lost_kwh * (price_per_mwh or 0) / 1000
    return np.array([years.running @ MONTH_SHARES, by_energy, lost_kwh, years.cost, total])


def _compared(name: str, own: FloatArray, first: FloatArray, priced: bool) -> ComparedPlan:
    means = own.mean(axis=1).tolist()
    changes = [
        MeanDifference(mean=float(row.mean()), standard_error=_standard_error(row))
        for row in own - first
    ]
    return ComparedPlan(
        name=name,
        time_availability=means[0],
        energy_availability=means[1],
        lost_energy_kwh=means[2],
        annual_cost=means[3],
        total_cost=means[4] if priced else None,
        time_availability_difference=changes[0],
        energy_availability_difference=changes[1],
        lost_energy_difference_kwh=changes[2],
        annual_cost_difference=changes[3],
        total_cost_difference=changes[4] if priced else None,
    )


def _output(years: OperatedYears, threshold_kw: float, step_seconds: int) -> OutputReliability:
    hours = _HOURS[step_seconds <= _HOURS * 3600]
    steps = np.ceil(hours * 3600 / step_seconds)

    def staying(over: SpellTally) -> FloatArray:
        """Of a spell's n steps, n - k are followed by k more."""
        lengths = np.flatnonzero(over.counts)
        counts = over.counts[lengths]
        if over.share == 1:
            return np.ones(len(steps))
        return np.asarray((lengths - steps[:, None]).clip(0) @ counts / max(lengths @ counts, 1))

    def mean_hours(over: SpellTally) -> float | None:
        lengths = np.arange(len(over.counts), dtype=float)
        if not 0 < over.share < 1:
            return None
        left = (over.counts * lengths) @ (lengths + 1) / 2 / (over.counts @ lengths)
        return float(left) * step_seconds / 3600

    return OutputReliability(
        threshold_kw=threshold_kw,
        chance=years.over.share,
        hours=hours,
        reliability=staying(years.over),
        wind_reliability=staying(years.faultless_over),
        mean_hours_to_fall=mean_hours(years.over),
        wind_mean_hours_to_fall=mean_hours(years.faultless_over),
    )


def _monthly_kept(years: OperatedYears) -> FloatArray:
    return _ratio(years.kept_kwh.sum(axis=0), years.possible_kwh.sum(axis=0))


def _ratio(kept: FloatArray, possible: FloatArray) -> FloatArray:
    return np.asarray(np.divide(kept, possible, np.ones(np.shape(kept)), where=possible > 0))


def _standard_error(yearly: FloatArray) -> float:
    """Return the error of the mean from blocks of years, because a long stop spans a year's end."""
    length = _BLOCK_YEARS if len(yearly) >= _BLOCK_YEARS * _LEAST_BLOCKS else 1
    blocks = yearly[: len(yearly) // length * length].reshape(-1, length).mean(axis=1)
    return float(blocks.std(ddof=1)) * math.sqrt(length / len(yearly))
