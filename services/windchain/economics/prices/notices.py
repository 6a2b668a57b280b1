"""State the assumptions and doubts of a fitted model of prices."""

from collections.abc import Iterator

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.notices import Notice, Severity
from windchain._core.wording import counted
from windchain.economics.market import COMMON_YEAR_DAYS
from windchain.economics.prices.clock import MarketHours
from windchain.economics.prices.matching import WHOLE_YEAR_DAYS, MatchedWind
from windchain.economics.prices.response import anomalies
from windchain.economics.prices.shape import HourlyPrices

_FEW_DAYS = 700
_LAGS = range(-48, 49)
_MOST_LAG_HOURS = 8
_LEAST_CORRELATION = 0.15


def _notice(code: str, severity: Severity, message: str, advice: str | None = None) -> Notice:
    return Notice(code, severity, message, advice, "prices")


def reading_notices(
    hourly: HourlyPrices, price_zone: str | None, wind_zone: str | None
) -> Iterator[Notice]:
    """Yield the notices about how the prices were taken."""
    if (price_zone is None) != (wind_zone is None):
        lacking, other = ("wind", "prices") if price_zone else ("prices", "wind")
        yield _notice(
            "price_clock_assumed",
            "warning",
            f"The stamps of the {lacking} have no time zone. They were taken as the standard time "
            f"of the {other}, which is in {price_zone or wind_zone}.",
            f"Give the time zone of the {lacking}.",
        )
    if hourly.averaged:
        yield _notice(
            "prices_averaged",
            "note",
            "The prices were averaged over each hour, so a battery earns nothing from their "
            "changes within an hour.",
        )
    if hourly.level_is_low:
        yield _notice(
            "price_level_near_zero",
            "critical",
            "In some year, the mean price is under half the mean size of the prices. That year's "
            "swings were scaled to this half, so its negative prices are not reproduced.",
            "Check that `prices` holds a market's prices, and not differences between them.",
        )


def overlap_notices(wind: MatchedWind, priced_days: float) -> Iterator[Notice]:
    """Yield the notices about the weeks that have both prices and wind."""
    if wind.reference is not None:
        yield _notice(
            "prices_through_reference",
            "warning",
            f"The prices overlap the site's wind by too little, so they were matched with the wind "
            f"of {wind.reference}, whose daily correlation with it is {wind.correlation:.2f}. The "
            "capture rate may be off by about 0.02, and sometimes by 0.04. The P-values do not "
            "hold this error.",
            "Give several `references` near the site. The best correlated one is used.",
        )
    if priced_days - wind.days > max(WHOLE_YEAR_DAYS, wind.days / 2):
        yield _notice(
            "prices_partly_used",
            "warning",
            f"Only {wind.days:,.0f} of the {priced_days:,.0f} days of prices were matched with "
            "wind. The shape of prices and the capture rate are those of these days alone.",
            "Check that this time was typical of the market, or give wind for more of it.",
        )
    if wind.days_of_year < WHOLE_YEAR_DAYS:
        yield _notice(
            "prices_lack_seasons",
            "warning",
            "Prices and wind are never known together on "
            f"{counted(COMMON_YEAR_DAYS - wind.days_of_year, 'day')} of the year, which get the "
            "nearest season's prices. That makes the capture rate less certain by about 0.04.",
            "Give `prices` for a whole year of the wind, or a long-term reference that has one.",
        )
    elif wind.days < _FEW_DAYS:
        yield _notice(
            "prices_of_one_year",
            "note",
            f"The prices' shape comes from {counted(round(wind.days), 'day')}. Every synthetic "
            "year repeats their dear and cheap months, even if a change in the price of fuel "
            "caused them. A real capture rate can differ by 0.06 in another year, and the P-values "
            "hold little of that.",
        )


def dependence_notices(
    hours: MarketHours, speeds_ms: FloatArray, scores: FloatArray
) -> Iterator[Notice]:
    """Yield a notice if prices do not fall with the wind, or do so at another time."""
    known = ~np.isnan(scores)
    both = np.zeros((hours.count, 2))
    both[known] = anomalies(hours, np.column_stack([np.sqrt(speeds_ms), scores]), known)
    wind, price = np.ascontiguousarray(both.T)
    size = max(float(np.linalg.norm(wind) * np.linalg.norm(price)), 1e-9 * hours.count)
    falls = [-float(np.roll(wind, lag) @ price) / size for lag in _LAGS]
    lag = _LAGS[int(np.argmax(falls))]
    if max(falls) < _LEAST_CORRELATION:
        yield _notice(
            "prices_ignore_wind",
            "warning",
            "The prices hardly fall when the site is windy, as in a market with little wind power.",
            "If the market has much of it, check the dates of `prices` and of the wind.",
        )
    elif abs(lag) > _MOST_LAG_HOURS:
        yield _notice(
            "price_clock_suspect",
            "warning",
            f"The prices are lowest {counted(abs(lag), 'hour')} "
            f"{'after' if lag > 0 else 'before'} the wind is strongest. One of the clocks may be "
            "wrong, or the site is far from the market's wind farms.",
            "Check the dates and the time zones of `prices` and of the wind.",
        )
