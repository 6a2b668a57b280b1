"""Describe the farm whose power a simulation, an energy curve or a forecast gives."""

from dataclasses import replace

from windchain._core.wording import counted, listed
from windchain.plant.farm_summary import FarmSummary
from windchain.plant.wakes.wake_models import USING_TURBULENCE
from windchain.reports.choice_names import WAKE_MODELS
from windchain.reports.page import Page
from windchain.reports.proper_names import proper_name
from windchain.reports.quantities import fixed, percent


def farm_size(farm: FarmSummary) -> str:
    """Return words such as `4 turbines, 8.2 MW`."""
    return f"{counted(farm.turbine_count, 'turbine')}, {round(farm.rated_kw / 1000, 3):,g} MW"


def about_farm(page: Page, farm: FarmSummary | None) -> Page:
    """Say atop a page that its power is a farm's, if it is."""
    if farm is None:
        return page
    types = listed([proper_name(name) for name in farm.turbine_types])
    wakes = f"The wake model is {WAKE_MODELS[farm.wake_model]}"
    if farm.wake_expansion:
        wakes += f", with an expansion of {farm.wake_expansion:g}"
    elif farm.wake_model in USING_TURBULENCE:
        turbulence = f"{percent(farm.turbulence_intensity)} ({farm.turbulence_source})"
        wakes += f", with a turbulence intensity of {turbulence}"
    sentences = [f"The power is the net total of a farm of {farm_size(farm)} ({types})", wakes]
    if farm.neighbour_count:
        neighbours = counted(farm.neighbour_count, "neighbouring turbine")
        sentences.append(f"The wakes include those of {neighbours}")
    if farm.has_speed_ups:
        sentences.append("The power includes each turbine's speed-up, and the speeds do not")
    if farm.direction_offset_deg:
        offset = fixed(farm.direction_offset_deg, 1, "+")
        sentences.append(f"The directions are turned by {offset}\N{DEGREE SIGN}")
    return replace(
        page,
        scope=f"Farm of {farm_size(farm)} \N{MIDDLE DOT} {page.scope}",
        answer=f"{'. '.join(sentences)}. {page.answer}".strip(),
    )
