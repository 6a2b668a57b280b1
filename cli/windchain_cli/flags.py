"""The options that several commands have, and messages that speak of them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any

import typer

from windchain._core.errors import InputError

_RUNNING: ContextVar[dict[str, list[str]]] = ContextVar("flags")
_FLAG_OF = {
    "height_m": "--height",
    "hub_height_m": "--hub-height",
    "shear_exponent": "--shear",
    "roughness_m": "--roughness",
    "air_density_kg_m3": "--air-density",
    "speed_variation": "--speed-variation",
    "window_hours": "--window-hours",
    "window_limit_ms": "--window-limit",
    "rotor_diameter_m": "--rotor-diameter",
    "direction_offset_deg": "--direction-offset",
    "threshold_kw": "--threshold",
    "losses": "--loss",
    "uncertainties": "--uncertainty",
    "edges_ms": "--edges",
    "labels": "--label",
    "models": "--model",
    "start_time": "--start",
    "references": "--reference",
    "speed_uncertainties": "--speed-uncertainty",
}


def _reading(text: str, metavar: str | None = None) -> Any:
    panel = "Reading the file"
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def assumption(metavar: str, text: str) -> Any:
    """An option in the panel of assumptions."""
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Assumptions")


def _long_term(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Long-term correction")


RecordFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A wind record, as its logger or agency wrote it.")
]
Column = Annotated[
    str | None, _reading("The speed column: its header, or a height such as 100m.", "NAME")
]
Direction = Annotated[
    str | None, _reading("The vane: its header or height. By default, the nearest.", "COLUMN")
]
Where = Annotated[
    list[str] | None, _reading("The rows of one turbine, in a file of several.", "COLUMN=VALUE")
]
Unit = Annotated[str | None, _reading("m/s, km/h, knots, mph or '0.1 m/s'.", "NAME")]
Timezone = Annotated[
    str | None, _reading("The site's zone, such as Europe/Paris or UTC+01:00.", "ZONE")
]
Dayfirst = Annotated[bool | None, _reading("Whether 01/02/2024 is 1 February.")]
Step = Annotated[str | None, _reading("Average to a coarser step, such as 1h.", "LENGTH")]
DataModel = Annotated[
    Path | None, _reading("An IEA Task 43 data model: the columns' heights and booms.", "FILE")
]
Exclude = Annotated[
    Path | None, _reading("Periods to leave out, from brightwind or Windographer.", "FILE")
]
Height = Annotated[
    float | None, assumption("M", "Of the measurement. By default, what the file states.")
]
HubHeight = Annotated[float | None, assumption("M", "By default, the turbine's.")]
Shear = Annotated[float | None, assumption("EXPONENT", "By default the mast's own, or 1/7.")]
Roughness = Annotated[float | None, assumption("M", "For the log law instead.")]
AirDensity = Annotated[float | None, assumption("KG/M3", "The site's mean.")]
Sampling = Annotated[
    str | None,
    assumption("mean|spot", "What values over ten minutes apart are. By default, means."),
]
Loss = Annotated[
    list[str] | None, assumption("[NAME=]SHARE", "Such as 8% or grid=0.02. May be repeated.")
]
Uncertainty = Annotated[
    list[str] | None,
    assumption("[NAME=]SHARE", "A further standard deviation of the energy. May be repeated."),
]
SpeedUncertainty = Annotated[
    list[str] | None,
    assumption("[NAME=]SHARE", "The same, of the mean speed. Such as measurement=2%."),
]
SpeedVariation = Annotated[
    str | None, assumption("SHARE", "The prior for how a year's mean speed varies.")
]
Reference = Annotated[
    list[str] | None,
    _long_term("A reanalysis or a station of many years, or a stored site. Up to four.", "FILE"),
]
ReferenceColumn = Annotated[
    list[str] | None, _long_term("Its speed column: once for all, or once for each.", "NAME")
]
ReferenceWhere = Annotated[
    list[str] | None, _long_term("Its rows or grid point, likewise.", "COLUMN=VALUE")
]
ReferenceTimezone = Annotated[
    list[str] | None, _long_term("Its zone, likewise. By default, UTC.", "ZONE")
]
LongTermMethod = Annotated[
    str | None, _long_term("auto, day_weights, variance_ratio or least_squares.", "NAME")
]
Replace = Annotated[
    bool, typer.Option("--replace", help="Overwrite the site's values where the file disagrees.")
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="The same seed gives the same answer again.")
]
OutFolder = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The folder for report.html, result.json and the tables."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]


def stated(**fields: object) -> dict[str, Any]:
    """A request of the fields that were given."""
    for name, value in fields.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(in_flags(f"`{name}` must be a number, not {value}."))
    return {name: value for name, value in fields.items() if value is not None}


def note_flags(command: Any) -> None:
    """Remember the flags of the command that is about to run."""
    _RUNNING.set({flag: p.secondary_opts for p in command.params for flag in p.opts})


def usual_flag(field: str) -> str:
    """The flag that commands have for a request's field."""
    return _FLAG_OF.get(field, f"--{field.replace('_', '-')}")


def flag_of(field: str) -> str | None:
    """The running command's flag for a request's field, if it has one."""
    known, leaf = _RUNNING.get({}), field.rpartition(".")[2]
    flag = next((f for f in (f"--{leaf.replace('_', '-')}", usual_flag(leaf)) if f in known), None)
    return flag and " or ".join([flag, *known[flag]])


def in_flags(message: str) -> str:
    """A message with the command's flags in place of the fields that it marks with backticks."""
    pieces = message.split("`")
    if len(pieces) % 2 == 0:
        return message
    pieces[1::2] = [flag_of(marked) or f"`{marked}`" for marked in pieces[1::2]]
    return "".join(pieces)


@contextmanager
def speaking_of_flags() -> Iterator[None]:
    """Word the enclosed refusals with flags: for the marked fields, and for the error's own."""
    try:
        yield
    except InputError as error:
        subject, space, rest = str(error).partition(" ")
        if subject == error.field:
            subject = flag_of(subject) or subject
        raise InputError(in_flags(subject + space + rest), error.field) from None
