"""Write a comparison of two results as one CSV table."""

from codecs import BOM_UTF8
from collections.abc import Iterator

import pandas as pd

from windchain._core import counted
from windchain.io import table_csv
from windchain_api.comparison import Comparison
from windchain_api.web.labels import kind_title, with_labels

_COLUMNS = ("Part", "Name", "Unit", "A", "B", "B minus A", "Relative", "Standard error", "Note")


def comparison_csv(compared: Comparison) -> bytes:
    """Give each row of the comparison's page a row, with its numbers unrounded."""
    rows = [(*row, *[None] * (len(_COLUMNS) - len(row))) for row in _rows(compared)]
    table = pd.DataFrame(rows, columns=_COLUMNS, dtype=object).set_index("Part")
    return BOM_UTF8 + table_csv(table)  # Without the mark, Excel garbles the labels' signs.


def _rows(compared: Comparison) -> Iterator[tuple[object, ...]]:
    a, b = compared.first, compared.second
    yield "Job", "Id", None, a.id, b.id
    yield "Job", "Kind", None, kind_title(a.kind), kind_title(b.kind)
    yield "Job", "Subject", None, a.subject, b.subject
    yield "Job", "Title", None, a.title, b.title
    yield "Job", "Submitted", "UTC", *(f"{one.created_at:%Y-%m-%d %H:%M}" for one in (a, b))
    for given in compared.inputs:
        yield "Input", given.label, None, given.first, given.second
    if left_out := compared.inputs_left_out:
        yield "Input", f"Not shown: {counted(left_out, 'further difference')}"
    for one in compared.figures:
        change = one.difference, one.relative_difference, one.standard_error
        note = "within the noise" if one.within_noise else None
        yield "Figure", one.label, one.unit, one.first, one.second, *change, note
    for loss in compared.losses:
        shares = (side.share if side else None for side in (loss.first, loss.second))
        yield "Loss", loss.name, "fraction", *shares, loss.share_difference
        energies = [side.energy_kwh if side else None for side in (loss.first, loss.second)]
        if energies != [None, None]:
            yield "Loss", loss.name, "kWh", *energies
    if left_out := compared.losses_left_out:
        yield "Loss", f"Not shown: {counted(left_out, 'row')} with smaller differences"
    for part, notices in (
        ("Notice", compared.notices),
        ("Notice of A only", a.own_notices),
        ("Notice of B only", b.own_notices),
    ):
        for notice in notices:
            yield part, notice.severity.capitalize(), *[None] * 6, with_labels(notice.text)
