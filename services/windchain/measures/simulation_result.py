"""The result of a simulation: the statistics of its trajectories, beside the record's."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain._core.results import Result
from windchain.io.series.header import Place, SeriesHeader
from windchain.plant.farm_summary import FarmSummary
from windchain.records.air import Air
from windchain.resource.long_term.result import LongTerm
from windchain.turbines.height import HubHeightAdjustment


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SimulationResult(Result):
    """Statistics of all the trajectories together. Each `measured_` field is the record's own.

    Speeds are at the height of the measurement, except `hub_mean_ms`.

    Attributes
    ----------
    model_kind : str
        The kind of model.
    steps, trajectories, seed : int
        The length of a trajectory, their number, and their seed.
    step_seconds : int or None
        The length of a step.
    start_time : datetime or None
        The stamp of step 0.
    mean_ms, std_ms : float
        The mean and the standard deviation of the speeds, in m/s.
    mean_error_ms : float or None
        The standard error of that mean. None for one trajectory.
    lags, acf : ndarray
        Lags in steps, and the autocorrelation at each.
    histogram_edges_ms, histogram : ndarray
        Speeds in m/s, and the share of time between each and the next.
    measured_mean_ms, measured_std_ms, measured_acf, measured_histogram : optional
        The same for the record. None for a user kernel.
    acf_rmse : float or None
        The root mean square difference of the two autocorrelations.
    long_term : LongTerm or None
        With references: the correction, and the factor that the speeds were multiplied by.
    speed_factor : float
        The factor on the model's speeds. It is 1, unless they were scaled to the long term, or to
        the energy of `assess` where the record lacks seasons.
    height_m : float or None
        The height of the measurement, in m.
    air : Air or None
        The site's mean temperature, pressure and air density, if they were measured.
    directions : bool
        Whether the series have the wind's direction.
    companions : tuple of str
        The columns that accompany the wind in the series, such as `temperature_c`.
    turbine : str or None
        The turbine's name. Without one, this and all that follow are None or empty.
    correction : HubHeightAdjustment or None
        How the speeds were taken to its hub and its power curve.
    losses : dict of str to float
        Each a fraction of the energy that the others leave.
    hub_mean_ms : float or None
        The mean speed at the hub, in m/s.
    mean_power_kw, mean_power_error_kw : float or None
        The mean net power in kW, and its standard error, which is None for one trajectory.
    capacity_factor : float or None
        That mean over the rated power.
    assessed_power_kw : float or None
        The mean net power of `assess`, in kW: the record's, with its seasons weighted evenly, and
        corrected by any references. With a layout, it is that of `farm`. With `operations`, it has
        lost the same share to outages as the trajectories.
    farm : FarmSummary or None
        With a layout: the farm, whose whole net power this is. The hub is its commonest one.
    warnings : tuple of str
        The texts of the notices, the most severe first.
    """

    model_kind: str
    steps: int
    step_seconds: int | None
    trajectories: int
    seed: int
    start_time: datetime | None
    mean_ms: float
    mean_error_ms: float | None
    std_ms: float
    lags: IntArray
    acf: FloatArray
    histogram_edges_ms: FloatArray
    histogram: FloatArray
    measured_mean_ms: float | None = None
    measured_std_ms: float | None = None
    measured_acf: FloatArray | None = None
    measured_histogram: FloatArray | None = None
    acf_rmse: float | None = None
    long_term: LongTerm | None = None
    speed_factor: float = 1.0
    height_m: float | None = None
    air: Air | None = None
    directions: bool = False
    companions: tuple[str, ...] = ()
    turbine: str | None = None
    correction: HubHeightAdjustment | None = None
    losses: dict[str, float] = field(default_factory=dict)
    hub_mean_ms: float | None = None
    mean_power_kw: float | None = None
    mean_power_error_kw: float | None = None
    capacity_factor: float | None = None
    assessed_power_kw: float | None = None
    farm: FarmSummary | None = None

    def to_frame(self) -> pd.DataFrame:
        """The autocorrelation by lag, simulated and measured."""
        columns = {"acf": self.acf, "measured_acf": self.measured_acf}
        shown = {name: column for name, column in columns.items() if column is not None}
        return pd.DataFrame(shown, pd.Index(self.lags, name="lag"))

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        return headline_figures(
            ("mean_power_kw", "Mean net power", self.mean_power_kw, "kW"),
            ("capacity_factor", "Capacity factor", self.capacity_factor, "fraction"),
            ("mean_speed_ms", "Mean speed", self.mean_ms, "m/s"),
        )

    def _figure_errors(self) -> dict[str, float]:
        errors = {"mean_power_kw": self.mean_power_error_kw, "mean_speed_ms": self.mean_error_ms}
        if self.mean_power_error_kw and self.mean_power_kw and self.capacity_factor:
            relative = self.mean_power_error_kw / self.mean_power_kw
            errors["capacity_factor"] = relative * self.capacity_factor
        return {name: error for name, error in errors.items() if error and np.isfinite(error)}

    def _series_header(self, keep: int, steps: object = None) -> SeriesHeader:
        """The header of the first `keep` trajectories, which have the result's own `steps`."""
        done, air = self.correction or HubHeightAdjustment(), self.air
        height_m = done.hub_height_m or self.height_m
        measured = air.density_at(height_m) if air else None
        place = Place(
            height_m=height_m,
            air_density_kg_m3=done.air_density_kg_m3 or measured,
            temperature_c=air.temperature_c if air else None,
            step_factor=done.step_factor,
        )
        return SeriesHeader(
            steps=self.steps,
            trajectories=keep,
            step_seconds=self.step_seconds,
            seed=self.seed,
            places=(place,),
        )
