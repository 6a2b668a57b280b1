"""`windchain papers`: the four papers' figures and tables, for any record."""

import re
from pathlib import Path
from typing import Annotated

import typer

from windchain.errors import InputError
from windchain.example import EXAMPLE_COLUMNS, EXAMPLE_FILE, EXAMPLE_TURBINE


def papers(
    file: Annotated[
        Path | None, typer.Argument(help="A wind record; by default, La Haute Borne's R80711.")
    ] = None,
    column: Annotated[str | None, typer.Option(help="The speed column.")] = None,
    turbine: Annotated[str, typer.Option(help="A name, or a curve's file.")] = EXAMPLE_TURBINE,
    records: Annotated[int, typer.Option(min=1, help="Synthetic records behind an error.")] = 500,
    seed: Annotated[int, typer.Option(help="Equal seeds give equal figures.")] = 1,
    out: Annotated[Path, typer.Option(help="The folder to write to.")] = Path("papers"),
) -> None:
    """Redraw the four papers' figures and tables: papers.html, and a PNG of each figure.

    Example: windchain papers mast.csv --column 80m --turbine senvion-mm82
    """
    from windchain.reports.figures import figures
    from windchain.reports.html import render_report
    from windchain.series.reading import read_series
    from windchain.series.record import Record
    from windchain.studies.papers import repeat_papers
    from windchain.turbines.catalogue import as_curve

    if file is None:
        file, column = EXAMPLE_FILE, column or EXAMPLE_COLUMNS[0]
    record, curve = Record.of(read_series(file, column=column)), as_curve(turbine)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write to {out}: {error.strerror}.", "out") from error
    result = repeat_papers(record, curve, records, seed)
    subject = f"{file.name}, {column}" if column else file.name
    (out / "papers.html").write_text(render_report(result, subject=subject), "utf-8")
    for chart in figures(result):
        name = "-".join(re.findall(r"\w+", chart.title.lower().replace("'", "")))
        chart.figure().savefig(out / f"{name}.png", dpi=90)
    print(out / "papers.html")
