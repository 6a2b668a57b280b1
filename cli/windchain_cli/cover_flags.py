"""The flags that head a report: --title, --client and --author."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from windchain._core.cover import Cover
from windchain_cli import flags
from windchain_cli.wind_source import with_parameters

_HELP = {
    "title": "The report's title. By default, the site's name.",
    "client": "Whom the report is for.",
    "author": "Who wrote it.",
}


def takes_cover(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the three flags in place of its parameter `cover`."""

    @wraps(command)
    def run(**given: Any) -> None:
        with flags.speaking_of_flags():
            cover = Cover(**{name: given.pop(name) for name in _HELP})
        command(cover=cover, **given)

    own = [one for name, one in inspect.signature(command).parameters.items() if name != "cover"]
    return with_parameters(run, [*own, *map(_flag, _HELP)])


def _flag(name: str) -> inspect.Parameter:
    option = typer.Option(metavar="TEXT", help=_HELP[name], rich_help_panel="The report")
    annotation = Annotated[str | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
