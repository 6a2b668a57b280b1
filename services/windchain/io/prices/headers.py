"""Recognise a column of prices by its header, and read its currency and unit."""

import re
from dataclasses import dataclass

from windchain._core.errors import InputError
from windchain._core.wording import clipped
from windchain.io.columns.vocabulary import words

_PRICE = re.compile(
    r"price|preis|\bprix\b|\bprecios?\b|\bprezz[oi]\b|\bprecos?\b|prijs|prijzen|pris(?:er)?\b|"
    r"\bhinta\b|\bcen[ay]\b|\b(?:lb?mp|rrp|elspot)\b|day ahead auction"
)
_NO_PRICE = re.compile(
    r"\b(?:co 2|gas|coal|oil|emissions?|allowances?|carbon|volumes?|status|flag|"
    r"price (?:area|zone|region|node|type|unit|currency)$)\b"
)
_CODES = (
    "EUR|USD|GBP|CHF|DKK|NOK|SEK|PLN|CZK|HUF|RON|BGN|TRY|UAH|RSD|AUD|NZD|CAD|JPY|CNY|INR|BRL|MXN|"
    "CLP|ZAR|KRW"
)
_SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "$": "$", "zł": "PLN", "¥": "¥"}
_CURRENCY = re.compile(
    rf"(?<![A-Z])({_CODES})(?![A-Z])|"
    rf"(?i:(?<![a-z])({_CODES})(?![a-z])|(€|(?<![a-z])euro(?!p)|£|\$|zł|¥))"
)
_PER_ENERGY = r"(?: ?/ ?|[ _](?:per|pro|je)[ _]|[ _]?)\(?[km]wh"
_ENERGY = re.compile(r"(?i)([km])wh")
_HUNDREDTH = re.compile(
    r"(?i)(?:(?<![a-z])(?:c|cts?|(?:euro?)?(?:cents?|ct)|snt|p|pence|[oöø]e?re|rp|gr)|¢)\.?"
    rf"(?: ?(?:€|eur))?{_PER_ENERGY}"
)
_MONEY_PER_ENERGY = re.compile(rf"(?i)(?:€|£|\$|zł|¥|{_CODES}|euros?|kr){_PER_ENERGY}")
_MADE_UP = re.compile(r"(?i)made[-_ ]up")


@dataclass(frozen=True)
class PriceUnit:
    """A currency or its `cents`, per `energy`: kWh or MWh. None stands for what is not stated."""

    currency: str | None = None
    energy: str | None = None
    cents: bool = False

    @property
    def factor(self) -> float:
        """What the values are multiplied by, to be in the currency per MWh."""
        return (1000 if self.energy == "kWh" else 1) / (100 if self.cents else 1)

    @property
    def name(self) -> str:
        """The unit as `price_unit` reads it back, such as EUR/MWh, ct/kWh or per MWh."""
        money = f"{self.currency or ''}{' ct' * self.cents}".strip()
        return f"{money}/{self.energy or 'MWh'}" if money else f"per {self.energy or 'MWh'}"


def names_a_price(header: str) -> bool:
    """Whether a header, with its unit, names a price of electricity."""
    name = words(re.split(r"[(\[]", header)[0])
    named = states_price_unit(header) or _PRICE.search(words(header))
    return bool(named) and not _NO_PRICE.search(name)


def states_price_unit(text: str) -> bool:
    """Whether a text holds a unit of money per energy."""
    return bool(_MONEY_PER_ENERGY.search(text) or _HUNDREDTH.search(text))


def currency_in(text: str) -> str | None:
    """Return the code of the first currency that a text names."""
    if not (found := _CURRENCY.search(text)):
        return None
    if found[3]:
        return _SIGNS.get(found[3].lower())
    return (found[1] or found[2]).upper()


def price_unit(text: str) -> PriceUnit:
    """Read the unit that a header states."""
    cents = _HUNDREDTH.search(text)
    stated = cents or _MONEY_PER_ENERGY.search(text)
    energy = _ENERGY.search(stated[0] if stated else text)
    currency = (currency_in(stated[0]) if stated else None) or currency_in(text)
    return PriceUnit(currency, energy and ("MWh" if energy[1] in "mM" else "kWh"), bool(cents))


def checked_price_unit(text: str) -> PriceUnit:
    """Read the option `unit`."""
    if (unit := price_unit(text)).energy is None:
        raise InputError(
            f"`unit` {clipped(text)!r} is no unit of price. Give one such as EUR/MWh, USD/kWh or "
            "ct/kWh.",
            "unit",
        )
    return unit


def says_made_up(text: str) -> bool:
    """Whether a header or a preamble says that the prices are made up."""
    return bool(_MADE_UP.search(text))
