"""The reward of each step: a plant's energy, or a reward that the user gives."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windchain._core.arrays import FloatArray, FloatTable, IntArray
from windchain._core.errors import InputError
from windchain.measures.batches import state_batches
from windchain.measures.history import traced_batches
from windchain.measures.outages_ahead import net_power_batches
from windchain.measures.question import Question
from windchain.models.model import Model
from windchain.models.semi_markov.kernel import Contexts
from windchain.models.sojourns import UNKNOWN
from windchain.models.states import to_states
from windchain.plant.measured import measured_weather
from windchain.plant.plant import Plant
from windchain.plant.weather import Weather

RewardLike: TypeAlias = ArrayLike | Callable[..., float]

_PARAMETERS = ("state", "previous", "previous_duration", "age")


@dataclass(frozen=True, eq=False)
class StateReward:
    """A reward for each state. With a `plant`, it is the mean net energy of the state's speeds.

    Every speed is multiplied by `speed_factor` before it reaches the plant.
    """

    per_state: FloatArray
    plant: Plant | None = None
    speed_factor: float = 1.0

    @classmethod
    def of_plant(cls, model: Model, plant: Plant, factor: float = 1.0) -> "StateReward":
        """Find each state's energy in one step, in kWh, with its share of the storm waits.

        If the plant depends on time, this is the gross energy, and trajectories do not use it.
        """
        steady = Plant(plant.turbines, plant.types) if plant.depends_on_time else plant
        power = model._levels.mean(lambda speeds_ms: steady.steady_kw(speeds_ms * factor))
        if plant.main.turbine.restart_ms is not None and (record := model.record) is not None:
            weather, states = Weather.measured(record), model._record_states[record.valid]
            speeds_ms = record.speeds_ms[record.valid] * factor
            lost = steady.steady_kw(speeds_ms) - steady.net_kw(weather.with_speeds(speeds_ms))
            power -= np.bincount(states, lost, model.n_states) / np.diff(model._levels.start)
        return cls(power * _hours(model), plant, factor)

    def of_speeds(self, model: Model, speeds_ms: FloatArray) -> FloatArray:
        """Return the reward of each step of a series on the record's calendar, gaps aside."""
        if self.plant is not None:
            weather = measured_weather(
                model._measured("A comparison with the record"), self.plant.needs, gaps=True
            )
            return self.plant.net_kw(weather.with_speeds(speeds_ms * self.speed_factor)) * _hours(
                model
            )
        assert model.edges_ms is not None
        return self.per_state[to_states(speeds_ms.astype(np.float64), model.edges_ms)]

    def batches(self, question: Question) -> Iterator[FloatTable]:
        """Yield the reward of each step, for a few trajectories at a time."""
        model, steps, plant = question.model, question.horizon, self.plant
        if plant is not None and (model.moves_between_speeds or plant.depends_on_time):
            for power in net_power_batches(question, plant.tabulated, steps, self.speed_factor):
                yield power * _hours(model)
            return
        rows, numbers = max(2**16 // steps, 1), range(question.trajectories)
        for states in state_batches(question.sampler, question.seed, numbers, steps):
            for begin in range(0, len(states), rows):
                yield self.per_state.take(states[begin : begin + rows])


@dataclass(frozen=True, eq=False)
class PastReward:
    """A function of the state and its past, as in equation 6 of the reward paper."""

    function: Callable[..., float]
    parameters: tuple[str, ...]
    known: dict[tuple[int, ...], float] = field(default_factory=dict)

    @property
    def depth(self) -> int:
        """How much of the previous sojourn it needs: nothing, its state, or its duration too."""
        return 2 if "previous_duration" in self.parameters else int("previous" in self.parameters)

    def at(self, past: Contexts, age: IntArray) -> FloatArray:
        """Return the reward for each context and age."""
        return self._of((past.state, past.previous, past.previous_duration, age))

    def batches(self, question: Question) -> Iterator[FloatTable]:
        """Yield the reward of each step, for a few trajectories at a time."""
        for traced in traced_batches(question):
            columns = tuple(column[:, :-1].ravel() for column in traced)
            yield self._of(columns).reshape(-1, question.horizon)

    def _of(self, situations: tuple[IntArray, ...]) -> FloatArray:
        """The function is called once for each distinct situation, with plain numbers."""
        columns = [situations[_PARAMETERS.index(name)] for name in self.parameters]
        code = np.zeros(len(situations[0]), np.int64)
        for name, column in zip(self.parameters, columns, strict=True):
            if (column == UNKNOWN).any():
                raise InputError(f"This reward needs start.{name} to be given.", f"start.{name}")
            code = pd.factorize((code << 32) | column)[0]
        example = np.zeros(code.max() + 1, np.int64)
        example[code] = np.arange(len(code))
        keys = list(zip(*(column[example].tolist() for column in columns), strict=True))
        for key in keys:
            if key not in self.known:
                self.known[key] = self.function(**dict(zip(self.parameters, key, strict=True)))
        return _finite([self.known[key] for key in keys], len(keys))[code]


def chosen_reward(
    model: Model, plant: Plant | None, reward: RewardLike | None
) -> StateReward | PastReward:
    """Return the plant's energy or the user's reward, whichever was given."""
    if plant is not None and reward is not None:
        raise InputError("Give a `turbine` or a `reward`, not both.", "reward")
    if plant is not None:
        return StateReward.of_plant(model, plant)
    if reward is None:
        raise InputError("Give a `turbine`, or a `reward` for each state.", "turbine")
    if not callable(reward):
        return StateReward(_finite(reward, model.n_states))
    given = inspect.signature(reward).parameters.values()
    parameters = tuple(p.name for p in given if p.name in _PARAMETERS or p.default is p.empty)
    if not parameters or not set(parameters) <= set(_PARAMETERS):
        raise InputError(
            f"A reward function's parameters must be named from {', '.join(_PARAMETERS)}; this one "
            f"has {', '.join(parameters) or 'none'}.",
            "reward",
        )
    if parameters == ("state",):
        values = [reward(state=state) for state in range(model.n_states)]
        return StateReward(_finite(values, model.n_states))
    return PastReward(reward, parameters)


def _finite(values: ArrayLike, count: int) -> FloatArray:
    problem = InputError("reward must give each state one number, of size under 1e15.", "reward")
    try:
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise problem from error
    if numbers.shape != (count,) or not (np.abs(numbers) < 1e15).all():
        raise problem
    return numbers


def _hours(model: Model) -> float:
    if model.step_seconds is None:
        raise InputError("Energy needs a time step. Give the kernel its `step_seconds`.", "model")
    return model.step_seconds / 3600
