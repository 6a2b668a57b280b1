"""Recognise the markets' exports, and rewrite their text so that the general reader can read it."""

import re
from dataclasses import dataclass, replace

from windchain.io.containers.archives import Part
from windchain.io.containers.netcdf import NETCDF_START
from windchain.io.text.decoding import decoded

_DATE = rb"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}"
_TIME = rb"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?(?: ?[AP]M)?"
_STAMP = rb"%b(?:Z|[-+][0-9]{2}:[0-9]{2})?" % _TIME
_SEASON = rb"(?: ?\((?:[CEW]ES?T|UTC|GMT|BST)\))?"
_SPACE, _DASH = rb"(?: |\xc2\xa0)", rb"(?:-|\xe2\x80\x93)"
_TO = _SPACE + _DASH + _SPACE
_CELL = rb'(?<![^,;\t"\n])%b(?![^,;\t"\r\n])'
_DATED = rb"(?<![0-9])(%b[ T]%b)%b(?:%b|/)(?:%b[ T])?%b%b"
_INTERVALS = (
    (re.compile(_DATED % (_DATE, _STAMP, _SEASON, _TO, _DATE, _STAMP, _SEASON)), rb"\1"),
    (re.compile(_CELL % (rb"(%b)%b?%b%b?%b" % (_TIME, _SPACE, _DASH, _SPACE, _TIME))), rb"\1"),
    (re.compile(_CELL % (rb"([0-2][0-9])%b[0-2][0-9]" % _TO)), rb"\1:00"),
)
_NOT_EXPECTED = re.compile(_CELL % rb"n/e")
_SIGN = "(?:€|£|\\$)".encode()
_SIGNED = re.compile(
    rb'(?<=[,;\t"])(-?)%b ?(?=-?[0-9])|(?<=[0-9]) ?%b(?![^,;\t"\r\n])' % (_SIGN, _SIGN)
)
_SAMPLE_BYTES = 2**16


@dataclass(frozen=True)
class Market:
    """A source of prices. `mark` matches its headers; `zone` is its clock, if it states none."""

    name: str
    mark: str
    zone: str | None = None
    dayfirst: bool | None = None


_MARKETS = (
    Market("ENTSO-E", r"\bMTU ?\(", dayfirst=True),
    Market(
        "SMARD",
        r"Originalaufl|Berechnete Aufl|(?:Original|Calculated) resolutions|"
        r"(?:Deutschland/Luxemburg|Germany/Luxembourg) ?\[",
        "Europe/Berlin",
    ),
    Market("Nord Pool", r"Delivery Start \(|Elspot Prices in", "Europe/Berlin", dayfirst=True),
    Market("Energy-Charts", r"Day.Ahead Auction|EUR/MWh, EUR/tCO2"),
    Market("Ember", r"ISO3 Code"),
)


def market_of(text: str) -> Market | None:
    """Return the source whose export has these headers and this preamble."""
    return next((one for one in _MARKETS if re.search(one.mark, text, re.IGNORECASE)), None)


def with_plain_cells(part: Part) -> Part:
    """Shorten each interval to its start, and remove signs of currency and ENTSO-E's `n/e`.

    An interval is written like `01.01.2024 00:00 - 01.01.2024 01:00`, or like `00 - 01`.
    """
    if part.content.startswith(b"PAR1") or NETCDF_START.match(part.content):
        return part
    text = decoded(part.content)
    for pattern, start in _INTERVALS:
        if pattern.search(text, 0, _SAMPLE_BYTES):
            text = pattern.sub(start, text)
            break
    if _SIGNED.search(text, 0, _SAMPLE_BYTES):
        text = _SIGNED.sub(rb"\1", text)
    return replace(part, content=_NOT_EXPECTED.sub(b"", text) if b"n/e" in text else text)
