"""What is typed into a job's form, as its request."""

import pytest
from starlette.datastructures import FormData

from windchain._core.errors import InputError
from windchain._core.shares import parse_shares
from windchain_api.web.fields import as_typed, fields_of, request_of
from windchain_shared.specs import SPECS


def typed_request(kind, *typed):
    return request_of(fields_of(SPECS[kind]).values(), FormData(list(typed)))


@pytest.mark.parametrize("kind", sorted(set(SPECS) - {"farm", "study", "validate"}))
def test_a_kinds_example_can_be_typed_into_its_form(kind):
    example = SPECS[kind].example
    assert {"kind": kind} | typed_request(kind, *as_typed(example)) == example


def test_text_becomes_a_number_only_where_the_field_takes_one():
    typed = [("site", "260"), ("horizon", "144"), ("compare", "yes"), ("seed", " ")]
    assert typed_request("energy", *typed) == {"site": "260", "horizon": 144, "compare": True}
    assert typed_request("validate", ("models", "markov, indexed"), ("fit_period", "2014")) == {
        "models": ["markov", "indexed"],
        "fit_period": "2014",
    }
    assert typed_request("assess", ("turbine", "a, b"), ("turbine", "c")) == {
        "turbine": ["a, b", "c"]
    }


def test_two_starts_are_refused_rather_than_one_ignored():
    with pytest.raises(InputError, match=r"either start or start\.state"):
        typed_request("energy", ("start", "latest"), ("start.state", "3"))


def test_a_percentage_is_the_fraction_as_it_would_be_written():
    assert parse_shares(["a = 7.2 %", "b=0.01"], "losses") == {"a": 0.072, "b": 0.01}
    assert parse_shares([], "losses") is None


@pytest.mark.parametrize("texts", [["8"], ["-1%"], ["nan"], ["inf"], ["8", "5%"], ["a=1%", "a=2%"]])
def test_a_doubtful_share_is_refused(texts):
    with pytest.raises(InputError, match="losses"):
        parse_shares(texts, "losses")
