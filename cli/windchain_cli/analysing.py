"""The commands that go from files to an answer in one step."""

from pathlib import Path
from typing import Annotated

import typer

from windchain._core.cover import Cover
from windchain._core.errors import InputError
from windchain.io.titles import title_of
from windchain_cli import flags
from windchain_cli.connecting import connected
from windchain_cli.cover_flags import takes_cover
from windchain_cli.printing import warn
from windchain_cli.series_files import SeriesFile, check_series_file, save_series
from windchain_cli.wind_source import WindSource, takes_wind


@takes_wind
@takes_cover
def assess(
    wind: WindSource,
    turbine: Annotated[
        list[str],
        typer.Option(
            metavar="NAME|FILE",
            help="One of `windchain turbines`, or a power curve's file. Repeat it to rank several.",
        ),
    ],
    height: flags.Height = None,
    hub_height: flags.HubHeight = None,
    shear: flags.Shear = None,
    roughness: flags.Roughness = None,
    air_density: flags.AirDensity = None,
    sampling: flags.Sampling = None,
    loss: flags.Loss = None,
    uncertainty: flags.Uncertainty = None,
    speed_uncertainty: flags.SpeedUncertainty = None,
    speed_variation: flags.SpeedVariation = None,
    window_hours: Annotated[float | None, flags.assumption("H", "Of a maintenance window.")] = None,
    window_limit: Annotated[float | None, flags.assumption("M/S", "Its highest speed.")] = None,
    reference: flags.Reference = None,
    reference_column: flags.ReferenceColumn = None,
    reference_where: flags.ReferenceWhere = None,
    reference_timezone: flags.ReferenceTimezone = None,
    long_term_method: flags.LongTermMethod = None,
    diagnostics: Annotated[
        bool, typer.Option(help="The report's checks of the models, two thirds of the work.")
    ] = True,
    seed: flags.Seed = None,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    *,
    cover: Cover,
) -> None:
    """What a turbine will yield at a site, how sure that is, and when it will stand still.

    Example: windchain assess mast.csv --turbine senvion-mm82 --hub-height 80 --loss 8%
    """
    from windchain._core.shares import parse_share, parse_shares
    from windchain_cli.local_files import turbine_of
    from windchain_cli.outcomes import hand_over, output_folder, run
    from windchain_cli.reference_files import from_flags, upload_references

    wind.check()
    given = {
        "kind": "assess",
        "turbine": turbine_of(turbine if len(turbine) > 1 else turbine[0]),
        "height_m": height,
        "hub_height_m": hub_height,
        "shear_exponent": shear,
        "roughness_m": roughness,
        "air_density_kg_m3": air_density,
        "sampling": sampling,
        "losses": parse_shares(loss or [], "--loss"),
        "uncertainties": parse_shares(uncertainty or [], "--uncertainty"),
        "speed_variation": speed_variation and parse_share(speed_variation, "--speed-variation"),
        "speed_uncertainties": parse_shares(speed_uncertainty or [], "--speed-uncertainty"),
        "references": from_flags(
            reference, column=reference_column, where=reference_where, timezone=reference_timezone
        ),
        "long_term_method": long_term_method,
        "diagnostics": diagnostics,
        "window_hours": window_hours,
        "window_limit_ms": window_limit,
        "seed": seed,
    }
    spec = flags.stated(**given)
    title = wind.title
    with (
        output_folder(out, None if as_json else f"{title}-assessment") as folder,
        flags.speaking_of_flags(),
        connected(working=True) as client,
    ):
        spec["site"] = wind.stored(client).name
        upload_references(client, spec)
        job = run(client, spec, f"Assessing {title}")
        hand_over(job, folder, title, cover, as_json, flags.in_flags)


@takes_cover
def study(
    file: Annotated[
        Path, typer.Argument(metavar="STUDY.yaml", help="Its paths are taken from its own folder.")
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
    from windchain_cli.job_files import load_files, read_job, upload_files
    from windchain_cli.outcomes import hand_over, output_folder, run

    title = title_of(file)
    spec = {"kind": "study", "name": title} | read_job(file)
    if spec["kind"] != "study":
        raise InputError(f"{file} holds a {spec['kind']} job. Run it with `windchain submit`.")
    spec |= {} if seed is None else {"seed": seed}
    if series:
        check_series_file("--series", series, file)
        spec |= {"power": True, "keep": spec.get("keep") or 1}
    load_files(spec, file)
    with (
        output_folder(out, None if as_json else f"{title}-study") as folder,
        connected(working=True) as client,
    ):
        upload_files(client, spec)
        job = run(client, spec, f"Studying {spec['name']}")
        if series:
            warn(save_series(job, series))
        hand_over(job, folder, None, cover, as_json)
