"""Turn a farm's outages into rates and durations: of single turbines, and of the whole farm."""

from dataclasses import dataclass, field

import numpy as np

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.runs import run_ends
from windchain.operating.losses.runs import spanned
from windchain.operating.losses.states import TurbineStates
from windchain.operating.losses.summary import ObservedFailure

MOST_DURATIONS = 200
_YEAR_HOURS = 8766


@dataclass(eq=False)
class StopRates:
    """Gathers the turbines' outages. It keeps their runs, which are small, and not their steps."""

    step_hours: float
    _outages: list[tuple[IntArray, IntArray]] = field(default_factory=list)
    _down: list[tuple[IntArray, IntArray]] = field(default_factory=list)

    def add(self, states: TurbineStates) -> None:
        """Take one turbine's outages."""
        self._outages.append(run_ends(states.outage))
        self._down.append(run_ends(states.down))

    def failures(self, with_data: FloatArray) -> tuple[ObservedFailure, ...]:
        """Return the failure modes, given the number of turbines with data at each step."""
        steps, down = len(with_data), np.zeros(len(with_data))
        for runs in self._down:
            down += spanned(*runs, steps)
        together = (down == with_data) & (down > max(1, len(self._down) / 2))
        own = []
        for (starts, ends), runs in zip(self._outages, self._down, strict=True):
            so_far = np.append(0, np.cumsum(spanned(*runs, steps) & ~together))
            own.append(so_far[ends] - so_far[starts])
        starts, ends = run_ends(together)
        modes = (
            ("turbine stop", False, np.concatenate(own), (with_data - down).sum()),
            ("farm stop", True, ends - starts, np.count_nonzero((with_data > 0) & ~together)),
        )
        return tuple(
            ObservedFailure(
                name=name,
                is_farm_wide=is_farm_wide,
                per_year=float(
                    np.count_nonzero(lengths) * _YEAR_HOURS / (working * self.step_hours)
                ),
                repair_hours=_condensed(lengths[lengths > 0] * self.step_hours),
            )
            for name, is_farm_wide, lengths, working in modes
            if lengths.any() and working
        )


def _condensed(hours: FloatArray) -> tuple[float, ...]:
    """Return the means of equal shares of the sorted durations, which keep the overall mean."""
    count = min(len(hours), MOST_DURATIONS)
    total = np.append(0, np.cumsum(np.sort(hours)))
    cuts = np.interp(np.linspace(0, len(hours), count + 1), np.arange(len(total)), total)
    return tuple((np.diff(cuts) * count / len(hours)).round(3).tolist())
