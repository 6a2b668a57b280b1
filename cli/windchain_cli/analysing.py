"""`windchain assess` and `windchain study`: from files to an energy yield in one step."""

from pathlib import Path
from typing import Annotated, Any

import typer

from windchain import InputError
from windchain._core import Cover
from windchain.assessment import AssessmentOptions
from windchain.io import title_of
from windchain_cli import flags
from windchain_cli.connecting import connected
from windchain_cli.cover_flags import takes_cover
from windchain_cli.input_flags import takes_inputs
from windchain_cli.printing import warn
from windchain_cli.series_files import SeriesFile, check_series_file, save_series
from windchain_cli.wind_source import WindSource, takes_wind


@takes_wind
@takes_cover
@takes_inputs(AssessmentOptions)
def assess(
    wind: WindSource,
    turbine: Annotated[
        list[str],
        typer.Option(
            metavar="NAME|FILE",
            help="One of `windchain turbines`, or a power curve's file. Repeat it to rank several.",
        ),
    ],
    inputs: dict[str, Any],
    seed: flags.Seed = None,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    *,
    cover: Cover,
) -> None:
    """Estimate a turbine's annual energy (AEP) at a site, its uncertainty, and its standstills.

    Example: windchain assess mast.csv --turbine senvion-mm82 --hub-height 80 --loss 8%
    """
    from windchain_cli.local_files import turbine_of
    from windchain_cli.outcomes import output_folder, run_on_wind

    wind.check()
    turbines = turbine_of(turbine if len(turbine) > 1 else turbine[0])
    spec = flags.given_fields(kind="assess", turbine=turbines, seed=seed, **inputs)
    with output_folder(out, None if as_json else f"{wind.title}-assessment") as folder:
        run_on_wind(wind, spec, f"Assessing {wind.title}", folder, cover, as_json)


@takes_cover
def study(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="STUDY.yaml", help="The study. Its paths are relative to its own folder."
        ),
    ],
    series: SeriesFile = None,
    seed: flags.Seed = None,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    *,
    cover: Cover,
) -> None:
    """Assess a farm or portfolio: each member, and their total from a joint simulation.

    Each of the file's `members` has a `file` or a stored `site`, a `turbine` and a `count`.

    Example: windchain study examples/la-haute-borne.yaml --out farm
    """
    from windchain_cli.job_files import add_cover, load_files, read_job, upload_files
    from windchain_cli.outcomes import output_folder, present_result, run

    title = title_of(file)
    spec = {"kind": "study", "name": title} | read_job(file)
    if spec["kind"] != "study":
        raise InputError(f"{file} holds a {spec['kind']} job. Run it with `windchain submit`.")
    spec |= {} if seed is None else {"seed": seed}
    if series:
        check_series_file("--series", series, file)
        spec |= {"power": True, "keep": spec.get("keep") or 1}
    add_cover(spec, file, cover)
    load_files(spec, file)
    with (
        output_folder(out, None if as_json else f"{title}-study") as folder,
        connected(working=True) as client,
    ):
        upload_files(client, spec)
        job = run(client, spec, f"Studying {spec['name']}")
        if series:
            warn(save_series(job, series))
        present_result(job, folder, None, Cover(), as_json)
