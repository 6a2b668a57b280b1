"""The arguments that all measures share: a model, a start, a horizon and a method."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.durations import to_steps
from windchain._core.errors import InputError, LimitError, whole_number
from windchain._core.notices import Notice
from windchain._core.results import Result
from windchain._core.wording import counted
from windchain.models.model import Model, Sampler
from windchain.models.semi_markov.chain import ChainModel
from windchain.models.start import Origin, Start, StartLike
from windchain.models.streams import choose_seed
from windchain.plant.operations.stage import plan_followed
from windchain.plant.plant import Plant
from windchain.records.record import Record

Method = Literal["exact", "monte_carlo"]

DEFAULT_TRAJECTORIES = 10_000
OPERATED_TRAJECTORIES = 1000
"""The default with `operations`, where each trajectory needs years of its own before step 0."""
MAX_HORIZON = 10**8
_LISTED_STEPS = 2000
_PER_DAY_OF_RECORD = 12
_FEWEST, _MOST, _AFFORDED_STEPS = 1000, 100_000, 2**27


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CurveResult(Result):
    """The fields of every result that looks ahead from a start.

    Attributes
    ----------
    steps : ndarray of int
        The steps at which the curves are given: all up to 2,000, and a selection beyond.
    step_seconds : int or None
        The length of a step.
    model_kind : str
        The kind of model that answered.
    edges_ms : ndarray or None
        The inner edges of its states, in m/s at the measurement height.
    method : {"exact", "monte_carlo"}
        How the model was solved. An exact answer is only as true as the model.
    trajectories : int or None
        How many were simulated. None where the method is exact.
    seed : int or None
        None if nothing was random.
    start_ms : tuple of float or None
        The lowest and the highest speed at step 0, in m/s at the measurement height: the edges of
        the start's state, or the latest speed twice. The top state has no highest speed. None for
        a stationary start, or a model without speeds.
    warnings : tuple of str
        The texts of the notices, the most severe first.
    """

    steps: IntArray
    step_seconds: int | None
    model_kind: str
    edges_ms: FloatArray | None
    method: Method
    trajectories: int | None
    seed: int | None
    start_ms: tuple[float, float | None] | None = None

    def _frame(self, names: tuple[str, ...]) -> pd.DataFrame:
        """Tabulate the curves of these `names`, from the result and from its parts."""
        parts = {"{}": self, "{}_error": getattr(self, "standard_errors", None)}
        parts |= {
            f"{{}}_{p}": getattr(self, p, None) for p in ("lower", "upper", "measured", "rmse")
        }
        columns = {
            pattern.format(name): getattr(part, name)
            for pattern, part in parts.items()
            for name in names
            if getattr(part, name, None) is not None
        }
        return pd.DataFrame(columns, pd.Index(self.steps, name="step"))


@dataclass(frozen=True, eq=False)
class Question:
    """The checked arguments. A curve is wanted at `steps`, which end at the horizon."""

    model: Model
    origin: Origin
    start_time: pd.Timestamp | None
    steps: IntArray
    method: Method
    trajectories: int
    seed: int

    @classmethod
    def of(
        cls,
        model: Model,
        start: StartLike,
        start_time: datetime | str | None,
        horizon: int | str | None,
        method: str | None,
        trajectories: int | None,
        seed: int | None,
    ) -> "Question":
        """Check a user's arguments. The horizon is by default a day, and 24 steps at least."""
        origin = checked_model(model)._origin(start)
        if horizon is None:
            horizon = default_horizon(model.step_seconds)
        if trajectories is None:
            trajectories = DEFAULT_TRAJECTORIES
        return cls(
            model,
            origin,
            None if start_time is None else model._calendar_start(origin, start_time),
            listed_steps(to_steps(horizon, model.step_seconds, "horizon")),
            chosen_method(model.kind, isinstance(model, ChainModel), method),
            whole_number(trajectories, "trajectories", 2),
            choose_seed(seed),
        )

    def beside_record(self) -> "Question":
        """Use the default number of trajectories for an answer that is compared with the record."""
        model, record = self.model, self.model.record
        count = default_trajectories(
            model.kind, self.horizon, model.step_seconds, len(record) if record else None
        )
        return replace(self, trajectories=count)

    def for_plant(
        self, plant: Plant | None, method: str | None, trajectories: int | None
    ) -> "Question":
        """Turn to Monte Carlo if the plant depends on time. The others are what the user gave."""
        if plant is None or not plant.depends_on_time:
            return self
        fewer = trajectories is None and plan_followed(plant) is not None
        count = OPERATED_TRAJECTORIES if fewer else self.trajectories
        return replace(self, method=sampled_method(method), trajectories=count)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The notices of the model, and of any record that it starts from."""
        started = self.origin.notices if isinstance(self.origin, Record) else ()
        return self.model.notices + started

    @property
    def horizon(self) -> int:
        """The last step."""
        return int(self.steps[-1])

    @property
    def chain(self) -> ChainModel | None:
        """The model, if the answer is to be exact."""
        return self.model if self.method == "exact" and isinstance(self.model, ChainModel) else None

    @cached_property
    def sampler(self) -> Sampler:
        """The sampler of trajectories from the start."""
        return self.model._sampler(self.origin, self.start_time)

    def echo(self, *, random: bool = False) -> dict[str, Any]:
        """Return the fields of `CurveResult`. `random` says that an exact answer used the seed."""
        sampled = self.method == "monte_carlo"
        return {
            "steps": self.steps,
            "step_seconds": self.model.step_seconds,
            "model_kind": self.model.kind,
            "edges_ms": self.model.edges_ms,
            "method": self.method,
            "trajectories": self.trajectories if sampled else None,
            "seed": self.seed if sampled or random else None,
            "start_ms": self._start_ms(),
        }

    def _start_ms(self) -> tuple[float, float | None] | None:
        origin, edges = self.origin, self.model.edges_ms
        if isinstance(origin, Record):
            return (float(origin.speeds_ms[-1]),) * 2
        if not isinstance(origin, Start) or edges is None:
            return None
        return [0.0, *edges.tolist()][origin.state], [*edges.tolist(), None][origin.state]


def checked_model(model: object) -> Model:
    """Return `model`, or refuse what is not a model."""
    if not isinstance(model, Model):
        raise InputError(
            f"model must be what fit or from_kernel returns, not a {type(model).__name__}.", "model"
        )
    return model


def chosen_method(kind: str, solvable: bool, method: str | None) -> Method:
    """Check `method`. By default it is exact, if a model of this kind is `solvable`."""
    if method is not None and method not in get_args(Method):
        raise InputError(f"method must be 'exact' or 'monte_carlo', not {method!r}.", "method")
    if method == "exact" and not solvable:
        raise InputError(
            f"A model of kind {kind} has too long a memory for an exact answer. Set `method` "
            "to monte_carlo, or use a model such as second_order_duration.",
            "method",
        )
    return "exact" if solvable and method != "monte_carlo" else "monte_carlo"


def sampled_method(method: str | None) -> Method:
    """Check `method` for a plant whose power depends on more than the speed."""
    if method == "exact":
        raise InputError(
            "An exact answer needs power that depends on the speed alone, and this plant's wakes "
            "or losses depend on the time or the weather. Set `method` to monte_carlo.",
            "method",
        )
    return "monte_carlo"


def default_horizon(step_seconds: int | None) -> int:
    """Return the steps in a day, and 24 at least."""
    return max(86_400 // (step_seconds or 600), 24)


def default_trajectories(
    kind: str, horizon: int, step_seconds: int | None, record_steps: int | None
) -> int:
    """Return enough trajectories for a Monte Carlo error of about a third of the record's.

    A record has at most one independent case a day, and one for each horizon. The papers' models
    keep one number, and with it their results for a seed.
    """
    if kind != "multiscale" or not (step_seconds and record_steps):
        return DEFAULT_TRAJECTORIES
    cases = record_steps / max(horizon, 86_400 / step_seconds)
    usual = np.clip(_AFFORDED_STEPS / horizon, _FEWEST, DEFAULT_TRAJECTORIES)
    return int(round(min(max(_PER_DAY_OF_RECORD * cases, usual), _MOST), -3))


def listed_steps(horizon: int) -> IntArray:
    """List every step up to 2,000. Of a longer horizon, list 1,000 and then 1,000 evenly spaced."""
    if horizon > MAX_HORIZON:
        raise LimitError(
            f"`horizon` is {counted(horizon, 'step')}; the most is {MAX_HORIZON:,}.", "horizon"
        )
    if horizon <= _LISTED_STEPS:
        return np.arange(horizon + 1)
    half = _LISTED_STEPS // 2
    return np.append(np.arange(half), half + np.arange(half + 1) * (horizon - half) // half)
