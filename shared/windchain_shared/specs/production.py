"""The job `production`."""

import re
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StringConstraints

from windchain import InputError
from windchain._core import inputs_of, parse_numbers, to_plain
from windchain.assessment import YieldOptions
from windchain.io import file_content, read_stops
from windchain.operating import OperatingAir, ProductionOptions, as_budget
from windchain_shared.documents import Name, Request, either
from windchain_shared.specs.costs import production_seconds
from windchain_shared.specs.declared import declared_field, with_inputs
from windchain_shared.specs.fields import Turbine
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.references import ReferenceFields
from windchain_shared.specs.spec import Spec

_Text = Annotated[str, StringConstraints(max_length=1000)]
_Budget = Annotated[
    list[float] | dict[str, Any] | _Text,
    either("twelve numbers, an object of months, or a job's id"),
]
_Stops = Annotated[list[dict[str, Any]] | str, either("a list of stops, or the text of a table")]
_OF_THE_SITE = ("references", "uncertainties")


@with_inputs(ProductionOptions)
class OperatingFields(Request):
    """The inputs of an operating farm."""

    budget: _Budget | None = declared_field(ProductionOptions, "budget")
    stops: _Stops | None = declared_field(ProductionOptions, "stops")

    def options(self) -> ProductionOptions:
        """Build the library's inputs. Text is never taken for a path."""
        given = self.model_dump(include=set(inputs_of(ProductionOptions)))
        if isinstance(self.stops, str):
            given["stops"] = file_content(self.stops, "stops")
        assert not isinstance(self.budget, str), "The budget must be pinned first."
        return ProductionOptions(**given)

    def with_budget_pinned(self, inputs: Inputs) -> Self:
        """Check these inputs, and return a copy that holds the budget's own figures."""
        given: Any = self.budget
        if isinstance(given, str):
            given = _numbers(given) or inputs.budget_result(given.strip())
        figures = None if given is None else to_plain(as_budget(given))
        pinned = self.model_copy(update={"budget": figures})
        if (stops := pinned.options().stops) is not None:
            read_stops(stops)
        return pinned


def _numbers(text: str) -> list[float] | None:
    """Read figures as a form sends them: apart by blanks, semicolons, or commas."""
    if re.match(r"\s*[\d.]+[\s,;]+\S", text):  # A job's id is one word.
        return parse_numbers(text, "budget", unit="kWh")
    return None


@with_inputs(YieldOptions, without=set(inputs_of(YieldOptions)) - set(_OF_THE_SITE))
class ProductionSpec(OperatingFields, Spec):
    """Analyse an operating farm: its losses, its budget against actual, and its year's end."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "production",
        "site": "la-haute-borne-scada",
        "turbine": "senvion-mm82",
        "min_availability": 0.97,
    }

    kind: Literal["production"]
    air_density_kg_m3: float | None = declared_field(OperatingAir, "air_density_kg_m3")
    site: Name = Field(description="A site that holds the power of turbines or of a meter.")
    turbine: Turbine | None = Field(default=None, description="The warranted power curve.")

    if TYPE_CHECKING:
        references: list[str] | dict[str, str] | None
        uncertainties: Any

    @property
    def reference_fields(self) -> ReferenceFields:
        """The references, in the form that other jobs have."""
        return ReferenceFields.model_validate({"references": self.references})

    def resolve(self, inputs: Inputs) -> Self:
        pin_operating_site(inputs, self.site, self.reference_fields)
        if self.turbine is not None:
            inputs.turbine(self.turbine)
        YieldOptions(**self.model_dump(include={"uncertainties"}))
        return self.with_budget_pinned(inputs)

    def for_schedule(self, resolved: Self) -> Self:
        return self.changed(budget=resolved.budget) if isinstance(self.budget, str) else self


def pin_operating_site(inputs: Inputs, site: str, references: ReferenceFields) -> None:
    """Pin a site that holds power, and its references, and count the cost of its analysis."""
    summary, sites = inputs.production(site), references.reference_sites.values()
    assert summary.production is not None
    for reference in sites:
        try:
            inputs.site(reference)
        except InputError as error:
            raise InputError(str(error), "references") from error
    steps = inputs.pinned(site).steps
    inputs.cpu_seconds += production_seconds(steps, len(summary.production.turbines), len(sites))
