"""The job `study`."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

from pydantic import Field

from windchain import InputError
from windchain._core import DEFAULT_STEPS, kept_steps
from windchain.assessment import COARSEST_STEP_SECONDS, DEFAULT_YEARS, FarmOptions, assessed_step
from windchain.portfolio import (
    MOST_COUNT,
    check_names,
    check_one_farm,
    check_operating,
    kept_columns,
)
from windchain_shared.documents import Name, either
from windchain_shared.specs.assess import SiteAssumptions
from windchain_shared.specs.costs import assessment_seconds, joint_seconds, operations_seconds
from windchain_shared.specs.fields import KeptCount, Length, Seed, Threshold
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.layouts import FarmFields
from windchain_shared.specs.production import OperatingFields, pin_operating_site
from windchain_shared.specs.spec import Spec

Value = TypeVar("Value")


class StudyMember(SiteAssumptions, FarmFields):
    """A member: `count` turbines in a site's wind, or a farm with wakes if it has a `layout`."""

    name: Name | None = Field(default=None, description="By default, the site's name.")
    count: int = Field(
        default=1, ge=1, le=MOST_COUNT, description="How many turbines, without a layout."
    )
    operating: Annotated[bool | OperatingFields, either("true, or an object of inputs")] = Field(
        default=False,
        description="Makes the member an operating farm, whose site holds its power. It may "
        "have further inputs of a production job.",
    )

    @property
    def operating_fields(self) -> OperatingFields | None:
        """The inputs of an operating farm, or None for any other member."""
        return OperatingFields() if self.operating is True else self.operating or None

    def own_seconds(self, inputs: Inputs) -> float:
        """Estimate the CPU time of this member's assessment."""
        steps = inputs.pinned(self.site).steps
        if self.layout is None:
            seconds = assessment_seconds(steps, self.diagnostics)
            if self.siting.get("operations") is not None:
                year = 365 * 86_400 // self.step_seconds(inputs)
                seconds += operations_seconds(steps, DEFAULT_YEARS, year, 1, 1)
            return seconds
        return assessment_seconds(steps, False) + self.cpu_seconds(inputs, DEFAULT_YEARS)

    def step_seconds(self, inputs: Inputs) -> int:
        """Return the shortest time step that this member can have in the joint years."""
        step = assessed_step(inputs.pinned(self.site).step_seconds)
        return 3600 if self.operating else step

    def checked(self, inputs: Inputs) -> Self:
        """Check the member, pin its data and turbines, and return a copy that has a name."""
        named = self.model_copy(update={"name": self.name or self.site})
        FarmOptions(**self.options).refuse_several_plans("A member")
        if fields := self.operating_fields:
            pin_operating_site(inputs, self.site, self)
            if self.turbine is not None:
                inputs.turbine(self.turbine)
            pinned = fields.with_budget_pinned(inputs)
            check_operating(FarmOptions(**self.options), self.count, self.layout)
            return named.model_copy(update={"operating": pinned})
        if self.layout is not None:
            named = named.with_rules_pinned(inputs, self.site)
            check_one_farm(named.check_farm(inputs), FarmOptions(**self.options), self.count)
            return named
        if self.turbine is None:
            raise InputError("Give the member's `turbine`.", "turbine")
        return named.placed(inputs, [self.turbine])


class StudySpec(Spec):
    """Assess each member of a farm or portfolio, and their total from a joint simulation."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "study",
        "members": [
            {"name": "north", "site": "R80711", "turbine": "senvion-mm82", "count": 2},
            {"name": "south", "site": "R80721", "turbine": "senvion-mm82"},
        ],
        "steps": "30d",
    }

    kind: Literal["study"]
    name: Name | None = Field(
        default=None, description="The study's name, and its report's title by default."
    )
    members: list[StudyMember]
    threshold_kw: Threshold | None = Field(
        default=None,
        description="Total net power under this is low. By default, a tenth of the rated power.",
    )
    keep: KeptCount = Field(default=1, description="How many joint trajectories to keep.")
    steps: Length = Field(
        default=DEFAULT_STEPS,
        description="The length of each kept trajectory: a duration such as 30d, or a number of "
        "steps. It has the longest time step of any member.",
    )
    power: bool = Field(
        default=False,
        title="Power in the series",
        description="Add each member's net power and the total to the kept trajectories.",
    )
    seed: Seed | None = None

    def resolve(self, inputs: Inputs) -> Self:
        limit = inputs.settings.check_limit
        limit("max_members", len(self.members), "The number of members", "members")
        inputs.cpu_seconds += sum(self._each(lambda member: member.own_seconds(inputs)))
        inputs.check_cost("members")
        members = list(self._each(lambda member: member.checked(inputs)))
        check_names([str(member.name) for member in members])
        step = max(member.step_seconds(inputs) for member in members)
        steps = kept_steps(self.steps, min(step, COARSEST_STEP_SECONDS))
        limit("max_steps", steps, "steps", "steps")
        what = f"Steps times keep times {'columns' if self.power else 'members'}"
        columns = kept_columns([str(member.name) for member in members], self.power)
        inputs.keep(steps * self.keep * columns, what)
        inputs.cpu_seconds += joint_seconds(len(members), 365 * 86_400 // step)
        return self.changed(members=members)

    def for_schedule(self, resolved: Self) -> Self:
        members = [
            given.model_copy(update={"operating": pinned.operating}) if given.operating else given
            for given, pinned in zip(self.members, resolved.members, strict=True)
        ]
        return self.changed(members=members)

    def _each(self, work: Callable[[StudyMember], Value]) -> Iterator[Value]:
        """Apply `work` to each member, and say in an error which member it is about."""
        for place, member in enumerate(self.members):
            try:
                yield work(member)
            except InputError as error:
                raise InputError(str(error), f"members.{place}.{error.field}") from error
