"""Work that splits into parts, which may run in any order and in any process."""

from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

from windchain._core.progress import stage

Part = TypeVar("Part")
Outcome_co = TypeVar("Outcome_co", covariant=True)


class Plan(Protocol[Part, Outcome_co]):
    """The split depends on the question alone, so the answer is the same however it is run.

    A plan is cheap to make, and refuses bad arguments when it is made. A part is a dataclass that
    `windchain._core.archive` can store.
    """

    @property
    def parts(self) -> int:
        """How many parts there are."""

    def run_part(self, number: int) -> Part:
        """Compute one part, counting from 0."""

    def merge(self, parts: Iterable[Part]) -> Outcome_co:
        """Combine all the parts, given in order and read once."""


def run_plan(plan: Plan[Part, Outcome_co]) -> Outcome_co:
    """Run every part here, one after another."""

    def parts() -> Iterator[Part]:
        for number in range(plan.parts):
            with stage(number / plan.parts, (number + 1) / plan.parts):
                part = plan.run_part(number)
            yield part

    return plan.merge(parts())
