"""A MkDocs hook that adds the generated pages to the manual's site.

The README is the home page, and the API reference lists whatever the packages export.
"""

import dataclasses
import inspect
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
    "Wind resource": ("resource",),
    "Turbines and layouts": ("turbines",),
    "Energy yield": ("assessment", "plant", "portfolio"),
    "Operating farms": ("operating",),
    "Revenue": ("economics",),
    "Models": ("models",),
    "Simulation, reliability, energy and forecasts": ("measures",),
    "Validation": ("validation",),
    "Errors and notices": ("_core",),
}
"""The library's layers under each heading."""


def on_files(files, config):
    pages = {page: (ROOT / name).read_text("utf-8") for page, name in FROM_ROOT.items()}
    pages["NOTICE.md"] = f"# Credits\n\n```text\n{(ROOT / 'NOTICE').read_text('utf-8')}```\n"
    for page, text in pages.items():
        files.append(File.generated(config, page, content=text))
    for path in filter(Path.is_file, (ROOT / "examples").iterdir()):
        files.append(File.generated(config, f"examples/{path.name}", abs_src_path=str(path)))


def on_page_markdown(markdown, page, **_):
    """Fill in the API reference, and adapt the links to the site.

    Links are written for the repository, where docs/ is a folder. On the site it is the root.
    """
    name = page.file.src_uri
    api = {
        "reference/library.md": _library,
        "reference/results.md": _results,
        "reference/client.md": _client,
    }
    if name in api:
        markdown += f"\n\n{api[name]()}"
    to_root = "../" * name.count("/")
    markdown = markdown.replace("](docs/", "](").replace(f"]({to_root}../", f"]({to_root}")
    for file, site_page in {"NOTICE": "NOTICE.md", "README.md": "index.md"}.items():
        markdown = markdown.replace(f"]({to_root}{file}", f"]({to_root}{site_page}")
    return markdown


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
    return "".join(f"## {heading}\n\n{text}" for heading, text in entries.items() if text)


def _results():
    results = [Result, *map(result_type, KINDS)]
    exported = [getattr(windchain, name) for name in windchain.__all__]
    returned = [one.__annotations__["return"] for one in filter(inspect.isfunction, exported)]
    held = _held_by([*results, *returned], set()) - {*results, *exported}

    return (
        f"## Results of functions and jobs\n\n{''.join(map(_class, results))}"
        f"## Parts of results\n\n{''.join(map(_class, sorted(held, key=lambda c: c.__name__)))}"
    )


def _class(one):
    """Return a class's entry. If its docstring lists no attributes, show its fields' types."""
    in_prose = "Attributes\n" not in one.__doc__
    options = {"merge_init_into_class": in_prose, "show_signature_annotations": in_prose}
    return _entry(f"{one.__module__}.{one.__name__}", 3, show_root_full_path=False, **options)


def _held_by(annotations, found):
    """Return the dataclasses in some annotations, and those in their fields."""
    for annotation in annotations:
        if dataclasses.is_dataclass(annotation) and annotation not in found:
            found.add(annotation)
            _held_by([field.type for field in dataclasses.fields(annotation)], found)
        _held_by(get_args(annotation), found)
    return found


def _client():
    names = (f"windchain_client.{name}" for name in windchain_client.__all__)
    return "".join(_entry(name, 2) for name in names)
