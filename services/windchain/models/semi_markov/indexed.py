"""The indexed semi-Markov chain, whose context is the state and the class of a running index."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from windchain._core.arrays import IntArray, IntTable, StatePaths
from windchain._core.errors import LimitError
from windchain._core.notices import Notice
from windchain._core.wording import counted
from windchain.models.model import Sampler
from windchain.models.semi_markov.absorbing_classes import sojourns_without_absorbing_classes
from windchain.models.semi_markov.estimation import Sample, chain_contexts
from windchain.models.semi_markov.index import DURATION_BITS, LEVELS, IndexFunction, IndexHistory
from windchain.models.semi_markov.indexed_estimation import estimate_indexed
from windchain.models.semi_markov.indexed_sampler import GuideTable
from windchain.models.semi_markov.kernel import Contexts
from windchain.models.semi_markov.kernel_model import WALK, KernelModel, KernelSampler
from windchain.models.start import Origin, Start, nearest_moments
from windchain.models.states import to_states
from windchain.models.streams import stream_keys
from windchain.records.record import Record

_BURN_IN_WINDOWS = 60
_MAX_BURN_IN = 20_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IndexedModel(KernelModel):
    """The index averages `memory` + 1 sojourns; `class_edges` are its inner edges, in levels."""

    memory: int
    index_classes: int
    index_function: IndexFunction
    class_edges: IntArray

    def _sampler(self, origin: Origin, start_time: pd.Timestamp | None) -> Sampler:
        """Build a sampler. A start states no index, so similar measured moments give its past."""
        history, notices, burn_in = self._history, tuple[Notice, ...](), 0
        if isinstance(origin, Record):
            assert self.edges_ms is not None
            states = to_states(origin.speeds_ms, self.edges_ms)
            history = IndexHistory.of(states, self.index_function, self.memory)
            moments = np.array([len(states) - 1])
            if not history.complete(history.number_at(moments))[0]:
                message = (
                    f"After its last gap, the record has fewer than the {self.memory + 1} whole "
                    "sojourns that the index needs, so values from before the gap are used."
                )
                notices = (Notice("start_history_incomplete", "warning", message, field="start"),)
        elif isinstance(origin, Start):
            moments, notices = nearest_moments(self._sojourns, origin)
        else:
            # Measured moments are near the model's long run, and a burn-in removes the difference.
            moments = self._sojourns.begin
            window_steps = (self.memory + 1) * self._sojourns.duration.mean()
            burn_in = min(int(_BURN_IN_WINDOWS * window_steps), _MAX_BURN_IN)
        return _IndexedSampler(self, origin, history, moments, burn_in, notices)

    def _with_memory(self, memory: int) -> "IndexedModel":
        """Refit with another memory, and reuse the work that does not depend on it."""
        history = replace(self._history, memory=memory)
        fitted = estimate_indexed(
            self._sample, history, self.index_function, self.index_classes, self.min_count
        )
        model = replace(self, **fitted)
        shared = ("_record_states", "_sojourns", "_levels", "_sample")
        vars(model).update({name: getattr(self, name) for name in shared}, _history=history)
        return model

    @cached_property
    def _sample(self) -> Sample:
        sample = Sample(self._sojourns, chain_contexts(self._sojourns), 0, self.n_states)
        return replace(sample, sojourns=sojourns_without_absorbing_classes(sample)[0])

    def _classes(self, levels: IntArray) -> IntArray:
        return np.searchsorted(self.class_edges, levels, side="right")

    @cached_property
    def _history(self) -> IndexHistory:
        return IndexHistory.of(self._record_states, self.index_function, self.memory)

    @cached_property
    def _row_of(self) -> IntTable:
        """The kernel's row for each state and class."""
        state, index_class = np.indices((self.n_states, len(self.class_edges) + 1))
        wanted = Contexts.of(state.ravel(), index_class=index_class.ravel())
        return self.kernel.contexts.find(wanted).reshape(state.shape)

    @cached_property
    def _table(self) -> GuideTable:
        classes = self._classes(np.arange(LEVELS))
        return GuideTable.of(self.kernel, self._weights, self._row_of, classes)

    @cached_property
    def _weights(self) -> IntArray:
        """What each entry of the kernel adds to the window."""
        laws = self.kernel.laws
        return self.index_function.weight(self.kernel.contexts.state[laws.row], laws.duration)


class _IndexedSampler(KernelSampler):
    def __init__(
        self,
        model: IndexedModel,
        origin: Origin,
        history: IndexHistory,
        moments: IntArray,
        burn_in: int,
        notices: tuple[Notice, ...],
    ) -> None:
        kernel = model.kernel
        longest = max(kernel.longest.max(), history.sojourns.duration.max())
        if longest * (model.memory + 1) >= 2**DURATION_BITS:
            raise LimitError(
                f"Sojourns of {counted(longest, 'step')} need a shorter `memory`.", "memory"
            )
        numbers = history.number_at(moments)
        state = history.sojourns.state[numbers]
        ages = moments - history.sojourns.begin[numbers]
        if isinstance(origin, Start):
            state, ages = np.full_like(state, origin.state), np.minimum(ages, origin.age)
        rows = model._row_of[state, model._classes(history.level(numbers))]
        plain = kernel.contexts.find(Contexts.of(np.arange(model.n_states)))[state]
        rows = np.where(ages < kernel.longest[rows], rows, plain)
        too_old = ages >= kernel.longest[rows]
        if isinstance(origin, Record) and too_old[0]:
            message = f"The model never saw state {state[0]} last as long as it has now."
            notices += (Notice("start_age_never_measured", "warning", message, field="start"),)
        ages = np.where(too_old, kernel.longest[rows] // 2, ages)
        weights = model._sojourns.duration.astype(float) if burn_in else np.ones(len(rows))
        super().__init__(model, rows, ages, weights, notices)

        self._history, self._numbers, self._burn_in = history, numbers, burn_in
        self._table, self._weights = model._table, model._weights

    def states(self, out: StatePaths, seed: int, first: int) -> None:
        kernel = self._model.kernel
        situation, entry = self._first_sojourns(seed, first, len(out))
        earlier = self._history.window(self._numbers[situation])
        self._table.walk(
            out,
            stream_keys(seed, first, len(out), WALK),
            kernel.contexts.state[self._rows[situation]],
            kernel.laws.duration[entry] - self._ages[situation] - self._burn_in,
            kernel.laws.following[entry],
            np.vstack((earlier[1:], self._weights[entry])),
        )
