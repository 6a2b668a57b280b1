"""The result of `forecast`: means and quantiles of wind and power, step by step."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain.measures.question import CurveResult
from windchain.plant.farm_summary import FarmSummary
from windchain.turbines.height import HubHeightAdjustment


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ForecastResult(CurveResult):
    """The wind and the power at each of `steps`; see `CurveResult` for those.

    Speeds are at the measurement height, so that they go on from the record, and are resolved to
    0.01 m/s. They are None for a user kernel without speeds. Power is None without a turbine.

    Attributes
    ----------
    start_time : datetime or None
        The stamp of step 0.
    state_probabilities : ndarray
        A row for each step, and a column for each state.
    quantiles : ndarray
        The shares that the columns of the two tables of quantiles stand for.
    mean_speed_ms, speed_quantiles_ms : ndarray or None
        The mean speed in m/s, and its quantiles with a row for each step.
    turbine : str or None
        The turbine's name.
    mean_hub_speed_ms, hub_speed_quantiles_ms : ndarray or None
        The same at its hub.
    mean_power_kw, power_quantiles_kw : ndarray or None
        The same for its power in kW, after any losses.
    correction : HubHeightAdjustment or None
        How the speeds were taken to the turbine.
    losses : dict of str to float
        The shares that were taken off, by name.
    farm : FarmSummary or None
        With a layout: the farm, whose whole net power this is. The hub is its commonest one.
    """

    start_time: datetime | None
    state_probabilities: FloatTable
    quantiles: FloatArray
    mean_speed_ms: FloatArray | None = None
    speed_quantiles_ms: FloatTable | None = None
    turbine: str | None = None
    mean_hub_speed_ms: FloatArray | None = None
    hub_speed_quantiles_ms: FloatTable | None = None
    mean_power_kw: FloatArray | None = None
    power_quantiles_kw: FloatTable | None = None
    correction: HubHeightAdjustment | None = None
    losses: dict[str, float] = field(default_factory=dict)
    farm: FarmSummary | None = None

    def to_frame(self) -> pd.DataFrame:
        """The time, and the means and quantiles, by step; without speeds, the states' chances."""
        index = pd.Index(self.steps, name="step")
        if self.speed_quantiles_ms is None:
            return pd.DataFrame(self.state_probabilities, index).add_prefix("state_")
        frame = self._frame(("mean_speed_ms", "mean_power_kw"))
        if self.start_time is not None and self.step_seconds is not None:
            ahead = pd.to_timedelta(self.steps * self.step_seconds, "s")
            frame.insert(0, "timestamp", ahead + self.start_time)
        tables = {
            "speed_q{:g}_ms": self.speed_quantiles_ms,
            "power_q{:g}_kw": self.power_quantiles_kw,
        }
        parts = [
            pd.DataFrame(table, index, [pattern.format(100 * share) for share in self.quantiles])
            for pattern, table in tables.items()
            if table is not None
        ]
        return pd.concat([frame, *parts, self._frame(("mean_hub_speed_ms",))], axis=1)

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        def mean_ahead(curve: FloatArray | None) -> float | None:
            # The listed steps of a long horizon are not evenly spaced.
            if curve is None:
                return None
            return float(np.average(curve[1:], weights=np.diff(self.steps)))

        return headline_figures(
            ("mean_power_kw", "Mean net power ahead", mean_ahead(self.mean_power_kw), "kW"),
            ("mean_speed_ms", "Mean speed ahead", mean_ahead(self.mean_speed_ms), "m/s"),
        )
