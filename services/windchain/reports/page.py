"""What a report says, apart from how it looks. All text here is plain; the template escapes it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeAlias

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windchain.reports import drawing

_MOST_MAIN_TABLES, _MOST_MAIN_ROWS = 3, 16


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
    """Columns in `prose` hold words and the others numbers. The last `totals` rows are sums.

    A `main` table is also shown in a terminal and in a notebook.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    prose: Sequence[int] = (0,)
    totals: int = 0
    main: bool = False


@dataclass(frozen=True)
class Chart:
    """A figure that is drawn only when it is asked for. A `main` one says most of its report."""

    title: str
    caption: str
    draw: Callable[[Axes], None]
    wide: bool = False
    height_inches: float = 2.9
    main: bool = False

    def figure(self) -> Figure:
        """The chart by itself, with its title."""
        return drawing.titled_figure(self.draw, self.title, self.height_inches)

    def svg(self, narrow: bool = False) -> Markup:
        """The chart as an `<svg>` element to place in a page; if `narrow`, in a phone's."""
        return drawing.inline_svg(
            self.draw, self.title, self.wide and not narrow, self.height_inches
        )


@dataclass(frozen=True)
class Shades:
    """Named rows, with a text and a colour in each cell. Every `stride`th column is named."""

    title: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[tuple[str, Sequence[tuple[str, str]]]]
    stride: int = 1


@dataclass(frozen=True)
class Points:
    """A list with bullets."""

    title: str
    items: Sequence[str]


@dataclass(frozen=True)
class Heading:
    """A heading within a section."""

    title: str


class Findings:
    """The place where a client's report says the result's warnings."""


Block: TypeAlias = str | Table | Chart | Shades | Points | Heading | Findings
Blocks: TypeAlias = Sequence[Block | None]


@dataclass(frozen=True)
class Section:
    """Blocks under a heading. A block that is None does not apply to this result."""

    title: str
    blocks: Blocks
    number: str = ""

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

    @property
    def numbered(self) -> bool:
        """Whether it has the parts of an energy yield assessment. The answer opens the first."""
        return any(section.number for section in self.sections)

    def charts(self) -> Iterator[Chart]:
        """Every chart; the first says most."""
        charts = [b for section in self.sections for b in section.blocks if isinstance(b, Chart)]
        return iter(sorted(charts, key=lambda chart: not chart.main))

    def main_tables(self) -> list[Table]:
        """The few short tables that say most: those marked, or else the first."""
        tables = [b for section in self.sections for b in section.blocks if isinstance(b, Table)]
        marked = [table for table in tables if table.main]
        short = (table for table in marked or tables if len(table.rows) <= _MOST_MAIN_ROWS)
        return list(islice(short, _MOST_MAIN_TABLES - (not marked)))
