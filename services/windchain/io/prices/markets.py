"""Recognise the markets' exports, and rewrite their text so that the general reader can read it."""

import re
from dataclasses import dataclass, replace

from windchain._core.errors import InputError
from windchain._core.wording import listed
from windchain.io.containers.archives import Part
from windchain.io.containers.netcdf import NETCDF_START
from windchain.io.text.decoding import decoded

_DATE = rb"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}"
_TIME = rb"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?(?: ?[AP]M)?"
_STAMP = rb"%b(?:Z|[-+][0-9]{2}:[0-9]{2})?" % _TIME
_SEASON = rb"(?: ?\((?:[CEW]ES?T|UTC|GMT|BST)\))?"
# A no-break space that Excel for Mac has saved is decoded as an E with a circumflex.
_SPACE, _DASH = rb"(?: |\xc3\x8a)", rb"(?:-|\xe2\x80\x93)"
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
_ANY_CURRENCY = b"[Currency/MWh]"
_CODED = re.compile(rb'(?<=[0-9]) ([A-Z]{3})(?![^,;\t"\r\n])')
_OMIE_TITLE = re.compile(rb"\AMARGINALPDBC;")
_OMIE_HEADER = b"MARGINALPDBC\nYear;Month;Day;Period;Portugal (EUR/MWh);Spain (EUR/MWh);"
_SAMPLE_BYTES = 2**16


@dataclass(frozen=True)
class Market:
    """A source of prices. `mark` matches its headers; the rest holds where a file is silent."""

    name: str
    mark: str
    zone: str | None = None
    dayfirst: bool | None = None
    currency: str | None = None
    zero_for_no_trade: bool = False


_MARKETS = (
    Market("ENTSO-E", r"\bMTU ?\(", dayfirst=True),
    Market(
        "SMARD",
        r"Originalaufl|Berechnete Aufl|(?:Original|Calculated) resolutions|"
        r"(?:Deutschland/Luxemburg|Germany/Luxembourg) ?\[",
        "Europe/Berlin",
    ),
    Market("Nord Pool", r"Delivery Start \(|Elspot Prices in", "Europe/Berlin", dayfirst=True),
    Market("Energy-Charts", r"Day.Ahead Au[ck]tion|EUR/MWh, EUR/tCO2"),
    Market("Ember", r"ISO3 Code"),
    Market(
        "Elexon",
        r"Settlement Date.*Market Index|Data ?Provider\W+Settlement ?Date",
        "Europe/London",
        dayfirst=True,
        currency="GBP",
        zero_for_no_trade=True,
    ),
    Market("OMIE", r"MARGINALPDBC|OMIE - Mercado", "Europe/Madrid", dayfirst=True),
    # The whole market keeps Queensland's time, in every region and season.
    Market("AEMO", r"SETTLEMENTDATE\b.*\bRRP\b", "UTC+10:00", currency="AUD"),
    Market(
        "ERCOT",
        r"Delivery ?Date.*Settlement ?Point ?Price",
        "America/Chicago",
        dayfirst=False,
        currency="USD",
    ),
)


def market_of(text: str) -> Market | None:
    """Return the source whose export has these headers and this preamble."""
    return next((one for one in _MARKETS if re.search(one.mark, text, re.IGNORECASE)), None)


def with_plain_cells(part: Part) -> Part:
    """Shorten each interval to its start, and remove signs of currency and ENTSO-E's `n/e`.

    An interval is written like `01.01.2024 00:00 - 01.01.2024 01:00`, or like `00 - 01`. OMIE's
    daily file gets the header that it lacks.
    """
    if part.content.startswith(b"PAR1") or NETCDF_START.match(part.content):
        return part
    text = _with_currency_in_header(_OMIE_TITLE.sub(_OMIE_HEADER, decoded(part.content)))
    for pattern, start in _INTERVALS:
        if pattern.search(text, 0, _SAMPLE_BYTES):
            text = pattern.sub(start, text)
            break
    if _SIGNED.search(text, 0, _SAMPLE_BYTES):
        text = _SIGNED.sub(rb"\1", text)
    return replace(part, content=_NOT_EXPECTED.sub(b"", text) if b"n/e" in text else text)


def _with_currency_in_header(text: bytes) -> bytes:
    """Move the currency from cells such as `56.50 PLN`, which ENTSO-E wrote, to their header."""
    if _ANY_CURRENCY not in text[:_SAMPLE_BYTES] or not (codes := set(_CODED.findall(text))):
        return text
    if len(codes) > 1:
        raise InputError(
            f"The file mixes currencies ({listed(sorted(code.decode() for code in codes))}). Keep "
            "the rows in one of them, or convert the others.",
            "file",
        )
    return _CODED.sub(b"", text).replace(_ANY_CURRENCY, b"[%b/MWh]" % codes.pop())
