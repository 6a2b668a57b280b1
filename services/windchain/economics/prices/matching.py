"""Find the wind of the hours that have prices: the site's own, or a reference's in its place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.errors import InputError
from windchain._core.wording import counted
from windchain.economics.market import COMMON_YEAR_DAYS, DAY, HOUR
from windchain.economics.prices.clock import WEEK_HOURS, MarketHours, interval_means, seconds_of
from windchain.economics.prices.response import usual_cycle
from windchain.economics.prices.weeks import measured_seasons, usable_weeks
from windchain.records.record import Record

_LEAST_DAYS = 270
"""With fewer days of the year, the capture rate is too far from that of a whole year."""
_LEAST_IN_WEEKS = _LEAST_DAYS - 10
"""The same without the parts of weeks at either end, which cannot be used."""
WHOLE_YEAR_DAYS = 335
"""With this many, no season is missing."""
_LEAST_SHARED_DAYS = 60
_LEAST_CORRELATION = 0.7
_NEEDED = f"It takes {_LEAST_DAYS} to learn how the wind moves prices through the year."
_WAY_OUT = (
    "Give `prices` for the time of the wind, a long-term reference that overlaps both, or one "
    "constant price."
)

Span = tuple[datetime, datetime]


@dataclass(frozen=True, eq=False)
class MatchedWind:
    """The speed at each hour of the prices. It is NaN where either is unknown."""

    speeds_ms: FloatArray
    weeks: IntArray
    """The numbers of the weeks that are known well enough. All others are NaN."""
    reference: str | None
    correlation: float
    """The correlation of the reference's daily wind with the site's."""

    @property
    def days(self) -> float:
        """The time that is known."""
        return int((~np.isnan(self.speeds_ms)).sum()) / 24

    @property
    def days_of_year(self) -> int:
        """How many of the year's 365 days lie in or beside a known week of any year."""
        return int(measured_seasons(np.arange(COMMON_YEAR_DAYS) / 7, self.weeks).sum())


def check_price_overlap(prices: Span, wind: Span, references: Sequence[Span]) -> None:
    """Refuse prices whose first and last stamps show that they cannot be matched with the wind."""
    days = _days_shared(prices, wind)
    if days < _LEAST_DAYS and not any(
        days + _days_shared(prices, one) >= _LEAST_DAYS
        and _days_shared(wind, one) >= _LEAST_SHARED_DAYS
        for one in references
    ):
        spans = [f"{first:%Y-%m-%d} to {last:%Y-%m-%d}" for first, last in (prices, wind)]
        raise InputError(
            f"The prices ({spans[0]}) and the wind ({spans[1]}) overlap by {max(days - 1, 0):.0f} "
            f"days. {_NEEDED} {_WAY_OUT}",
            "prices",
        )


def _days_shared(*spans: Span) -> float:
    """Return the overlap, and a day more for unknown clocks and the length of the last step."""
    firsts, lasts = ([pd.Timestamp(span[end]).timestamp() for span in spans] for end in (0, 1))
    return max((min(lasts) - max(firsts)) / DAY + 1, 0)


def match_wind(
    hours: MarketHours, priced: BoolArray, record: Record, references: Mapping[str, Record]
) -> MatchedWind:
    """Return the site's wind if it has about a year of prices, or else the best that there is."""

    def matched(speeds: FloatArray, name: str | None, correlation: float) -> MatchedWind:
        known = priced & ~np.isnan(speeds)
        weeks = usable_weeks(hours, known)
        known &= np.isin(hours.local // WEEK_HOURS, weeks)
        return MatchedWind(np.where(known, speeds, np.nan), weeks, name, correlation)

    own = matched(_hourly_speeds(record, hours, hours.zone), None, 1.0)
    if own.days_of_year >= WHOLE_YEAR_DAYS:
        return own
    found, reasons = [own], []
    for name, reference in references.items():
        try:
            speeds, correlation = _as_site(reference, record, hours)
        except InputError as error:
            reasons.append(f"The reference {name} {error}.")
            continue
        speeds = np.where(np.isnan(own.speeds_ms), speeds, own.speeds_ms)
        found.append(matched(speeds, name, correlation))
        reasons.append(
            f"The reference {name} brings that to {counted(found[-1].days_of_year, 'day')}."
        )
    best = max(found, key=lambda one: (min(one.days_of_year, WHOLE_YEAR_DAYS), one.correlation))
    if best.days_of_year < _LEAST_IN_WEEKS:
        cause = (
            f"The prices and the wind are known together on about {own.days_of_year} of the year's "
            f"days, in weeks without long gaps. {_NEEDED}"
        )
        raise InputError(" ".join([cause, *reasons, _WAY_OUT]), "prices")
    return best


def _hourly_speeds(record: Record, hours: MarketHours, zone: str | None) -> FloatArray:
    """Return each hour's mean speed, or NaN. A record without a zone is taken to be in `zone`."""
    first = int(seconds_of(record.stamps(1), zone)[0])
    return interval_means(record.speeds_ms, first, record.step_seconds, hours.seconds, HOUR).clip(0)


def _as_site(reference: Record, record: Record, hours: MarketHours) -> tuple[FloatArray, float]:
    """Give a reference's wind the site's mean, spread and daily cycle. Return the correlation too.

    A regression would shrink the wind towards its mean, and a part of its effect on prices with it.
    Matching the ranks of rounded speeds would magnify the small differences of the daily cycle.
    """
    zone = record.timezone or hours.zone
    first = int(seconds_of(record.stamps(1), zone)[0])
    theirs = MarketHours(first, len(record) * record.step_seconds // HOUR + 1, hours.zone)
    site, other = (np.sqrt(_hourly_speeds(one, theirs, zone)) for one in (record, reference))
    shared = ~np.isnan(site + other)
    if (days := shared.sum() / 24) < _LEAST_SHARED_DAYS:
        raise InputError(
            f"shares {counted(round(days), 'day')} with the wind, and needs {_LEAST_SHARED_DAYS}"
        )
    site, other, day = site[shared], other[shared], np.flatnonzero(shared) // 24
    daily = pd.DataFrame({"site": site, "other": other}).groupby(day).mean()
    varies = daily.std().min() > 1e-9
    correlation = float(daily["site"].corr(daily["other"])) if varies else 0.0
    if correlation < _LEAST_CORRELATION:
        raise InputError(
            f"has a daily correlation of {correlation:.2f} with the wind, and needs "
            f"{_LEAST_CORRELATION}"
        )
    # Under a year tells nothing of how the two differ in the other seasons.
    columns = slice(None if days >= WHOLE_YEAR_DAYS else hours.cycles.shape[1] // 3)
    cycles, slope = theirs.cycles[shared, columns], site.std() / other.std()
    difference = usual_cycle(cycles, site - slope * other)
    roots = slope * np.sqrt(_hourly_speeds(reference, hours, zone))
    roots += hours.cycles[:, columns] @ difference
    return roots.clip(0) ** 2, correlation
