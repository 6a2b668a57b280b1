"""The notices about a revenue as a whole. Prices, batteries and cash flows have their own."""

from collections.abc import Iterator

from windchain._core.notices import Notice
from windchain._core.wording import counted
from windchain.economics.ledger import SalesPlan
from windchain.economics.market import HOUR
from windchain.economics.prices.figures import PriceComparison
from windchain.plant.operations.stage import plan_followed

_FEW_YEARS = 50
_MOST_PRICE_RATIO = 20


def revenue_notices(plan: SalesPlan, prices: PriceComparison) -> Iterator[Notice]:
    """Yield the doubts about the market, the contract and the size of the simulation."""
    options, project = plan.options, plan.project
    yield from _of_contract(plan)
    yield from _of_wind(plan, prices)
    yield from _of_outages(plan)
    if plan.prices is None and (options.sale.kind != "fixed" or options.sale.term_years):
        yield Notice(
            "prices_flat",
            "warning",
            "The market's price is the same in every hour. Real prices fall in high wind, so a "
            "farm earns less than their mean.",
            "Give a series of `prices`, or give the price that the farm captures.",
            "prices",
        )
    if project.energy is None:
        yield Notice(
            "revenue_without_budget",
            "warning",
            "The P-values hold only the weather of the given model, and no error of the energy "
            "estimate. The papers' chains have no seasons, and their years vary too little.",
            "For P-values to invest on, leave `model` out.",
            "model",
        )
    # The cash flows have their own notice of too few lives.
    for name in ("years", *["lives"] * (options.has_lives and not options.financing)):
        if (count := getattr(options, name)) < _FEW_YEARS:
            yield Notice(
                f"few_revenue_{name}",
                "warning",
                f"Only {count} {name} were simulated, so the figures change with the seed.",
                f"Give `{name}` of {_FEW_YEARS} or more.",
                name,
            )


def _of_contract(plan: SalesPlan) -> Iterator[Notice]:
    options, project, sale = plan.options, plan.project, plan.options.sale
    level, finance = plan.price_level(0), options.financing
    if sale.price and not 1 / _MOST_PRICE_RATIO <= sale.price / level <= _MOST_PRICE_RATIO:
        yield Notice(
            "contract_price_implausible",
            "critical",
            f"The contract's price of {sale.price:,.10g} is out of proportion to the market's "
            f"level of {level:,.4g}.",
            "Give both per MWh, and in the same currency.",
            "contract",
        )
    most_kw = min(sum(plant.rated_kw for plant in project.plants), project.limit_kw)
    if sale.baseload_kw and sale.baseload_kw > most_kw:
        yield Notice(
            "baseload_over_capacity",
            "critical",
            f"The baseload of {sale.baseload_kw:,.10g} kW is more than the {most_kw:,.10g} kW that "
            "the project can export. The rest is a bet on the market's level, whose risk the "
            "P-values do not hold.",
            "Check `baseload_kw` in the `contract`.",
            "contract",
        )
    is_given = plan.prices is None or len(options.levels) > 1
    at_market = sale.kind == "merchant" or 0 < (sale.term_years or 0) < options.life_years
    if finance and finance.inflation and finance.life_years > 1 and is_given and at_market:
        last = plan.price_level(finance.life_years - 1)
        yield Notice(
            "prices_inflated",
            "warning",
            f"Inflation raises the given prices, to {last:,.2f} per MWh in year "
            f"{finance.life_years}.",
            "Give prices in the money of the first year. For a tariff that does not rise, give a "
            "`contract` of the kind fixed.",
            "finance",
        )


def _of_wind(plan: SalesPlan, prices: PriceComparison) -> Iterator[Notice]:
    project = plan.project
    if project.step_seconds > HOUR and (plan.prices or plan.sizes):
        yield Notice(
            "market_on_long_steps",
            "warning",
            "The power is constant through each step of "
            f"{counted(project.step_seconds / HOUR, 'hour')}. So the capture rate misses the "
            "wind's effect on the prices within a step, and a battery sees neither the true "
            "ramps nor the short lulls.",
            "Give wind at a step of an hour or less.",
        )
    is_direct = plan.prices is not None and plan.prices.matched_through is None
    if len(project.plants) > 1 and is_direct and prices.record_capture_rate is None:
        yield Notice(
            "prices_of_some_members",
            "warning",
            "The members were not all measured together with the prices. The prices answer to "
            "the wind of those that were, so the capture rate is uncertain, and the record has "
            "none to check it by.",
            "Give every member's wind for a year that the `prices` cover.",
            "members",
        )


def _of_outages(plan: SalesPlan) -> Iterator[Notice]:
    project = plan.project
    if not plan.sizes or plan.sizes[0].strategy == "arbitrage":
        return
    if project.has_outages:
        yield Notice(
            "battery_record_without_outages",
            "warning",
            "The battery meets the failures and repairs in the synthetic years, but not in the "
            "record. So the record's missed hours are too few, and its size may be too small.",
            "To check the synthetic wind against the record, leave `operations` out.",
            "battery",
        )
    elif any(map(plan_followed, project.plants)):
        yield Notice(
            "battery_without_outages",
            "warning",
            "In a study, failures and repairs take a steady share of the power. The battery never "
            "has to bridge an outage, so its missed hours are too few.",
            "To size a battery for the outages, give one site in place of `members`.",
            "battery",
        )
