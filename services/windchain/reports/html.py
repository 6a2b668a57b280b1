"""A result as HTML: one file with no script, which fetches nothing."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from windchain import __version__
from windchain._core.cover import Cover
from windchain._core.results import Result
from windchain.reports.client_wording import for_client, for_summary
from windchain.reports.drawing import inline_svg
from windchain.reports.markup import prose
from windchain.reports.pages import page_of

STYLE = Markup(files(__package__).joinpath("templates/report.css").read_text("utf-8"))
"""The style sheet of `render_body`. Every rule is under the class `wc-report`."""


def render_report(
    result: Result, cover: Cover | None = None, provenance: Mapping[str, object] | None = None
) -> str:
    """The whole page. `provenance` adds labelled facts at the end.

    A report in numbered parts is for a client, and leaves out the advice in the warnings.
    """
    page, told = page_of(result), result.warnings
    return (
        _templates()
        .get_template("report.html")
        .render(
            page=page,
            warnings=for_summary(told) if page.numbered else told,
            findings=for_client(told),
            for_client=page.numbered,
            cover=cover or Cover(),
            provenance={**page.provenance, "Windchain": __version__, **(provenance or {})},
            style=STYLE,
        )
    )


def render_body(result: Result) -> Markup:
    """The answer, every warning with its advice, and the sections, to place in another page."""
    template = _templates().get_template("body.html")
    content = template.render(
        page=page_of(result), warnings=result.warnings, findings=(), for_client=False
    )
    return Markup('<div class="wc-report">{}</div>').format(Markup(content))


def render_brief(result: Result) -> str:
    """The answer, the warnings and the main tables, for a notebook. It draws nothing."""
    template = _templates().get_template("brief.html")
    return template.render(page=page_of(result), warnings=result.warnings, style=STYLE)


def prepare() -> None:
    """Load the templates, fonts and drawing code, which a first report would wait for."""
    for name in ("report.html", "body.html", "blocks.html"):
        _templates().get_template(name)
    inline_svg(lambda _: None, "", False, 1)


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
    environment.filters["runs"] = _runs
    return environment


def _runs(cells: Sequence[tuple[str, str]]) -> Iterator[tuple[str, str, int]]:
    """Empty cells of one colour as one, with their number, which keeps a long record small."""
    for (text, colour), run in groupby(cells):
        count = len(list(run))
        yield from [(text, colour, 1)] * count if text else [(text, colour, count)]
