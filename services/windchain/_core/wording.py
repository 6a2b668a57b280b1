"""Format counts, lists, durations and a file's own text for messages."""

import re
from collections.abc import Sequence

_MOST_LISTED = 12
_MOST_QUOTED = 60


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """Format a count with its noun: `1 row`, `2,000 rows`, `1.5 hours`."""
    number = f"{count:,.0f}" if count % 1 == 0 else f"{count:,g}"
    return f"{number} {noun if number == '1' else plural or f'{noun}s'}"


def marked(field: str) -> str:
    """Put an input's name in backticks, where each interface puts its own word for it."""
    return f"`{field}`" if re.fullmatch(r"[a-z_]+(\.[^`]+)?", field) else field


def clipped(text: object) -> str:
    """Shorten text from a file to one line that fits in a message."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: _MOST_QUOTED + 1])
    return shown if len(shown) <= _MOST_QUOTED else f"{shown[:_MOST_QUOTED]}..."


def listed(names: Sequence[str]) -> str:
    """Join names with commas. A long list ends with how many more there are."""
    shown = ", ".join(map(clipped, names[:_MOST_LISTED]))
    more = len(names) - _MOST_LISTED
    return f"{shown} and {more:,} more" if more > 0 else shown


def rough_duration(seconds: float) -> str:
    """Format an estimate of a duration: `under a second`, `about 40 s`, `about 2.5 h`."""
    if seconds < 1:
        return "under a second"
    size, unit = (3600, "h") if seconds >= 5400 else (60, "min") if seconds >= 90 else (1, "s")
    return f"about {float(f'{seconds / size:.2g}'):,g} {unit}"


def duration(seconds: float) -> str:
    """Format a duration: `10 min`, `36 h`, `2 days`."""
    if seconds >= 86_400 and seconds % 86_400 == 0:
        return counted(int(seconds // 86_400), "day")
    for size, unit in ((3600, "h"), (60, "min")):
        if seconds >= size and seconds % size == 0:
            return f"{int(seconds // size):,} {unit}"
    return f"{seconds:,g} s"
