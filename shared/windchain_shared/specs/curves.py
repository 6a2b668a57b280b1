"""The fields of the jobs that compute curves over time, from a start up to a horizon."""

from contextlib import suppress
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from windchain import InputError
from windchain.measures import (
    DEFAULT_RECORDS,
    DEFAULT_TRAJECTORIES,
    OPERATED_TRAJECTORIES,
    Method,
    chosen_method,
    default_horizon,
    default_trajectories,
    repeats,
    sampled_method,
)
from windchain.models import CHAIN_KINDS, Kind
from windchain_shared.documents import either
from windchain_shared.specs.costs import exact_seconds, sampling_seconds
from windchain_shared.specs.fields import Length, Moment, Seed, StartField, StatedStart, Turbine
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.modelled import ModelFacts, ModelOptions, ModelSpec
from windchain_shared.specs.siting import SitingFields

_Repeats = Annotated[
    bool | Annotated[int, Field(ge=0, le=10**6)],
    either("true, false or a whole number up to a million"),
]


class CurveSpec(ModelSpec):
    """A job that computes curves from a start up to a horizon."""

    default_model: ClassVar[Kind] = "second_order_duration"

    start: StartField = "stationary"
    horizon: Length | None = Field(
        default=None, description="A duration such as 36h, or a number of steps. By default, a day."
    )
    method: Method | None = Field(default=None, description="By default, exact where possible.")
    trajectories: int | None = Field(
        default=None,
        ge=2,
        le=10**15,
        description="The sample size of Monte Carlo. An exact answer needs none. By default, "
        f"{DEFAULT_TRAJECTORIES:,}, or a number that suits the record and the horizon, or "
        f"{OPERATED_TRAJECTORIES:,} with failures and repairs.",
    )
    start_time: Moment | None = Field(
        default=None,
        description="The time of step 0, such as 2026-01-15T06:00. It matters to a model with "
        "seasonal and daily cycles, and to rules that depend on the time.",
    )
    seed: Seed | None = None

    @property
    def question(self) -> dict[str, Any]:
        """The library's keyword arguments for the fields above, except `start`."""
        return self.model_dump(include={"horizon", "method", "trajectories", "start_time", "seed"})

    @property
    def depends_on_time(self) -> bool:
        """Whether the answer depends on more than the speed, so that it cannot be exact."""
        return False

    @property
    def has_outages(self) -> bool:
        """Whether the job has a plan of failures and repairs."""
        return False

    def resolve_curves(self, inputs: Inputs) -> tuple[Self, ModelFacts]:
        """Return a copy with the model and the defaults filled in, and the model's facts."""
        spec, model = self.resolve_model(inputs, self.start)
        length = spec._length(inputs, model)
        horizon = inputs.steps(length, model.step_seconds, "horizon", "max_horizon")
        method = chosen_method(model.kind, model.kind in CHAIN_KINDS, self.method)
        if self.depends_on_time:
            method = sampled_method(self.method)
        trajectories = self.trajectories
        if method == "monte_carlo":
            if self.has_outages:
                trajectories = trajectories or OPERATED_TRAJECTORIES
            trajectories = trajectories or self._usual_trajectories(model, horizon)
            inputs.samples(horizon, trajectories)
            # From the long run, a farm's trajectories begin a day early.
            lead = default_horizon(model.step_seconds) * (self.start == "stationary")
            steps = (lead + horizon) * trajectories
            inputs.cpu_seconds += self._power_seconds(steps, model.record_steps or 0)
        else:
            inputs.cpu_seconds += exact_seconds(horizon, model.n_states)
        return spec.changed(horizon=horizon, method=method, trajectories=trajectories), model

    def _length(self, inputs: Inputs, model: ModelFacts) -> int | str:
        """Return the horizon as a number of steps or a duration."""
        return self.horizon or default_horizon(model.step_seconds)

    def _usual_trajectories(self, model: ModelFacts, horizon: int) -> int:
        return DEFAULT_TRAJECTORIES

    def _power_seconds(self, steps: int, record_steps: int) -> float:
        """Estimate what a farm adds to the CPU time of so many synthetic steps."""
        return 0.0


class TurbineCurveSpec(SitingFields, CurveSpec):
    """A job that computes curves, optionally for a turbine."""

    default_model: ClassVar[Kind] = "multiscale"

    turbine: Turbine | None = None

    @property
    def has_turbines(self) -> bool:
        """Whether the job is about a turbine or a farm."""
        return self.turbine is not None

    def resolve_curves(self, inputs: Inputs) -> tuple[Self, ModelFacts]:
        spec, model = super().resolve_curves(inputs)
        return spec.sited(inputs, spec.site, [] if self.turbine is None else [self.turbine]), model

    def model_to_fit(self, inputs: Inputs, site: str, options: ModelOptions) -> ModelOptions:
        conversion = self.conversion(inputs, site, self.turbine)
        return options.resolve(inputs, site, self.default_model, conversion)


class CheckedCurveSpec(TurbineCurveSpec):
    """A job whose curves can be compared with the record, and can have confidence bands."""

    compare: _Repeats = Field(
        default=False,
        title="Compare synthetic records",
        description="Add the error of synthetic records against the measured one. Give their "
        f"number, or switch it on for {DEFAULT_RECORDS}.",
    )
    bootstrap: _Repeats = Field(
        default=False,
        title="Confidence bands",
        description="Add 95% confidence bands from refits. Give their number, or switch it on.",
    )

    @property
    def question(self) -> dict[str, Any]:
        return super().question | {"compare": self.compare, "bootstrap": self.bootstrap}

    def resolve_curves(self, inputs: Inputs) -> tuple[Self, ModelFacts]:
        spec, model = super().resolve_curves(inputs)
        once, record_steps = inputs.cpu_seconds, model.record_steps or 0
        each = {"compare": 4 * sampling_seconds(record_steps), "bootstrap": once}
        for field in ("compare", "bootstrap"):
            if records := repeats(getattr(self, field), DEFAULT_RECORDS, field):
                if model.record_steps is None:
                    raise InputError(f"`{field}` needs a record. A user kernel has none.", field)
                what = f"The record's steps times {field}"
                inputs.settings.check_limit(
                    "max_samples", records * model.record_steps, what, field
                )
                inputs.cpu_seconds += records * each[field]
        return spec, model

    def model_to_fit(self, inputs: Inputs, site: str, options: ModelOptions) -> ModelOptions:
        """Choose `multiscale` by default, or a chain if the request needs a chain's states."""
        by_state = not self.has_turbines or isinstance(self.start, StatedStart)
        if options.kind is None and not (by_state or self.method == "exact" or options.tuning):
            # A record too short for multiscale may be long enough for a chain.
            with suppress(InputError):
                return super().model_to_fit(inputs, site, options)
        options = options.model_copy(update={"kind": options.kind or CurveSpec.default_model})
        return super().model_to_fit(inputs, site, options)

    def _usual_trajectories(self, model: ModelFacts, horizon: int) -> int:
        return default_trajectories(model.kind, horizon, model.step_seconds, model.record_steps)
