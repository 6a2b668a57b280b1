"""The report's section on uncertainty: the budget, line by line, and what it leaves out."""

from windchain.assessment.budget import UncertaintyLine
from windchain.assessment.result import Yield
from windchain.assessment.uncertainty import Variation
from windchain.reports.page import Points, Section, Table
from windchain.reports.quantities import UNKNOWN, fixed, number, percent


def uncertainty_section(result: Yield, basis: str) -> Section:
    """Each line for each period, and what no line covers. `basis` says what they rest on."""
    parts = result.uncertainty
    totals = (parts.total, parts.total_10_years, parts.total_20_years)
    table = Table(
        "The uncertainty budget",
        ["Source", "Basis", "Speed", "Energy, one year", "10 years", "20 years"],
        [*map(_row, parts.budget), ["Total", "", "", *map(percent, totals)]],
        "Standard deviations, as shares of the mean speed and of the P50. They are independent, so "
        "their squares add up. A line that was not assessed adds nothing to the total.",
        prose=(0, 1),
        totals=1,
    )
    left_out = Points("Not included", [_capital(item) for item in parts.left_out])
    return Section("How sure it is", [basis, table, left_out])


def variation_text(variation: Variation) -> str:
    """What the interannual variability rests on."""
    text = (
        f"A year's mean speed is taken to vary by {percent(variation.prior_speed)}. Here each 1% "
        f"of speed is {fixed(variation.sensitivity, 1)}% of energy, which makes that prior "
        f"{percent(variation.prior)} of the energy. "
    )
    shown = (
        f"vary by {percent(variation.record)}, and get {percent(variation.record_weight, 0)} of "
        "the weight."
    )
    if variation.source == "references":
        return f"{text}The site's energies in {variation.whole_years} reference years {shown}"
    if variation.record is None:
        text += "The record has under two whole years, so it cannot show how years differ."
    else:
        text += f"The record's own {variation.whole_years} whole years {shown}"
    return (
        f"{text} For its mean, the record counts as {number(variation.effective_years, 2)} years."
    )


def _row(line: UncertaintyLine) -> list[str]:
    sizes = (line.speed, line.energy, line.energy_10_years, line.energy_20_years)
    name = line.name if line.group == "user" else _capital(line.name.replace("_", " "))
    return [name, line.basis, *(percent(size) if size else UNKNOWN for size in sizes)]


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
