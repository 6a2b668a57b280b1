"""Check the `finance` argument: a project's life, costs, rates and loan."""

# ruff: noqa: RUF009 (`declare` returns a dataclass field)

from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass

from windchain._core.errors import InputError, whole_number
from windchain._core.fractions import fraction
from windchain._core.given_fields import Fields, given_numbers, known_fields, placed, require
from windchain._core.inputs import SHARE, declare

MOST_LIFE_YEARS = 50
_MONEY = (0, 1e15)
_COVER = (0.5, 10)


@dataclass(frozen=True, kw_only=True)
class Loan:
    """A loan that is repaid in equal yearly payments.

    Without an `amount` or a `share`, it is as large as the target covers allow.
    """

    amount: float | None = declare(
        None, "Loan", "The sum borrowed. Without it or a share, the target covers size the loan."
    )
    share: float | None = declare(
        None, "Share borrowed", "The loan as a share of the capital cost.", unit=SHARE
    )
    interest_rate: float = declare(
        MISSING, "Interest rate", "The loan's nominal yearly interest.", unit=SHARE
    )
    years: int = declare(
        MISSING, "Term of the loan", "The number of equal yearly payments.", unit="years"
    )

    @property
    def annuity_factor(self) -> float:
        """The debt that a yearly payment of 1 repays."""
        return sum((1 + self.interest_rate) ** -year for year in range(1, self.years + 1))


@dataclass(frozen=True, kw_only=True)
class Finance:
    """A project's costs and rates. Costs are in the money of the first operating year."""

    life_years: int = declare(25, "Life", "The years of operation.", unit="years")
    capital_cost: float = declare(
        MISSING, "Capital cost", "The whole investment, with any battery, paid at the start."
    )
    running_cost: float = declare(
        0.0,
        "Running cost",
        "The fixed cost of a year, beside that of any operations plan and of a battery's wear.",
        unit="a year",
    )
    running_cost_per_mwh: float = declare(
        0.0, "Variable running cost", "The cost of each exported MWh.", unit="per MWh"
    )
    degradation: float = declare(
        0.0, "Degradation", "The yearly fall of the plant's output.", unit=SHARE
    )
    inflation: float = declare(
        0.0, "Inflation", "The yearly rise of running costs and market prices.", unit=SHARE
    )
    discount_rate: float = declare(
        MISSING, "Discount rate", "The nominal yearly rate for NPV and LCOE.", unit=SHARE
    )
    loan: Loan | None = declare(
        None, "Loan", "An annuity loan: its interest_rate and years, and its amount or share."
    )
    target_cover: float = declare(
        1.2, "Target cover at P90", "The debt service cover that sizes debt at the one-year P90."
    )
    target_cover_p99: float = declare(
        1.0, "Target cover at P99", "The debt service cover that sizes debt at the one-year P99."
    )
    lock_up_cover: float = declare(
        1.1, "Lock-up cover", "The result gives the chance that a year's cover falls under this."
    )

    @property
    def real_discount_rate(self) -> float:
        """The discount rate without inflation."""
        return (1 + self.discount_rate) / (1 + self.inflation) - 1


def finance_of(given: Finance | Fields | None) -> Finance | None:
    """Check the `finance` argument."""
    if given is None:
        return None
    if isinstance(given, Finance):
        given = asdict(given)
    if not isinstance(given, Mapping):
        message = "`finance` must have fields, such as `capital_cost` and `discount_rate`."
        raise InputError(message, "finance")
    try:
        return _finance(known_fields(given, Finance))
    except InputError as error:
        raise InputError(str(placed(error, "finance", "In the finance")), "finance") from None


def _finance(given: Fields) -> Finance:
    require(given, "capital_cost", "discount_rate")
    life = given.get("life_years", Finance.life_years)
    finance = Finance(
        life_years=whole_number(life, "life_years", 1, MOST_LIFE_YEARS),
        loan=_loan(given["loan"]) if "loan" in given else None,
        **_rates(given, "degradation", "inflation", "discount_rate"),
        **given_numbers(
            given,
            capital_cost=_MONEY,
            running_cost=_MONEY,
            running_cost_per_mwh=_MONEY,
            target_cover=_COVER,
            target_cover_p99=_COVER,
            lock_up_cover=_COVER,
        ),
    )
    if finance.loan:
        _check_loan(finance.loan, finance)
    return finance


def _rates(given: Fields, *names: str) -> Fields:
    return {name: fraction(given[name], name) for name in names if name in given}


def _loan(value: object) -> Loan:
    try:
        given = known_fields(asdict(value) if isinstance(value, Loan) else value, Loan)
        require(given, "interest_rate", "years")
        if "amount" in given and "share" in given:
            raise InputError("give an amount or a share, but not both.")
        return Loan(
            years=whole_number(given["years"], "years", 1, MOST_LIFE_YEARS),
            **_rates(given, "interest_rate", "share"),
            **given_numbers(given, amount=_MONEY),
        )
    except InputError as error:
        raise placed(error, "loan", "loan") from None


def _check_loan(loan: Loan, finance: Finance) -> None:
    if loan.years > finance.life_years:
        raise InputError(
            f"the loan's {loan.years} years are more than the life of {finance.life_years}. "
            "Shorten the loan, or raise life_years."
        )
    if loan.amount and loan.amount > finance.capital_cost:
        raise InputError(
            f"the loan of {loan.amount:,.0f} is more than the capital cost of "
            f"{finance.capital_cost:,.0f}. Give both in the same money."
        )
    if loan.amount and loan.amount < 1 < finance.capital_cost / 1000:
        raise InputError(f"the loan's amount of {loan.amount:g} looks like a share. Name it share.")
