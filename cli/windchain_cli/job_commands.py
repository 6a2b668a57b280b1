"""A command for each kind of job that has none of its own, derived from the job's spec."""

import inspect
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from windchain._core.cover import Cover
from windchain_cli import flags
from windchain_cli.connecting import connected
from windchain_cli.cover_flags import takes_cover
from windchain_cli.wind_source import WindSource, takes_wind, with_parameters
from windchain_shared.kinds import KINDS

if TYPE_CHECKING:
    from windchain_shared.typed_fields import Field

_PANEL = "Questions to a model"
_SUMMARIES = {
    "fit": "Fit a model to a record, and describe it.",
    "sweep": "Find the memory at which the indexed chain is most like the record.",
    "reliability": "The chance that a turbine is producing, keeps producing, or produces again.",
    "energy": "The mean and the spread of a turbine's energy up to a horizon.",
    "transitions": "The chance of each state of the wind, step by step.",
    "forecast": "Quantiles of the coming wind and power, from the latest values.",
    "validate": "Score models against the record.",
}
"""For the list of commands, which is shown without loading the specs."""
_METAVARS = {
    "turbine": "NAME|FILE",
    "model": "KIND|ID",
    "models": "KIND|ID",
    "labels": "KEY=VALUE",
    "losses": "[NAME=]SHARE",
    "horizon": "LENGTH",
}


class WithJobCommands(TyperGroup):
    """Derives a job's command only when it is about to run, since loading the specs takes time."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """The command that `args` begin with."""
        name, command, rest = super().resolve_command(ctx, args)
        if name and getattr(command, "rich_help_panel", None) == _PANEL:
            app = typer.Typer(add_completion=False)
            app.command(name)(_command(name))
            command = typer.main.get_command(app)
        if command is not None:
            flags.note_flags(command)
        return name, command, rest


def list_job_commands(app: typer.Typer) -> None:
    """Name in `app`, whose class is `WithJobCommands`, each kind that has no command yet."""
    taken = {one.callback.__name__ for one in app.registered_commands if one.callback}
    for kind in KINDS:
        if kind not in taken:
            summary = _SUMMARIES.get(kind, f"Run a job of the kind {kind}.")
            text = f"{summary}\n\n{_example(kind)}"
            app.command(kind, help=text, rich_help_panel=_PANEL)(lambda: None)


def _example(kind: str) -> str:
    turbine = " --turbine senvion-mm82" * (kind in ("reliability", "energy", "forecast"))
    return f"Example: windchain {kind} mast.csv{turbine}"


def _command(kind: str) -> Callable[..., None]:
    from windchain_shared.specs import SPECS
    from windchain_shared.typed_fields import fields_of

    typed = fields_of(SPECS[kind])
    # --model takes a kind by itself.
    fields = {n.replace(".", "__"): f for n, f in typed.items() if n not in ("site", "model.kind")}

    def command(wind: WindSource, out: Any, cover: Cover, as_json: bool, **given: Any) -> None:
        texts = {fields[name].name: _texts(value) for name, value in given.items()}
        _run(kind, wind, _request(typed, texts), out, cover, as_json)

    leaves = Counter(name.rpartition(".")[2] for name in typed)
    options = {name: _option(field, leaves, "start" in typed) for name, field in fields.items()}
    options |= {"out": flags.OutFolder, "as_json": flags.Json, "wind": WindSource}
    parameters = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            annotation=annotation,
            default=False if name == "as_json" else None,
        )
        for name, annotation in options.items()
    ]
    command.__doc__ = f"{inspect.getdoc(SPECS[kind])}\n\n{_example(kind)}"
    return takes_wind(takes_cover(with_parameters(command, parameters)))


def _option(field: "Field", leaves: Counter[str], has_start: bool) -> Any:
    outer, _, leaf = field.name.rpartition(".")
    name = leaf if leaves[leaf] == 1 else field.name.replace(".", "_")
    flag = flags.usual_flag(name)
    if has_start and name == "start_time":
        flag = "--start-time"
    default = f"By default, {field.default}." if field.default else ""
    words = {
        "help": f"{field.hint} {default}".replace("`", "").replace("[", r"\[").strip(),
        "show_default": False,
    }
    words["rich_help_panel"] = f"The {outer}" if outer else "The job"
    if field.types == {"boolean"}:
        return Annotated[bool | None, typer.Option(f"{flag}/--no-{flag[2:]}", **words)]  # type: ignore[call-overload]
    numeric = "N" if field.types <= {"integer", "number"} else "TEXT"
    metavar = _METAVARS.get(name) or "|".join(field.choices[:3]) or numeric
    several = field.listed or "shares" in field.types or name == "labels"
    option = typer.Option(flag, metavar=metavar + ",..." * field.listed, **words)  # type: ignore[call-overload]
    return Annotated[list[str] | None, option] if several else Annotated[str | None, option]


def _texts(value: object) -> list[str]:
    if isinstance(value, bool):
        return ["yes" if value else "no"]
    return value if isinstance(value, list) else [] if value is None else [str(value)]


def _request(fields: "dict[str, Field]", texts: dict[str, list[str]]) -> dict[str, Any]:
    from windchain_shared.typed_fields import request_of

    if any(given for name, given in texts.items() if name.startswith("model.")):
        texts["model.kind"] = texts.pop("model")
    return request_of(fields.values(), lambda name: texts.get(name, []))


def _run(
    kind: str, wind: WindSource, request: dict[str, Any], out: Any, cover: Cover, as_json: bool
) -> None:
    from windchain.models.kinds import KINDS as MODEL_KINDS
    from windchain_cli.local_files import turbine_of
    from windchain_cli.outcomes import hand_over, output_folder, run

    model = request.get("model")
    # A stored model knows its own site.
    if wind.given or not isinstance(model, str) or model in MODEL_KINDS:
        wind.check()
    spec = flags.stated(**request | {"kind": kind, "turbine": turbine_of(request.get("turbine"))})
    title = wind.title if wind.given else None
    with (
        output_folder(out) as folder,
        flags.speaking_of_flags(),
        connected(working=True) as client,
    ):
        spec |= {"site": wind.stored(client).name} if wind.given else {}
        job = run(client, spec, f"Running {kind}")
        hand_over(job, folder, title, cover, as_json, flags.in_flags)
