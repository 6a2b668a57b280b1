"""`windchain demo`: the product from end to end, on the example record."""

import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windchain._core import Cover, progress_bar
from windchain.example import (
    EXAMPLE_COLUMNS,
    EXAMPLE_FILE,
    EXAMPLE_HEIGHT_M,
    EXAMPLE_LAYOUT,
    EXAMPLE_PRICES,
    EXAMPLE_PRICES_NAME,
    EXAMPLE_REFERENCE,
    EXAMPLE_SITE,
    EXAMPLE_SITE_NAME,
    EXAMPLE_TURBINE,
)
from windchain_cli.connecting import in_process
from windchain_cli.printing import remark, say, say_table, warn

if TYPE_CHECKING:
    from windchain_client import Client, Job

_SEED = 1
_FIVE_JOBS: dict[str, dict[str, Any]] = {
    "sweep": {"memories": [1, 3, 5, 7, 10, 13, 16, 20, 30], "seed": _SEED},
    "fit": {"model": {"kind": "second_order_duration"}},
    "simulate": {"model": {"kind": "indexed"}, "steps": "1y", "keep": 0, "seed": _SEED},
    "reliability": {"turbine": EXAMPLE_TURBINE, "horizon": "24h"},
    "energy": {"turbine": EXAMPLE_TURBINE, "horizon": "24h"},
}
_FARM = {
    "kind": "farm",
    "site": EXAMPLE_SITE_NAME,
    "height_m": EXAMPLE_HEIGHT_M,
    "turbine": EXAMPLE_TURBINE,
    "references": ["ERA5"],
    "losses": {"availability": 0.03, "electrical": 0.02},
    "keep": 1,
    "seed": _SEED,
}
_TITLE = "La Haute Borne"


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the report.")] = Path(
        "out/demo"
    ),
) -> None:
    """Assess a real farm and run five kinds of job on it, in a temporary store.

    Example: windchain demo
    """
    from windchain_cli.outcomes import output_folder, say_summary, write_files
    from windchain_shared.settings import Settings

    began = time.monotonic()
    # Windows cannot delete a file while another program, such as a virus scanner, has it open.
    temporary = tempfile.TemporaryDirectory(prefix="windchain-demo-", ignore_cleanup_errors=True)
    with temporary as home, output_folder(out):
        # The user's settings are not read, so that the demo cannot touch their own store.
        with in_process(lambda: Settings.model_construct(home=Path(home)), working=True) as client:
            remark("Started the embedded service. Uploading La Haute Borne and its ERA5 reference.")
            farm, jobs = _submit_farm(client), _submit_five_jobs(client)
            _follow({"the farm, with its wakes, in the long term": [farm]})
            with progress_bar("Writing the report"):
                write_files(farm, out, Cover(title=_TITLE))
            _follow({f"{kind} of each turbine": group for kind, group in jobs.items()})
            results = {kind: [job.to_dict() for job in group] for kind, group in jobs.items()}
            result = farm.result()
        say()
        say_table(("Job", "", *(f">{site}" for site in EXAMPLE_COLUMNS)), _rows(results))
        say()
        say_summary(result, _TITLE)
        warn(result.notices, "the report")
    say(f"Report: {out / 'report.html'}")
    say("The folder also has tables.xlsx, and a synthetic year of power in trajectories.csv.")
    remark(f"Done in {time.monotonic() - began:.0f} s. `windchain serve` starts the web pages.")


def _submit_farm(client: "Client") -> "Job":
    from windchain import read_layout

    client.upload(EXAMPLE_SITE_NAME, EXAMPLE_SITE)
    client.upload("ERA5", EXAMPLE_REFERENCE)
    client.upload(EXAMPLE_PRICES_NAME, EXAMPLE_PRICES)
    return client.submit(_FARM | {"layout": read_layout(EXAMPLE_LAYOUT)})


def _submit_five_jobs(client: "Client") -> dict[str, list["Job"]]:
    for upload in client.upload_sites(EXAMPLE_FILE):
        client.request("PUT", f"/v1/sites/{upload.site}", {"height_m": EXAMPLE_HEIGHT_M})
    return {
        kind: [client.submit({"kind": kind, "site": site, **fields}) for site in EXAMPLE_COLUMNS]
        for kind, fields in _FIVE_JOBS.items()
    }


def _follow(groups: dict[str, list["Job"]]) -> None:
    for label, group in groups.items():
        with progress_bar(f"  {label}") as bar:
            for done, job in enumerate(group):
                job.wait(progress=lambda seen: bar((done + seen.progress) / len(group)))  # noqa: B023
        remark(f"  {label}: done")


def _rows(results: dict[str, list[dict[str, Any]]]) -> list[tuple[str, ...]]:
    figures = (
        ("fit", "states", lambda r: str(r["n_states"])),
        ("sweep", "best memory", lambda r: str(r["best_memory"])),
        ("sweep", "its autocorrelation error", lambda r: f"{min(r['acf_rmse']):.3f}"),
        ("simulate", "mean speed, m/s", lambda r: f"{r['mean_ms']:.2f}"),
        ("simulate", "the record's, m/s", lambda r: f"{r['measured_mean_ms']:.2f}"),
        ("reliability", "wind availability", lambda r: f"{r['limit_availability']:.1%}"),
        ("reliability", "24 h without a stop", lambda r: f"{r['reliability'][-1]:.1%}"),
        ("energy", "mean power, kW", lambda r: f"{r['mean_kwh'][-1] / 24:.0f}"),
        ("energy", "a day's spread, kWh", lambda r: f"{r['variance_kwh2'][-1] ** 0.5:,.0f}"),
    )
    return [(kind, label, *map(figure, results[kind])) for kind, label, figure in figures]
