"""The base class of results. A result's fields are also its job's JSON and OpenAPI schema."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from windchain._core.atomic_write import write_whole
from windchain._core.cover import Cover, LogoLike, Paragraphs
from windchain._core.headline_figures import HeadlineFigure
from windchain._core.notices import HasNotices, Notice
from windchain._core.plain import from_document, to_plain
from windchain._core.renderers import RENDERERS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTICE_FIELDS = ("warnings", "notices")
_JOB_FIELDS = ("job_kind", "model_id", "provenance")
"""The fields that the service adds to a result's own."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(HasNotices, ABC):
    """The result of a job. It converts to a table, a figure, a report, a workbook or JSON.

    Subclasses are declared with the same `dataclass` arguments.

    Attributes
    ----------
    warnings : tuple of str
        The texts of `notices`: assumptions and data-quality warnings, the most severe first.

    Examples
    --------
    >>> import windchain
    >>> hours = pd.date_range("2023-01-01", periods=8760, freq="h")
    >>> speeds = pd.Series(8 * np.random.default_rng(1).weibull(2, 8760), hours)
    >>> result = windchain.wind_climate(speeds)
    >>> result.from_dict(result.to_dict()).to_frame().shape
    (24, 12)
    >>> "Hill Farm Ltd" in result.to_html(title="Wind at the hill", client="Hill Farm Ltd")
    True
    """

    warnings: tuple[str, ...] = ()

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the result's main table.

        Returns
        -------
        pandas.DataFrame
            Each column's name ends in its unit.
        """

    def plot(self) -> "Figure":
        """Draw the main figure of the report.

        Returns
        -------
        matplotlib.figure.Figure
            Its `savefig` writes it to a file.
        """
        figure: Figure = RENDERERS["figure"](self)
        return figure

    def to_html(
        self,
        path: str | Path | None = None,
        *,
        subject: str | None = None,
        title: str | None = None,
        client: str | None = None,
        author: str | None = None,
        revision: str | None = None,
        logo: LogoLike = None,
        paragraphs: Paragraphs = None,
    ) -> str:
        """Render the report: one page that opens offline, and prints to PDF from a browser.

        The report of an assessment, a farm or a study is written for a client. It shows the
        messages of the `notices`, without their advice.

        Parameters
        ----------
        path : str or Path, optional
            A file to write it to.
        subject : str, optional
            The site's name. It heads the report, unless there is a `title`.
        title, client, author, revision : str, optional
            The texts of the report's cover, of at most 200 characters each.
        logo : str, Path or bytes, optional
            The author's logo: a PNG or JPEG file of at most 1 MB, or its content.
        paragraphs : str or list of str, optional
            Up to 20 paragraphs of the author's own, shown as plain text. An empty line ends one.

        Returns
        -------
        str
            The HTML.
        """
        cover = Cover.of(
            logo,
            paragraphs,
            subject=subject,
            title=title,
            client=client,
            author=author,
            revision=revision,
        )
        html: str = RENDERERS["html"](self, cover)
        if path is not None:
            write_whole(path, html.encode())
        return html

    def to_xlsx(
        self,
        path: str | Path | None = None,
        *,
        subject: str | None = None,
        title: str | None = None,
        client: str | None = None,
        author: str | None = None,
        revision: str | None = None,
        logo: LogoLike = None,
        paragraphs: Paragraphs = None,
    ) -> bytes:
        """Export the result's tables as an Excel workbook, with a sheet for each.

        Numbers keep every digit, energies are in kWh, and no text becomes a formula.

        Parameters
        ----------
        path : str or Path, optional
            A file to write it to.
        subject, title, client, author, revision, logo, paragraphs : optional
            As in `to_html`. They are on the sheet "About", with the assumptions.

        Returns
        -------
        bytes
            The file's content.
        """
        cover = Cover.of(
            logo,
            paragraphs,
            subject=subject,
            title=title,
            client=client,
            author=author,
            revision=revision,
        )
        content: bytes = RENDERERS["workbook"](self, cover)
        if path is not None:
            write_whole(path, content)
        return content

    def to_dict(self) -> dict[str, Any]:
        """Return the result as JSON values, the same as its job returns.

        Returns
        -------
        dict
            NaN and infinity are None.
        """
        return dict(to_plain(self))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build a result from its JSON.

        Parameters
        ----------
        data : mapping
            The output of `to_dict` or of the matching job, from this release or an earlier one.

        Returns
        -------
        Result
            An instance of the class that this is called on.
        """
        return from_document(cls, data, beside=_JOB_FIELDS)

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        """Return the figures that the job, its webhook and its schedule's chart carry."""
        return ()

    def _main_figures(self) -> tuple[HeadlineFigure, ...]:
        """Return the figures by which two results are compared."""
        return self._headlines()

    def _figure_errors(self) -> dict[str, float]:
        """Return the Monte Carlo standard errors of those main figures that have one, by name."""
        return {}

    def _alerts(self) -> tuple[Notice, ...]:
        """Return a notice for each limit that the user set and this result crosses."""
        return ()

    def _repr_html_(self) -> str:
        html: str = RENDERERS["brief"](self)
        return html

    def __repr__(self) -> str:
        names = [
            field.name for field in dataclasses.fields(self) if field.name not in _NOTICE_FIELDS
        ]
        values = {name: getattr(self, name) for name in names}
        lines = [f"  {n}: {_brief(value)}" for n, value in values.items() if value is not None]
        notices = [f"  {notice.severity}: {notice.text}" for notice in self.notices]
        return "\n".join([type(self).__name__, *lines, *notices])


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        if value.ndim != 1:
            return f"table of {' x '.join(map(str, value.shape))}"
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    if isinstance(value, tuple | list):
        if value and dataclasses.is_dataclass(value[0]):
            return f"{len(value)} x {type(value[0]).__name__}"
        if len(value) > 6:
            return f"{_brief(value[:3])} ... {_brief(value[-1])} ({len(value)} values)"
        return ", ".join(map(_brief, value)) or "none"
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        shown = [f"{n}={_brief(v)}" for n, v in fields.items() if isinstance(v, int | float | str)]
        return f"{type(value).__name__}({', '.join(shown)})"
    return str(value)
