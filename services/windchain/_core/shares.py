"""Shares as people type them: `0.05`, `5%`, or `wakes=5%`."""

from collections.abc import Sequence
from decimal import Decimal

from windchain._core.errors import InputError


def parse_share(text: str, field: str) -> float:
    """A fraction or a percentage, as a fraction."""
    bare = text.strip()
    try:
        share = Decimal(bare.removesuffix("%")) / (100 if bare.endswith("%") else 1)
        if 0 <= share < 1:
            return float(share)
    except ArithmeticError:
        pass
    raise InputError(f"{field} must be a share such as 5% or 0.05, not {bare[:60]!r}.", field)


def parse_shares(texts: Sequence[str], field: str) -> float | dict[str, float] | None:
    """One share, or several by name; None if there is none."""
    if len(texts) == 1 and "=" not in texts[0]:
        return parse_share(texts[0], field)
    shares: dict[str, float] = {}
    for text in texts:
        name, _, share = (piece.strip() for piece in text.rpartition("="))
        if not name or name in shares:
            raise InputError(
                f"{field}: give each of several a name of its own, such as wakes=5%.", field
            )
        shares[name] = parse_share(share, field)
    return shares or None
