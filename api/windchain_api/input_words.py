"""The label and the text of a job's input, for a reader."""

from collections.abc import Mapping
from functools import cache
from itertools import islice
from typing import Any

from windchain.reports import choice_name, kind_name
from windchain_shared.queue.job_inputs import (
    NAMED,
    SHARES,
    Path,
    entries,
    input_tree,
    is_large,
    leaves,
    summary,
)
from windchain_shared.specs import SPECS
from windchain_shared.specs.study import StudyMember
from windchain_shared.typed_fields import Field, as_text, fields_of

NOT_GIVEN = "not given"

_STEP = " \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} "
_LABELS = {"model": "Model", "curves": "Power curve", "timezone": "Time zone"}
_UNITS = {
    "_kg_m3": "kg/m³",
    "_kwh": "kWh",
    "_kw": "kW",
    "_ms": "m/s",
    "_m": "m",
    "_deg": "°",
    "_c": "°C",
}
_NEEDS = {"wake_model": "layout", "long_term_method": "references"}
_MOST_PARTS, _PARTS_LISTED = 6, 200


def request_words(request: Mapping[str, Any], *more: str) -> list[tuple[str, str]]:
    """Return the label and the text of each input of a request, and of the fields in `more`."""
    tree = input_tree(_in_effect(request), {}) | {name: request.get(name) or None for name in more}
    found = (entry for entry in entries(tree, _PARTS_LISTED) if entry.value is not None)
    return [(input_label(path), input_text(path, value)) for path, value, _ in found]


def _in_effect(request: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the defaults that the job had no use for, such as a lone turbine's wake model."""
    kept = {
        name: value
        for name, value in request.items()
        if name not in _NEEDS or request.get(_NEEDS[name]) or not is_default((name,), value)
    }
    if members := request.get("members"):
        kept["members"] = list(map(_in_effect, members))
    return kept


def input_label(path: Path) -> str:
    """Name an input as its form does, with its unit, after the inputs that it is a part of."""
    if path[0] == "members" and len(path) > 2:
        return f"{path[1][1:]}{_STEP}{input_label(path[2:])}"
    words: list[str] = []
    for end, key in enumerate(path, 1):
        field = _field(path[:end])
        word = key[1:] if key.startswith(NAMED) else _LABELS.get(key) or (field and field.label)
        if (word := word or _in_words(key)) not in words[-1:] or key.startswith(NAMED):
            words.append(word)
    return _STEP.join(words)


def input_text(path: Path, value: Any) -> str:
    """Write an input's value. A share is in percent, and a large input is summarised."""
    if value is None:
        return NOT_GIVEN
    if isinstance(value, dict):
        parts = list(islice(leaves(value), _MOST_PARTS + 1))
        if parts and (len(parts) <= _MOST_PARTS or path[-1].startswith(NAMED)):
            words = (f"{input_label(p)}: {input_text(path + p, v)}" for p, v in parts[:_MOST_PARTS])
            return "; ".join(words) + "; \N{HORIZONTAL ELLIPSIS}" * (len(parts) > _MOST_PARTS)
    if is_large(value):
        return summary(value)
    if isinstance(value, list):
        return ", ".join(input_text(path, item) for item in value)
    if path[0] in ("model", "models") and path[-1] == "kind":
        return kind_name(value)
    if path[-1] == "category" or ((field := _field(path)) and value in field.choices):
        return choice_name(str(value))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return as_text(value)
    if _is_share(path):
        return f"{100 * value:.10g}%"
    if path[-1] in ("horizon", "steps"):
        return f"{value:,} step{'s' * (value != 1)}"
    if path[0] == "finance" and abs(value) >= 10_000:
        return f"{value:,.12g}"
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def is_default(path: Path, value: Any) -> bool:
    """Whether `value` is what a request without this input means."""
    field = _field(path)
    return field is not None and field.default == as_text(value)


def _is_share(path: Path) -> bool:
    field = _field(path)
    takes_percent = field and field.types == {"number", "string"} and field.name != "prices"
    return bool(takes_percent) or any(key in SHARES for key in path)


def _field(path: Path) -> Field | None:
    if path[0] == "models" and len(path) > 2:
        path = ("model", *path[2:])
    start = max((at + 1 for at, key in enumerate(path) if key.startswith(NAMED)), default=0)
    if start and path[0] != "members" and path[-1] not in ("latitude", "longitude"):
        return None
    return _fields().get(".".join(path[start:]))


@cache
def _fields() -> dict[str, Field]:
    found: dict[str, Field] = {}
    for request in (*SPECS.values(), StudyMember):
        for name, field in fields_of(request).items():
            if name not in found or (field.label and not found[name].label):
                found[name] = field
    return found


def _in_words(key: str) -> str:
    ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
    words = key.removesuffix(ending).replace("_", " ").capitalize()
    return f"{words} ({_UNITS[ending]})" if ending else words
