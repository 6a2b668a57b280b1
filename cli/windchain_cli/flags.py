"""The flags that several commands share, and messages that name a command's flags."""

import inspect
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from windchain import InputError
from windchain._core import inputs_of
from windchain.assessment import FarmOptions, FarmSeriesOptions

Command = Callable[..., None]
Decorator = Callable[[Command], Command]

DECLARED = inputs_of(FarmOptions, FarmSeriesOptions)
_FLAG_OF = {"labels": "--label", "models": "--model", "start_time": "--start"} | {
    name: one.flag for name, one in DECLARED.items() if one.flag
}
_UNIT_SUFFIX = re.compile("_(m|ms|kw|deg|kg_m3)$")
_RUNNING: ContextVar[dict[str, list[str]]] = ContextVar("flags")


def _reading(kind: Any, metavar: str | None, text: str) -> tuple[Any, None]:
    panel = "Reading the file"
    option = typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)
    return Annotated[kind | None, option], None


RecordFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A wind record, as its logger or agency wrote it.")
]
READING = {
    "column": _reading(str, "NAME", "The speed column: its header, or a height such as 100m."),
    "direction": _reading(str, "COLUMN", "The vane's header or height. By default, the nearest."),
    "where": _reading(list[str], "COLUMN=VALUE", "Select one turbine's rows in a file of several."),
    "unit": _reading(str, "NAME", "The speed's unit: m/s, km/h, knots, mph or '0.1 m/s'."),
    "timezone": _reading(str, "ZONE", "The site's time zone, such as Europe/Paris or UTC+01:00."),
    "dayfirst": _reading(bool, None, "Whether 01/02/2024 is 1 February."),
    "step": _reading(str, "LENGTH", "Average to a coarser step, such as 1h."),
    "data_model": _reading(Path, "FILE", "An IEA Task 43 data model, with heights and booms."),
    "exclude": _reading(Path, "FILE", "Periods to leave out, from brightwind or Windographer."),
    "waves": _reading(Path, "FILE", "The significant wave height, from a buoy or ERA5."),
}
"""The annotation and the default of each flag that says how to read a file."""
POWER_READING = {
    "production": _reading(bool, None, "Whether to read the file as an operating farm's power."),
    "prices": _reading(bool, None, "Whether to read the file as market prices."),
    "power_unit": _reading(str, "NAME", "The power's unit, such as kW, MWh or 'kWh counter'."),
    "rated_power_kw": (
        Annotated[
            float | None,
            typer.Option(
                "--rated-power",
                metavar="KW",
                help="One turbine's, to settle or check the power's unit.",
                rich_help_panel="Reading the file",
            ),
        ],
        None,
    ),
}
"""The further flags for a file that may hold a farm's production, or prices."""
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


def given_fields(**fields: object) -> dict[str, Any]:
    """Return the fields that are not None. Refuse NaN and infinity, which JSON cannot hold."""
    for name, value in fields.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(with_flags(f"`{name}` must be a number, not {value}."))
    return {name: value for name, value in fields.items() if value is not None}


def flag_group(
    parameter: str, group: Mapping[str, tuple[Any, Any]], combine: Callable[..., object]
) -> Decorator:
    """Return a decorator that puts a group of flags in the place of a command's `parameter`.

    `group` has each flag's annotation and default. `combine` makes the parameter's value of them.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**given: Any) -> None:
            with errors_with_flags():
                value = combine(**{name: given.pop(name) for name in group})
            command(**given, **{parameter: value})

        expanded: dict[str, tuple[Any, Any]] = {}
        for name, one in inspect.signature(command).parameters.items():
            expanded |= group if name == parameter else {name: (one.annotation, one.default)}
        return with_parameters(run, expanded)

    return decorate


def with_parameters(function: Command, parameters: Mapping[str, tuple[Any, Any]]) -> Command:
    """Make typer see `function` with these keywords, each with its annotation and default."""
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
        for name, (kind, default) in parameters.items()
    ]
    vars(function)["__signature__"] = inspect.Signature(keywords)
    function.__annotations__ = {one.name: one.annotation for one in keywords}
    return function


def remember_flags(command: Any) -> None:
    """Remember the flags of the command that is about to run."""
    _RUNNING.set({flag: p.secondary_opts for p in command.params for flag in p.opts})


def usual_flag(field: str) -> str:
    """Return the flag of a request's field. Unless declared, it is the name without its unit."""
    return _FLAG_OF.get(field) or f"--{_UNIT_SUFFIX.sub('', field).replace('_', '-')}"


def flag_of(field: str) -> str | None:
    """Return the running command's flag for a request's field, if it has one."""
    known, leaf = _RUNNING.get({}), field.rpartition(".")[2]
    flag = next((f for f in (f"--{leaf.replace('_', '-')}", usual_flag(leaf)) if f in known), None)
    return flag and " or ".join([flag, *known[flag]])


def with_flags(message: str) -> str:
    """Replace each input that stands in backticks by the running command's flag for it."""
    pieces = message.split("`")
    if len(pieces) % 2 == 0:
        return message
    pieces[1::2] = [flag_of(marked) or f"`{marked}`" for marked in pieces[1::2]]
    return "".join(pieces)


@contextmanager
def errors_with_flags() -> Iterator[None]:
    """Reword an `InputError` from the block, so that it names flags in place of fields."""
    try:
        yield
    except InputError as error:
        subject, space, rest = str(error).partition(" ")
        if subject == error.field:
            subject = flag_of(subject) or subject
        raise InputError(with_flags(subject + space + rest), error.field) from None


takes_any_reading = flag_group("reading", READING | POWER_READING, dict)
"""Give a command the flags for a wind record or for production, in place of `reading`."""
takes_reading = flag_group("reading", READING, dict)
"""Give a command the flags of `READING` in place of its parameter `reading`."""
