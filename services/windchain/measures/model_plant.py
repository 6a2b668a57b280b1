"""Build the plant of a lone turbine or of a farm, in a model's wind."""

from dataclasses import replace
from typing import TypeAlias

from windchain._core.errors import InputError
from windchain._core.notices import Notice
from windchain.io.curves.argument import TurbineLike, as_curve
from windchain.io.layouts.argument import LayoutLike, as_layouts
from windchain.measures.siting import TurbineOrSited, differs_from_fit
from windchain.models.direction import check_directions
from windchain.models.model import Model
from windchain.plant.assignment import one_fleet
from windchain.plant.farm_options import FarmPlantOptions
from windchain.plant.fleet import Fleet
from windchain.plant.measured import check_rules, rule_notices
from windchain.plant.plant import Plant
from windchain.plant.runner import LocalRunner, Runner
from windchain.plant.sited_farms import farm_plant
from windchain.records.record import Record
from windchain.turbines.curve import PowerCurve
from windchain.turbines.sited import SitedTurbine
from windchain.turbines.siting import site_turbine

Equipment: TypeAlias = PowerCurve | Fleet
"""A lone turbine, or a layout with its turbines."""
TurbineOrPlant: TypeAlias = TurbineOrSited | Plant
"""A turbine, or a plant that a worker has built already."""

WAKES_SPAN = (0.05, 0.5)
"""The part of a job's progress that a farm's wake tables cover."""


def as_equipment(
    turbine: TurbineLike | None, layout: LayoutLike | None, options: FarmPlantOptions
) -> Equipment | None:
    """Read a function's `turbine` and `layout`, which may be files. None without either."""
    curve = None if turbine is None else as_curve(turbine)
    if layout is not None:
        return one_fleet(as_layouts(layout), curve, as_curve, options)
    options.without_layout()
    return curve


def plant_for(
    model: Model,
    turbine: TurbineOrPlant | None,
    layout: LayoutLike | None,
    options: FarmPlantOptions,
) -> Plant | None:
    """Build the plant of `energy` or `forecast`. A sited turbine gives its gross power."""
    options.refuse_several_plans("An answer about the time ahead")
    if isinstance(turbine, Plant | SitedTurbine):
        return turbine if isinstance(turbine, Plant) else Plant((turbine,))
    if (equipment := as_equipment(turbine, layout, options)) is None:
        options.without_layout().refuse_without_turbine()
        return None
    return question_plant(model, equipment, options, LocalRunner())


def question_plant(
    model: Model, equipment: Equipment, options: FarmPlantOptions, runner: Runner
) -> Plant:
    """Build a plant for a question about the time ahead.

    The papers' models read the curve as the papers do unless `sampling` is given, and a notice says
    what that costs.
    """
    if isinstance(equipment, Fleet):
        sited = equipment.site_turbines(options, model.record)[0]
    else:
        sited = site_turbine(options, equipment, model.record)
    notices = differs_from_fit(model, options, sited)
    gain = sited.correction.step_factor - 1
    if gain and options.sampling is None and not model.moves_between_speeds:
        options = replace(options, sampling="spot")
        message = "This kind of model takes the values for spot readings, as the papers do."
        advice = (
            f"If they are means, set `sampling` to mean, which changes the energy by {gain:+.1%}."
        )
        notices += (Notice("chain_takes_spot_readings", "warning", message, advice, "sampling"),)
    plant = build_plant(model, equipment, options, runner)
    return replace(plant, turbines=(plant.main.with_adjustment(*notices), *plant.turbines[1:]))


def build_plant(
    model: Model, equipment: Equipment, options: FarmPlantOptions, runner: Runner
) -> Plant:
    """Site the turbines in the model's record, and refuse what that record cannot tell."""
    if (record := model.record) is not None:
        check_rules(record, options)
    if isinstance(equipment, Fleet):
        record = model._measured("A farm", "layout")
        check_farm_directions(record)
        return farm_plant(record, equipment, options, runner, WAKES_SPAN)
    notices = () if record is None else tuple(rule_notices(record, options))
    plant = Plant((site_turbine(options, equipment, record),), site_notices=notices)
    return plant.with_stages(options)


def check_farm_directions(record: Record) -> None:
    """Refuse a layout in a record that has too few directions for its wakes."""
    try:
        check_directions(record)
    except InputError as error:
        raise InputError(f"A farm's wakes depend on the direction. {error}", "layout") from None
