"""Answers on standard output, and remarks on standard error."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from datetime import datetime

Cell = str | int | float | None


def printable(text: object) -> str:
    """Other people's text must not steer the terminal."""
    plain = str(text).replace("\N{MINUS SIGN}", "-")
    return "".join(character if character.isprintable() else " " for character in plain)


def say(text: str = "") -> None:
    """A line of the answer."""
    print(printable(text).rstrip())


def say_paragraph(text: str) -> None:
    """Prose, folded to a terminal's width and left whole in a pipe."""
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else sys.maxsize
    print(textwrap.fill(printable(text), width))


def say_json(value: object) -> None:
    """The whole answer, for a program."""
    print(json.dumps(value, indent=2))


def say_table(
    header: Sequence[str] | None, rows: Iterable[Sequence[Cell]], indent: str = ""
) -> None:
    """Columns that are never cut short. One whose header begins with `>` is set to the right."""
    lines = [[_cell(value) for value in row] for row in rows]
    if header:
        lines.insert(0, [printable(name.removeprefix(">")) for name in header])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    sides = [">" if header and header[at].startswith(">") else "<" for at in range(len(widths))]
    for line in lines:
        say(indent + "  ".join(f"{c:{s}{w}}" for c, s, w in zip(line, sides, widths, strict=True)))


def remark(text: str) -> None:
    """Something for the person at the terminal, which is no part of the answer."""
    print(printable(text), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    """Each warning on a line."""
    for warning in warnings:
        remark(f"Warning: {warning}")


def local_time(stamp: str | None) -> str | None:
    """A time of the service on this machine's clock."""
    return stamp and f"{datetime.fromisoformat(stamp).astimezone():%Y-%m-%d %H:%M %Z}"


def _cell(value: Cell) -> str:
    if value is None:
        return "-"
    return printable(value) if isinstance(value, str) else f"{value:,g}"
