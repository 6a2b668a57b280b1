"""Failures and repairs in a report and in its workbook."""

from collections.abc import Callable, Iterator

from matplotlib.axes import Axes

from windchain.assessment.operations.result import MeanDifference, OperationsResult
from windchain.records.seasons import MONTH_NAMES
from windchain.reports.drawing import BLUE, ORANGE, by_month, in_percent, legend
from windchain.reports.page import Blocks, Chart, Heading, ReportTable
from windchain.reports.quantities import DisplayUnit, fixed, hours, percent
from windchain.reports.sheet_columns import (
    DECIMAL,
    LOSS,
    SHARE,
    TENTHS,
    TEXT,
    WHOLE,
    Sheet,
    SheetColumn,
    columns_of,
)
from windchain.reports.yield_sections import rating

_CAUSES = {
    "Waiting for a team": "team_hours",
    "Waiting for weather": "weather_hours",
    "Waiting for the shift": "shift_hours",
    "Work and transfers": "work_hours",
}


def operations_blocks(result: OperationsResult | None) -> Blocks:
    """Give the availability, its causes, the teams' use and any comparison of plans."""
    if result is None:
        return []
    return [
        Heading("Failures and repairs"),
        _availability_table(result),
        _months_chart(result),
        _downtime_table(result),
        _teams_table(result),
        _plans_table(result),
        _output_table(result),
    ]


def _availability_table(result: OperationsResult) -> ReportTable:
    by_time = result.time_availability, result.time_availability_p90
    by_energy = result.energy_availability, result.energy_availability_p90
    rows = [
        ["Availability by time", *(percent(share, 2) for share in by_time)],
        ["Availability by energy", *(percent(share, 2) for share in by_energy)],
        ["Cost of teams and parts", fixed(result.annual_cost), fixed(result.annual_cost_p90)],
    ]
    note = (
        "One year in ten is worse than the P90. The mean availability by energy has a standard "
        f"error of {fixed(100 * result.energy_availability_error, 2)} points. Money has the plan's "
        "currency."
    )
    if result.annual_cost_p90 < result.annual_cost:
        note += " The mean cost is over its P90, because a few years have very costly repairs."
    if result.price_per_mwh is not None:
        label = f"With the lost energy, at {result.price_per_mwh:,g} per MWh"
        rows.append([label, fixed(result.comparison[0].total_cost), ""])
    return ReportTable("Availability and annual cost", ["", "Mean", "P90"], rows, note, main=True)


def _months_chart(result: OperationsResult) -> Chart:
    def draw(axes: Axes) -> None:
        axes.plot(result.monthly_time_availability, "o-", color=BLUE, label="By time")
        axes.plot(result.monthly_energy_availability, "s-", color=ORANGE, label="By energy")
        axes.set_ylim(min(axes.get_ylim()[0], 0.95), 1)
        by_month(axes)
        in_percent(axes.yaxis)
        legend(axes)

    caption = "The mean of the synthetic years. A planned service lowers the months it falls in."
    return Chart("Availability by month", caption, draw, wide=True)


def _downtime_table(result: OperationsResult) -> ReportTable:
    lengths = {cause: getattr(result.downtime, field) for cause, field in _CAUSES.items()}
    lengths["All"] = total = sum(lengths.values())
    rows = [
        [cause, fixed(length, 1), percent(length / total if total else None)]
        for cause, length in lengths.items()
    ]
    header = ["Cause", "Hours", "Share"]
    return ReportTable("Downtime of a turbine in a year", header, rows, totals=1)


def _teams_table(result: OperationsResult) -> ReportTable | None:
    rows = [
        [
            one.name,
            fixed(one.work_hours),
            percent(one.utilization),
            fixed(one.days_on_site, int(one.days_on_site < 10)),
            fixed(one.calls, 2),
        ]
        for one in result.teams
    ]
    header = ["Team", "Hours of work", "Utilization", "Days on site", "Calls"]
    note = (
        "The crews are added up. Utilization is their work over their hours on site and on shift."
    )
    return ReportTable("Teams in a year", header, rows, note) if rows else None


def _plans_table(result: OperationsResult) -> ReportTable | None:
    if len(plans := result.comparison) < 2:
        return None
    unit = DisplayUnit.energy(max(one.lost_energy_kwh for one in plans))

    def change(of: MeanDifference | None, text: Callable[[float, str], str]) -> str:
        return f"{text(of.mean, '+')} ± {text(of.standard_error, '')}" if of else ""

    def points(share: float, sign: str) -> str:
        return fixed(100 * share, 2, sign)

    def money(amount: float, sign: str) -> str:
        return fixed(amount, 0, sign)

    priced = result.price_per_mwh is not None
    rows = [
        [
            one.name,
            percent(one.energy_availability, 2),
            change(one.energy_availability_difference if place else None, points),
            unit.bare(one.lost_energy_kwh),
            fixed(one.annual_cost),
            *[fixed(one.total_cost)] * priced,
            change(one.total_cost_difference or one.annual_cost_difference, money) * bool(place),
        ]
        for place, one in enumerate(plans)
    ]
    header = ["Plan", "By energy", "Difference (points)", f"Lost ({unit.name})", "Cost"]
    header += [*["With lost energy"] * priced, "Difference"]
    note = (
        "The plans meet the same weather and failures. Each difference is from the first plan, "
        "with its standard error. The rest of this report is about the first."
    )
    return ReportTable("Plans compared, for a year", header, rows, note, main=True)


def _output_table(result: OperationsResult) -> ReportTable:
    output = result.output
    rows = [
        [f"Stays for {hours(length)}", percent(both), percent(wind)]
        for length, both, wind in zip(
            output.hours, output.reliability, output.wind_reliability, strict=True
        )
    ]
    means = output.mean_hours_to_fall, output.wind_mean_hours_to_fall
    rows.append(["Mean time to fall under it", *map(hours, means)])
    note = f"From a random moment in the {percent(output.chance)} of the time that it is over."
    title = f"Staying over {rating(output.threshold_kw)}"
    return ReportTable(title, ["", "Machines and wind", "Wind alone"], rows, note)


def operations_sheets(result: OperationsResult | None) -> Iterator[Sheet]:
    """Yield the same tables as numbers."""
    if result is None:
        return
    yield Sheet(
        "Operations",
        columns_of(
            [result],
            ("Time availability", LOSS, "time_availability"),
            ("Time availability, P90", LOSS, "time_availability_p90"),
            ("Energy availability", LOSS, "energy_availability"),
            ("Energy availability, P90", LOSS, "energy_availability_p90"),
            ("Annual cost", WHOLE, "annual_cost"),
            ("Annual cost, P90", WHOLE, "annual_cost_p90"),
            *((f"{cause} (h)", TENTHS, f"downtime.{field}") for cause, field in _CAUSES.items()),
            ("Threshold (kW)", TENTHS, "output.threshold_kw"),
            ("Mean time to fall under it (h)", TENTHS, "output.mean_hours_to_fall"),
        ),
    )
    yield Sheet(
        "Availability by month",
        [
            SheetColumn("Month", TEXT, MONTH_NAMES),
            SheetColumn("By time", LOSS, result.monthly_time_availability.tolist()),
            SheetColumn("By energy", LOSS, result.monthly_energy_availability.tolist()),
        ],
    )
    teams = columns_of(
        result.teams,
        ("Team", TEXT, "name"),
        ("Work (h)", WHOLE, "work_hours"),
        ("Utilization", SHARE, "utilization"),
        ("Days on site", TENTHS, "days_on_site"),
        ("Calls", DECIMAL, "calls"),
    )
    yield Sheet("Teams", teams)
    figures = [
        ("Time availability", LOSS, "time_availability", "time_availability_difference"),
        ("Energy availability", LOSS, "energy_availability", "energy_availability_difference"),
        ("Lost energy (kWh)", WHOLE, "lost_energy_kwh", "lost_energy_difference_kwh"),
        ("Annual cost", WHOLE, "annual_cost", "annual_cost_difference"),
        ("Total cost", WHOLE, "total_cost", "total_cost_difference"),
    ]
    fields = [("Plan", TEXT, "name")]
    for heading, form, field, change in figures:
        fields += [
            (heading, form, field),
            (f"{heading}: difference", form, f"{change}.mean"),
            (f"{heading}: its standard error", form, f"{change}.standard_error"),
        ]
    yield Sheet("Plans", columns_of(result.comparison, *fields))
    output = result.output
    yield Sheet(
        "Staying over the threshold",
        [
            SheetColumn("For (h)", WHOLE, output.hours.tolist()),
            SheetColumn("Machines and wind", SHARE, output.reliability.tolist()),
            SheetColumn("Wind alone", SHARE, output.wind_reliability.tolist()),
        ],
    )
