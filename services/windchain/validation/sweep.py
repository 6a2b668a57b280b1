"""Find the memory m that best reproduces the record's autocorrelation, as in the indexed paper.

Every m is simulated from the same random numbers, so the differences between neighbours are less
noisy than the errors themselves.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.errors import InputError, whole_number
from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain._core.notices import HasNotices, Notice
from windchain._core.plans import run_plan
from windchain._core.results import Result
from windchain.measures.batches import speed_batches
from windchain.models.fitting import check_options, fit
from windchain.models.kinds import MAX_MEMORY, WithinState
from windchain.models.model import Model
from windchain.models.semi_markov.indexed import IndexedModel
from windchain.models.streams import choose_seed
from windchain.records.quality import screened_wind
from windchain.records.record import Record, Wind
from windchain.stats.autocorrelation import acf_error, autocorrelation, papers_lags

DEFAULT_MEMORIES = range(1, 31)
DEFAULT_TRAJECTORIES = 10
_GROUPS = 20


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SweepResult(Result):
    """How near each memory comes to the record's autocorrelation.

    Attributes
    ----------
    memories : ndarray of int
        The memories that were tried, in sojourns.
    acf_rmse, acf_rmse_noise : ndarray
        Each one's root mean square error over `lags`, and the standard error of that.
    best_memory : int
        The memory with the least error.
    near_best : ndarray of int
        The memories whose error is within two standard errors of the best one's.
    lags : ndarray of int
        The lags of the autocorrelation, in steps.
    acf, measured_acf : ndarray
        The autocorrelation at `lags`: a row for each memory, and the record's.
    step_seconds : int
        The length of a step.
    trajectories, seed : int
        The number of trajectories and the seed, which are the same for every memory.
    """

    memories: IntArray
    acf_rmse: FloatArray
    acf_rmse_noise: FloatArray
    best_memory: int
    near_best: IntArray
    lags: IntArray
    acf: FloatTable
    measured_acf: FloatArray
    step_seconds: int
    trajectories: int
    seed: int

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the error by memory."""
        columns = {"acf_rmse": self.acf_rmse, "acf_rmse_noise": self.acf_rmse_noise}
        return pd.DataFrame(columns, pd.Index(self.memories, name="memory"))

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        return headline_figures(
            ("best_memory", "Best memory", self.best_memory, "count"),
            ("acf_rmse", "Least autocorrelation error", self.acf_rmse.min(), ""),
        )


@dataclass(frozen=True, eq=False)
class SweepPart(HasNotices):
    """One memory's summed autocorrelations, and their counts, for each group of trajectories."""

    sums: FloatTable
    counts: FloatTable
    warnings: tuple[str, ...] = ()


class SweepPlan:
    """Splits a sweep by memory. `options` are passed on to `fit`."""

    def __init__(
        self,
        record: Record,
        memories: Iterable[int] | None = None,
        trajectories: int | None = None,
        seed: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.record, self._options = record, dict(options or {})
        if not isinstance(memories, Iterable | None):
            raise InputError("`memories` must be a list of whole numbers.", "memories")
        listed = DEFAULT_MEMORIES if memories is None else memories
        self.memories = sorted({whole_number(m, "memories", 0, MAX_MEMORY) for m in listed})
        if not self.memories:
            raise InputError("`memories` must list at least one memory.", "memories")
        if self._options.pop("memory", None) is not None:
            raise InputError(
                "A sweep chooses the memory. List the values to try in `memories`.", "memory"
            )
        plain = {k: v for k, v in self._options.items() if k not in ("edges_ms", "turbine")}
        check_options("indexed", **plain)
        count = DEFAULT_TRAJECTORIES if trajectories is None else trajectories
        self.trajectories, self.seed = whole_number(count, "trajectories", 1), choose_seed(seed)
        self._lags = min(papers_lags(record.step_seconds), len(record) // 2)
        self._fitted: IndexedModel | None = None

    @property
    def parts(self) -> int:
        """The number of parts, which is one for each memory."""
        return len(self.memories)

    def model(self, memory: int) -> Model:
        """Fit the model for `memory`."""
        if self._fitted is not None:
            return self._fitted._with_memory(memory)
        model = fit(self.record, "indexed", memory=memory, **self._options)
        assert isinstance(model, IndexedModel)
        self._fitted = model
        return model

    def run_part(self, number: int) -> SweepPart:
        """Fit one memory, and simulate records as long as the real one."""
        model = self.model(self.memories[number])
        sampler, numbers = model._sampler("stationary", None), range(self.trajectories)
        sums, counts = np.zeros((2, min(_GROUPS, len(numbers)), self._lags + 1))
        batches = speed_batches(sampler, self.seed, numbers, len(self.record))
        for done, speeds in enumerate(row for batch in batches for row in batch):
            acf = autocorrelation(speeds, self._lags)
            sums[done % len(sums)] += np.nan_to_num(acf)
            counts[done % len(sums)] += ~np.isnan(acf)
        return SweepPart(sums, counts, notices=model.notices)

    def merge(self, parts: Iterable[SweepPart]) -> SweepResult:
        """Choose the best memory. The noise comes from a jackknife over groups of trajectories."""
        found, memories = list(parts), np.array(self.memories)
        measured = autocorrelation(self.record.speeds_ms, self._lags)
        sums, counts = np.array([p.sums for p in found]), np.array([p.counts for p in found])
        with np.errstate(invalid="ignore", divide="ignore"):
            acf = sums.sum(axis=1) / counts.sum(axis=1)
            others = (sums.sum(1, keepdims=True) - sums) / (counts.sum(1, keepdims=True) - counts)
        errors = np.array([acf_error(row, measured) for row in acf])
        if np.isnan(errors).all():
            raise InputError("The record is too short or too flat for an autocorrelation.", "site")
        best = int(np.nanargmin(errors))
        left_out = np.array([[acf_error(row, measured) for row in rows] for rows in others])
        near = memories[
            errors - errors[best] <= 2 * np.nan_to_num(_noise(left_out - left_out[best]))
        ]
        notices = found[best].notices
        at_end = best == len(memories) - 1 or (best == 0 and memories[0] > 1)
        if at_end and len(memories) > 1:
            notice = Notice(
                "best_memory_at_range_end",
                "warning",
                f"The best memory, {memories[best]}, is at the end of the range that was tried. "
                f"A {'longer' if best else 'shorter'} one may be better.",
                "Widen the range of `memories`.",
                "memories",
            )
            notices += (notice,)
        return SweepResult(
            memories=memories,
            acf_rmse=errors,
            acf_rmse_noise=_noise(left_out),
            best_memory=int(memories[best]),
            near_best=near,
            lags=np.arange(self._lags + 1),
            acf=acf,
            measured_acf=measured,
            step_seconds=self.record.step_seconds,
            trajectories=self.trajectories,
            seed=self.seed,
            notices=notices,
        )


def sweep(
    speeds: Wind,
    memories: Iterable[int] | None = None,
    *,
    trajectories: int | None = None,
    seed: int | None = None,
    edges_ms: ArrayLike | None = None,
    index_classes: int | None = None,
    index_function: ArrayLike | None = None,
    min_count: int | None = None,
    within_state: WithinState | None = None,
) -> SweepResult:
    """Find the memory at which an `indexed` model best gives the record's autocorrelation.

    Parameters
    ----------
    speeds : pandas.Series or Dataset
        Wind speeds in m/s with a DatetimeIndex. Doubtful values are left out, as in `fit`.
    memories : iterable of int, optional
        The memories to try, in sojourns. By default, 1 to 30.
    trajectories : int, default 10
        Synthetic records for each memory. Every memory gets the same random numbers.
    seed : int, optional
        By default one is drawn, and is in the result.
    edges_ms, index_classes, index_function, min_count, within_state : optional
        As in `fit`.

    Returns
    -------
    SweepResult

    References
    ----------
    .. [1] D'Amico, Petroni and Prattico, "Wind speed modeled as an indexed semi-Markov process".
       arXiv:1202.3535

    Examples
    --------
    >>> import windchain
    >>> from windchain.example import EXAMPLE_FILE
    >>> speeds = windchain.read_series(EXAMPLE_FILE, "R80711")[:10_000]
    >>> windchain.sweep(speeds, [0, 7], seed=1).best_memory
    7
    """
    options = {
        "edges_ms": edges_ms,
        "index_classes": index_classes,
        "index_function": index_function,
        "min_count": min_count,
        "within_state": within_state,
    }
    return run_plan(SweepPlan(screened_wind(speeds), memories, trajectories, seed, options))


def _noise(left_out: FloatTable) -> FloatArray:
    return np.array(np.sqrt(left_out.var(axis=1) * (left_out.shape[1] - 1)))
