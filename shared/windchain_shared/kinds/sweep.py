"""The job `sweep`."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field

from windchain.errors import InputError
from windchain.models.kinds import MAX_MEMORY
from windchain.studies.sweep import DEFAULT_MEMORIES, DEFAULT_TRAJECTORIES, SweepResult
from windchain_shared.documents import Name
from windchain_shared.kinds.fields import Count, Seed
from windchain_shared.kinds.inputs import Inputs
from windchain_shared.kinds.modelled import ModelOptions, locate_option
from windchain_shared.kinds.spec import Spec


class SweepSpec(Spec):
    """Find the memory at which `indexed` best gives the record's autocorrelation."""

    result_type = SweepResult
    uses_model = True
    example: ClassVar[dict[str, Any]] = {"kind": "sweep", "site": "R80711", "memories": [3, 7, 14]}

    kind: Literal["sweep"]
    site: Name
    memories: list[Annotated[int, Field(ge=0, le=MAX_MEMORY)]] = Field(
        default=list(DEFAULT_MEMORIES), min_length=1
    )
    model: ModelOptions = ModelOptions()
    trajectories: Count = Field(default=DEFAULT_TRAJECTORIES, description="For each memory.")
    seed: Seed | None = None

    def resolve(self, inputs: Inputs) -> Self:
        if self.model.kind not in (None, "indexed"):
            raise InputError(
                f"Only indexed has a memory to sweep, not {self.model.kind}.", "model.kind"
            )
        if self.model.memory is not None:
            raise InputError("A sweep chooses the memory. List those to try in memories.", "memory")
        memories = sorted(set(self.memories))
        inputs.samples(inputs.site(self.site).steps * len(memories), self.trajectories)
        model = self.model.resolve(inputs, self.site, "indexed").model_copy(update={"memory": None})
        return self.changed(model=model, memories=memories)

    def locate(self, field: str | None) -> str | None:
        return super().locate(locate_option(field))
