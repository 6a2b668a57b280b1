"""The plant of a job on a model: a lone turbine, or one farm if the job has a layout."""

from collections.abc import Callable, Sequence
from typing import Self

from pydantic import Field

from windchain import InputError, PowerCurve
from windchain.measures import Equipment, check_farm_directions, check_outage_step
from windchain.plant import SPIN_UP_YEARS, check_rules, one_fleet
from windchain_shared.specs.costs import farm_power_seconds, operations_seconds, wake_table_seconds
from windchain_shared.specs.fields import CurvePoints
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.layouts import LAYOUT_DESCRIPTION, LayoutField, LayoutFields


class ModelPlantFields(LayoutFields):
    """The plant of `simulate`, `energy` or `forecast`."""

    layout: LayoutField | None = Field(
        default=None, description=f"With it, the power is the whole farm's. {LAYOUT_DESCRIPTION}"
    )

    @property
    def has_turbines(self) -> bool:
        """Whether the job has a turbine or a layout."""
        return self.turbine is not None or self.layout is not None

    @property
    def depends_on_time(self) -> bool:
        """Whether the power depends on more than the speed."""
        return self.layout is not None or bool(self.curtailments) or self.has_outages

    @property
    def has_outages(self) -> bool:
        """Whether the job has a plan of failures and repairs."""
        return self.siting.get("operations") is not None

    def prepare_outages(
        self, inputs: Inputs, site: str | None, step_seconds: int | None, runs: int, steps: int
    ) -> None:
        """Check any plan, and count its cost in `runs` trajectories of so many `steps`."""
        if not self.has_outages:
            return
        options = self.options_type(**self.options)
        options.refuse_several_plans()
        year = 365 * 86_400 // check_outage_step(step_seconds)
        if site is not None:
            inputs.check(site, lambda record: check_rules(record, options))
        turbines = self.turbine_counts()[0][0] if self.layout is not None else 1
        years = runs * (SPIN_UP_YEARS + steps / year)
        inputs.cpu_seconds += operations_seconds(0, years, year, turbines, 1)
        inputs.companions(site, sorted(options.needs - {"direction_deg"}), int(years * year))

    def equipment(self, find: Callable[[str | CurvePoints], PowerCurve]) -> Equipment | None:
        """Return the job's turbine, or its layout with turbines. `find` looks up power curves."""
        curve = None if self.turbine is None else find(self.turbine)
        if self.layout is None:
            return curve
        return one_fleet(self.layouts(), curve, find, self.options_type(**self.options))

    def sited(
        self, inputs: Inputs, site: str | None, turbines: Sequence[str | CurvePoints]
    ) -> Self:
        if self.layout is None:
            self.options_type(**self.options).without_layout()
            return super().sited(inputs, site, turbines)
        if site is None:
            raise InputError("A user kernel has no directions. Leave `layout` out.", "layout")
        height_m = inputs.height_m(site) if self.height_m is None else self.height_m
        placed = self.with_rules_pinned(inputs, site).model_copy(update={"height_m": height_m})
        placed.equipment(inputs.turbine)
        options = self.options_type(**placed.options)
        inputs.check(site, check_farm_directions)
        if options.rules:
            inputs.check(site, lambda record: check_rules(record, options))
        return placed

    def prepare_farm(self, inputs: Inputs, site: str | None) -> None:
        """Pin a farm's further masts, and count what is done once: those, and the wake tables."""
        if self.layout is not None and site is not None:
            counts, neighbours = self.turbine_counts()
            models = self.options_type(**self.options).wake_models
            inputs.cpu_seconds += wake_table_seconds(counts, models, neighbours)
            inputs.cpu_seconds += self.masts_seconds(inputs, site)

    def power_seconds(self, steps: float, exact_steps: float) -> float:
        """Estimate a farm's power: from its table for `steps`, by turbine for `exact_steps`."""
        if self.layout is None:
            return 0.0
        turbines, rules = self.turbine_counts()[0][0], len(self.curtailments or ())
        return farm_power_seconds(steps, exact_steps, turbines, rules)
