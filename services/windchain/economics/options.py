"""The inputs of `revenue`, other than the wind, the plant and the prices."""

# ruff: noqa: RUF009 (`declare` returns a dataclass field)
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias

from windchain._core.errors import InputError, LimitError, whole_number
from windchain._core.inputs import declare, inputs_of
from windchain._core.ranges import number_within
from windchain._core.wording import counted
from windchain.economics.battery.options import Batteries, batteries_of
from windchain.economics.contracts import Contract, contract_of
from windchain.economics.finance.options import Finance, finance_of

Settings: TypeAlias = Mapping[str, Any] | str | Path | None
"""The fields of a contract, a battery or the finance, or a YAML file of them."""
PriceLevel: TypeAlias = float | Sequence[float] | Mapping[Any, float] | None

DEFAULT_YEARS, DEFAULT_LIVES = 500, 200
MOST_YEARS, MOST_LEVELS, MOST_LIFE_YEARS = 10_000, 50, 250_000
_PRICE_RANGE = (1e-6, 1e9)
_MOST_DISCOUNT = 10.0


@dataclass(frozen=True, kw_only=True, eq=False)
class RevenueOptions:
    """The market, the contract, the battery and the finance, and how much to simulate."""

    price_level: PriceLevel = declare(
        None,
        "Price level per MWh",
        "The market's mean price, or one for each year of the project. The last holds from then "
        "on. By default, the mean of the prices.",
        metavar="PRICE",
    )
    contract: Settings = declare(
        None,
        "Contract",
        "How the energy is sold, in YAML. By default, at the market's price.",
        example="{kind: cfd, price: 70}",
        metavar="FILE",
    )
    battery: Settings | Sequence[Mapping[str, Any]] = declare(
        None,
        "Battery",
        "A battery behind the export limit, in YAML. Several sizes are compared.",
        example="{power_kw: 2000, energy_kwh: [2000, 4000]}",
        metavar="FILE",
    )
    finance: Settings = declare(
        None,
        "Finance",
        "The costs, the rates and the loan, in YAML. They give the cash flows over the life.",
        example="{capital_cost: 11000000, running_cost: 350000, discount_rate: 6%}",
        metavar="FILE",
    )
    years: int = declare(
        DEFAULT_YEARS, "Synthetic years", "How many times to simulate the project's first year."
    )
    lives: int = declare(
        DEFAULT_LIVES,
        "Synthetic lives",
        "How many times to simulate all of its years, if there is finance or a level by year.",
    )
    keep: int = declare(
        0, "Trajectories to download", "How many years of price, power and export to keep."
    )
    discount: float | None = declare(
        None,
        "Discount rate per step",
        "With it, the result has the mean and the variance of one year's discounted revenue, as "
        "in the reward paper.",
        metavar="RATE",
    )

    def __post_init__(self) -> None:
        for name in ("contract", "battery", "finance"):
            given = getattr(self, name)
            if isinstance(given, PathLike) or (isinstance(given, str) and "." in given):
                from windchain.io.settings_files import read_settings

                object.__setattr__(self, name, read_settings(given, name))
        whole_number(self.years, "years", 2, MOST_YEARS)
        whole_number(self.lives, "lives", 2, MOST_YEARS)
        whole_number(self.keep, "keep", 0, self.years)
        if self.discount is not None:
            number_within(self.discount, "discount", 0, _MOST_DISCOUNT)
        _ = self.batteries
        if len(self.levels) > self.life_years:
            raise InputError(
                f"`price_level` has {counted(len(self.levels), 'year')}, and the project's life "
                f"has {self.life_years}. Give one level for each year of operation.",
                "price_level",
            )
        if (total := self.lives * self.life_years) > MOST_LIFE_YEARS:
            raise LimitError(
                f"{self.lives:,} lives of {counted(self.life_years, 'year')} are "
                f"{counted(total, 'year')}, over the limit of {MOST_LIFE_YEARS:,}. Give fewer "
                "`lives`.",
                "lives",
            )

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        """Pick the declared inputs out of a function's arguments or a job's fields."""
        return cls(**{name: arguments[name] for name in inputs_of(cls) if name in arguments})

    @cached_property
    def sale(self) -> Contract:
        """The checked `contract`."""
        return contract_of(self.contract)  # type: ignore[arg-type]

    @cached_property
    def batteries(self) -> Batteries | None:
        """The checked sizes of `battery`."""
        return batteries_of(self.battery, self.sale.baseload_kw)  # type: ignore[arg-type]

    @cached_property
    def financing(self) -> Finance | None:
        """The checked `finance`."""
        return finance_of(self.finance)  # type: ignore[arg-type]

    @cached_property
    def levels(self) -> tuple[float, ...]:
        """The checked `price_level` of each year that has one."""
        given: Any = self.price_level
        if given is None:
            return ()
        if hasattr(given, "items"):
            given = _in_order_of_years(dict(given.items()))
        if hasattr(given, "tolist"):
            given = given.tolist()
        levels = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
        if not 1 <= len(levels) <= MOST_LEVELS:
            message = f"`price_level` must have 1 to {MOST_LEVELS} years, not {len(levels):,}."
            raise InputError(message, "price_level")
        return tuple(number_within(one, "price_level", *_PRICE_RANGE) for one in levels)

    @property
    def life_years(self) -> int:
        """How many years the project has."""
        return self.financing.life_years if self.financing else max(len(self.levels), 1)

    @property
    def has_lives(self) -> bool:
        """Whether whole lives are simulated, besides the first year."""
        return self.financing is not None or self.life_years > 1

    def flat_level(self, price: float | None) -> float:
        """Return the first year's level without a series of prices. `price` is a single one."""
        if price is not None and self.levels:
            message = "`prices` is one number, which is a level too. Leave it or `price_level` out."
            raise InputError(message, "price_level")
        if price is not None:
            return number_within(price, "prices", *_PRICE_RANGE)
        if self.levels:
            return self.levels[0]
        sale = self.sale
        if sale.kind == "fixed" and sale.term_years is None and sale.stop_below_price is None:
            return number_within(sale.price, "contract", *_PRICE_RANGE)
        raise InputError("Give the market's `prices`: a series, or one price per MWh.", "prices")


def _in_order_of_years(by_year: Mapping[Any, float]) -> list[float]:
    numbered = {int(year): one for year, one in by_year.items() if str(year).isdecimal()}
    if len(numbered) != len(by_year) or (
        numbered and max(numbered) - min(numbered) >= len(by_year)
    ):
        raise InputError(
            "The keys of `price_level` must be successive years, as in {2027: 80, 2028: 75}.",
            "price_level",
        )
    return [numbered[year] for year in sorted(numbered)]
