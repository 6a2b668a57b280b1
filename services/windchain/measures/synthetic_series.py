"""Synthetic wind in Python: time-stamped series of speed, direction and power, or statistics."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

import pandas as pd

from windchain._core.errors import InputError
from windchain._core.kept import check_kept_values
from windchain._core.notices import Notice
from windchain._core.plans import run_plan
from windchain._core.progress import stage
from windchain._core.ranges import number_within
from windchain.io.curves.argument import TurbineLike
from windchain.io.flow.argument import FlowLike, MastPlacesLike
from windchain.io.layouts.argument import LayoutLike
from windchain.io.series.exports import SeriesExports
from windchain.io.series.header import SeriesHeader
from windchain.measures.energy_target import EnergyTarget
from windchain.measures.model_plant import (
    WAKES_SPAN,
    Equipment,
    as_equipment,
    build_plant,
)
from windchain.measures.question import checked_model
from windchain.measures.series_tables import series_columns, series_rows
from windchain.measures.simulation import SIMULATED_TRAJECTORIES, SimulationPlan
from windchain.measures.simulation_result import SimulationResult
from windchain.models.companions import companion_columns
from windchain.models.fitting import fit
from windchain.models.model import Model
from windchain.models.start import StartLike
from windchain.plant.curtailment.rules import Curtailments
from windchain.plant.farm_options import FarmPlantOptions
from windchain.plant.losses import Losses
from windchain.plant.operations.argument import OperationsLike
from windchain.plant.operations.stage import without_downtime
from windchain.plant.options import PlantOptions
from windchain.plant.plant import Plant
from windchain.plant.runner import LocalRunner, Runner
from windchain.plant.terrain.masts import MastsLike
from windchain.plant.wakes.wake_models import DEFAULT_WAKE_MODEL
from windchain.records.record import Wind
from windchain.resource.long_term.references import References, named_references
from windchain.resource.long_term.result import MethodChoice
from windchain.turbines.averaging import Sampling
from windchain.turbines.height import HubHeightAdjustment


class Simulation(SeriesExports):
    """Synthetic series, as `simulate` returns them.

    They are made again from the seed for each table or file, so the object itself is small.

    Attributes
    ----------
    statistics : SimulationResult
        Their mean speed and power, autocorrelation and histogram, beside the record's.
    correction : HubHeightAdjustment or None
        How the speeds were taken to the turbine, if there is one.
    seed : int
        The seed that gives the same series again.
    notices : tuple of Notice
        The assumptions and doubts, the most severe first.
    warnings : tuple of str
        The texts of those notices.
    """

    def __init__(self, plan: SimulationPlan) -> None:
        self._plan = plan
        self.statistics: SimulationResult = run_plan(plan)
        self.correction: HubHeightAdjustment | None = self.statistics.correction
        self.seed: int = plan.seed
        self.notices: tuple[Notice, ...] = self.statistics.notices
        self.warnings: tuple[str, ...] = self.statistics.warnings

    def to_frame(self) -> pd.DataFrame:
        """The series as one table, with the columns of their CSV file.

        Returns
        -------
        DataFrame
            Indexed by `timestamp`. With a turbine, directions or companions: `trajectory` if there
            are several, `speed_ms` (at the hub, if there is a turbine), then `direction_deg`,
            the columns of the `companions` and the net `power_kw` as they apply. Otherwise the
            speeds in m/s, as `trajectory_0` and so on.
        """
        plan = self._plan
        columns = series_columns(plan.plant is not None, plan.directions, plan.companions)
        check_kept_values(plan.steps * plan.trajectories * columns, "trajectories")
        table = pd.concat(self._series()[1], ignore_index=True)
        return table.set_index(table.columns[0])

    def __repr__(self) -> str:
        return repr(self.statistics).replace("SimulationResult", "Simulation", 1)

    def _series(self) -> tuple[SeriesHeader, Iterator[pd.DataFrame]]:
        count = self._plan.trajectories
        return self.statistics._series_header(count), series_rows(self._plan, count)


def simulate(
    model: "Model | Wind",
    steps: int | str | None = None,
    trajectories: int = 1,
    seed: int | None = None,
    *,
    turbine: TurbineLike | None = None,
    directions: bool = False,
    companions: Sequence[str] | None = None,
    height_m: float | None = None,
    hub_height_m: float | None = None,
    shear_exponent: float | None = None,
    roughness_m: float | None = None,
    air_density_kg_m3: float | None = None,
    elevation_m: float | None = None,
    sampling: Sampling | None = None,
    losses: Losses = None,
    curtailments: Curtailments = None,
    operations: OperationsLike = None,
    export_limit_kw: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    layout: LayoutLike | None = None,
    wake_model: str = DEFAULT_WAKE_MODEL,
    turbulence_intensity: float | None = None,
    wake_expansion: float | None = None,
    rotor_diameter_m: float | None = None,
    direction_offset_deg: float = 0.0,
    neighbours: LayoutLike | None = None,
    flow: FlowLike | None = None,
    flow_mast: MastPlacesLike | None = None,
    masts: MastsLike | None = None,
    start: StartLike = "stationary",
    start_time: datetime | str | None = None,
    references: References = None,
    long_term_method: MethodChoice = "auto",
) -> Simulation:
    """Time-stamped synthetic wind, with its direction and a turbine's net power if they are wanted.

    The speeds are those of `Model.simulate` for the same seed, taken to the hub of any turbine.
    Where `multiscale` would miss that turbine's assessed energy by over 1%, as it may when the
    record lacks seasons, they are scaled to have it, with a warning.

    Parameters
    ----------
    model : Model, Series or Dataset
        What `fit` or `from_kernel` returns; or a site's wind, to which `multiscale` is fitted.
    steps : int or str, optional
        A number, or a duration such as "1y", which is 365 days. By default, the record's span.
    trajectories : int, default 1
        How many independent series to make.
    seed : int, optional
        Drawn and recorded if it is left out.
    turbine : str, Path or PowerCurve, optional
        With it, the series have its net power, and the speeds at its hub.
    directions : bool, default False
        Whether they have the wind's direction. The record needs a vane. A farm's series always do.
    companions : list of str, optional
        Which of "temperature", "humidity" and "wave_height" they have, as `temperature_c`,
        `humidity_percent` and `wave_height_m`.
        The record must have measured them.
    height_m, hub_height_m, shear_exponent, roughness_m, air_density_kg_m3, sampling : optional
        As in `assess`. Without a turbine, `height_m` only states the height in the files.
    elevation_m : float, optional
        The ground's height above sea level in m, for the air density. By default, the file's.
    losses : float, str or dict, optional
        Shares of the energy, as in `assess`. They are taken off every step alike.
    operations : dict, str or Path, optional
        One plan of failures and repairs, as in `assess`. The power then has its outages.
    curtailments, export_limit_kw, latitude, longitude : optional
        As in `assess`: rules on time and weather, a limit in kW, and the position in degrees.
    layout : str, Path, Layout, DataFrame or list of dict, optional
        One layout, as in `farm`. The power is then the whole farm's, after wakes, and the record
        needs directions. `turbine` may be left out if the layout names its types.
    wake_model, turbulence_intensity, wake_expansion, rotor_diameter_m : optional
        As in `farm`, with one wake model. They need a `layout`.
    direction_offset_deg, neighbours, flow, flow_mast, masts : optional
        As in `farm`. They need a `layout`.
    start, start_time, references, long_term_method : optional
        As in `Model.simulate`. The long-term energy is that of the turbine, if there is one.

    Returns
    -------
    Simulation
        With `to_frame`, `to_xarray` and `save_trajectories`.

    Examples
    --------
    >>> import windchain
    >>> q = [[[0, 0], [0, 1]], [[0, 1], [0, 0]]]
    >>> model = windchain.from_kernel(q, speeds_ms=[2, 15], step_seconds=3600)
    >>> series = windchain.simulate(
    ...     model, "2h", turbine="senvion-mm82", start=windchain.Start(0), start_time="2030-01-01"
    ... )
    >>> series.to_frame()["power_kw"].round(-2).tolist()
    [0.0, 2000.0]
    """
    options = FarmPlantOptions.from_arguments(locals())
    if not isinstance(directions, bool):
        raise InputError(
            "`directions` must be True or False. A vane is chosen in read_dataset.", "directions"
        )
    companion_columns(companions)
    equipment = as_equipment(turbine, layout, options)
    if equipment is None:
        check_height_alone(options.without_layout())
    fitted = model if isinstance(model, Model) else fit(model, "multiscale")
    plant, target = prepare_simulation(
        fitted, equipment, options, references, long_term_method, start, LocalRunner()
    )
    asked = steps, trajectories, seed, start, start_time
    plan = SimulationPlan(fitted, *asked, target, plant, directions, height_m, companions)
    return Simulation(plan)


def prepare_simulation(
    model: Model,
    equipment: Equipment | None,
    options: FarmPlantOptions,
    references: References,
    method: MethodChoice,
    start: StartLike,
    runner: Runner,
) -> tuple[Plant | None, EnergyTarget | None]:
    """Build the plant of a simulation, and find the energy that its wind is scaled to."""
    options.refuse_several_plans()
    plant = None if equipment is None else build_plant(model, equipment, options, runner)
    if plant is None and not named_references(references):
        return None, None
    done = WAKES_SPAN[bool(plant and plant.farm)]
    with stage(done, done):
        find = partial(
            EnergyTarget.of, model, plant and without_downtime(plant), references, method, start
        )
        return plant, runner.once("target", EnergyTarget, find)


def simulation_statistics(
    model: Model,
    steps: int | str | None = None,
    trajectories: int | None = None,
    seed: int | None = None,
    *,
    turbine: TurbineLike | None = None,
    height_m: float | None = None,
    hub_height_m: float | None = None,
    shear_exponent: float | None = None,
    roughness_m: float | None = None,
    air_density_kg_m3: float | None = None,
    elevation_m: float | None = None,
    sampling: Sampling | None = None,
    losses: Losses = None,
    curtailments: Curtailments = None,
    operations: OperationsLike = None,
    export_limit_kw: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    layout: LayoutLike | None = None,
    wake_model: str = DEFAULT_WAKE_MODEL,
    turbulence_intensity: float | None = None,
    wake_expansion: float | None = None,
    rotor_diameter_m: float | None = None,
    direction_offset_deg: float = 0.0,
    neighbours: LayoutLike | None = None,
    flow: FlowLike | None = None,
    flow_mast: MastPlacesLike | None = None,
    masts: MastsLike | None = None,
    start: StartLike = "stationary",
    start_time: datetime | str | None = None,
    references: References = None,
    long_term_method: MethodChoice = "auto",
) -> SimulationResult:
    """The mean, autocorrelation and histogram of what `Model.simulate` gives, beside the record's.

    No trajectory is kept, so memory does not grow with their number. `simulate` gives the series.

    Parameters
    ----------
    model : Model
        What `fit` or `from_kernel` returns.
    steps : int or str, optional
        A number, or a duration such as "1y". By default, the record's span.
    trajectories : int, default 100
        How many to make.
    seed : int, optional
        Drawn and recorded if it is left out.
    turbine : str, Path or PowerCurve, optional
        With it, the result has the mean net power in kW, beside that of an assessment.
    height_m, hub_height_m, shear_exponent, roughness_m, air_density_kg_m3, sampling : optional
        As in `assess`.
    elevation_m : float, optional
        The ground's height above sea level in m, for the air density. By default, the file's.
    losses : float, str or dict, optional
        Shares of the energy, as in `assess`.
    operations : dict, str or Path, optional
        One plan of failures and repairs, as in `assess`. The power then has its outages.
    curtailments, export_limit_kw, latitude, longitude : optional
        As in `assess`: rules on time and weather, a limit in kW, and the position in degrees.
    layout : str, Path, Layout, DataFrame or list of dict, optional
        One layout, as in `farm`. The power is then the whole farm's, after wakes, and the record
        needs directions. `turbine` may be left out if the layout names its types.
    wake_model, turbulence_intensity, wake_expansion, rotor_diameter_m : optional
        As in `farm`, with one wake model. They need a `layout`.
    direction_offset_deg, neighbours, flow, flow_mast, masts : optional
        As in `farm`. They need a `layout`.
    start, start_time, references, long_term_method : optional
        As in `Model.simulate`.

    Returns
    -------
    SimulationResult

    Examples
    --------
    >>> import windchain
    >>> model = windchain.from_kernel([[[0, 0], [0, 1]], [[0, 1], [0, 0]]], speeds_ms=[4, 12])
    >>> result = windchain.simulation_statistics(model, steps=100)
    >>> result.mean_ms, result.std_ms
    (8.0, 4.0)
    """
    return simulate(
        checked_model(model),
        steps,
        SIMULATED_TRAJECTORIES if trajectories is None else trajectories,
        seed,
        turbine=turbine,
        height_m=height_m,
        hub_height_m=hub_height_m,
        shear_exponent=shear_exponent,
        roughness_m=roughness_m,
        air_density_kg_m3=air_density_kg_m3,
        elevation_m=elevation_m,
        sampling=sampling,
        losses=losses,
        curtailments=curtailments,
        operations=operations,
        export_limit_kw=export_limit_kw,
        latitude=latitude,
        longitude=longitude,
        layout=layout,
        wake_model=wake_model,
        turbulence_intensity=turbulence_intensity,
        wake_expansion=wake_expansion,
        rotor_diameter_m=rotor_diameter_m,
        direction_offset_deg=direction_offset_deg,
        neighbours=neighbours,
        flow=flow,
        flow_mast=flow_mast,
        masts=masts,
        start=start,
        start_time=start_time,
        references=references,
        long_term_method=long_term_method,
    ).statistics


def check_height_alone(siting: PlantOptions) -> None:
    """Refuse the inputs that need a turbine. `height_m` alone is allowed, for the files."""
    replace(siting, height_m=None).refuse_without_turbine()
    if siting.height_m is not None:
        number_within(siting.height_m, "height_m", 0.5, 1000.0)
