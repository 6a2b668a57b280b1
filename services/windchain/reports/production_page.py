"""The report of an operating farm: one page of answers, and then the detail."""

from collections.abc import Iterator, Sequence

from windchain._core.wording import counted
from windchain.operating.result import ProductionResult
from windchain.portfolio.result import MemberAssessment
from windchain.records.seasons import MONTH_NAMES
from windchain.reports import operating_losses, operating_outlook
from windchain.reports.page import Fact, Page, ReportTable, Section
from windchain.reports.quantities import DisplayUnit, percent, span
from windchain.reports.yield_sections import rating


def production_page(result: ProductionResult) -> Page:
    """Build the report on an operating farm."""
    what = counted(len(result.turbines), "turbine") if result.turbines else "Meter"
    sections = [
        Section("This month and this year", [_latest_table(result)]),
        Section("Budget against actual", operating_outlook.budget_blocks(result)),
        Section("The year's end", operating_outlook.year_end_blocks(result)),
        Section("Where the energy went", operating_losses.loss_blocks(result)),
        Section("Stops", operating_losses.stop_blocks(result)),
        Section("Measured power curves", operating_losses.curve_blocks(result)),
        Section("Long-term yield", operating_outlook.long_term_blocks(result)),
        Section("Uncertainty", operating_outlook.yield_uncertainty_blocks(result)),
    ]
    return Page(
        title="Operating farm",
        scope=f"{what} \N{MIDDLE DOT} {rating(result.rated_kw)} \N{MIDDLE DOT} "
        f"production from {span(result)}",
        facts=list(_facts(result)),
        answer=" ".join(_sentences(result)),
        sections=[section for section in sections if section.shown],
        for_owner=True,
    )


def _unit(result: ProductionResult) -> DisplayUnit:
    return DisplayUnit.energy(result.budget.annual_kwh if result.budget else abs(result.energy_kwh))


def _month_name(month: str) -> str:
    return f"{MONTH_NAMES[int(month[5:]) - 1]} {month[:4]}"


def _against_budget(shortfall: float) -> str:
    return f"{percent(abs(shortfall))} {'under' if shortfall > 0 else 'over'} budget"


def _facts(result: ProductionResult) -> Iterator[Fact]:
    unit, so_far, shortfall = _unit(result), result.year_to_date, result.shortfall
    note = "there is no budget" if shortfall is None else _against_budget(shortfall)
    yield Fact(f"{so_far.month[:4]} so far", unit.bare(so_far.energy_kwh), unit.name, note)
    if end := result.year_end_kwh:
        yield Fact("Year's end, P50", unit.bare(end.p50), unit.name, f"P90 {unit(end.p90)}")
    yield from operating_losses.availability_facts(result)
    if energy := result.annual_energy_kwh:
        yield Fact("Long-term P50", unit.bare(energy.p50), unit.name, f"P90 {unit(energy.p90)}")


def _sentences(result: ProductionResult) -> Iterator[str]:
    unit, so_far, shortfall = _unit(result), result.year_to_date, result.shortfall
    against = "" if shortfall is None else f", which is {_against_budget(shortfall)}"
    yield f"So far in {so_far.month[:4]} the farm has delivered {unit(so_far.energy_kwh)}{against}."
    if so_far.expected_kwh:
        given_wind = _against_budget(1 - so_far.energy_kwh / so_far.expected_kwh)
        yield f"Given the wind that blew, it is {given_wind}."
    if lost := result.lost_kwh:
        yield (
            f"Over the whole record, stops took {unit(lost.down)} and derating took "
            f"{unit(lost.derated)}."
        )
    if (end := result.year_end_kwh) and unit.bare(end.p90) != unit.bare(end.p10):
        ended = result.current_year and not result.current_year.ahead_kwh
        opening = "With the hours that lack data, the year ended at about"
        yield (
            f"{opening if ended else 'The year is expected to end at'} {unit(end.p50)}, and "
            f"between {unit.bare(end.p90)} and {unit(end.p10)} with 80% probability."
        )


def _latest_table(result: ProductionResult) -> ReportTable:
    unit, total = _unit(result), result.year_to_date
    latest = [one for one in result.months if one.month == result.latest_month]
    periods = [
        *((_month_name(one.month), one) for one in latest),
        (f"{total.month[:4]} so far", total),
    ]
    parts = {"Wind": "wind", "Availability": "availability", "Curtailment": "curtailment"}
    rows = [
        [
            name,
            unit.bare(one.energy_kwh),
            unit.bare(one.budget_kwh),
            percent(one.wind_index, 0),
            *(unit.bare(getattr(one, f"{part}_kwh"), "+") for part in (*parts.values(), "other")),
        ]
        for name, one in periods
    ]
    header = ["Period", "Energy", "Budget", "Wind index", *parts, "Other"]
    note = (
        "The last four columns add up to the energy less the budget. The budget is for the hours "
        "that have data."
    )
    return ReportTable(f"Net energy against budget, in {unit.name}", header, rows, note, main=True)


def operating_farms_table(members: Sequence[MemberAssessment]) -> ReportTable | None:
    """Set a study's operating farms side by side, each in its own latest year."""
    if not (farms := {one.name: one.production for one in members if one.production}):
        return None
    unit = _unit(next(iter(farms.values())))
    rows = [
        [
            name,
            _month_name(farm.year_to_date.month),
            unit.bare(farm.year_to_date.energy_kwh),
            percent(farm.shortfall and -farm.shortfall, 1, "+"),
            percent(farm.energy_availability),
            *(unit.bare(getattr(farm.year_end_kwh, level, None)) for level in ("p50", "p90")),
        ]
        for name, farm in farms.items()
    ]
    header = ["Farm", "Up to", "Year so far", "Against budget", "Availability"]
    header += ["Year's end, P50", "Year's end, P90"]
    return ReportTable(f"Operating farms, in {unit.name}", header, rows, main=True)
