"""Check the `contract` argument, and say what the contract pays at each step.

With the market's price p, the contract's price K and the exported energy E, a step earns:

    merchant    p E
    fixed       K E
    cfd         (p + K - reference) E, or p E where the rule for negative prices holds
    baseload    K B + p (E - B), where B is the energy that is promised for the step
"""

# ruff: noqa: RUF009 (`declare` returns a dataclass field)

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Literal, get_args

from windchain._core.errors import InputError, whole_number
from windchain._core.fractions import fraction
from windchain._core.given_fields import Fields, given_numbers, known_fields, placed
from windchain._core.inputs import SHARE, declare
from windchain._core.wording import clipped, counted

if TYPE_CHECKING:
    from windchain._core.arrays import BoolArray, FloatArray
    from windchain.economics.market import MarketCalendar, Terms

ContractKind = Literal["merchant", "fixed", "cfd", "baseload"]
ReferencePrice = Literal["step", "month"]

_MOST_PRICE = 1e9
_SPELLINGS = {
    "merchant": ("market", "spot"),
    "fixed": ("fixedprice", "payasproduced", "ppa", "feedintariff"),
    "cfd": ("contractfordifference", "contractfordifferences", "contractsfordifference"),
    "baseload": ("baseloadppa",),
}
_PRICED = ("fixed", "cfd", "baseload")
_ONLY_FOR = {
    "price": _PRICED,
    "term_years": _PRICED,
    "indexation": _PRICED,
    "negative_price_rule": ("cfd",),
    "negative_price_hours": ("cfd",),
    "reference": ("cfd",),
    "baseload_kw": ("baseload",),
}


@dataclass(frozen=True, kw_only=True)
class Contract:
    """How the energy is sold. Prices are per MWh, in the money of the first operating year."""

    kind: ContractKind = declare(
        "merchant",
        "Contract",
        "How the energy is sold: at the market's price (merchant), at a fixed price, under a "
        "contract for difference (cfd), or as a constant delivery (baseload).",
    )
    price: float | None = declare(
        None, "Contract price", "The fixed price, strike price or baseload price.", unit="per MWh"
    )
    negative_price_rule: bool = declare(
        False,
        "No payment at negative prices",
        "A contract for difference settles nothing while the market's price is negative.",
    )
    negative_price_hours: float | None = declare(
        None,
        "Shortest run of negative prices",
        "The rule for negative prices holds only in runs of at least this many hours.",
        unit="h",
    )
    reference: ReferencePrice = declare(
        "step",
        "Reference price",
        "A contract for difference is settled against each step's price, or the month's mean.",
    )
    baseload_kw: float | None = declare(
        None,
        "Baseload",
        "The promised power. A shortfall is bought at the market, and a surplus is sold there.",
        unit="kW",
    )
    stop_below_price: float | None = declare(
        None,
        "Stop below",
        "Nothing is exported while the market's price is under this.",
        unit="per MWh",
    )
    term_years: int | None = declare(
        None, "Term", "After this many years the energy is sold at the market.", unit="years"
    )
    indexation: float = declare(
        0.0, "Indexation", "The yearly rise of the contract's price.", unit=SHARE
    )

    def terms(self, price: FloatArray, calendar: MarketCalendar, year: int = 0) -> Terms:
        """Return the terms at these market prices, in a `year` of the project that counts from 0.

        Where a price is NaN, so is whatever depends on it.
        """
        import numpy as np

        from windchain.economics.market import HOUR, Terms

        earning, lump_sum = price, np.zeros(len(price))
        if self.price is not None and (self.term_years is None or year < self.term_years):
            agreed = self.price * (1 + self.indexation) ** year
            if self.baseload_kw is not None:
                lump_sum = (agreed - price) * (self.baseload_kw * calendar.step_hours / 1000)
            elif self.reference == "month":
                earning = price + (agreed - _monthly_mean(price, calendar))
            else:
                earning = np.full(len(price), agreed)
            if self.negative_price_rule:
                unpaid = _negative_runs(price, (self.negative_price_hours or 0) * HOUR, calendar)
                earning = np.where(unpaid | np.isnan(price), price, earning)
        if self.stop_below_price is None:
            return Terms(earning, lump_sum, np.zeros(len(price), bool))
        earning = np.where(np.isnan(price), price, earning)
        return Terms(earning, lump_sum, price < self.stop_below_price)

    @property
    def description(self) -> str:
        """The contract in a sentence."""
        price = f"{self.price or 0:,.10g} per MWh"
        words = {
            "merchant": "The energy is sold at the market's price",
            "fixed": f"The energy is sold as it is produced, at a fixed price of {price}",
            "cfd": f"The energy is sold under a contract for difference with a strike of {price}",
            "baseload": f"A baseload of {self.baseload_kw or 0:,.10g} kW is sold at {price}",
        }[self.kind]
        if self.indexation:
            words += f", which rises by {100 * self.indexation:.4g}% a year"
        if self.kind == "baseload":
            words += "; a shortfall is bought at the market, and a surplus is sold there"
        if self.reference == "month":
            words += "; it is settled against the month's mean price"
        if self.negative_price_rule:
            words += "; no difference is paid at negative prices"
        if self.negative_price_hours:
            words += f" that last {self.negative_price_hours:g} h or more"
        if self.term_years:
            words += f"; after {counted(self.term_years, 'year')} all is sold at the market"
        if self.stop_below_price is not None:
            words += f"; export stops at market prices under {self.stop_below_price:,.10g}"
        return words + "."


def _monthly_mean(price: FloatArray, calendar: MarketCalendar) -> FloatArray:
    """Return, at each step, the mean of the known prices in its month."""
    import numpy as np

    starts, known = calendar.month_starts, ~np.isnan(price)
    total = np.add.reduceat(np.where(known, price, 0), starts)
    count = np.add.reduceat(known, starts, dtype=np.int64)
    return np.repeat(total / np.maximum(count, 1), np.diff(starts, append=len(price)))


def _negative_runs(price: FloatArray, seconds: float, calendar: MarketCalendar) -> BoolArray:
    """Mark the runs of negative prices that last at least `seconds`. A gap ends a run."""
    import numpy as np

    from windchain._core.runs import run_ends

    marked = price < 0
    if seconds > calendar.step_seconds:
        starts, ends = run_ends(marked)
        lengths = ends - starts
        marked[marked.copy()] = np.repeat(lengths * calendar.step_seconds >= seconds, lengths)
    return marked


def contract_of(given: Contract | Fields | str | None) -> Contract:
    """Check the `contract` argument: a dict, the name of a kind, or None for merchant."""
    if isinstance(given, Contract):
        given = asdict(given)
    elif given is None or isinstance(given, str):
        given = {"kind": given}
    if not isinstance(given, Mapping):
        message = "`contract` must have fields, such as kind and price, or be the word merchant."
        raise InputError(message, "contract")
    try:
        return _contract(known_fields(given, Contract))
    except InputError as error:
        raise InputError(str(placed(error, "contract", "In the contract")), "contract") from None


def _contract(given: Fields) -> Contract:
    kind = _kind(given.get("kind", "merchant"))
    hours = given.get("negative_price_hours")
    rule = given.get("negative_price_rule", hours is not None)
    if not isinstance(rule, bool):
        raise InputError(f"negative_price_rule must be true or false, not {clipped(rule)!r}.")
    reference = given.get("reference", "step")
    if reference not in get_args(ReferencePrice):
        raise InputError(f"reference must be step or month, not {clipped(reference)!r}.")
    term = given.get("term_years")
    contract = Contract(
        kind=kind,
        negative_price_rule=rule,
        reference=reference,
        term_years=None if term is None else whole_number(term, "term_years", 1, 100),
        indexation=fraction(given.get("indexation", 0.0), "indexation"),
        **given_numbers(
            given,
            price=(0, _MOST_PRICE),
            negative_price_hours=(0, 168),
            baseload_kw=(0.001, 1e9),
            stop_below_price=(-_MOST_PRICE, _MOST_PRICE),
        ),
    )
    for name, kinds in _ONLY_FOR.items():
        if kind not in kinds and getattr(contract, name) != getattr(Contract, name):
            raise InputError(
                f"a {kind} contract has no {name}. Leave it out, or set kind to "
                f"{' or '.join(kinds)}."
            )
    for name in ("price", "baseload_kw"):
        if kind in _ONLY_FOR[name] and name not in given:
            raise InputError(f"a {kind} contract needs its {name}.")
    if hours and not rule:
        raise InputError("negative_price_hours needs negative_price_rule to be true.")
    return contract


def _kind(given: object) -> ContractKind:
    word = re.sub(r"[\s_-]", "", given.lower()) if isinstance(given, str) else None
    kinds: tuple[ContractKind, ...] = get_args(ContractKind)
    for kind in kinds:
        if word in (kind, *_SPELLINGS[kind]):
            return kind
    raise InputError(f"kind must be one of {', '.join(kinds)}, not {clipped(given)!r}.")
