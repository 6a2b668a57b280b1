"""The job `sweep`."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field

from windchain import InputError
from windchain.models import MAX_MEMORY
from windchain.validation import DEFAULT_MEMORIES, DEFAULT_TRAJECTORIES
from windchain_shared.documents import Name
from windchain_shared.resources.models import StoredModel
from windchain_shared.specs.fields import Count, Seed
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.modelled import ModelField, ModelOptions, locate_option, named_model
from windchain_shared.specs.spec import Spec


class SweepSpec(Spec):
    """Find the memory at which the indexed model best matches the record's autocorrelation."""

    uses_model = True
    example: ClassVar[dict[str, Any]] = {"kind": "sweep", "site": "R80711", "memories": [3, 7, 14]}

    kind: Literal["sweep"]
    site: Name | None = Field(default=None, description="It is not needed with a stored model.")
    memories: list[Annotated[int, Field(ge=0, le=MAX_MEMORY)]] = Field(
        default=list(DEFAULT_MEMORIES),
        min_length=1,
        title="Memories to try",
        description="In sojourns.",
    )
    model: ModelField = Field(
        default=ModelOptions(),
        title="Stored model",
        description="A fitted model whose options are copied, or the options themselves.",
    )
    trajectories: Count = Field(
        default=DEFAULT_TRAJECTORIES, description="How many for each memory."
    )
    seed: Seed | None = None

    def resolve(self, inputs: Inputs) -> Self:
        model, site = named_model(inputs, self.model, self.site)
        if isinstance(model, StoredModel):
            kept = model.options | {"kind": model.kind, "edges_ms": model.edges_ms, "memory": None}
            model = ModelOptions().model_copy(update=kept)
        if model.kind not in (None, "indexed"):
            raise InputError(f"Only indexed has a memory to sweep, not {model.kind}.", "model.kind")
        if model.memory is not None:
            raise InputError(
                "A sweep chooses the memory. List the values to try in `memories`.", "memory"
            )
        assert site is not None  # Only a user kernel has none, and that is never indexed.
        memories = sorted(set(self.memories))
        inputs.samples(inputs.site(site).steps * len(memories), self.trajectories)
        longest = model.model_copy(update={"memory": memories[-1]}).resolve(inputs, site, "indexed")
        return self.changed(
            site=site, model=longest.model_copy(update={"memory": None}), memories=memories
        )

    def locate(self, field: str | None) -> str | None:
        return super().locate(locate_option(field))
