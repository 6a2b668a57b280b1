"""Measure how the members' records depend on each other, and find pairs that overlap too little."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.progress import checkpoint, stage
from windchain.models.alignment import GridSeries, blocks, comoments, stamp_of
from windchain.plant.plant import Plant
from windchain.plant.weather import Clock, Weather, clock_in_zone, regular_clock
from windchain.plant.years import Production, operate
from windchain.stats.covariances import Comoments

ENOUGH_OVERLAP_DAYS = 28
_DAY = 86_400


def member_weather(
    speeds_ms: NDArray[np.float32], clock: Clock, timezones: Sequence[str | None]
) -> list[Weather]:
    """Return each member's weather in its own time zone, from a row of speeds for each."""
    clocks = {zone: clock_in_zone(clock, zone) for zone in set(timezones)}
    return [Weather(row, clocks[zone]) for row, zone in zip(speeds_ms, timezones, strict=True)]


def mean_speeds(weather: Sequence[Weather], rated_kw: Sequence[float]) -> NDArray[np.float32]:
    """Average the speeds of the members that have one at each step, weighted by rated power."""
    speeds, weights = np.array([one.speeds_ms for one in weather]), np.array(rated_kw, np.float32)
    present = weights @ ~np.isnan(speeds)
    return np.asarray(weights @ np.nan_to_num(speeds) / np.where(present, present, np.nan))


@dataclass(frozen=True, eq=False)
class MemberMoments:
    """Accumulates the covariances of the members' speeds and of their net powers."""

    speeds: Comoments
    powers: Comoments

    @classmethod
    def empty(cls, members: int) -> "MemberMoments":
        """Begin with no values."""
        return cls(Comoments.empty(members), Comoments.empty(members))

    def add(self, production: Production) -> None:
        self.speeds.add(np.array([one.speeds_ms for one in production.weather]).T)
        self.powers.add(production.net_kw.T)

    def end_year(self) -> None:
        pass


@dataclass(frozen=True, eq=False)
class MeasuredOverlap:
    """Tables by pair of members, NaN where the pair overlaps too little; and two series.

    The series begin together. They are the total's power, and the result of `mean_speeds`.
    """

    overlap_days: FloatTable
    speed_correlation: FloatTable
    power_correlation: FloatTable
    annual_correlation: FloatTable
    step_covariance_kw2: FloatTable
    daily_covariance_kw2: FloatTable
    total_kw: FloatArray
    mean_ms: GridSeries


def measure_overlap(
    tracks: Sequence[GridSeries], plants: Sequence[Plant], timezones: Sequence[str | None]
) -> MeasuredOverlap:
    """Compare speeds on one grid, each pair over the time that it shares."""
    step_seconds = tracks[0].step_seconds

    def clock(second: int, steps: int, timezone: str | None = "UTC") -> Clock:
        return regular_clock(stamp_of(second, timezone), step_seconds, steps)

    def pieces() -> Iterator[list[Weather]]:
        second = first
        for block in blocks(tracks):
            yield member_weather(block.T, clock(second, len(block)), timezones)
            second += len(block) * step_seconds

    moments, totals, means = MemberMoments.empty(len(tracks)), [], []
    first, rated_kw = min(one.first_second for one in tracks), [one.rated_kw for one in plants]
    speeds, powers = moments.speeds, moments.powers
    with stage(0, 0.7):
        for production in operate(plants, pieces()):
            moments.add(production)
            totals.append(production.net_kw.sum(axis=0))
            means.append(mean_speeds(production.weather, rated_kw))
    days: list[GridSeries] = []
    for track, plant, zone in zip(tracks, plants, timezones, strict=True):
        checkpoint(0.7 + 0.3 * len(days) / len(tracks))
        weather = Weather(track.values, clock(track.first_second, len(track.values), zone))
        power_track = track.holding(plant.net_kw(weather))
        days.append(power_track.averaged(max(_DAY, track.step_seconds), least=0.75))

    overlap = speeds.count * step_seconds / _DAY
    longer = np.maximum.outer(np.diag(overlap), np.diag(overlap))
    # Short records that cover the same days have shown all that they can.
    known = overlap >= np.minimum(ENOUGH_OVERLAP_DAYS, 0.8 * longer)
    with stage(1, 1):
        tables = (
            speeds.correlation(),
            powers.correlation(),
            _annual_correlation(days),
            powers.covariance(),
            comoments(days).covariance(),
        )
    speed, power, annual, step, daily = (np.where(known, table, np.nan) for table in tables)
    series = np.concatenate(totals), GridSeries(np.concatenate(means), first, step_seconds)
    return MeasuredOverlap(overlap, speed, power, annual, step, daily, *series)


def _annual_correlation(days: Sequence[GridSeries]) -> FloatTable:
    """Estimate the correlation of the members' annual energies.

    A few years cannot show it, so it is the correlation of weekly power, less the season. To err
    on the safe side it is raised by one standard error (Fisher's), and is never negative.
    """
    week = max(7 * _DAY, days[0].step_seconds)
    moments = comoments([_without_season(track).averaged(week) for track in days])
    shown = np.clip(np.nan_to_num(moments.correlation(), nan=1.0), -0.999999, 0.999999)
    error = 1 / np.sqrt(np.maximum(moments.count - 3, 1e-6))
    correlation: FloatTable = np.maximum(np.tanh(np.arctanh(shown) + error), 0)
    np.fill_diagonal(correlation, 1)
    return correlation


def _without_season(days: GridSeries) -> GridSeries:
    seen = ~np.isnan(days.values)
    if seen.sum() * days.step_seconds < 300 * _DAY:
        return days
    turn = 2 * np.pi * np.arange(len(seen)) * days.step_seconds / (365.25 * _DAY)
    waves = np.column_stack((np.ones(len(turn)), np.cos(turn), np.sin(turn)))
    terms = np.linalg.lstsq(waves[seen], days.values[seen])[0]
    return days.holding(days.values - waves @ terms)
