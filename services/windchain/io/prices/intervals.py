"""Shorten the intervals that markets write as time stamps to their starts."""

import re

_DATE = rb"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}"
_TIME = rb"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,6})?)?(?: ?[AP]M)?"
_OFFSET = rb"(?:Z|[-+][0-9]{2}:[0-9]{2})?"
_SEASON = rb"(?: ?\((?:[CEW]ES?T|UTC|GMT|BST)\))?"
_SPACE = rb"(?: |\xc2\xa0)"
_DASH = rb"(?:-|\xe2\x80\x93)"
_TO = rb"(?:%b%b%b|/)" % (_SPACE, _DASH, _SPACE)
_DATED = re.compile(
    rb"(?<![0-9])(%b[ T]%b%b)%b%b(?:%b[ T])?%b%b%b"
    % (_DATE, _TIME, _OFFSET, _SEASON, _TO, _DATE, _TIME, _OFFSET, _SEASON)
)
_CELL = rb'(?<=[,;\t"])%b(?=[,;\t"])'
_TIMES = re.compile(_CELL % (rb"(%b)%b?%b%b?%b" % (_TIME, _SPACE, _DASH, _SPACE, _TIME)))
_HOURS = re.compile(_CELL % (rb"([0-2][0-9])%b%b%b[0-2][0-9]" % (_SPACE, _DASH, _SPACE)))
_SAMPLE_BYTES = 2**16


def with_interval_starts(text: bytes) -> bytes:
    """Replace each interval, such as `01.01.2024 00:00 - 01.01.2024 01:00`, with its start."""
    for pattern, start in ((_DATED, rb"\1"), (_TIMES, rb"\1"), (_HOURS, rb"\1:00")):
        if pattern.search(text, 0, _SAMPLE_BYTES):
            return pattern.sub(start, text)
    return text
