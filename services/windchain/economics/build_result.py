"""Build the result of `revenue` from the years that were sold."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.notices import in_order
from windchain.assessment.uncertainty import MonthlyEnergy, PValues
from windchain.economics.battery.sizes import BatteryResult, describe_battery
from windchain.economics.finance.cash_flows import describe_finance
from windchain.economics.ledger import Sales, SalesPlan
from windchain.economics.market import Offer
from windchain.economics.notices import revenue_notices
from windchain.economics.prices import shape_at
from windchain.economics.prices.figures import describe_prices
from windchain.economics.result import (
    DiscountedRevenue,
    LifeTables,
    MonthlyRevenue,
    ProjectYear,
    RevenueResult,
)
from windchain.economics.risk import EnergyRisk, month_samples, sample_p_values
from windchain.io.prices.argument import price_notices
from windchain.records.seasons import HOURS_PER_YEAR


def first_year_result(plan: SalesPlan, sales: Sales, prices: pd.Series | None) -> RevenueResult:
    """Describe the project's first year, and choose the size of any battery."""
    project, options = plan.project, plan.options
    measured, level = _measured_offer(plan, prices), plan.price_level(0)
    summary, notices = describe_prices(
        plan.prices,
        level,
        bool(options.levels) or prices is None,
        sales.price_sums,
        prices,
        np.minimum(measured.power_kw, project.limit_kw),
        measured.calendar,
    )
    notices += () if prices is None else price_notices(prices)
    battery: BatteryResult | None = None
    if options.batteries:
        battery, of_battery = describe_battery(options.batteries, sales.size_figures, measured)
        notices += of_battery
    size, risk = battery.chosen if battery else 0, _risk(plan)
    months, of_wind = sales.revenue[:, size], sales.wind_revenue * project.passed_share
    assessed_kwh = sales.assessed_kwh.sum(axis=1)
    annual = _p_values(risk, months.sum(axis=1), of_wind.sum(axis=1), assessed_kwh)
    to_p50 = _to_p50(risk, sales)
    mean = float((months + (to_p50 - 1) * of_wind).sum() / options.years)
    export_kwh = float(sales.export_kwh[:, size].mean() * _of_export(plan, to_p50))
    energy = project.energy
    held, left_out = _risks(plan)
    return RevenueResult(
        notices=in_order((*notices, *revenue_notices(plan, summary), *project.notices)),
        project=project.kind,
        turbines=dict(
            Counter(
                plant.turbines[kind].turbine.name
                for plant in project.plants
                for kind in plant.types.repeat(plant.copies)
            )
        ),
        rated_kw=sum(plant.rated_kw for plant in project.plants),
        export_limit_kw=project.limit_kw if np.isfinite(project.limit_kw) else None,
        annual_revenue=annual,
        mean_revenue=mean,
        capture_rate=summary.capture_rate,
        prices=summary,
        contract=options.sale,
        monthly=_monthly(project.monthly, months, of_wind, sales.assessed_kwh, mean),
        years=(ProjectYear(year=1, price_level=level, export_kwh=export_kwh, revenue=annual),),
        annual_energy_kwh=(energy.annual_energy_kwh if energy else sample_p_values(assessed_kwh)),
        export_kwh=export_kwh,
        stopped_kwh=float(sales.stopped_kwh.mean() * _of_export(plan, to_p50)),
        uncertainty=energy.uncertainty if energy else None,
        risks_held=held,
        risks_left_out=left_out,
        battery=battery,
        discounted_revenue=_discounted(options.discount, sales.discounted[:, size]),
        model=project.model_kind,
        simulated_years=options.years,
        year_steps=len(plan.market[0].stamps),
        step_seconds=plan.market[0].step_seconds,
        seed=plan.seed,
    )


def with_lives(result: RevenueResult, plan: SalesPlan, sales: Sales) -> RevenueResult:
    """Add the later years of the project, and its cash flows."""
    options, risk = plan.options, _risk(plan)

    def by_life(values: FloatArray) -> FloatTable:
        return values.reshape(options.lives, plan.life_years)

    def varied(values: FloatTable) -> FloatTable:
        return risk.stretched(values, assessed_kwh) if risk else values

    revenue, export_kwh, assessed_kwh = map(
        by_life, (sales.revenue, sales.export_kwh, sales.assessed_kwh)
    )
    of_wind = by_life(sales.wind_revenue) * plan.project.passed_share
    errors = risk.life_factors(options.lives, plan.seed) if risk else np.ones(options.lives)
    scales = errors[:, None] * _to_p50(risk, sales)
    varied_kwh = varied(export_kwh)
    if np.isfinite(plan.project.limit_kw) and risk:
        scales = np.minimum(scales, _most(plan, varied_kwh))
    lives = LifeTables(
        export_kwh=varied_kwh * _of_export(plan, scales),
        revenue=varied(revenue) + (scales - 1) * varied(of_wind),
        plant_cost=by_life(sales.cost),
        energy_factor=errors,
    )
    later = (
        ProjectYear(
            year=at + 1,
            price_level=plan.price_level(at),
            export_kwh=float(
                export_kwh[:, at].mean()
                * _of_export(plan, _to_p50(risk, sales, slice(at, None, plan.life_years)))
            ),
            revenue=_p_values(risk, revenue[:, at], of_wind[:, at], assessed_kwh[:, at]),
        )
        for at in range(1, plan.life_years)
    )
    result = replace(result, years=(*result.years, *later), lives=lives)
    if options.financing is None:
        return result
    levels = [year.revenue for year in result.years]
    finance, notices = describe_finance(
        options.financing, lives.export_kwh, lives.revenue, lives.plant_cost, levels
    )
    return replace(result, finance=finance)._with_notices(in_order((*notices, *result.notices)))


def _monthly(
    assessed: MonthlyEnergy | None,
    revenue: FloatTable,
    of_wind: FloatTable,
    energy_kwh: FloatTable,
    annual_mean: float,
) -> MonthlyRevenue:
    """Give the simulated months the assessment's energy and bands, if there is an assessment."""
    means, samples = revenue.mean(axis=0), revenue
    if assessed:
        per_kwh = of_wind.sum(axis=0) / np.maximum(energy_kwh.sum(axis=0), 1e-300)
        means += per_kwh * (assessed.mean_kwh - energy_kwh.mean(axis=0))
        # Energy has moved between months of different prices, which the year's mean leaves out.
        rest = (annual_mean - means.sum()) * assessed.mean_kwh / assessed.mean_kwh.sum()
        means, samples = means + rest, month_samples(assessed, revenue, of_wind, energy_kwh) + rest
    return MonthlyRevenue(means, *np.quantile(samples, (0.5, 0.1, 0.9), axis=0))


def _risk(plan: SalesPlan) -> EnergyRisk | None:
    return None if plan.project.energy is None else EnergyRisk.of(plan.project.energy)


def _to_p50(risk: EnergyRisk | None, sales: Sales, years: slice = slice(None)) -> float:
    """Return the factor that gives these years the assessment's P50 as their mean."""
    return risk.p50_kwh / float(sales.assessed_kwh[years].sum(axis=1).mean()) if risk else 1.0


def _of_export(plan: SalesPlan, factor: float | FloatTable) -> FloatTable:
    """Turn a factor on the assessed energy into one on the export."""
    return np.asarray(1 + (factor - 1) * plan.project.passed_share)


def _most(plan: SalesPlan, export_kwh: FloatTable) -> FloatTable:
    """Return the factor on the assessed energy at which the connection is full all year."""
    room = plan.project.limit_kw * HOURS_PER_YEAR / np.maximum(export_kwh, 1e-9) - 1
    return np.asarray(1 + room / max(plan.project.passed_share, 1e-9))


def _p_values(
    risk: EnergyRisk | None, revenue: FloatArray, of_wind: FloatArray, energy_kwh: FloatArray
) -> PValues:
    return risk.p_values(revenue, of_wind, energy_kwh) if risk else sample_p_values(revenue)


def _measured_offer(plan: SalesPlan, prices: pd.Series | None) -> Offer:
    """Offer the record's power at the record's shape of prices, and at the first year's level."""
    project, power_kw = plan.project, plan.project.measured_kw()
    if project.record is None:
        first, power_kw = project.year[0], np.full(len(project.year), np.nan)
    else:
        first = project.record.stamp(0)
    calendar, places = plan.market_steps(first, len(power_kw))
    shape = np.ones(len(calendar.stamps)) if prices is None else shape_at(prices, calendar.stamps)
    terms = plan.options.sale.terms(shape * plan.price_level(0), calendar)
    return Offer(calendar, np.asarray(power_kw, float)[places], project.limit_kw, terms)


def _discounted(discount: float | None, revenue: FloatArray) -> DiscountedRevenue | None:
    if discount is None:
        return None
    count, squares = len(revenue), (revenue - revenue.mean()) ** 2
    return DiscountedRevenue(
        discount=float(discount),
        mean=float(revenue.mean()),
        mean_error=float(revenue.std(ddof=1) / count**0.5),
        variance=float(revenue.var(ddof=1)),
        variance_error=float(squares.std(ddof=1) / count**0.5),
    )


def _risks(plan: SalesPlan) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """List what the P-values hold, and what they leave out."""
    project, energy = plan.project, plan.project.energy
    held = ["the weather of each year"]
    left_out = ["the market's level of prices", "lasting changes in the shape of prices"]
    (held if plan.prices else left_out).append("the hourly prices, and their fall in high wind")
    if plan.prices:
        left_out.append("the error of the capture rate")
    (held if project.has_outages else left_out).append("the timing of failures and repairs")
    if energy is None:
        return tuple(held), (*left_out, "every error of the energy estimate")
    lasting = [one for one in energy.uncertainty.lines if one.group != "interannual_variability"]
    if names := [one.name.replace("_", " ").lower() for one in lasting if one.energy]:
        held.append(f"the lasting errors of the energy estimate ({'; '.join(names)})")
    return tuple(held), (*left_out, *energy.uncertainty.left_out)
