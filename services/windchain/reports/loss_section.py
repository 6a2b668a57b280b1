"""The waterfall from gross to net energy, and its table."""

import numpy as np
from matplotlib.axes import Axes

from windchain._core.wording import listed
from windchain.assessment.uncertainty import MonthlyEnergy
from windchain.records.summary import DataSummary
from windchain.reports.drawing import BLUE, GREY, ORANGE, PALE_BLUE, in_plain_numbers
from windchain.reports.losses import TITLES, CategoryLoss, GrossToNet, loss_title
from windchain.reports.month_tables import month_hour_table, months_table
from windchain.reports.page import Blocks, Chart, ReportTable
from windchain.reports.quantities import UNKNOWN, DisplayUnit, loss_percent
from windchain.reports.site_charts import monthly_chart


def loss_blocks(steps: GrossToNet, monthly: MonthlyEnergy, records: list[DataSummary]) -> Blocks:
    """Describe the losses, and the net energy that they leave in each month."""
    return [
        _text(steps),
        _table(steps),
        _each_loss_table(steps),
        _terms_table(steps),
        _waterfall_chart(steps),
        monthly_chart(monthly),
        months_table(monthly),
        month_hour_table(monthly, records),
    ]


def _text(steps: GrossToNet) -> str:
    """State the total loss, and the categories for which none was given."""
    unit = DisplayUnit.energy(steps.net_kwh)
    if not any(loss.parts for loss in steps.losses):
        return (
            f"The gross AEP is {unit(steps.gross_kwh)}. No loss has been taken off it, so a "
            "meter would show less than any figure in this report."
        )
    text = (
        f"The gross AEP is {unit(steps.gross_kwh)}. Losses take "
        f"{loss_percent(1 - steps.net_kwh / steps.gross_kwh)} of it, which leaves "
        f"{unit(steps.net_kwh)}."
    )
    if lacking := [loss.category.lower() for loss in steps.losses if not loss.parts]:
        text += f" No loss was given under these headings: {listed(lacking)}."
    return text


def _waterfall_chart(steps: GrossToNet) -> Chart | None:
    """Draw the gross energy, each category's loss and the net energy. None without losses."""
    if not any(loss.parts for loss in steps.losses):
        return None
    unit = DisplayUnit.energy(steps.net_kwh)
    gross, net = steps.gross_kwh / unit.size, steps.net_kwh / unit.size
    lost = np.array([loss.energy_kwh for loss in steps.losses]) / unit.size
    after, span = gross - np.cumsum(lost), max(abs(gross - net), 0.01 * gross)
    start = max(net - 0.6 * span, 0)

    def draw(axes: Axes) -> None:
        rows = range(len(lost) + 2)
        lefts, widths = np.array([0, *after, 0]), np.array([gross, *lost, net])
        axes.barh(rows, widths, 0.66, lefts, color=[PALE_BLUE, *[ORANGE] * len(lost), BLUE])
        axes.vlines([gross, *after], rows[:-1], rows[1:], GREY, linewidth=0.6, zorder=0.9)
        shares = [loss_percent(-one.share) if one.parts else "none given" for one in steps.losses]
        texts = [unit.bare(steps.gross_kwh), *shares, unit.bare(steps.net_kwh)]
        for row, end, text in zip(rows, lefts + widths, texts, strict=True):
            axes.text(end + 0.03 * span, row, text, va="center", fontsize=8)
        axes.set_yticks(rows, ["Gross", *(one.category for one in steps.losses), "Net, P50"])
        axes.set(xlabel=f"AEP ({unit.name})", xlim=(start, gross + 0.5 * span))
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.grid(False)
        axes.locator_params("x", nbins=4)
        in_plain_numbers(axes.xaxis)

    return Chart("From gross to net", "The axis does not begin at zero." * bool(start), draw)


def _table(steps: GrossToNet) -> ReportTable:
    """Tabulate every standard category, with the losses in it."""
    unit, left = DisplayUnit.energy(steps.net_kwh), steps.gross_kwh
    rows = [["Gross AEP", "", "", "", unit.bare(left)]]
    for loss in steps.losses:
        left -= loss.energy_kwh
        sizes = [loss_percent(loss.share), unit.bare(-loss.energy_kwh)]
        sizes = sizes if loss.parts else [UNKNOWN] * 2
        rows.append([loss.category, _parts(loss), *sizes, unit.bare(left)])
    lost = steps.gross_kwh - left
    rows.append(
        ["Net AEP, P50", "", loss_percent(lost / steps.gross_kwh), unit.bare(-lost), rows[-1][-1]]
    )
    header = ["Category", "Made of", "Loss", f"Lost ({unit.name})", f"Left ({unit.name})"]
    note = (
        f"Each loss takes its share of what those {'applied before' if steps.applied else 'above'} "
        "it leave. All are inputs, unless they are said to be modelled."
    )
    main = not steps.applied
    return ReportTable("Losses by category", header, rows, note, prose=(0, 1), totals=1, main=main)


def _each_loss_table(steps: GrossToNet) -> ReportTable | None:
    """List the losses in the order applied, if any but the wakes comes from the time series."""
    if not steps.applied:
        return None
    unit = DisplayUnit.energy(steps.net_kwh)
    rows = [
        [
            loss_title(row, steps.applied),
            TITLES[row.category],
            "Modelled" if row.modelled else "Given",
            loss_percent(row.share),
            unit.bare(-row.energy_kwh),
        ]
        for row in steps.applied
    ]
    header = ["Name", "Category", "Basis", "Loss", f"Lost ({unit.name})"]
    note = (
        "A modelled loss is computed step by step. Where rules overlap, the loss goes to them in "
        "this order."
    )
    title = "Each loss, in the order applied"
    return ReportTable(title, header, rows, note, prose=(0, 1, 2), main=True)


def _terms_table(steps: GrossToNet) -> ReportTable | None:
    """State the terms of each rule and of the export limit."""
    rows = [[loss_title(row, steps.applied), row.terms] for row in steps.applied if row.terms]
    note = "A rule holds when all of its conditions do. The wind is the free wind at the hub."
    header = ["Name", "Terms"]
    return ReportTable("Rules and limits", header, rows, note, prose=(0, 1)) if rows else None


def _parts(loss: CategoryLoss) -> str:
    several = len(loss.parts) > 1
    names = [f"{name.replace('_', ' ')}{f' {loss_percent(x)}' * several}" for name, x in loss.parts]
    return listed(names) or "none given"
