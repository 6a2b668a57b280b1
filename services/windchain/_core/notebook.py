"""A small table for a notebook to show."""

from collections.abc import Iterable, Sequence
from html import escape


def html_table(
    caption: str, header: Sequence[str], rows: Iterable[Sequence[object]], warnings: Iterable[str]
) -> str:
    """The table and the warnings, as text that no name can turn into markup. None is left empty."""

    def line(tag: str, cells: Sequence[object]) -> str:
        texts = ("" if cell is None else escape(str(cell)) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"

    table = line("th", header) * bool(header) + "".join(line("td", row) for row in rows)
    told = "".join(f"<p>Warning: {escape(warning)}</p>" for warning in warnings)
    return f"<div><p><b>{escape(caption)}</b></p><table>{table}</table>{told}</div>"
