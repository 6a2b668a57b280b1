"""A farm's layout in a request, and the fields that go with it."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, StringConstraints

from windchain import InputError, Layout, Notice, Position, PowerCurve
from windchain._core import DEFAULT_STEPS, Severity, inputs_of, kept_steps
from windchain.assessment import (
    FarmOptions,
    assessed_step,
    check_wind,
)
from windchain.io import as_layouts, file_content
from windchain.plant import FarmPlantOptions, Fleet, LayoutOptions, assign_turbines
from windchain.turbines import MOST_POSITIONS, check_count
from windchain_shared.documents import Request, either
from windchain_shared.specs.assess import YieldAssumptions
from windchain_shared.specs.costs import farm_seconds, masts_seconds, operations_seconds
from windchain_shared.specs.declared import declared_field, with_inputs
from windchain_shared.specs.fields import CurvePoints, Turbine
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.siting import EnergySitingFields
from windchain_shared.specs.terrain import TERRAIN_FIELDS, TerrainFields

_Label = Annotated[str, StringConstraints(min_length=1, max_length=200, pattern=r"^\P{Cc}+$")]
_Message = Annotated[str, StringConstraints(max_length=2000)]


class LayoutPosition(Request):
    """One turbine: at `x_m` east and `y_m` north, or at a latitude and a longitude."""

    name: _Label | None = None
    x_m: float | None = None
    y_m: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    turbine: _Label | None = Field(
        default=None, description="A name from the layout's `turbine_types` or of a known turbine."
    )
    hub_height_m: float | None = None
    rotor_diameter_m: float | None = None
    speed_up: float | None = Field(
        default=None, description="Its free wind over its mast's, in all directions."
    )
    mast: _Label | None = Field(default=None, description="The one of `masts` that it follows.")


class LayoutNotice(Request):
    """A notice from the reading of a layout's file."""

    code: _Label
    severity: Severity
    message: _Message
    advice: _Message | None = None
    field: _Label | None = None


class NamedLayout(Request):
    """A layout with its name, and with any turbines that it defines."""

    name: _Label = "layout"
    positions: list[LayoutPosition] = Field(description=f"Up to {MOST_POSITIONS:,} turbines.")
    turbine: CurvePoints | None = Field(
        default=None, description="It is used if the job gives no turbine."
    )
    turbine_types: dict[_Label, CurvePoints] = Field(default_factory=dict)
    warnings: list[_Message] = Field(
        default_factory=list, max_length=20, description="Warnings to repeat in the result."
    )
    notices: list[LayoutNotice] = Field(
        default_factory=list, max_length=20, description="The same, with codes and severities."
    )

    def to_layout(self) -> Layout:
        """Build and check the layout."""
        return Layout(
            tuple(Position(**vars(position)) for position in self.positions),
            self.name,
            self.turbine.to_curve() if self.turbine else None,
            {name: points.to_curve() for name, points in self.turbine_types.items()},
            tuple(self.warnings),
            notices=tuple(Notice(**vars(notice)) for notice in self.notices),
        )


def _counted(layout: Any) -> Any:
    """Refuse too many turbines before each is checked."""
    positions = layout.get("positions") if isinstance(layout, dict) else layout
    if isinstance(positions, list):
        check_count(len(positions))
    return layout


LayoutField = Annotated[
    list[LayoutPosition] | NamedLayout | list[NamedLayout] | str,
    either("a list of turbines, an object with positions, a list of those, or a file's text"),
    BeforeValidator(_counted),
]
LAYOUT_DESCRIPTION = (
    "A list of the turbines' positions, the text of a CSV, windIO, GeoJSON or KML file, or a named "
    "layout. Give a binary file, such as a zipped shapefile, as `data:;base64,` and its content."
)


def _layouts(given: Any) -> list[Layout]:
    """Build the layouts of a `LayoutField`. Text is read as a file's content, never as its path."""
    if isinstance(given, str):
        return as_layouts([file_content(given, "layout")])
    parts = given if isinstance(given, list) else [given]
    if named := [part for part in parts if isinstance(part, NamedLayout)]:
        return as_layouts([one.to_layout() for one in named])
    return as_layouts([Position(**vars(part)) for part in parts])


def _counts(given: Any) -> list[int]:
    """Count the turbines of each layout of a `LayoutField`."""
    if isinstance(given, str):
        return [len(layout) for layout in _layouts(given)]
    parts = given if isinstance(given, list) else [given]
    return [len(one.positions) for one in parts if isinstance(one, NamedLayout)] or [len(parts)]


@with_inputs(LayoutOptions)
class LayoutFields(TerrainFields, EnergySitingFields):
    """The layout, the turbine and the inputs of a plant that may be a farm."""

    options_type: ClassVar[type[FarmPlantOptions]] = FarmPlantOptions

    turbine: Turbine | None = Field(
        default=None, description="The turbine. A position in the layout may name another."
    )
    layout: LayoutField | None = Field(default=None, description=LAYOUT_DESCRIPTION)

    neighbours: LayoutField | None = declared_field(LayoutOptions, "neighbours")

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments of `options_type` that this job has, except `references`."""
        own = {"references", "neighbours", *TERRAIN_FIELDS}
        plain = self.model_dump(include=set(inputs_of(self.options_type)) - own)
        plain |= self.terrain_options
        if self.neighbours is None:
            return plain
        try:
            return plain | {"neighbours": _layouts(self.neighbours)}
        except InputError as error:
            raise InputError(f"Among the neighbours: {error}", "neighbours") from None

    @property
    def turbines(self) -> list[str | CurvePoints]:
        """The job's turbines, as a list even if there is one or none."""
        given: Any = self.turbine
        return given if isinstance(given, list) else [given] * (given is not None)

    def layouts(self) -> list[Layout]:
        """Return the job's layouts."""
        return _layouts(self.layout)

    def fleets(self, find: Callable[[str | CurvePoints], PowerCurve]) -> list[Fleet]:
        """Return each layout with its turbines. `find` looks up their power curves."""
        turbines = [find(one) for one in self.turbines]
        return assign_turbines(self.layouts(), turbines, find, self.options_type(**self.options))

    def turbine_counts(self) -> tuple[list[int], int]:
        """Count the turbines of each layout, and the neighbours."""
        return _counts(self.layout), 0 if self.neighbours is None else sum(_counts(self.neighbours))

    def masts_seconds(self, inputs: Inputs, site: str) -> float:
        """Pin the further masts, and estimate their CPU time for one layout and wake model."""
        self.pin_masts(inputs, site)
        steps = [inputs.site(mast).steps for mast in self.mast_sites.values()]
        return masts_seconds(inputs.site(site).steps, steps)

    def with_rules_pinned(self, inputs: Inputs, site: str | None) -> Self:
        """A layout in degrees gives the position, before the site does."""
        own_place = self.curtailments and self.layout and self.layouts()[0].in_degrees
        return super().with_rules_pinned(inputs, None if own_place else site)


class FarmFields(LayoutFields, YieldAssumptions):
    """The site, the layout and the inputs of one farm's assessment."""

    options_type: ClassVar[type[FarmPlantOptions]] = FarmOptions

    def cpu_seconds(self, inputs: Inputs, years: int) -> float:
        """Estimate the farm's CPU time. This is quick, so it can come before the other checks."""
        pin, options = inputs.site(self.site), FarmOptions(**self.options)
        (counts, neighbours), models = self.turbine_counts(), options.wake_models
        counts *= max(len(self.turbines), 1) * len(options.hub_heights_m)
        steps = years * kept_steps(DEFAULT_STEPS, assessed_step(pin.step_seconds))
        masts = len(counts) * len(models) * self.masts_seconds(inputs, self.site)
        rules, failures = len(options.rules), 0.0
        if plans := len(options.plans):
            runs = counts * len(models) + counts[:1] * (plans - 1)
            failures = operations_seconds(pin.steps, years, steps // years, sum(runs), len(runs))
        return masts + failures + farm_seconds(pin.steps, steps, counts, models, neighbours, rules)

    def check_farm(self, inputs: Inputs) -> list[Fleet]:
        """Pin the farm's site, references and turbines, and check the inputs."""
        fleets, options = self.fleets(inputs.turbine), FarmOptions(**self.options)
        self.pin_references(inputs, self.site)
        self.pin_masts(inputs, self.site)
        try:
            inputs.check(self.site, lambda record: check_wind(record, fleets, options))
        except InputError as error:
            error.field = "site" if error.field in ("direction", "speeds") else error.field
            raise
        return fleets
