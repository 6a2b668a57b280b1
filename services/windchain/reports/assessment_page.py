"""The report of a site assessment."""

from dataclasses import replace

from windchain.assessment.result import Assessment
from windchain.records.seasons import HOURS_PER_YEAR, MONTH_NAMES
from windchain.reports import parts, site_charts
from windchain.reports.budget_section import left_out_points, uncertainty_blocks, variation_text
from windchain.reports.climate_sections import extrapolation_text
from windchain.reports.curve_pages import reliability_chart
from windchain.reports.long_term_section import long_term_blocks, period_sentence
from windchain.reports.loss_section import losses_text, waterfall_chart, waterfall_table
from windchain.reports.losses import gross_to_net
from windchain.reports.page import Blocks, Heading, Page, Table
from windchain.reports.quantities import Unit, date, fixed, hours, number, percent, span
from windchain.reports.scorecards import models_acf_chart, scorecard_table
from windchain.reports.sheets import capacity_factor_ranks
from windchain.reports.yield_sections import (
    changes_blocks,
    height_caveat,
    p_values_table,
    rating,
    spells_chart,
    yield_facts,
)


def assessment_page(result: Assessment) -> Page:
    """Of one turbine at one site."""
    data, hub, steps = result.data, result.correction.hub_height_m, gross_to_net(result)
    turbine = (
        f"{result.turbine}, {rating(result.rated_kw)}, running from {result.cut_in_ms:g} to "
        f"{result.cut_out_ms:g} m/s"
    )
    speed = (
        f"The mean speed at the hub is {fixed(result.wind.mean_ms, 2)} m/s, with the seasons "
        f"weighted evenly. {extrapolation_text(result.correction)}"
    )
    simulation = (
        f"Calms, maintenance windows and the weather's part of the uncertainty come from "
        f"{result.simulated_years} years of synthetic wind. They are made by the multiscale model, "
        "an indexed chain that remembers the wind from minutes to weeks and knows the day and the "
        "season. It never exceeds the highest measured speed, so it says nothing of extreme storms."
    )
    return Page(
        title="Site assessment",
        scope=f"{result.turbine}{f' at {hub:g} m' if hub else ''} \N{MIDDLE DOT} wind measured "
        f"{span(data)}",
        facts=yield_facts(result),
        answer=_answer(result),
        sections=parts.in_order(
            summary=[
                p_values_table(result),
                _ranking_table(result),
                *changes_blocks(result.changes, result.annual_energy_kwh.p50),
            ],
            measurements=parts.site_measurements(result),
            climate=parts.site_climate(result) or [speed],
            long_term=long_term_blocks(result.long_term),
            gross_to_net=[
                losses_text(steps),
                waterfall_table(steps),
                waterfall_chart(steps),
                site_charts.monthly_chart(result.monthly),
                site_charts.power_curve_chart(result.power_curve, result.turbine),
                site_charts.distribution_chart(result.wind),
            ],
            uncertainty=uncertainty_blocks(result, variation_text(result.variation)),
            operation=_standstill(result),
            assumptions=[
                parts.assumptions_table(result, [["Turbine", turbine]]),
                left_out_points(result, steps),
            ],
            appendix=[
                Heading("Method"),
                parts.P50_METHOD,
                parts.P_VALUES_METHOD,
                simulation,
                *_diagnostics(result),
            ],
        ),
        provenance={
            "Record": parts.record_text(data),
            "Seed": str(result.seed),
        },
    )


def _answer(result: Assessment) -> str:
    energy, unit = result.annual_energy_kwh, Unit.energy(result.annual_energy_kwh.p50)
    caveat = height_caveat(result.correction)
    best = f", the best of {len(result.ranking)} compared," if len(result.ranking) > 1 else ""
    return (
        f"One {result.turbine}{best} can be expected to yield {unit(energy.p50)} a year. "
        f"{period_sentence([result.long_term])} "
        f"{caveat}{' ' if caveat else ''}A single year has an 80% chance of lying between "
        f"{unit.bare(energy.p90)} and {unit(energy.p10)}, "
        f"and the mean of 20 years a 90% chance of exceeding "
        f"{unit(result.annual_energy_20_years_kwh.p90)}. The wind keeps the turbine still "
        f"{percent(result.below_cut_in + result.above_cut_out, 0)} of the time."
    )


def _ranking_table(result: Assessment) -> Table | None:
    if len(result.ranking) < 2:
        return None
    unit = Unit.energy(result.annual_energy_kwh.p50)
    unmoved = f"{height:g} m, as measured" if (height := result.correction.height_m) else "unknown"
    rows = [
        [
            f"{one.rank}. {one.turbine}",
            rating(one.rated_kw),
            f"{one.hub_height_m:g} m" if one.hub_height_m else unmoved,
            number(one.annual_energy_kwh.p50 / unit.size),
            number(one.annual_energy_kwh.p90 / unit.size),
            percent(one.capacity_factor),
            str(place),
        ]
        for one, place in zip(result.ranking, capacity_factor_ranks(result.ranking), strict=True)
    ]
    header = ["By P50", "Rated", "Hub height", f"P50 ({unit.name})", f"P90 ({unit.name})"]
    header += ["Capacity factor", "Rank by capacity factor"]
    note = (
        "A ranking by P50 favours the large, and one by capacity factor those that use their "
        "rating best. The rest of this report is about the first."
    )
    if len({one.hub_height_m for one in result.ranking}) > 1:
        note = f"The hubs stand at different heights, and so in different winds. {note}"
    return Table("Turbines compared", header, rows, note, main=True)


def _standstill(result: Assessment) -> Blocks:
    lulls, windows = result.lulls, result.maintenance
    text = (
        f"The wind is under the cut-in of {result.cut_in_ms:g} m/s for "
        f"{fixed(result.below_cut_in * HOURS_PER_YEAR)} hours a year "
        f"({percent(result.below_cut_in)}). "
    )
    cut_out = f"the cut-out of {result.cut_out_ms:g} m/s"
    if result.above_cut_out:
        storms = hours(result.above_cut_out * HOURS_PER_YEAR)
        text += f"It is above {cut_out} for {storms} a year ({percent(result.above_cut_out, 2)})."
    else:
        text += f"The record never reaches {cut_out}."
    if lulls.count_per_year:
        text += (
            f" A calm lasts {hours(lulls.mean_hours)} on average. Expect a year's longest to be "
            f"{hours(lulls.longest_hours)}, and {hours(lulls.longest_1_in_10_hours)} or more one "
            f"year in ten; the record's longest is {hours(lulls.measured_longest_hours)}."
        )
    table = Table(
        f"Waiting for {windows.hours:g} hours under {windows.limit_ms:g} m/s",
        ["", *MONTH_NAMES],
        [
            ["Chance of no wait", *(percent(chance, 0) for chance in windows.chance)],
            ["Mean wait (h)", *(fixed(wait, 1) for wait in windows.mean_wait_hours)],
            ["1-in-10 wait (h)", *(fixed(wait, 1) for wait in windows.wait_1_in_10_hours)],
        ],
        "For a crew that is ready at any hour. One wait in ten is longer than the last row.",
    )
    caption = "Unbroken spells with the wind under the cut-in."
    charts = spells_chart(lulls, "Calms", caption), site_charts.windows_chart(windows)
    return [text, *charts, table]


def _diagnostics(result: Assessment) -> Blocks:
    """Of the one model that the answer uses. The result holds those of the others too."""
    cards = [card for card in result.scorecards if card.name == "multiscale"]
    text = (
        "The synthetic wind is compared here with the record. The P50 does not depend on it: that "
        "comes from the measured speeds."
    )
    if result.diagnosed and result.diagnosed.carried:
        text += (
            " The scorecard, the autocorrelation and the chance of running are an earlier run's, "
            f"on the record up to {date(result.diagnosed.last)}, which has since grown by under 2%."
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
