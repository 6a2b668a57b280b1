"""`windchain farm`: from a record and a layout to the farm's net energy."""

from pathlib import Path
from typing import Annotated, Any

import typer

from windchain._core.cover import Cover
from windchain_cli import flags
from windchain_cli.connecting import connected
from windchain_cli.cover_flags import takes_cover
from windchain_cli.printing import warn
from windchain_cli.series_files import SeriesFile, check_series_file, save_series
from windchain_cli.wind_source import WindSource, takes_wind


def _of_wakes(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Wakes")


def _of_years(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Synthetic years")


@takes_wind
@takes_cover
def farm(
    wind: WindSource,
    layout: Annotated[
        list[Path],
        typer.Option(
            metavar="FILE", help="CSV, xlsx, windIO, GeoJSON or KML. Repeat it to compare several."
        ),
    ],
    turbine: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="One of `windchain turbines`, or a power curve's file; unless the layout says.",
        ),
    ] = None,
    wake_model: Annotated[
        list[str] | None,
        _of_wakes("NAME", "niayifar (the default), turbopark or jensen. Repeat it to compare."),
    ] = None,
    turbulence_intensity: Annotated[
        str | None, _of_wakes("SHARE", "By default the mast's, or else 0.12. At sea, about 0.07.")
    ] = None,
    rotor_diameter: Annotated[float | None, _of_wakes("M", "By default, the turbine's.")] = None,
    direction_offset: Annotated[
        float | None, _of_wakes("DEG", "Added to every measured direction.")
    ] = None,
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
    reference: flags.Reference = None,
    reference_column: flags.ReferenceColumn = None,
    reference_where: flags.ReferenceWhere = None,
    reference_timezone: flags.ReferenceTimezone = None,
    long_term_method: flags.LongTermMethod = None,
    threshold: Annotated[
        float | None, _of_years("KW", "Net power under this is low. By default, 10% of rated.")
    ] = None,
    years: Annotated[int | None, _of_years("N", "How many to sum up. By default, 128.")] = None,
    keep: Annotated[int | None, _of_years("N", "Series to write to trajectories.csv.")] = None,
    steps: Annotated[str | None, _of_years("LENGTH", "Of each series. By default, 1y.")] = None,
    series: SeriesFile = None,
    seed: flags.Seed = None,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    *,
    cover: Cover,
) -> None:
    """A wind farm's wake loss and net energy, from its layout and a record with directions.

    Example: windchain farm mast.csv --turbine senvion-mm82 --layout turbines.csv
    """
    from windchain._core.shares import parse_share, parse_shares
    from windchain_cli.local_files import layout_of, turbine_of
    from windchain_cli.outcomes import hand_over, output_folder, run
    from windchain_cli.reference_files import from_flags, upload_references

    wind.check()
    check_series_file("--series", series, wind.file)
    spec = flags.stated(
        kind="farm",
        turbine=turbine_of(turbine),
        layout=layout_of(layout),
        wake_model=wake_model or None,
        turbulence_intensity=turbulence_intensity
        and parse_share(turbulence_intensity, "--turbulence-intensity"),
        rotor_diameter_m=rotor_diameter,
        direction_offset_deg=direction_offset,
        height_m=height,
        hub_height_m=hub_height,
        shear_exponent=shear,
        roughness_m=roughness,
        air_density_kg_m3=air_density,
        sampling=sampling,
        losses=parse_shares(loss or [], "--loss"),
        uncertainties=parse_shares(uncertainty or [], "--uncertainty"),
        speed_variation=speed_variation and parse_share(speed_variation, "--speed-variation"),
        speed_uncertainties=parse_shares(speed_uncertainty or [], "--speed-uncertainty"),
        references=from_flags(
            reference, column=reference_column, where=reference_where, timezone=reference_timezone
        ),
        long_term_method=long_term_method,
        threshold_kw=threshold,
        years=years,
        keep=(keep or 1) if series else keep,
        steps=int(steps) if steps and steps.isdecimal() else steps,
        seed=seed,
    )
    title = wind.title
    with (
        output_folder(out, f"{title}-farm" if keep or not as_json else None) as folder,
        flags.speaking_of_flags(),
        connected(working=True) as client,
    ):
        spec["site"] = wind.stored(client).name
        upload_references(client, spec)
        job = run(client, spec, f"Working out the farm at {title}")
        if series:
            warn(save_series(job, series))
        hand_over(job, folder, title, cover, as_json, flags.in_flags)
