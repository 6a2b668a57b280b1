"""The sheets of a result's workbook, which hold its tables as numbers."""

from collections.abc import Iterator, Mapping, Sequence

from windchain._core.results import Result
from windchain.assessment.farm.result import FarmResult
from windchain.assessment.maintenance_windows import MaintenanceWindows
from windchain.assessment.result import Assessment, Ranked, Yield
from windchain.assessment.uncertainty import MonthlyEnergy
from windchain.economics.result import RevenueResult
from windchain.operating.result import ProductionResult
from windchain.portfolio.result import MemberAssessment, Study
from windchain.records.seasons import MONTH_NAMES
from windchain.reports.losses import gross_to_net, loss_title, wake_columns
from windchain.reports.operating_loss_sheets import loss_sheets
from windchain.reports.operating_outlook_sheets import outlook_sheets
from windchain.reports.operations_section import operations_sheets
from windchain.reports.revenue_sheets import revenue_sheets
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
    p_value_fields,
    uncertainty_sheet,
)
from windchain.reports.turbine_section import class_name, class_of, curves_of
from windchain.reports.window_tables import PERIODS, window_figures
from windchain.resource.long_term.result import LongTerm
from windchain.resource.wind_climate.site_climate import SiteClimate
from windchain.stats.spells import Spells


def sheets_of(result: Result) -> list[Sheet]:
    """Return the sheets in the report's order. Other kinds of result give their main table."""
    if isinstance(result, MemberAssessment):
        result = result.farm or result.production or result
    if isinstance(result, ProductionResult):
        return [*outlook_sheets(result), *loss_sheets(result)]
    if isinstance(result, RevenueResult):
        return list(revenue_sheets(result))
    if isinstance(result, SiteClimate):
        return list(_climate(result))
    if isinstance(result, Study):
        total = result.total
        ends = _losses(result), *_months(total.monthly), uncertainty_sheet(total.uncertainty)
        members = {member.name: member for member in result.members}
        return [_energy(total), _members(result), *ends, *_each_loss(members)]
    if isinstance(result, Assessment | FarmResult):
        return [
            _energy(result),
            *(_climate(result.climate) if result.climate else ()),
            *(_long_term(result.long_term) if result.long_term else ()),
            _losses(result),
            *_months(result.monthly),
            uncertainty_sheet(result.uncertainty),
            *(_farm(result) if isinstance(result, FarmResult) else _turbine(result)),
            *_each_loss({"": result}),
            *operations_sheets(result.operations),
            *_design(result),
        ]
    frame = result.to_frame().reset_index(allow_duplicates=True)
    return [Sheet("Table", [SheetColumn(str(n), "General", c.tolist()) for n, c in frame.items()])]


def capacity_factor_ranks(ranking: Sequence[Ranked]) -> list[int]:
    """Return each turbine's rank by capacity factor, counted from 1."""
    return [1 + sum(x.capacity_factor > one.capacity_factor for x in ranking) for one in ranking]


def _energy(result: Yield) -> Sheet:
    parts = result.uncertainty
    periods = (
        result.annual_energy_kwh,
        result.annual_energy_10_years_kwh,
        result.annual_energy_20_years_kwh,
    )
    return Sheet(
        "Net AEP",
        [
            SheetColumn("Mean of (years)", WHOLE, (1, 10, 20)),
            *columns_of(periods, *p_value_fields()),
            SheetColumn(
                "Uncertainty", SHARE, (parts.total, parts.total_10_years, parts.total_20_years)
            ),
            SheetColumn("Capacity factor, P50", SHARE, [result.capacity_factor] * 3),
            SheetColumn("Rated (kW)", TENTHS, [result.rated_kw] * 3),
        ],
    )


def _losses(result: Assessment | FarmResult | Study) -> Sheet:
    steps = gross_to_net(result)
    losses, gross, net = steps.losses, steps.gross_kwh, steps.net_kwh
    names = ["; ".join(dict.fromkeys(name for name, _ in loss.parts)) for loss in losses]
    return Sheet(
        "Gross to net",
        [
            SheetColumn(
                "Category", TEXT, ["Gross", *(loss.category for loss in losses), "Net, P50"]
            ),
            SheetColumn("Made of", TEXT, [None, *names, None]),
            SheetColumn("Loss", LOSS, [None, *(loss.share for loss in losses), 1 - net / gross]),
            SheetColumn(
                "Energy (kWh)", WHOLE, [gross, *(-loss.energy_kwh for loss in losses), net]
            ),
        ],
    )


def _each_loss(plants: Mapping[str, Assessment | FarmResult]) -> Iterator[Sheet]:
    """List each loss in the order applied, if there are any. A study's plants have names."""
    rows = [(name, row) for name, plant in plants.items() for row in plant.loss_table]
    if not rows:
        return
    counts = [getattr(plants[name], "count", 1) for name, _ in rows]
    energies = [count * row.energy_kwh for count, (_, row) in zip(counts, rows, strict=True)]
    columns = [
        SheetColumn("Name", TEXT, [loss_title(row, plants[n].loss_table) for n, row in rows]),
        SheetColumn("Category", TEXT, [row.category.replace("_", " ") for _, row in rows]),
        SheetColumn("Modelled", TEXT, [row.modelled for _, row in rows]),
        SheetColumn("Loss", LOSS, [row.share for _, row in rows]),
        SheetColumn("Energy (kWh)", WHOLE, energies),
    ]
    if any(terms := [row.terms for _, row in rows]):
        columns.append(SheetColumn("Terms", TEXT, terms))
    members = [SheetColumn("Member", TEXT, [name for name, _ in rows])] * any(plants)
    yield Sheet("Losses", [*members, *columns])


def _months(monthly: MonthlyEnergy) -> Iterator[Sheet]:
    energies = {"Mean": monthly.mean_kwh, "P90": monthly.p90_kwh, "P10": monthly.p10_kwh}
    columns = [SheetColumn(f"{name} (kWh)", WHOLE, kwh.tolist()) for name, kwh in energies.items()]
    months = SheetColumn("Month", TEXT, MONTH_NAMES)
    yield Sheet("Months", [months, *columns])
    if (table := monthly.month_hour_kwh) is not None:
        hours = (SheetColumn(f"{h:02}:00 (kWh)", WHOLE, table[:, h].tolist()) for h in range(24))
        yield Sheet("Energy by month and hour", [months, *hours])


def _design(result: Assessment | FarmResult) -> Iterator[Sheet]:
    """Give the IEC class, and the curves of all the types in one long table."""
    if found := class_of(result):
        basis = columns_of(
            [found],
            ("Mean at the hub (m/s)", DECIMAL, "mean_ms"),
            ("50-year ten-minute wind (m/s)", TENTHS, "extreme_ms"),
            ("Turbulence category", TEXT, "turbulence_category"),
        )
        yield Sheet(
            "IEC class", [SheetColumn("Indicative class", TEXT, [class_name(found)]), *basis]
        )
    points = [
        (one.turbine, speed, kw, thrust, one.thrust_derived)
        for one in curves_of(result)
        if one.thrust_coefficient
        for speed, kw, thrust in zip(
            one.speeds_ms, one.power_kw, one.thrust_coefficient, strict=True
        )
    ]
    if points:
        headings = {"Type": TEXT, "Speed (m/s)": DECIMAL, "Power (kW)": TENTHS}
        headings |= {"Thrust coefficient": "0.000", "Thrust is derived": TEXT}
        columns = zip(headings.items(), zip(*points, strict=True), strict=True)
        yield Sheet("Power and thrust", [SheetColumn(*head, cells) for head, cells in columns])


def _climate(climate: SiteClimate) -> Iterator[Sheet]:
    channels, months = climate.coverage.channels, climate.coverage.months
    causes = dict.fromkeys(cause for one in channels for cause in one.left_out)
    yield Sheet(
        "Measurements",
        [
            *columns_of(
                channels,
                ("Channel", TEXT, "name"),
                ("Quantity", TEXT, "quantity"),
                ("Height (m)", TENTHS, "height_m"),
                ("Values", WHOLE, "recorded"),
                ("Coverage", SHARE, "coverage"),
            ),
            *(
                SheetColumn(f"Excluded: {c}", WHOLE, [x.left_out.get(c) for x in channels])
                for c in causes
            ),
        ],
    )
    by_channel = (SheetColumn(one.name, SHARE, one.monthly.tolist()) for one in channels)
    yield Sheet("Coverage", [SheetColumn("Month", TEXT, months), *by_channel])
    weibull = ("Weibull A (m/s)", DECIMAL, "weibull.a_ms"), ("Weibull k", DECIMAL, "weibull.k")
    whole = columns_of(
        [climate],
        ("Height (m)", TENTHS, "height_m"),
        ("Mean (m/s)", DECIMAL, "mean_ms"),
        *weibull,
        ("Air density (kg/m³)", "0.000", "air_density_kg_m3"),
        ("Power density (W/m²)", WHOLE, "power_density_w_m2"),
        ("Shear exponent", "0.000", "profile.exponent"),
        ("Turbulence at 15 m/s", SHARE, "turbulence.mean_at_15_ms"),
        ("50-year wind (m/s)", TENTHS, "extreme.speed_ms"),
    )
    yield Sheet("Wind climate", whole)
    if climate.sectors:
        rose = columns_of(
            climate.sectors,
            ("From (°)", WHOLE, "centre_deg"),
            ("Frequency", SHARE, "time_share"),
            ("Energy", SHARE, "energy_share"),
            ("Mean (m/s)", DECIMAL, "mean_ms"),
            *weibull,
        )
        yield Sheet("Wind rose", rose)
    by_month = zip(MONTH_NAMES, climate.month_hour_ms.tolist(), strict=True)
    speeds = (SheetColumn(f"{month} (m/s)", DECIMAL, means) for month, means in by_month)
    yield Sheet("Speed by month and hour", [SheetColumn("Hour", WHOLE, range(24)), *speeds])
    if turbulence := climate.turbulence:
        yield Sheet(
            "Turbulence",
            [
                SheetColumn("Speed (m/s)", WHOLE, turbulence.speeds_ms.tolist()),
                SheetColumn("Values", WHOLE, turbulence.counts.tolist()),
                SheetColumn("Mean intensity", SHARE, turbulence.mean.tolist()),
                SheetColumn("Representative", SHARE, turbulence.representative.tolist()),
            ],
        )


def _long_term(long_term: LongTerm) -> Iterator[Sheet]:
    methods = columns_of(
        long_term.methods,
        ("Method", TEXT, "method"),
        ("Mean (m/s)", DECIMAL, "mean_ms"),
        ("Energy before given losses (kWh)", WHOLE, "gross_energy_kwh"),
    )
    used = SheetColumn("Used", TEXT, [one.method == long_term.method for one in long_term.methods])
    yield Sheet("Long term", [*methods, used])
    references = columns_of(
        long_term.references,
        ("Reference", TEXT, "name"),
        ("First year", "0", "first.year"),
        ("Last year", "0", "last.year"),
        ("Concurrent days", WHOLE, "shared_days"),
        ("Correlation", DECIMAL, "correlation"),
        ("Weight", SHARE, "share"),
    )
    yield Sheet("References", references)


def _turbine(result: Assessment) -> Iterator[Sheet]:
    ranking = columns_of(
        result.ranking,
        ("Rank by P50", WHOLE, "rank"),
        ("Turbine", TEXT, "turbine"),
        ("Rated (kW)", TENTHS, "rated_kw"),
        ("Hub height (m)", TENTHS, "hub_height_m"),
        *p_value_fields("annual_energy_kwh."),
        ("Capacity factor", SHARE, "capacity_factor"),
    )
    ranks = SheetColumn("Rank by capacity factor", WHOLE, capacity_factor_ranks(result.ranking))
    yield Sheet("Turbines", [*ranking, ranks])
    curve = result.power_curve
    yield Sheet(
        "Power curve",
        [
            SheetColumn("Speed (m/s)", DECIMAL, curve.speeds_ms),
            SheetColumn("Power (kW)", TENTHS, curve.power_kw),
        ],
    )
    yield _windows("Maintenance windows", result.maintenance)
    for number, windows in enumerate(result.further_windows, 2):
        yield _windows(f"Maintenance windows {number}", windows)
    yield _spells("Calms", result.lulls)


def _windows(name: str, windows: MaintenanceWindows) -> Sheet:
    figures = window_figures(windows)[..., : 13 if windows.year else 12]
    headings = (
        (f"Probability of {windows.hours:g} h {windows.conditions}", SHARE),
        ("Mean wait (h)", TENTHS),
        ("1-in-10 wait (h)", TENTHS),
    )
    columns = [
        SheetColumn(prefix + heading, form, figures[figure, kind].tolist())
        for kind, prefix in enumerate(("", "Measured: ", "Standard error: "))
        for figure, (heading, form) in enumerate(headings)
    ]
    months = SheetColumn("Month", TEXT, PERIODS[: figures.shape[-1]])
    return Sheet(name, [months, *columns])


def _spells(name: str, spells: Spells) -> Sheet:
    return Sheet(
        name,
        [
            SheetColumn("Minimum duration (h)", TENTHS, spells.at_least_hours.tolist()),
            SheetColumn("Simulated, per year", DECIMAL, spells.per_year.tolist()),
            SheetColumn("Measured, per year", DECIMAL, spells.measured_per_year.tolist()),
        ],
    )


def _farm(result: FarmResult) -> Iterator[Sheet]:
    wakes = ((heading, SHARE, field) for heading, field in wake_columns(result).items())
    gross = ("Gross (kWh)", WHOLE, "gross_energy_kwh"), *wakes
    net = ("Net (kWh)", WHOLE, "net_energy_kwh")
    turbines = columns_of(
        result.turbines,
        ("Turbine", TEXT, "name"),
        ("Type", TEXT, "turbine"),
        ("East (m)", TENTHS, "x_m"),
        ("North (m)", TENTHS, "y_m"),
        ("Hub height (m)", TENTHS, "hub_height_m"),
        ("Rated (kW)", TENTHS, "rated_kw"),
        ("Latitude (°)", "0.000000", "latitude"),
        ("Longitude (°)", "0.000000", "longitude"),
        ("Free mean (m/s)", DECIMAL, "free_mean_ms"),
        ("Waked mean (m/s)", DECIMAL, "waked_mean_ms"),
        *gross,
        net,
        *[("Speed-up", "0.000", "speed_up"), ("Mast", TEXT, "mast")] * bool(result.terrain),
    )
    yield Sheet("Turbines", turbines)
    where = ("From (°)", WHOLE, "direction_deg"), ("Frequency", SHARE, "frequency")
    yield Sheet("Wakes by sector", columns_of(result.sectors, *where, *gross, net))
    cases = columns_of(
        result.comparison,
        ("Layout", TEXT, "layout"),
        ("Wake model", TEXT, "wake_model"),
        ("Turbines", WHOLE, "count"),
        *gross,
        *p_value_fields("annual_energy_kwh."),
        ("Turbine", TEXT, "turbine"),
        ("Hub height (m)", WHOLE, "hub_height_m"),
        ("Rated power (kW)", WHOLE, "rated_kw"),
        ("Capacity factor", SHARE, "capacity_factor"),
    )
    yield Sheet("Cases", cases)
    yield _spells("Low spells", result.low_output.spells)
    ramps = columns_of(
        result.ramps,
        ("Within (min)", WHOLE, "minutes"),
        ("Rise, 1 in 100 (kW)", WHOLE, "rise_kw"),
        ("Fall, 1 in 100 (kW)", WHOLE, "fall_kw"),
        ("Largest rise in a year (kW)", WHOLE, "largest_rise_kw"),
        ("Largest fall in a year (kW)", WHOLE, "largest_fall_kw"),
    )
    yield Sheet("Ramps", ramps)


def _members(result: Study) -> Sheet:
    frame = result.to_frame().iloc[:-1]
    shown = [("Turbines", WHOLE, "count"), ("Rated (kW)", TENTHS, "rated_kw")]
    shown += [(name, form, f"{level}_kwh") for name, form, level in p_value_fields()]
    shown += [("Capacity factor", SHARE, "capacity_factor")]
    columns = (SheetColumn(name, form, frame[field].tolist()) for name, form, field in shown)
    return Sheet("Members", [SheetColumn("Member", TEXT, frame.index.tolist()), *columns])
