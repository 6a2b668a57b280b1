"""The job `validate`."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StringConstraints

from windchain import InputError
from windchain.models import KINDS
from windchain.records import Record
from windchain.turbines import SitedTurbine
from windchain.validation import MOST_MODELS, MOST_TRAJECTORIES, part, split, trajectory_range
from windchain_shared.documents import Name, either
from windchain_shared.specs.costs import scorecard_seconds
from windchain_shared.specs.fields import Seed, Turbine
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.modelled import ModelOptions
from windchain_shared.specs.siting import SitingFields
from windchain_shared.specs.spec import Spec

_Text = Annotated[str, StringConstraints(max_length=100)]
_Entrant = Annotated[
    _Text | ModelOptions, either("a kind, a stored model's id, or an object with a kind")
]
_PERIOD = (
    "Such as 2014, 2014-01/2015-06 or 2015-07/. If one period is given, the other is the larger "
    "part before or after it. With neither, models are fitted and scored on the whole record, and "
    "forecasts are scored on its last quarter."
)


class ValidateSpec(SitingFields, Spec):
    """Score each model and its forecasts against the record, beside a Gaussian baseline."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "validate",
        "site": "R80711",
        "models": ["second_order_duration", {"kind": "indexed", "memory": 7}],
        "trajectories": 8,
        "forecasts": False,
    }

    kind: Literal["validate"]
    site: Name
    models: list[_Entrant] = Field(
        default=list(KINDS),
        min_length=1,
        max_length=MOST_MODELS,
        description="The models to score: kinds, models to fit, or stored models. "
        "By default, every kind.",
    )
    turbine: Turbine | None = Field(
        default=None,
        description="By default, a curve that is cubic from 3 to 11 m/s and flat to 25.",
    )
    trajectories: int | None = Field(
        default=None,
        ge=2,
        le=MOST_TRAJECTORIES,
        description="How many to simulate for each model. By default, more are added while "
        "sampling noise could decide whether a target is met.",
    )
    fit_period: _Text | None = Field(default=None, description=_PERIOD)
    score_period: _Text | None = Field(default=None, description=_PERIOD)
    forecasts: bool = Field(
        default=True,
        title="Score forecasts",
        description="Score forecasts on a period outside the fit.",
    )
    baseline: bool = Field(
        default=True,
        title="Score the Gaussian baseline",
        description="Score a Gaussian model too, for comparison.",
    )
    seed: Seed | None = None

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments of `ValidationPlan`, except the turbine and its siting."""
        periods = {"fit_period", "score_period"}
        return self.model_dump(include={"trajectories", "seed", "forecasts", "baseline", *periods})

    def resolve(self, inputs: Inputs) -> Self:
        steps = inputs.outline(self.site).steps
        sited = self.sited(inputs, self.site, [] if self.turbine is None else [self.turbine])
        turbine = sited.conversion(inputs, self.site, self.turbine)
        models = []
        for number, model in enumerate(self.models):
            try:
                models.append(self._resolved(model, inputs, turbine))
            except InputError as error:
                own = error.field in ModelOptions.model_fields
                error.field = f"models.{number}.{error.field}" if own else f"models.{number}"
                raise
        trajectories = inputs.from_stamps(self.site, self._most_trajectories)
        scored = len(models) + self.baseline
        inputs.samples(steps * scored, trajectories)
        inputs.cpu_seconds += scored * scorecard_seconds(steps, self.forecasts)
        return sited.changed(models=models)

    def _most_trajectories(self, record: Record) -> int:
        """Return the most trajectories that may be run. Refuse periods outside the record."""
        if self.fit_period is not None or self.score_period is not None:
            record = part(record, split(record, self.fit_period, self.score_period)[1])
        return trajectory_range(self.trajectories, record)[1]

    def _resolved(
        self, model: str | ModelOptions, inputs: Inputs, turbine: SitedTurbine | None
    ) -> str | ModelOptions:
        if model in KINDS:
            model = ModelOptions.model_validate({"kind": model})
        if not isinstance(model, str):
            return model.resolve(inputs, self.site, "multiscale", turbine)
        step, wanted = inputs.stored_model(model).step_seconds, inputs.site(self.site).step_seconds
        if step != wanted:
            raise InputError(
                f"Site {self.site} has {wanted}-second steps, but model {model} has "
                f"{f'{step}-second steps' if step else 'no time step'}. Compare a model with a "
                "site of its own step."
            )
        return model
