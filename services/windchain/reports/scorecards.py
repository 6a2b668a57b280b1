"""Tables and charts that compare models, for the reports of a validation and an assessment."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes

from windchain._core.wording import duration
from windchain.reports.choice_names import kind_name
from windchain.reports.direction_section import direction_section
from windchain.reports.drawing import MEASURED, SERIES, label, legend
from windchain.reports.model_pages import acf_chart
from windchain.reports.page import Block, Chart, Fact, FlaggedCell, Page, ReportTable, Section
from windchain.reports.quantities import fixed, hours, percent, span
from windchain.stats.targets import TARGETS
from windchain.validation.result import ForecastScores, ValidationResult
from windchain.validation.scorecard import Score, Scorecard

_MOST_COMPARED = 3
_HEADINGS = {
    "acf": "ACF error",
    "acf_7_days": "ACF error to 7 days",
    "energy": "Energy",
    "step_change": "Step change",
    "daily_spread": "Daily spread",
    "monthly_spread": "Monthly spread",
    "lull_length": "Lull length",
    "daily_profile": "Daily profile",
}
_CONDITIONS = {
    "gusty": "After the gustiest 25% of times",
    "smooth": "After the steadiest 25% of times",
    "december_to_february": "From December to February",
    "june_to_august": "From June to August",
}


def scorecard_table(cards: Sequence[Scorecard]) -> ReportTable:
    """Tabulate each model's scores, with the targets in the last row."""

    def shown(name: str, score: Score) -> str:
        ideal = TARGETS[name].ideal
        value = percent(score.value - 1, 1, "+") if ideal else fixed(score.value, 3)
        clear_miss = abs(score.value - ideal) > score.limit + 2 * score.noise
        return FlaggedCell(value) if clear_miss else value

    rows = [[kind_name(c.name), *(shown(name, c.scores[name]) for name in TARGETS)] for c in cards]
    limits = [
        f"\N{PLUS-MINUS SIGN}{percent(t.limit, 0)}" if t.ideal else fixed(t.limit, 3)
        for t in TARGETS.values()
    ]
    note = (
        "The scores compare synthetic with measured wind. The autocorrelation (ACF) error and "
        "the daily profile (m/s) are root mean square errors. A spread is the standard deviation "
        "of the mean power. "
        "A figure in red italics misses the target by more than the simulation's noise."
    )
    header = ["Model", *(_HEADINGS.get(name, target.label) for name, target in TARGETS.items())]
    return ReportTable("Scorecard", header, [*rows, ["Target", *limits]], note, totals=1)


def _statistics_table(cards: Sequence[Scorecard]) -> ReportTable:
    """Tabulate each summary statistic for the record and for the best models."""
    rows = []
    for name, first in cards[0].statistics.items():
        decimals = min(max(1 - math.floor(math.log10(first.error or 1)), 0), 3)
        cells = [first.label, fixed(first.measured, decimals), fixed(first.error, decimals)]
        for card in cards:
            score = card.statistics.get(name)
            text = fixed(score.simulated if score else None, decimals)
            cells.append(FlaggedCell(text) if score and not score.met else text)
        rows.append(cells)
    counts = [f"{sum(s.met for s in c.statistics.values())} of {len(c.statistics)}" for c in cards]
    header = ["Statistic", "Measured", "Standard error", *(kind_name(card.name) for card in cards)]
    note = (
        "The standard error is that of the record, from a jackknife over groups of weeks. A "
        "figure in red italics differs by more than three standard errors. Power is a share of "
        "rated power. Gustiness is the change in speed over one step, divided by the usual change "
        "at that speed, less 1."
    )
    rows.append(["Within three standard errors", "", "", *counts])
    return ReportTable("Best models compared with the record", header, rows, note, totals=1)


def models_acf_chart(cards: Sequence[Scorecard], step_seconds: int) -> Chart:
    """Plot the autocorrelation of each model and of the record."""
    curves = {kind_name(card.name): card.simulated.acf for card in cards[: len(SERIES)]}
    measured = cards[0].measured
    return acf_chart(measured.lags, curves, measured.acf, step_seconds, wide=True)


def validation_page(result: ValidationResult) -> Page:
    """Build the report that names the best model and ranks all of them."""
    ranked = sorted(result.scorecards, key=lambda card: card.penalty)
    best, cards = ranked[0], [*ranked, *filter(None, [result.baseline])]
    compared = [*ranked[:_MOST_COMPARED], *filter(None, [result.baseline])]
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
        Chart("Daily profile", "Only a model with a calendar has a daily cycle.", draw, True, 3.3),
    ]
    statistics = _statistics_table(compared) if best.statistics else None
    forecasts = _forecast_tables(result.forecasts, best.name) if result.forecasts else []
    return Page(
        title="Validation",
        scope=f"Time step {duration(result.step_seconds)} \N{MIDDLE DOT} power from "
        f"{result.turbine or 'a standard curve'}",
        facts=[
            Fact("Best model", kind_name(best.name)),
            Fact("Targets met", str(best.targets_met), f"of {shown}"),
        ],
        sections=[
            Section("Synthetic wind", blocks),
            Section("Storms, gusts and spells", [statistics]),
            direction_section(result.directions),
            Section("Forecasts", forecasts),
        ],
        provenance={
            "Fitted on": span(result.fit_period),
            "Scored on": span(result.score_period),
            "Seed": str(result.seed),
        },
    )


def _forecast_tables(forecasts: ForecastScores, best: str) -> list[ReportTable]:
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
        "Model",
        *(f"{what}, {lead}" for what in ("Error", "In band") for lead in leads),
    ]
    note = (
        f"Fitted on {span(forecasts.fit_period)} and scored on {span(forecasts.score_period)}. "
        "The error is the CRPS in m/s, so lower is better; 80% of outcomes should be in the band."
    )
    tables = [ReportTable("Forecast skill outside the fitted period", header, rows, note)]
    for score in forecasts.scores:
        if score.name == best and score.coverage_80_when:
            rows = [
                [_CONDITIONS[name], *(percent(share, 0) for share in shares)]
                for name, shares in score.coverage_80_when.items()
            ]
            header = ["Forecasts made", *(f"In band, {lead}" for lead in leads)]
            note = (
                "Each share is based on a few hundred forecasts, so it varies at random by about "
                "3 percentage points."
            )
            tables.append(
                ReportTable(f"Coverage of the 80% band: {kind_name(best)}", header, rows, note)
            )
    return tables
