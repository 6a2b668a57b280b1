"""The job `transitions`."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field

from windchain.measures import check_size, listed_steps
from windchain_shared.specs.curves import CurveSpec
from windchain_shared.specs.inputs import Inputs


class TransitionsSpec(CurveSpec):
    """Compute the probability of each wind state, and of the state before it, at each step."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "transitions",
        "site": "R80711",
        "start": {"state": 6, "previous": 5, "age": 2},
        "horizon": 12,
    }

    kind: Literal["transitions"]
    final_age: int | None = Field(
        default=None,
        title="Final age (steps)",
        ge=0,
        le=10**9,
        description="Count a state only if it was entered this many steps earlier.",
    )

    def resolve(self, inputs: Inputs) -> Self:
        spec, model = self.resolve_curves(inputs)
        check_size(len(listed_steps(int(spec.horizon or 0))), model.n_states)
        return spec
