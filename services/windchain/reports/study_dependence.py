"""What a study's report says of how its members move together.

Where records overlap too little, the P-values assume that the members move as one, and the joint
simulation that they are independent. Each figure says which it rests on, and no table has both.
"""

from windchain._core.wording import listed
from windchain.portfolio.result import Bounds, Study
from windchain.reports import study_charts
from windchain.reports.page import Blocks, Heading, Table
from windchain.reports.quantities import Unit, percent
from windchain.reports.yield_sections import low_output_text, rating, spells_chart


def dependence_text(result: Study) -> str | None:
    """What is measured of the dependence, and what is assumed."""
    if len(result.members) < 2:
        return None
    text = (
        "A few years cannot show how alike the members' years are. They are assumed to be as alike "
        "as their weeks were, with a margin on the safe side."
    )
    if result.bounds:
        text += (
            f" Not even that is known of {_pairs(result.bounds)}. The P-values assume that these "
            "move as one, which gives the lowest P90; the synthetic years assume that they are "
            "independent, unless other members link them."
        )
    return text


def mix_blocks(result: Study) -> Blocks:
    """What the mix gains; and each bound by itself, if the dependence is unknown."""
    if len(result.members) < 2:
        return []
    total, bounds = result.total, result.bounds
    unit, gain = Unit.energy(total.annual_energy_kwh.p50), total.diversification_gain_kwh
    against = "practically the same"
    if gain > 0.001 * total.sum_of_p90_kwh > 0:
        against = f"{unit(gain)} ({percent(gain / total.sum_of_p90_kwh)}) more"
    basis = "If their years are as alike as their measured weeks"
    if bounds:
        basis = (
            f"The records of {_pairs(bounds)} overlap too little to show how they move together. "
            "On the cautious assumption that they move as one"
        )
    text = (
        f"The members' P90s add up to {unit(total.sum_of_p90_kwh)}. {basis}, the total's P90 is "
        f"{against}."
    )
    return [Heading("Dependence between the members"), text, *_bound_tables(result)]


def _bound_tables(result: Study) -> list[Table]:
    if (bounds := result.bounds) is None:
        return []
    energy = Unit.energy(result.total.annual_energy_kwh.p50)
    figures = (
        ("P90, one year", bounds.p90_kwh, energy),
        ("Spread of output per step", bounds.step_spread_kw, Unit.power(result.total.rated_kw)),
        (f"Time under {rating(result.low_output.threshold_kw)}", bounds.low_output_chance, percent),
    )
    return [
        Table(title, [], [[name, show(getattr(bound, end))] for name, bound, show in figures], note)
        for title, end, note in (
            ("If they move as one", "together", "The P-values of this report take this bound."),
            ("If they are independent", "independent", ""),
        )
    ]


def low_output_blocks(result: Study) -> Blocks:
    """How often the total is low, and for how long."""
    low, text = result.low_output, low_output_text(result.low_output)
    caption = f"Unbroken spells with the total under {rating(low.threshold_kw)}."
    if result.bounds:
        text = (
            "These figures assume that members whose records overlap too little are independent, "
            f"unless others link them. {text} If they move as one, the time under it is "
            f"{percent(result.bounds.low_output_chance.together)}."
        )
    return [
        text,
        study_charts.output_chart(result),
        spells_chart(low.spells, "Low spells", caption),
    ]


def dependence_diagnostics(result: Study) -> Blocks:
    """The joint simulation against the records."""
    if len(result.members) < 2:
        return []
    output, low, unit = result.output, result.low_output, Unit.power(result.total.rated_kw)
    rows = [
        [f"{name} ({unit.name})", unit.bare(simulated), unit.bare(measured)]
        for name, simulated, measured in (
            ("Spread per step", output.step_spread_kw, output.measured_step_spread_kw),
            ("Spread of daily means", output.daily_spread_kw, output.measured_daily_spread_kw),
        )
    ]
    rows.append(["Time under the threshold", percent(low.chance), percent(low.measured_chance)])
    note = (
        "A spread is a standard deviation. Independent members would have a spread per step of "
        f"{unit(output.independent_step_spread_kw)}."
    )
    check = Table("Total output against the records", ["", "Simulated", "Measured"], rows, note)
    charts = study_charts.correlation_chart(result), study_charts.agreement_chart(result)
    return [Heading("Diagnostics"), *charts, None if result.bounds else check]


def _pairs(bounds: Bounds) -> str:
    return listed([" with ".join(pair) for pair in bounds.pairs])
