"""The job `assess`."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field

from windchain._core import inputs_of
from windchain.assessment import (
    DEFAULT_YEARS,
    MOST_TURBINES,
    AssessmentOptions,
    YieldOptions,
    assessed_step,
    check_assessable,
)
from windchain_shared.documents import Name, either
from windchain_shared.specs.costs import assessment_seconds, operations_seconds
from windchain_shared.specs.declared import with_inputs
from windchain_shared.specs.fields import CurvePoints, Seed, Turbine
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.references import ReferenceFields
from windchain_shared.specs.siting import EnergySitingFields
from windchain_shared.specs.spec import Spec


@with_inputs(YieldOptions)
class YieldAssumptions(ReferenceFields, EnergySitingFields):
    """The site and the inputs of any estimate of annual energy."""

    site: Name

    @property
    def assumptions(self) -> dict[str, Any]:
        """The keyword arguments of `AssessmentOptions` that this job has, except `references`."""
        return self.model_dump(include=set(inputs_of(AssessmentOptions)) - {"references"})


@with_inputs(AssessmentOptions)
class SiteAssumptions(YieldAssumptions):
    """The site and the inputs of one turbine's assessment."""

    if TYPE_CHECKING:
        diagnostics: bool

    def placed(self, inputs: Inputs, turbines: list[str | CurvePoints]) -> Self:
        """Pin the data, check the inputs, and return a copy with the site's height."""
        inputs.site(self.site)
        self.pin_references(inputs, self.site)
        placed = self.sited(inputs, self.site, turbines)
        AssessmentOptions(**placed.assumptions)
        return placed


class AssessSpec(SiteAssumptions, Spec):
    """Estimate a turbine's annual energy (AEP) at a site, its uncertainty, and its standstills."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "assess",
        "site": "R80711",
        "turbine": "senvion-mm82",
        "losses": {"availability": 0.03},
    }

    kind: Literal["assess"]
    turbine: Annotated[
        Turbine | Annotated[list[Turbine], Field(min_length=1, max_length=MOST_TURBINES)],
        either(f"a name, a power curve, or a list of 1 to {MOST_TURBINES} of those"),
    ] = Field(description="A stored or catalogue turbine, or a power curve. Several are ranked.")
    seed: Seed | None = None

    @property
    def turbines(self) -> list[str | CurvePoints]:
        """The job's turbines, as a list even if there is one."""
        return self.turbine if isinstance(self.turbine, list) else [self.turbine]

    def resolve(self, inputs: Inputs) -> Self:
        placed = self.placed(inputs, self.turbines)
        curves = [inputs.turbine(turbine) for turbine in self.turbines]
        assumptions = AssessmentOptions(**placed.assumptions)
        inputs.check(self.site, lambda record: check_assessable(record, curves, assumptions))
        inputs.cpu_seconds += assessment_seconds(inputs.site(self.site).steps, self.diagnostics)
        if plans := len(assumptions.plans):
            pin, runs = inputs.site(self.site), len(curves) + plans - 1
            steps = 365 * 86_400 // assessed_step(pin.step_seconds)
            inputs.cpu_seconds += operations_seconds(pin.steps, DEFAULT_YEARS, steps, runs, runs)
        return placed
