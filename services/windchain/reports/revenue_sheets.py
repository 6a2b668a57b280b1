"""The sheets of a revenue's workbook, which end with every life's yearly figures."""

from collections.abc import Iterator, Mapping

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.inputs import SHARE as FRACTION, inputs_of
from windchain.economics.battery.options import Batteries, Battery
from windchain.economics.battery.sizes import BatteryResult
from windchain.economics.finance.result import FinanceResult, LifeDistribution
from windchain.economics.prices.figures import PriceComparison
from windchain.economics.result import LifeTables, RevenueResult
from windchain.records.seasons import MONTH_NAMES
from windchain.reports.choice_names import choice_name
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
    uncertainty_sheet,
)

_GENERAL, _FINE = "General", "#,##0.0000"
_LEVELS = (50, 75, 90, 99, 10)
_BATTERY_YEAR = (
    ("added revenue", WHOLE, "added_revenue"),
    ("added revenue after wear", WHOLE, "added_revenue_after_wear"),
    ("the same with perfect foresight", WHOLE, "perfect_foresight_bound"),
    ("gain from spilling", WHOLE, "spilling_gain"),
    ("cycles", TENTHS, "cycles"),
    ("added export (MWh)", TENTHS, "added_export_mwh"),
    ("shortfall (h)", TENTHS, "shortfall_hours"),
    ("shortfall without a battery (h)", TENTHS, "shortfall_hours_without"),
    ("shortfall (MWh)", TENTHS, "shortfall_mwh"),
    ("over the ramp limit (h)", TENTHS, "violation_hours"),
    ("over the ramp limit without a battery (h)", TENTHS, "violation_hours_without"),
)


def revenue_sheets(result: RevenueResult) -> Iterator[Sheet]:
    """Yield the report's tables, and then the lives."""
    years = columns_of(
        result.years,
        ("Year", WHOLE, "year"),
        ("Price level per MWh", DECIMAL, "price_level"),
        ("Mean export (kWh)", WHOLE, "export_kwh"),
        *((f"Revenue P{level}", WHOLE, f"revenue.p{level}") for level in _LEVELS),
    )
    yield Sheet("Revenue", years)
    months = {"Mean": result.monthly.mean, "P50": result.monthly.p50}
    months |= {"P90": result.monthly.p90, "P10": result.monthly.p10}
    yield Sheet("Months", [SheetColumn("Month", TEXT, MONTH_NAMES), *_amounts(months)])
    risks, held = (*result.risks_held, *result.risks_left_out), result.risks_held
    is_held = SheetColumn("In the P-values", TEXT, [risk in held for risk in risks])
    yield Sheet("Risks", [SheetColumn("Risk", TEXT, risks), is_held])
    if result.prices.daily_range:
        yield _prices(result.prices)
    if result.battery:
        yield _battery(result.battery)
    if result.finance:
        yield from _finance(result.finance)
    yield _inputs(result)
    if result.uncertainty:
        yield uncertainty_sheet(result.uncertainty)
    if result.lives:
        yield from _lives(result.lives, result.finance)


def _amounts(columns: Mapping[str, FloatArray]) -> list[SheetColumn]:
    return [SheetColumn(heading, WHOLE, values.tolist()) for heading, values in columns.items()]


def _counter(heading: str, count: int) -> SheetColumn:
    return SheetColumn(heading, "0", range(1, count + 1))


def _prices(prices: PriceComparison) -> Sheet:
    names = {
        "Capture rate": "capture_rate",
        "Captured price per MWh": "captured_price",
        "Share of energy at negative prices": "negative_energy_share",
        "Daily range of prices, over their mean": "daily_range",
    }
    kinds = {"Simulated": "{}", "Record": "record_{}", "Its standard error": "record_{}_error"}
    columns = (
        SheetColumn(heading, _FINE, [getattr(prices, key.format(name)) for name in names.values()])
        for heading, key in kinds.items()
    )
    return Sheet("Prices", [SheetColumn("Figure", TEXT, list(names)), *columns])


def _battery(battery: BatteryResult) -> Sheet:
    columns = columns_of(
        battery.sizes,
        ("Power (kW)", WHOLE, "power_kw"),
        ("Energy (kWh)", WHOLE, "energy_kwh"),
        ("Round-trip efficiency", SHARE, "round_trip_efficiency"),
        ("Wear per MWh", DECIMAL, "wear_per_mwh"),
        ("Fade per year", SHARE, "fade_per_year"),
        ("Meets the target", TEXT, "meets_target"),
        ("Record: meets the target", TEXT, "record_meets_target"),
        ("Good years", SHARE, "share_of_years_met"),
        ("Record: good years", SHARE, "record_share_of_years_met"),
        ("P90 of added revenue after wear", WHOLE, "added_revenue_p90"),
        *(
            (f"{source.capitalize()}: {words}", form, f"{source}.{name}")
            for words, form, name in _BATTERY_YEAR
            for source in ("simulated", "record")
        ),
    )
    used = [index == battery.chosen for index in range(len(battery.sizes))]
    return Sheet("Battery", [*_filled(columns), SheetColumn("Used for the revenue", TEXT, used)])


def _filled(columns: list[SheetColumn]) -> list[SheetColumn]:
    return [one for one in columns if any(cell is not None for cell in one.cells)]


def _finance(finance: FinanceResult) -> Iterator[Sheet]:
    debt, flows = finance.debt, finance.by_year
    figures: dict[str, LifeDistribution | None] = {
        "NPV": finance.npv,
        "Discounted revenue": finance.discounted_revenue,
        "Project IRR (fraction)": finance.irr,
        "Equity IRR (fraction)": finance.equity_irr,
        "LCOE per MWh, nominal (90% of lives are under its P90)": finance.lcoe,
        "LCOE per MWh, real (90% of lives are under its P90)": finance.real_lcoe,
        "Lowest debt service cover": debt.lowest_cover if debt else None,
    }
    found = {name: one for name, one in figures.items() if one}
    columns = columns_of(
        list(found.values()),
        ("Mean", _GENERAL, "mean"),
        ("Standard deviation", _GENERAL, "std"),
        *((f"P{level}", _GENERAL, f"p{level}") for level in _LEVELS),
        ("Lives without one", WHOLE, "lives_without"),
    )
    yield Sheet("Returns", [SheetColumn("Figure", TEXT, list(found)), *columns])
    chances = columns_of(
        [finance],
        ("Chance of a negative NPV", SHARE, "chance_of_negative_npv"),
        ("Loan", WHOLE, "debt.amount"),
        ("Yearly payment", WHOLE, "debt.payment"),
        ("Debt capacity at P90", WHOLE, "debt.capacity_p90"),
        ("Debt capacity at P99", WHOLE, "debt.capacity_p99"),
        ("Chance of a lock-up", SHARE, "debt.chance_of_lock_up"),
        ("Chance of a cover under 1", SHARE, "debt.chance_of_shortfall"),
    )
    yield Sheet("Loss and debt", _filled(chances))
    yearly = {
        "Export (kWh)": flows.energy_kwh,
        "Revenue": flows.revenue,
        "Running cost": flows.running_cost,
        "Operating cash flow": flows.operating,
        "Its P90": flows.operating_p90,
        "Its P99": flows.operating_p99,
        "Debt service": flows.debt_service,
        "To equity": flows.equity,
    }
    yield Sheet("Cash flows", [_counter("Year", len(flows.revenue)), *_amounts(yearly)])


def _inputs(result: RevenueResult) -> Sheet:
    """List the declared inputs that have a value, by their labels."""
    finance = result.finance.settings if result.finance else None
    rows: list[tuple[str, object]] = [("Rated power (kW)", result.rated_kw)]
    rows += [("Export limit (kW)", result.export_limit_kw)]
    for given in filter(None, (result.contract, finance, finance.loan if finance else None)):
        rows += [
            (one.label + " (fraction)" * (one.unit == FRACTION), getattr(given, name))
            for name, one in inputs_of(given).items()
            if name != "loan"
        ]
    if battery := result.battery:
        rows += [
            (f"Battery: {one.label}", getattr(battery, name, None))
            for name, one in inputs_of(Battery, Batteries).items()
        ]
    rows += [("Model", result.model), ("Seed", str(result.seed))]
    rows = [(name, choice_name(one) if isinstance(one, str) else one) for name, one in rows]
    names, values = zip(*(row for row in rows if row[1] is not None), strict=True)
    return Sheet(
        "Inputs", [SheetColumn("Input", TEXT, names), SheetColumn("Value", _GENERAL, values)]
    )


def _lives(lives: LifeTables, finance: FinanceResult | None) -> Iterator[Sheet]:
    life = _counter("Life", len(lives.revenue))
    columns = [life, SheetColumn("Lasting factor on energy", _FINE, lives.energy_factor.tolist())]
    tables: dict[str, FloatTable] = {"Export by life (kWh)": lives.export_kwh}
    tables["Revenue by life"] = lives.revenue
    if finance:
        tables["Running cost by life"] = finance.lives.running_cost
        columns += [
            SheetColumn("NPV", WHOLE, finance.lives.npv.tolist()),
            SheetColumn("Project IRR", LOSS, finance.lives.irr),
            SheetColumn("Equity IRR", LOSS, finance.lives.equity_irr),
            SheetColumn("LCOE per MWh, nominal", DECIMAL, finance.lives.lcoe),
            SheetColumn("Lowest debt service cover", DECIMAL, finance.lives.lowest_cover),
        ]
    elif lives.plant_cost.any():
        tables["Repairs and wear by life"] = lives.plant_cost
    yield Sheet("Lives", _filled(columns))
    for name, table in tables.items():
        by_year = {f"Year {year}": column for year, column in enumerate(table.T, 1)}
        yield Sheet(name, [life, *_amounts(by_year)])
