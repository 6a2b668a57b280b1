"""Take the request from an uploaded job file. No path that it names is ever opened."""

import re
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from pydantic import BaseModel

from windchain import InputError
from windchain._core import clipped
from windchain.io import ReadOptions, parsed_json, parsed_yaml
from windchain_shared.job_loader import JobLoader, with_numbers
from windchain_shared.specs import SPECS
from windchain_shared.specs.study import StudyMember

_PATH = re.compile(
    r"(?!data:|[\[{<]|- )[^\n]{1,500}\.[A-Za-z][A-Za-z0-9]{1,7}|[.~]{0,2}[/\\][^\n]{1,80}"
)
_READ_FROM_FILES = (
    *("layout", "neighbours", "flow", "flow_mast", "curtailments", "operations", "stops"),
    *("budget", "contract", "battery", "finance", "logo"),
)
"""The command line reads these from a path. A site's or a turbine's path is shown as missing."""
_OF_READING = {field.name for field in fields(ReadOptions)}


def request_in(content: bytes, title: str) -> tuple[dict[str, Any], list[str]]:
    """Return the request of a job file, and a sentence on each part of it that was left out."""
    try:
        as_json = title.lower().endswith(".json")
        request = parsed_json(content) if as_json else parsed_yaml(content, JobLoader)
    except InputError as error:
        raise InputError(f"{clipped(title)} cannot be read. {error}", "job_file") from None
    members = request.get("members") if isinstance(request, dict) else None
    if isinstance(members, list):
        request.setdefault("kind", "study")
        defaults = request.pop("defaults", None) or {}
        if not all(isinstance(part, dict) for part in (defaults, *members)):
            raise InputError("The defaults and each member must hold fields.", "job_file")
        request["members"] = [defaults | member for member in members]
    if not isinstance(request, dict) or str(request.get("kind")) not in SPECS:
        message = f"{clipped(title)} is not a job file. It needs a kind: one of {', '.join(SPECS)}."
        raise InputError(message, "job_file")
    left = list(_left_out(request, SPECS[request["kind"]], ""))
    for number, member in enumerate(
        request.get("members", ()) if isinstance(members, list) else (), 1
    ):
        left += _left_out(member, StudyMember, f"Member {number}: ")
    return with_numbers(request, request["kind"]), left


def _left_out(part: dict[str, Any], model: type[BaseModel], place: str) -> Iterator[str]:
    """Remove what a form cannot take from a job or a member, and say so."""
    if "file" in part:
        file = clipped(part.pop("file"))
        yield f"{place}The wind file {file!r} was not read. Add it as a site, and choose that site."
    for name, file in _taken_records(part):
        yield f"{place}`{name}` names the file {file!r}. Add it as a site, and choose that site."
    for name in [name for name in part if name not in model.model_fields]:
        said = f"{place}{clipped(name)}: {clipped(part.pop(name))}"
        if name in _OF_READING:
            yield f"{said} says how to read the wind file. Give it when you add the site."
        else:
            yield f"{said} was left out, since it is no input of this job."
    for name, path in _taken_paths(part):
        yield f"{place}`{name}` names the file {path!r}, which was not read. Give it in the form."


def _taken_records(part: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Remove the references and the masts that are named with their files, and yield each file."""
    if isinstance(references := part.get("references"), list):
        yield from (("references", clipped(one["file"])) for one in references if _has_file(one))
        part["references"] = [one for one in references if not _has_file(one)] or None
    if isinstance(masts := part.get("masts"), dict):
        paths = {name: one["file"] if _has_file(one) else one for name, one in masts.items()}
        taken = [name for name, path in paths.items() if _PATH.fullmatch(str(path))]
        yield from (("masts", clipped(paths[name])) for name in taken)
        part["masts"] = {name: one for name, one in masts.items() if name not in taken} or None


def _has_file(record: object) -> bool:
    return isinstance(record, dict) and "file" in record


def _taken_paths(part: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in list(part.items()):
        if name in ("operating", "report") and isinstance(value, dict):
            part[name] = dict(value)  # Members may share it.
            yield from _taken_paths(part[name])
        elif name in _READ_FROM_FILES:
            by_name = name == "flow_mast" and isinstance(value, dict)
            texts = value.values() if by_name else value if isinstance(value, list) else [value]
            if paths := [one for one in texts if isinstance(one, str) and _PATH.fullmatch(one)]:
                del part[name]
                yield name, ", ".join(paths)
