"""Simulate a study's joint years, sum them up as they are made, and make the kept series."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.kept import kept_steps
from windchain._core.progress import checkpoint
from windchain.io.series.gathering import SeriesPiece, long_rows
from windchain.io.series.header import POWER, power_column
from windchain.models.multisite.joint import Trajectory
from windchain.plant.plant import Plant
from windchain.plant.years import (
    EachYear,
    Pieces,
    operate,
    run_years,
)
from windchain.portfolio.joint_fit import Portfolio
from windchain.portfolio.overlap import MemberMoments, member_weather
from windchain.stats.covariances import BLOCK_CELLS, Comoments
from windchain.stats.spells import SpellTally

_PARTS = 4
_YEARS_IN_A_PART = (8, 32)
_CELLS_IN_A_PART = 6_000_000
_LEVELS = 100
_DAY = 86_400
_WEATHER_DAYS = 14
"""A shift by this gives other weather, in much the same season and at the same hour."""


@dataclass(frozen=True, eq=False)
class JointTally:
    """Sums over joint years: the members' covariances, and figures of their total."""

    members: MemberMoments
    total: "TotalTally"


@dataclass(frozen=True, eq=False)
class TotalTally:
    """Sums over years of the total net power.

    The columns of `extremes`, and of `extremes_low`, are the total if the members that do not
    overlap are independent, and if they move as one. `under[k]` counts the steps under the plan's
    level k.
    """

    days: Comoments
    extremes: Comoments
    extremes_low: IntArray
    under: IntArray
    low: SpellTally

    @classmethod
    def joined(cls, tallies: Sequence["TotalTally"]) -> "TotalTally":
        """Add up several years."""
        return cls(
            Comoments(np.sum([one.days.sums for one in tallies], axis=0)),
            Comoments(np.sum([one.extremes.sums for one in tallies], axis=0)),
            np.sum([one.extremes_low for one in tallies], axis=0),
            np.sum([one.under for one in tallies], axis=0),
            SpellTally.joined([one.low for one in tallies]),
        )


@dataclass(frozen=True, eq=False)
class JointPlan:
    """Years from the start of the joint calendar. Kept trajectory i begins as year i does."""

    portfolio: Portfolio
    plants: Sequence[Plant]
    threshold_kw: float
    seed: int

    @property
    def parts(self) -> int:
        """How many batches of years there are."""
        return _PARTS

    @cached_property
    def peak_kw(self) -> float:
        """The most net power that the members can give."""
        return sum(plant.peak_kw for plant in self.plants)

    @property
    def levels_kw(self) -> FloatArray:
        """The outputs under which time is counted."""
        return np.linspace(0, self.peak_kw, _LEVELS + 1)

    def run_part(self, number: int) -> JointTally:
        """Simulate one batch of years."""
        model = self.portfolio.model
        steps = 365 * _DAY // model.step_seconds
        count = int(np.clip(_CELLS_IN_A_PART // (steps * model.size), *_YEARS_IN_A_PART))
        numbers = range(number * count, (number + 1) * count)

        def years() -> Iterator[Pieces]:
            for done, year in enumerate(model.trajectories(numbers, steps, self.seed)):
                checkpoint(done / count)
                yield self.pieces(year)

        members, total = MemberMoments.empty(model.size), EachYear(self._by_group, self._tally)
        run_years([plant.tabulated for plant in self.plants], years(), [members, total])
        return JointTally(members, TotalTally.joined(total.summaries))

    def merge(self, parts: Iterable[JointTally]) -> JointTally:
        """Add up the batches."""
        members, totals = MemberMoments.empty(len(self.plants)), []
        for part in parts:
            members.speeds.sums[:] += part.members.speeds.sums
            members.powers.sums[:] += part.members.powers.sums
            totals.append(part.total)
            del part  # For a thousand members it is 64 MB, and the next is about to be made.
        return JointTally(members, TotalTally.joined(totals))

    def kept_rows(self, keep: int, steps: int | str, power: bool) -> Iterator[pd.DataFrame]:
        """Yield the rows of the file of trajectories, a few megabytes at a time."""
        model, names = self.portfolio.model, self.portfolio.names
        length = kept_steps(steps, model.step_seconds)
        columns = [*names, *map(power_column, names), POWER] if power else names
        return long_rows(self._kept_pieces(keep, length, power), columns, model.stamps, length)

    def _kept_pieces(self, keep: int, steps: int, power: bool) -> Iterator[SeriesPiece]:
        trajectories = self.portfolio.model.trajectories(range(keep), steps, self.seed)
        for number, trajectory in enumerate(trajectories):
            begin = 0
            for production in operate(self.plants if power else (), self.pieces(trajectory)):
                checkpoint(number / keep)
                rows = [one.speeds_ms for one in production.weather]
                if power:
                    rows += [*production.net_kw, production.net_kw.sum(axis=0)]
                yield SeriesPiece(number, begin, np.array(rows, np.float32))
                begin += len(rows[0])

    def pieces(self, trajectory: Trajectory) -> Pieces:
        """Yield the members' weather in a trajectory, a few megabytes at a time."""
        model, begin = self.portfolio.model, 0
        for speeds in trajectory.pieces(max(BLOCK_CELLS // model.size, 1)):
            clock = cache(partial(model.stamps, begin, speeds.shape[1]))
            yield member_weather(speeds, clock, self.portfolio.timezones)
            begin += speeds.shape[1]

    @cached_property
    def _groups(self) -> list[int]:
        """A number for each member, such that all members with the same number overlap enough."""
        known = ~np.isnan(self.portfolio.measured.speed_correlation)
        groups = np.zeros(len(known), np.int64)
        for member in range(1, len(known)):
            taken = set(groups[:member][~known[member, :member]].tolist())
            groups[member] = min(set(range(member + 1)) - taken)
        return [int(group) for group in groups]

    def _by_group(self, net_kw: FloatTable) -> FloatTable:
        totals = np.zeros((max(self._groups) + 1, net_kw.shape[1]))
        for group, row in zip(self._groups, net_kw, strict=True):
            totals[group] += row
        return totals

    def _tally(self, groups_kw: FloatTable) -> TotalTally:
        total, step = groups_kw.sum(axis=0), self.portfolio.model.step_seconds
        day = np.arange(len(total)) * step // _DAY
        extremes = np.zeros((2, len(total)))
        if len(groups_kw) > 1:
            for place, row in enumerate(groups_kw):
                extremes += np.roll(row, place * _WEATHER_DAYS * _DAY // step), np.sort(row)
        return TotalTally(
            Comoments.of((np.bincount(day, total) / np.bincount(day))[:, None]),
            Comoments.of(extremes.T),
            (extremes < self.threshold_kw).sum(axis=1),
            np.searchsorted(np.sort(total), self.levels_kw).astype(np.int64),
            SpellTally.of(total < self.threshold_kw),
        )
