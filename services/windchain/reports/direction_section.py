"""The part of a validation's report on synthetic directions."""

from windchain.reports.page import Flagged, Section, Table
from windchain.reports.quantities import fixed
from windchain.reports.roses import double_rose
from windchain.reports.states import kind_name
from windchain.validation.directions import DIRECTION_TARGETS, DirectionScorecard


def direction_section(card: DirectionScorecard | None) -> Section:
    """The scores, and the measured roses beside the synthetic ones."""
    if card is None:
        return Section("Synthetic directions", [])
    rows = []
    for name, target in DIRECTION_TARGETS.items():
        score = card.scores[name]
        value = fixed(score.value, 3)
        limit = f"1 \N{PLUS-MINUS SIGN} {target.limit:g}" if target.ideal else f"{target.limit:g}"
        rows.append([target.label, Flagged(value) if score.met is False else value, limit])
    note = (
        f"{fixed(card.years, 0)} years with the speeds of {kind_name(card.model)}, at 1 m/s or "
        "more. A figure in red italics misses its target."
    )
    time = {"Measured": card.measured_rose, "Synthetic": card.simulated_rose}
    energy = {"Measured": card.measured_energy_rose, "Synthetic": card.simulated_energy_rose}
    return Section(
        "Synthetic directions",
        [
            double_rose("Wind rose", "Each sector's share of the time.", time),
            double_rose("Energy rose", "Each sector's share of a turbine's energy.", energy),
            Table("Scorecard of direction", ["Figure", "Value", "Target"], rows, note),
        ],
    )
