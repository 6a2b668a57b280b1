"""The flags that any job takes: its labels, its priority and its webhook."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Annotated, Any

import typer

from windchain._core.errors import InputError
from windchain_cli.wind_source import with_parameters

_PANEL = "The job"

Label = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUE", help="To find it by. Repeatable.", rich_help_panel=_PANEL),
]
Priority = Annotated[
    str | None,
    typer.Option(metavar="low|normal|high", help="Who goes first.", rich_help_panel=_PANEL),
]
Webhook = Annotated[
    str | None,
    typer.Option(metavar="URL", help="Gets a POST when it ends.", rich_help_panel=_PANEL),
]


_FLAGS = {"label": Label, "priority": Priority, "webhook": Webhook}
_given: ContextVar[dict[str, Any]] = ContextVar("marks")


def takes_marks(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these flags. They go to the job that it starts with `outcomes.run`."""

    @wraps(command)
    def run(**given: Any) -> None:
        token = _given.set({name: given.pop(name) for name in _FLAGS})
        try:
            command(**given)
        finally:
            _given.reset(token)

    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=flag, default=None)
        for name, flag in _FLAGS.items()
    ]
    return with_parameters(run, [*inspect.signature(command).parameters.values(), *added])


def with_given_marks(spec: dict[str, Any]) -> dict[str, Any]:
    """`spec` with the flags of the running command, if that `takes_marks`."""
    return marked(spec, **_given.get(dict.fromkeys(_FLAGS)))


def marked(
    spec: dict[str, Any], label: list[str] | None, priority: str | None, webhook: str | None
) -> dict[str, Any]:
    """`spec` with what the flags give. Their labels are added to its own."""
    given: dict[str, Any] = {"priority": priority, "webhook": webhook}
    if label and isinstance(own := spec.get("labels") or {}, dict):
        given["labels"] = own | pairs_of(label, "--label")
    return spec | {name: value for name, value in given.items() if value is not None}


def pairs_of(texts: list[str], flag: str) -> dict[str, str]:
    """The keys and values of a repeated flag."""
    pairs = [text.partition("=") for text in texts]
    for key, equals, _ in pairs:
        if not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {key!r}.")
    return {key: value for key, _, value in pairs}
