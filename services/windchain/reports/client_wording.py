"""A result's warnings as they are said to a client: what was found, without what to do about it.

A warning states its finding first. A later sentence that names a field in backticks, or that
begins with a command, is advice to whoever runs the job.
"""

import re
from collections.abc import Iterable

from windchain._core.warning_order import decides, weightiest_first

_FIELD = re.compile(r"`([a-z][a-z0-9_]*)`")
_UNIT = re.compile(r"_(m|ms|kw|deg|kg_m3)$")
# Not after an initial, nor after such as the "St." of a name.
_SENTENCE_END = re.compile(r"(?<=\.)(?<!\b[A-Z]\.)(?<!\b[A-Z][a-z]\.) (?=[A-Z`])")
_COMMAND = re.compile(
    r"(If [^,]*, |Unless [^,]*, )?"
    r"(add|check|choose|compare|give|leave|measure|put|read|rely|set|try|upload|use) ",
    re.IGNORECASE,
)
_CLOSING_COMMAND = re.compile(r"[:;] (give|set|choose|check|use) .*")
_IN_SUMMARY = (
    "does not cover a whole year",
    "overlap too little",
    "only a rough guide",
    "hub heights that were assumed",
)


def for_client(warnings: Iterable[str]) -> list[str]:
    """Each finding once, the weightiest first."""
    return list(dict.fromkeys(map(_finding, weightiest_first(warnings))))


def for_summary(warnings: Iterable[str]) -> list[str]:
    """Those that can overturn the answer, which must not wait for a later page."""
    return for_client(w for w in warnings if decides(w) or any(p in w for p in _IN_SUMMARY))


def _finding(warning: str) -> str:
    first, *later = (_CLOSING_COMMAND.sub(".", one) for one in _SENTENCE_END.split(warning))
    kept = [one for one in later if not (_FIELD.search(one) or _COMMAND.match(one))]
    first = _FIELD.sub(lambda field: _in_words(field[1], field.start() == 0), first)
    return " ".join([first, *kept])


def _in_words(field: str, opens: bool) -> str:
    return "The " * opens + _UNIT.sub("", field).replace("_", " ")
