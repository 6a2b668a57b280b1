"""`windchain simulate`: from a record to a file of synthetic wind and power."""

import math
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windchain import InputError
from windchain._core import counted
from windchain.assessment import LongTermOptions
from windchain.io import file_format
from windchain.measures import CompanionOptions
from windchain.models import KINDS
from windchain.plant import LayoutOptions, PlantOptions
from windchain_cli import flags
from windchain_cli.connecting import connected
from windchain_cli.input_flags import OneLayout, takes_inputs
from windchain_cli.printing import notices_of, say, say_json, warn
from windchain_cli.series_files import SUFFIXES, check_series_file, save_series
from windchain_cli.wind_source import WindSource, takes_wind

if TYPE_CHECKING:
    from windchain_client import Client, Job

_MOST_YEARS = 7000
# The store's copy of a larger file is deleted, so that it does not fill the disk unseen.
_MOST_VALUES_LEFT_STORED = 10_000_000


@takes_wind
@takes_inputs(PlantOptions, LayoutOptions, LongTermOptions, CompanionOptions)
def simulate(
    wind: WindSource,
    years: Annotated[
        int, typer.Option(metavar="N", min=1, max=_MOST_YEARS, help="How many calendar years.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help=f"The file to write: {SUFFIXES}.")],
    turbine: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE",
            help="Add its net power. One of `windchain turbines`, or a power curve's file.",
        ),
    ] = None,
    layout: OneLayout = None,
    directions: Annotated[
        bool,
        typer.Option("--directions", help="Add the wind's direction, as --direction COLUMN does."),
    ] = False,
    model: Annotated[
        str, typer.Option(metavar="KIND", help=f"One of {', '.join(KINDS)}.")
    ] = "multiscale",
    trajectories: Annotated[
        int, typer.Option(metavar="N", min=1, max=10_000, help="How many independent series.")
    ] = 1,
    start: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Such as 2030-01-01. By default, the record's start."),
    ] = None,
    seed: flags.Seed = None,
    *,
    inputs: dict[str, Any],
    as_json: flags.Json = False,
) -> None:
    """Write time-stamped synthetic years of a site's wind, and of a turbine's or a farm's power.

    Example: windchain simulate mast.csv --turbine senvion-mm82 --years 20 --out power.csv
    """
    from windchain_cli.local_files import turbine_of
    from windchain_cli.reference_files import upload_references
    from windchain_cli.terrain_files import load_farm, upload_masts

    wind.check()
    check_series_file("--out", out, wind.file)
    if model not in KINDS:
        raise InputError(f"--model must be one of {', '.join(KINDS)}, not {model!r}.")
    spec = flags.given_fields(
        kind="simulate",
        model={"kind": model},
        turbine=turbine_of(turbine),
        directions=directions or wind.reading.get("direction") is not None,
        trajectories=trajectories,
        keep=trajectories,
        seed=seed,
        **inputs,
    )
    load_farm(spec, layout)
    with flags.errors_with_flags(), connected(working=True) as client:
        site = wind.stored(client)
        first, steps = calendar_years(site.data, start, years)
        spec |= {"site": site.name, "steps": steps, "start_time": first.isoformat()}
        upload_references(client, spec)
        upload_masts(client, spec)
        job = _run(client, spec, directions_if_any=file_format(out) == "srw")
        result = job.to_dict()
        of_format = save_series(job, out)
        notices = [*notices_of(result), *of_format]
        result["warnings"] += [notice.text for notice in of_format]
        result["notices"] = [vars(notice) for notice in notices]
        if steps * trajectories > _MOST_VALUES_LEFT_STORED:
            job.delete()
    warn(notices, None if as_json else "the output of --json")
    if as_json:
        say_json(result)
        return
    written = "a year for SAM" if file_format(out) == "srw" else counted(steps, "step")
    say(f"Wrote {out}: {written} from {first:%Y-%m-%d %H:%M}, seed {result['seed']}.")
    say(f"Mean speed {result['mean_ms']:.2f} m/s; the record's is {site.data['mean_ms']:.2f}.")
    if factor := (result["long_term"] or {}).get("speed_factor"):
        say(f"The speeds were multiplied by {factor:.3f}, to match the corrected energy.")
    if farm := result.get("farm"):
        size = f"{counted(farm['turbine_count'], 'turbine')}, {farm['rated_kw'] / 1000:,g} MW"
        say(f"The power is the net total of a farm of {size}.")
    if result["correction"]:
        say(
            f"The hub's mean speed is {result['hub_mean_ms']:.2f} m/s, with a mean net power of "
            f"{result['mean_power_kw']:,.1f} kW. Over very many years it would be near the "
            f"assessed {result['assessed_power_kw']:,.1f} kW."
        )


def _run(client: "Client", spec: dict[str, Any], directions_if_any: bool) -> "Job":
    from windchain_cli.outcomes import run

    try:
        return run(client, spec | ({"directions": True} if directions_if_any else {}), "Simulating")
    except InputError as error:
        if error.field == "directions" and not spec["directions"]:
            return _run(client, spec, directions_if_any=False)
        if error.field not in ("steps", "keep", "trajectories"):
            raise
        raise InputError(f"--years times --trajectories is too much. {error}") from None


def calendar_years(data: dict[str, Any], start: str | None, years: int) -> tuple[datetime, int]:
    """Return the first time stamp, and the number of steps in `years` calendar years from it."""
    import pandas as pd

    try:
        first = pd.Timestamp(datetime.fromisoformat(start or data["first"])).as_unit("s")
    except ValueError:
        raise InputError(f"--start {start!r} is not a date like 2030-01-01.") from None
    if first.year + years > datetime.max.year:
        raise InputError(f"The series would pass the year {datetime.max.year}. Give fewer --years.")
    if (zone := data["timezone"]) and first.tz is None:
        first = first.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
    # Count in the first stamp's UTC offset, so that daylight saving skips and repeats nothing.
    clock = first.tz_localize(None).to_pydatetime()
    end = clock.replace(year=clock.year + years, day=1) + (clock - clock.replace(day=1))
    steps = math.ceil((end - clock).total_seconds() / data["step_seconds"])
    return first.to_pydatetime(), steps
