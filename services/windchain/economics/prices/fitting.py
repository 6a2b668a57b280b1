"""Fit the model of prices, and calibrate it on synthetic wind."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy import float32

from windchain._core.blas import one_blas_thread
from windchain.economics.prices.clock import DAY, HOUR, MarketHours, has_summer_time, seconds_of
from windchain.economics.prices.matching import match_wind
from windchain.economics.prices.model import Market, PriceModel, ShapeModel, YearHours
from windchain.economics.prices.response import fit_response, usual_cycle
from windchain.economics.prices.shape import HourlyPrices, yearly_means, zone_of
from windchain.economics.prices.weeks import MeasuredWeeks, by_week, local_scores, usable_weeks
from windchain.models.companions.fitting import WindSource
from windchain.records.record import Record


@one_blas_thread()
def fit_prices(
    prices: "pd.Series[float]",
    record: Record,
    simulate: WindSource,
    references: Mapping[str, Record],
) -> PriceModel:
    """Fit how the shape of regular `prices` depends on the wind of `record`."""
    hourly = HourlyPrices.of(prices, record.timezone)
    level, means = float(prices.mean()), yearly_means(prices)
    if prices.min() == prices.max():
        return PriceModel(float(prices.min()), means, 0.0, None, (), None)
    own = zone_of(prices)
    zone = (
        record.timezone
        if own is None or (has_summer_time(record.timezone) and not has_summer_time(own))
        else str(own)
    )
    hours = MarketHours(hourly.first, len(hourly.prices), zone)
    wind = match_wind(hours, ~np.isnan(hourly.shape), record, references)
    known = ~np.isnan(wind.speeds_ms)
    numbers = usable_weeks(hours, known)
    scores, tables = local_scores(hours, np.where(known, hourly.shape, np.nan), numbers)
    speeds = np.interp(np.arange(hours.count), np.flatnonzero(known), wind.speeds_ms[known])
    response = fit_response(hours, speeds, scores, known)
    effect = response.effect(speeds, response.weights(hours))
    effect = effect - hours.cycles @ usual_cycle(hours.cycles[known], effect[known])
    weeks = MeasuredWeeks(numbers, by_week(hours, scores - effect, numbers), tables)
    market = Market(zone, hourly.first, record.step_seconds)
    first = seconds_of(record.stamps(1), zone)[0]
    year = YearHours.of(first + HOUR * np.arange(8760), market, weeks)
    weights = response.weights(year.hours)
    winds = simulate(0, 48, 365 * DAY // record.step_seconds)[0]
    effects = np.array([response.effect(year.speeds(one), weights) for one in winds])
    usual = usual_cycle(year.hours.cycles, effects.mean(axis=0))
    pool = (effects - year.hours.cycles @ usual).ravel()
    rng = np.random.default_rng(0)
    from windchain.economics.prices.weeks import SCORES

    levels = np.array(
        [
            np.interp(r + rng.choice(pool, (20, 168)), SCORES, t).mean()
            for r, t in zip(weeks.residuals, tables)
        ]
    )
    shape = ShapeModel(market, response, usual, weeks, levels)
    return PriceModel(level, means, float(wind.days), wind.reference, (), shape)
