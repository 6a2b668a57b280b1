"""The report of a farm or portfolio study."""

from windchain._core.wording import counted, duration, listed
from windchain.portfolio.result import MemberAssessment, Study, Total
from windchain.reports import study_charts
from windchain.reports.assessment_page import P50_METHOD, P_VALUES_METHOD, assessment_page
from windchain.reports.budget_section import uncertainty_section
from windchain.reports.farm_page import farm_page, turbine_types
from windchain.reports.long_term_section import members_section, period_sentence
from windchain.reports.page import Page, Section, Table
from windchain.reports.quantities import Unit, fixed, hours, number, percent
from windchain.reports.site_charts import monthly_chart
from windchain.reports.yield_sections import (
    changes_section,
    exceedance_chart,
    height_caveat,
    low_output_text,
    p_values_table,
    rating,
    spells_chart,
    yield_facts,
)

_BASIS = (
    "Each member's parts are added with the correlation of the members' years, so a still year at "
    "one is a still year at its neighbours too. A line that members share is not averaged "
    "away: that of a common reference, of the shear, or an input of the same name."
)
_JOINT_METHOD = (
    "The members are simulated together. The multiscale model, an indexed chain that remembers the "
    "wind from minutes to weeks and knows the day and the season, makes their mean speed. That is "
    "shared out among them by patterns that were measured at a like mean speed, season and hour. "
    "Losses are spread evenly over time, so outages add nothing to the time of low output."
)
_FARM_METHOD = (
    "A member with a layout has the wakes of its own report. The joint years have no directions, "
    "so there a farm gives, at each speed, its mean power over the directions of that speed. "
    "Members cast no wakes on each other."
)


def study_page(result: Study) -> Page:
    """The total; then its members, its uncertainty, low output, dependence and the method."""
    total, members = result.total, result.members
    turbines = counted(sum(member.turbine_count for member in members), "turbine")
    return Page(
        title="Wind farm study",
        scope=f"{counted(len(members), 'member')} \N{MIDDLE DOT} {turbines} \N{MIDDLE DOT} "
        f"{rating(total.rated_kw)}",
        facts=yield_facts(total),
        answer=_answer(result),
        sections=[
            changes_section(result.changes, total.annual_energy_kwh.p50),
            _energy(total),
            Section("Members", [_members_table(result), _mix(result), _records_table(result)]),
            Section("What was assumed", [_heights_table(result), _losses_table(result)]),
            members_section([(member.name, member.long_term) for member in members]),
            uncertainty_section(total, _BASIS),
            _low_output(result),
            _dependence(result),
            Section(
                "Method",
                [
                    P50_METHOD,
                    P_VALUES_METHOD,
                    _JOINT_METHOD,
                    _FARM_METHOD if any(m.farm for m in members) else None,
                ],
            ),
        ],
        provenance={
            "Joint simulation": f"{result.simulated_years} years in steps of "
            f"{duration(result.step_seconds)}",
            "Seed": str(result.seed),
        },
    )


def member_page(member: MemberAssessment) -> Page:
    """Of one member by itself: a farm's report, or an assessment's."""
    return farm_page(member.farm) if member.farm else assessment_page(member)


def total_page(total: Total) -> Page:
    """Of a study's total by itself."""
    sections = [_energy(total), uncertainty_section(total, _BASIS)]
    return Page(title="Wind farm total", facts=yield_facts(total), sections=sections)


def _energy(total: Total) -> Section:
    charts = exceedance_chart(total), monthly_chart(total.monthly)
    return Section("Annual energy", [*charts, p_values_table(total)])


def _answer(result: Study) -> str:
    energy, low = result.total.annual_energy_kwh, result.low_output
    unit, who = Unit.energy(energy.p50), "Together the members"
    if result.failed:
        who = f"Without {listed([failure.name for failure in result.failed])}, the members"
    unmoved = [member.name for member in result.members if height_caveat(member.correction)]
    caveat = ""
    if unmoved:
        whom = "all members" if 1 < len(unmoved) == len(result.members) else listed(unmoved)
        caveat = f"For {whom} a height is unknown, so the wind was not extrapolated to hub height. "
    return (
        f"{who} can be expected to yield {unit(energy.p50)} a year. "
        f"{period_sentence([member.long_term for member in result.members])} "
        f"{caveat}A single year has an "
        f"80% chance of lying between {unit.bare(energy.p90)} and {unit(energy.p10)}. Their output "
        f"is under {rating(low.threshold_kw)} for {percent(low.chance, 0)} of the time."
    )


def _members_table(result: Study) -> Table:
    total = result.total
    unit = Unit.energy(total.annual_energy_kwh.p50)
    rows = [
        [
            f"{place}. {member.name}",
            turbine_types(member.farm)
            if member.farm
            else f"{member.count} \N{MULTIPLICATION SIGN} {member.turbine}",
            percent(1 - member.annual_energy_kwh.p50 / member.gross_energy_kwh),
            unit.bare(member.count * member.annual_energy_kwh.p50),
            unit.bare(member.count * member.annual_energy_kwh.p90),
            percent(member.capacity_factor),
        ]
        for place, member in enumerate(result.members, 1)
    ]
    energy = total.annual_energy_kwh
    sums = unit.bare(energy.p50), unit.bare(energy.p90), percent(total.capacity_factor)
    rows.append(["Together", "", percent(1 - energy.p50 / total.gross_energy_kwh), *sums])
    header = ["Member", "Turbines", "Losses", f"P50 ({unit.name})", f"P90 ({unit.name})"]
    return Table("Energy in one year", [*header, "Capacity factor"], rows, prose=(0, 1), totals=1)


def _mix(result: Study) -> str | None:
    if len(result.members) < 2:
        return None
    total = result.total
    unit, gain = Unit.energy(total.annual_energy_kwh.p50), total.diversification_gain_kwh
    share = gain / total.sum_of_p90_kwh if total.sum_of_p90_kwh else None
    why = "a poor year is not equally poor for all"
    if gain < 0.01 * total.sum_of_p90_kwh:
        why = "their good and poor years come together"
    return (
        f"The members' P90s add up to {unit(total.sum_of_p90_kwh)}. The mix gains {unit(gain)} "
        f"({percent(share)}) over that: {why}."
    )


def _records_table(result: Study) -> Table:
    rows = [
        [
            f"{place}. {member.name}",
            f"{member.data.first:%b %Y} to {member.data.last:%b %Y}",
            duration(member.data.step_seconds),
            percent(member.data.coverage),
            fixed(member.wind.mean_ms, 2),
            percent(member.below_cut_in + member.above_cut_out),
            hours(member.lulls.longest_hours),
        ]
        for place, member in enumerate(result.members, 1)
    ]
    header = ["Member", "Record", "Step", "Coverage", "Hub wind (m/s)", "Standing still"]
    return Table("Wind", [*header, "A year's longest lull"], rows)


def _heights_table(result: Study) -> Table:
    rows = []
    for place, member in enumerate(result.members, 1):
        made = member.correction
        law = {
            "none": "not moved",
            "power_law": f"exponent {number(made.shear_exponent)}",
            "log_law": f"roughness {made.roughness_m} m",
        }[made.method]
        heights = (f"{m:g} m" if m else "unknown" for m in (made.height_m, made.hub_height_m))
        density = made.air_density_kg_m3
        rows.append(
            [
                f"{place}. {member.name}",
                *heights,
                law,
                percent(made.height_factor - 1, 1, "+"),
                f"{density:g} kg/m\N{SUPERSCRIPT THREE}" if density else "the curve's",
            ]
        )
    header = ["Member", "Measured at", "Hub", "Shear", "Change of speed", "Air density"]
    return Table("From the record to the hub", header, rows)


def _losses(member: MemberAssessment) -> list[tuple[str, float]]:
    wakes = [("wakes", member.farm.wake_loss)] if member.farm else []
    return [*wakes, *member.losses.items()]


def _losses_table(result: Study) -> Table | None:
    if not any(member.losses or member.farm for member in result.members):
        return None
    total = result.total
    unit = Unit.energy(total.annual_energy_kwh.p50)
    rows = [
        [
            f"{place}. {member.name}",
            ", ".join(f"{name} {percent(loss)}" for name, loss in _losses(member)) or "none",
            unit.bare(member.count * member.gross_energy_kwh),
            unit.bare(member.count * member.annual_energy_kwh.p50),
        ]
        for place, member in enumerate(result.members, 1)
    ]
    sums = unit.bare(total.gross_energy_kwh), unit.bare(total.annual_energy_kwh.p50)
    header = ["Member", "Losses", f"Gross ({unit.name})", f"Net, P50 ({unit.name})"]
    return Table(
        "From gross to net", header, [*rows, ["Together", "", *sums]], prose=(0, 1), totals=1
    )


def _low_output(result: Study) -> Section:
    low, spells = result.low_output, result.low_output.spells
    caption = f"Unbroken spells with the total under {rating(low.threshold_kw)}."
    charts = study_charts.output_chart(result), spells_chart(spells, "Low spells", caption)
    return Section("When output is low", [low_output_text(low), *charts])


def _dependence(result: Study) -> Section:
    title, output, low = "How the members move together", result.output, result.low_output
    if len(result.members) < 2:
        return Section(title, [])
    unit = Unit.power(result.total.rated_kw)
    rows = [
        [f"{name} ({unit.name})", unit.bare(simulated), unit.bare(measured)]
        for name, simulated, measured in (
            ("Spread per step", output.step_spread_kw, output.measured_step_spread_kw),
            ("Spread of daily means", output.daily_spread_kw, output.measured_daily_spread_kw),
        )
    ]
    rows.append(["Time under the threshold", percent(low.chance), percent(low.measured_chance)])
    note = (
        "A spread is a standard deviation. Independent members would have a spread per step of "
        f"{unit(output.independent_step_spread_kw)}."
    )
    check = Table("Total output against the records", ["", "Simulated", "Measured"], rows, note)
    charts = study_charts.correlation_chart(result), study_charts.agreement_chart(result)
    return Section(title, [_bounds_table(result), *charts, check])


def _bounds_table(result: Study) -> Table | None:
    if (bounds := result.bounds) is None:
        return None
    energy = Unit.energy(result.total.annual_energy_kwh.p50)
    power = Unit.power(result.total.rated_kw)
    rows = [
        [name, show(bound.independent), show(bound.together)]
        for name, bound, show in (
            ("P90, one year", bounds.p90_kwh, energy),
            ("Spread of output per step", bounds.step_spread_kw, power),
            ("Time under the threshold", bounds.low_output_chance, percent),
        )
    ]
    return Table(
        "Bounds, where the records overlap too little",
        ["", "If independent", "If they move as one"],
        rows,
        f"Too little overlap: {listed([' and '.join(pair) for pair in bounds.pairs])}.",
    )
