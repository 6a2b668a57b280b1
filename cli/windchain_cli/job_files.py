"""Read a job from a YAML or JSON file, with the wind and power curve files that it names."""

import json
import re
from base64 import b64decode
from collections import Counter
from pathlib import Path
from typing import Any, cast

from windchain import InputError
from windchain._core import Cover
from windchain.io import (
    as_name,
    choice_of,
    errors_naming_file,
    parsed_json,
    parsed_yaml,
    title_of,
)
from windchain_cli.cover_flags import COVER_FIELDS, report_field
from windchain_cli.local_files import (
    check_readable,
    layout_of,
    looks_like_file,
    plans_of,
    rules_of,
    site_of,
    turbine_of,
)
from windchain_cli.operating_files import load_operating, reading_of_power
from windchain_cli.reference_files import find_references, upload_references
from windchain_cli.revenue_files import load_revenue, upload_prices
from windchain_cli.terrain_files import load_terrain, upload_masts
from windchain_client import Client
from windchain_client.uploads import COMPANIONS, Reading, opened
from windchain_shared.job_loader import JobLoader, with_numbers

_PICTURE = re.compile(r"(?:iVBORw0K|/9j/)(?:[A-Za-z0-9+/]{4})+(?:[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]=)?")
# In a job, `prices` is a field of its own.
_READING_FIELDS = tuple(name for name in Reading.__annotations__ if name != "prices")


def read_job(path: Path) -> dict[str, Any]:
    """Read the fields of a job's file, and give a study's `defaults` to each member."""
    with opened(path) as file:
        content = file.read()
    with errors_naming_file(path):
        as_json = path.suffix.lower() == ".json"
        spec = parsed_json(content) if as_json else parsed_yaml(content, JobLoader)
    if not isinstance(spec, dict):
        raise InputError(f"{path} must hold a job's fields, such as `kind: simulate`.")
    if isinstance(spec.get("members"), list):
        spec.setdefault("kind", "study")
        defaults = spec.pop("defaults", None) or {}
        if not all(isinstance(part, dict) for part in (defaults, *spec["members"])):
            raise InputError(
                f"{path}: defaults and each member must hold fields, such as `file: mast.csv`."
            )
        spec["members"] = [_with_defaults(member, defaults) for member in spec["members"]]
    with errors_naming_file(path):
        return with_numbers(spec, spec.get("kind"))


def add_cover(spec: dict[str, Any], path: Path, flagged: Cover) -> None:
    """Read the logo of the `report` block of a job's file. The flags overrule its fields."""
    block = spec.pop("report", None) or {}
    if not isinstance(block, dict) or not set(block) <= set(COVER_FIELDS):
        raise InputError(f"{path}: report may hold only {', '.join(COVER_FIELDS)}.")
    if isinstance(logo := block.get("logo"), str):
        is_picture = _PICTURE.fullmatch(logo)  # A job that a form has saved holds it in base64.
        block["logo"] = b64decode(logo) if is_picture else path.parent / Path(logo).expanduser()
    try:
        cover = Cover.of(**block)
    except InputError as error:
        raise InputError(f"{path}, under report: {str(error).replace('`', '')}") from None
    spec |= report_field(cover, flagged)


def read_value(field: str, text: str) -> Any:
    """Parse a field's value as it would be parsed in a job's file."""
    if field.startswith("labels.") and text != "null":
        return text
    name = field.rpartition(".")[2]
    try:
        return parsed_yaml(f"{json.dumps(name)}: {text}".encode(), JobLoader)[name]
    except ValueError:
        raise InputError(f"The value of {field}, {text!r}, is not JSON or YAML.") from None


def parts_of(spec: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the parts that have a site and a turbine: a study's members, or the job itself."""
    return spec["members"] if isinstance(spec.get("members"), list) else [spec]


def load_files(spec: dict[str, Any], path: Path) -> None:
    """Read the curves and layouts that the job in `path` names, and find its wind files."""
    if spec.get("kind") == "revenue":
        load_revenue(spec, path.parent)
    for part in parts_of(spec):
        if "turbine" in part:
            part["turbine"] = turbine_of(part["turbine"], path.parent)
        for name in {"layout", "neighbours"} & part.keys():
            part[name] = layout_of(part[name], path.parent)
        load_terrain(part, path.parent)
        if "curtailments" in part:
            part["curtailments"] = rules_of(part["curtailments"], path.parent)
        if "operations" in part:
            part["operations"] = plans_of(part["operations"], path.parent)
        operating = part if part.get("kind") == "production" else part.get("operating")
        if isinstance(operating, dict):
            load_operating(operating, path.parent)
        if "references" in part:
            part["references"] = find_references(part["references"], path.parent)
        site = part.get("site")
        named = isinstance(site, str) and looks_like_file(site)
        if named and "file" not in part and (path.parent / str(site)).is_file():
            part["file"] = part.pop("site")
        if "file" in part:
            if "site" in part or not isinstance(part["file"], str):
                raise InputError(f"{path}: give either a site or the path of one file.", "file")
            part["file"] = file = path.parent / Path(part["file"]).expanduser()
            check_readable(file)
            if operating not in (None, False):
                part |= reading_of_power(operating if isinstance(operating, dict) else {})
            for name in COMPANIONS:
                if part.get(name) is None:
                    continue
                if not isinstance(part[name], str):
                    raise InputError(f"{path}: `{name}` must be the path of one file.", name)
                part[name] = path.parent / Path(part[name]).expanduser()
                check_readable(part[name])


def upload_files(client: Client, spec: dict[str, Any]) -> str | None:
    """Upload each `file` and put its site in its place. Return the title of the job's own file."""
    title = None
    parts = [part for part in parts_of(spec) if "file" in part]
    readings = [_take_reading(part) for part in parts]
    names = _member_names([part["file"] for part in parts], readings)
    for part, reading, name in zip(parts, readings, names, strict=True):
        file = part.pop("file")
        if part is spec:
            title = title_of(file, reading)
            if part.get("kind") == "production" and "rated_power_kw" in reading:
                part["rated_power_kw"] = reading["rated_power_kw"]
        else:
            part.setdefault("name", name)
        try:
            part["site"] = site_of(client, file, reading).name
        except InputError as error:
            place = "" if part is spec else f"Member {part['name']}: "
            raise InputError(f"{place}{error}", error.field) from None
    uploaded: dict[str, str] = {}
    for part in parts_of(spec):
        upload_references(client, part, uploaded)
        upload_masts(client, part)
    upload_references(client, spec, uploaded)  # A study's revenue may have its own.
    upload_prices(client, spec)
    return title


def _with_defaults(member: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    about_files = ("file", *_READING_FIELDS)
    stored = "site" in member and not looks_like_file(str(member["site"]))
    return {k: v for k, v in defaults.items() if not (stored and k in about_files)} | member


def _take_reading(part: dict[str, Any]) -> Reading:
    reading = {name: part.pop(name) for name in _READING_FIELDS if name in part}
    for name, value in reading.items():
        if name == "where" and not isinstance(value, str | list | dict | None):
            raise InputError(f"where must be like turbine=T01, not {value!r}.", name)
        if name != "where" and isinstance(value, list | dict):
            raise InputError(f"{name} takes one value. Use a separate member for each.", name)
    return cast(Reading, reading)


def _member_names(files: list[Path], readings: list[Reading]) -> list[str]:
    """Choose the shortest unique name for each file: its column, its title, or with its folder."""
    ways = []
    for file, reading in zip(files, readings, strict=True):
        title = title_of(file, reading)
        longest = as_name(f"{file.resolve().parent.name} {title}")
        ways.append((as_name(choice_of(reading) or title), title, longest))
    taken = Counter(name for way in ways for name in set(way))
    return [
        next((name for name in way if taken[name] == 1), f"{way[1]} {number}")
        for number, way in enumerate(ways, 1)
    ]
