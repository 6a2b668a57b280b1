"""What a person would call the record in a file."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

_PACKINGS = (".gz", ".bz2", ".xz", ".zip")
_LONGEST = 70


def title_of(file: PurePath, options: Mapping[str, Any] | None = None) -> str:
    """`farm T01` for farm.csv.gz, read with the option `column="T01"`."""
    bare = PurePath(file.stem) if file.suffix.lower() in _PACKINGS else file
    return as_name(f"{bare.stem} {choice_of(options or {})}")


def choice_of(options: Mapping[str, Any]) -> str:
    """The turbine or column that reading options pick; empty if they pick none."""
    if not options.get("where"):
        return str(options.get("column") or "")
    from windchain.io.columns.groups import conditions  # pandas is slow to import

    return " ".join(conditions(options["where"]).values())


def as_name(text: str) -> str:
    """Text that can name a site, with room left for a number that tells it from another."""
    words = "".join(c if c.isprintable() else " " for c in text).replace("/", "-").split()
    name = " ".join(words)
    if len(name) > _LONGEST:
        name = f"{name[: _LONGEST // 2]}~{name[-_LONGEST // 2 :]}"
    return name.strip(" .") or "record"
