"""The report's blocks on an operating farm's budget, its year's end and its long-term yield."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from windchain._core.arrays import FloatArray
from windchain._core.wording import counted
from windchain.operating.outlook.result import BudgetPeriod, CurrentYear, Outlook, ProductionFit
from windchain.records.seasons import MONTH_NAMES
from windchain.reports.budget_section import uncertainty_table
from windchain.reports.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MEASURED,
    ORANGE,
    PALE_BLUE,
    in_plain_numbers,
    legend,
)
from windchain.reports.page import Blocks, BulletList, Chart, ReportTable
from windchain.reports.quantities import DisplayUnit, date, fixed, percent, span

_MOST_MONTHS, _MOST_TICKS = 24, 12
_PARTS = (
    ("Wind", "wind_kwh", BLUE),
    ("Availability", "availability_kwh", ORANGE),
    ("Curtailment", "curtailment_kwh", GREEN),
    ("Other", "other_kwh", GREY),
)
_SOURCES = {
    "given": "the twelve figures that were given",
    "farm": "the P50 of the farm's energy yield assessment",
    "assessment": "the P50 of a turbine's energy yield assessment",
    "production": "the long-term yield from the farm's own production",
}


def budget_blocks(outlook: Outlook) -> Blocks:
    """Compare the last two years' months with the budget, and split each difference by cause."""
    months, total = outlook.months[-_MOST_MONTHS:], outlook.year_to_date
    unit = DisplayUnit.energy(max(abs(one.energy_kwh) for one in months))
    chart, table = _energy_chart(months, unit), _months_table(outlook, months, unit)
    if outlook.budget is None or not total.budget_kwh:
        return [chart, table]
    share = total.energy_kwh / total.budget_kwh - 1
    parts = [
        f"{name.lower()} {unit.bare(getattr(total, field), '+')}"
        for name, field, _ in _PARTS
        if getattr(total, field) is not None
    ]
    text = (
        f"So far in {total.month[:4]} the farm has delivered {unit(total.energy_kwh)}, which is "
        f"{percent(abs(share))} {'under' if share < 0 else 'over'} its budget of "
        f"{unit(total.budget_kwh)} for the hours with data. "
        + (f"The difference in {unit.name} is made up of {', '.join(parts)}. " if parts[1:] else "")
        + f"The budget is {_SOURCES[outlook.budget.source]}."
    )
    return [text, chart, _split_chart(months, unit) if parts[1:] else None, table]


def year_end_blocks(outlook: Outlook) -> Blocks:
    """Show the year's cumulative energy, and the band of its end."""
    year, end, budget = outlook.current_year, outlook.year_end_kwh, outlook.budget
    if year is None or end is None or budget is None:
        return []
    unit = DisplayUnit.energy(end.p50)
    text = f"{year.year} ended at {unit(end.p50)}, against a budget of {unit(budget.annual_kwh)}."
    if year.ahead_kwh:
        chance = min(max(year.budget_probability, 0.01), 0.99)
        bound = {0.01: "under ", 0.99: "over "}.get(chance, "")
        text = (
            f"The year {year.year} is forecast to end at {unit(end.p50)} (P50), and with 80% "
            f"probability between {unit(end.p90)} (P90) and {unit(end.p10)} (P10). The probability "
            f"of reaching the budget of {unit(budget.annual_kwh)} is {bound}{percent(chance, 0)}. "
            "The rest of the year has the budget's mean, and is not a weather forecast."
        )
    if year.estimated_kwh >= end.p50 / 1000:
        text += (
            f" The total includes an estimate of {unit(year.estimated_kwh)} for hours without data."
        )
    return [text, _year_chart(year, budget.monthly_kwh, unit)]


def long_term_blocks(outlook: Outlook) -> Blocks:
    """State the long-term yield, and show the fit behind it."""
    fit, energy, parts = outlook.fit, outlook.annual_energy_kwh, outlook.uncertainty
    if fit is None or energy is None or parts is None:
        return []
    unit = DisplayUnit.energy(energy.p50)
    periods = (
        ("One year", energy, parts.total),
        ("Mean of 10 years", outlook.annual_energy_10_years_kwh, parts.total_10_years),
        ("Mean of 20 years", outlook.annual_energy_20_years_kwh, parts.total_20_years),
    )
    p_values = ReportTable(
        f"Long-term net annual energy production (AEP), in {unit.name}",
        ["Period", "P50", "P75", "P90", "P99", "Uncertainty"],
        [
            [name, *map(unit.bare, (p.p50, p.p75, p.p90, p.p99)), percent(spread)]
            for name, p, spread in periods
            if p
        ],
        "P90 is the energy that is exceeded with 90% probability.",
    )
    references = ReportTable(
        "References",
        [
            "Reference",
            "Period",
            "R²",
            "Time offset",
            "Directions",
            "Weight",
            f"Gross AEP ({unit.name})",
        ],
        [
            [
                one.name,
                span(one),
                fixed(one.r_squared, 2),
                f"{fixed(one.offset_hours, 0, '+')} h",
                "Used" if one.directions else "Not used",
                percent(one.share, 0),
                unit.bare(one.gross_energy_kwh),
            ]
            for one in fit.references
        ],
        f"R² is the share of the variance between {fit.period}s that a reference explains.",
        prose=(0, 1, 4),
    )
    text = (
        f"The farm's energy on {counted(fit.shared_days, 'day')} was fitted to the references, and "
        f"carried over the long term, {date(fit.first)} to {date(fit.last)}. The wind of those "
        f"days held {percent(fit.wind_index, 0)} of the long term's mean energy. "
    )
    if fit.availability_loss is None:
        text += "The losses are not known, so the yield includes them as they were in the record."
    else:
        rest = fit.total_loss - fit.availability_loss - (fit.curtailment_loss or 0)
        text += (
            f"The gross energy is {unit(outlook.gross_energy_kwh or 0)} a year, after wakes. As in "
            f"the record, {percent(fit.total_loss)} of it is lost: "
            f"{percent(fit.availability_loss)} to stops and {percent(fit.curtailment_loss)} to "
            f"derating{', and the rest on the way to the meter' * (rest >= 0.0005)}."
        )
    return [text, p_values, _fit_chart(fit), _years_chart(fit, energy.p50, unit), references]


def yield_uncertainty_blocks(outlook: Outlook) -> Blocks:
    """Tabulate the uncertainty of the long-term yield, and list what it leaves out."""
    if outlook.uncertainty is None:
        return []
    left_out = [item.capitalize() for item in outlook.uncertainty.left_out]
    return [uncertainty_table(outlook.uncertainty), BulletList("Not included", left_out)]


def _name(period: BudgetPeriod) -> str:
    return f"{MONTH_NAMES[int(period.month[5:]) - 1]} {period.month[:4]}"


def _values(months: Sequence[BudgetPeriod], field: str, unit: DisplayUnit) -> FloatArray:
    values: FloatArray = np.array([getattr(one, field) for one in months], float) / unit.size
    return values


def _months_table(
    outlook: Outlook, months: Sequence[BudgetPeriod], unit: DisplayUnit
) -> ReportTable:
    columns = [
        (name, field, sign)
        for name, field, sign in (
            ("Actual", "energy_kwh", ""),
            ("Budget", "budget_kwh", ""),
            ("Difference", "difference_kwh", "+"),
            *((name, field, "+") for name, field, _ in _PARTS),
        )
        if any(getattr(one, field) is not None for one in months)
    ]
    total = outlook.year_to_date
    rows = [
        [
            name,
            percent(one.coverage, 0),
            percent(one.wind_index, 0),
            *(unit.bare(getattr(one, field), sign) for _, field, sign in columns),
        ]
        for name, one in (*((_name(x), x) for x in months), (f"{total.month[:4]} to date", total))
    ]
    note = "The wind index is the energy in the month's wind over that month's long-term mean."
    if outlook.budget:
        note += (
            " A month's budget counts only its hours with data. Availability and curtailment are "
            "what the budget allows for them, less what they took. Other is what the known causes "
            "leave unexplained."
        )
    if outlook.budget and outlook.fit:
        error = percent(outlook.fit.monthly_error, 0)
        note += f" It includes the error of the wind index, which is about {error} of a month."
    title = f"{'Budget against actual' if outlook.budget else 'Energy by month'}, in {unit.name}"
    header = ["Month", "Data", "Wind index", *(name for name, _, _ in columns)]
    return ReportTable(title, header, rows, note, totals=1)


def _month_axis(axes: Axes, months: Sequence[BudgetPeriod], unit: DisplayUnit) -> None:
    narrow = axes.figure.bbox.width / axes.figure.dpi < 6
    stride = -(-len(months) * (1 + narrow) // _MOST_TICKS)
    places = range(0, len(months), stride)
    axes.set_xticks(places, [_name(months[n]) for n in places], fontsize=8)
    axes.set(ylabel=unit.name, xlim=(-0.7, max(len(months), 6) - 0.3))
    in_plain_numbers(axes.yaxis)
    legend(axes, 5)


def _energy_chart(months: Sequence[BudgetPeriod], unit: DisplayUnit) -> Chart:
    def draw(axes: Axes) -> None:
        places = np.arange(len(months))
        axes.bar(places, _values(months, "energy_kwh", unit), 0.7, color=PALE_BLUE, label="Actual")
        if not np.isnan(budget := _values(months, "budget_kwh", unit)).all():
            axes.hlines(budget, places - 0.42, places + 0.42, INK, label="Budget")
        if not np.isnan(expected := _values(months, "expected_kwh", unit)).all():
            axes.plot(
                expected, "D", color=ORANGE, markersize=4, label="Budget in the wind that blew"
            )
        _month_axis(axes, months, unit)

    return Chart(
        "Energy by month", "Only the hours with data are counted.", draw, wide=True, main=True
    )


def _split_chart(months: Sequence[BudgetPeriod], unit: DisplayUnit) -> Chart:
    def draw(axes: Axes) -> None:
        above, below = np.zeros((2, len(months)))
        for name, field, colour in _PARTS:
            if np.isnan(part := _values(months, field, unit)).all():
                continue
            part = np.nan_to_num(part)
            bottom = np.where(part > 0, above, below)
            axes.bar(range(len(months)), part, 0.7, bottom=bottom, color=colour, label=name)
            above, below = above + part.clip(0), below + part.clip(None, 0)
        axes.plot(_values(months, "difference_kwh", unit), label="Difference", **MEASURED)
        axes.axhline(0, color=INK, linewidth=0.7)
        axes.use_sticky_edges = False
        _month_axis(axes, months, unit)

    caption = "The parts add up to the difference. A part below zero is a shortfall."
    return Chart("Difference from the budget, by cause", caption, draw, wide=True)


def _year_chart(year: CurrentYear, budget_kwh: Sequence[float], unit: DisplayUnit) -> Chart:
    finished = len(year.so_far_kwh)
    # The estimates for gaps lie before the record's end.
    now = year.made_kwh + year.estimated_kwh

    def draw(axes: Axes) -> None:
        budget = np.cumsum([0, *budget_kwh]) / unit.size
        axes.plot(budget, color=ORANGE, linestyle=":", label="Budget", zorder=3)
        so_far = np.array([0, *year.so_far_kwh, now]) / unit.size
        axes.plot([*range(finished + 1), year.elapsed_months], so_far, color=INK, label="So far")
        if year.ahead_kwh:
            places = [year.elapsed_months, *range(finished + 1, 13)]
            rows = [(now, now, now), *((x.p50, x.p90, x.p10) for x in year.ahead_kwh)]
            p50, p90, p10 = np.array(rows).T / unit.size
            axes.plot(places, p50, color=BLUE, label="P50")
            axes.fill_between(places, p90, p10, color=PALE_BLUE, linewidth=0, label="P90 to P10")
        axes.set_xticks(np.arange(12) + 0.5, MONTH_NAMES, fontsize=8)
        axes.set(xlim=(0, 12), ylim=(0, None), ylabel=unit.name)
        in_plain_numbers(axes.yaxis)
        legend(axes)

    return Chart(
        f"Cumulative energy in {year.year}", "The net energy since 1 January.", draw, wide=True
    )


def _fit_chart(fit: ProductionFit) -> Chart:
    unit = DisplayUnit.energy(max(fit.measured_kwh))

    def draw(axes: Axes) -> None:
        predicted, measured = np.array([fit.predicted_kwh, fit.measured_kwh]) / unit.size
        top = 1.05 * max(predicted.max(), measured.max())
        axes.plot([0, top], [0, top], color=GREY, linewidth=1)
        axes.plot(predicted, measured, **MEASURED)
        axes.set(xlabel=f"From the references ({unit.name})", ylabel=f"Recorded ({unit.name})")
        in_plain_numbers(axes.xaxis)
        in_plain_numbers(axes.yaxis)

    caption = f"Each dot is a month's gross energy. The RMS error is {percent(fit.monthly_error)}."
    return Chart("Fit to the references", caption, draw)


def _years_chart(fit: ProductionFit, p50_kwh: float, unit: DisplayUnit) -> Chart | None:
    def draw(axes: Axes) -> None:
        energies = np.array(fit.net_by_year_kwh) / unit.size
        axes.bar(fit.calendar_years, energies, 0.7, color=PALE_BLUE, label="Year")
        axes.axhline(p50_kwh / unit.size, color=BLUE, label="P50")
        axes.locator_params("x", integer=True, nbins=6)
        axes.set(ylabel=unit.name)
        in_plain_numbers(axes.yaxis)
        legend(axes)

    caption = "The net energy that the farm would have made in the wind of each year."
    return Chart("The long term, by year", caption, draw) if fit.calendar_years[1:] else None
