"""A job's inputs as one tree, in which the same input of two jobs has the same path.

A key is the name of a field, or `NAMED` and then a name that the user chose, such as a member's.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from windchain._core import counted

Tree = dict[str, Any]
Path = tuple[str, ...]

NAMED = "#"
SHARES = ("losses", "uncertainties", "speed_uncertainties")

_WITHOUT_EFFECT = ("kind", "deadline_seconds", "labels", "priority", "webhook", "report")
_BY_NAME = (*SHARES, "masts", "flow_mast")
_NOUNS = {
    "layout": "turbine",
    "neighbours": "turbine",
    "positions": "turbine",
    "members": "member",
    "curtailments": "rule",
    "stops": "stop",
}
_NEVER_LISTED = ("layout", "neighbours", "flow", "stops", "budget")
_LONGEST_LIST, _LONGEST_TEXT, _NAMES_SHOWN = 30, 200, 3
_MOST_LINES = 5000


class Rows(Tree):
    """A list of objects by their names, or by their numbers if they have none."""

    noun = "item"


class Entry(NamedTuple):
    """One input. If its `value` is only a summary, `digest` stands for the whole."""

    path: Path
    value: Any
    digest: str = ""


def input_tree(spec: Mapping[str, Any], provenance: Mapping[str, Any]) -> Tree:
    """Return everything that decides a result: the request, data, power curves and release."""
    tree = _branch({name: spec[name] for name in spec if name not in _WITHOUT_EFFECT}, "")
    data: dict[str, list[Any]] = {}
    for pin in provenance.get("data", ()):  # A stored model may pin a second version of a site.
        data.setdefault(NAMED + pin["site"], []).append(pin)
    tree["data"] = {site: _version(pins) for site, pins in data.items()}
    curves = provenance.get("turbines", ())
    names = _numbered([curve["name"] for curve in curves])
    tree["curves"] = {NAMED + name: _curve(one) for name, one in zip(names, curves, strict=True)}
    return tree | {"release": provenance.get("windchain_version")}


def differences(first: Any, second: Any, path: Path = ()) -> Iterator[tuple[Path, Any, Any]]:
    """Yield the path and both values of each input that differs. A missing one is None."""
    if first == second and not isinstance(first, dict):
        return
    if path and path[-1] in (*SHARES, "model") and None in (first, second):
        given = first or second
        first, second = (first or {}, second or {}) if isinstance(given, dict) else (first, second)
    if not (isinstance(first, dict) and isinstance(second, dict)):
        yield path, first, second
        return
    for key in first | second:
        # Another input already names a curve that only one job has.
        if path != ("curves",) or (key in first and key in second):
            yield from differences(first.get(key), second.get(key), (*path, key))
    if isinstance(first, Rows) and isinstance(second, Rows):
        one, other = ([k[1:] for k in a if k in b] for a, b in ((first, second), (second, first)))
        if one != other:
            yield (*path, "order"), one, other


def entries(tree: Tree, most: int) -> Iterator[Entry]:
    """Yield the inputs one by one. An input with more than `most` parts is summarised."""
    for name, value in tree.items():
        if name == "members":
            yield from _member_entries(value, most)
        elif name in ("data", "curves"):
            if value:
                yield Entry((name,), _pinned_words(name, value), _digest(value))
        else:
            yield from _entries((name,), value, most)


def summary(value: Any) -> str:
    """Say in a few words what a large input holds."""
    if isinstance(value, Rows):
        return counted(len(value), value.noun)
    if isinstance(value, dict):
        parts = [summary(part) for part in value.values() if isinstance(part, Rows)]
        named = [value["name"]] if isinstance(value.get("name"), str) else []
        return ", ".join(named + parts) or "given in the request"
    if isinstance(value, list):
        return counted(len(value), "value")
    if "\n" in value:
        return counted(len(value.splitlines()), "line")
    return f"{value[:_LONGEST_TEXT]}\N{HORIZONTAL ELLIPSIS}"


def is_large(value: Any) -> bool:
    """Whether a value is too long to be written out."""
    if isinstance(value, list):
        return len(value) > _LONGEST_LIST or any(map(is_large, value))
    return isinstance(value, dict) or (isinstance(value, str) and len(value) > _LONGEST_TEXT)


def leaves(value: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Yield the path and the value of every input under `value`."""
    if isinstance(value, dict):
        for key, part in value.items():
            yield from leaves(part, (*path, key))
    else:
        yield path, value


def _branch(fields: Mapping[str, Any], parent: str) -> Tree:
    mark = NAMED if parent in _BY_NAME and not {"latitude", "x_m"} & fields.keys() else ""
    return {
        mark + name: _node(value, "" if mark else name)
        for name, value in fields.items()
        if value is not None and value != [] and (value != {} or name not in _BY_NAME)
    }


def _node(value: Any, name: str) -> Any:
    if isinstance(value, dict):
        if "speeds_ms" in value and "power_kw" in value:  # The provenance has its points.
            return value.get("name") or "a curve in the request"
        if not name and "share" in value and not value.get("category"):
            return value["share"]
        return _branch(value, name) or "with its defaults"
    if isinstance(value, str) and 0 < value.count("\n") < _MOST_LINES:
        rows = Rows({f"{NAMED}line {n}": line for n, line in enumerate(value.splitlines(), 1)})
        rows.noun = "line"
        return rows
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        items = [item if isinstance(item, dict) else {"kind": item} for item in value]
        names = _numbered([str(item.get("name") or n) for n, item in enumerate(items, 1)])
        rows = Rows()
        for key, item in zip(names, items, strict=True):
            rows[NAMED + key] = _branch({k: v for k, v in item.items() if k != "name"}, "")
        rows.noun = "layout" if "positions" in items[0] else _NOUNS.get(name, "item")
        return rows
    return value


def _numbered(names: list[str]) -> Iterator[str]:
    """Yield the names, with a number after each repetition."""
    seen = Counter[str]()
    for name in names:
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def _version(pins: list[Any]) -> Tree:
    return {
        "version": [pin["version"] for pin in pins],
        "checksum": [pin["digest"][:12] for pin in pins],
        "height_m": pins[-1].get("height_m"),
        "timezone": pins[-1].get("timezone"),
    }


def _curve(curve: Mapping[str, Any]) -> Tree:
    tree = {}
    for name, value in curve.items():
        if name in ("name", "notices", "warnings", "speeds_ms") or value is None:
            continue
        if isinstance(value, list) and len(value) == len(curve["speeds_ms"]):
            speeds = _numbered([f"{NAMED}at {speed:g} m/s" for speed in curve["speeds_ms"]])
            value = dict(zip(speeds, value, strict=True))
        tree[name] = value
    return tree


def _pinned_words(name: str, pinned: Tree) -> str:
    if len(pinned) > _NAMES_SHOWN:
        return counted(len(pinned), "site" if name == "data" else "curve")
    if name == "curves":
        return ", ".join(key[1:] for key in pinned)
    return ", ".join(
        f"{key[1:]} " * (len(pinned) > 1) + f"version {' and '.join(map(str, pin['version']))}"
        for key, pin in pinned.items()
    )


def _entries(path: Path, value: Any, most: int) -> Iterator[Entry]:
    whole = path[-1] in _NEVER_LISTED and isinstance(value, dict)
    found = [] if whole else list(leaves(value, path))
    if whole or len(found) > most:
        found = [(path, value)]
    for place, leaf in found:
        yield Entry(place, summary(leaf), _digest(leaf)) if is_large(leaf) else Entry(place, leaf)


def _member_entries(members: Rows, most: int) -> Iterator[Entry]:
    """Yield once what all members share, and then what each has of its own."""
    first, *others = members.values()
    shared = {name: v for name, v in first.items() if all(m.get(name) == v for m in others)}
    for name, value in shared.items():
        yield from _entries((name,), value, most)
    for name in dict.fromkeys(name for one in members.values() for name in one):
        if name not in shared:
            yield Entry((name,), "differs by member")
    own = [
        (("members", key, name), value)
        for key, member in members.items()
        for name, value in member.items()
        if name not in shared
    ]
    if len(own) > most:
        yield Entry(("members",), summary(members), _digest([list(members), own]))
        return
    yield Entry(("members",), summary(members), _digest(list(members)))
    for path, value in own:
        yield from _entries(path, value, most)


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]
