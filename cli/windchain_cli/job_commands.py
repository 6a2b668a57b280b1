"""Derive a command from the spec of each kind of job that has no command of its own."""

import inspect
from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperGroup

from windchain._core import Cover, inputs_of
from windchain.assessment import LongTermOptions
from windchain.models import KINDS as MODEL_KINDS
from windchain.plant import LayoutOptions
from windchain_cli import flags
from windchain_cli.cover_flags import takes_cover
from windchain_cli.input_flags import OneLayout, option_of, takes_inputs
from windchain_cli.number_flags import read_typed_numbers
from windchain_cli.wind_source import WindSource, takes_wind
from windchain_shared.kinds import KINDS

if TYPE_CHECKING:
    from windchain_shared.typed_fields import Field

_PANEL = "Questions to a model"
_SUMMARIES = {
    "fit": "Fit a model to a record, and describe it.",
    "sweep": "Find the memory at which the indexed chain best matches the record.",
    "reliability": "Compute the chance that a turbine produces, keeps producing, or restarts.",
    "energy": "Compute the P50 and P90 of a turbine's or a farm's energy up to a horizon.",
    "transitions": "Compute the probability of each wind state, step by step.",
    "forecast": "Forecast quantiles of wind and power from the latest values.",
    "validate": "Score models against the record.",
}
"""The summaries in the list of commands, which is shown without loading the specs."""
_METAVARS = {
    "turbine": "NAME|FILE",
    "model": "KIND|ID",
    "models": "KIND|ID",
    "labels": "KEY=VALUE",
    "horizon": "LENGTH",
}


class WithJobCommands(TyperGroup):
    """A group that derives a job's command only when it runs, because the specs load slowly."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        """Return the command that `args` begin with, and remember its flags."""
        name, command, rest = super().resolve_command(ctx, args)
        if name and getattr(command, "rich_help_panel", None) == _PANEL:
            app = typer.Typer(add_completion=False)
            app.command(name)(_command(name))
            command = typer.main.get_command(app)
        if command is not None:
            subcommand = getattr(command, "commands", {}).get(rest[0]) if rest else None
            flags.remember_flags(subcommand or command)
            read_typed_numbers(subcommand or command)
        return name, command, rest


def list_job_commands(app: typer.Typer) -> None:
    """List each kind that has no command yet in `app`, whose class is `WithJobCommands`."""
    taken = {one.callback.__name__ for one in app.registered_commands if one.callback}
    for kind in KINDS:
        if kind not in taken:
            summary = _SUMMARIES.get(kind, f"Run a job of the kind {kind}.")
            text = f"{summary}\n\n{_example(kind)}"
            app.command(kind, help=text, rich_help_panel=_PANEL)(lambda: None)


def _example(kind: str) -> str:
    turbine = " --turbine senvion-mm82" * (kind in ("reliability", "energy", "forecast"))
    return f"Example: windchain {kind} mast.csv{turbine}"


def _command(kind: str) -> flags.Command:
    from windchain_shared.specs import SPECS
    from windchain_shared.typed_fields import fields_of

    typed = fields_of(SPECS[kind])
    # --model takes a kind by itself, and the flags of a farm and of references read files.
    options = (LayoutOptions, *[LongTermOptions] * ("references" in typed))
    own = ("site", "model.kind", "layout", *inputs_of(*options))
    fields = {n.replace(".", "__"): f for n, f in typed.items() if n not in own}
    fields = {name: one for name, one in fields.items() if not name.startswith("report__")}

    def command(wind: WindSource, out: Any, cover: Cover, as_json: bool, **given: Any) -> None:
        farm = given.pop("inputs", {}) | {"layout": given.pop("layout", None)}
        texts = {fields[name].name: _texts(value) for name, value in given.items()}
        _run(kind, wind, _request(typed, texts) | farm, out, cover, as_json)

    leaves = Counter(name.rpartition(".")[2] for name in typed)
    parameters: dict[str, tuple[Any, Any]] = {"wind": (WindSource, None)}
    for name, field in fields.items():
        parameters[name] = (_option(field, leaves, "start" in typed), None)
    parameters |= {"out": (flags.OutFolder, None), "as_json": (flags.Json, False)}
    parameters |= {"cover": (Cover, None)}
    command.__doc__ = f"{inspect.getdoc(SPECS[kind])}\n\n{_example(kind)}"
    if "layout" not in typed:
        return takes_wind(takes_cover(flags.with_parameters(command, parameters)))
    parameters |= {"layout": (OneLayout, None), "inputs": (dict[str, Any], None)}
    with_farm = takes_inputs(*options)(flags.with_parameters(command, parameters))
    return takes_wind(takes_cover(with_farm))


def _option(field: "Field", leaves: Counter[str], has_start: bool) -> Any:
    several = field.listed or "shares" in field.types or field.name == "labels"
    parsed = bool if field.types == {"boolean"} else list[str] if several else str
    if field.name in flags.DECLARED:
        return Annotated[parsed | None, option_of(flags.DECLARED[field.name])]
    outer, _, leaf = field.name.rpartition(".")
    name = leaf if leaves[leaf] == 1 else field.name.replace(".", "_")
    flag = flags.usual_flag(name)
    if has_start and name == "start_time":
        flag = "--start-time"
    default = f"By default, {field.default}." if field.default else ""
    hint = field.hint or (field.label and f"{field.label}.")
    words = {
        "help": f"{hint} {default}".replace("`", "").replace("[", r"\[").strip(),
        "show_default": False,
    }
    words["rich_help_panel"] = f"The {outer}" if outer else "The job"
    if parsed is bool:
        return Annotated[bool | None, typer.Option(f"{flag}/--no-{flag[2:]}", **words)]  # type: ignore[call-overload]
    numeric = "N" if field.types <= {"integer", "number"} else "TEXT"
    metavar = _METAVARS.get(name) or "|".join(field.choices[:3]) or numeric
    option = typer.Option(flag, metavar=metavar + ",..." * field.listed, **words)  # type: ignore[call-overload]
    return Annotated[parsed | None, option]


def _texts(value: object) -> list[str]:
    if isinstance(value, bool):
        return ["yes" if value else "no"]
    return value if isinstance(value, list) else [] if value is None else [str(value)]


def _request(fields: "dict[str, Field]", texts: dict[str, list[str]]) -> dict[str, Any]:
    from windchain_shared.typed_fields import request_of

    if any(given for name, given in texts.items() if name.startswith("model.")):
        texts["model.kind"] = texts.pop("model")
    with flags.errors_with_flags():
        return request_of(fields.values(), lambda name: texts.get(name, []))


def _run(
    kind: str, wind: WindSource, request: dict[str, Any], out: Any, cover: Cover, as_json: bool
) -> None:
    from windchain_cli.local_files import plans_of, rules_of, turbine_of
    from windchain_cli.outcomes import output_folder, run_on_wind
    from windchain_cli.terrain_files import load_farm

    model, layout = request.get("model"), request.pop("layout")
    # A stored model knows its own site.
    if wind.given or not isinstance(model, str) or model in MODEL_KINDS:
        wind.check()
    if given := request.get("curtailments"):
        files = given if isinstance(given, list) else [given]
        request["curtailments"] = [rule for file in files for rule in rules_of(file)]
    if given := request.get("operations"):
        request["operations"] = plans_of(given)
    spec = flags.given_fields(
        **request | {"kind": kind, "turbine": turbine_of(request.get("turbine"))}
    )
    load_farm(spec, layout)
    with output_folder(out) as folder:
        run_on_wind(wind, spec, f"Running {kind}", folder, cover, as_json)
