"""The report of a project's revenue: one page of answers, a few figures, and the inputs."""

from collections.abc import Iterator, Sequence

from windchain._core.wording import counted, duration
from windchain.economics.result import RevenueResult
from windchain.reports import battery_section, finance_section, revenue_charts
from windchain.reports.budget_section import uncertainty_table
from windchain.reports.page import Fact, Page, ReportTable, Section
from windchain.reports.quantities import DisplayUnit, money, number, per_mwh, percent
from windchain.reports.yield_sections import rating

_LEVELS = ("p50", "p75", "p90", "p99", "p10")


def revenue_page(result: RevenueResult) -> Page:
    """Build the report on a project's revenue and cash flows."""
    battery, finance = result.battery, result.finance
    figures = [
        revenue_charts.months_chart(result),
        revenue_charts.years_chart(result),
        *revenue_charts.price_charts(result.prices),
        finance_section.npv_chart(finance) if finance else None,
        battery_section.sizes_chart(battery) if battery else None,
    ]
    details = [
        _prices_table(result),
        _discounted_table(result),
        finance_section.years_table(finance) if finance else None,
        ReportTable("Inputs", [], list(_inputs(result)), prose=(0, 1)),
        uncertainty_table(result.uncertainty) if result.uncertainty else None,
    ]
    answers = [
        _p_values_table(result),
        *(battery_section.battery_blocks(battery) if battery else ()),
    ]
    scope = [result.project.capitalize(), rating(result.rated_kw)]
    scope += [f"{finance.settings.life_years}-year life"] if finance else []
    return Page(
        title="Revenue and cash flows" if finance else "Revenue",
        scope=" \N{MIDDLE DOT} ".join([*scope, "money is in the prices' currency"]),
        facts=list(_facts(result)),
        answer=" ".join(_sentences(result)),
        sections=[
            Section("Results", answers),
            Section("Figures", figures),
            Section("Basis", details),
        ],
        for_owner=True,
    )


def _facts(result: RevenueResult) -> Iterator[Fact]:
    revenue, prices = result.annual_revenue, result.prices
    unit = DisplayUnit.money(revenue.p50, revenue.p90)
    yield Fact(
        "First year's revenue, P50", unit.bare(revenue.p50), unit.name, f"P90 {unit(revenue.p90)}"
    )
    if prices.daily_range:
        measured = prices.record_capture_rate
        note = "simulated only" if measured is None else f"{percent(measured)} in the record"
        yield Fact("Capture rate", percent(result.capture_rate), note=note)
    else:
        energy = DisplayUnit.energy(result.export_kwh)
        yield Fact("Exported energy", energy.bare(result.export_kwh), energy.name, "in a mean year")
    if result.finance:
        yield from finance_section.finance_facts(result.finance)


def _sentences(result: RevenueResult) -> Iterator[str]:
    yield result.contract.description
    if (prices := result.prices).daily_range:
        source = "taken as" if prices.level_given else "that of the record,"
        yield (
            f"The market's mean price is {source} {per_mwh(prices.level)} per MWh; weighted by "
            f"the output it is {per_mwh(prices.captured_price)}."
        )
    elif _has_market(result):
        yield f"The market's price is taken as {per_mwh(prices.level)} per MWh."
    if result.finance:
        yield from finance_section.finance_sentences(result.finance)


def _has_market(result: RevenueResult) -> bool:
    """Whether the market's price matters. A fixed price for the whole life needs none."""
    contract = result.contract
    return bool(result.prices.daily_range or contract.kind != "fixed" or contract.term_years)


def _p_values_table(result: RevenueResult) -> ReportTable:
    revenue, energy = result.annual_revenue, result.annual_energy_kwh
    unit, kwh = DisplayUnit.money(revenue.p50, revenue.p90), DisplayUnit.energy(energy.p50)
    rows = [
        [unit.labelled("First year's revenue"), *(unit.bare(getattr(revenue, p)) for p in _LEVELS)],
        [f"Net energy in one year ({kwh.name})", *(kwh.bare(getattr(energy, p)) for p in _LEVELS)],
    ]
    note = "The P90 is exceeded with 90% probability."
    if result.finance:
        rows += finance_section.finance_rows(result.finance, _LEVELS)
        note += (
            " For the LCOE it is the reverse: the cost stays under its P90 with 90% probability."
        )
        note += finance_section.missing_irr_text(result.finance)
    note += (
        f" The P-values hold {_joined(result.risks_held)}."
        f" They leave out {_joined(result.risks_left_out)}."
    )
    return ReportTable("P-values", ["", *map(str.upper, _LEVELS)], rows, note, main=True)


def _joined(risks: Sequence[str]) -> str:
    *others, last = risks
    return f"{'; '.join(others)}; and {last}" if others else last


def _prices_table(result: RevenueResult) -> ReportTable | None:
    if not (prices := result.prices).daily_range:
        return None
    figures = (
        ("Capture rate", "capture_rate", percent),
        ("Captured price per MWh", "captured_price", per_mwh),
        ("Energy at negative prices", "negative_energy_share", percent),
        ("Daily range of prices, over their mean", "daily_range", percent),
    )
    rows = [
        [label, *(show(getattr(prices, key)) for key in (n, f"record_{n}", f"record_{n}_error"))]
        for label, n, show in figures
    ]
    note = "The capture rate is the mean price weighted by the output, over the plain mean."
    if by_year := prices.record_capture_rate_by_year:
        rates = ", ".join(f"{percent(rate)} in {year}" for year, rate in by_year.items())
        note += f" At the prices as they were, it was {rates}."
    header = ["", "Simulated", "Record", "Its standard error"]
    return ReportTable("Simulated prices against the record", header, rows, note)


def _discounted_table(result: RevenueResult) -> ReportTable | None:
    if (found := result.discounted_revenue) is None:
        return None
    rows = [
        ["Mean", number(found.mean), number(found.mean_error)],
        ["Variance", number(found.variance), number(found.variance_error)],
    ]
    title = f"One year's revenue, discounted at {found.discount:g} a step"
    return ReportTable(title, ["", "Estimate", "Standard error"], rows)


def _inputs(result: RevenueResult) -> Iterator[Sequence[str]]:
    prices, contract = result.prices, result.contract
    yield "Turbines", ", ".join(f"{count:,} of {name}" for name, count in result.turbines.items())
    yield "Contract", contract.description
    if _has_market(result):
        source = "as given" if prices.level_given else "the record's mean"
        level = f"{per_mwh(prices.level)} per MWh in the first year, {source}"
        if len(result.years) > 1:
            level += f"; {per_mwh(result.years[-1].price_level)} in the last"
        yield "Level of prices", level
        shape = "The same price in every hour"
        if prices.daily_range:
            wind = prices.matched_through or "the site"
            shape = (
                f"Fitted on {counted(round(prices.overlap_days or 0), 'day')} of prices and the "
                f"wind of {wind}"
            )
        yield "Shape of prices", shape
    if result.export_limit_kw is not None:
        yield "Export limit", rating(result.export_limit_kw)
    energy = DisplayUnit.energy(result.annual_energy_kwh.p50)
    year = f"{energy(result.export_kwh)} exported, for {money(result.mean_revenue)}"
    if result.stopped_kwh:
        year += f"; {energy(result.stopped_kwh)} not exported at low prices"
    yield "A mean first year", year
    if result.battery:
        yield "Battery", battery_section.settings_text(result.battery)
    if result.finance:
        yield from finance_section.finance_inputs(result.finance)
    simulated = counted(result.simulated_years, "first year")
    if result.lives:
        simulated += f" and {counted(len(result.lives.revenue), 'life', 'lives')}"
    steps = f"in steps of {duration(result.step_seconds)}"
    yield "Simulation", f"{simulated} of the {result.model} model, {steps}, with seed {result.seed}"
