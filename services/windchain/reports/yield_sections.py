"""Sections that all energy yield reports share: P-values, changes and periods of low output."""

import numpy as np
from matplotlib.axes import Axes

from windchain._core.wording import counted
from windchain.assessment.budget import main_omissions
from windchain.assessment.result import Changes, Yield
from windchain.assessment.uncertainty import exceeded
from windchain.records.seasons import HOURS_PER_YEAR
from windchain.reports.drawing import (
    BLUE,
    GREEN,
    INK,
    MEASURED,
    ORANGE,
    in_percent,
    in_plain_numbers,
    legend,
)
from windchain.reports.page import Blocks, BulletList, Chart, Fact, Heading, ReportTable
from windchain.reports.quantities import DisplayUnit, date, fixed, hours, percent
from windchain.stats.spells import LowOutput, Spells
from windchain.turbines.height import HubHeightAdjustment

_CHANGED = {
    "annual_energy_kwh.p50": "P50",
    "annual_energy_kwh.p90": "P90, one year",
    "annual_energy_20_years_kwh.p90": "P90, mean of 20 years",
    "capacity_factor": "Capacity factor",
    "uncertainty.total": "Uncertainty, one year",
    "wake_loss": "Wake loss",
    "mean_ms": "Mean speed at hub height (m/s)",
    "wind.mean_ms": "Mean speed at hub height (m/s)",
    "variation.effective_years": "Record length (years)",
}


def yield_facts(result: Yield) -> list[Fact]:
    """The headline figures."""
    energy, rated = result.annual_energy_kwh, result.rated_kw
    unit = DisplayUnit.energy(energy.p50)
    net = _has_losses(result)
    basis = "after losses" if net else "with no losses"
    chance = "exceeded with 90% probability"
    if omitted := main_omissions(result.uncertainty):
        chance = f"leaves out {' and '.join(omitted)} uncertainty"
    return [
        Fact(
            "Net AEP, P50" if net else "Gross AEP, P50",
            unit.bare(energy.p50),
            unit.name,
            f"expected, {basis}",
        ),
        Fact("P90, one year", unit.bare(energy.p90), unit.name, chance),
        Fact("Capacity factor", percent(result.capacity_factor), "", f"of {rating(rated)} rated"),
        Fact("Uncertainty", percent(result.uncertainty.total), "", "standard deviation, one year"),
    ]


def _has_losses(result: Yield) -> bool:
    return result.annual_energy_kwh.p50 < result.gross_energy_kwh * (1 - 1e-9)


def height_caveat(correction: HubHeightAdjustment) -> str:
    """Say what was assumed for an unknown height, which can halve or double the energy."""
    if correction.height_m is None:
        return "The measurement height is unknown, so it is assumed to equal the hub height."
    if correction.hub_height_assumed:
        return f"This assumes a hub height of {correction.hub_height_m:g} m."
    if correction.hub_height_m is None:
        return (
            "The turbine's hub height is unknown, so the measurement height of "
            f"{correction.height_m:g} m is used."
        )
    return ""


def rating(rated_kw: float) -> str:
    """Format a rated power, as in `2.05 MW`."""
    value, unit = (rated_kw / 1000, "MW") if rated_kw >= 1000 else (rated_kw, "kW")
    return f"{round(value, 2):,g}\N{NO-BREAK SPACE}{unit}"


def p_values_table(result: Yield) -> ReportTable:
    """Tabulate the P-values for one year, and for the mean of 10 and of 20 years."""
    unit, parts = DisplayUnit.energy(result.annual_energy_kwh.p50), result.uncertainty
    rows = [
        [period, *map(unit.bare, (p.p50, p.p75, p.p90, p.p99)), percent(spread)]
        for period, p, spread in (
            ("One year", result.annual_energy_kwh, parts.total),
            ("Mean of 10 years", result.annual_energy_10_years_kwh, parts.total_10_years),
            ("Mean of 20 years", result.annual_energy_20_years_kwh, parts.total_20_years),
        )
    ]
    header = ["Period", "P50", "P75", "P90", "P99", "Uncertainty"]
    title = f"{'Net' if _has_losses(result) else 'Gross'} annual energy production (AEP)"
    note = (
        "P90 is the energy that is exceeded with 90% probability. P50, P75 and P99 are defined in "
        "the same way."
    )
    if omitted := main_omissions(parts):
        note += (
            f" They leave out the uncertainty of the {' and of the '.join(omitted)}, so the P75, "
            "P90 and P99 are too high. A new run can add stated or typical values for them."
        )
    return ReportTable(f"{title}, in {unit.name}", header, rows, note, main=True)


def exceedance_chart(result: Yield) -> Chart:
    """Plot the probability that each annual energy is exceeded."""
    energy, parts = result.annual_energy_kwh, result.uncertainty
    unit = DisplayUnit.energy(energy.p50)
    full_load_kwh = result.rated_kw * HOURS_PER_YEAR * energy.p50 / result.gross_energy_kwh

    def draw(axes: Axes) -> None:
        chances = np.linspace(0.005, 0.995, 100)
        for name, spread, colour, line, width in (
            ("One year", parts.total, BLUE, "-", 2.2),
            ("10 years", parts.total_10_years, ORANGE, "-", 1.2),
            ("20 years", parts.total_20_years, GREEN, "--", 1.2),
        ):
            levels = np.minimum(
                exceeded(energy.p50, spread, chances), max(full_load_kwh, energy.p10)
            )
            axes.plot(levels / unit.size, chances, line, color=colour, label=name, linewidth=width)
        for name, level, chance, side in (
            ("P50", energy.p50, 0.5, 1),
            ("P90", energy.p90, 0.9, -1),
        ):
            axes.plot(level / unit.size, chance, "o", color=INK, markersize=4)
            axes.annotate(
                f"{name}\n{unit.bare(level)}",
                (level / unit.size, chance),
                (7 * side, 2 * side),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="bottom" if side > 0 else "top",
            )
        axes.set(xlabel=f"AEP ({unit.name})", ylabel="Probability of exceedance", ylim=(0, 1.02))
        axes.locator_params("x", nbins=5)
        in_percent(axes.yaxis)
        in_plain_numbers(axes.xaxis)
        legend(axes)

    caption = (
        "Good and bad years average out over time, but an error in the long-term mean does not."
    )
    return Chart("Exceedance curve", caption, draw, main=True)


def changes_blocks(changes: Changes | None, p50_kwh: float) -> Blocks:
    """Describe what changed since the previous run, if any. `notices` are this run's."""
    if changes is None:
        return []
    unit, rows = DisplayUnit.energy(p50_kwh), []
    for change in changes.figures:
        quantity, values = change.quantity.removeprefix("total."), (change.previous, change.current)
        name = _CHANGED.get(quantity, quantity)
        if "kwh" in quantity:
            name, cells = f"{name} ({unit.name})", [unit.bare(value) for value in values]
        elif quantity.endswith(("_ms", "_years")):
            cells = [fixed(value, 2) for value in values]
        else:
            cells = [percent(value) for value in values]
        rows.append([name, *cells, percent(change.relative, 1, "+")])
    added = changes.added_values
    data = "The number of values is the same."
    if added:
        data = f"The data {'gained' if added > 0 else 'lost'} {counted(abs(added), 'value')}."
    if changes.previous_last:
        data = f"The previous run had data to {date(changes.previous_last)}. {data}"
    if changes.inputs:
        data += f" These inputs changed too: {', '.join(changes.inputs)}."
    # A result of an earlier release has only the texts.
    new = [notice.message for notice in changes.new_notices] or changes.new_warnings
    cleared = [notice.message for notice in changes.cleared_notices] or changes.cleared_warnings
    return [
        Heading("Since the previous run"),
        data,
        ReportTable("What changed", ["", "Previous", "Now", "Relative change"], rows, main=True),
        BulletList("New warnings", new) if new else None,
        BulletList("Warnings that no longer apply", cleared) if cleared else None,
    ]


def low_output_text(low: LowOutput) -> str:
    """Say how often the output is low, and for how long."""
    spells = low.spells
    text = (
        f"Total output is below {rating(low.threshold_kw)} for "
        f"{counted(round(low.hours_per_year), 'hour')} a year ({percent(low.chance)})."
    )
    if 0 < low.chance < 1:
        text += (
            f" Such a period lasts {hours(spells.mean_hours)} on average. The longest of a year is "
            f"expected to last {hours(spells.longest_hours)}, and "
            f"{hours(spells.longest_1_in_10_hours)} or more in one year out of ten."
        )
    return text


def spells_chart(spells: Spells, title: str, caption: str) -> Chart | None:
    """Plot how many spells a year reach each duration. Return None if there are too few."""
    shown = spells.per_year >= 0.05
    if shown.sum() < 2:
        return None

    def draw(axes: Axes) -> None:
        lengths, seen = spells.at_least_hours, spells.measured_per_year > 0
        axes.loglog(lengths[shown], spells.per_year[shown], color=BLUE, label="Simulated")
        if seen.any():
            axes.loglog(lengths[seen], spells.measured_per_year[seen], label="Measured", **MEASURED)
        last = lengths[shown | seen][-1]
        axes.set_xticks([h for h in (1, 2, 4, 8, 12, 24, 48, 96, 240) if lengths[0] <= h <= last])
        axes.set(xlabel="Minimum duration (hours)", ylabel="Number per year")
        axes.margins(x=0.04)
        axes.minorticks_off()
        in_plain_numbers(axes.xaxis)
        in_plain_numbers(axes.yaxis)
        legend(axes)

    return Chart(title, caption, draw)
