"""The report's section on uncertainty: the budget, line by line, and what it leaves out."""

from textwrap import fill

from matplotlib.axes import Axes

from windchain.assessment.budget import UncertaintyLine
from windchain.assessment.result import Yield
from windchain.assessment.uncertainty import Variation
from windchain.reports.drawing import BLUE, PALE_BLUE, in_percent, label, legend
from windchain.reports.losses import WAKES, GrossToNet
from windchain.reports.page import Blocks, Chart, Points, Table
from windchain.reports.quantities import UNKNOWN, fixed, number, percent
from windchain.reports.yield_sections import exceedance_chart

_MOST_DRAWN = 8


def uncertainty_blocks(result: Yield, basis: str) -> Blocks:
    """Each line for each period, and the curve that follows. `basis` says what they rest on."""
    parts = result.uncertainty
    totals = (parts.total, parts.total_10_years, parts.total_20_years)
    table = Table(
        "Sources of uncertainty",
        ["Source", "Basis", "Speed", "Energy, one year", "10 years", "20 years"],
        [*map(_row, parts.budget), ["Total", "", "", *map(percent, totals)]],
        "Standard deviations, as shares of the mean speed and of the P50. They are independent, so "
        "their squares add up. A line that was not assessed adds nothing to the total.",
        prose=(0, 1),
        totals=1,
    )
    return [basis, table, exceedance_chart(result), _sources_chart(result)]


def left_out_points(result: Yield, steps: GrossToNet | None = None) -> Points:
    """What neither the P50 nor the budget covers."""
    given = steps is not None and any(one.parts for one in steps.losses if one.category == WAKES)
    items = (
        item for item in result.uncertainty.left_out if not (given and item.startswith("wakes"))
    )
    return Points("Not included", [*map(_capital, items)])


def _sources_chart(result: Yield) -> Chart:
    lines = sorted(
        (one for one in result.uncertainty.budget if one.energy), key=lambda x: -x.energy
    )
    lines = lines[:_MOST_DRAWN]

    def draw(axes: Axes) -> None:
        rows = range(len(lines))
        axes.barh(rows, [one.energy for one in lines], 0.66, color=PALE_BLUE, label="One year")
        axes.barh(rows, [one.energy_20_years for one in lines], 0.3, color=BLUE, label="20 years")
        axes.set_yticks(rows, [fill(label(_name(one), 40), 22) for one in lines], fontsize=8)
        axes.set(xlabel="Share of the P50", ylim=(max(len(lines), 4) - 0.4, -0.6))
        axes.grid(False, axis="y")
        axes.grid(True, axis="x")
        axes.locator_params("x", nbins=4, steps=[1, 2, 5, 10])
        in_percent(axes.xaxis)
        legend(axes)

    caption = "Squares add up, so narrowing the largest does most for the P90."
    return Chart("The largest sources", caption, draw)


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
    return [_name(line), line.basis, *(percent(size) if size else UNKNOWN for size in sizes)]


def _name(line: UncertaintyLine) -> str:
    return line.name if line.group == "user" else _capital(line.name.replace("_", " "))


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
