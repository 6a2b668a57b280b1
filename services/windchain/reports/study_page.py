"""The report of a farm or portfolio study."""

from collections.abc import Callable

from windchain._core.wording import counted, duration, listed
from windchain.portfolio.result import MemberAssessment, Study, Total
from windchain.reports import parts
from windchain.reports.assessment_page import assessment_page
from windchain.reports.budget_section import not_included_list, uncertainty_blocks
from windchain.reports.climate_sections import speed_cells
from windchain.reports.climates import climate_of
from windchain.reports.farm_page import farm_page, turbine_types
from windchain.reports.long_term_section import members_blocks, period_sentence
from windchain.reports.loss_section import loss_blocks
from windchain.reports.losses import gross_to_net, named_losses
from windchain.reports.page import Heading, Page, ReportTable, Section
from windchain.reports.production_page import operating_farms_table, production_page
from windchain.reports.proper_names import with_named_references
from windchain.reports.quantities import (
    UNKNOWN,
    DisplayUnit,
    fixed,
    hours,
    loss_percent,
    number,
    percent,
)
from windchain.reports.site_charts import monthly_chart
from windchain.reports.study_dependence import (
    dependence_diagnostics,
    dependence_text,
    diversification_blocks,
    low_output_blocks,
)
from windchain.reports.terrain_section import flat_farms_sentence
from windchain.reports.turbine_section import (
    class_name,
    class_of,
    curve_blocks,
    curves_of,
    distinct_curves,
)
from windchain.reports.yield_sections import (
    changes_blocks,
    height_caveat,
    p_values_table,
    rating,
    yield_facts,
)

_BASIS = (
    "The members' uncertainties are added with the correlation that is assumed between their "
    "annual energies. A source that members share does not average out. Shared sources are a "
    "common reference, the shear, and inputs that have the same name."
)
_JOINT_METHOD = (
    "The members are simulated together. The multiscale model generates their mean speed, and "
    "reproduces its persistence from minutes to weeks and its daily and seasonal cycles. Each "
    "member's speed then follows from patterns that were measured at a similar mean speed, season "
    "and hour."
)
_LIMITS = (
    "Losses are spread evenly over time, so outages add nothing to the time of low output. "
    "Wakes between members are not included, unless they are given as a loss."
)
_OWN_REPORTS = "Each member's own report has its sensors, its wind climate and its figures in full."
_FARM_METHOD = (
    "A member with a layout has the wake loss of its own report. The joint simulation has no "
    "directions, so at each speed it uses the farm's mean power over the directions measured at "
    "that speed."
)


def study_page(result: Study) -> Page:
    """Build the report on all the members together."""
    total, members, steps = result.total, result.members, gross_to_net(result)
    turbines = counted(sum(member.turbine_count for member in members), "turbine")
    return Page(
        title="Wind farm study",
        scope=f"{counted(len(members), 'member')} \N{MIDDLE DOT} {turbines} \N{MIDDLE DOT} "
        f"{rating(total.rated_kw)}",
        facts=yield_facts(total),
        answer=_answer(result),
        sections=parts.numbered_sections(
            summary=[
                p_values_table(total),
                _members_table(result),
                operating_farms_table(members),
                *changes_blocks(result.changes, total.annual_energy_kwh.p50),
            ],
            measurements=[_OWN_REPORTS, _records_table(result)],
            climate=[_climate_table(result), _heights_table(result)],
            long_term=members_blocks(
                [(one.name, with_named_references(one.long_term)) for one in members]
            ),
            gross_to_net=[
                *loss_blocks(steps, total.monthly, [one.data for one in members]),
                _losses_table(result),
            ],
            uncertainty=[*uncertainty_blocks(total, _BASIS), *diversification_blocks(result)],
            operation=[*low_output_blocks(result), _downtime_table(result)],
            assumptions=[
                dependence_text(result),
                _LIMITS,
                not_included_list(total, steps, of_members=True),
            ],
            appendix=[
                *curve_blocks(distinct_curves(c for m in members for c in curves_of(m.farm or m))),
                Heading("Method"),
                parts.P50_METHOD,
                parts.P_VALUES_METHOD,
                _JOINT_METHOD,
                _FARM_METHOD if any(member.farm for member in members) else None,
                *dependence_diagnostics(result),
            ],
        ),
        provenance={
            "Joint simulation": f"{counted(result.simulated_years, 'year')} in steps of "
            f"{duration(result.step_seconds)}",
            "Seed": str(result.seed),
        },
    )


def member_page(member: MemberAssessment) -> Page:
    """Build the report on one member: that of an operating farm, a farm or a turbine."""
    if member.production:
        return production_page(member.production)
    return farm_page(member.farm) if member.farm else assessment_page(member)


def total_page(total: Total) -> Page:
    """Build the report on a study's total alone."""
    sections = [
        Section("Annual energy", [p_values_table(total), monthly_chart(total.monthly)]),
        Section(
            "Uncertainty budget", [*uncertainty_blocks(total, _BASIS), not_included_list(total)]
        ),
    ]
    return Page(title="Wind farm total", facts=yield_facts(total), sections=sections)


def _answer(result: Study) -> str:
    energy, low = result.total.annual_energy_kwh, result.low_output
    unit, who = DisplayUnit.energy(energy.p50), "Together the members"
    if result.failed:
        who = f"Without {listed([failure.name for failure in result.failed])}, the members"
    doubtful = [member.name for member in result.members if height_caveat(member.correction)]
    caveat = ""
    if doubtful:
        whom = "all members" if 1 < len(doubtful) == len(result.members) else listed(doubtful)
        caveat = f"For {whom}, the measurement or hub height is unknown or assumed. "
    year, time = "The energy of a single year", percent(low.chance, 0)
    if bounds := result.bounds:
        year = f"If members whose records overlap too little are fully correlated, {year.lower()}"
        least, most = sorted(vars(bounds.low_output_chance).values())
        time = f"between {percent(least, 0)} and {percent(most, 0)}"
    return (
        f"{who} can be expected to yield {unit(energy.p50)} a year. "
        f"{period_sentence([member.long_term for member in result.members])} "
        f"{caveat}{year} lies between {unit.bare(energy.p90)} and {unit(energy.p10)} with 80% "
        f"probability. Total output is below {rating(low.threshold_kw)} for {time} of the time."
        f"{flat_farms_sentence([(member.name, member.farm) for member in result.members])}"
    )


def _members_table(result: Study) -> ReportTable:
    total = result.total
    unit = DisplayUnit.energy(total.annual_energy_kwh.p50)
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
    rows.append(["Total", "", percent(1 - energy.p50 / total.gross_energy_kwh), *sums])
    header = ["Member", "Turbines", "Losses", f"P50 ({unit.name})", f"P90 ({unit.name})"]
    return ReportTable(
        "Annual energy by member",
        [*header, "Capacity factor"],
        rows,
        prose=(0, 1),
        totals=1,
        main=True,
    )


def _by_member(result: Study, cells: Callable[[MemberAssessment], list[str]]) -> list[list[str]]:
    return [[f"{place}. {one.name}", *cells(one)] for place, one in enumerate(result.members, 1)]


def _records_table(result: Study) -> ReportTable:
    def cells(member: MemberAssessment) -> list[str]:
        data = member.data
        left_out = sum(vars(data.flagged).values())
        if member.climate:
            speeds = [one for one in member.climate.coverage.channels if one.quantity == "speed"]
            left_out = sum(sum(one.left_out.values()) for one in speeds)
        return [
            f"{data.first:%b %Y} to {data.last:%b %Y}",
            duration(data.step_seconds),
            str(len(data.channels) or 1),
            percent(data.coverage),
            fixed(left_out),
        ]

    header = ["Member", "Record", "Time step", "Channels", "Coverage", "Speeds excluded"]
    return ReportTable("Channels, coverage and exclusions", header, _by_member(result, cells))


def _climate_table(result: Study) -> ReportTable:
    def cells(member: MemberAssessment) -> list[str]:
        if (climate := climate_of(member)) is None:
            return [fixed(member.wind.mean_ms, 2), *[UNKNOWN] * 6]
        turbulence = climate.turbulence
        main = max(climate.sectors, key=lambda sector: sector.energy_share, default=None)
        return [
            *speed_cells(climate),
            f"{main.centre_deg:g}°" if main else UNKNOWN,
            percent(turbulence.mean_at_15_ms if turbulence else None),
            fixed(climate.extreme.speed_ms if climate.extreme else None, 1),
            class_name(class_of(member.farm or member)),
        ]

    header = ["Member", "Mean (m/s)", "Weibull A (m/s)", "Weibull k", "Most energy from"]
    header += ["Turbulence at 15 m/s", "50-year wind (m/s)", "IEC class"]
    note = (
        "A dash means that the figure cannot be computed from the member's data. The class of IEC "
        "61400-1 is indicative, and each member's own report says what it rests on."
    )
    return ReportTable("Wind at hub height", header, _by_member(result, cells), note)


def _downtime_table(result: Study) -> ReportTable:
    def cells(member: MemberAssessment) -> list[str]:
        windows = member.maintenance
        return [
            percent(member.below_cut_in + member.above_cut_out),
            hours(member.lulls.longest_hours),
            f"{windows.hours:g} h {windows.conditions}",
            f"{percent(windows.chance.min(), 0)} to {percent(windows.chance.max(), 0)}",
        ]

    header = ["Member", "Time stopped by the wind", "Longest calm of a year", "Maintenance window"]
    header += ["Monthly probability of a window"]
    return ReportTable("Calms and maintenance windows", header, _by_member(result, cells))


def _heights_table(result: Study) -> ReportTable:
    def cells(member: MemberAssessment) -> list[str]:
        adjustment = member.correction
        law = {
            "none": "not used",
            "power_law": f"exponent {number(adjustment.shear_exponent)}",
            "log_law": f"roughness {adjustment.roughness_m} m",
        }[adjustment.method]
        heights = (
            f"{m:g} m" if m else "unknown" for m in (adjustment.height_m, adjustment.hub_height_m)
        )
        density = adjustment.air_density_kg_m3
        air = f"{density:.3f} kg/m\N{SUPERSCRIPT THREE}" if density else "not adjusted"
        return [*heights, law, percent(adjustment.height_factor - 1, 1, "+"), air]

    header = ["Member", "Measured at", "Hub height", "Shear", "Change in speed", "Air density"]
    return ReportTable("Extrapolation to hub height", header, _by_member(result, cells))


def _losses_table(result: Study) -> ReportTable | None:
    if not any(member.losses or member.farm for member in result.members):
        return None
    total = result.total
    unit = DisplayUnit.energy(total.annual_energy_kwh.p50)
    rows = [
        [
            f"{place}. {member.name}",
            ", ".join(f"{name} {loss_percent(loss)}" for name, loss in named_losses(member))
            or "none",
            unit.bare(member.count * member.gross_energy_kwh),
            unit.bare(member.count * member.annual_energy_kwh.p50),
        ]
        for place, member in enumerate(result.members, 1)
    ]
    sums = unit.bare(total.gross_energy_kwh), unit.bare(total.annual_energy_kwh.p50)
    header = ["Member", "Losses", f"Gross ({unit.name})", f"Net, P50 ({unit.name})"]
    return ReportTable(
        "Losses by member", header, [*rows, ["Total", "", *sums]], prose=(0, 1), totals=1
    )
