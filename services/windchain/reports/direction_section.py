"""The part of a validation's report on synthetic directions."""

from windchain._core.wording import counted
from windchain.reports.choice_names import kind_name
from windchain.reports.page import FlaggedCell, ReportTable, Section
from windchain.reports.quantities import fixed
from windchain.reports.roses import double_rose
from windchain.validation.directions import DIRECTION_TARGETS, DirectionScorecard


def direction_section(card: DirectionScorecard | None) -> Section:
    """Show the scores, and the measured wind roses beside the synthetic ones."""
    if card is None:
        return Section("Synthetic directions", [])
    rows = []
    for name, target in DIRECTION_TARGETS.items():
        score = card.scores[name]
        value = fixed(score.value, 3)
        limit = f"1 \N{PLUS-MINUS SIGN} {target.limit:g}" if target.ideal else f"{target.limit:g}"
        rows.append([target.label, FlaggedCell(value) if score.met is False else value, limit])
    note = (
        f"The scores cover {counted(round(card.years), 'year')} with speeds from the "
        f"{kind_name(card.model)} model, at 1 m/s or more. A figure in red italics misses its "
        "target."
    )
    time = {"Measured": card.measured_rose, "Synthetic": card.simulated_rose}
    energy = {"Measured": card.measured_energy_rose, "Synthetic": card.simulated_energy_rose}
    return Section(
        "Synthetic directions",
        [
            double_rose("Wind rose", "Each sector's share of the time.", time),
            double_rose("Energy rose", "Each sector's share of a turbine's energy.", energy),
            ReportTable("Direction scorecard", ["Figure", "Value", "Target"], rows, note),
        ],
    )
