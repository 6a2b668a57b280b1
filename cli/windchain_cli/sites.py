"""`windchain upload` and `windchain sites`."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windchain._core import counted, duration, progress_bar
from windchain_cli import flags, site_history
from windchain_cli.connecting import connected
from windchain_cli.deleting import Force, delete_input
from windchain_cli.price_lines import price_line
from windchain_cli.printing import notices_of, remark, say, say_json, say_table, warn
from windchain_cli.site_history import SiteName as _Site

if TYPE_CHECKING:
    from windchain_client import Client, Upload
    from windchain_client.uploads import Reading

app = typer.Typer()

_OneOff = Annotated[
    bool,
    typer.Option("--one-off", help="The file is laid out unlike the site's others: read it apart."),
]
_Height = Annotated[
    float | None, typer.Option(min=0.5, max=1000, metavar="M", help="The measurement height.")
]


@flags.takes_any_reading
def upload(
    site: _Site,
    file: flags.RecordFile,
    height: _Height = None,
    replace: flags.Replace = False,
    one_off: _OneOff = False,
    *,
    reading: "Reading",
    as_json: flags.Json = False,
) -> None:
    """Add a file to a site's record, making the site if it is new.

    Example: windchain upload north-mast mast.csv --exclude cleaning.csv
    """
    from windchain_cli.local_files import check_readable

    check_readable(file)
    with flags.errors_with_flags(), progress_bar("Uploading"), connected() as client:
        made = client.upload(site, file, replace=replace, one_off=one_off, **reading)
        if height is not None:
            _ask(client, "PUT", site, {"height_m": height})
    warn(notices_of(made.document), None if as_json else "the output of `windchain inspect`")
    _remark_if_unchanged(made)
    return say_json(made.document) if as_json else _say_upload(made)


@app.command("list", hidden=True)
@app.callback(invoke_without_command=True)
def sites(context: typer.Context, as_json: flags.Json = False) -> None:
    """List the sites; import, show, change, restore or delete some.

    Example: windchain sites --json
    """
    if context.invoked_subcommand:
        return None
    with connected() as client:
        found = client.request("GET", "/v1/sites")["items"]
    if as_json:
        return say_json(found)
    if not found:
        return remark("No sites. `windchain upload SITE FILE` makes one.")
    header = ("Site", ">Height, m", "From", "To", "Step", ">Coverage", ">Mean, m/s")
    return say_table(header, [(s["name"], s["height_m"], *_figures(s["data"])) for s in found])


@app.command("import")
@flags.takes_reading
def import_all(
    file: flags.RecordFile,
    prefix: Annotated[str, typer.Option(help="A prefix for each site's name.")] = "",
    replace: flags.Replace = False,
    one_off: _OneOff = False,
    *,
    reading: "Reading",
    as_json: flags.Json = False,
) -> None:
    """Add each turbine of a wide or long file to the site that is named after it.

    Example: windchain sites import farm.csv --prefix north-
    """
    with flags.errors_with_flags(), progress_bar("Uploading"), connected() as client:
        made = client.upload_sites(file, prefix=prefix, replace=replace, one_off=one_off, **reading)
    for one in made:
        warn(notice.about(one.site) for notice in notices_of(one.document))
        _remark_if_unchanged(one)
        if not as_json:
            _say_upload(one)
    if as_json:
        say_json([one.document for one in made])


@app.command("set")
def set_details(
    site: _Site,
    height: _Height = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Such as Europe/Paris.")
    ] = None,
    latitude: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="Degrees north.")
    ] = None,
    longitude: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="Degrees east.")
    ] = None,
) -> None:
    """Set a site's height, time zone or position.

    Example: windchain sites set north-mast --height 80 --timezone Europe/Paris
    """
    given = {"height_m": height, "timezone": timezone, "latitude": latitude, "longitude": longitude}
    with flags.errors_with_flags(), connected() as client:
        _ask(client, "GET", site)  # A mistyped name must not make a site.
        changed = _ask(client, "PUT", site, {n: v for n, v in given.items() if v is not None})
    say_table(None, [(name, changed[name]) for name in ("name", *given)])


app.command()(site_history.show)
app.command()(site_history.forget)
app.command()(site_history.exclude)
app.command()(site_history.waves)
app.command()(site_history.versions)
app.command()(site_history.restore)


@app.command()
def delete(site: _Site, force: Force = None) -> None:
    """Delete a site with its data and models. Its finished jobs keep their results.

    Example: windchain sites delete north-mast
    """
    delete_input("site", site, force)


def _ask(client: "Client", method: str, site: str, body: object = None) -> Any:
    from windchain_client.connection import segment

    return client.request(method, f"/v1/sites/{segment(site)}", body)


def _remark_if_unchanged(made: "Upload") -> None:
    if not made.changed:
        remark(f"Site {made.site} already holds all of this data, so nothing changed.")


def _say_upload(made: "Upload") -> None:
    if farm := made.document.get("production"):
        sources = [counted(len(farm["turbines"]), "turbine")] * bool(farm["turbines"])
        sources += ["a meter"] * (farm["meter_kwh"] is not None)
        say(f"{made.site}: read {counted(made.valid, 'step')} of {' and '.join(sources)}.")
        for assumption in made.document["assumptions"]:
            say(f"  {assumption}")
    elif prices := made.document.get("prices"):
        say(f"{made.site}: read {counted(made.valid, 'price')}, {price_line(prices)}.")
        for assumption in made.document["assumptions"]:
            say(f"  {assumption}")
    else:
        read = f"{counted(made.valid, 'value')} of {made.column} in {made.unit}"
        say(f"{made.site}: read {read}, mean {made.mean_ms:.2f} m/s.")
    for notice in made.notices:
        if notice.code in ("reading_remembered", "exclusions_remembered"):
            say(f"  {notice.text}")
    if len(made.channels) > 1:
        counts = Counter(channel["quantity"] for channel in made.channels)
        kinds = ", ".join(f"{count} {quantity}" for quantity, count in counts.items())
        say(f"  Kept {counted(len(made.channels), 'channel')}: {kinds}.")
    first, last, step, coverage, _ = _figures(made.document["record"])
    replaced = f" and replaced {made.replaced:,}" if made.replaced else ""
    say(
        f"  Added {made.added:,}{replaced}. Version {made.version} runs from {first} to {last}, "
        f"every {step}, with {coverage} coverage."
    )


def _figures(data: dict[str, Any] | None) -> tuple[str | None, ...]:
    if data is None:
        return (None,) * 5
    span = (data["first"][:10], data["last"][:10], duration(data["step_seconds"]))
    return (*span, f"{data['coverage']:.1%}", site_history.mean_speed(data))
