"""The report of a site assessment."""

from dataclasses import replace

from windchain._core.wording import counted
from windchain.assessment.result import Assessment
from windchain.records.seasons import HOURS_PER_YEAR
from windchain.reports import parts, site_charts
from windchain.reports.budget_section import not_included_list, uncertainty_blocks, variation_text
from windchain.reports.climate_sections import extrapolation_text
from windchain.reports.curve_pages import reliability_chart
from windchain.reports.long_term_section import long_term_blocks, period_sentence
from windchain.reports.loss_section import loss_blocks
from windchain.reports.losses import gross_to_net
from windchain.reports.operations_section import operations_blocks
from windchain.reports.page import Blocks, Heading, Page, ReportTable
from windchain.reports.proper_names import with_named_references
from windchain.reports.quantities import DisplayUnit, date, fixed, hours, number, percent, span
from windchain.reports.scorecards import models_acf_chart, scorecard_table
from windchain.reports.sheets import capacity_factor_ranks
from windchain.reports.turbine_section import curve_blocks, curves_of
from windchain.reports.window_tables import window_tables
from windchain.reports.yield_sections import (
    changes_blocks,
    height_caveat,
    p_values_table,
    rating,
    spells_chart,
    yield_facts,
)


def assessment_page(result: Assessment) -> Page:
    """Build the report on one turbine at one site."""
    data, hub, steps = result.data, result.correction.hub_height_m, gross_to_net(result)
    turbine = (
        f"{result.turbine}, {rating(result.rated_kw)}, operating from {result.cut_in_ms:g} to "
        f"{result.cut_out_ms:g} m/s"
    )
    speed = (
        f"The mean speed at the hub is {fixed(result.wind.mean_ms, 2)} m/s, with the seasons "
        f"weighted evenly. {extrapolation_text(result.correction)}"
    )
    simulation = (
        "The calms, the maintenance windows and the uncertainty due to weather come from "
        f"{counted(result.simulated_years, 'year')} of synthetic wind. The multiscale model "
        "generates them. It reproduces the persistence of the wind from minutes to weeks, and "
        "its daily and seasonal cycles. It never exceeds the highest measured speed, so it says "
        "nothing about extreme storms."
    )
    return Page(
        title="Site assessment",
        scope=f"{result.turbine}{f' at {hub:g} m' if hub else ''} \N{MIDDLE DOT} wind measured "
        f"{span(data)}",
        facts=yield_facts(result),
        answer=_answer(result),
        sections=parts.numbered_sections(
            summary=[
                p_values_table(result),
                _ranking_table(result),
                *changes_blocks(result.changes, result.annual_energy_kwh.p50),
            ],
            measurements=parts.site_measurements(result),
            climate=parts.site_climate(result) or [speed],
            long_term=long_term_blocks(with_named_references(result.long_term)),
            gross_to_net=[
                *loss_blocks(steps, result.monthly, [data]),
                site_charts.power_curve_chart(result.power_curve, result.turbine),
                site_charts.distribution_chart(result.wind),
            ],
            uncertainty=uncertainty_blocks(result, variation_text(result.variation)),
            operation=[*_downtime(result), *operations_blocks(result.operations)],
            assumptions=[
                parts.assumptions_table(result, [["Turbine", turbine]]),
                not_included_list(result, steps),
            ],
            appendix=[
                *curve_blocks(curves_of(result), power_drawn=True),
                Heading("Method"),
                parts.P50_METHOD,
                parts.P_VALUES_METHOD,
                simulation,
                *_diagnostics(result),
            ],
        ),
        stated_notes=parts.STATED_NOTES,
        provenance={
            "Record": parts.record_text(data),
            "Seed": str(result.seed),
        },
    )


def _answer(result: Assessment) -> str:
    energy, unit = result.annual_energy_kwh, DisplayUnit.energy(result.annual_energy_kwh.p50)
    caveat = height_caveat(result.correction)
    best = f", the best of {len(result.ranking)} compared," if len(result.ranking) > 1 else ""
    return (
        f"One {result.turbine}{best} can be expected to yield {unit(energy.p50)} a year. "
        f"{period_sentence([result.long_term])} "
        f"{caveat}{' ' if caveat else ''}The energy of a single year lies between "
        f"{unit.bare(energy.p90)} and {unit(energy.p10)} with 80% probability. The 20-year mean "
        f"exceeds {unit(result.annual_energy_20_years_kwh.p90)} with 90% probability. The wind is "
        "too weak or too strong for the turbine "
        f"{percent(result.below_cut_in + result.above_cut_out, 0)} of the time."
    )


def _ranking_table(result: Assessment) -> ReportTable | None:
    if len(result.ranking) < 2:
        return None
    unit = DisplayUnit.energy(result.annual_energy_kwh.p50)
    no_hub = f"{height:g} m, as measured" if (height := result.correction.height_m) else "unknown"
    rows = [
        [
            f"{one.rank}. {one.turbine}",
            rating(one.rated_kw),
            f"{one.hub_height_m:g} m" if one.hub_height_m else no_hub,
            number(one.annual_energy_kwh.p50 / unit.size),
            number(one.annual_energy_kwh.p90 / unit.size),
            percent(one.capacity_factor),
            str(place),
        ]
        for one, place in zip(result.ranking, capacity_factor_ranks(result.ranking), strict=True)
    ]
    header = [
        "Rank by P50",
        "Rated power",
        "Hub height",
        f"P50 ({unit.name})",
        f"P90 ({unit.name})",
    ]
    header += ["Capacity factor", "Rank by capacity factor"]
    note = (
        "A ranking by P50 favours large turbines. A ranking by capacity factor favours those that "
        "make the best use of their rated power. The rest of this report is about the first "
        "turbine."
    )
    if len({one.hub_height_m for one in result.ranking}) > 1:
        note = f"The hub heights differ, so the wind speeds differ too. {note}"
    return ReportTable("Turbines compared", header, rows, note, main=True)


def _downtime(result: Assessment) -> Blocks:
    lulls, windows = result.lulls, result.maintenance
    text = (
        f"The wind is below the cut-in speed of {result.cut_in_ms:g} m/s for "
        f"{counted(round(result.below_cut_in * HOURS_PER_YEAR), 'hour')} a year "
        f"({percent(result.below_cut_in)}). "
    )
    cut_out = f"the cut-out speed of {result.cut_out_ms:g} m/s"
    if result.above_cut_out:
        storms = hours(result.above_cut_out * HOURS_PER_YEAR)
        text += f"It is above {cut_out} for {storms} a year ({percent(result.above_cut_out, 2)})."
    else:
        text += f"The record never reaches {cut_out}."
    if lulls.count_per_year:
        text += (
            f" A calm lasts {hours(lulls.mean_hours)} on average. The longest calm of a year is "
            f"expected to last {hours(lulls.longest_hours)}, and "
            f"{hours(lulls.longest_1_in_10_hours)} or more in one year out of ten. The longest "
            f"measured calm lasted {hours(lulls.measured_longest_hours)}."
        )
    long_term = result.long_term
    corrected = bool(long_term and long_term.speed_factor and not long_term.short_reference)
    caption = "Continuous periods with the wind below the cut-in speed."
    charts = spells_chart(lulls, "Calms", caption), site_charts.windows_chart(windows)
    further = result.further_windows
    tables = (window_tables(one, corrected, bool(further)) for one in (windows, *further))
    return [text, *charts, *(table for pair in tables for table in pair)]


def _diagnostics(result: Assessment) -> Blocks:
    """Compare the multiscale model with the record. The result holds the other models too."""
    cards = [card for card in result.scorecards if card.name == "multiscale"]
    text = "This section compares the synthetic wind with the record. " + (
        "The P50 comes from the measured speeds, apart from the loss to failures and repairs."
        if result.operations
        else "The P50 does not depend on the synthetic wind, because it comes from the measured "
        "speeds."
    )
    if result.diagnosed and result.diagnosed.carried:
        text += (
            " The scorecard, the autocorrelation and the reliability curves come from an earlier "
            f"run, on the record up to {date(result.diagnosed.last)}. The record has grown by less "
            "than 2% since then."
        )
    blocks: Blocks = [
        Heading("Diagnostics"),
        text,
        scorecard_table(cards) if cards else None,
        site_charts.daily_chart(result.wind, result.data.timezone),
        site_charts.seasonal_chart(result.wind),
    ]
    if cards and result.sweep:
        acf = models_acf_chart(cards, result.sweep.step_seconds)
        blocks = [*blocks, replace(acf, wide=False, height_inches=2.9)]
    if result.reliability and result.reliability.model_kind == "multiscale":
        blocks = [*blocks, reliability_chart(result.reliability)]
    return blocks
