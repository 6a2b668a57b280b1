"""The report's section on uncertainty: the budget, line by line, and what it leaves out."""

from textwrap import fill

from matplotlib.axes import Axes

from windchain._core.wording import counted
from windchain.assessment.budget import Uncertainty, UncertaintyLine
from windchain.assessment.result import Yield
from windchain.assessment.uncertainty import Variation
from windchain.reports.drawing import BLUE, PALE_BLUE, in_percent, label, legend
from windchain.reports.losses import WAKES, GrossToNet
from windchain.reports.page import Blocks, BulletList, Chart, ReportTable
from windchain.reports.quantities import UNKNOWN, fixed, number, percent
from windchain.reports.yield_sections import exceedance_chart

_MOST_DRAWN = 8


def uncertainty_blocks(result: Yield, basis: str) -> Blocks:
    """Tabulate and plot the budget, after the introductory text `basis`."""
    table = uncertainty_table(result.uncertainty)
    return [basis, table, exceedance_chart(result), _sources_chart(result)]


def uncertainty_table(parts: Uncertainty) -> ReportTable:
    """Tabulate the budget, line by line."""
    totals = (parts.total, parts.total_10_years, parts.total_20_years)
    return ReportTable(
        "Sources of uncertainty",
        ["Source", "Basis", "Speed", "Energy, one year", "10 years", "20 years"],
        [*map(_row, parts.budget), ["Total", "", "", *map(percent, totals)]],
        "The figures are standard deviations, as shares of the mean speed and of the P50. The "
        "sources are independent, so the total is the root of the sum of their squares. A source "
        "that was not assessed adds nothing to the total.",
        prose=(0, 1),
        totals=1,
    )


def not_included_list(
    result: Yield, steps: GrossToNet | None = None, of_members: bool = False
) -> BulletList:
    """List what neither the P50 nor the uncertainty budget covers."""
    given = steps is not None and any(one.parts for one in steps.losses if one.category == WAKES)
    wakes = "wakes at a member that has neither a layout nor a wake loss" * of_members
    items = (
        wakes if given and item.startswith("wakes") else item
        for item in result.uncertainty.left_out
    )
    return BulletList("Not included", [*map(_capital, filter(None, items))])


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

    caption = "The sources add in squares, so reducing the largest one raises the P90 most."
    return Chart("Largest sources of uncertainty", caption, draw)


def variation_text(variation: Variation) -> str:
    """Explain how the interannual variability was estimated."""
    text = (
        f"The annual mean speed is assumed to vary by {percent(variation.prior_speed)} from year "
        f"to year. At this site, 1% more speed gives {fixed(variation.sensitivity, 1)}% more "
        f"energy, so the assumed variability of the energy is {percent(variation.prior)}. "
    )
    shown = (
        f"the site's energy varies by {percent(variation.record)}. That figure is combined with "
        f"the assumed one, and has {percent(variation.record_weight, 0)} of the weight."
    )
    if variation.source == "references":
        if variation.record is None:
            return f"{text}The reference is too short to show how years differ."
        return f"{text}Over {counted(variation.whole_years, 'year')} of reference data, {shown}"
    if variation.record is None:
        text += "The record has fewer than two whole years, so it cannot show how years differ."
    else:
        text += f"Over the {counted(variation.whole_years, 'whole year')} of the record, {shown}"
    years = number(variation.effective_years, 2)
    return f"{text} For the uncertainty of the mean, the record counts as {years} years."


def _row(line: UncertaintyLine) -> list[str]:
    sizes = (line.speed, line.energy, line.energy_10_years, line.energy_20_years)
    return [_name(line), line.basis, *(percent(size) if size else UNKNOWN for size in sizes)]


def _name(line: UncertaintyLine) -> str:
    return line.name if line.group == "user" else _capital(line.name.replace("_", " "))


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
