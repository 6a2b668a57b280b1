"""Rendering templates and reading forms. Templates escape every value."""

import hashlib
from collections.abc import AsyncIterator
from datetime import datetime
from functools import cache
from importlib.resources import files
from typing import Annotated
from urllib.parse import quote, urlencode

import pandas as pd
from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from starlette.datastructures import FormData

from windchain import InputError, __version__
from windchain._core import Result, counted, duration, rough_duration
from windchain.reports import (
    UNKNOWN,
    choice_name,
    date,
    difference_text,
    fixed,
    headline_text,
    kind_name,
    percent,
    prose,
    span,
)
from windchain_api.access import KEY_COOKIE
from windchain_api.bodies import COMPANIONS, limited, too_large
from windchain_api.problems import status_of
from windchain_api.root_path import public_path, route_path
from windchain_api.web.done_messages import clear_message, leave_message, waiting_message
from windchain_api.web.labels import kind_title, subject_of, with_labels
from windchain_shared.intake import timing_phrases

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; form-action 'self'; "
    "frame-ancestors 'none'; base-uri 'none'",
    "Cache-Control": "private, no-cache",
}
_MOST_FIELDS = 20_000


def page(
    request: Request, template: str, error: InputError | None = None, /, **values: object
) -> Response:
    """Render a page. With an `error`, the page shows its form again for correction."""
    visitor = {
        "path": route_path(request.scope),
        "signed_in": KEY_COOKIE in request.cookies,
        "may_write": not getattr(request.state, "read_only", False),
        "done": waiting_message(request),
    }
    html = _templates().get_template(f"{template}.html").render(visitor | values, error=error)
    response = HTMLResponse(html, 200 if error is None else status_of(error), _HEADERS)
    if visitor["done"]:
        clear_message(response)
    return response


def result_body(result: Result) -> Markup:
    """Render the library's report for a page. Its advice names inputs by their labels."""
    from windchain.reports import render_body  # matplotlib is slow to import

    return render_body(result, with_labels)


def see(path: str, *done: str) -> Response:
    """Redirect to `path` after a form. That page says what was `done`, and then any warnings."""
    response = RedirectResponse(path, 303)
    if done:
        leave_message(response, done)
    return response


def link(*parts: str, **query: object) -> str:
    """Build a URL path from its parts and a query, with special characters escaped."""
    given = urlencode({name: value for name, value in query.items() if value}, doseq=True)
    path = public_path("/" + "/".join(quote(part, safe="") for part in parts))
    return f"{path}?{given}" if given else path


def text_of(form: FormData, name: str) -> str:
    """Return the text that was typed into a field."""
    value = form.get(name)
    return value.strip() if isinstance(value, str) else ""


async def _typed(request: Request) -> FormData:
    return await limited(request, "max_json_bytes").form(max_files=0, max_fields=_MOST_FIELDS)


async def _with_layouts(request: Request) -> AsyncIterator[FormData]:
    """Yield a job's form. Only a flow model's files may take it over the limit of a request."""
    multipart = request.headers.get("content-type", "").lower().startswith("multipart/")
    body = limited(request, "max_upload_bytes" if multipart else "max_json_bytes")
    most = request.app.state.store.settings.max_json_bytes
    async with body.form(
        max_files=_MOST_FIELDS, max_fields=_MOST_FIELDS, max_part_size=most
    ) as form:
        sizes = (
            len(one) if isinstance(one, str) else 0 if "flow_" in name else one.size or 0
            for name, one in form.multi_items()
        )
        if sum(sizes) > most:
            raise too_large("max_json_bytes", most)
        yield form


async def _with_file(request: Request) -> AsyncIterator[FormData]:
    async with limited(request, "max_upload_bytes").form(max_files=1 + len(COMPANIONS)) as form:
        yield form


TheForm = Annotated[FormData, Depends(_typed)]
TheJobForm = Annotated[FormData, Depends(_with_layouts)]
TheFormWithFile = Annotated[FormData, Depends(_with_file)]


def moment(time: datetime, zone: str = "UTC") -> str:
    """Format a time for the pages."""
    local = pd.Timestamp(time).tz_convert(zone)
    return f"{local:%a} {date(local)}, {local:%H:%M %Z}"


def _static(name: str) -> str:
    """Return a static file's path. It changes with the content, so no stale copy is used."""
    return link("static", name, v=_digest(name))


@cache
def _digest(name: str) -> str:
    content = files("windchain_api.web").joinpath("static", name).read_bytes()
    return hashlib.sha256(content).hexdigest()[:8]


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("windchain_api.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # Read here, because `reports.html.STYLE` would import matplotlib for every page.
    style = Markup(files("windchain.reports").joinpath("templates/report.css").read_text("utf-8"))
    environment.globals.update(link=link, static=_static, version=__version__, report_style=style)
    environment.globals["timings"] = timing_phrases.EXAMPLES
    environment.filters.update(
        advice=lambda text: prose(with_labels(text)),
        choice_name=choice_name,
        code_words=prose,
        counted=counted,
        difference=difference_text,
        duration=duration,
        fixed=fixed,
        headline=lambda figure: headline_text(figure.value, figure.unit),
        in_words=timing_phrases.in_words,
        kind_title=kind_title,
        model_kind=kind_name,
        moment=moment,
        percent=percent,
        plain=lambda value: UNKNOWN if value is None else f"{value:,g}",
        prose=lambda text: prose(with_labels(text)),
        quantity=headline_text,
        rough_duration=rough_duration,
        span=span,
        subject=subject_of,
    )
    return environment
