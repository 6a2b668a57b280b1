"""The common style of all figures, and their conversion to SVG for a page."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote, unquote

import matplotlib as mpl
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, PercentFormatter

from windchain._core.wording import clipped
from windchain.records.seasons import MONTH_NAMES
from windchain.reports.margins import fit_margins

INK, GREY, BLUE, ORANGE, GREEN = "#1c2733", "#8793a0", "#1b6ca8", "#d9730d", "#2a9070"
PALE_BLUE = "#c3dbee"
SERIES = (BLUE, ORANGE, GREEN, "#a8508f", "#b99a12", "#5fb0dc", "#b5403a", GREY)
MEASURED: dict[str, Any] = {"color": INK, "marker": "o", "markersize": 3.2, "linestyle": "none"}
"""In every figure, measured values are dots."""

_FONTS = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
_LONGEST_LABEL = 24
_LETTERS_PER_INCH = 15
_TOOLTIP = re.compile(r'<a [^>]*href="tooltip:([^"]*)"[^>]*>(.*?)</a>', re.DOTALL)
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": "#4d5b69",
    "axes.edgecolor": "#aab4be",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.titley": 1.0,  # Or matplotlib measures the ticks to place a title that is not there.
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.xmargin": 0.01,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=SERIES),
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": None,
    "grid.color": "#e4e9ee",
    "xtick.color": "#aab4be",
    "xtick.labelcolor": "#4d5b69",
    "ytick.labelcolor": "#4d5b69",
    "ytick.left": False,
    "lines.linewidth": 1.7,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "windchain",
}
# Matplotlib's settings are global, and a server draws in several threads.
_DRAWING = threading.Lock()


def titled_figure(draw: Callable[[Axes], None], title: str, height_inches: float) -> Figure:
    """Draw a figure with a title, for a notebook or a file."""
    with _styled():
        figure = Figure((7.0, height_inches + 1.1), layout="constrained")
        draw(figure.subplots())
        figure.suptitle(title.replace("$", r"\$"), x=0.01, ha="left", fontweight="bold")
        figure.draw_without_rendering()
    return figure


def inline_svg(
    draw: Callable[[Axes], None], title: str, wide: bool, height_inches: float
) -> Markup:
    """Draw an `<svg>` element that refers to nothing outside itself, and styles only itself."""
    text = io.StringIO()
    with _styled():
        figure = Figure((9.2 if wide else 4.5, height_inches), dpi=72, layout="constrained")
        draw(axes := figure.subplots())
        fit_margins(figure, axes)
        figure.savefig(text, format="svg", dpi=100)
    found = re.search(r'<svg[^>]*viewBox="([^"]*)"[^>]*>(.*)</svg>', text.getvalue(), re.DOTALL)
    assert found is not None
    body = re.sub(r"<(metadata|style)\b.*?</\1>", "", found[2], flags=re.DOTALL)
    body = _TOOLTIP.sub(lambda a: f"<g><title>{escape(unquote(a[1]))}</title>{a[2]}</g>", body)
    body = re.sub(r"<[^>]*>", lambda tag: _stripped(tag[0]), body)
    initial = Markup('<svg viewBox="{}" role="img" aria-label="{}" font-family="{}"')
    return initial.format(found[1], title, _FONTS) + Markup(
        f' stroke-linejoin="round">{body}</svg>'
    )


def label(text: str, longest: int = _LONGEST_LABEL) -> str:
    """Make a user's text a label: short, on one line, and never read as a formula."""
    shown = clipped(text)
    if len(shown) > longest:
        shown = f"{shown[: longest - 7]}\N{HORIZONTAL ELLIPSIS}{shown[-6:]}"
    return shown.replace("$", r"\$")


def tooltip(text: str) -> str:
    """Return a URL for a point, which `inline_svg` turns into a tooltip: matplotlib has none."""
    return f"tooltip:{quote(text, safe='')}"


def legend(axes: Axes, columns: int = 4) -> None:
    """Put the legend above the plot, where it hides nothing, in as many `columns` as fit."""
    lengths = sorted(map(len, axes.get_legend_handles_labels()[1]), reverse=True)
    room = (axes.figure.bbox.width / axes.figure.dpi - 0.8) * _LETTERS_PER_INCH
    while columns > 1 and sum(length + 5 for length in lengths[:columns]) > room:
        columns -= 1
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        borderaxespad=0.45,
        borderpad=0.1,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1.2,
    )


def in_percent(axis: Axis) -> None:
    """Show shares from 0 to 1 as percentages."""
    percent = PercentFormatter(1)
    percent.set_axis(axis)
    axis.set_major_formatter(
        FuncFormatter(lambda share, _: re.sub(r"(?:(\.\d*[1-9])|\.)0+%", r"\1%", percent(share))),
    )


def in_plain_numbers(axis: Axis) -> None:
    """Show 12,000 and 0.1, never powers of ten."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(FuncFormatter(lambda value, _: ""))


def by_month(axes: Axes) -> None:
    """Label the positions 0 to 11 with the months' names."""
    axes.set_xticks(range(12), MONTH_NAMES, fontsize=8)
    axes.set_xlim(-0.6, 11.6)


@contextmanager
def _styled() -> Iterator[None]:
    with _DRAWING, mpl.rc_context(_STYLE), warnings.catch_warnings():
        # The reader's browser sets the text, in fonts that matplotlib may lack.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def _stripped(tag: str) -> str:
    """Remove from a tag what would clash with the page's other figures, or only add size."""
    if tag.startswith("<g "):
        return re.sub(r' id="[^"]*"', "", tag)
    if tag.startswith("<text"):
        return re.sub(r"font-family: [^;\"]*;? ?", "", tag)
    if tag.startswith(("<path", "<use")):
        return re.sub(r"(\.\d\d)\d+", r"\1", re.sub(r"\s+", " ", tag))
    return tag
