"""The parts of a revenue report that show a project's returns and its debt."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from windchain._core.wording import counted
from windchain.economics.finance.result import FinanceResult, LifeDistribution
from windchain.reports import drawing
from windchain.reports.drawing import BLUE, INK, ORANGE, PALE_BLUE
from windchain.reports.page import Chart, Fact, ReportTable
from windchain.reports.quantities import UNKNOWN, DisplayUnit, fixed, money, per_mwh, percent

_BINS = 24


def finance_facts(finance: FinanceResult) -> Iterator[Fact]:
    """Yield the NPV and the IRR as headline figures."""
    npv, irr, unit = finance.npv, finance.irr, _npv_unit(finance)
    yield Fact("NPV, P50", unit.bare(npv.p50), unit.name, f"P90 {unit(npv.p90)}")
    note = "some lives have none" if irr.p90 is None else f"P90 {percent(irr.p90)}"
    yield Fact("Project IRR, P50", percent(irr.p50), note=note)


def finance_sentences(finance: FinanceResult) -> Iterator[str]:
    """State the chance of a loss, and how much debt the project can carry."""
    settings = finance.settings
    yield (
        f"Before tax and at a discount rate of {_rate(settings.discount_rate)}, the NPV is "
        f"negative in {_lives(finance.chance_of_negative_npv, finance)}."
    )
    if not (debt := finance.debt):
        return
    unit = DisplayUnit.money(debt.amount, debt.capacity_p90, debt.capacity_p99)
    yield (
        f"A debt service cover of {settings.target_cover:.2f} at P90 allows a loan of "
        f"{unit(debt.capacity_p90)}, and {settings.target_cover_p99:.2f} at P99 allows "
        f"{unit(debt.capacity_p99)}."
    )
    if debt.amount:
        yield (
            f"With a loan of {unit(debt.amount)}, some year's cover falls under "
            f"{settings.lock_up_cover:.2f} in {_lives(debt.chance_of_lock_up, finance)}."
        )


def finance_rows(finance: FinanceResult, levels: Sequence[str]) -> Iterator[list[str]]:
    """Yield a row of these P-values for each figure."""
    unit = _npv_unit(finance)
    figures: list[tuple[str, LifeDistribution | None, Callable[[float | None], str]]] = [
        (unit.labelled("Net present value, NPV"), finance.npv, unit.bare),
        ("Project IRR", finance.irr, percent),
        ("Equity IRR", finance.equity_irr, percent),
        ("LCOE per MWh, nominal", finance.lcoe, per_mwh),
        ("LCOE per MWh, real", finance.real_lcoe if finance.settings.inflation else None, per_mwh),
        (
            "Lowest debt service cover, DSCR",
            finance.debt.lowest_cover if finance.debt else None,
            lambda cover: fixed(cover, 2),
        ),
    ]
    for label, found, show in figures:
        if found:
            yield [label, *(show(getattr(found, level)) for level in levels)]


def missing_irr_text(finance: FinanceResult) -> str:
    """Say how many lives have no IRR, in sentences that each begin with a space."""
    return "".join(
        f" There is no {name} IRR in {irr.lives_without:,} of "
        f"{counted(finance.n_lives, 'life', 'lives')}, which rank last ({UNKNOWN})."
        for name, irr in (("project", finance.irr), ("equity", finance.equity_irr))
        if irr and irr.lives_without
    )


def npv_chart(finance: FinanceResult) -> Chart:
    """Plot the distribution of the NPV."""
    unit = _npv_unit(finance)

    def draw(axes: Axes) -> None:
        values = finance.lives.npv / unit.size
        # Lives that are all alike still need a range, or the bins have no width.
        margin = max(1e-3 * np.abs(values).max(), 1e-9)
        edges = np.linspace(values.min() - margin, values.max() + margin, _BINS + 1)
        axes.hist(
            values, edges.tolist(), weights=np.ones_like(values) / len(values), color=PALE_BLUE
        )
        for name, level, colour in ("P90", finance.npv.p90, ORANGE), ("P50", finance.npv.p50, BLUE):
            axes.axvline((level or 0) / unit.size, color=colour, label=name)
        if edges[0] < 0 < edges[-1]:
            axes.axvline(0, color=INK, linewidth=0.6)
        axes.set(xlabel=unit.labelled("NPV"), ylabel="Share of lives")
        drawing.in_plain_numbers(axes.xaxis)
        drawing.in_percent(axes.yaxis)
        drawing.legend(axes)

    caption = f"{finance.n_lives:,} simulated lives, before tax and before any loan."
    return Chart("Net present value", caption, draw)


def years_table(finance: FinanceResult) -> ReportTable:
    """Tabulate the mean cash flows of each year."""
    flows = finance.by_year
    columns = {
        "Revenue": flows.revenue,
        "Running cost": flows.running_cost,
        "Operating cash flow": flows.operating,
        "Its P90": flows.operating_p90,
    }
    if finance.debt:
        columns |= {"Debt service": flows.debt_service, "To equity": flows.equity}
    unit = DisplayUnit.money(flows.revenue.mean(), flows.running_cost.mean())
    energy = DisplayUnit.energy(flows.energy_kwh[0])
    rows = [
        [str(year), energy.bare(kwh), *map(unit.bare, amounts)]
        for year, (kwh, *amounts) in enumerate(
            zip(flows.energy_kwh, *columns.values(), strict=True), 1
        )
    ]
    note = "The mean of the lives, in the money of each year. Each flow falls at its year's end."
    header = ["Year", f"Export ({energy.name})", *columns]
    return ReportTable(unit.labelled("Cash flows by year"), header, rows, note)


def finance_inputs(finance: FinanceResult) -> Iterator[tuple[str, str]]:
    """Yield the costs, the rates and the loan as rows of a table."""
    given = finance.settings
    yield "Capital cost", f"{fixed(given.capital_cost)}, paid a year before the first cash flow"
    running = f"{fixed(given.running_cost)} a year"
    if given.running_cost_per_mwh:
        running += f" and {per_mwh(given.running_cost_per_mwh)} per MWh"
    yield "Running cost", f"{running}, beside any simulated repairs and battery wear"
    yield (
        "Yearly rates",
        f"Discount {_rate(given.discount_rate)} nominal, inflation {_rate(given.inflation)}, "
        f"degradation {_rate(given.degradation)}",
    )
    if (loan := given.loan) and (debt := finance.debt):
        sized = ", sized by the target covers," * (loan.amount is None and loan.share is None)
        yield (
            "Loan",
            f"{fixed(debt.amount)}{sized} at {_rate(loan.interest_rate)}, repaid in "
            f"{counted(loan.years, 'yearly payment')} of {money(debt.payment)}",
        )


def _npv_unit(finance: FinanceResult) -> DisplayUnit:
    return DisplayUnit.money(finance.npv.p99, finance.npv.p10)


def _rate(rate: float) -> str:
    return f"{100 * rate:.4g}%"


def _lives(share: float, finance: FinanceResult) -> str:
    """Word a share of the lives, so that neither a few nor nearly all are rounded away."""
    if share in (0, 1):
        return f"{'all' if share else 'none of the'} {finance.n_lives:,} simulated lives"
    if 0.01 <= share <= 0.99:
        return f"{percent(share, 0)} of the simulated lives"
    return f"{round(share * finance.n_lives):,} of {finance.n_lives:,} simulated lives"
