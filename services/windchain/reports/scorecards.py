"""Models side by side: in the report of a validation, and in that of an assessment."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from windchain._core.wording import duration
from windchain.reports.direction_section import direction_section
from windchain.reports.drawing import MEASURED, SERIES, label, legend
from windchain.reports.model_pages import acf_chart
from windchain.reports.page import Block, Chart, Fact, Flagged, Page, Section, Table
from windchain.reports.quantities import fixed, hours, percent, span
from windchain.reports.states import kind_name
from windchain.stats.targets import TARGETS
from windchain.validation.result import ForecastScores, ValidationResult
from windchain.validation.scorecard import Score, Scorecard

_HEADINGS = {
    "acf": "ACF error",
    "acf_7_days": "To 7 days",
    "energy": "Energy",
    "step_change": "Step change",
    "daily_spread": "Daily spread",
    "monthly_spread": "Monthly spread",
    "lull_length": "Lull length",
    "daily_profile": "Daily profile",
}


def scorecard_table(cards: Sequence[Scorecard]) -> Table:
    """A row for each model, under the targets."""

    def shown(name: str, score: Score) -> str:
        ideal = TARGETS[name].ideal
        value = percent(score.value - 1, 1, "+") if ideal else fixed(score.value, 3)
        clear_miss = abs(score.value - ideal) > score.limit + 2 * score.noise
        return Flagged(value) if clear_miss else value

    rows = [[kind_name(c.name), *(shown(name, c.scores[name]) for name in TARGETS)] for c in cards]
    limits = [
        f"\N{PLUS-MINUS SIGN}{percent(t.limit, 0)}" if t.ideal else fixed(t.limit, 3)
        for t in TARGETS.values()
    ]
    note = (
        "Synthetic against measured wind. ACF error and the daily profile (m/s) are root mean "
        "square errors; spreads are of mean power. "
        "A figure in red italics misses the target by more than the simulation's noise."
    )
    header = ["Model", *(_HEADINGS.get(name, target.label) for name, target in TARGETS.items())]
    return Table("Scorecard", header, [*rows, ["Target", *limits]], note, totals=1)


def models_acf_chart(cards: Sequence[Scorecard], step_seconds: int) -> Chart:
    """Each model's autocorrelation, and the record's."""
    curves = {kind_name(card.name): card.simulated.acf for card in cards[: len(SERIES)]}
    measured = cards[0].measured
    return acf_chart(measured.lags, curves, measured.acf, step_seconds, wide=True)


def validation_page(result: ValidationResult) -> Page:
    """The best model, then all of them, best first."""
    ranked = sorted(result.scorecards, key=lambda card: card.penalty)
    best, cards = ranked[0], [*ranked, *filter(None, [result.baseline])]
    shown = sum(score.met is not None for score in best.scores.values())

    def draw(axes: Axes) -> None:
        for card in cards[: len(SERIES)]:
            axes.plot(card.simulated.hourly_means_ms, label=label(kind_name(card.name)))
        axes.plot(best.measured.hourly_means_ms, label="Measured", **MEASURED)
        axes.set(xlabel="Hour of the day", ylabel="Mean speed (m/s)", xticks=range(0, 24, 3))
        legend(axes)

    blocks: list[Block] = [
        scorecard_table(cards),
        models_acf_chart(cards, result.step_seconds),
        Chart("Daily profile", "Only a model with a calendar knows the hour.", draw, True, 3.3),
    ]
    return Page(
        title="Validation",
        scope=f"{duration(result.step_seconds)} a step \N{MIDDLE DOT} power by "
        f"{result.turbine or 'a standard curve'}",
        facts=[
            Fact("Best model", kind_name(best.name)),
            Fact("Targets that it meets", str(best.targets_met), f"of {shown}"),
        ],
        sections=[
            Section("Synthetic wind", blocks),
            direction_section(result.directions),
            Section("Forecasts", [_forecasts_table(result.forecasts)] if result.forecasts else []),
        ],
        provenance={
            "Fitted on": span(result.fit_period),
            "Scored on": span(result.score_period),
            "Seed": str(result.seed),
        },
    )


def _forecasts_table(forecasts: ForecastScores) -> Table:
    leads = [hours(lead) for lead in forecasts.scores[0].lead_hours]
    rows = [
        [
            kind_name(score.name),
            *(fixed(error, 2) for error in score.crps_ms),
            *(percent(share, 0) for share in score.coverage_80),
        ]
        for score in forecasts.scores
    ]
    header = [
        "Forecast by",
        *(f"{what}, {lead}" for what in ("Error", "In band") for lead in leads),
    ]
    note = (
        f"Fitted on {span(forecasts.fit_period)} and scored on {span(forecasts.score_period)}. "
        "The error is the CRPS in m/s, so lower is better; 80% of outcomes should be in the band."
    )
    return Table("On a period that the fit has not seen", header, rows, note)
