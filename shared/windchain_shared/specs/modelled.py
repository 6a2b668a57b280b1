"""The fields of the jobs that use one model."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, StringConstraints

from windchain import InputError
from windchain.models import (
    DEFAULT_INDEX_CLASSES,
    DEFAULT_MEMORY,
    DEFAULT_MIN_COUNT,
    KINDS,
    Kind,
    WithinState,
    check_options,
    check_record,
    choose_edges,
)
from windchain.turbines import SitedTurbine
from windchain_shared.documents import Name, Request, either
from windchain_shared.resources.models import StoredModel
from windchain_shared.specs.costs import fit_seconds
from windchain_shared.specs.fields import StartField, StatedStart
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.spec import Spec


class ModelOptions(Request):
    """A model to fit. It is fitted once for each version of the site's data, and then reused."""

    kind: Kind | None = Field(
        default=None, title="Model", description="The default depends on the job."
    )
    edges_ms: list[float] | None = Field(
        default=None,
        title="State edges (m/s)",
        description="The speeds that separate the states. By default 1 m/s apart, plus the cut-in "
        "and cut-out of the job's turbine.",
    )
    memory: int | None = Field(
        default=None,
        title="Memory (sojourns)",
        description="For the indexed model: its index averages this many sojourns and one more. "
        f"By default, {DEFAULT_MEMORY}.",
    )
    index_classes: int | None = Field(
        default=None,
        description="For the indexed model: how many equally frequent classes its index has. "
        f"By default, {DEFAULT_INDEX_CLASSES}.",
    )
    index_function: (
        Annotated[
            list[float] | list[list[float]], either("a list of numbers, or of lists of numbers")
        ]
        | None
    ) = Field(
        default=None,
        description="For the indexed model: a value for each state, which its index averages. "
        "By default, the speed.",
    )
    min_count: int | None = Field(
        default=None,
        title="Minimum count of a context",
        description="For the papers' models: a context that was seen fewer times falls back on a "
        f"simpler one. By default, {DEFAULT_MIN_COUNT}.",
    )
    within_state: WithinState | None = Field(
        default=None,
        title="Speeds within a state",
        description="For the papers' models: one of the state's measured speeds (the default), "
        "or uniform between its edges.",
    )

    @property
    def tuning(self) -> dict[str, Any]:
        """The keyword arguments of `windchain.fit`, except the kind and the edges."""
        return self.model_dump(exclude={"kind", "edges_ms"}, exclude_none=True)

    def resolve(
        self,
        inputs: Inputs,
        site: str,
        default_kind: Kind,
        turbine: SitedTurbine | None = None,
    ) -> Self:
        """Return a copy with every default filled in, so that equal models have equal options."""
        kind = self.kind or default_kind
        check_options(kind, **self.tuning)
        edges = choose_edges(inputs.outline(site).highest, self.edges_ms, turbine)
        inputs.settings.check_limit(
            "max_states", len(edges) + 1, "The number of states", "edges_ms"
        )
        defaults: dict[str, Any] = {}
        if kind != "multiscale":
            defaults |= {"min_count": DEFAULT_MIN_COUNT, "within_state": "measured"}
        if kind == "indexed":
            defaults |= {"memory": DEFAULT_MEMORY}
            defaults |= {"index_classes": DEFAULT_INDEX_CLASSES}
        options = defaults | self.tuning
        inputs.check(site, lambda wind: check_record(wind, kind, edges, options.get("memory", 0)))
        inputs.cpu_seconds += fit_seconds(kind, inputs.site(site).steps)
        chosen = {"kind": kind, "edges_ms": edges.tolist()}
        return self.model_copy(update=options | chosen)


ModelField = Annotated[
    Annotated[str, StringConstraints(max_length=100)] | ModelOptions,
    either("a stored model's id, or an object with a kind"),
]


def named_model(
    inputs: Inputs, model: str | ModelOptions, site: str | None
) -> tuple[StoredModel | ModelOptions, str | None]:
    """Return the model that a `ModelField` means, and its site. A user kernel has no site."""
    if isinstance(model, str) and model not in KINDS:
        stored = inputs.stored_model(model)
        if site not in (None, stored.site):
            owner = "no site" if stored.site is None else f"site {stored.site!r}"
            raise InputError(f"Model {model} belongs to {owner}. Leave `site` out.", "site")
        return stored, stored.site
    if site is None:
        raise InputError("Give a `site` to fit the model to, or a stored model's id.", "site")
    return ModelOptions.model_validate({"kind": model}) if isinstance(model, str) else model, site


def locate_option(field: str | None) -> str | None:
    """Prefix `field` with `model.` if it is one of a model's options."""
    return f"model.{field}" if field in ModelOptions.model_fields else field


@dataclass(frozen=True)
class ModelFacts:
    """What is known of a job's model before it is fitted. A user kernel has no record."""

    kind: str
    n_states: int
    step_seconds: int | None
    record_steps: int | None


class ModelSpec(Spec):
    """A job on a stored model, or on one that is fitted to a site."""

    uses_model = True
    default_model: ClassVar[Kind] = "multiscale"

    site: Name | None = Field(default=None, description="It is not needed with a stored model.")
    model: ModelField = Field(
        default=ModelOptions(),
        title="Stored model",
        description="A model that is fitted already, or the options of one to fit.",
    )

    def resolve_model(
        self, inputs: Inputs, start: StartField = "stationary"
    ) -> tuple[Self, ModelFacts]:
        """Return a copy with the site and the model filled in, and check `start` against it."""
        named, site = named_model(inputs, self.model, self.site)
        model: str | ModelOptions
        if isinstance(named, StoredModel):
            model, span = named.id, named.data and named.data.steps
            facts = ModelFacts(named.kind, named.n_states, named.step_seconds, span or None)
        else:
            assert site is not None
            model, pin = self.model_to_fit(inputs, site, named), inputs.site(site)
            states = len(model.edges_ms or ()) + 1
            facts = ModelFacts(str(model.kind), states, pin.step_seconds, pin.steps)
        _check_start(inputs, start, site, facts)
        return self.changed(site=site, model=model), facts

    def model_to_fit(self, inputs: Inputs, site: str, options: ModelOptions) -> ModelOptions:
        """Return `options` with every default filled in."""
        return options.resolve(inputs, site, self.default_model)

    def locate(self, field: str | None) -> str | None:
        return super().locate(locate_option(field))


def _check_start(inputs: Inputs, start: StartField, site: str | None, model: ModelFacts) -> None:
    if isinstance(start, StatedStart):
        start.to_start().check(model.n_states)
    elif start == "latest":
        if site is None:
            raise InputError("A user kernel has no record, so it has no 'latest'.", "start")
        step = inputs.site(site).step_seconds
        if step != model.step_seconds:
            raise InputError(
                f"The site's data now has {step}-second steps, and the model has "
                f"{model.step_seconds}. Fit a new model.",
                "start",
            )
