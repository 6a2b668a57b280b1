"""Fit the model of prices to measured prices and wind."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from windchain._core.blas import one_blas_thread
from windchain._core.errors import InputError
from windchain.economics.prices import notices
from windchain.economics.prices.calibration import Measured, calibrated
from windchain.economics.prices.clock import MarketHours, market_zone, seconds_of
from windchain.economics.prices.matching import match_wind
from windchain.economics.prices.model import Market, PriceModel
from windchain.economics.prices.response import fit_response, usual_cycle
from windchain.economics.prices.shape import HourlyPrices, yearly_means
from windchain.economics.prices.weeks import MeasuredWeeks, by_week, local_scores
from windchain.models.companions.fitting import WindSource
from windchain.records.record import Record
from windchain.records.zones import zone_of


@one_blas_thread()
def fit_prices(
    prices: "pd.Series[float]",
    record: Record,
    simulate: WindSource,
    references: Mapping[str, Record],
) -> PriceModel:
    """Fit how the shape of `prices` depends on the wind of `record`.

    The prices have evenly spaced stamps, each at the start of its interval. `simulate` gives the
    synthetic wind that the model will be used with. One of the `references` stands for the record
    if that overlaps the prices by too little.
    """
    hourly, means = HourlyPrices.of(prices, record.timezone), yearly_means(prices)
    if prices.min() == prices.max():
        return PriceModel(float(prices.min()), means, 0.0, None, (), None)
    if prices.index[1] - prices.index[0] > pd.Timedelta(hours=1):
        raise InputError(
            "`prices` has steps of over an hour, which hide the daily cycle. Give the price of "
            "each hour, or one constant price.",
            "prices",
        )
    price_zone = zone_of(pd.DatetimeIndex(prices.index))
    hours = MarketHours(hourly.first, len(hourly.prices), market_zone(price_zone, record.timezone))
    wind = match_wind(hours, ~np.isnan(hourly.shape), record, references)
    known = ~np.isnan(wind.speeds_ms)
    shape, numbers = np.where(known, hourly.shape, np.nan), wind.weeks
    scores, tables = local_scores(hours, shape, numbers)
    speeds = np.interp(np.arange(hours.count), np.flatnonzero(known), wind.speeds_ms[known])
    response = fit_response(hours, speeds, scores, known)
    effect = response.effect(speeds, response.weights(hours))
    # The wind's usual cycle stays in the residuals, so prices keep theirs whatever the wind's is.
    usual = hours.cycles @ usual_cycle(hours.cycles[known], effect[known])
    residuals = scores - effect + usual
    slow = pd.Series(residuals).rolling(24, 1, center=True).mean().to_numpy()
    measured = Measured(
        Market(hours.zone, hourly.first, record.step_seconds),
        response,
        MeasuredWeeks(numbers, by_week(hours, residuals, numbers), tables),
        by_week(hours, residuals - slow, numbers),
        hours,
        shape,
        wind.speeds_ms,
        float(record.sorted_ms.mean()),
    )
    found = (
        *notices.reading_notices(hourly, price_zone, record.timezone),
        *notices.overlap_notices(wind, np.isfinite(hourly.shape).sum() / 24),
        *notices.dependence_notices(hours, speeds, scores),
    )
    first = int(seconds_of(record.stamps(1), hours.zone)[0])
    model = calibrated(measured, first, simulate)
    return PriceModel(float(prices.mean()), means, wind.days, wind.reference, found, model)
