"""Let every flag that takes a number read it as the forms do: `1,000`, `2,5` or `80 m`."""

from copy import copy
from typing import Any

from windchain._core import parse_number, unit_of


def read_typed_numbers(command: Any) -> None:
    """Put the library's parser before the check of each of a command's numbers."""
    for parameter in command.params:
        if parameter.type.name.startswith(("int", "float")):
            parameter.type = _parsing(parameter)


def _parsing(parameter: Any) -> Any:
    checking, parsing = parameter.type, copy(parameter.type)
    whole, unit = checking.name.startswith("int"), unit_of(parameter.name)

    def convert(value: Any, param: Any, ctx: Any) -> Any:
        if isinstance(value, str):
            value = parse_number(value, parameter.opts[0], whole=whole, unit=unit)
        return checking.convert(value, param, ctx)

    parsing.convert = convert
    return parsing
