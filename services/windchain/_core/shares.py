"""Parse shares as people type them: `0.05`, `2,5 %`, or `wakes=5% icing=1%`."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from windchain._core.errors import InputError
from windchain._core.inputs import SHARE
from windchain._core.typed_numbers import parse_number
from windchain._core.wording import clipped, marked

_SHARE_AND_NAME = re.compile(
    r"\s*([^\s\d]?\d*[.,]?\d+(?:[eE]-?\d+)?(?:\s*%|(?=[\s,;])))[\s,;]*+([^\s,;].*)", re.DOTALL
)
"""What stands between two equals signs: one share, and the name of the next."""
_SHARE_IN_NAME = re.compile(r"[;\n]|\d\s*%.|(?<![\w.])0[.,]\d+[\s,]|^[\d.]+,")
_LONGEST = 300


def parse_share(text: str, field: str) -> float:
    """Parse a fraction or a percentage, and return a fraction."""
    question = ""
    with suppress(InputError):
        share = parse_number(text, field, unit=SHARE)
        if 0 <= share < 1:
            return share
        if 1 <= share < 100 and "%" not in text:
            question = f" Do you mean {share:g}%?"
    raise InputError(
        f"{marked(field)} must be a share such as 5% or 0.05, not {clipped(text.strip())!r}."
        + question,
        field,
    )


def parse_shares(texts: Sequence[str], field: str) -> float | dict[str, float] | None:
    """Parse one share, or several named shares. Return None if there are no texts.

    One text may hold several, separated by commas, semicolons, blanks or new lines.
    """
    texts = [bare for text in texts if (bare := text.strip(" \t\r\n,;"))]
    if len(texts) == 1 and not re.search(r"[=;\n]|%.|,\s", texts[0]):
        return parse_share(texts[0], field)
    shares: dict[str, float] = {}
    for text in texts:
        for name, share in _pairs(text):
            if not name or name in shares or _SHARE_IN_NAME.search(name):
                raise InputError(
                    f"{marked(field)} needs a different name for each share, as in wakes=5%, "
                    f"icing=1%. It has {clipped(text)!r}.",
                    field,
                )
            shares[name] = parse_share(share, field)
    return shares or None


def _pairs(text: str) -> Iterator[tuple[str, str]]:
    """Yield each name with its share. The name is empty where the two cannot be told apart."""
    name, *rest = text.split("=")
    for between in rest[:-1]:
        found = _SHARE_AND_NAME.fullmatch(between) if len(between) < _LONGEST else None
        yield (name.strip(), found[1]) if found else ("", "")
        name = found[2] if found else ""
    yield (name.strip(), rest[-1]) if rest else ("", "")
