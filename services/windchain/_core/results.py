"""What every result can do. A result's fields are also its job's JSON, and its OpenAPI schema."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from windchain._core.plain import from_document, to_plain
from windchain._core.renderers import RENDERERS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_JOB_FIELDS = ("job_kind", "model_id", "provenance")
"""What the service writes beside a result's own fields."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ABC):
    """Subclasses are declared with the same `dataclass` arguments."""

    warnings: tuple[str, ...] = ()

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The result's main table."""

    def plot(self) -> "Figure":
        """The result's main figure."""
        figure: Figure = RENDERERS["figure"](self)
        return figure

    def to_html(self, path: str | Path | None = None, *, subject: str | None = None) -> str:
        """The result's report, headed by `subject`: one page that opens offline.

        It is also written to `path`, if that is given.
        """
        html: str = RENDERERS["html"](self, subject=subject)
        if path is not None:
            Path(path).write_text(html, "utf-8")
        return html

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON values; NaN and infinity are None."""
        return dict(to_plain(self))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The result that `to_dict`, or the job of the same name, gave as `data`."""
        return from_document(cls, data, beside=_JOB_FIELDS)

    def __repr__(self) -> str:
        names = [field.name for field in dataclasses.fields(self) if field.name != "warnings"]
        values = {name: getattr(self, name) for name in names}
        lines = [f"  {n}: {_brief(value)}" for n, value in values.items() if value is not None]
        warnings = [f"  warning: {warning}" for warning in self.warnings]
        return "\n".join([type(self).__name__, *lines, *warnings])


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
