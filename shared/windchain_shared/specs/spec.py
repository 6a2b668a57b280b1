"""What every job's request has."""

from abc import abstractmethod
from typing import Any, ClassVar, Self

from pydantic import Field

from windchain_shared.documents import Request
from windchain_shared.specs.inputs import Inputs


class Spec(Request):
    """A subclass narrows `kind` to one `Literal`. If it has a `seed`, a missing one is drawn."""

    example: ClassVar[dict[str, Any]]
    """A request that works once La Haute Borne's R80711 is a site. The tests run it."""

    uses_model: ClassVar[bool] = False
    """Whether the result names, as `model_id`, the last model that the handler asked for."""

    kind: str
    deadline_seconds: float | None = Field(
        default=None, gt=0, description="The job fails if it runs for longer. Queueing is free."
    )

    @abstractmethod
    def resolve(self, inputs: Inputs) -> Self:
        """This spec with its defaults filled in, or an `InputError` for what is known to be wrong.

        It runs while the user waits. Every site and turbine that the handler will use has to be
        asked of `inputs` here, which pins it.
        """

    def changed(self, **values: object) -> Self:
        """A copy with other values."""
        return self.model_copy(update=values)

    def locate(self, field: str | None) -> str | None:
        """The field of this spec that a library argument came from."""
        return "site" if field == "speeds" else field
