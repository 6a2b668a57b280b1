"""The job `energy`."""

from typing import Any, ClassVar, Literal, Self

import pandas as pd
from pydantic import Field

from windchain import InputError
from windchain.measures import (
    DEFAULT_RECORDS,
    MAX_DISCOUNT,
    MAX_ORDER,
    is_calendar_horizon,
    refuse_checks_of_outages,
    repeats,
    steps_until,
)
from windchain.records import Record
from windchain_shared.specs.curves import CheckedCurveSpec
from windchain_shared.specs.fields import Length
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.model_plants import ModelPlantFields
from windchain_shared.specs.modelled import ModelFacts
from windchain_shared.specs.references import ReferenceFields


class EnergySpec(ModelPlantFields, ReferenceFields, CheckedCurveSpec):
    """Compute the P50, P90 and P10 of the energy up to a horizon, and its moments."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "energy",
        "site": "R80711",
        "model": {"kind": "second_order_duration"},
        "turbine": "senvion-mm82",
        "start": {"state": 6, "previous": 5, "previous_duration": 3, "age": 0},
        "horizon": 144,
    }

    kind: Literal["energy"]
    horizon: Length | None = Field(
        default=None,
        description="A duration such as 36h, or a number of steps. By default, a day. From the "
        "latest wind or a start time, it may be a date, a time, 'month end' or 'year end'.",
    )
    reward: list[float] | None = Field(
        default=None, description="The reward for one step in each state, in place of a turbine."
    )
    order: int = Field(
        default=4,
        ge=1,
        le=MAX_ORDER,
        title="Order of the moments",
        description="The highest raw moment of the energy to compute.",
    )
    discount: float = Field(
        default=0.0,
        ge=0,
        le=MAX_DISCOUNT,
        title="Discount rate per step",
        description="The energy of each step is discounted at this rate, as a fraction.",
    )

    def resolve(self, inputs: Inputs) -> Self:
        if self.has_turbines == (self.reward is not None):
            raise InputError("Give either a `turbine` or a `reward` for each state.", "turbine")
        if self.has_outages:
            refuse_checks_of_outages(self.compare, self.bootstrap)
        spec, model = self.resolve_curves(inputs)
        spec.prepare_farm(inputs, spec.site)
        runs, steps = spec.trajectories or 0, int(spec.horizon or 0)
        spec.prepare_outages(inputs, spec.site, model.step_seconds, runs, steps)
        if self.reward is not None and len(self.reward) != model.n_states:
            raise InputError(
                f"`reward` must list one number for each of {model.n_states} states.", "reward"
            )
        if self.references:
            if self.reward is not None:
                raise InputError(
                    "`references` need a `turbine` in place of a `reward`.", "references"
                )
            self.pin_references(inputs, spec.site)
        # A date stays in the spec, because the worker knows the last usable step.
        return spec.changed(horizon=self.horizon) if is_calendar_horizon(self.horizon) else spec

    def _length(self, inputs: Inputs, model: ModelFacts) -> int | str:
        if not (isinstance(self.horizon, str) and is_calendar_horizon(self.horizon)):
            return super()._length(inputs, model)
        latest = self.start == "latest"
        first = None if self.start_time is None else pd.Timestamp(self.start_time)

        def in_zone(record: Record) -> pd.Timestamp:
            return record.last if first is None else record.stamps(1, first)[0]

        if self.site is not None and (latest or first is not None):
            first = inputs.from_stamps(self.site, in_zone)
        return steps_until(self.horizon, first, model.step_seconds, latest)

    def _power_seconds(self, steps: int, record_steps: int) -> float:
        # The record itself runs through the plant a few times, and once for each comparison.
        runs = 3 + repeats(self.compare, DEFAULT_RECORDS, "compare")
        return self.power_seconds(steps, runs * record_steps)
