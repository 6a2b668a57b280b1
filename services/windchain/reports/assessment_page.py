"""The report of a site assessment."""

from windchain._core.wording import counted, duration
from windchain.assessment.result import Assessment
from windchain.assessment.uncertainty import PRIOR_YEARS
from windchain.records.seasons import HOURS_PER_YEAR, MONTH_NAMES
from windchain.reports import site_charts
from windchain.reports.budget_section import uncertainty_section, variation_text
from windchain.reports.climate_sections import extrapolation_text, site_sections
from windchain.reports.curve_pages import energy_table, reliability_chart
from windchain.reports.long_term_section import long_term_section, period_sentence
from windchain.reports.model_pages import memory_chart
from windchain.reports.page import Block, Page, Section, Table
from windchain.reports.quantities import UNKNOWN, Unit, fixed, hours, number, percent, span
from windchain.reports.scorecards import models_acf_chart, scorecard_table
from windchain.reports.yield_sections import (
    changes_section,
    exceedance_chart,
    height_caveat,
    p_values_table,
    rating,
    spells_chart,
    yield_facts,
)

P50_METHOD = (
    "Doubtful values (spikes, ice, failed sensors) are left out, and the speeds are "
    "extrapolated to hub height. "
    "The P50 is the power curve applied to every measured speed, less the losses. Each calendar "
    "month and each quarter of the day is weighted by its share of a year, so that gaps or a "
    "record of odd length do not bias it."
)
P_VALUES_METHOD = (
    "The P-values take the annual energy to be normal, down to half the P50: P90 is the P50 less "
    "1.28 times the total uncertainty. The variation between years blends a prior, which counts as "
    f"{PRIOR_YEARS} years, with what the years of the references show, or else the record's own. "
    "Without references, the error of the record's mean is that variation over the square root of "
    "the record's length."
)


def assessment_page(result: Assessment) -> Page:
    """The answer; then energy, uncertainty, standstill, the wind, the checks and the method."""
    data, hub = result.data, result.correction.hub_height_m
    energy: list[Block | None] = [
        exceedance_chart(result),
        site_charts.monthly_chart(result.monthly),
        p_values_table(result),
        _ranking_table(result),
        _losses_table(result),
    ]
    period = period_sentence([result.long_term])
    measured: list[Block] = [
        f"The mean speed at the hub is {fixed(result.wind.mean_ms, 2)} m/s, with the seasons "
        f"weighted evenly. {extrapolation_text(result.correction)}",
        site_charts.coverage_chart(data),
    ]
    wind: list[Block] = [
        *(() if result.climate else measured),
        site_charts.distribution_chart(result.wind),
        site_charts.daily_chart(result.wind, data.timezone),
        site_charts.seasonal_chart(result.wind),
        site_charts.power_curve_chart(result.power_curve, result.turbine),
    ]
    simulation = (
        f"Lulls, maintenance windows and the weather's part of the uncertainty come from "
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
        sections=[
            changes_section(result.changes, result.annual_energy_kwh.p50),
            Section("Annual energy", energy),
            long_term_section(result.long_term),
            uncertainty_section(result, variation_text(result.variation)),
            _standstill(result),
            *(site_sections(result.climate, result.correction, period) if result.climate else ()),
            Section("The wind, measured and simulated" if result.climate else "The wind", wind),
            _checks(result),
            Section("Method", [P50_METHOD, P_VALUES_METHOD, simulation]),
        ],
        provenance={
            "Record": f"{counted(data.valid, 'value')}, {duration(data.step_seconds)} apart, "
            f"{span(data)} ({data.timezone or 'no time zone'})",
            "Left out as doubtful": counted(sum(vars(data.flagged).values()), "value"),
            "Turbine": f"{result.turbine}, {rating(result.rated_kw)}, running from "
            f"{result.cut_in_ms:g} to {result.cut_out_ms:g} m/s",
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
    rows = [
        [
            f"{one.rank}. {one.turbine}",
            rating(one.rated_kw),
            f"{one.hub_height_m:g} m" if one.hub_height_m else UNKNOWN,
            number(one.annual_energy_kwh.p50 / unit.size),
            number(one.annual_energy_kwh.p90 / unit.size),
            percent(one.capacity_factor),
        ]
        for one in result.ranking
    ]
    header = ["Turbine", "Rated", "Hub", f"P50 ({unit.name})", f"P90 ({unit.name})"]
    note = "Ranked by P50. The rest of this report is about the first."
    return Table("Turbines compared", [*header, "Capacity factor"], rows, note)


def _losses_table(result: Assessment) -> Table | None:
    if not result.losses:
        return None
    unit, left = Unit.energy(result.annual_energy_kwh.p50), result.gross_energy_kwh
    rows = [["Gross energy", "", unit.bare(left)]]
    for name, loss in result.losses.items():
        rows.append([name, percent(loss), unit.bare(-left * loss)])
        left *= 1 - loss
    rows.append(["Net energy, P50", percent(1 - left / result.gross_energy_kwh), unit.bare(left)])
    note = "Losses are inputs. Each takes its share of what the ones above it leave."
    return Table("From gross to net", ["", "Loss", f"{unit.name} a year"], rows, note, totals=1)


def _standstill(result: Assessment) -> Section:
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
            f" A lull lasts {hours(lulls.mean_hours)} on average. Expect a year's longest to be "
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
    charts = spells_chart(lulls, "Lulls", caption), site_charts.windows_chart(windows)
    return Section("When it stands still", [text, *charts, table])


def _checks(result: Assessment) -> Section:
    title = "How well the models fit"
    if result.sweep is None or result.reliability is None or result.energy is None:
        return Section(title, [])
    cards = result.scorecards[::-1]
    text = (
        "Six models were fitted, and their synthetic wind compared with the record. This report "
        "uses the multiscale model; the others are the chains of D'Amico, Petroni and Prattico. "
        "The reliability curves and energy moments are exact results of their second-order chain "
        "with durations, from a moment picked at random and before losses."
    )
    return Section(
        title,
        [
            text,
            scorecard_table(cards),
            models_acf_chart(cards, result.sweep.step_seconds),
            memory_chart(result.sweep),
            reliability_chart(result.reliability),
            energy_table(result.energy, "Moments of the energy"),
        ],
    )
