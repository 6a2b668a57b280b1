"""Sum one turbine's steps into its losses, months, measured curve and costliest stops."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.runs import run_ends
from windchain.operating.losses.own_curve import BinnedCurve
from windchain.operating.losses.states import TurbineStates
from windchain.operating.losses.summary import (
    FoundStop,
    LostEnergy,
    MeasuredCurve,
    MonthlyLosses,
    TurbineLosses,
)
from windchain.turbines.curve import PowerCurve

MOST_STOPS = 20


def energy_availability(energy_kwh: float, lost: LostEnergy) -> float | None:
    """Return one less the share of the possible energy that was lost while down."""
    possible = max(energy_kwh, 0.0) + lost.total
    return 1 - lost.down / possible if possible > 0 else None


@dataclass(eq=False)
class TurbineTotals:
    """Sums steps on one time grid. `density_kg_m3` is what the speeds were normalised to."""

    stamps: pd.DatetimeIndex
    step_seconds: int
    warranted: PowerCurve | None
    density_kg_m3: float | None

    def __post_init__(self) -> None:
        self._hours = self.step_seconds / 3600
        months = self.stamps.tz_localize(None).to_numpy().astype("datetime64[M]")
        self._firsts = np.flatnonzero(np.append(True, months[1:] != months[:-1]))
        self._months = tuple(str(month) for month in months[self._firsts])

    def losses(self, name: str, rated_kw: float, states: TurbineStates) -> TurbineLosses:
        """Return a turbine's totals."""
        known = int(np.count_nonzero(~np.isnan(states.power_kw)))
        energy = self._by_month(np.nan_to_num(states.power_kw))
        down = self._by_month(states.lost_kw * states.down)
        derated = self._by_month(states.lost_kw * states.derated)
        lost = LostEnergy(down=sum(down), derated=sum(derated))
        return TurbineLosses(
            name=name,
            rated_kw=rated_kw,
            energy_kwh=sum(energy),
            lost_kwh=lost,
            time_availability=1 - int(states.down.sum()) / known if known else None,
            energy_availability=energy_availability(sum(energy), lost),
            share_without_data=1 - known / len(self.stamps),
            unseen_kwh=float(states.unseen_kw.sum() * self._hours),
            power_curve=self._measured(states.curve, rated_kw) if states.curve else None,
            by_month=MonthlyLosses(
                months=self._months, energy_kwh=energy, down_kwh=down, derated_kwh=derated
            ),
        )

    def stops(
        self, name: str, states: TurbineStates, cause_at: IntArray | None, causes: Sequence[str]
    ) -> list[FoundStop]:
        """Return a turbine's costliest outages. `cause_at` numbers each step's logged cause."""
        starts, ends = run_ends(states.outage)
        so_far = np.append(0, np.cumsum(states.lost_kw)) * self._hours
        lost = so_far[ends] - so_far[starts]
        found = []
        for at in np.argsort(-lost)[:MOST_STOPS]:
            steps, cause = slice(starts[at], ends[at]), None
            if cause_at is not None:
                shares = np.bincount(cause_at[steps], states.lost_kw[steps], len(causes) + 1)
                cause = [*causes, None][int(shares.argmax())] if shares.any() else None
            end = self.stamps[steps.stop - 1] + pd.Timedelta(seconds=self.step_seconds)
            found.append(
                FoundStop(
                    turbine=name,
                    start=self.stamps[steps.start].to_pydatetime(),
                    end=end.to_pydatetime(),
                    hours=float((steps.stop - steps.start) * self._hours),
                    lost_kwh=float(lost[at]),
                    cause=cause,
                )
            )
        return found

    def _by_month(self, power_kw: FloatArray) -> tuple[float, ...]:
        return tuple((np.add.reduceat(power_kw, self._firsts) * self._hours).tolist())

    def _measured(self, curve: BinnedCurve, rated_kw: float) -> MeasuredCurve:
        power, warranted, share = curve.shares * rated_kw, None, None
        # A turbine of another size is not of the warranted type.
        if self.warranted and abs(self.warranted.rated_kw / rated_kw - 1) < 0.1:
            promised = self.warranted.power(curve.speeds_ms)
            warranted = tuple(promised.round(2).tolist())
            if (energy := promised @ curve.counts) > 0:
                share = float(power @ curve.counts / energy)
        return MeasuredCurve(
            speeds_ms=tuple(curve.speeds_ms.round(3).tolist()),
            power_kw=tuple(power.round(2).tolist()),
            hours=tuple((curve.counts * self._hours).round(2).tolist()),
            air_density_kg_m3=self.density_kg_m3,
            warranted_kw=warranted,
            share_of_warranted=share,
        )
