"""Where a command's wind comes from: a file with its reading options, or a stored site."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from windchain._core.errors import InputError
from windchain.io.titles import title_of
from windchain_cli import flags

if TYPE_CHECKING:
    from windchain_cli.local_files import FileSite
    from windchain_client import Client
    from windchain_client.uploads import Reading

_File = Annotated[
    Path | None,
    typer.Argument(metavar="[FILE]", help="A wind record, as its logger or agency wrote it."),
]
_Site = Annotated[str | None, typer.Option(metavar="NAME", help="A stored site, in place of FILE.")]


@dataclass(frozen=True)
class WindSource:
    """Each field is an argument or an option of the commands that `takes_wind` has wrapped."""

    file: _File = None
    site: _Site = None
    column: flags.Column = None
    direction: flags.Direction = None
    where: flags.Where = None
    unit: flags.Unit = None
    timezone: flags.Timezone = None
    dayfirst: flags.Dayfirst = None
    step: flags.Step = None
    data_model: flags.DataModel = None
    exclude: flags.Exclude = None

    @property
    def given(self) -> bool:
        """Whether there is a file or a site."""
        return self.file is not None or self.site is not None

    @property
    def reading(self) -> "Reading":
        """How the file is to be read."""
        return cast("Reading", {n: v for n, v in vars(self).items() if n not in ("file", "site")})

    @property
    def title(self) -> str:
        """What to call the wind, in a heading or a folder's name."""
        return title_of(self.file, self.reading) if self.file else str(self.site)

    def check(self) -> None:
        """Refuse, before anything slow begins, what names no wind or names it twice."""
        from windchain_cli.local_files import check_readable

        if (self.file is None) == (self.site is None):
            raise InputError("Give either a FILE of wind, or a stored site with --site.")
        if self.file is not None:
            check_readable(self.file)
        elif unused := [name for name, value in self.reading.items() if value not in (None, [])]:
            raise InputError(
                f"{flags.flag_of(unused[0])} says how to read a FILE, and a stored site has been "
                "read. Give it to `windchain upload` instead."
            )

    def stored(self, client: "Client") -> "FileSite":
        """The site, to which a file is uploaded first."""
        from windchain_cli.local_files import FileSite, site_of
        from windchain_client.connection import segment

        if self.file is not None:
            return site_of(client, self.file, self.reading)
        site = client.request("GET", f"/v1/sites/{segment(str(self.site))}")
        if site["data"] is None:
            raise InputError(f"Site {self.site!r} has no data yet. Upload a file to it first.")
        return FileSite(site["name"], site["data"])


def takes_wind(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of `WindSource` in place of its parameter `wind`."""
    sources, own = (inspect.signature(one).parameters for one in (WindSource, command))

    @wraps(command)
    def run(**given: Any) -> None:
        command(wind=WindSource(**{name: given.pop(name) for name in sources}), **given)

    others = [parameter for name, parameter in own.items() if name != "wind"]
    return with_parameters(run, [*sources.values(), *others])


def with_parameters(
    function: Callable[..., None], parameters: list[inspect.Parameter]
) -> Callable[..., None]:
    """`function`, which takes keywords, as typer will see it."""
    keywords = [one.replace(kind=one.KEYWORD_ONLY) for one in parameters]
    vars(function)["__signature__"] = inspect.Signature(keywords)
    function.__annotations__ = {one.name: one.annotation for one in keywords}
    return function
