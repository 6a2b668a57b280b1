"""The job `simulate`."""

from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import Field

from windchain import InputError
from windchain.measures import (
    SIMULATED_TRAJECTORIES,
    CompanionOptions,
    check_height_alone,
    series_columns,
)
from windchain.models import check_directions, companion_columns
from windchain.plant import FarmPlantOptions
from windchain_shared.specs.declared import with_inputs
from windchain_shared.specs.fields import Count, Length, Moment, Seed, StartField, Turbine
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.model_plants import ModelPlantFields
from windchain_shared.specs.modelled import ModelSpec
from windchain_shared.specs.references import ReferenceFields

_DEFAULT_KEEP = 10
_DEFAULT_KEPT_SAMPLES = 2_500_000
_MOST_KEPT = 10_000
_LONGEST_KEPT_YEARS = 7000  # Stamps are written with four-digit years.


@with_inputs(CompanionOptions)
class SimulateSpec(ModelPlantFields, ReferenceFields, ModelSpec):
    """Generate synthetic wind and power series, to download as CSV, Parquet, NetCDF or for SAM."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "simulate",
        "site": "R80711",
        "steps": "1y",
        "trajectories": 20,
        "keep": 2,
    }

    kind: Literal["simulate"]
    turbine: Turbine | None = Field(
        default=None, description="Add this turbine's net power and hub-height speed to the series."
    )
    directions: bool = Field(
        default=False,
        title="With directions",
        description="Add the wind direction to the series. The site needs a wind vane.",
    )
    steps: Length | None = Field(
        default=None,
        description="A duration such as 1y, or a number of steps. By default, the record's span.",
    )
    trajectories: Count | None = Field(
        default=None, description=f"By default {SIMULATED_TRAJECTORIES}, or `keep` if that is more."
    )
    keep: int | None = Field(
        default=None,
        ge=0,
        le=_MOST_KEPT,
        description=f"How many trajectories can be downloaded. By default up to {_DEFAULT_KEEP}.",
    )
    start: StartField = "stationary"
    start_time: Moment | None = Field(
        default=None,
        description="By default, the record's first stamp, or its last with the start latest.",
    )
    seed: Seed | None = None

    if TYPE_CHECKING:
        companions: list[str] | None

    def resolve(self, inputs: Inputs) -> Self:
        spec, model = self.resolve_model(inputs, self.start)
        if self.references:
            self.pin_references(inputs, spec.site)
        if self.directions:
            _check_vane(inputs, spec.site)
        spec = spec._with_heights(inputs)
        spec.prepare_farm(inputs, spec.site)
        length = self.steps or model.record_steps
        if length is None:
            raise InputError(
                "A user kernel has no record to take a span from. Give `steps`.", "steps"
            )
        steps = inputs.steps(length, model.step_seconds, "steps", "max_steps")
        trajectories = self.trajectories or max(SIMULATED_TRAJECTORIES, self.keep or 0)
        inputs.samples(steps, trajectories)
        usual = min(_DEFAULT_KEEP, max(_DEFAULT_KEPT_SAMPLES // steps, 1))
        companions = companion_columns(self.companions)
        directions = self.directions or self.layout is not None
        columns = series_columns(self.has_turbines, directions, companions)
        affordable = inputs.settings.max_kept_samples // (steps * columns)
        keep = min(trajectories, min(usual, affordable) if self.keep is None else self.keep)
        what = "Steps times keep" + (f" times {columns} columns" if columns > 1 else "")
        inputs.keep(steps * keep * columns, what)
        inputs.companions(spec.site, companions, steps * keep)
        by_turbine = steps * keep + (model.record_steps or 0)
        inputs.cpu_seconds += self.power_seconds(steps * trajectories, by_turbine)
        spec.prepare_outages(inputs, spec.site, model.step_seconds, trajectories + keep, steps)
        if keep and steps * (model.step_seconds or 0) > _LONGEST_KEPT_YEARS * 365 * 86_400:
            raise InputError(
                f"A kept trajectory can span {_LONGEST_KEPT_YEARS:,} years at most. Ask for more "
                "and shorter ones, or set `keep` to 0.",
                "steps",
            )
        return spec.changed(steps=steps, trajectories=trajectories, keep=keep)

    def _with_heights(self, inputs: Inputs) -> Self:
        """Fill in the site's height. Even without a turbine, the downloaded files state it."""
        if self.has_turbines:
            return self.sited(inputs, self.site, self.turbines)
        check_height_alone(FarmPlantOptions(**self.options).without_layout())
        if self.height_m is None and self.site is not None:
            return self.changed(height_m=inputs.height_m(self.site))
        return self


def _check_vane(inputs: Inputs, site: str | None) -> None:
    if site is None:
        raise InputError("A user kernel has no directions. Leave `directions` out.", "directions")
    try:
        inputs.check(site, check_directions)
    except InputError as error:
        raise InputError(str(error), "directions") from error
