"""Let every flag that takes a number read it as the forms do: `1,000`, `2,5` or `80 m`."""

import inspect
from collections.abc import Callable
from typing import Any, get_args

from windchain._core import parse_number, unit_of


def read_typed_numbers(command: Any) -> None:
    """Put the library's parser before the check of each of a command's numbers.

    The function's annotations say which those are, since Typer's own types change between releases.
    """
    declared = inspect.signature(command.callback).parameters if command.callback else {}
    for parameter in command.params:
        if parameter.name in declared and (kind := _number(declared[parameter.name].annotation)):
            parameter.process_value = _parsing(parameter, whole=kind is int)


def _number(annotation: Any) -> type | None:
    """Return int or float, if an annotation is one of them, perhaps optional or in a list."""
    if annotation is int or annotation is float:
        return int if annotation is int else float
    return next(filter(None, map(_number, get_args(annotation))), None)


def _parsing(parameter: Any, whole: bool) -> Callable[[Any, Any], Any]:
    checking, unit = parameter.process_value, unit_of(parameter.name)

    def plain(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [plain(one) for one in value]
        if isinstance(value, str):
            return str(parse_number(value, parameter.opts[0], whole=whole, unit=unit))
        return value

    return lambda ctx, value: checking(ctx, plain(value))
