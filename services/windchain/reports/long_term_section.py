"""The report's section on the long-term correction: the references, and each method's result."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from windchain._core.wording import counted, duration, listed
from windchain.reports.drawing import BLUE, GREY, INK, PALE_BLUE, SERIES, in_percent, label, legend
from windchain.reports.page import Blocks, Chart, FlaggedCell, ReportTable
from windchain.reports.quantities import UNKNOWN, DisplayUnit, fixed, percent
from windchain.resource.long_term.result import LongTerm, ReferenceCheck

METHOD_NAMES = {
    "none": "Measured period, uncorrected",
    "day_weights": "Day weights",
    "variance_ratio": "Variance ratio",
    "least_squares": "Least squares",
    "sector_regression": "Sector regression",
}
_COMPARED = ("day_weights", "variance_ratio", "least_squares")
_DAY_WEIGHTS = (
    "Day weights count a measured day for more if days with its wind are commoner in the whole "
    "reference than in the measured period, and for less if they are rarer."
)
_UNCORRECTED = (
    "The figures represent only the measured period, which may have been windier or calmer than "
    "the long term."
)
_HOW = {
    "day_weights": f"{_DAY_WEIGHTS} The site's measured speeds and directions are unchanged.",
    "sector_regression": (
        "The method is measure-correlate-predict (MCP) by sector. A least-squares line was fitted "
        "from the best reference to the site in each of 12 sectors of the reference's direction, "
        "and applied to all the reference's years. The measured scatter about each line was added "
        "back, so that the energy is not understated."
    ),
    "variance_ratio": (
        "The method is measure-correlate-predict (MCP) by variance ratio. A straight line that "
        "preserves the variance of the speeds was fitted from the best reference to the site, and "
        "applied to all the reference's years."
    ),
    "least_squares": (
        "The method is measure-correlate-predict (MCP) by least squares. A straight line was "
        "fitted from the best reference to the site, and applied to all the reference's years."
    ),
}


def period_sentence(long_terms: Sequence[LongTerm | None]) -> str:
    """Say which period the answer represents, for one site or for a study's members."""
    used = [[r for r in one.references if _counts(r, one)] if one else [] for one in long_terms]
    if not any(used):
        return "This represents only the measured period, with no long-term correction."
    short = sum(bool(one and one.short_reference) for one in long_terms)
    if not all(used) or 0 < short < len(used):
        count = sum(map(bool, used)) - short
        some = f"Only {count}" if count else "None"
        return f"{some} of the {len(used)} members are corrected to the long term."
    every = [reference for references in used for reference in references]
    first, last = min(r.first.year for r in every), max(r.last.year for r in every)
    names = list(dict.fromkeys(reference.name for reference in every))
    by = listed(names) if len(names) <= 4 else f"{len(names)} references"
    if short:
        start = min((r.first for r in every), key=lambda at: (at.year, at.month))
        end = max((r.last for r in every), key=lambda at: (at.year, at.month))
        return (
            f"This is not a long-term figure: it represents {start:%b %Y} to {end:%b %Y}, the "
            f"period of {by}."
        )
    return f"This is a long-term figure, based on {by} ({first} to {last})."


def _counts(reference: ReferenceCheck, long_term: LongTerm) -> bool:
    """Whether the answer rests on this reference, directly or through one that it extends."""
    extends = (one.share and one.extended_by == reference.name for one in long_term.references)
    return bool(reference.share) or any(extends)


def long_term_blocks(long_term: LongTerm | None, energy: str = "Gross energy") -> Blocks:
    """Describe the references and the size of the correction. `energy` is a column's title."""
    if long_term is None:
        return [f"No reference was given. {_UNCORRECTED}"]
    if long_term.method == "none":
        text = (
            f"No reference correlates well enough with the site, so none was used. {_UNCORRECTED}"
        )
        return [text, references_table(long_term)]
    return [
        f"{_change(long_term)} {_HOW[long_term.method]}",
        _methods_table(long_term, energy),
        _sectors_table(long_term),
        *long_term_charts(long_term),
        references_table(long_term),
        _lines_table(long_term),
        _steps_table(long_term),
    ]


def long_term_charts(long_term: LongTerm) -> tuple[Chart, ...]:
    """Plot the site against the best reference, and the annual means of those used."""
    used = [reference for reference in long_term.references if reference.used]
    scatter = _scatter_chart(max(used, key=lambda one: one.correlation))
    if long_term.short_reference:
        return (scatter,)
    return scatter, _years_chart(long_term, [one for one in used if not one.extended_by])


def _methods_table(long_term: LongTerm, energy_name: str) -> ReportTable:
    """Tabulate each method's result."""
    measured = long_term.methods[0]
    unit, rows = DisplayUnit.energy(measured.gross_energy_kwh or 1), []
    for answer in long_term.methods:
        name = METHOD_NAMES[answer.method] + " (used)" * (answer.method == long_term.method)
        rows.append([name, fixed(answer.mean_ms, 2), _against(answer.mean_ms, measured.mean_ms)])
        if measured.gross_energy_kwh:
            energy = answer.gross_energy_kwh
            rows[-1] += [unit.bare(energy), _against(energy, measured.gross_energy_kwh)]
    header = ["Method", "Mean speed (m/s)", "Change", f"{energy_name} ({unit.name})", "Change"]
    note = (
        f"Speeds are at {_height(long_term)}. Least squares narrows the distribution of speeds, "
        "and so tends to give too little energy."
    )
    if long_term.method != "day_weights":
        note += f" {_DAY_WEIGHTS}"
    return ReportTable("Methods compared", header[: len(rows[0])], rows, note)


def references_table(long_term: LongTerm) -> ReportTable:
    """Tabulate the checks of each reference."""
    energy = long_term.methods[0].gross_energy_kwh
    unit = DisplayUnit.energy(energy or 1)
    header = ["Reference", "Period", "Time step", "Concurrent days", "Correlation", "Time offset"]
    header += ["Weight", *[f"Energy if used alone ({unit.name})"] * bool(energy)]
    rows = [
        [
            one.name,
            f"{one.first:%b %Y} to {one.last:%b %Y}",
            duration(one.step_seconds),
            f"{one.shared_days:,}",
            fixed(one.correlation, 2),
            UNKNOWN if one.lag_hours is None else f"{fixed(one.lag_hours, 0, '+')} h",
            percent(one.share, 0) if one.used else FlaggedCell("Not used"),
            unit.bare(one.gross_energy_kwh),
        ][: len(header)]
        for one in long_term.references
    ]
    note = (
        "The correlation is between daily mean speeds; 0.8 or more is good. The time offset is "
        "how much later the same wind appears in the reference; an hour or two is usual."
    )
    for one in long_term.references:
        if one.extended_by:
            note += f" {one.name} was first extended with {one.extended_by}."
    return ReportTable("References", header, rows, note, prose=(0, 1))


def _height(long_term: LongTerm) -> str:
    height_m = long_term.height_m
    return "the measurement height" if height_m is None else f"a height of {height_m:g} m"


def _against(value: float | None, measured: float) -> str:
    return "" if value is None or value == measured else percent(value / measured - 1, 1, "+")


def _change(long_term: LongTerm) -> str:
    chosen = next(answer for answer in long_term.methods if answer.method == long_term.method)
    change = "long-term correction"
    if long_term.short_reference:
        change = "extension to the reference's period, which is too short for the long term,"
    text = (
        f"The {change} changes the mean speed by "
        f"{percent(chosen.mean_ms / long_term.methods[0].mean_ms - 1, 1, '+')}"
    )
    if long_term.energy_ratio:
        text += f" and the energy by {percent(long_term.energy_ratio - 1, 1, '+')}"
    if long_term.speed_factor:
        text += f". Synthetic speeds were multiplied by {fixed(long_term.speed_factor, 3)} to match"
    return f"{text}."


def _lines_table(long_term: LongTerm) -> ReportTable:
    rows = [
        [
            one.name,
            duration(one.least_squares.step_seconds),
            fixed(one.least_squares.r_squared, 2),
            *(
                cell
                for line in (one.least_squares, one.variance_ratio)
                for cell in (fixed(line.slope, 3), fixed(line.offset_ms, 2, "+"))
            ),
        ]
        for one in long_term.references
        if one.used
    ]
    header = ["Reference", "Averaging period", "R\N{SUPERSCRIPT TWO}"]
    header += ["Least squares: slope", "Offset (m/s)", "Variance ratio: slope", "Offset (m/s)"]
    note = (
        f"The site's speed at {_height(long_term)} is the slope times the reference's, plus the "
        "offset."
    )
    return ReportTable("Regressions", header, rows, note)


def _sectors_table(long_term: LongTerm) -> ReportTable | None:
    if not long_term.sectors:
        return None
    rows = [
        [
            f"{one.direction_deg:.0f}°",
            percent(one.frequency, 1),
            f"{one.points:,}",
            fixed(one.slope, 3),
            fixed(one.offset_ms, 2, "+"),
            UNKNOWN if one.correlation is None else fixed(one.correlation, 2),
            "Own" if one.own_line else FlaggedCell("All directions"),
        ]
        for one in long_term.sectors
    ]
    header = ["Sector", "Frequency", "Concurrent values", "Slope", "Offset (m/s)", "Correlation"]
    best = max(long_term.references, key=lambda one: one.share)
    note = (
        f"The sectors and their frequencies are those of {best.extended_by or best.name}. The "
        f"site's speed at {_height(long_term)} is the slope times that of {best.name}, plus the "
        "offset. A sector with too few values uses the line of all directions."
    )
    return ReportTable("Regression by sector", [*header, "Line"], rows, note)


def _steps_table(long_term: LongTerm) -> ReportTable | None:
    if not long_term.steps:
        return None
    rows = [
        [
            step.reference,
            step.against,
            str(step.year),
            (FlaggedCell if step.significant else str)(percent(step.change, 1, "+")),
        ]
        for step in long_term.steps
    ]
    note = (
        "The table shows the largest shift in the ratio of two references' annual mean speeds. A "
        "shift of over 5% suggests a change of instrument, location or model."
    )
    header = ["Reference", "Compared with", "From year", "Shift"]
    return ReportTable("Consistency of the references", header, rows, note, prose=(0, 1))


def _scatter_chart(reference: ReferenceCheck) -> Chart:
    x, y = reference.daily_ms, reference.site_daily_ms

    def draw(axes: Axes) -> None:
        axes.plot(x, y, "o", color=INK, markersize=2, alpha=0.45, label="Daily mean")
        ends = np.array([x.min(), x.max()])
        axes.plot(ends, np.polyval(np.polyfit(x, y, 1), ends), color=BLUE, label="Best fit")
        axes.set(xlabel=f"{label(reference.name)} (m/s)", ylabel="Site (m/s)")
        axes.set(xlim=(0, None), ylim=(0, None))
        legend(axes)

    caption = f"Daily mean speeds. Their correlation is {fixed(reference.correlation, 2)}."
    if len(x) < reference.shared_days:
        caption += f" Of {counted(reference.shared_days, 'day')}, {len(x)} are shown."
    return Chart("Site and reference speeds", caption, draw)


def _years_chart(long_term: LongTerm, used: Sequence[ReferenceCheck]) -> Chart:
    def draw(axes: Axes) -> None:
        # A year's mean is drawn at its number, which is then the middle of that year.
        first, last = (
            moment.year + moment.timetuple().tm_yday / 365.25 - 0.5
            for moment in (long_term.measured_first, long_term.measured_last)
        )
        axes.axvspan(first, last, color=PALE_BLUE, linewidth=0, label="Measured period")
        axes.axhline(1, color=GREY, linewidth=0.8)
        for one, colour in zip(used, SERIES, strict=False):
            axes.plot(one.years, one.annual_index, ".-", color=colour, label=label(one.name))
        axes.set(ylabel="Share of the long-term mean")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        in_percent(axes.yaxis)
        legend(axes, 2)

    best = max(used, key=lambda one: one.correlation)
    caption = (
        f"Annual mean speeds. On the measured days, {best.name} had "
        f"{percent(best.measured_index)} of its long-term mean."
    )
    return Chart("Annual wind index", caption, draw)


def members_blocks(members: Sequence[tuple[str, LongTerm | None]]) -> Blocks:
    """Tabulate each member's correction, and plot that of the first corrected member."""
    corrected = [(name, one) for name, one in members if one and one.method != "none"]
    if not corrected:
        return [f"No member has a usable reference. {_UNCORRECTED}"]
    rows = []
    for name, one in members:
        used = [reference for reference in one.references if reference.used] if one else []
        if one is None or not used:
            rows.append([name, FlaggedCell("No reference"), *[UNKNOWN] * 5])
            continue
        measured, answers = one.methods[0], [a for a in one.methods if a.method in _COMPARED]
        rows.append(
            [
                name,
                listed([reference.name for reference in used]),
                METHOD_NAMES[one.method],
                fixed(max(reference.correlation for reference in used), 2),
                *(_against(a.gross_energy_kwh, measured.gross_energy_kwh or 1) for a in answers),
            ]
        )
    header = [
        "Member",
        "References",
        "Method used",
        "Correlation",
        *(METHOD_NAMES[m] for m in _COMPARED),
    ]
    note = "The last three columns show how each method changes the energy of the measured period."
    name, first = corrected[0]
    return [
        ReportTable("Long-term correction by member", header, rows, note, prose=(0, 1, 2)),
        f"The charts and the checks below are those of {name}. The energy is that of one of its "
        "turbines, or of its whole layout if it has one.",
        *long_term_charts(first),
        references_table(first),
        _steps_table(first),
    ]
