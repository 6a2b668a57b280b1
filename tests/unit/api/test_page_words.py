"""Pages name inputs by their labels, and never a flag, a command or a Python function.

The tests scan every text in the source that can reach a page.
"""

import ast
import re
from functools import cache
from pathlib import Path

import pytest

import windchain
from windchain._core import counted
from windchain_api.web.labels import with_labels
from windchain_shared.specs import SPECS
from windchain_shared.typed_fields import fields_of

ROOT = Path(__file__).parents[3]
FOLDERS = ("services/windchain", "shared/windchain_shared", "api/windchain_api/web")
FOR_THE_OPERATOR = ("db/", "resources/keys", "settings")
ONLY_FROM_PYTHON = (
    "io/prices/argument",
    "io/reading",
    "measures/kernel_views",
    "measures/question",
    "measures/synthetic_series",
    "records/production.py",
    "records/record",
    "resource/long_term/references",
)
ABOUT_THE_KEYS_OF_A_FILE = (
    "economics/battery/options",
    "economics/contracts",
    "economics/finance/options",
    "economics/options",
    "io/curves/",
    "io/flow/",
    "io/layouts/",
    "io/plan_files",
    "io/production/tables",
    "operating/outlook/budget_files",
    "plant/operations/",
    "specs/fields",
    "turbines/curve",
)
IN_NO_FORM = {"defaults", "member", "members", "result", "speeds", "speeds_ms", "q"}
"""Arguments of Python's functions and of the API's routes, and a key of a study's file."""


@cache
def messages():
    """Return each sentence's file and text, without docstrings and schemas' descriptions."""
    found = []
    for folder in FOLDERS:
        for path in sorted((ROOT / folder).rglob("*.py")):
            place, inner = path.relative_to(ROOT / folder).as_posix(), set()
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                    inner.add(node.value)
                elif isinstance(node, ast.keyword) and node.arg == "description":
                    inner.update(ast.walk(node.value))
                elif isinstance(node, ast.JoinedStr) and node not in inner:
                    inner.update(node.values)
                    parts = (p.value if isinstance(p, ast.Constant) else "{}" for p in node.values)
                    found.append((place, "".join(parts)))
                elif isinstance(node, ast.Constant) and node not in inner:
                    found.append((place, node.value))
    return [
        (place, text)
        for place, text in found
        if isinstance(text, str) and text.count(" ") > 1 and not place.startswith(FOR_THE_OPERATOR)
    ]


def offending(pattern, *excused):
    return [
        (place, text)
        for place, text in messages()
        if not place.startswith(excused) and re.search(pattern, text)
    ]


def test_no_message_names_an_input_outside_backticks():
    names = {name.rpartition(".")[2] for spec in SPECS.values() for name in fields_of(spec)}
    coded = "|".join(name for name in names if "_" in name)
    assert "height_m" in coded
    assert not offending(rf"(?<![`.\w])({coded})\b(?!`)", *ABOUT_THE_KEYS_OF_A_FILE)


def test_no_message_names_a_command_a_flag_or_a_route():
    assert not offending(r"\bwindchain [a-z]|(?<![\w-])--[a-z]|/v1/", "io/series/")


def test_no_message_names_a_function():
    functions = "|".join(name for name in windchain.__all__ if "_" in name.strip("_"))
    assert not offending(rf"\b({functions})\b", *ONLY_FROM_PYTHON)


def test_every_input_in_backticks_has_a_label():
    unlabelled = {
        (place, name)
        for place, text in messages()
        if not place.startswith((*ONLY_FROM_PYTHON, *ABOUT_THE_KEYS_OF_A_FILE))
        for name in re.findall(r"`([a-z_.]+)`", with_labels(text))
        if name not in IN_NO_FORM
    }
    assert not unlabelled


@pytest.mark.parametrize("kind", SPECS)
def test_no_hint_names_an_input_or_a_route(kind):
    for field in fields_of(SPECS[kind]).values():
        assert not re.search(r"/v1/|`[a-z_]+`", with_labels(field.hint)), field.name


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Give `height_m`.", "Give “Measurement height (m)”."),
        ("height_m must be 1 or more.", "“Measurement height (m)” must be 1 or more."),
        ("`losses.icing` is 5.", "“Losses” (icing) is 5."),
        ("Choose one with `where`.", "Choose one with “Rows”."),
        ("In the battery: power_kw is missing.", "In the battery: “Power (kW)” is missing."),
        ("Set `model` to multiscale.", "Set “Model” to multiscale."),
        ("A semi_markov model needs monte_carlo.", "A “Semi-Markov” model needs Monte Carlo."),
        ("Jensen_1983 was used.", "Park (Jensen, 1983) was used."),
        ("Name the columns x_m and height_m.", "Name the columns x_m and height_m."),
    ],
)
def test_a_page_shows_labels(message, shown):
    assert with_labels(message) == shown


def test_one_of_a_thing_is_singular():
    counts = [counted(count, "day") for count in (1, 1.0, 1.5, 2_000_000)]
    assert counts == ["1 day", "1 day", "1.5 days", "2,000,000 days"]
    assert counted(2, "life", "lives") == "2 lives"
