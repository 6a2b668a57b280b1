"""The `windchain sites` commands that download a site's data and handle single exclusions."""

from pathlib import Path
from typing import Annotated

import typer

from windchain_cli import flags
from windchain_cli.connecting import connected
from windchain_cli.printing import remark, say, say_json, say_table
from windchain_cli.site_history import SiteName, say_revision

_Start = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="Such as '2024-01-31 23:50', on the site's clock."),
]
_Stop = Annotated[str | None, typer.Option(metavar="TIME", help="The period ends just before it.")]
_Channels = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="Repeat it for several. By default, all.")
]


def download(
    site: SiteName,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The CSV file to write.")],
    channel: _Channels = None,
    start: _Start = None,
    stop: _Stop = None,
    as_measured: Annotated[
        bool, typer.Option("--as-measured", help="Include the values that are left out.")
    ] = False,
) -> None:
    """Write a site's values to a CSV file, as they are before the automatic cleaning.

    Example: windchain sites download north-mast north.csv --start 2024-01-01
    """
    with connected() as client:
        client.download_site(site, file, channel, start=start, stop=stop, as_measured=as_measured)
    remark(f"Wrote {file}.")


def exclusions(
    site: SiteName,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write them as an exclusion list.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """List the periods that a site leaves out.

    Example: windchain sites exclusions north-mast --out cleaning.csv
    """
    with connected() as client:
        found = client.exclusions(site)
        if out:
            client.download_exclusions(site, out)
            remark(f"Wrote {out}.")
    if as_json:
        return say_json(found)
    if not found:
        return say(f"Site {site} lists no exclusions.")
    rows = [
        (one["id"], one["sensor"], one["start"] or "open", one["stop"] or "open", one["reason"])
        for one in found
    ]
    return say_table(("Id", "Sensor", "Start", "Stop", "Reason"), rows)


def exclude_period(
    site: SiteName,
    start: Annotated[str, typer.Option(metavar="TIME", help="Such as '2024-01-31 23:50'.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is left out.")],
    stop: _Stop = None,
    channel: _Channels = None,
    as_json: flags.Json = False,
) -> None:
    """Leave one period out of a site's record, and out of its later files.

    Example: windchain sites exclude-period north-mast --start 2024-01-05 --reason "cup broken"
    """
    with connected() as client:
        say_revision(client.exclude_period(site, start, stop, reason, channel), as_json)


def undo_exclusion(
    site: SiteName,
    id: Annotated[str, typer.Argument(metavar="ID", help="As `sites exclusions` lists it.")],
    as_json: flags.Json = False,
) -> None:
    """Take one period back. Values that a flag or another period covers stay left out.

    Example: windchain sites undo-exclusion north-mast 3f9a1c07be42
    """
    with connected() as client:
        say_revision(client.undo_exclusion(site, id), as_json)
