"""The `windchain sites` commands for how a site is read, its exclusions and its versions."""

from pathlib import Path
from typing import Annotated, Any

import typer

from windchain._core import counted, duration
from windchain_cli import flags
from windchain_cli.connecting import connected
from windchain_cli.price_lines import price_line
from windchain_cli.printing import notices_of, remark, say, say_json, say_table, warn

SiteName = Annotated[str, typer.Argument(metavar="SITE", help="The site's name.")]


def show(site: SiteName, as_json: flags.Json = False) -> None:
    """Show a site's details, and the options with which its next file will be read.

    Example: windchain sites show north-mast
    """
    with connected() as client:
        found = client.site(site)
    if as_json:
        return say_json(found)
    details = ("name", "data_version", "height_m", "timezone", "latitude", "longitude")
    rows = [(name, found[name]) for name in details]
    if prices := (found["data"] or {}).get("prices"):
        first, last, valid, _ = _figures(found["data"])
        zone, step = found["data"]["timezone"], duration(found["data"]["step_seconds"])
        rows[2:] = [
            ("timezone", found["timezone"] or zone),
            ("record", f"{valid} prices from {first} to {last}, every {step}"),
            ("prices", price_line(prices)),
        ]
    say_table(None, rows)
    return _say_reading(found)


def forget(
    site: SiteName,
    options: Annotated[
        list[str] | None,
        typer.Argument(metavar="[OPTION]...", help="Such as unit or exclude. By default, all."),
    ] = None,
) -> None:
    """Stop applying remembered reading options to a site's files. Its data does not change.

    Example: windchain sites forget north-mast unit exclude
    """
    with connected() as client:
        _say_reading(client.forget(site, *(name.replace("-", "_") for name in options or ())))


def exclude(
    site: SiteName,
    file: Annotated[Path, typer.Argument(metavar="LIST", help="The periods to leave out.")],
    dayfirst: Annotated[bool | None, typer.Option(help="Whether 01/02/2024 is 1 February.")] = None,
    as_json: flags.Json = False,
) -> None:
    """Leave a list's periods out of a site's record, and out of its later files.

    Example: windchain sites exclude north-mast cleaning.csv
    """
    with flags.errors_with_flags(), connected() as client:
        revised = client.exclude(site, file, dayfirst=dayfirst)
    say_revision(revised, as_json)


def waves(
    site: SiteName,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The significant wave heights.")],
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Its rows or its grid point.")
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Its time zone, if it states none.")
    ] = None,
    dayfirst: Annotated[bool | None, typer.Option(help="Whether 01/02/2024 is 1 February.")] = None,
    as_json: flags.Json = False,
) -> None:
    """Add the waves of a buoy or a reanalysis to a site's record.

    Example: windchain sites waves north-mast buoy.csv
    """
    with flags.errors_with_flags(), connected() as client:
        revised = client.add_waves(site, file, where=where, timezone=timezone, dayfirst=dayfirst)
    say_revision(revised, as_json)


def versions(site: SiteName, as_json: flags.Json = False) -> None:
    """List the versions of a site's data, newest first.

    Example: windchain sites versions north-mast
    """
    with connected() as client:
        found = client.versions(site)
    if as_json:
        return say_json(found)
    rows = [
        (one["version"], one["created_at"][:16].replace("T", " "), *_figures(one["summary"]))
        for one in found
    ]
    return say_table((">Version", "Made, UTC", "From", "To", ">Values", ">Mean, m/s"), rows)


def restore(
    site: SiteName,
    version: Annotated[int, typer.Argument(metavar="VERSION", help="The version's number.")],
    as_json: flags.Json = False,
) -> None:
    """Make a new version that equals an earlier one, with the reading options of that time.

    Example: windchain sites restore north-mast 3
    """
    with connected() as client:
        say_revision(client.restore(site, version), as_json)


def _say_reading(site: dict[str, Any]) -> None:
    reading = site["reading"]
    shown = {name: reading[name] for name in flags.READING if name in reading} | {
        "dayfirst": {True: "yes", False: "no"}.get(reading["dayfirst"]),
        "data_model": reading["data_model"] and "kept",
        "exclude": reading["exclude"] and counted(reading["exclude"], "period"),
    }
    rows = [
        (name, f"{value}, as in an earlier file" if name in reading["inferred"] else value)
        for name, value in shown.items()
        if value
    ]
    if not rows:
        return say(f"Site {site['name']} remembers no reading options.")
    rows += [("", f"open: {period}") for period in reading["open_periods"]]
    return say_table(("Remembered", "Value"), rows)


def say_revision(site: dict[str, Any], as_json: bool) -> None:
    warn(notices_of(site))
    if not site["changed"]:
        remark(f"The data of site {site['name']} did not change.")
    if as_json:
        return say_json(site)
    for notice in notices_of(site):
        if notice.severity == "note":
            say(notice.text)
    first, last, valid, mean = _figures(site["data"])
    return say(
        f"{site['name']}: version {site['data_version']} runs from {first} to {last}, with {valid} "
        + (f"values and a mean of {mean} m/s." if mean else "values.")
    )


def mean_speed(data: dict[str, Any]) -> str | None:
    """Format a summary's mean speed. Production and prices have none."""
    return None if data["mean_ms"] is None else f"{data['mean_ms']:.2f}"


def _figures(data: dict[str, Any]) -> tuple[str, str, str, str | None]:
    return data["first"][:10], data["last"][:10], f"{data['valid']:,}", mean_speed(data)
