"""The report of one wind farm."""

from collections import Counter

from windchain._core.wording import counted, listed
from windchain.assessment.farm.result import FarmResult, TurbineEnergy
from windchain.plant.wakes.wake_models import EXPANSION_PER_TURBULENCE, JENSEN, USING_TURBULENCE
from windchain.reports import farm_charts, parts
from windchain.reports.budget_section import not_included_list, uncertainty_blocks, variation_text
from windchain.reports.long_term_section import long_term_blocks, period_sentence
from windchain.reports.loss_section import loss_blocks
from windchain.reports.losses import all_wakes, gross_to_net, wake_columns
from windchain.reports.operations_section import operations_blocks
from windchain.reports.page import Blocks, Fact, Heading, Page, ReportTable
from windchain.reports.proper_names import with_named_references
from windchain.reports.quantities import (
    UNKNOWN,
    DisplayUnit,
    fixed,
    hours,
    loss_percent,
    percent,
    span,
)
from windchain.reports.terrain_section import terrain_blocks, terrain_sentence
from windchain.reports.turbine_section import curve_blocks, curves_of
from windchain.reports.yield_sections import (
    changes_blocks,
    height_caveat,
    low_output_text,
    p_values_table,
    rating,
    spells_chart,
    yield_facts,
)

_BASIS = "The uncertainty of the wake model is taken as a quarter of the wake loss."
_METHOD = (
    "The wake model is {model}, as in PyWake. It gives a table of each turbine's waked speed by "
    "direction and free wind speed. The P50 is that table and the power curves applied to every "
    "measured speed and direction, less the other losses. Each calendar month and each quarter of "
    "the day is weighted by its share of a year. Synthetic years of speed and direction give the "
    "uncertainty due to weather, the periods of low output and the ramps."
)
_MOST_KEPT_YEARS = 20
_LIMITS = "The wakes of neighbouring farms are not modelled."


def farm_page(result: FarmResult) -> Page:
    """Build the report on a layout at one site."""
    p50, p90, capacity, _ = yield_facts(result)
    count, energy = counted(len(result.turbines), "turbine"), result.annual_energy_kwh
    return Page(
        title="Wind farm",
        scope=f"{count} \N{MIDDLE DOT} {rating(result.rated_kw)} \N{MIDDLE DOT} "
        f"wind measured {span(result.data)}",
        facts=[
            p50,
            p90,
            _wake_fact(result),
            capacity,
        ],
        answer=_answer(result),
        sections=parts.numbered_sections(
            summary=[
                p_values_table(result),
                _comparison_table(result),
                _kept_years_table(result),
                *changes_blocks(result.changes, energy.p50),
            ],
            measurements=parts.site_measurements(result),
            climate=parts.site_climate(result)
            or [f"The free wind at the hub has a mean of {fixed(result.mean_ms, 2)} m/s."],
            long_term=long_term_blocks(
                with_named_references(result.long_term), "Energy after wakes"
            ),
            gross_to_net=[
                *loss_blocks(gross_to_net(result), result.monthly, [result.data]),
                *terrain_blocks(result),
                Heading("Wakes"),
                farm_charts.map_chart(result),
                farm_charts.efficiency_chart(result),
                farm_charts.rose_chart(result),
                _sectors_table(result),
                _turbines_table(result),
            ],
            uncertainty=uncertainty_blocks(result, f"{variation_text(result.variation)} {_BASIS}"),
            operation=[*_variability(result), *operations_blocks(result.operations)],
            assumptions=[
                parts.assumptions_table(result, _farm_rows(result)),
                _LIMITS if not result.neighbour_count else None,
                not_included_list(result),
            ],
            appendix=[
                *curve_blocks(curves_of(result)),
                Heading("Method"),
                _METHOD.format(model=result.wake_model),
                parts.P_VALUES_METHOD,
            ],
        ),
        stated_notes=parts.STATED_NOTES,
        provenance={
            "Record": parts.record_text(result.data),
            "Simulation": counted(result.simulated_years, "year"),
            "Seed": str(result.seed),
        },
    )


def turbine_types(result: FarmResult) -> str:
    """List the farm's turbine types, with the number of each."""
    types = Counter(one.turbine for one in result.turbines).most_common()
    return listed([f"{count} \N{MULTIPLICATION SIGN} {name}" for name, count in types])


def _wake_fact(result: FarmResult) -> Fact:
    note = "of the gross energy"
    if result.neighbour_count:
        own, external = map(loss_percent, (result.wake_loss, result.external_wake_loss))
        note = f"{own} internal, then {external} external"
    return Fact("Wake loss", loss_percent(all_wakes(result)), "", note)


def _wake_cells(result: FarmResult, one: object) -> list[str]:
    return [loss_percent(getattr(one, field)) for field in wake_columns(result).values()]


def _answer(result: FarmResult) -> str:
    energy = result.annual_energy_kwh
    unit = DisplayUnit.energy(energy.p50)
    worst = max(result.turbines, key=all_wakes)
    sentences = [
        f"The farm can be expected to yield {unit(energy.p50)} a year.",
        period_sentence([result.long_term]),
        height_caveat(result.correction),
        terrain_sentence(result),
        f"The energy of a single year lies between {unit.bare(energy.p90)} and {unit(energy.p10)} "
        "with 80% probability.",
    ]
    if result.neighbour_count:
        sentences.append(
            f"The farm's own, internal wakes take {loss_percent(result.wake_loss)}. The external "
            f"wakes of {counted(result.neighbour_count, 'neighbouring turbine')} take "
            f"{loss_percent(result.external_wake_loss)} of the rest."
        )
    if len(result.turbines) > 1:
        sentences.append(
            f"The wake loss is {loss_percent(all_wakes(result))}"
            f"{' in all' * bool(result.neighbour_count)}. It is highest at {worst.name}, with "
            f"{loss_percent(all_wakes(worst))}."
        )
    return " ".join(filter(None, sentences))


def _comparison_table(result: FarmResult) -> ReportTable | None:
    if len(result.comparison) < 2:
        return None
    first = result.annual_energy_kwh.p50
    unit = DisplayUnit.energy(first)
    cases = result.comparison
    names = {
        "Layout": [one.layout for one in cases],
        "Wake model": [one.wake_model for one in cases],
    }
    words = {title: cells for title, cells in names.items() if len(set(cells)) > 1}
    words["Turbine"] = [one.turbine or "As in the layout" for one in cases]
    figures = {
        "Hub (m)": [fixed(one.hub_height_m, 0) for one in cases],
        "Count": [str(one.count) for one in cases],
        "MW": [f"{one.rated_kw / 1000:,.4g}" for one in cases],
        **{
            heading.replace("wake loss", "wakes"): [
                loss_percent(getattr(one, field)) for one in cases
            ]
            for heading, field in wake_columns(result).items()
        },
        "P50": [unit.bare(one.annual_energy_kwh.p50) for one in cases],
        "P90": [unit.bare(one.annual_energy_kwh.p90) for one in cases],
        "Capacity factor": [percent(one.capacity_factor, 1) for one in cases],
        "P50 difference": [percent(one.annual_energy_kwh.p50 / first - 1, 1, "+") for one in cases],
    }
    if len({one.count for one in cases}) == 1:
        del figures["Count"]
    header, prose = [*words, *figures], tuple(range(len(words)))
    rows = [list(row) for row in zip(*words.values(), *figures.values(), strict=True)]
    note = "The differences are relative to the first case, which the rest of this report is about."
    return ReportTable(
        f"Cases compared: net AEP in {unit.name}", header, rows, note, prose=prose, main=True
    )


def _kept_years_table(result: FarmResult) -> ReportTable | None:
    """List the first kept years with their energy, so that a draw is not taken for the P50."""
    if not (years := result.kept_years):
        return None
    p50 = result.annual_energy_kwh.p50
    unit = DisplayUnit.energy(p50)
    rows = [
        [
            f"P{100 * one.exceedance:g}" if one.exceedance else "Random draw",
            str(one.trajectory),
            str(one.year),
            unit.bare(one.energy_kwh),
            percent(one.energy_kwh / p50 - 1, 1, "+"),
        ]
        for one in years[:_MOST_KEPT_YEARS]
    ]
    note = "A random draw is windier or calmer than the average year."
    if years[0].exceedance:
        note = "Each is the synthetic year nearest to its P-value, with its speeds scaled to match."
    title = "Years in the kept series"
    if len(years) > len(rows):
        title += f": the first {len(rows)} of {len(years):,}"
    header = ["Kind", "Trajectory", "Year", f"Net ({unit.name})", "Difference from the P50"]
    return ReportTable(title, header, rows, note, main=True)


def _variability(result: FarmResult) -> Blocks:
    low, unit = result.low_output, DisplayUnit.power(result.rated_kw)
    caption = f"Continuous periods with the farm's output below {rating(low.threshold_kw)}."
    rows = [
        [
            hours(ramp.minutes / 60),
            *(unit.bare(kw) for kw in (ramp.rise_kw, ramp.measured_rise_kw, ramp.largest_rise_kw)),
            *(unit.bare(kw) for kw in (ramp.fall_kw, ramp.measured_fall_kw, ramp.largest_fall_kw)),
        ]
        for ramp in result.ramps
    ]
    header = ["Within"]
    for way in ("Rise", "Fall"):
        header += [f"{way}, 1 in 100", "Measured, 1 in 100", "Largest in a year"]
    note = (
        "The figures are simulated, except those marked as measured. A change in the wind is "
        "assumed to reach all turbines at once, which overstates the fast ramps of a large farm. "
        f"Outages are {'in the simulated figures only' if result.operations else 'not included'}."
    )
    ramps = ReportTable(f"Ramps of net power, in {unit.name}", header, rows, note)
    chart = spells_chart(low.spells, "Periods of low output", caption)
    return [low_output_text(low), chart, ramps]


def _sectors_table(result: FarmResult) -> ReportTable:
    unit = DisplayUnit.energy(result.annual_energy_kwh.p50)
    rows = [
        [
            f"{one.direction_deg:g}\N{DEGREE SIGN}",
            percent(one.frequency),
            unit.bare(one.gross_energy_kwh),
            *_wake_cells(result, one),
            unit.bare(one.net_energy_kwh),
        ]
        for one in result.sectors
    ]
    header = ["Wind from", "Frequency", f"Gross ({unit.name})"]
    header += [*wake_columns(result), f"Net ({unit.name})"]
    note = "The net energy is after all losses."
    return ReportTable("Energy by 30\N{DEGREE SIGN} sector", header, rows, note)


def _turbines_table(result: FarmResult) -> ReportTable:
    unit = DisplayUnit.energy(max(one.gross_energy_kwh for one in result.turbines))
    rows = [
        [
            one.name,
            one.turbine,
            *_place(one),
            f"{one.hub_height_m:g}" if one.hub_height_m else UNKNOWN,
            fixed(one.free_mean_ms, 2),
            fixed(one.waked_mean_ms, 2),
            unit.bare(one.gross_energy_kwh),
            *_wake_cells(result, one),
            unit.bare(one.net_energy_kwh),
        ]
        for one in result.turbines
    ]
    gross, net = unit.bare(result.gross_energy_kwh), unit.bare(result.annual_energy_kwh.p50)
    rows.append(["Farm", *[""] * 6, gross, *_wake_cells(result, result), net])
    in_degrees = result.turbines[0].latitude is not None
    place = ["Latitude (°)", "Longitude (°)"] if in_degrees else ["East (m)", "North (m)"]
    header = ["Turbine", "Type", *place, "Hub height (m)", "Free wind (m/s)", "Waked wind (m/s)"]
    header += [f"Gross ({unit.name})", *wake_columns(result), f"Net ({unit.name})"]
    note = "The winds are annual means at the hub. The net energy is after all losses."
    note += " The waked wind includes the external wakes." * bool(result.neighbour_count)
    if len({one.turbine for one in result.turbines}) > 1:
        return ReportTable("Energy by turbine", header, rows, note, prose=(0, 1), totals=1)
    header, *rows = ([row[0], *row[2:]] for row in (header, *rows))
    note = f"Every turbine is of the type {result.turbines[0].turbine}. {note}"
    return ReportTable("Energy by turbine", header, rows, note, totals=1)


def _place(one: TurbineEnergy) -> list[str]:
    if one.latitude is None:
        return [fixed(metres).replace(",", "") for metres in (one.x_m, one.y_m)]
    return [fixed(one.latitude, 5), fixed(one.longitude, 5)]


def _farm_rows(result: FarmResult) -> list[list[str]]:
    turbulence = f"{percent(result.turbulence_intensity)}, {result.turbulence_source}"
    neighbours = f"{counted(result.neighbour_count, 'turbine')}: {listed(result.neighbour_types)}"
    fixed_k = result._fixed_expansion
    unused = result.wake_model not in USING_TURBULENCE or (result.wake_model == JENSEN and fixed_k)
    rows = [
        *[["Layout", result.layout]] * (len({one.layout for one in result.comparison}) > 1),
        ["Turbines", turbine_types(result)],
        *[["Neighbours", neighbours]] * bool(result.neighbour_count),
        ["Wake model", result.wake_model],
        ["Turbulence intensity", "Not used" if unused else turbulence],
    ]
    if k := fixed_k or result.wake_expansion:
        rule = f", {EXPANSION_PER_TURBULENCE} times the turbulence intensity (Peña et al., 2016)"
        rows.append(["Jensen's wake expansion k", f"{k:g}{'' if fixed_k else rule}"])
    if len(hubs := sorted({one.hub_height_m for one in result.turbines if one.hub_height_m})) > 1:
        rows.append(
            ["Hub heights", f"{hubs[0]:g} to {hubs[-1]:g} m; the most common is given below"]
        )
    if offset := result.direction_offset_deg:
        rows.append(["Direction offset", f"{fixed(offset, 1, '+')}\N{DEGREE SIGN}"])
    return rows
