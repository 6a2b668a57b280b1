"""Jobs whose answer is a set of curves, from a start up to a horizon."""

from contextlib import suppress
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from windchain._core.errors import InputError
from windchain.measures import empirical
from windchain.measures.question import (
    DEFAULT_TRAJECTORIES,
    Method,
    chosen_method,
    default_horizon,
    default_trajectories,
)
from windchain.models.kinds import CHAIN_KINDS, Kind
from windchain_shared.documents import either
from windchain_shared.specs.fields import Length, Moment, Seed, StartField, StatedStart, Turbine
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.modelled import ModelFacts, ModelOptions, ModelSpec
from windchain_shared.specs.siting import SitingFields

_Repeats = Annotated[
    bool | Annotated[int, Field(ge=0, le=10**6)],
    either("true, false or a whole number up to a million"),
]


class CurveSpec(ModelSpec):
    """What every curve is asked with."""

    default_model: ClassVar[Kind] = "second_order_duration"

    start: StartField = "stationary"
    horizon: Length | None = Field(default=None, description="By default, a day.")
    method: Method | None = Field(default=None, description="Exact where the model allows it.")
    trajectories: int | None = Field(
        default=None,
        ge=2,
        le=10**15,
        description=f"For Monte Carlo: about {DEFAULT_TRAJECTORIES:,}.",
    )
    start_time: Moment | None = Field(
        default=None, description="The stamp of step 0, for a model with a calendar."
    )
    seed: Seed | None = None

    @property
    def question(self) -> dict[str, Any]:
        """The library's keywords for the fields above, but for the start."""
        return self.model_dump(include={"horizon", "method", "trajectories", "start_time", "seed"})

    def resolve_curves(self, inputs: Inputs) -> tuple[Self, ModelFacts]:
        """This spec with its model and the fields above settled."""
        spec, model = self.resolve_model(inputs, self.start)
        length = self.horizon or default_horizon(model.step_seconds)
        horizon = inputs.steps(length, model.step_seconds, "horizon", "max_horizon")
        method = chosen_method(model.kind, model.kind in CHAIN_KINDS, self.method)
        trajectories = self.trajectories
        if method == "monte_carlo":
            trajectories = trajectories or self._usual_trajectories(model, horizon)
            inputs.samples(horizon, trajectories)
        return spec.changed(horizon=horizon, method=method, trajectories=trajectories), model

    def _usual_trajectories(self, model: ModelFacts, horizon: int) -> int:
        return DEFAULT_TRAJECTORIES


class TurbineCurveSpec(SitingFields, CurveSpec):
    """Curves that may be a turbine's."""

    default_model: ClassVar[Kind] = "multiscale"

    turbine: Turbine | None = None

    def resolve_curves(self, inputs: Inputs) -> tuple[Self, ModelFacts]:
        spec, model = super().resolve_curves(inputs)
        return spec.sited(inputs, spec.site, [] if self.turbine is None else [self.turbine]), model

    def model_to_fit(self, inputs: Inputs, site: str, options: ModelOptions) -> ModelOptions:
        conversion = self.conversion(inputs, site, self.turbine)
        return options.resolve(inputs, site, self.default_model, conversion)


class CheckedCurveSpec(TurbineCurveSpec):
    """Curves that can be held against the record, and given confidence bands."""

    compare: _Repeats = Field(
        default=False,
        description="Add the error against the record of so many synthetic records; true is "
        f"{empirical.DEFAULT_RECORDS}.",
    )
    bootstrap: _Repeats = Field(
        default=False, description="Add 95% confidence bands from so many refits; or true."
    )

    @property
    def question(self) -> dict[str, Any]:
        return super().question | {"compare": self.compare, "bootstrap": self.bootstrap}

    def resolve_curves(self, inputs: Inputs) -> tuple[Self, ModelFacts]:
        spec, model = super().resolve_curves(inputs)
        for field in ("compare", "bootstrap"):
            if repeats := empirical.repeats(getattr(self, field), empirical.DEFAULT_RECORDS, field):
                if model.record_steps is None:
                    raise InputError(f"{field} needs a record, and a user kernel has none.", field)
                what = f"The record's steps times {field}"
                inputs.settings.check_limit(
                    "max_samples", repeats * model.record_steps, what, field
                )
        return spec, model

    def model_to_fit(self, inputs: Inputs, site: str, options: ModelOptions) -> ModelOptions:
        """By default `multiscale`, but a chain for what is asked in a chain's terms."""
        by_state = self.turbine is None or isinstance(self.start, StatedStart)
        if options.kind is None and not (by_state or self.method == "exact" or options.tuning):
            # A record too short for multiscale may still do for a chain.
            with suppress(InputError):
                return super().model_to_fit(inputs, site, options)
        options = options.model_copy(update={"kind": options.kind or CurveSpec.default_model})
        return super().model_to_fit(inputs, site, options)

    def _usual_trajectories(self, model: ModelFacts, horizon: int) -> int:
        return default_trajectories(model.kind, horizon, model.step_seconds, model.record_steps)
