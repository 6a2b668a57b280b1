"""The tables of maintenance windows, with the record's figures beside the simulated ones."""

import math

import numpy as np

from windchain._core.arrays import FloatTable
from windchain._core.wording import counted
from windchain.assessment.maintenance_windows import MaintenanceWindows
from windchain.records.seasons import MONTH_NAMES
from windchain.reports.page import ReportTable
from windchain.reports.quantities import UNKNOWN, fixed, percent

PERIODS = (*MONTH_NAMES, "Year")
_FIELDS = (
    ("chance", "measured_chance", "measured_chance_error"),
    ("mean_wait_hours", "measured_mean_wait_hours", "measured_mean_wait_error_hours"),
    ("wait_1_in_10_hours", "measured_wait_1_in_10_hours", "measured_wait_1_in_10_error_hours"),
)
_LABELS = ("No wait (%)", "Mean wait (h)", "1-in-10 wait (h)")


def window_figures(windows: MaintenanceWindows) -> FloatTable:
    """Return an array by figure, by simulated, measured and error, and by period.

    What a result of an earlier release lacks is NaN.
    """
    figures = np.full((3, 3, len(PERIODS)), np.nan)
    for values, names in zip(figures, _FIELDS, strict=True):
        for row, name in zip(values, names, strict=True):
            row[:12], row[12] = getattr(windows, name), getattr(windows.year, name, None)
    return figures


def window_tables(
    windows: MaintenanceWindows, long_term: bool, one_of_several: bool = False
) -> list[ReportTable]:
    """Tabulate the year and its worst month, which a terminal shows too, and then every month."""
    figures = window_figures(windows)
    figures[0] *= 100
    # A result of an earlier release has no measured waits.
    shown = slice(None) if windows.year else [0, 1, 2, 4]
    simulated = "Long-term" if long_term else "Simulated"

    def row(label: str, cells: list[str]) -> list[str]:
        return [label, *np.array(cells)[shown].tolist()]

    cells = [[_rounded(*figure[:, at]) for figure in figures] for at in range(len(PERIODS))]
    header = row("Month", [text for label in _LABELS for text in (label, "Measured")])
    rows = [
        row(name, [text for pair in cells[at] for text in pair])
        for at, name in enumerate(MONTH_NAMES)
    ]
    window = f"{counted(windows.hours, 'hour')} {windows.conditions}"
    note = "The crew is assumed to be ready at any hour. "
    if windows.working_hours:
        note = "The need may arise at any hour, so the waits include the crew's time off. "
    note += (
        "One wait in ten is longer than the 1-in-10 wait. Each simulated figure is followed by the "
        "record's own"
    )
    note += ", with its standard error." if windows.year else ", where the result has it."
    if windows.year and np.isnan(figures).any():
        note += " A dash means that too little was measured, or that windows are too rare."
    if long_term:
        note += " Only the simulated figures are corrected to the long term."
        note += " The waves are not." * (windows.wave_limit_m is not None)
    if (windows.cut_wait_share or 0) >= 0.005:
        note += (
            f" A gap or the record's end cuts {percent(windows.cut_wait_share, 0)} of the measured "
            "waits. They count as lasting at least that long."
        )
    by_month = ReportTable(
        "Waiting time by month" + f": {window}" * one_of_several, header, rows, note
    )
    worst = int(windows.chance.argmin())
    periods = {"Year": 12} if windows.year else {}
    periods[f"{MONTH_NAMES[worst]}, the worst month"] = worst
    brief = ReportTable(
        f"Waiting time for a window of {window}",
        ["", "", simulated, "Measured"],
        [
            ["" if figure else name, label, *cells[at][figure]]
            for name, at in periods.items()
            for figure, label in enumerate(_LABELS)
        ],
        prose=(0, 1),
        main=True,
    )
    return [brief, by_month]


def _rounded(simulated: float, measured: float, error: float) -> tuple[str, str]:
    """Format both values to the error's first digit, or to its second if the first is a 1.

    The model is fitted to the record, so it knows no more digits. Without an error, a value keeps
    two digits and no decimal.
    """

    def text(value: float) -> str:
        if not math.isfinite(value):
            return UNKNOWN
        if error > 0:
            decimals = min(-math.floor(math.log10(error / 2)), 1)
        else:
            decimals = min(1 - math.floor(math.log10(max(value, 1))), 0)
        return fixed(round(float(value), decimals), max(decimals, 0))

    if not math.isfinite(measured + error):
        return text(simulated), text(measured)
    sign = "\N{NO-BREAK SPACE}\N{PLUS-MINUS SIGN}\N{NO-BREAK SPACE}"
    return text(simulated), f"{text(measured)}{sign}{text(max(error, 0.1) if error else 0)}"
