"""What a report says, apart from how it looks. All text here is plain; the template escapes it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windchain.reports import drawing


@dataclass(frozen=True)
class Fact:
    """A headline figure."""

    label: str
    value: str
    unit: str = ""
    note: str = ""


class Flagged(str):
    """A table's cell that should catch the eye."""


@dataclass(frozen=True)
class Table:
    """Columns in `prose` hold words and the others numbers. The last `totals` rows are sums."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    prose: Sequence[int] = (0,)
    totals: int = 0


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn only when it is asked for."""

    title: str
    caption: str
    draw: Callable[[Axes], None]
    wide: bool = False
    height_inches: float = 2.9

    def figure(self) -> Figure:
        """The chart by itself, with its title."""
        return drawing.titled_figure(self.draw, self.title, self.height_inches)

    def svg(self) -> Markup:
        """The chart as an `<svg>` element to place in a page."""
        return drawing.inline_svg(self.draw, self.title, self.wide, self.height_inches)


@dataclass(frozen=True)
class Points:
    """A list with bullets."""

    title: str
    items: Sequence[str]


Block: TypeAlias = str | Table | Chart | Points


@dataclass(frozen=True)
class Section:
    """Blocks under a heading. A block that is None does not apply to this result."""

    title: str
    blocks: Sequence[Block | None]

    @property
    def shown(self) -> list[Block]:
        """The blocks that apply."""
        return [block for block in self.blocks if block]


@dataclass(frozen=True, kw_only=True)
class Page:
    """The answer comes first, then the result's warnings, then the sections."""

    title: str
    scope: str = ""
    facts: Sequence[Fact] = ()
    answer: str = ""
    sections: Sequence[Section]
    provenance: dict[str, str] = field(default_factory=dict)

    def charts(self) -> Iterator[Chart]:
        """Every chart; the first says most."""
        for section in self.sections:
            yield from (block for block in section.blocks if isinstance(block, Chart))
