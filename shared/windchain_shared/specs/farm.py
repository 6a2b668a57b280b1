"""The job `farm`."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field

from windchain._core import DEFAULT_STEPS, kept_steps
from windchain.assessment import (
    KEPT_COLUMNS,
    ComparedHubs,
    FarmSeriesOptions,
    assessed_step,
    kept_exceedances,
)
from windchain.models import companion_columns
from windchain.plant import MOST_CASES
from windchain_shared.documents import either
from windchain_shared.specs.declared import declared_field, with_inputs
from windchain_shared.specs.fields import Seed, Turbine
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.layouts import LAYOUT_DESCRIPTION, FarmFields, LayoutField
from windchain_shared.specs.spec import Spec

_Turbines = Annotated[
    Turbine | Annotated[list[Turbine], Field(min_length=1, max_length=MOST_CASES)],
    either(f"a name, a power curve, or a list of 1 to {MOST_CASES} of those"),
]
_Heights = Annotated[
    float | Annotated[list[float], Field(min_length=1, max_length=MOST_CASES)],
    either(f"a number, or a list of 1 to {MOST_CASES} numbers"),
]


@with_inputs(FarmSeriesOptions)
class FarmSpec(FarmFields, Spec):
    """Estimate a farm's wake loss and net energy, with its uncertainty, low spells and ramps."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "farm",
        "site": "la-haute-borne",
        "turbine": "senvion-mm82",
        "height_m": 80,
        "layout": [
            {"name": "R80711", "latitude": 48.4569, "longitude": 5.5847},
            {"name": "R80721", "latitude": 48.4497, "longitude": 5.5869},
            {"name": "R80736", "latitude": 48.4461, "longitude": 5.5925},
            {"name": "R80790", "latitude": 48.4536, "longitude": 5.5875},
        ],
        "losses": {"availability": 0.03},
    }

    kind: Literal["farm"]
    layout: LayoutField = Field(
        description=f"{LAYOUT_DESCRIPTION} Give several layouts to compare them."
    )
    turbine: _Turbines | None = Field(  # type: ignore[assignment]
        default=None,
        description="The turbine, or a list to compare. A position in the layout may name another.",
    )
    hub_height_m: _Heights | None = declared_field(ComparedHubs, "hub_height_m")
    seed: Seed | None = None

    if TYPE_CHECKING:
        threshold_kw: float | None
        years: int
        keep: int
        steps: int | str
        keep_at: str | None
        companions: list[str] | None

    @property
    def exceedances(self) -> tuple[float, ...]:
        """The probabilities of the P-values in `keep_at`."""
        return kept_exceedances(self.keep_at, self.keep, self.steps)

    def resolve(self, inputs: Inputs) -> Self:
        step = assessed_step(inputs.site(self.site).step_seconds)
        limit = inputs.settings.check_limit
        spec = self.with_rules_pinned(inputs, self.site)
        spec.check_farm(inputs)
        steps, keep = kept_steps(self.steps, step), len(self.exceedances) or self.keep
        limit("max_samples", kept_steps(DEFAULT_STEPS, step) * self.years, "Steps in all", "years")
        limit("max_steps", steps, "steps", "steps")
        companions = companion_columns(self.companions)
        inputs.keep(steps * keep * (KEPT_COLUMNS + len(companions)), "The values to keep")
        inputs.companions(self.site, companions, steps * keep)
        inputs.cpu_seconds += self.cpu_seconds(inputs, self.years)
        return spec.model_copy(update={"keep": keep})
