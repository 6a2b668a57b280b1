"""A simulation's statistics, gathered as its trajectories are made, beside the record's."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, FloatTable, IntArray, SpeedPaths
from windchain._core.errors import whole_number
from windchain._core.jit import compiled_sums
from windchain._core.plans import run_plan
from windchain._core.results import Result
from windchain.measures.batches import batch_rows, speed_batches
from windchain.measures.question import checked_model
from windchain.models.long_term import correct_model, scaled_sampler
from windchain.models.model import Model, Sampler
from windchain.models.start import StartLike
from windchain.models.streams import choose_seed
from windchain.records.long_term.references import References
from windchain.records.long_term.result import LongTerm, MethodChoice
from windchain.stats.autocorrelation import acf_error, autocorrelation, lag_sums, papers_lags

DEFAULT_TRAJECTORIES = 100
_PART_STEPS = 2**25
_MOST_PARTS = 64
_BINS_PER_MS = 2
_COPIES = 4


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SimulationResult(Result):
    """Over all the trajectories together. Each `measured_` field is the record's own.

    Attributes
    ----------
    model_kind : str
        The kind of model.
    steps, trajectories, seed : int
        The length of a trajectory, their number, and what they were drawn with.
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
        The same of the record. None for a user kernel.
    acf_rmse : float or None
        The root mean square difference of the two autocorrelations.
    long_term : LongTerm or None
        With references: the correction, and the factor that the speeds were multiplied by.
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

    def to_frame(self) -> pd.DataFrame:
        """The autocorrelation by lag, simulated and measured."""
        columns = {"acf": self.acf, "measured_acf": self.measured_acf}
        shown = {name: column for name, column in columns.items() if column is not None}
        return pd.DataFrame(shown, pd.Index(self.lags, name="lag"))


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


class SimulationPlan:
    """Splits a simulation by trajectory. The arguments are those of `Model.simulate`."""

    def __init__(
        self,
        model: Model,
        steps: int | str | None = None,
        trajectories: int | None = None,
        seed: int | None = None,
        start: StartLike = "stationary",
        start_time: datetime | str | None = None,
        long_term: LongTerm | None = None,
    ) -> None:
        self.long_term = long_term
        self.model, self.steps = model, checked_model(model)._steps(steps)
        count = DEFAULT_TRAJECTORIES if trajectories is None else trajectories
        self.trajectories, self.seed = whole_number(count, "trajectories", 1), choose_seed(seed)
        self._origin = model._origin(start)
        self.start_time = model._calendar_start(self._origin, start_time)
        levels = model._levels
        self._centre = float(levels.speeds_ms.mean())
        top = levels.speeds_ms.max() if levels.bounds_ms is None else levels.bounds_ms[-1]
        top *= (long_term and long_term.speed_factor) or 1.0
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
    def sampler(self) -> Sampler:
        """Makes this simulation's trajectories."""
        return scaled_sampler(self.model._sampler(self._origin, self.start_time), self.long_term)

    def run_part(self, number: int) -> SimulationPart:
        """The sums of one part's trajectories."""
        part, lags = self._empty_part(), self._lags
        numbers = range(self.trajectories)[number * self._part_rows :][: self._part_rows]
        # Short trajectories are laid end to end, with zeros between them so that no pair crosses.
        laid = np.zeros((max(2**15 // (self.steps + lags), 1), self.steps + lags))
        for batch in speed_batches(self.sampler, self.seed, numbers, self.steps):
            for begin in range(0, len(batch), len(laid)):
                speeds = batch[begin : begin + len(laid)]
                _gather(speeds, self._centre, laid, part.ends, part.totals, part.counts)
                part.products[:] += lag_sums(laid[: len(speeds)].ravel(), lags)
        return part

    def merge(self, parts: Iterable[SimulationPart]) -> SimulationResult:
        """The statistics of all the parts."""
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
            long_term=self.long_term,
            warnings=(
                *self.model.warnings,
                *self.sampler.warnings,
                *(self.long_term.warnings if self.long_term else ()),
            ),
        )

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


def simulation_statistics(
    model: Model,
    steps: int | str | None = None,
    trajectories: int | None = None,
    seed: int | None = None,
    *,
    start: StartLike = "stationary",
    start_time: datetime | str | None = None,
    references: References = None,
    long_term_method: MethodChoice = "auto",
) -> SimulationResult:
    """The mean, autocorrelation and histogram of what `Model.simulate` gives, beside the record's.

    No trajectory is kept, so memory does not grow with their number.

    Parameters
    ----------
    model : Model
        What `fit` or `from_kernel` returns.
    steps : int or str, optional
        A number, or a duration such as "1y". By default, the record's span.
    trajectories : int, default 100
        How many to make.
    seed, start, start_time, references, long_term_method : optional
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
    long_term = correct_model(checked_model(model), references, long_term_method)
    return run_plan(SimulationPlan(model, steps, trajectories, seed, start, start_time, long_term))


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
