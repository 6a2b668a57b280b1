"""The fields and methods that every job's request has."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field

from windchain import InputError
from windchain_shared.documents import Request
from windchain_shared.logs import escaped
from windchain_shared.queue.priorities import Priority
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.report import ReportCover


def _checked_labels(labels: dict[str, str]) -> dict[str, str]:
    for name, value in labels.items():
        printable = escaped(name + value) == name + value
        if not (printable and 1 <= len(name) <= 100 and len(value) <= 200) or "=" in name:
            raise InputError(
                "Each of `labels` has a name of 1 to 100 printable characters without '=', and a "
                f"value of up to 200; {name[:100]!r} breaks this rule."
            )
    return labels


class Spec(Request):
    """A job's request. A subclass narrows `kind` to one `Literal`. A missing `seed` is drawn."""

    example: ClassVar[dict[str, Any]]
    """A request that works once La Haute Borne's R80711 is a site. The tests run it."""

    uses_model: ClassVar[bool] = False
    """Whether the result names, as `model_id`, the last model that the handler asked for."""

    kind: str
    deadline_seconds: float | None = Field(
        default=None,
        gt=0,
        title="Deadline (s)",
        description="The job fails if it runs for longer. Time in the queue does not count.",
    )
    labels: Annotated[dict[str, str], AfterValidator(_checked_labels)] = Field(
        default={}, max_length=20, description="Names and values of your own, to find the job by."
    )
    priority: Priority = Field(
        default="normal", description="A higher priority runs first, but every job gets its turn."
    )
    webhook: str | None = Field(
        default=None, max_length=2000, description="A URL that gets a POST when the job ends."
    )
    report: ReportCover | None = Field(
        default=None, description="The title, client and author that every download has."
    )

    @abstractmethod
    def resolve(self, inputs: Inputs) -> Self:
        """Return a copy with the defaults filled in, or raise an `InputError` for a bad request.

        It runs while the user waits. Every site and turbine that the handler will use has to be
        asked of `inputs` here, which pins it.
        """

    def for_schedule(self, resolved: Self) -> Self:
        """Return the request that a schedule keeps. It may fix an input of the `resolved` one."""
        return self

    def changed(self, **values: object) -> Self:
        """Return a copy with these values."""
        return self.model_copy(update=values)

    def locate(self, field: str | None) -> str | None:
        """Return the field of this spec that a library argument came from."""
        return "site" if field == "speeds" else field
