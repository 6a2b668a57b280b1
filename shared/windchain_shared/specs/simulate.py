"""The job `simulate`."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field

from windchain._core.errors import InputError
from windchain.measures.simulation import DEFAULT_TRAJECTORIES
from windchain_shared.specs.fields import Count, Length, Moment, Seed, StartField
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.modelled import ModelSpec
from windchain_shared.specs.references import ReferenceFields

_DEFAULT_KEEP = 10
_DEFAULT_KEPT_SAMPLES = 2_500_000
_MOST_KEPT = 10_000
_LONGEST_KEPT_YEARS = 7000  # Stamps are written with four-digit years.


class SimulateSpec(ReferenceFields, ModelSpec):
    """Make synthetic wind, compare its statistics with the record's, and keep some to download."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "simulate",
        "site": "R80711",
        "steps": "1y",
        "trajectories": 20,
        "keep": 2,
    }

    kind: Literal["simulate"]
    steps: Length | None = Field(default=None, description="By default, the record's span.")
    trajectories: Count | None = Field(
        default=None, description=f"By default {DEFAULT_TRAJECTORIES}, or `keep` if that is more."
    )
    keep: int | None = Field(
        default=None,
        ge=0,
        le=_MOST_KEPT,
        description=f"How many trajectories can be downloaded. By default up to {_DEFAULT_KEEP}.",
    )
    start: StartField = "stationary"
    start_time: Moment | None = Field(
        default=None, description="By default the record's first stamp; with `latest`, its last."
    )
    seed: Seed | None = None

    def resolve(self, inputs: Inputs) -> Self:
        spec, model = self.resolve_model(inputs, self.start)
        if self.references:
            if spec.site is None:
                raise InputError(
                    "A user kernel has no record to correct. Leave `references` out.", "references"
                )
            self.pin_references(inputs, spec.site)
        length = self.steps or model.record_steps
        if length is None:
            raise InputError(
                "A user kernel has no record to take a span from. Give steps.", "steps"
            )
        steps = inputs.steps(length, model.step_seconds, "steps", "max_steps")
        trajectories = self.trajectories or max(DEFAULT_TRAJECTORIES, self.keep or 0)
        inputs.samples(steps, trajectories)
        usual = min(_DEFAULT_KEEP, max(_DEFAULT_KEPT_SAMPLES // steps, 1))
        affordable = inputs.settings.max_kept_samples // steps
        keep = min(trajectories, min(usual, affordable) if self.keep is None else self.keep)
        inputs.settings.check_limit("max_kept_samples", steps * keep, "Steps times keep", "keep")
        if keep and steps * (model.step_seconds or 0) > _LONGEST_KEPT_YEARS * 365 * 86_400:
            raise InputError(
                f"A kept trajectory can span {_LONGEST_KEPT_YEARS:,} years at most. Ask for more "
                "and shorter ones, or set keep to 0.",
                "steps",
            )
        return spec.changed(steps=steps, trajectories=trajectories, keep=keep)
