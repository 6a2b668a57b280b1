"""The job `revenue`."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field

from windchain import InputError
from windchain._core import inputs_of
from windchain.assessment import DEFAULT_YEARS, FarmOptions, assessed_step, check_assessable
from windchain.economics import (
    KEPT_COLUMNS,
    RevenueOptions,
    check_price_overlap,
    check_study_inputs,
    check_without_budget,
)
from windchain.plant import Fleet
from windchain.records import DataSummary
from windchain.turbines import site_for_availability
from windchain_shared.documents import Name, either
from windchain_shared.resources.models import StoredModel
from windchain_shared.specs.costs import (
    assessment_seconds,
    operations_seconds,
    price_fit_seconds,
    sales_seconds,
)
from windchain_shared.specs.declared import with_inputs
from windchain_shared.specs.fields import Seed
from windchain_shared.specs.inputs import Inputs
from windchain_shared.specs.layouts import FarmFields
from windchain_shared.specs.model_plants import ModelPlantFields
from windchain_shared.specs.modelled import ModelField, ModelOptions, locate_option, named_model
from windchain_shared.specs.spec import Spec
from windchain_shared.specs.study import StudyMember, StudySpec

_YEAR_SECONDS, _HOUR = 365 * 86_400, 3600
OF_ONE_PLANT = ("site", "turbine", "layout", "model", *inputs_of(FarmOptions))
_ASSESSED = (None, "multiscale", ModelOptions(), ModelOptions(kind="multiscale"))
"""The values of `model` that mean the assessment's own synthetic wind."""


@with_inputs(RevenueOptions)
class RevenueSpec(FarmFields, ModelPlantFields, Spec):
    """Estimate the revenue of a turbine, a farm or a study, with any battery and its cash flows."""

    example: ClassVar[dict[str, Any]] = {
        "kind": "revenue",
        "site": "la-haute-borne",
        "turbine": "senvion-mm82",
        "height_m": 80,
        "prices": "made-up-prices",
        "battery": {"power_kw": 500, "energy_kwh": [500, 1000]},
        "finance": {"capital_cost": 2_500_000, "running_cost": 60_000, "discount_rate": 0.06},
        "years": 100,
        "lives": 20,
    }

    kind: Literal["revenue"]
    site: Name | None = Field(  # type: ignore[assignment]
        default=None, description="It is not needed with a study's members or a stored model."
    )
    prices: Annotated[Name | float, either("a site's name, or one price")] | None = Field(
        default=None,
        title="Prices per MWh",
        description="A site that holds the market's prices, or one price. By default, the wind's "
        "own site if it has prices.",
    )
    members: list[StudyMember] | None = Field(
        default=None,
        description="A study's members, in place of `site`. Each has its own plant. "
        "`export_limit_kw` is then that of a shared connection, and `references` only match the "
        "prices to the wind.",
    )
    name: Name | None = Field(
        default=None, description="A name for the report, if there are members and no site."
    )
    model: ModelField | None = Field(
        default=None,
        title="Stored model",
        description="A stored model, or one of the papers' models to fit. The P-values then "
        "hold only that model's weather.",
    )
    seed: Seed | None = None

    price_per_mwh: ClassVar[None] = None
    """This input of an assessment is no field here, since `prices` value the energy."""

    if TYPE_CHECKING:
        keep: int

    @property
    def revenue_options(self) -> RevenueOptions:
        """The checked market, contract, battery and finance."""
        return RevenueOptions.from_arguments(dict(self))

    def resolve(self, inputs: Inputs) -> Self:
        options = self.revenue_options
        years = options.years + options.keep
        years += options.lives * options.life_years * options.has_lives
        if self.members is not None:
            spec, step = self._of_study(inputs, self.members, years)
        elif self.model in _ASSESSED:
            spec, step = self._of_site(inputs, years)
        else:
            spec, step = self._of_model(inputs, years)
        spec = spec._with_prices(inputs, options)
        _count_sales(inputs, options, years, step, isinstance(spec.prices, str))
        return spec

    def for_schedule(self, resolved: Self) -> Self:
        if self.members is None or resolved.members is None:
            return self
        kept = _study(self.members).for_schedule(_study(resolved.members))
        return self.changed(members=kept.members)

    def locate(self, field: str | None) -> str | None:
        return super().locate(locate_option(field))

    def _of_study(self, inputs: Inputs, given: list[StudyMember], years: int) -> tuple[Self, int]:
        fields = type(self).model_fields
        check_study_inputs(
            name
            for name in OF_ONE_PLANT
            if name in fields and getattr(self, name) != fields[name].default
        )
        FarmOptions(**self.options)
        members = _study(given).resolve(inputs).members
        for reference in self.reference_sites.values():
            try:
                inputs.site(reference)
            except InputError as error:
                raise InputError(str(error), "references") from error
        step = assessed_step(max(member.step_seconds(inputs) for member in members))
        inputs.samples(years * (_YEAR_SECONDS // step), len(members), "years")
        return self.changed(members=members), step

    def _of_site(self, inputs: Inputs, years: int) -> tuple[Self, int]:
        if self.site is None:
            raise InputError("Give a `site`, or a study's `members`.", "site")
        self._check_plant()
        pin = inputs.site(self.site)
        step = assessed_step(pin.step_seconds)
        if self.layout is None:
            self.pin_references(inputs, self.site)
            spec = self.sited(inputs, self.site, self.turbines)
            curves, options = [inputs.turbine(self.turbines[0])], FarmOptions(**spec.options)
            inputs.check(self.site, lambda record: check_assessable(record, curves, options))
            inputs.cpu_seconds += assessment_seconds(pin.steps, diagnostics=False)
            if self.has_outages:
                year = _YEAR_SECONDS // step
                inputs.cpu_seconds += operations_seconds(pin.steps, DEFAULT_YEARS, year, 1, 1)
        else:
            spec = self.with_rules_pinned(inputs, self.site)
            spec.equipment(inputs.turbine)  # It refuses several layouts or wake models.
            spec.check_farm(inputs)
            inputs.cpu_seconds += self.cpu_seconds(inputs, DEFAULT_YEARS)
        spec._count_years(inputs, years, step)
        return spec.changed(model=None), step

    def _of_model(self, inputs: Inputs, years: int) -> tuple[Self, int]:
        assert self.model is not None
        self._check_plant()
        named, site = named_model(inputs, self.model, self.site)
        spec = self.changed(site=site).sited(inputs, site, self.turbines)
        options = FarmOptions(**spec.options)
        check_without_budget(options)
        model: str | ModelOptions
        if isinstance(named, StoredModel):
            model, step = named.id, named.step_seconds
        else:
            assert site is not None
            equipment = spec.equipment(inputs.turbine)
            curve = equipment.curves[0] if isinstance(equipment, Fleet) else equipment
            assert curve is not None
            turbine = site_for_availability(options, curve, inputs.outline(site).highest)
            model = named.resolve(inputs, site, "second_order_duration", turbine)
            step = inputs.site(site).step_seconds
        if step is None:
            raise InputError("The model has no time step. Give its kernel `step_seconds`.", "model")
        if self.references:
            self.pin_references(inputs, site)
        spec.prepare_farm(inputs, site)
        spec._count_years(inputs, years, step)
        return spec.changed(model=model), step

    def _check_plant(self) -> None:
        if not self.has_turbines:
            raise InputError("Give the `turbine`.", "turbine")
        FarmOptions(**self.options).refuse_several_plans("A revenue")

    def _count_years(self, inputs: Inputs, years: int, step_seconds: int) -> None:
        """Count the cost of one plant's power in so many years, and check any plan."""
        steps = years * (_YEAR_SECONDS // step_seconds)
        inputs.samples(steps, 1, "years")
        inputs.cpu_seconds += self.power_seconds(steps, 0)
        self.prepare_outages(inputs, self.site, step_seconds, 1, steps)

    def _with_prices(self, inputs: Inputs, options: RevenueOptions) -> Self:
        """Pin the prices' site, and refuse prices that cannot be matched to the wind."""
        prices = self.prices
        if prices is None and self.site is not None:
            channels = inputs.summary(self.site).channels
            prices = self.site if any(one.quantity == "price" for one in channels) else None
        if not isinstance(prices, str):
            options.flat_level(prices)
            return self
        market = inputs.prices(prices)
        if self.members is not None:
            winds = [
                inputs.production(one.site) if one.operating else inputs.summary(one.site)
                for one in self.members
            ]
        elif self.site is not None:
            winds = [inputs.summary(self.site)]
        else:
            message = "A user kernel has no record to match a series of `prices` to."
            raise InputError(f"{message} Give one price.", "prices")
        references = [_span(inputs.summary(one)) for one in self.reference_sites.values()]
        check_price_overlap(_span(market), _span(*winds), references)
        inputs.cpu_seconds += price_fit_seconds(inputs.pinned(prices).steps)
        return self.changed(prices=prices)


def _study(members: list[StudyMember]) -> StudySpec:
    return StudySpec(kind="study", members=members, keep=0)


def _span(*records: DataSummary) -> tuple[datetime, datetime]:
    """Return the first and the last stamp of any of the records. Some may lack a time zone."""
    stamps = [stamp for one in records for stamp in (one.first, one.last)]
    stamps.sort(key=lambda stamp: stamp.replace(tzinfo=None))
    return stamps[0], stamps[-1]


def _count_sales(
    inputs: Inputs, options: RevenueOptions, years: int, step_seconds: int, priced: bool
) -> None:
    """Count the cost of selling so many years. Only the first year tries every battery's size."""
    steps = _YEAR_SECONDS // min(step_seconds, _HOUR)
    sizes = len(options.batteries.sizes) if options.batteries else 0
    schedules = options.years * sizes + (years - options.years) * (sizes > 0)
    inputs.cpu_seconds += sales_seconds(years, steps, priced, schedules)
    inputs.keep(options.keep * steps * len(KEPT_COLUMNS), "The values to keep")
