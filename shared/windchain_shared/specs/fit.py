"""The job `fit`."""

from typing import Any, ClassVar, Literal, Self

from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.modelled import ModelSpec


class FitSpec(ModelSpec):
    """Fit a model to a site and describe it."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "fit",
        "site": "R80711",
        "model": {"kind": "second_order_duration", "edges_ms": [1, 2, 3, 4, 5, 6, 7]},
    }

    kind: Literal["fit"]

    def resolve(self, inputs: Inputs) -> Self:
        return self.resolve_model(inputs)[0]
