"""Recognise a column of prices by its header, and read its currency and unit."""

import re
from dataclasses import dataclass

from windchain._core.errors import InputError
from windchain._core.wording import clipped
from windchain.io.columns.vocabulary import role_of, words

_PRICE = re.compile(
    r"(?:prices?|preise?|prijs|prijzen|pris|priser)\b|day ahead auction|"
    r"\b(?:prix|precios?|prezz[oi]|precos?|hinta|cen[ay]|lb?mp|rrp|elspot|marginalpdbc)\b"
)
_NO_PRICE = re.compile(
    r"\b(?:co 2|gas|coal|oil|emissions?|allowances?|carbon|volumes?|status|flag|"
    r"price (?:area|zone|region|node|type|unit|currency)$)\b"
)
_MEASURED = re.compile(r"\b(?:dir|direction|temp\w*|humidity|pressure|[km] ?w(?! ?h))\b")
"""Words that show a measurement at a place that is called Price."""
_CODES = (
    "EUR|USD|GBP|CHF|DKK|NOK|SEK|PLN|CZK|HUF|RON|BGN|TRY|UAH|RSD|AUD|NZD|CAD|JPY|CNY|INR|BRL|MXN|"
    "CLP|ZAR|KRW"
)
_SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "$": "$", "zł": "PLN", "¥": "¥"}
_CURRENCY = re.compile(
    rf"(?<![A-Z])({_CODES})(?![A-Z])|"
    rf"(?i:(?<![a-z])({_CODES})(?![a-z])|(€|(?<![a-z])euro(?!p)|£|\$|zł|¥))"
)
_PER = r"(?: ?/ ?|[ _](?:per|pro|je)[ _])[km]wh"
_BESIDE = r"[ _][km]wh"
_ENERGY = re.compile(r"(?i)([km])wh")
# Without a word for "per", a short name may be a turbine's or a phase's, as in `C kWh`.
_HUNDREDTH = re.compile(
    r"(?i)(?<![a-z])(?:(?:c|cts?|(?:euro?)?(?:cents?|ct)|snt|p|pence|[oöø]e?re|rp|gr|¢)\.?"
    rf"(?: ?(?:€|eur))?{_PER}|(?:ct|(?:euro?)?cents?|pence|[oöø]e?re)[ _]?kwh)"
)
_MONEY_PER_ENERGY = re.compile(
    rf"(?i)(?:[€£$¥]|(?<![a-z])(?:zł|{_CODES}|euros?|kr)){_PER}|"
    rf"(?:[€£$¥]|(?<![a-z])(?:euro?|usd|gbp|chf|dkk)){_BESIDE}"
)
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
    if _NO_PRICE.search(name):
        return False
    if states_price_unit(header):
        return True
    text = words(header)
    return bool(_PRICE.search(text)) and not (_MEASURED.search(text) or names_wind(header))


def names_wind(header: str) -> bool:
    """Whether a header names a wind speed, or a statistic or a component of one."""
    return role_of(header) in ("mean", "statistic", "component")


def _found(pattern: re.Pattern[str], text: str) -> str:
    return match[0] if (match := pattern.search(text)) else ""


def states_price_unit(text: str) -> bool:
    """Whether a text holds a unit of money per energy."""
    return bool(_MONEY_PER_ENERGY.search(text)) or "/" in _found(_HUNDREDTH, text)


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
