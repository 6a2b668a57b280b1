"""`windchain inspect`: show what is read from a wind record, a power curve or a flow model."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windchain import InputError, Notice
from windchain._core import Cover, LimitError, clipped, duration, saving
from windchain.io import title_of
from windchain_cli import flags
from windchain_cli.climate_lines import climate_lines
from windchain_cli.cover_flags import takes_cover
from windchain_cli.flow_lines import flow_lines, flow_summary
from windchain_cli.price_lines import price_line
from windchain_cli.printing import remark, say, say_json, warn
from windchain_cli.turbines import CurveDensity, Mode

if TYPE_CHECKING:
    from windchain import Dataset, PowerCurve
    from windchain.io import Flow, PriceReading, ProductionReading, Reading, ReadOptions, Source
    from windchain.records import DataSummary, ProductionSummary
    from windchain.resource import SiteClimate

_CURVE_FIGURES = ("rated_kw", "peak_kw", "cut_in_ms", "cut_out_ms")
_FLOW_SUFFIXES = {".wrg", ".rsf", ".lib"}
_GAPS_SHOWN = 3
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


@takes_cover
@flags.takes_any_reading
def inspect(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Wind, SCADA, prices, a power curve or a flow model; - for stdin."
        ),
    ],
    reading: dict[str, Any],
    hub_height: Annotated[
        float | None,
        typer.Option(
            metavar="M", help="The wind climate's height. By default, the top anemometer's."
        ),
    ] = None,
    mode: Mode = None,
    curve_density: CurveDensity = None,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    *,
    cover: Cover,
) -> None:
    """Show what is read from a file, and how, with its wind climate. Nothing is stored.

    With --out, the climate is written as a report with its figures.

    Example: windchain inspect mast.csv --exclude cleaning.csv --out climate
    """
    from windchain import PowerCurve
    from windchain._core import to_plain
    from windchain.io import PriceReading, ProductionReading, Reading, ReadOptions

    options = ReadOptions(**reading)
    with flags.errors_with_flags():
        found = _read(
            sys.stdin.buffer.read() if str(file) == "-" else file, options, mode, curve_density
        )
        if isinstance(found, PowerCurve):
            if out or hub_height is not None:
                raise InputError(f"{file} is a power curve, which has no wind climate.", "file")
            document = to_plain(found) | {n: getattr(found, n) for n in _CURVE_FIGURES}
            lines, notices = list(_curve_lines(found)), found.notices
        elif isinstance(found, ProductionReading | PriceReading):
            if (out or hub_height is not None) and found.summary.prices:
                raise InputError(f"{file} holds prices, which have no wind climate.", "file")
            if out or hub_height is not None:
                raise InputError(
                    f"{file} holds production. For a turbine's wind climate, choose its speed "
                    "with `column` or `where`.",
                    "file",
                )
            document = to_plain(found.summary)
            lines, notices = list(_record_lines(found.summary, None)), found.summary.notices
        elif not isinstance(found, Reading):
            if out or hub_height is not None:
                raise InputError(f"{file} is a flow model, which has no wind climate.", "file")
            document = flow_summary(found)
            lines, notices = list(flow_lines(document)), ()
        else:
            named = replace(cover, subject=title_of(file))
            climate, of_climate = _climate(found.dataset, hub_height, out, named)
            document = to_plain(found.summary) | {"climate": to_plain(climate)}
            lines = list(_record_lines(found.summary, climate))
            notices = tuple(dict.fromkeys((*found.summary.notices, *of_climate)))
    if as_json:
        say_json(document)
    else:
        for label, text in lines:
            say(f"{label:<12}{flags.with_flags(text)}")
    for note in (notice for notice in notices if notice.severity == "note"):
        remark(f"Note: {flags.with_flags(note.text)}")
    warn(notices)
    if out:
        (remark if as_json else say)(f"Report: {out / 'report.html'}")


def _climate(
    dataset: "Dataset", hub_height_m: float | None, out: Path | None, cover: Cover
) -> "tuple[SiteClimate | None, tuple[Notice, ...]]":
    """Compute the wind climate and its notices, and write its report to `out` if that is given."""
    from windchain import wind_climate

    try:
        climate = wind_climate(dataset, hub_height_m=hub_height_m)
    except InputError as error:
        if out or hub_height_m is not None:
            raise
        return None, (
            Notice("no_wind_climate", "warning", "There is no wind climate.", str(error)),
        )
    if out:
        from windchain_cli.outcomes import output_folder, write_data

        with output_folder(out), saving(out / "report.html") as report:
            write_data(climate.to_dict(), climate, out, cover)
            report.write(climate.to_html(**vars(cover)).encode())
    return climate, dataset.mast.notices if hub_height_m is None else climate.notices


def _read(
    source: "Source", options: "ReadOptions", mode: str | None, density: float | None
) -> "Reading | ProductionReading | PriceReading | PowerCurve | Flow":
    from windchain import read_curve, read_flow
    from windchain.io import NotACurveError, NotARecordError, flow_in, read_either
    from windchain_shared.settings import Settings

    limits = Settings.from_environment().read_limits
    if mode is not None or density is not None:
        return read_curve(source, mode=mode, curve_density_kg_m3=density, limits=limits)
    if isinstance(source, Path) and _FLOW_SUFFIXES & set(map(str.lower, source.suffixes)):
        return read_flow(source)
    try:
        return read_either(source, options, limits)
    except InputError as error:
        if not isinstance(error, LimitError) and (flow := flow_in(source)):
            return flow
        if not isinstance(error, NotARecordError):
            raise
        try:
            return read_curve(source, limits=limits)
        except (NotACurveError, LimitError):
            raise InputError(
                f"{error} Nor is it a power curve, with a column of speeds and one of power.",
                "file",
            ) from None


def _record_lines(data: "DataSummary", climate: "SiteClimate | None") -> Iterator[tuple[str, str]]:
    if data.format:
        yield "Format", data.format
    height = f", at {data.height_m:g} m" if data.height_m else ""
    if data.production is None:
        yield "Column", f"{data.column}, in {data.unit}{height}"
    if data.where:
        yield "Rows", data.where
    yield "Span", f"{data.first:%Y-%m-%d %H:%M} to {data.last:%Y-%m-%d %H:%M}"
    yield "Time zone", data.timezone or "not stated"
    yield "Step", duration(data.step_seconds)
    yield "Values", f"{data.valid:,}, covering {data.coverage:.1%} of the span"
    if data.prices:
        yield "Prices", price_line(vars(data.prices))
    elif data.production is None:
        yield "Speed", f"mean {data.mean_ms:.2f} m/s, highest {data.max_ms:.2f} m/s"
    for label, counts in (("Dropped", data.dropped), ("Flagged", data.flagged)):
        causes = [f"{n:,} {cause.replace('_', ' ')}" for cause, n in vars(counts).items() if n]
        yield label, ", ".join(causes) or "none"
    yield (
        "Gaps",
        f"{data.gap_count:,}{', the longest:' * bool(data.longest_gaps)}"
        if data.gap_count
        else "none",
    )
    for gap in data.longest_gaps[:_GAPS_SHOWN]:
        yield "", f"{gap.steps:,} x {duration(data.step_seconds)} from {gap.first:%Y-%m-%d %H:%M}"
    yield from _farm_lines(data.production) if data.production else _channel_lines(data)
    for at, assumption in enumerate(data.assumptions):
        yield "" if at else "Assumed", assumption
    yield from climate_lines(climate) if climate else ()
    yield "Coverage, %", "".join(f"{name:>4}" for name in _MONTHS.split())
    # Rounded down, so that 100 means complete.
    shares = {month.month: str(int(100 * month.coverage)) for month in data.months}
    for year in range(data.first.year, data.last.year + 1):
        yield f"  {year}", "".join(f"{shares.get(f'{year}-{m:02}', ''):>4}" for m in range(1, 13))


def _farm_lines(farm: "ProductionSummary") -> Iterator[tuple[str, str]]:
    if farm.turbines:
        width = max(len(clipped(turbine.name)) for turbine in farm.turbines) + 2
        yield "Turbines", f"{'':<{width}}{'MWh':>12}{'coverage':>10}  wind speed"
        for one in farm.turbines:
            figures = f"{one.energy_kwh / 1000:>12,.1f}{one.coverage:>10.1%}"
            yield "", f"{clipped(one.name):<{width}}{figures}  {'yes' if one.has_speed else 'no'}"
    yield "Meter", "none" if farm.meter_kwh is None else f"{farm.meter_kwh / 1000:,.1f} MWh"


def _channel_lines(data: "DataSummary") -> Iterator[tuple[str, str]]:
    if len(data.channels) < 2:
        return
    width = max(len(clipped(channel.name)) for channel in data.channels) + 2
    yield (
        "Channels",
        f"{'':<{width}}{'quantity':<12}{'height':>8}  {'boom':<9}{'values':>9}{'mean':>8}",
    )
    for channel in data.channels:
        height = f"{channel.height_m:g} m" if channel.height_m else ""
        bearing = "" if channel.boom_deg is None else f"{channel.boom_deg:.0f}°"
        boom = f"{channel.boom or ''} {bearing}".strip()
        mean = "" if channel.mean is None else f"{channel.mean:8.2f} {channel.unit}"
        excluded = f", {channel.excluded:,} excluded" if channel.excluded else ""
        what = f"{clipped(channel.name):<{width}}{channel.quantity:<12}{height:>8}  {boom:<9}"
        yield "", f"{what}{channel.valid:>9,}{mean}{excluded}"


def _curve_lines(curve: "PowerCurve") -> Iterator[tuple[str, str]]:
    yield "Power curve", curve.name
    yield "Rated", f"{curve.rated_kw:,g} kW, with a peak of {curve.peak_kw:,g} kW"
    yield "Runs", f"from {curve.cut_in_ms:g} to {curve.cut_out_ms:g} m/s"
    if curve.restart_ms:
        yield "Restarts", f"after a storm, at {curve.restart_ms:g} m/s"
    yield "Thrust", "not stated" if curve.thrust_coefficient is None else "stated"
    for label, metres in (("Hub height", curve.hub_height_m), ("Rotor", curve.rotor_diameter_m)):
        yield label, f"{metres:g} m" if metres else "not stated"
    yield "Air density", f"{curve.air_density_kg_m3:g} kg/m3"
    yield "Regulation", curve.regulation or "not stated"
    yield "Points", f"{'m/s':>6}{'kW':>11}"
    for speed, power in zip(curve.speeds_ms, curve.power_kw, strict=True):
        yield "", f"{speed:6.4g}{power:11,g}"
