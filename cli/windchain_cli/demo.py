"""`windchain demo`: the product from end to end, on the example record."""

import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windchain._core.cover import Cover
from windchain.example import (
    EXAMPLE_COLUMNS,
    EXAMPLE_FILE,
    EXAMPLE_HEIGHT_M,
    EXAMPLE_REFERENCE,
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
_STUDY = {
    "kind": "study",
    "name": "La Haute Borne",
    "members": [
        {"site": site, "turbine": EXAMPLE_TURBINE, "references": ["ERA5"]}
        for site in EXAMPLE_COLUMNS
    ],
    "seed": _SEED,
}


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the report.")] = Path("out/demo"),
) -> None:
    """Run five kinds of job and a farm study on La Haute Borne, in a store that is thrown away.

    Example: windchain demo
    """
    from windchain._core.bars import progress_bar
    from windchain_cli.outcomes import output_folder, say_summary, write_files
    from windchain_shared.settings import Settings

    began = time.monotonic()
    with output_folder(out), tempfile.TemporaryDirectory(prefix="windchain-demo-") as home:
        # Constructed, not read: no setting of the user's may lead the demo to their own store.
        with in_process(Settings.model_construct(home=Path(home)), working=True) as client:
            remark("Started the embedded service. Uploading La Haute Borne and its ERA5 reference.")
            study, jobs = _submitted(client)
            _follow({f"study of the {len(EXAMPLE_COLUMNS)} turbines": [study]})
            with progress_bar("Writing the report"):
                write_files(study, out, Cover())
            _follow({f"{kind} of each turbine": group for kind, group in jobs.items()})
            results = {kind: [job.to_dict() for job in group] for kind, group in jobs.items()}
            farm = study.result()
        say()
        say_table(("Job", "", *(f">{site}" for site in EXAMPLE_COLUMNS)), _rows(results))
        say()
        say_summary(farm, str(_STUDY["name"]))
        warn(farm.warnings)
    say(f"Report: {out / 'report.html'}")
    remark(f"Done in {time.monotonic() - began:.0f} s. `windchain serve` has the web pages.")


def _submitted(client: "Client") -> tuple["Job", dict[str, list["Job"]]]:
    for upload in client.upload_sites(EXAMPLE_FILE):
        client.request("PUT", f"/v1/sites/{upload.site}", {"height_m": EXAMPLE_HEIGHT_M})
    client.upload("ERA5", EXAMPLE_REFERENCE)
    study = client.submit(_STUDY)
    return study, {
        kind: [client.submit({"kind": kind, "site": site, **fields}) for site in EXAMPLE_COLUMNS]
        for kind, fields in _FIVE_JOBS.items()
    }


def _follow(groups: dict[str, list["Job"]]) -> None:
    from windchain._core.bars import progress_bar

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
        ("reliability", "time producing", lambda r: f"{r['limit_availability']:.1%}"),
        ("reliability", "24 h without a stop", lambda r: f"{r['reliability'][-1]:.1%}"),
        ("energy", "mean power, kW", lambda r: f"{r['mean_kwh'][-1] / 24:.0f}"),
        ("energy", "a day's spread, kWh", lambda r: f"{r['variance_kwh2'][-1] ** 0.5:,.0f}"),
    )
    return [(kind, label, *map(figure, results[kind])) for kind, label, figure in figures]
