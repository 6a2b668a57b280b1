"""Render a result as HTML: one file that has no script and fetches nothing."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from windchain import __version__
from windchain._core.cover import Cover
from windchain._core.results import Result
from windchain.reports.choice_names import with_inputs_in_words
from windchain.reports.drawing import inline_svg
from windchain.reports.markup import prose
from windchain.reports.notices import for_analyst, for_client
from windchain.reports.pages import page_of
from windchain.reports.proper_names import renamed, renamer, site_title

STYLE = Markup(files(__package__).joinpath("templates/report.css").read_text("utf-8"))
"""The style sheet of `render_body`. Every rule is under the class `wc-report`."""
_IDENTIFYING = ("Job", "Data", "Power curve", "Model")


def render_report(
    result: Result,
    cover: Cover | None = None,
    provenance: Mapping[str, object] | None = None,
    name_inputs: Callable[[str], str] = with_inputs_in_words,
) -> str:
    """Render the whole page. `provenance` adds labelled facts at the end.

    A report that is written for a client or an owner leaves out the notices' advice. It
    shows proper names, and has the identifiers of its job and data only in `<meta>` tags.
    In any other report, `name_inputs` rewrites each notice, as for `render_body`.
    """
    page, cover = page_of(result), cover or Cover()
    notices, hidden = for_analyst(result, page.stated_notes, name_inputs), {}
    facts = {**page.provenance, "Windchain": __version__, **(provenance or {})}
    if page.for_client:
        page, notices = renamed((page, for_client(result, page.stated_notes)), renamer(result))
        hidden = {name: facts.pop(name) for name in _IDENTIFYING if name in facts}
        if hidden:
            facts["Traceability"] = "The HTML file's metadata identify the job and its exact data."
    return (
        _templates()
        .get_template("report.html")
        .render(
            page=page,
            notices=notices,
            for_client=page.for_client,
            cover=replace(cover, subject=site_title(cover.subject)),
            provenance=facts,
            hidden=hidden,
            style=STYLE,
        )
    )


def render_body(result: Result, name_inputs: Callable[[str], str] = str) -> Markup:
    """Render the answer, the notices with their advice and the sections, for another page.

    `name_inputs` rewrites a notice's text, so that it can name inputs by that page's labels.
    """
    page, template = page_of(result), _templates().get_template("body.html")
    notices = for_analyst(result, page.stated_notes, name_inputs)
    if page.for_client:
        page = renamed(page, renamer(result))
    content = template.render(page=page, notices=notices, for_client=False, cover=Cover())
    return Markup('<div class="wc-report">{}</div>').format(Markup(content))


def scope_of(result: Result) -> str:
    """Return the line under a report's title, with the names that `render_body` uses."""
    page = page_of(result)
    return renamer(result)(page.scope) if page.for_client else page.scope


def render_brief(result: Result) -> str:
    """Render the answer, the notices and the main tables for a notebook, without figures."""
    template = _templates().get_template("brief.html")
    return template.render(page=page_of(result), notices=for_analyst(result), style=STYLE)


def prepare() -> None:
    """Load the templates, fonts and drawing code, so that the first report does not wait."""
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
    """Merge neighbouring empty cells of one colour, which keeps a long record's page small."""
    for (text, colour), run in groupby(cells):
        count = len(list(run))
        yield from [(text, colour, 1)] * count if text else [(text, colour, count)]
