"""Forecast the distribution of wind and power from the latest values of a record."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.errors import InputError
from windchain._core.notices import Notice, in_order
from windchain._core.shares import parse_share
from windchain.io.flow.argument import FlowLike, MastPlacesLike
from windchain.io.layouts.argument import LayoutLike
from windchain.measures.batches import speed_batches, state_batches
from windchain.measures.forecast_result import ForecastResult
from windchain.measures.model_plant import (
    TurbineOrPlant,
    plant_for,
)
from windchain.measures.outages_ahead import net_power_batches, outage_notices
from windchain.measures.question import Method, Question
from windchain.measures.siting import (
    initial_state,
    lead_steps,
    restart_notices,
    start_direction_notices,
)
from windchain.measures.synthetic_weather import weather_notices
from windchain.measures.transitions import exact_state_probabilities
from windchain.models.model import Model
from windchain.models.semi_markov.kernel_model import KernelModel
from windchain.models.start import StartLike
from windchain.models.states import to_states
from windchain.plant.curtailment.rules import Curtailments
from windchain.plant.farm_options import FarmPlantOptions
from windchain.plant.losses import Losses
from windchain.plant.operations.argument import OperationsLike
from windchain.plant.plant import Plant
from windchain.plant.terrain.masts import MastsLike
from windchain.plant.wakes.wake_models import DEFAULT_WAKE_MODEL
from windchain.records.record import Record
from windchain.turbines.averaging import Sampling

DEFAULT_QUANTILES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
_MOST_QUANTILES = 99
_CELLS_PER_MS = 100
_POWER_CELLS = 2000
_RECENT_HOURS = 6
_WIDEST_ZONE = timedelta(hours=12)


def forecast(
    model: Model,
    *,
    start: StartLike = "latest",
    horizon: int | str | None = None,
    turbine: TurbineOrPlant | None = None,
    quantiles: Sequence[float] = DEFAULT_QUANTILES,
    method: Method | None = None,
    trajectories: int | None = None,
    seed: int | None = None,
    start_time: datetime | str | None = None,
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
) -> ForecastResult:
    """State probabilities, and quantiles of speed and power, at each step up to `horizon`.

    The forecast knows the site's past, and nothing of the weather map.

    Parameters
    ----------
    model : Model
        What `fit` or `from_kernel` returns.
    start : str, Start or pandas.Series, default "latest"
        Where the model's own record ends; or a Series of newer speeds, a `Start`, or "stationary".
    horizon : int or str, optional
        A number of steps, or a duration such as "36h". By default a day, and 24 steps at least.
    turbine : str, Path, dict or PowerCurve, optional
        Without one, power is left out.
    quantiles : sequence of float, optional
        Shares between 0 and 1. At 0.1 is the value that the wind stays under one time in ten.
    method, seed, start_time : optional
        As in `reliability`.
    trajectories : int, default 10,000
        For Monte Carlo.
    height_m, hub_height_m : float, optional
        The heights of the measurement and of the hub in m, with the defaults of `reliability`.
    shear_exponent, roughness_m : float, optional
        The power law's exponent (by default 1/7), or the log law's roughness length in m.
    air_density_kg_m3 : float, optional
        The site's mean. By default the measured one, or else that of the power curve.
    elevation_m : float, optional
        The ground's height above sea level in m, for the air density. By default, the file's.
    sampling : {"mean", "spot"}, optional
        What values over ten minutes apart are. Power from means is corrected for the variation
        within a step. By default means, but for the papers' models.
    losses : float, str or dict, optional
        Shares of the energy, as in `assess`.
    operations : dict, str or Path, optional
        One plan of failures and repairs, as in `assess`. The stops at the start are not known, so
        each trajectory draws its own. There are then 1,000 trajectories by default.
    curtailments, export_limit_kw, latitude, longitude : optional
        As in `assess`: rules on time and weather, a limit in kW, and the position in degrees.
    layout : str, Path, Layout, DataFrame or list of dict, optional
        One layout, as in `farm`. The power is then the whole farm's, after wakes, and the record
        needs directions. `turbine` may be left out if the layout names its types.
    wake_model, turbulence_intensity, wake_expansion, rotor_diameter_m : optional
        As in `farm`, with one wake model. They need a `layout`.
    direction_offset_deg, neighbours, flow, flow_mast, masts : optional
        As in `farm`. They need a `layout`.

    Returns
    -------
    ForecastResult

    Examples
    --------
    >>> import windchain
    >>> q = [[[0, 0], [0, 1]], [[0, 1], [0, 0]]]
    >>> model = windchain.from_kernel(q, speeds_ms=[4, 12], step_seconds=3600)
    >>> windchain.forecast(model, start=windchain.Start(0), horizon=2).mean_speed_ms.tolist()
    [4.0, 12.0, 4.0]
    """
    question = Question.of(model, start, start_time, horizon, method, trajectories, seed)
    shares, origin = checked_quantiles(quantiles), question.origin
    options = FarmPlantOptions.from_arguments(locals())
    plant = plant_for(model, turbine, layout, options)
    question, waiting = question.for_plant(plant, method, trajectories), None
    if isinstance(model, KernelModel):
        states, notices = _states(question)
        law = None
        try:
            law = _within_states(model, states)
        except InputError:
            if plant is not None:
                raise
    else:
        states, law, waiting = _simulated(question, None if plant and plant.farm else plant)
        notices = question.sampler.notices
    first = question.start_time
    if isinstance(origin, Record):
        first = origin.last if first is None else first
        notices += tuple(_staleness(origin, datetime.now(UTC)))

    fields: dict[str, Any] = {}
    if law is not None:
        speeds = np.arange(law.shape[1]) / _CELLS_PER_MS
        if isinstance(origin, Record):
            # The latest speed is known, which a state cannot say.
            speeds, law = np.append(speeds, origin.speeds_ms[-1]), np.pad(law, ((0, 0), (0, 1)))
            law[0] = np.arange(len(speeds)) == len(speeds) - 1
        fields["mean_speed_ms"], fields["speed_quantiles_ms"] = _summary(law, speeds, shares)
        if plant is not None:
            if plant.depends_on_time:
                law, power = _simulated_power(question, plant)
            else:
                power = plant.steady_kw(speeds)
                if waiting is not None:
                    law, power = _with_waits(law, power, waiting, isinstance(origin, Record))
                notices += restart_notices(model, plant.main)
            fields["mean_power_kw"], fields["power_quantiles_kw"] = _summary(law, power, shares)
            fields |= {
                "mean_hub_speed_ms": plant.main.hub_speeds(fields["mean_speed_ms"]),
                "hub_speed_quantiles_ms": plant.main.hub_speeds(fields["speed_quantiles_ms"]),
                "correction": plant.main.correction,
                "losses": plant.losses,
                "farm": plant.farm,
            }
            notices += plant.notices + weather_notices(model.record, plant.needs)
            notices += start_direction_notices(plant, origin) + outage_notices(question, plant)
    return ForecastResult(
        **question.echo(),
        **fields,
        start_time=None if first is None else first.to_pydatetime(),
        state_probabilities=states,
        quantiles=shares,
        turbine=None if plant is None else plant.main.turbine.name,
        notices=in_order(notices + question.notices),
    )


def checked_quantiles(quantiles: Sequence[float]) -> FloatArray:
    """Check `quantiles`, and return them in rising order."""
    with suppress(TypeError, ValueError):
        given = np.ravel(np.asarray(quantiles, object))
        read = [parse_share(one, "quantiles") if isinstance(one, str) else one for one in given]
        shares = np.unique(np.asarray(read, np.float64))
        if 1 <= len(shares) <= _MOST_QUANTILES and ((shares > 0) & (shares < 1)).all():
            return shares
    raise InputError(
        f"quantiles must list 1 to {_MOST_QUANTILES} shares between 0 and 1, such as "
        f"[0.1, 0.5, 0.9]; not {quantiles!r}.",
        "quantiles",
    )


def _states(question: Question) -> tuple[FloatTable, tuple[Notice, ...]]:
    if question.chain is not None:
        return exact_state_probabilities(question.chain, question.origin, question.steps)
    counts = np.zeros((len(question.steps), question.model.n_states))
    numbers, steps = range(question.trajectories), question.horizon + 1
    for batch in state_batches(question.sampler, question.seed, numbers, steps):
        _count(counts, batch[:, question.steps])
    return counts / question.trajectories, question.sampler.notices


def _within_states(model: KernelModel, states: FloatTable) -> FloatTable:
    """Return the chance of each cell of speed, for a model that draws speeds within its states."""
    levels = model._levels
    if model.within_state == "uniform" and levels.bounds_ms is not None:
        cuts = (np.arange(int(_cells(levels.bounds_ms)[-1]) + 2) - 0.5) / _CELLS_PER_MS
        below = (cuts - levels.bounds_ms[:-1, None]) / np.diff(levels.bounds_ms)[:, None]
        return np.asarray(states @ np.diff(np.clip(below, 0, 1)))
    sizes, cells = np.diff(levels.start), _cells(levels.speeds_ms)
    within = np.zeros((model.n_states, cells.max() + 1))
    np.add.at(within, (np.repeat(np.arange(model.n_states), sizes), cells), 1.0)
    return states @ (within / sizes[:, None])


def _simulated(
    question: Question, plant: Plant | None
) -> tuple[FloatTable, FloatTable, FloatTable | None]:
    """Return the chance of each state and each cell of speed, for a model that simulates speeds.

    If the turbine has a restart speed, the third table is the chance of each cell during a wait.
    """
    model, record = question.model, question.model._measured("A forecast")
    assert model.edges_ms is not None
    top = int(_cells(record.sorted_ms[-1:])[0])
    states, cells = (np.zeros((len(question.steps), n)) for n in (model.n_states, top + 1))
    sited, in_storm, lead = None, False, 0
    if plant is not None and plant.main.turbine.restart_ms is not None:
        sited, state = plant.main, initial_state(model, plant, question.origin)
        in_storm = state is not None and bool(state.in_storm[0])
        lead = lead_steps(model, sited, question.origin)
    waiting = np.zeros((len(question.steps), top + 2))
    numbers, steps = range(question.trajectories), lead + question.steps
    for batch in speed_batches(question.sampler, question.seed, numbers, int(steps[-1]) + 1):
        speeds = batch[:, steps].astype(np.float64)
        seen = np.minimum(_cells(speeds), top)
        _count(states, to_states(speeds, model.edges_ms))
        _count(cells, seen)
        if sited:
            _count(
                waiting, np.where(sited.storm_waits(batch, in_storm)[0][:, steps], seen, top + 1)
            )
    count = question.trajectories
    return states / count, cells / count, waiting[:, :-1] / count if sited else None


def _simulated_power(question: Question, plant: Plant) -> tuple[FloatTable, FloatArray]:
    """Return the chance of each cell of net power at each step, and the cells' power in kW."""
    cell_kw = plant.peak_kw / _POWER_CELLS
    counts = np.zeros((len(question.steps), _POWER_CELLS + 1))
    for power_kw in net_power_batches(question, plant, question.horizon + 1):
        cells = np.rint(power_kw[:, question.steps] / cell_kw).astype(np.int64)
        _count(counts, cells.clip(0, _POWER_CELLS))
    return counts / question.trajectories, np.linspace(0, plant.peak_kw, _POWER_CELLS + 1)


def _with_waits(
    law: FloatTable, power_kw: FloatArray, waiting: FloatTable, known_start: bool
) -> tuple[FloatTable, FloatArray]:
    """Move the chance of `waiting` from the distribution into a last column of zero power."""
    if known_start:  # Its speed has a column of its own.
        first, waiting = waiting[0].sum(), np.pad(waiting, ((0, 0), (0, 1)))
        waiting[0] = law[0] * first
    return np.column_stack([law - waiting, waiting.sum(axis=1)]), np.append(power_kw, 0.0)


def _cells(speeds_ms: FloatArray) -> IntArray:
    return np.round(speeds_ms * _CELLS_PER_MS).astype(np.int64)


def _count(counts: FloatTable, columns: NDArray[np.integer]) -> None:
    """Add one, for each trajectory and step, at the step's row and the given column."""
    np.add.at(counts.reshape(-1), columns + np.arange(len(counts)) * counts.shape[1], 1.0)


def _summary(
    law: FloatTable, values: FloatArray, shares: FloatArray
) -> tuple[FloatArray, FloatTable]:
    """Return the mean and the quantiles of `values` at each step, given their chances."""
    # Power does not rise with speed beyond the cut-out, so values are put in their own order.
    order = np.argsort(values, kind="stable")
    places = [
        np.searchsorted(np.cumsum(row[order]), shares * row.sum() * (1 - 1e-9)) for row in law
    ]
    return law @ values, values[order][np.array(places)]


def _staleness(record: Record, now: datetime) -> Iterator[Notice]:
    """Warn if the end of the record may not be the present wind."""
    last, step = record.last, timedelta(seconds=record.step_seconds)
    if record.trailing_gap:
        yield Notice(
            "record_ends_in_gap",
            "warning",
            f"The record ends in a gap: nothing usable follows {last}, though its stamps go on to "
            f"{last + record.trailing_gap * step}. The forecast runs from the last usable value.",
        )
    recent = record.valid[-max(_RECENT_HOURS * 3_600 // record.step_seconds, 2) :]
    if not recent[-2:].all() or recent.mean() < 0.5:
        yield Notice(
            "record_ends_after_gap",
            "warning",
            "The record ends just after a gap, so the forecast knows little of the recent wind, "
            "and its bands may be too narrow.",
        )
    allowed = max(timedelta(hours=_RECENT_HOURS), 2 * step)
    # Stamps that name no zone may be in any.
    age = now - last if last.tz else now - last.tz_localize(UTC) - _WIDEST_ZONE
    if age > allowed:
        yield Notice(
            "record_ends_long_ago",
            "warning",
            f"The record ends long ago, at {last:%Y-%m-%d %H:%M}, so this is the forecast from "
            "then and not from now.",
            "Add the latest data for a present forecast.",
        )
