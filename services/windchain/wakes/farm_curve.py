"""A whole farm's power curve, for wind whose direction is not known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from windchain._core.arrays import FloatArray
from windchain._core.progress import checkpoint
from windchain.wakes.power import FarmPower
from windchain.wakes.site import FarmSite

_STEP_MS = 0.05
_DIRECTIONS = 180
_NEIGHBOURS = 10
"""Each of a speed's directions stands for so many values of the record."""


@dataclass(frozen=True, eq=False)
class FarmCurve:
    """The farm's mean power with wakes, before other losses, at free speeds at its commonest hub.

    The mean is over the directions that the record's nearest speeds came from.
    """

    speeds_ms: FloatArray
    power_kw: FloatArray
    rated_kw: float
    peak_kw: float

    @classmethod
    def of(cls, site: FarmSite, power: FarmPower) -> "FarmCurve":
        """Of the site's first case."""
        case, measured = site.cases[0], site.record.speeds_ms[site.record.valid]
        order = np.argsort(measured, kind="stable")
        rising, directions = measured[order], site.directions_deg[order]
        top_ms = 1.5 * max(one.cut_out_ms for one in case.conversions) * case.main.hub_factor
        hub_ms = np.arange(0, top_ms, _STEP_MS)
        ranks, reach = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS, _DIRECTIONS * _NEIGHBOURS // 2
        means = []
        for speed in hub_ms / case.main.hub_factor:
            checkpoint(len(means) / len(hub_ms))
            # Rounded speeds have many equals, all of which count.
            low, high = np.searchsorted(rising, (speed - 0.25, speed + 0.25))
            near = np.sort(directions[max(low - reach, 0) : high + reach])
            chosen = near[(ranks * len(near)).astype(np.int64)]
            means.append(power.total_kw(np.full(_DIRECTIONS, speed), chosen).mean())
        return cls(
            hub_ms, np.array(means), case.fleet.rated_kw, case.peak_kw / case.main.kept_share
        )

    def gross_kw(self, speeds_ms: ArrayLike) -> FloatArray:
        """At each speed; NaN stays NaN."""
        return np.interp(np.asarray(speeds_ms, np.float64), self.speeds_ms, self.power_kw)
