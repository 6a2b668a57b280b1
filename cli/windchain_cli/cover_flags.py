"""The flags for what an author adds to a report, such as --title and --logo."""

from pathlib import Path
from typing import Annotated, Any

import typer

from windchain._core import Cover
from windchain_cli import flags


def _flag(text: str, kind: Any = str, metavar: str = "TEXT", *names: str) -> tuple[Any, None]:
    option = typer.Option(*names, metavar=metavar, help=text, rich_help_panel="The report")
    return Annotated[kind | None, option], None


_FLAGS = {
    "title": _flag("The report's title. By default, the site's name."),
    "client": _flag("The client that the report is for."),
    "author": _flag("The report's author."),
    "revision": _flag("The report's revision, such as B or Draft 2."),
    "logo": _flag("The author's logo: a PNG or JPEG of up to 1 MB.", Path, "FILE"),
    "paragraphs": _flag("A paragraph of your own. Repeatable.", list[str], "TEXT", "--paragraph"),
}
COVER_FIELDS = tuple(_FLAGS)

takes_cover = flags.flag_group("cover", _FLAGS, Cover.of)
"""Give a command these flags in place of its parameter `cover`."""


def report_field(*covers: Cover) -> dict[str, Any]:
    """Return the `report` field of a job, if a cover has anything. A later one overrules."""
    report = {name: part for cover in covers for name, part in cover.as_json().items()}
    return {"report": report} if report else {}
