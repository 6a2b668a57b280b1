"""The pages of the manual's site that are not files of docs/: a hook of MkDocs.

The README is the home page, and the API reference lists whatever the packages export.
"""

import dataclasses
import inspect
import re
from pathlib import Path
from typing import get_args

from mkdocs.structure.files import File

import windchain
import windchain_client
from windchain._core.results import Result
from windchain_shared.kinds import KINDS, result_type

ROOT = Path(__file__).parents[1]
FROM_ROOT = {
    "index.md": "README.md",
    "CHANGELOG.md": "CHANGELOG.md",
    "CONTRIBUTING.md": "CONTRIBUTING.md",
}
SUBJECTS = {
    "Reading": ("io", "records"),
    "Turbines and layouts": ("turbines",),
    "Energy yield": ("assessment", "wakes", "portfolio"),
    "Models": ("models",),
    "Questions to a model": ("measures",),
    "Validation": ("validation",),
    "Errors": ("_core",),
}
"""The library's layers under each heading."""


def on_files(files, config):
    pages = {page: (ROOT / name).read_text("utf-8") for page, name in FROM_ROOT.items()}
    pages |= {
        "NOTICE.md": f"# Credits\n\n```text\n{(ROOT / 'NOTICE').read_text('utf-8')}```\n",
        "api/library.md": _library(),
        "api/results.md": _results(),
        "api/client.md": _client(),
    }
    for page, text in pages.items():
        files.append(File.generated(config, page, content=text))
    for path in filter(Path.is_file, (ROOT / "examples").iterdir()):
        files.append(File.generated(config, f"examples/{path.name}", abs_src_path=str(path)))


def on_page_markdown(markdown, **_):
    """Links are written for the repository, where docs/ is a folder; here it is the root."""
    markdown = re.sub(r"\]\((docs|\.\.)/", "](", markdown)
    return markdown.replace("](NOTICE)", "](NOTICE.md)").replace("](README.md", "](index.md")


def _entry(name, level, **options):
    lines = [f"      {key}: {value}\n" for key, value in options.items()]
    return f"::: {name}\n    options:\n      heading_level: {level}\n{''.join(lines)}\n"


def _library():
    heading_of = {layer: heading for heading, layers in SUBJECTS.items() for layer in layers}
    entries = dict.fromkeys(SUBJECTS, "")
    for name in windchain.__all__:
        thing = getattr(windchain, name)
        if not (isinstance(thing, type) and issubclass(thing, Result)):
            entries[heading_of[thing.__module__.split(".")[1]]] += _entry(f"windchain.{name}", 3)
    sections = "".join(f"## {heading}\n\n{text}" for heading, text in entries.items())
    return (
        f"# The library\n\nWhat these functions return is in [Results](results.md).\n\n{sections}"
    )


def _results():
    results = [Result, *map(result_type, KINDS)]
    exported = [getattr(windchain, name) for name in windchain.__all__]
    returned = [one.__annotations__["return"] for one in filter(inspect.isfunction, exported)]
    held = _held_by([*results, *returned], set()) - {*results, *exported}

    return (
        "# Results\n\nA result's fields are also its job's JSON.\n\n"
        f"## What functions and jobs give\n\n{''.join(map(_class, results))}"
        f"## Their parts\n\n{''.join(map(_class, sorted(held, key=lambda c: c.__name__)))}"
    )


def _class(one):
    """A class that describes its fields in prose, not in a list, shows them with their types."""
    in_prose = "Attributes\n" not in one.__doc__
    options = {"merge_init_into_class": in_prose, "show_signature_annotations": in_prose}
    return _entry(f"{one.__module__}.{one.__name__}", 3, show_root_full_path=False, **options)


def _held_by(annotations, found):
    """The dataclasses in some annotations, and those in their fields."""
    for annotation in annotations:
        if dataclasses.is_dataclass(annotation) and annotation not in found:
            found.add(annotation)
            _held_by([field.type for field in dataclasses.fields(annotation)], found)
        _held_by(get_args(annotation), found)
    return found


def _client():
    names = (f"windchain_client.{name}" for name in windchain_client.__all__)
    return "# The client\n\n" + "".join(_entry(name, 2) for name in names)
