"""The commands that go from files to an answer in one step."""

import math
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windchain._core.cover import Cover
from windchain._core.errors import InputError
from windchain.io.titles import title_of
from windchain.models.kinds import KINDS
from windchain_cli import flags
from windchain_cli.connecting import connected
from windchain_cli.cover_flags import takes_cover
from windchain_cli.printing import say, say_json, warn
from windchain_cli.wind_source import WindSource, takes_wind

if TYPE_CHECKING:
    from windchain_client.uploads import Reading

_MOST_YEARS = 7000
# The store's copy of a larger file is deleted, so that it does not fill the disk unseen.
_MOST_VALUES_LEFT_STORED = 10_000_000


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
        bool, typer.Option(help="The report's checks of the models, which take half of the time.")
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


def simulate(
    file: flags.RecordFile,
    years: Annotated[
        int, typer.Option(metavar="N", min=1, max=_MOST_YEARS, help="Calendar years to make.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A .csv or .parquet file to write.")],
    model: Annotated[str, typer.Option(metavar="KIND", help=f"{', '.join(KINDS)}.")] = "multiscale",
    trajectories: Annotated[
        int, typer.Option(metavar="N", min=1, max=10_000, help="Each is a column of the file.")
    ] = 1,
    start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Such as 2030-01-01. By default, the record's start."),
    ] = None,
    seed: flags.Seed = None,
    column: flags.Column = None,
    direction: flags.Direction = None,
    where: flags.Where = None,
    unit: flags.Unit = None,
    timezone: flags.Timezone = None,
    dayfirst: flags.Dayfirst = None,
    step: flags.Step = None,
    data_model: flags.DataModel = None,
    exclude: flags.Exclude = None,
    reference: flags.Reference = None,
    reference_column: flags.ReferenceColumn = None,
    reference_where: flags.ReferenceWhere = None,
    reference_timezone: flags.ReferenceTimezone = None,
    long_term_method: flags.LongTermMethod = None,
    as_json: flags.Json = False,
) -> None:
    """Write time-stamped synthetic years that behave like a site's measured wind.

    Example: windchain simulate mast.csv --years 20 --out synthetic.csv
    """
    from windchain_cli.local_files import check_readable, site_of
    from windchain_cli.outcomes import run
    from windchain_cli.reference_files import from_flags, upload_references
    from windchain_client.bars import progress_bar

    reading: Reading = {"column": column, "direction": direction, "where": where, "unit": unit}
    reading |= {"timezone": timezone, "dayfirst": dayfirst, "step": step}
    reading |= {"data_model": data_model, "exclude": exclude}
    check_readable(file)
    _check_target(out, file)
    if model not in KINDS:
        raise InputError(f"--model must be one of {', '.join(KINDS)}, not {model!r}.")
    references = from_flags(
        reference, column=reference_column, where=reference_where, timezone=reference_timezone
    )
    with flags.speaking_of_flags(), connected(working=True) as client:
        site = site_of(client, file, reading)
        first, steps = calendar_years(site.data, start, years)
        spec = {"kind": "simulate", "site": site.name, "model": {"kind": model}, "seed": seed}
        spec |= {"steps": steps, "trajectories": trajectories, "keep": trajectories}
        spec |= {"references": references, "long_term_method": long_term_method}
        upload_references(client, spec)
        try:
            job = run(client, spec | {"start_time": first.isoformat()}, "Simulating")
        except InputError as error:
            if error.field not in ("steps", "keep", "trajectories"):
                raise
            raise InputError(f"--years times --trajectories is too much. {error}") from None
        result = job.to_dict()
        with progress_bar("Writing the file"):
            job.save_trajectories(out)
        if steps * trajectories > _MOST_VALUES_LEFT_STORED:
            job.delete()
    warn(map(flags.in_flags, result["warnings"]))
    if as_json:
        say_json(result)
        return
    say(f"Wrote {out}: {steps:,} steps from {first:%Y-%m-%d %H:%M}, seed {result['seed']}.")
    say(f"Mean speed {result['mean_ms']:.2f} m/s; the record's is {site.data['mean_ms']:.2f}.")
    if factor := (result["long_term"] or {}).get("speed_factor"):
        say(f"The speeds were multiplied by {factor:.3f}, to have the long-term energy.")


@takes_cover
def study(
    file: Annotated[
        Path, typer.Argument(metavar="STUDY.yaml", help="Its paths are taken from its own folder.")
    ],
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
    load_files(spec, file)
    with (
        output_folder(out, None if as_json else f"{title}-study") as folder,
        connected(working=True) as client,
    ):
        upload_files(client, spec)
        hand_over(run(client, spec, f"Studying {spec['name']}"), folder, None, cover, as_json)


def calendar_years(data: dict[str, Any], start: str | None, years: int) -> tuple[datetime, int]:
    """The first stamp, and the number of steps before that date comes round for the last time."""
    import pandas as pd

    try:
        first = pd.Timestamp(datetime.fromisoformat(start or data["first"])).as_unit("s")
    except ValueError:
        raise InputError(f"--start {start!r} is not a date like 2030-01-01.") from None
    if first.year + years > datetime.max.year:
        raise InputError(f"The stamps would pass the year {datetime.max.year}. Ask for fewer.")
    if (zone := data["timezone"]) and first.tz is None:
        first = first.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
    # Counted on the first stamp's offset, which no change of the clocks can skip or repeat.
    clock = first.tz_localize(None).to_pydatetime()
    end = clock.replace(year=clock.year + years, day=1) + (clock - clock.replace(day=1))
    steps = math.ceil((end - clock).total_seconds() / data["step_seconds"])
    return first.to_pydatetime(), steps


def _check_target(out: Path, source: Path) -> None:
    from windchain_client.job import file_format
    from windchain_client.saving import check_writable

    file_format(out)
    if out.exists() and out.samefile(source):
        raise InputError(f"--out {out} is the measured record itself. Choose another name.")
    check_writable(out)
