"""The flags that any job takes: its labels, its priority and its webhook."""

import inspect
from contextvars import ContextVar
from functools import wraps
from typing import Annotated, Any

import typer

from windchain import InputError
from windchain._core import parse_labels
from windchain_cli.flags import Command, errors_with_flags, with_parameters

_PANEL = "The job"

Label = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY=VALUE", help="A label to find the job by. Repeatable.", rich_help_panel=_PANEL
    ),
]
Priority = Annotated[
    str | None,
    typer.Option(
        metavar="low|normal|high", help="A higher priority runs first.", rich_help_panel=_PANEL
    ),
]
Webhook = Annotated[
    str | None,
    typer.Option(
        metavar="URL", help="This URL gets a POST when the job ends.", rich_help_panel=_PANEL
    ),
]


_FLAGS = {"label": Label, "priority": Priority, "webhook": Webhook}
_given: ContextVar[dict[str, Any]] = ContextVar("job flags")


def takes_job_flags(command: Command) -> Command:
    """Give a command these flags. They go to the job that it starts with `outcomes.run`."""

    @wraps(command)
    def run(**given: Any) -> None:
        token = _given.set({name: given.pop(name) for name in _FLAGS})
        try:
            command(**given)
        finally:
            _given.reset(token)

    own = {n: (p.annotation, p.default) for n, p in inspect.signature(command).parameters.items()}
    return with_parameters(run, own | {name: (flag, None) for name, flag in _FLAGS.items()})


def with_running_flags(spec: dict[str, Any]) -> dict[str, Any]:
    """Return `spec` with the running command's job flags, if it has `takes_job_flags`."""
    return with_job_flags(spec, **_given.get(dict.fromkeys(_FLAGS)))


def with_job_flags(
    spec: dict[str, Any], label: list[str] | None, priority: str | None, webhook: str | None
) -> dict[str, Any]:
    """Return `spec` with the flags' values. The flags' labels are added to its own."""
    given: dict[str, Any] = {"priority": priority, "webhook": webhook}
    if label and isinstance(own := spec.get("labels") or {}, dict):
        given["labels"] = own | labels_of(label)
    return spec | {name: value for name, value in given.items() if value is not None}


def labels_of(texts: list[str]) -> dict[str, str]:
    """Parse the texts of --label."""
    pairs_of(texts, "--label")
    with errors_with_flags():
        return parse_labels(texts)


def pairs_of(texts: list[str], flag: str) -> dict[str, str]:
    """Parse the KEY=VALUE texts of a repeated flag."""
    pairs = [text.partition("=") for text in texts]
    for key, equals, _ in pairs:
        if not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {key!r}.")
    return {key: value for key, _, value in pairs}
