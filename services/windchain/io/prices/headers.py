"""Recognise a column of prices by its header, and read its currency and unit."""

import re
from dataclasses import dataclass

from windchain.io.columns.vocabulary import words

_PRICE = re.compile(
    r"price|preis|\bprix\b|\bprecios?\b|\bprezz[oi]\b|\bprecos?\b|prijs|prijzen|pris(?:er)?\b|"
    r"\bhinta\b|\bcen[ay]\b|\b(?:lb?mp|rrp|pun|mcp|elspot)\b|day ahead auction"
)
_CODES = (
    "EUR|USD|GBP|CHF|DKK|NOK|SEK|PLN|CZK|HUF|RON|BGN|TRY|UAH|RSD|AUD|NZD|CAD|JPY|CNY|INR|BRL|MXN|"
    "CLP|ZAR|KRW"
)
_SIGNS = {"€": "EUR", "euro": "EUR", "£": "GBP", "$": "$", "zł": "PLN", "¥": "¥"}
_CURRENCY = re.compile(
    rf"(?<![A-Z])({_CODES})(?![A-Z])|(?i:(?<![a-z])({_CODES})(?![a-z])|(€|(?<![a-z])euro(?!p)|£|\$|zł|¥))"
)
_PER = r"(?: ?/ ?|[ _]per[ _]|[ _]pro[ _]|[ _])"
_ENERGY = re.compile(r"(?i)(?<![a-z])([km])wh")
_HUNDREDTH = re.compile(
    rf"(?i)(?:(?<![a-z])(?:c|ct|cts|(?:euro)?cents?|snt|p|pence|[oöø]e?re|rp|gr)|¢)\.?(?:€|eur)?"
    rf"{_PER}[km]wh"
)
_MONEY_PER_ENERGY = re.compile(rf"(?i)(?:€|£|\$|zł|¥|{_CODES}|euro|kr){_PER}[km]wh")
_OTHER_GOODS = re.compile(r"\b(?:co ?2|gas|coal|oil|emissions?|allowances?|carbon|volumes?)\b")
_MADE_UP = re.compile(r"(?i)made[-_ ]up")


@dataclass(frozen=True)
class PriceUnit:
    """A column's currency, and what its values are multiplied by to be per MWh.

    `written` is None if the header names no unit of energy.
    """

    currency: str | None
    factor: float
    written: str | None


def names_a_price(header: str) -> bool:
    """Whether a header, with its unit, names a price of electricity."""
    spoken = words(header)
    has_unit = _MONEY_PER_ENERGY.search(header) or _HUNDREDTH.search(header)
    name = words(re.split(r"[(\[]", header)[0])
    return bool(has_unit or _PRICE.search(spoken)) and not _OTHER_GOODS.search(name)


def currency_in(text: str) -> str | None:
    """Return the code of the first currency that a text names."""
    if not (found := _CURRENCY.search(text)):
        return None
    return _SIGNS[found[3].lower()] if found[3] else (found[1] or found[2]).upper()


def price_unit(header: str) -> PriceUnit:
    """Read the unit that a header states."""
    if not (energy := _ENERGY.search(header)):
        return PriceUnit(currency_in(header), 1.0, None)
    per_kwh, hundredths = energy[1] in "kK", bool(_HUNDREDTH.search(header))
    factor = (1000 if per_kwh else 1) / (100 if hundredths else 1)
    written = f"{'hundredths ' * hundredths}per {'kWh' if per_kwh else 'MWh'}"
    return PriceUnit(currency_in(header), factor, written)


def says_made_up(text: str) -> bool:
    """Whether a header or a preamble says that the prices are made up."""
    return bool(_MADE_UP.search(text))
