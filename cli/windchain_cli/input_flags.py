"""Derive a command's flags from the inputs that the library declares."""

import unicodedata
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from windchain import InputError
from windchain._core import (
    SHARE,
    Fractions,
    Input,
    inputs_of,
    is_numeric,
    parse_number,
    parse_numbers,
    parse_share,
    parse_shares,
    unit_of,
)
from windchain.assessment import FarmSeriesOptions, LongTermOptions
from windchain.economics import RevenueOptions
from windchain.plant import LayoutOptions, parse_losses
from windchain_cli import flags

_PANELS = {
    LongTermOptions: "Long-term correction",
    LayoutOptions: "Wakes and terrain",
    FarmSeriesOptions: "Synthetic years",
    RevenueOptions: "Market, battery and finance",
}

OneLayout = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Give a whole farm's net power. CSV, xlsx, windIO, GeoJSON, KML or a shapefile.",
        rich_help_panel=_PANELS[LayoutOptions],
    ),
]


def _neighbours(files: list[str], flag: str) -> object:
    from windchain_cli.local_files import layout_of

    return layout_of(files)


def _by_name(texts: list[str], flag: str) -> object:
    from windchain_cli.terrain_files import by_name

    return by_name(texts, flag)


def _rules(files: list[str], flag: str) -> object:
    from windchain_cli.local_files import rules_of

    return [rule for file in files for rule in rules_of(file)]


def _plans(files: list[str], flag: str) -> object:
    """Read the plans. Of several, one without a name has that of its file."""
    from windchain_cli.local_files import plans_of

    if len(files) == 1:
        return plans_of(files[0])
    plans: list[object] = []
    for file in files:
        read = plans_of(file)
        named = {"name": Path(file).stem} | read if isinstance(read, dict) else read
        plans += named if isinstance(named, list) else [named]
    return plans


def _settings(files: list[str], flag: str) -> object:
    from windchain_cli.revenue_files import settings_of

    if len(files) > 1:
        raise InputError(f"Give {flag} once. One battery's file may list several sizes.")
    return settings_of(files[0], flag.removeprefix("--"))


def _numbers(name: str, or_one: bool, texts: list[str], flag: str) -> object:
    unit = unit_of(name)
    numbers = [n for text in texts for n in parse_numbers(text, flag, unit=unit, or_one=or_one)]
    return numbers[0] if len(numbers) == 1 else numbers


_SETTINGS = ("contract", "battery", "finance")
_REPEATED: dict[str, Callable[[list[str], str], object]] = {
    "losses": parse_losses,
    "curtailments": _rules,
    "operations": _plans,
    "neighbours": _neighbours,
    "flow_mast": _by_name,
    "masts": _by_name,
    "window_working_hours": partial(_numbers, "hours", False),
    "price_level": partial(_numbers, "price_level", True),
    **dict.fromkeys(_SETTINGS, _settings),
    "references": lambda texts, flag: texts,
    "wake_model": lambda texts, flag: texts,
    "companions": lambda texts, flag: [one.strip() for text in texts for one in text.split(",")],
}
"""The reader of each structured input. It gets the texts of a repeated flag, and the flag."""
_REFERENCE_READING = {
    "column": ("NAME", "The reference's speed column. Give it once for all, or once for each."),
    "where": ("COLUMN=VALUE", "The reference's rows or grid point, once for all or for each."),
    "timezone": ("ZONE", "The reference's time zone, once for all or for each. By default, UTC."),
}


def takes_inputs(
    *options: type, only: Sequence[str] = (), without: Sequence[str] = ()
) -> flags.Decorator:
    """Give a command a flag for each input of `options`, in place of its parameter `inputs`.

    That parameter gets the request's fields for the flags that were given. With `only`, no other
    input is taken from the last of `options`. Those in `without` get no flag.
    """
    declared = {name: one for name, one in inputs_of(*options).items() if name not in without}
    if only:
        declared = inputs_of(*options[:-1]) | {name: declared[name] for name in only}
    group: dict[str, tuple[Any, Any]] = {}
    for name, one in declared.items():
        annotation = Annotated[_parsed_type(one) | None, option_of(one)]  # type: ignore[valid-type]
        group[name] = (annotation, one.default if one.type is bool else None)
        if name == "references":
            for option, (metavar, text) in _REFERENCE_READING.items():
                flag = typer.Option(metavar=metavar, help=text, rich_help_panel=_panel(name))
                group[f"reference_{option}"] = (Annotated[list[str] | None, flag], None)

    def request(**given: Any) -> dict[str, Any]:
        fields: dict[str, Any] = {name: _value(one, given[name]) for name, one in declared.items()}
        if "references" in fields:
            from windchain_cli.reference_files import from_flags

            reading = {option: given[f"reference_{option}"] for option in _REFERENCE_READING}
            fields["references"] = from_flags(fields["references"], **reading)
        return flags.given_fields(**fields)

    return flags.flag_group("inputs", group, request)


def option_of(one: Input) -> Any:
    """Build the typer option of a declared input."""
    flag, text = flags.usual_flag(one.name), one.hint
    if one.name in ("references", "masts"):
        text += " Name a file or a stored site."
    if _repeated_reader(one) and one.name not in ("window_working_hours", *_SETTINGS):
        text += " Repeat the flag to give several."
    if one.type is bool:
        flag = f"{flag}/--no-{flag[2:]}"
    elif one.default is not None:
        text += f" By default, {str(one.default).removesuffix('.0')}."
    return typer.Option(flag, metavar=_metavar(one), help=text, rich_help_panel=_panel(one.name))


def _panel(name: str) -> str:
    return next((title for of, title in _PANELS.items() if name in inputs_of(of)), "Assumptions")


def _metavar(one: Input) -> str | None:
    if one.metavar or one.unit:
        return one.metavar or unicodedata.normalize("NFKC", one.unit).upper()
    if one.type == Fractions:
        return "[NAME=]SHARE"
    parsed = _parsed_type(one)
    return None if parsed is bool else "N" if parsed in (int, float) else "NAME"


def _repeated_reader(one: Input) -> Callable[[list[str], str], object] | None:
    if one.type in (float | Sequence[float] | None, float | Sequence[float]):
        return partial(_numbers, one.name, True)
    return parse_shares if one.type == Fractions else _REPEATED.get(one.name)


def _parsed_type(one: Input) -> Any:
    """Return the type that typer parses the flag as."""
    if _repeated_reader(one):
        return list[str]
    plain = (kind for kind in (bool, int, float) if one.type in (kind, kind | None))
    return str if one.unit == SHARE else next(plain, str)


def _value(one: Input, given: Any) -> object:
    """Convert what typer parsed to the value of the request's field."""
    flag = flags.usual_flag(one.name)
    if reader := _repeated_reader(one):
        return reader(given, flag) if given else None
    if given and one.unit == SHARE:
        return parse_share(given, flag)
    if given and one.type == int | str and is_numeric(given):
        return parse_number(given, flag, whole=True)
    return given
