"""Replace identifiers and file names with the names that a client knows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar, cast

from windchain._core.results import Result
from windchain.assessment.farm.result import FarmResult
from windchain.assessment.result import Assessment
from windchain.economics.result import RevenueResult
from windchain.operating.result import ProductionResult
from windchain.portfolio.result import MemberAssessment, Study
from windchain.reports.choice_names import WAKE_MODELS
from windchain.resource.long_term.result import LongTerm
from windchain.turbines.catalogue import search_turbines

Content = TypeVar("Content")

_PROSE = {"long-term", "short-term", "ten-minute", "one-year", "cut-in", "cut-out"}
"""A file may be named so, but the report's own sentences use these words."""
_WORD = re.compile(r"`[^`]*`|\w(?:[\w.-]*\w)?")
_GENERIC = re.compile(r"generic-([\d.]+)kw-([\d.]+)m")
_UPLOADED = re.compile(r"-[0-9a-f]{12}(-\d+)?$")
"""The command line ends the name of a file's site with a hash."""
_EXTENSION = re.compile(r"(?i)(\.(csv|txt|dat|xlsx?|json|ya?ml|wtg|pow|nc|parquet|gz|zip))+$")
_ACRONYM = re.compile(r"(?i)(era|merra|cerra|nora|cfsr|cfsv|wrf|utm|[ns][ew]|[a-z]{1,2}(?=\d))\d*")


def in_words(name: str) -> str:
    """Write a file's name in words, as `Hill Farm ERA5` for `hill-farm_era5.csv`.

    A name that a person would write, such as `V150-4.2` or `Met mast`, stays as it is.
    """
    bare = _EXTENSION.sub("", _UPLOADED.sub("", name))
    if not re.fullmatch(r"[\w.-]+", bare):
        return bare or name
    words = re.split(r"_|-(?=[^\W\d])|(?<=[^\W\d])-" if bare.islower() else "_", bare)
    if len(words) == 1:
        return bare
    cased = (w.upper() if _ACRONYM.fullmatch(w) else w[0].upper() + w[1:] for w in words if w)
    return " ".join(cased) or name


def site_title(subject: str | None) -> str | None:
    """Return a site's name, in words if it was made from a file's name and content."""
    return in_words(subject) if subject and _UPLOADED.search(subject) else subject


def with_named_references(long_term: LongTerm | None) -> LongTerm | None:
    """Put the references' names in words, before a figure draws them."""
    if long_term is None:
        return None
    named = tuple(replace(one, name=in_words(one.name)) for one in long_term.references)
    return replace(long_term, references=named)


def renamer(result: Result) -> Callable[[str], str]:
    """Return a function that gives the result's turbines, models and files their proper names."""
    names = {
        name: proper_name(name) for name in set(_identifiers(result)) - _PROSE - {""}
    } | WAKE_MODELS
    # Two things that a reader must tell apart keep their own names.
    shown = list(names.values())
    names = {name: proper for name, proper in names.items() if shown.count(proper) == 1}
    return lambda text: _WORD.sub(lambda word: names.get(word[0], word[0]), text)


def renamed(content: Content, rename: Callable[[str], str]) -> Content:
    """Apply `rename` to every text in a page, a sheet or a list of notices."""
    changed: Any = content
    if isinstance(content, str):
        changed = type(content)(rename(content))
    elif isinstance(content, list | tuple):
        changed = [renamed(one, rename) for one in content]
    elif is_dataclass(content) and not isinstance(content, type):
        texts = {one.name: renamed(getattr(content, one.name), rename) for one in fields(content)}
        changed = replace(content, **texts)
    return cast(Content, changed)


def _identifiers(result: Result) -> Iterator[str]:
    if isinstance(result, Study):
        for member in result.members:
            yield from _identifiers(member)
    if isinstance(result, MemberAssessment) and result.farm:
        result = result.farm
    if isinstance(result, ProductionResult) and result.fit:
        yield from (one.name for one in result.fit.references)
    if isinstance(result, RevenueResult):
        yield from result.turbines
    if isinstance(result, Assessment):
        yield result.turbine
        yield from (one.turbine for one in result.ranking)
    if isinstance(result, FarmResult):
        yield from (one.turbine for one in result.turbines)
        yield from result.neighbour_types
        yield from (one.layout for one in result.comparison)
        yield from (name for one in result.comparison for name in (one.turbine or "").split(", "))
    if not isinstance(result, Assessment | FarmResult):
        return
    if result.long_term:
        yield from (one.name for one in result.long_term.references)
    if climate := result.climate:
        yield from (one.name for one in climate.coverage.channels if "_" in one.name)


def proper_name(name: str) -> str:
    """Return the name that a client knows a turbine or a file by."""
    if generic := _GENERIC.fullmatch(name):
        return f"Generic {float(generic[1]) / 1000:g} MW turbine with a {generic[2]} m rotor"
    return _catalogue().get(name) or in_words(name)


@cache
def _catalogue() -> dict[str, str]:
    return {
        one.curve.name: one.model if one.maker in one.model else f"{one.maker} {one.model}"
        for one in search_turbines()
    }
