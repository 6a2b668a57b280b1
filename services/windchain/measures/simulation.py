"""Gather a simulation's statistics as its trajectories are made, and compare the record's."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from windchain._core.arrays import FloatArray, FloatTable, IntArray, SpeedPaths
from windchain._core.errors import whole_number
from windchain._core.jit import compiled_sums
from windchain._core.notices import Notice, in_order
from windchain.io.series.header import DIRECTION
from windchain.measures.batches import batch_rows, speed_batches
from windchain.measures.energy_target import EnergyTarget
from windchain.measures.question import checked_model
from windchain.measures.simulation_result import SimulationResult
from windchain.measures.siting import initial_state, site_clock
from windchain.measures.synthetic_outages import OperatedPlant
from windchain.measures.synthetic_weather import WeatherSource, weather_notices
from windchain.models.companions import check_companions, companion_columns
from windchain.models.direction.fitting import check_directions
from windchain.models.model import Model, Sampler
from windchain.models.scaling import ScaledSampler
from windchain.models.start import StartLike
from windchain.models.streams import choose_seed
from windchain.plant.operations.stage import plan_followed, without_downtime
from windchain.plant.plant import Plant
from windchain.plant.weather import Weather
from windchain.plant.years import EachYear, Pieces, run_years
from windchain.stats.autocorrelation import acf_error, autocorrelation, lag_sums, papers_lags

SIMULATED_TRAJECTORIES = 100
_PART_STEPS = 2**25
_MOST_PARTS = 64
_BINS_PER_MS = 2
_COPIES = 4
_PIECE_VALUES = 2**20


@dataclass(frozen=True, eq=False)
class SimulationPart:
    """Sums over some trajectories, of speeds less a fixed centre.

    `products[lag]` sums the products of pairs, and `ends[lag]` the values that lack a partner.
    """

    products: FloatArray
    ends: FloatArray
    totals: FloatArray
    """The sum of each trajectory's total, and of its square."""
    counts: IntArray
    powers: FloatArray = field(default_factory=lambda: np.zeros(3))
    """The sum of each trajectory's mean net power, of its square, and of it without outages."""


class SimulationPlan:
    """Splits a simulation by trajectory. The arguments are those of `simulate`."""

    def __init__(
        self,
        model: Model,
        steps: int | str | None = None,
        trajectories: int | None = None,
        seed: int | None = None,
        start: StartLike = "stationary",
        start_time: datetime | str | None = None,
        target: EnergyTarget | None = None,
        plant: Plant | None = None,
        directions: bool = False,
        height_m: float | None = None,
        companions: Sequence[str] | None = None,
    ) -> None:
        directions = directions or bool(plant and plant.farm)
        self.target, self.directions = target or EnergyTarget(), directions
        self._height_m = height_m
        self.model, self.steps = model, checked_model(model)._steps(steps)
        count = SIMULATED_TRAJECTORIES if trajectories is None else trajectories
        self.trajectories, self.seed = whole_number(count, "trajectories", 1), choose_seed(seed)
        self.origin = model._origin(start)
        self.start_time = model._calendar_start(self.origin, start_time)
        self.plant = plant
        self._faultless = faultless = without_downtime(plant) if plant else None
        self.plant_state = initial_state(model, faultless, self.origin) if faultless else None
        self.operated = None
        if plant and plan_followed(plant):
            factor = self.target.speed_factor
            self.operated = OperatedPlant(model, plant, self.start_time, self.seed, factor)
        self.clock = site_clock(model, self.start_time, self.steps)
        if directions:
            check_directions(model._measured("A direction", "directions"))
        self.companions = companion_columns(companions)
        check_companions(model.record, self.companions)
        self.needs = {*(plant.needs if plant else ()), *self.companions, *[DIRECTION] * directions}
        levels = model._levels
        self._centre = float(levels.speeds_ms.mean())
        top = levels.speeds_ms.max() if levels.bounds_ms is None else levels.bounds_ms[-1]
        top *= self.target.speed_factor
        self._bins = int(top * _BINS_PER_MS) + 1
        self._lags = min(papers_lags(model.step_seconds), self.steps - 1)
        rows = batch_rows(self.steps)
        wanted = max(_PART_STEPS // self.steps, -(-self.trajectories // _MOST_PARTS))
        self._part_rows = -(-wanted // rows) * rows

    @property
    def parts(self) -> int:
        """How many parts there are."""
        return -(-self.trajectories // self._part_rows)

    @cached_property
    def unscaled_sampler(self) -> Sampler:
        """The sampler of the model's own speeds, before the target's factor."""
        return self.model._sampler(self.origin, self.start_time)

    @cached_property
    def sampler(self) -> Sampler:
        """The sampler of this simulation's speeds."""
        factor, sampler = self.target.speed_factor, self.unscaled_sampler
        return sampler if factor == 1 else ScaledSampler(sampler, factor)

    @cached_property
    def series_source(self) -> WeatherSource:
        """The source of all that the plant and the series need."""
        return WeatherSource.of(self.model, self.needs)

    def weather(self, unscaled_ms: SpeedPaths, first: int, source: WeatherSource) -> Weather:
        """Return the weather of the trajectories from `first` on, given `unscaled_sampler`'s."""
        calendar, factor = (self.start_time, self.clock), self.target.speed_factor
        return source.weather(
            unscaled_ms, *calendar, self.seed, first, factor=factor, origin=self.origin
        )

    def run_part(self, number: int) -> SimulationPart:
        """Sum up one part's trajectories."""
        part, lags = self._empty_part(), self._lags
        numbers = range(self.trajectories)[number * self._part_rows :][: self._part_rows]
        # Short trajectories are laid end to end, with zeros between them so that no pair crosses.
        laid = np.zeros((max(2**15 // (self.steps + lags), 1), self.steps + lags))

        with_outages: list[FloatArray] = []

        def batches() -> Iterator[Pieces]:
            first, source = (
                numbers.start,
                WeatherSource.of(self.model, self.plant.needs if self.plant else ()),
            )
            for batch in speed_batches(self.unscaled_sampler, self.seed, numbers, self.steps):
                weather = self.weather(batch, first, source)
                if self.operated:
                    net_kw = self.operated.net_kw(weather, first, self.plant_state)
                    with_outages.append(net_kw.mean(axis=1))
                first += len(batch)
                for begin in range(0, len(batch), len(laid)):
                    speeds = np.asarray(weather.speeds_ms[begin : begin + len(laid)], np.float32)
                    _gather(speeds, self._centre, laid, part.ends, part.totals, part.counts)
                    part.products[:] += lag_sums(laid[: len(speeds)].ravel(), lags)
                yield ([piece] for piece in weather.split(_PIECE_VALUES))

        plants = [self._faultless.tabulated] if self._faultless else []
        mean_kw = EachYear(
            lambda net_kw: net_kw.sum(axis=(0, 2))[:, None],
            lambda sums: sums.sum(axis=1) / self.steps,
        )
        run_years(plants, batches(), [mean_kw], [self.plant_state])
        faultless = np.concatenate(mean_kw.summaries)
        means = np.concatenate(with_outages) if with_outages else faultless
        part.powers[:] = means.sum(), means @ means, faultless.sum()
        return part

    def merge(self, parts: Iterable[SimulationPart]) -> SimulationResult:
        """Combine the parts into the statistics."""
        total, count, lags = self._empty_part(), self.trajectories, np.arange(self._lags + 1)
        for part in parts:
            for name, sums in vars(total).items():
                sums += getattr(part, name)
        offset = total.totals[0] / (count * self.steps)
        paired = 2 * total.totals[0] - total.ends
        covariance = (total.products - offset * paired) / (count * (self.steps - lags)) + offset**2
        variance = float(covariance[0]) if covariance[0] > 1e-12 else 0.0
        between = max(total.totals[1] / (count * self.steps**2) - offset**2, 0.0)
        acf, edges = covariance / (variance or np.nan), np.arange(self._bins + 1) / _BINS_PER_MS
        record, long_term = self.model.record, self.target.long_term
        power, notices = self._power(total.powers, float(self._centre + offset))
        # A mast knows the height of its own record, whatever is given.
        given_m = None if record and record.shear else self._height_m
        return SimulationResult(
            model_kind=self.model.kind,
            steps=self.steps,
            step_seconds=self.model.step_seconds,
            trajectories=count,
            seed=self.seed,
            start_time=None if self.start_time is None else self.start_time.to_pydatetime(),
            mean_ms=float(self._centre + offset),
            mean_error_ms=float(np.sqrt(between / (count - 1))) if count > 1 else None,
            std_ms=variance**0.5,
            lags=lags,
            acf=acf,
            histogram_edges_ms=edges,
            histogram=total.counts / float(total.counts.sum()),
            **self._measured(acf, edges),
            long_term=long_term,
            speed_factor=self.target.speed_factor,
            height_m=given_m or (record.height_m if record else None),
            air=record.air if record else None,
            directions=self.directions,
            companions=self.companions,
            **power,
            notices=in_order(
                (
                    *notices,
                    *self.model.notices,
                    *self.sampler.notices,
                    *weather_notices(record, self.needs),
                    *(long_term.notices if long_term else ()),
                )
            ),
        )

    def _power(self, sums: FloatArray, mean_ms: float) -> tuple[dict[str, Any], tuple[Notice, ...]]:
        """Return the result's fields of the plant, and their notices."""
        plant, count = self.plant, self.trajectories
        if plant is None:
            return {}, ()
        mean_kw = float(sums[0] / count)
        between = max(sums[1] / count - mean_kw**2, 0.0)
        error_kw = float(np.sqrt(between / (count - 1))) if count > 1 else None
        seconds = self.steps * (self.model.step_seconds or 0)
        target, of_plan = self.target, self.operated.notices() if self.operated else ()
        if self.operated and target.power_kw and sums[2]:
            target = replace(target, power_kw=target.power_kw * float(sums[0] / sums[2]))
        return {
            "turbine": plant.main.turbine.name,
            "correction": plant.main.correction,
            "losses": plant.losses,
            "hub_mean_ms": mean_ms * plant.main.hub_factor,
            "mean_power_kw": mean_kw,
            "mean_power_error_kw": error_kw,
            "capacity_factor": mean_kw / plant.rated_kw,
            "assessed_power_kw": target.power_kw,
            "farm": plant.farm,
        }, (*target.notices(mean_kw, error_kw, count, seconds), *plant.notices, *of_plan)

    def _empty_part(self) -> SimulationPart:
        sums = np.zeros(self._lags + 1)
        return SimulationPart(sums, sums.copy(), np.zeros(2), np.zeros(self._bins, np.int64))

    def _measured(self, acf: FloatArray, edges: FloatArray) -> dict[str, Any]:
        record = self.model.record
        if record is None:
            return {}
        speeds = record.speeds_ms[record.valid]
        measured_acf = autocorrelation(record.speeds_ms, self._lags)
        return {
            "measured_mean_ms": float(speeds.mean()),
            "measured_std_ms": float(speeds.std()),
            "measured_acf": measured_acf,
            "measured_histogram": np.histogram(speeds, edges)[0] / len(speeds),
            "acf_rmse": acf_error(acf, measured_acf),
        }


@compiled_sums
def _gather(
    speeds: SpeedPaths,
    centre: float,
    laid: FloatTable,
    ends: FloatArray,
    totals: FloatArray,
    counts: IntArray,
) -> None:
    """Lay the centred speeds in `laid`, and add to every sum but the products.

    Successive speeds often share a bin, so they count in different copies of it, and none waits.
    """
    steps, top = speeds.shape[1], np.int32(len(counts) - 1)
    cells, copies = np.empty(1024, np.uint32), np.zeros(len(counts) * _COPIES, np.int64)
    for row in range(len(speeds)):
        total = 0.0
        for step in range(steps):
            laid[row, step] = speeds[row, step] - centre
            total += laid[row, step]
        for begin in range(0, steps, len(cells)):
            block = speeds[row, begin : begin + len(cells)]
            for step in range(len(block)):
                number = min(np.int32(block[step] * np.float32(_BINS_PER_MS)), top)
                cells[step] = number * _COPIES + step % _COPIES
            for step in range(len(block)):
                copies[cells[step]] += 1
        totals[0] += total
        totals[1] += total * total
        lone = 0.0
        for lag in range(1, len(ends)):
            lone += laid[row, lag - 1] + laid[row, steps - lag]
            ends[lag] += lone
    counts += copies.reshape(-1, _COPIES).sum(axis=1)
