"""Summarise synthetic prices beside the record's: the capture rate, negative prices, the range."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.jit import compiled
from windchain._core.notices import Notice
from windchain.economics.market import DAY, MarketCalendar
from windchain.economics.prices.model import PriceModel
from windchain.economics.prices.shape import price_at, shape_at
from windchain.stats.jackknife import jackknife_errors, week_groups

_CLASSES = 10
_POWER, _EARNED, _NEGATIVE, _RANGES, _DAYS, _BY_HOUR = range(6)
_HOUR_STEPS, _BY_CLASS = _BY_HOUR + 24, _BY_HOUR + 48
_CLASS_STEPS, _SUMS = _BY_CLASS + _CLASSES, _BY_CLASS + 2 * _CLASSES
_LEAST_DAYS = 28
"""The record's own figures need this many days of prices and power together."""
_LEAST_CLASS_SHARE = 0.003
_WIDE_LEVELS = 1.3


@dataclass(frozen=True)
class PriceComparison:
    """The synthetic prices beside the record's.

    The record's figures are those of its shape, over the time that has both prices and power. They
    are None if that is under four weeks. Each `_error` is a standard error.

    Attributes
    ----------
    level : float
        The market's mean price per MWh.
    level_given : bool
        Whether the level was given, and not taken from the record.
    capture_rate, record_capture_rate, record_capture_rate_error : float
        The mean price weighted by the plant's output, divided by the market's mean.
    captured_price, record_captured_price, record_captured_price_error : float
        The capture rate times the level.
    negative_energy_share, record_negative_energy_share, record_negative_energy_share_error : float
        The share of the energy that is produced while the price is under zero.
    daily_range, record_daily_range, record_daily_range_error : float
        The mean difference between a day's dearest and cheapest hour, as a share of the level.
    record_capture_rate_by_year, record_mean_price_by_year : dict of str to float
        The figures of the prices as they were measured, by calendar year.
    shape_by_hour, record_shape_by_hour : tuple of float
        The mean price in each hour of the market's day, as a share of the level.
    shape_by_output, record_shape_by_output : tuple of float
        The same in each tenth of the plant's highest output. An empty class has NaN.
    overlap_days : float or None
        The days of prices and wind together on which the model was fitted.
    matched_through : str or None
        The reference whose wind stood for the site's, if one had to.
    """

    level: float
    level_given: bool
    capture_rate: float
    captured_price: float
    negative_energy_share: float
    daily_range: float
    shape_by_hour: tuple[float, ...]
    shape_by_output: tuple[float, ...]
    record_capture_rate_by_year: dict[str, float]
    record_mean_price_by_year: dict[str, float]
    overlap_days: float | None = None
    matched_through: str | None = None
    record_capture_rate: float | None = None
    record_capture_rate_error: float | None = None
    record_captured_price: float | None = None
    record_captured_price_error: float | None = None
    record_negative_energy_share: float | None = None
    record_negative_energy_share_error: float | None = None
    record_daily_range: float | None = None
    record_daily_range_error: float | None = None
    record_shape_by_hour: tuple[float, ...] | None = None
    record_shape_by_output: tuple[float, ...] | None = None


def price_sums(shape: FloatArray, power_kw: FloatArray, calendar: MarketCalendar) -> FloatArray:
    """Return the sums of one synthetic year that `describe_prices` needs."""
    groups = np.zeros(len(calendar.day_starts), np.int64)
    return np.asarray(_grouped_sums(shape, power_kw, calendar, groups, power_kw.max())[0])


def describe_prices(
    model: PriceModel | None,
    level: float,
    level_given: bool,
    sums: FloatTable,
    prices: "pd.Series[float] | None",
    measured_kw: FloatArray,
    measured: MarketCalendar,
) -> tuple[PriceComparison, tuple[Notice, ...]]:
    """Summarise the `price_sums` of each year. The notices include the model's."""
    total = sums.sum(axis=0)
    capture, negative, swing = _figures(total).tolist()
    if model is None and level < 0:
        negative = 1.0
    summary = PriceComparison(
        *(level, level_given, capture, capture * level, negative, swing, *_profiles(total)),
        {} if prices is None else _yearly_capture(prices, measured_kw, measured),
        {} if model is None else model.yearly_means,
    )
    if model is None or model.shape is None or prices is None:
        return summary, ()
    summary = replace(
        summary, overlap_days=model.overlap_days, matched_through=model.matched_through
    )
    summary = _with_record(summary, shape_at(prices, measured.stamps), measured_kw, measured)
    return summary, (*model.notices, *_departures(summary), *_level_notices(summary))


def _with_record(
    summary: PriceComparison, shape: FloatArray, power_kw: FloatArray, calendar: MarketCalendar
) -> PriceComparison:
    known = ~np.isnan(shape + power_kw)
    if known.sum() * calendar.step_hours < 24 * _LEAST_DAYS or not power_kw[known].any():
        return summary
    groups = week_groups(len(calendar.day_starts), DAY)
    sums = _grouped_sums(shape, power_kw, calendar, groups, np.nanmax(power_kw))
    found = jackknife_errors(
        lambda kept: _figures(sums[kept].sum(axis=0)),
        np.arange(len(sums)),
        np.asarray(sums.any(axis=1)),
    )
    total = sums.sum(axis=0)
    values, errors = (
        [None if np.isnan(x) else float(x) for x in row] for row in (_figures(total), found)
    )
    by_hour, by_output = _profiles(total)
    return replace(
        summary,
        record_capture_rate=values[0],
        record_capture_rate_error=errors[0],
        record_captured_price=values[0] and values[0] * summary.level,
        record_captured_price_error=errors[0] and errors[0] * abs(summary.level),
        record_negative_energy_share=values[1],
        record_negative_energy_share_error=errors[1],
        record_daily_range=values[2],
        record_daily_range_error=errors[2],
        record_shape_by_hour=by_hour,
        record_shape_by_output=by_output,
    )


def _yearly_capture(
    prices: "pd.Series[float]", power_kw: FloatArray, calendar: MarketCalendar
) -> dict[str, float]:
    paid = price_at(prices, calendar.stamps, calendar.step_seconds)
    known, years, rates = ~np.isnan(paid + power_kw), np.asarray(calendar.stamps.year), {}
    for year in np.unique(years[known]):
        price, power = (values[known & (years == year)] for values in (paid, power_kw))
        if (
            len(price) * calendar.step_hours >= 24 * _LEAST_DAYS
            and min(power.sum(), price.sum()) > 0
        ):
            rates[str(year)] = float(np.average(price, weights=power) / price.mean())
    return rates


def _departures(summary: PriceComparison) -> list[Notice]:
    found = []
    for name, words, allowed in (
        ("capture_rate", "The capture rate", 0.03),
        ("negative_energy_share", "The share of energy at negative prices", 0.005),
        ("daily_range", "The daily range of prices", max(0.05 * summary.daily_range, 0.005)),
    ):
        keys = name, f"record_{name}", f"record_{name}_error"
        drawn, own, error = (getattr(summary, key) for key in keys)
        if error is not None and abs(drawn - own) > max(3 * error, allowed):
            found.append(
                f"{words} is {drawn:.1%} in the synthetic years and {own:.1%} in the record."
            )
    if not found or summary.matched_through:
        return []
    advice = "Check that the model follows the record's wind, and that both cover the same seasons."
    return [Notice("synthetic_prices_depart", "warning", " ".join(found), advice, "prices")]


def _level_notices(summary: PriceComparison) -> list[Notice]:
    means = summary.record_mean_price_by_year.values()
    if summary.level_given or len(means) < 2 or max(means) <= _WIDE_LEVELS * min(means):
        return []
    message = (
        f"The level of prices, {summary.level:,.1f}, is the record's mean, but its yearly means "
        f"range from {min(means):,.1f} to {max(means):,.1f}. Sales at the market are in "
        "proportion to it."
    )
    advice = "Give the `price_level` that you expect in each year."
    return [Notice("price_level_varies", "warning", message, advice, "price_level")]


def _figures(sums: FloatArray) -> FloatArray:
    """Return the capture rate, the share of energy at negative prices and the daily range."""
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = sums[_BY_HOUR:_HOUR_STEPS].sum() / sums[_HOUR_STEPS:_BY_CLASS].sum()
        ratios = sums[[_EARNED, _NEGATIVE, _RANGES]] / sums[[_POWER, _POWER, _DAYS]]
        return np.asarray(ratios / [mean, 1, mean])


def _profiles(sums: FloatArray) -> tuple[tuple[float, ...], tuple[float, ...]]:
    hours, steps, classes, counts = np.split(
        sums, [_BY_HOUR, _HOUR_STEPS, _BY_CLASS, _CLASS_STEPS]
    )[1:]
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = hours.sum() / steps.sum()
        # Rounded speeds leave some classes almost empty, and their means would be noise.
        counts = np.where(counts < _LEAST_CLASS_SHARE * counts.sum(), np.nan, counts)
        return tuple((hours / steps / mean).tolist()), tuple((classes / counts / mean).tolist())


def _grouped_sums(
    shape: FloatArray,
    power_kw: FloatArray,
    calendar: MarketCalendar,
    groups: IntArray,
    highest_kw: float,
) -> FloatTable:
    """Return a row of sums for each group of days."""
    shape, power_kw = (np.ascontiguousarray(values, float) for values in (shape, power_kw))
    per_kw, whole_day = _CLASSES / max(float(highest_kw), 1e-9), 22 / calendar.step_hours
    return _sums(shape, power_kw, _hours(calendar), calendar.day_starts, groups, per_kw, whole_day)


@lru_cache(maxsize=2)
def _hours(calendar: MarketCalendar) -> IntArray:
    return np.array(calendar.clock.hour, np.int64)


@compiled
def _sums(
    shape: FloatArray,
    power_kw: FloatArray,
    hours: IntArray,
    day_starts: IntArray,
    groups: IntArray,
    classes_per_kw: float,
    whole_day: float,
) -> FloatTable:
    """Add up the steps that have both values. A day's range needs `whole_day` steps of prices."""
    out = np.zeros((groups.max() + 1, _SUMS))
    for day in range(len(day_starts)):
        sums, low, high, priced, used = out[groups[day]], np.inf, -np.inf, 0, 0
        energy, earned, negative = 0.0, 0.0, 0.0
        end = day_starts[day + 1] if day + 1 < len(day_starts) else len(shape)
        for step in range(np.uint64(day_starts[day]), np.uint64(end)):
            price, power = shape[step], power_kw[step]
            if np.isnan(price):
                continue
            low, high, priced = min(low, price), max(high, price), priced + 1
            if np.isnan(power):
                continue
            energy, earned, used = energy + power, earned + power * price, used + 1
            negative += power * (price < 0)
            output = min(max(int(power * classes_per_kw), 0), _CLASSES - 1)
            sums[np.uint64(_BY_HOUR + hours[step])] += price
            sums[np.uint64(_HOUR_STEPS + hours[step])] += 1
            sums[np.uint64(_BY_CLASS + output)] += price
            sums[np.uint64(_CLASS_STEPS + output)] += 1
        sums[_POWER] += energy
        sums[_EARNED] += earned
        sums[_NEGATIVE] += negative
        if used and priced >= whole_day:
            sums[_RANGES] += high - low
            sums[_DAYS] += 1
    return out
