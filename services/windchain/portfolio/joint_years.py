"""A study's third stage: joint years, summed up as they are made, and trajectories to keep."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.progress import checkpoint
from windchain.io.series.header import POWER, power_column
from windchain.models.multisite.joint import Trajectory
from windchain.portfolio.joint_fit import Farm
from windchain.portfolio.overlap import with_power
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
class Tally:
    """Sums over joint years.

    The columns of `extremes`, and of `extremes_low`, are the total if the members that never met
    are independent, and if they move as one. `under[k]` counts steps under the plan's level k.
    """

    speeds: Comoments
    powers: Comoments
    days: Comoments
    extremes: Comoments
    extremes_low: IntArray
    under: IntArray
    low: SpellTally


@dataclass(frozen=True, eq=False)
class JointPlan:
    """Years from the start of the joint calendar. Kept trajectory i begins as year i does."""

    farm: Farm
    threshold_kw: float
    seed: int

    @classmethod
    def of(cls, farm: Farm, threshold_kw: float | None, seed: int) -> "JointPlan":
        """Without a threshold, a tenth of the rated power is taken."""
        if threshold_kw is None:
            threshold_kw = sum(plant.rated_kw for plant in farm.plants) / 10
        return cls(farm, float(threshold_kw), seed)

    @property
    def parts(self) -> int:
        """How many batches of years there are."""
        return _PARTS

    @property
    def levels_kw(self) -> FloatArray:
        """The outputs under which time is counted."""
        return np.linspace(0, self.farm.peak_kw, _LEVELS + 1)

    def run_part(self, number: int) -> Tally:
        """Simulate one batch."""
        model = self.farm.model
        steps = 365 * _DAY // model.step_seconds
        years = int(np.clip(_CELLS_IN_A_PART // (steps * model.size), *_YEARS_IN_A_PART))
        numbers = range(number * years, (number + 1) * years)

        def tallies() -> Iterator[Tally]:
            for done, year in enumerate(model.trajectories(numbers, steps, self.seed)):
                checkpoint(done / years)
                yield self._tally(year)

        return self.merge(tallies())

    def merge(self, parts: Iterable[Tally]) -> Tally:
        """The sums of all."""
        tallies = iter(parts)
        total = next(tallies)
        for part in tallies:
            total = Tally(
                Comoments(total.speeds.sums + part.speeds.sums),
                Comoments(total.powers.sums + part.powers.sums),
                Comoments(total.days.sums + part.days.sums),
                Comoments(total.extremes.sums + part.extremes.sums),
                total.extremes_low + part.extremes_low,
                total.under + part.under,
                SpellTally.joined([total.low, part.low]),
            )
            del part  # Of a thousand members it is 64 MB, and the next is about to be made.
        return total

    def kept(self, number: int, steps: int, power: bool = False) -> Iterator[pd.DataFrame]:
        """The rows of one trajectory's file, a few megabytes at a time: hub speeds, any power."""
        model = self.farm.model
        (trajectory,) = model.trajectories(range(number, number + 1), steps, self.seed)
        begin = 0
        for speeds, each in with_power(self.farm.plants, trajectory.pieces(self._piece_steps)):
            frame = pd.DataFrame(speeds.T, columns=list(self.farm.names))
            if power:
                names = [*map(power_column, self.farm.names), POWER]
                values = np.vstack((each, each.sum(axis=0)), dtype=np.float32)
                frame = pd.concat([frame, pd.DataFrame(values.T, columns=names)], axis=1)
            frame.insert(0, "trajectory", number)
            frame.insert(0, "timestamp", model.stamps(begin, len(frame)))
            begin += len(frame)
            yield frame

    @property
    def _piece_steps(self) -> int:
        return max(BLOCK_CELLS // self.farm.model.size, 1)

    @cached_property
    def _circles(self) -> list[int]:
        """A number for each member, such that members of one number all overlap enough."""
        known = ~np.isnan(self.farm.measured.speed_correlation)
        circles = np.zeros(len(known), np.int64)
        for member in range(1, len(known)):
            strangers = set(circles[:member][~known[member, :member]].tolist())
            circles[member] = min(set(range(member + 1)) - strangers)
        return [int(circle) for circle in circles]

    def _tally(self, year: Trajectory) -> Tally:
        size, step = self.farm.model.size, self.farm.model.step_seconds
        speeds, powers, pieces = Comoments.empty(size), Comoments.empty(size), []
        for piece, power in with_power(self.farm.plants, year.pieces(self._piece_steps)):
            speeds.add(piece.T)
            powers.add(power.T)
            pieces.append(np.zeros((max(self._circles) + 1, power.shape[1])))
            for circle, row in zip(self._circles, power, strict=True):
                pieces[-1][circle] += row
        circles = np.concatenate(pieces, axis=1)
        total = circles.sum(axis=0)
        day = np.arange(len(total)) * step // _DAY
        extremes = np.zeros((2, len(total)))
        if len(circles) > 1:
            for place, row in enumerate(circles):
                extremes += np.roll(row, place * _WEATHER_DAYS * _DAY // step), np.sort(row)
        return Tally(
            speeds,
            powers,
            Comoments.of((np.bincount(day, total) / np.bincount(day))[:, None]),
            Comoments.of(extremes.T),
            (extremes < self.threshold_kw).sum(axis=1),
            np.searchsorted(np.sort(total), self.levels_kw).astype(np.int64),
            SpellTally.of(total < self.threshold_kw),
        )
