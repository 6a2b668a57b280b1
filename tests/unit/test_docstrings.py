"""Every public function, class and result describes its parameters or fields, and examples run."""

import dataclasses
import doctest
import inspect

import numpy as np
import pandas as pd
import pytest
from numpydoc.docscrape import NumpyDocString

import windchain
from windchain._core.results import Result
from windchain_client import Client, Job
from windchain_shared.kinds import KINDS, result_type

EXPORTED = {name: getattr(windchain, name) for name in windchain.__all__}
RESULTS = {result_type(kind).__name__: result_type(kind) for kind in KINDS}
CLASSES = {n: c for n, c in (EXPORTED | RESULTS).items() if inspect.isclass(c)}
CLASSES |= {"Result": Result, "Client": Client, "Job": Job}
METHODS = {
    f"{name}.{method}": function
    for name, kind in CLASSES.items()
    for method, function in vars(kind).items()
    if inspect.isfunction(function) and not method.startswith("_")
}
PUBLIC = EXPORTED | CLASSES | METHODS


def needed(thing):
    if dataclasses.is_dataclass(thing):
        names = [field.name for field in dataclasses.fields(thing)]
    else:
        names = inspect.signature(thing).parameters if inspect.isfunction(thing) else ()
    return {name for name in names if name != "self" and not name.startswith("_")}


def described(thing):
    """A class inherits the entries of its bases."""
    names = set()
    for one in inspect.getmro(thing) if inspect.isclass(thing) else [thing]:
        ours = one.__module__.startswith("windchain")
        sections = NumpyDocString(inspect.getdoc(one) or "" if ours else "")
        for entry in (*sections["Parameters"], *sections["Attributes"]):
            names |= {name.strip(" *") for name in entry.name.split(",") if entry.desc}
    return names


@pytest.mark.parametrize("name", PUBLIC)
def test_each_parameter_and_field_has_an_entry(name):
    assert sorted(needed(PUBLIC[name]) - described(PUBLIC[name])) == []


@pytest.mark.parametrize("name", [n for n, one in EXPORTED.items() if inspect.isfunction(one)])
def test_each_function_has_an_example(name):
    assert ">>>" in EXPORTED[name].__doc__


@pytest.mark.slow
@pytest.mark.parametrize("name", [n for n, one in PUBLIC.items() if ">>>" in (one.__doc__ or "")])
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = PUBLIC[name]
    names = vars(inspect.getmodule(thing)) | {"windchain": windchain, "np": np, "pd": pd}
    example = doctest.DocTestParser().get_doctest(thing.__doc__, names, name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.DocTestRunner(optionflags=flags).run(example).failed == 0
