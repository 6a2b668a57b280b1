"""A result as HTML: one file with no script, which fetches nothing."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from windchain import __version__
from windchain._core.results import Result
from windchain.reports.markup import prose
from windchain.reports.pages import page_of

STYLE = Markup(files(__package__).joinpath("templates/report.css").read_text("utf-8"))
"""The style sheet of `render_body`. Every rule is under the class `wc-report`."""


def render_report(
    result: Result, *, subject: str | None = None, provenance: Mapping[str, object] | None = None
) -> str:
    """The whole page. `subject` names the site; `provenance` adds labelled facts at the end."""
    page = page_of(result)
    facts = {**page.provenance, "Windchain": __version__, **(provenance or {})}
    template = _templates().get_template("report.html")
    return template.render(
        page=page, warnings=result.warnings, subject=subject, provenance=facts, style=STYLE
    )


def render_body(result: Result) -> Markup:
    """The answer, the warnings and the sections, to place in another page."""
    template = _templates().get_template("body.html")
    content = template.render(page=page_of(result), warnings=result.warnings)
    return Markup('<div class="wc-report">{}</div>').format(Markup(content))


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("windchain.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["prose"] = prose
    return environment
