"""Parse labels as people type them: `client=Acme; round=2`, or one on each line."""

import re
from collections.abc import Iterable

from windchain._core.errors import InputError
from windchain._core.wording import clipped

_BEFORE_A_NAME = re.compile(r"[,;](?=[^,;=]{1,100}=)")
_A_FURTHER_NAME = re.compile(r"[,;\s][^,;=]{0,100}=")


def parse_labels(texts: Iterable[str]) -> dict[str, str]:
    """Parse NAME=VALUE texts. A value that itself holds such a pair stands in double quotes."""
    labels = {}
    for line in (line for text in texts for line in text.splitlines() if line.strip()):
        name, equals, value = (part.strip() for part in line.partition("="))
        if not equals:
            raise InputError(f"`labels` takes NAME=VALUE, not {clipped(line)!r}.", "labels")
        if re.fullmatch('"[^"]*"', value) and _A_FURTHER_NAME.search(value):
            labels[name] = value[1:-1]
            continue
        value, *others = _BEFORE_A_NAME.split(value)
        for pair in (f"{name}={value}", *others):
            name, _, value = (part.strip() for part in pair.partition("="))
            if _A_FURTHER_NAME.search(value):
                raise InputError(
                    f"`labels` has {clipped(pair)!r}. Is that one label or several? Put a "
                    "semicolon between labels, or the value of one in double quotes.",
                    "labels",
                )
            labels[name] = value
    return labels


def typed_label(name: str, value: str) -> str:
    """Return a label as `parse_labels` reads it."""
    return f'{name}="{value}"' if _A_FURTHER_NAME.search(value) else f"{name}={value}"
