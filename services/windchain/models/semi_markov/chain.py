"""The four chains with finitely many contexts, whose measures can be computed exactly."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, StatePaths
from windchain._core.errors import InputError, LimitError
from windchain._core.notices import Notice
from windchain._core.wording import counted
from windchain.models.levels import Levels
from windchain.models.model import Sampler
from windchain.models.semi_markov.chain_sampler import AliasTable
from windchain.models.semi_markov.initial_distribution import (
    InitialDistribution,
    stated_initial,
    stationary_initial,
)
from windchain.models.semi_markov.kernel import Contexts, Kernel, Laws, ranges
from windchain.models.semi_markov.kernel_model import WALK, KernelModel, KernelSampler
from windchain.models.semi_markov.stationary import StationaryDistribution
from windchain.models.start import Origin, Start, last_start
from windchain.models.streams import stream_keys
from windchain.records.record import Record

CONTEXT_DEPTH = {"markov": 0, "semi_markov": 0, "second_order": 1, "second_order_duration": 2}
MAX_ENTRIES = 20_000_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ChainModel(KernelModel):
    """A Markov or semi-Markov chain. For a user's kernel, `speeds_ms` gives each state's speed."""

    speeds_ms: FloatArray | None = None

    def _sampler(self, origin: Origin, start_time: pd.Timestamp | None) -> Sampler:
        initial = self._initial(origin)
        return _ChainSampler(self, initial)

    def _initial(self, origin: Origin, depth: int = 0) -> InitialDistribution:
        """Return the distribution at step 0, keeping `depth` items of the past."""
        if isinstance(origin, str):
            if depth == 0:
                return self._stationary
            return stationary_initial(self.kernel, self._long_run.rates(), depth)
        older = False
        if isinstance(origin, Record):
            assert self.edges_ms is not None
            origin = last_start(origin, self.edges_ms)
            older = origin.previous is None
        if self.kind == "markov":
            origin, older = Start(origin.state), False
        initial = stated_initial(self.kernel, self._long_run.rates(), origin, depth, older=older)
        return replace(initial, notices=initial.notices or self._rare_start_notices(origin))

    def _rare_start_notices(self, start: Start) -> tuple[Notice, ...]:
        """Return a notice if the record shows `start` too seldom for it to have its own row."""
        if self.record is None:
            return ()
        if not (self._sojourns.state == start.state).any():
            message = (
                f"The record never shows state {start.state}. The model assumes that the wind "
                "moves at once to the nearest state that the record shows."
            )
            return (Notice("start_state_never_measured", "warning", message, field="start"),)
        stated = [part for part in (start.previous, start.previous_duration) if part is not None]
        wanted = Contexts.of(start.state, *stated[: CONTEXT_DEPTH[self.kind]])
        found = int(self.kernel.contexts.depth[self.kernel.contexts.find(wanted)][0])
        if found == wanted.depth[0]:
            return ()
        shorter = "the state and the previous state alone" if found else "the state alone"
        message = (
            "The record shows this start too seldom (fewer than "
            f"{counted(self.min_count, 'time')}) or never, so the answer depends on {shorter}."
        )
        return (Notice("start_backed_off", "warning", message, field="start"),)

    def _with_sojourns(self, origin: Origin, age: int = 0) -> "ChainModel":
        """Return the same process, with sojourns that last until the state changes.

        Only `markov` differs. It becomes q(j, s) = p(k, k)^(s - 1) p(k, j), followed until less
        than 1e-16 is left of a sojourn that has reached `age`, or the age of `origin`.
        """
        if self.kind != "markov":
            return self
        if isinstance(origin, Record):
            assert self.edges_ms is not None
            origin = last_start(origin, self.edges_ms)
        if isinstance(origin, Start):
            age = max(age, origin.age)
        laws, stay = self.kernel.laws, np.zeros(self.n_states)
        staying = laws.row == laws.following
        stay[laws.row[staying]] = laws.probability[staying]
        exits, decay = laws[~staying], -np.log(np.maximum(stay, 1e-300))
        longest = np.minimum(np.ceil(37 / decay) + age, 600 / decay + 1).astype(np.int64)
        if longest[exits.row].sum() > MAX_ENTRIES:
            raise LimitError("This Markov chain's sojourns are too long to list.", "model")
        entry, extra = ranges(longest[exits.row])
        exits = exits[entry]
        probability = exits.probability * stay[exits.row] ** extra
        geometric = Laws.joined(Laws(exits.row, extra + 1, exits.following, probability))
        kernel = Kernel(self.kernel.contexts, geometric, self.kernel.count, self.kernel.visits)
        return replace(self, kind="semi_markov", kernel=kernel)

    @cached_property
    def _levels(self) -> Levels:
        if self.record is not None:
            return super()._levels
        if self.speeds_ms is None:
            raise InputError(
                "This kernel's states have no speeds. Give `speeds_ms` with the kernel.", "model"
            )
        return Levels(self.speeds_ms, np.arange(self.n_states + 1))

    @cached_property
    def _long_run(self) -> StationaryDistribution:
        return StationaryDistribution.of(self.kernel)

    @cached_property
    def _stationary(self) -> InitialDistribution:
        return stationary_initial(self.kernel, self._long_run.rates(), 0)

    @cached_property
    def _table(self) -> AliasTable:
        return AliasTable.of(self.kernel)


def with_long_run_notices(model: ChainModel) -> ChainModel:
    """Add a notice to `model` if its long run is not unique, or differs from its record."""
    notices = []
    if len(model._long_run.classes) > 1:
        message = (
            f"The chain has {len(model._long_run.classes)} groups of states that it never moves "
            "between. Each trajectory stays in one group, and a stationary start is a mix of them."
        )
        notices.append(Notice("chain_not_connected", "warning", message))
    if model.record is not None:
        misplaced = np.abs(model._long_run.limit_distribution(model.n_states) - model._occupancy)
        if misplaced.sum() / 2 > 0.05:
            message = (
                f"In the long run the model spends {misplaced.sum() / 2:.0%} of its time in other "
                "states than the record does. The record is too short, has too many gaps, or "
                "changes too much over time for this kind of model."
            )
            notices.append(Notice("long_run_states_depart", "warning", message))
    return model._with_notices((*model.notices, *notices)) if notices else model


class _ChainSampler(KernelSampler):
    def __init__(self, model: ChainModel, initial: InitialDistribution) -> None:
        super().__init__(model, initial.row, initial.age, initial.weight, initial.notices)
        self._table = model._table

    def states(self, out: StatePaths, seed: int, first: int) -> None:
        situation, entry = self._first_sojourns(seed, first, len(out))
        self._table.walk(
            out, stream_keys(seed, first, len(out), WALK), entry, self._ages[situation]
        )
