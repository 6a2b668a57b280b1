"""`windchain turbines`."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windchain import InputError
from windchain_cli import flags
from windchain_cli.connecting import connected, is_remote
from windchain_cli.deleting import Force, delete_input
from windchain_cli.printing import notices_of, remark, say, say_json, say_table, warn
from windchain_worker.loading import loading

if TYPE_CHECKING:
    from windchain_client import Client

app = typer.Typer()

_Name = Annotated[str, typer.Argument(metavar="NAME", help="The turbine's name.")]
Mode = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The operating mode, of a power curve file with several."),
]
CurveDensity = Annotated[
    float | None,
    typer.Option(metavar="KG/M3", help="Take the file's power curve nearest this air density."),
]
_COLUMNS = {
    "name": "Turbine",
    "maker": "Maker",
    "model": "Model",
    "rated_kw": ">Rated, kW",
    "cut_in_ms": ">Cut-in",
    "cut_out_ms": ">Cut-out",
    "rotor_diameter_m": ">Rotor, m",
    "hub_heights_m": "Hubs, m",
    "source": "Source",
}


@app.command("list", hidden=True)
@app.callback(invoke_without_command=True)
def turbines(
    context: typer.Context,
    search: Annotated[str, typer.Option(metavar="WORDS", help="Words that must all match.")] = "",
    as_json: flags.Json = False,
) -> None:
    """List the turbines; show one, or add your own.

    Example: windchain turbines --search vestas
    """
    if context.invoked_subcommand:
        return None
    if is_remote():
        with connected() as client:
            found = client.request("GET", "/v1/turbines", search=search)["items"]
    else:
        with loading():
            found = _stored_here(search)
    if as_json:
        return say_json(found)
    if found:
        _table(found)
    else:
        remark(f"No turbine matches {search!r}.")
    return remark("A name such as generic-6200kw-162m gives a generic turbine of any size.")


@app.command()
def show(name: _Name, as_json: flags.Json = False) -> None:
    """Show a turbine's power curve.

    Example: windchain turbines show senvion-mm82
    """
    with connected() as client:
        turbine = _ask(client, "GET", name)
    warn(notices_of(turbine), None if as_json else "the output of --json")
    if as_json:
        return say_json(turbine)
    _table([turbine])
    say()
    return say_table((">m/s", ">kW"), zip(turbine["speeds_ms"], turbine["power_kw"], strict=True))


@app.command()
def add(
    name: _Name,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV, xlsx, JSON, YAML, .wtg, .trbx or .pow.")
    ],
    mode: Mode = None,
    curve_density: CurveDensity = None,
) -> None:
    """Store your own power curve under a name.

    Example: windchain turbines add prototype curve.csv
    """
    with connected() as client:
        turbine = client.upload_turbine(name, file, mode=mode, curve_density_kg_m3=curve_density)
    for note in notices_of(turbine):
        if note.severity == "note":
            remark(f"Note: {flags.with_flags(note.text)}")
    warn(notices_of(turbine), "the output of `windchain inspect`")
    _table([turbine])


@app.command()
def measured(
    name: _Name,
    job: Annotated[str, typer.Argument(metavar="JOB", help="A finished production job.")],
    turbine: Annotated[str, typer.Argument(metavar="TURBINE", help="One of its turbines.")],
) -> None:
    """Store the power curve that was measured at an operating farm's turbine.

    Example: windchain turbines measured as-built JOB R80711
    """
    from windchain import ProductionResult
    from windchain_client.connection import segment

    with connected() as client:
        if not isinstance(result := client.job(job).result(), ProductionResult):
            raise InputError(f"Job {job} is not a production job, so it measured no curve.")
        curve = result.measured_turbine(turbine, name)
        stored = client.request("PUT", f"/v1/turbines/{segment(name)}", curve)
    warn(notices_of(stored))
    _table([stored])


@app.command()
def delete(name: _Name, force: Force = None) -> None:
    """Delete one of your own power curves.

    Example: windchain turbines delete prototype
    """
    delete_input("turbine", name, force)


def _stored_here(search: str) -> list[dict[str, Any]]:
    """List the turbines as the service would, without starting it or creating a store."""
    from windchain_shared.db.schema import prepare
    from windchain_shared.db.store import Store
    from windchain_shared.resources.turbines import list_turbines
    from windchain_shared.settings import Settings

    with closing(Store(Settings.from_environment())) as store:
        exists = not store.is_sqlite or Path(store.url.database or "").exists()
        if exists:
            prepare(store)
        return [one.model_dump() for one in list_turbines(store if exists else None, search)]


def _ask(client: "Client", method: str, name: str) -> Any:
    from windchain_client.connection import segment

    return client.request(method, f"/v1/turbines/{segment(name)}")


def _table(found: list[dict[str, Any]]) -> None:
    rows = [
        one | {"hub_heights_m": " ".join(f"{m:g}" for m in one["hub_heights_m"])} for one in found
    ]
    say_table(list(_COLUMNS.values()), [[one[name] for name in _COLUMNS] for one in rows])
