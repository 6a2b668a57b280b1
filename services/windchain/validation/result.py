"""The result of a validation."""

from dataclasses import dataclass

import pandas as pd

from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain._core.results import Result
from windchain.turbines.height import HubHeightAdjustment
from windchain.validation.directions import DirectionScorecard
from windchain.validation.forecast_scores import ForecastScore
from windchain.validation.periods import ValidationPeriod
from windchain.validation.scorecard import Scorecard


@dataclass(frozen=True, eq=False)
class ForecastScores:
    """Scores of the models, the baseline, persistence and climatology, on a held-out period."""

    fit_period: ValidationPeriod
    score_period: ValidationPeriod
    scores: tuple[ForecastScore, ...]

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the scores, with a row for each forecasting method and lead time."""
        columns = ("lead_hours", "crps_ms", "crps_noise_ms", "skill", "skill_noise", "coverage_80")
        frames = {
            score.name: pd.DataFrame({name: getattr(score, name) for name in columns})
            for score in self.scores
        }
        table = pd.concat(frames, names=["model", None]).droplevel(1)
        return table.set_index("lead_hours", append=True)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ValidationResult(Result):
    """A scorecard for each model.

    Attributes
    ----------
    best : str
        The name of the model with the least `penalty`.
    scorecards : tuple of Scorecard
        One for each model, in the order given.
    baseline : Scorecard or None
        The scorecard of a seasonal Gaussian autoregression. It is for comparison, and never `best`.
    forecasts : ForecastScores or None
        The scores of forecasts, on a period that the models were not fitted on.
    fit_period, score_period : ValidationPeriod
        Both are the whole record, unless the request gave a period.
    step_seconds : int
        The record's step, in seconds.
    turbine : str or None
        The turbine that converted speed to power, or None for the standard cubic curve.
    seed : int
        The seed of the simulations.
    directions : DirectionScorecard or None
        The scores of synthetic directions, if the record has a vane.
    correction : HubHeightAdjustment or None
        The adjustment of the speeds to the turbine's hub height and air density.
    """

    best: str
    scorecards: tuple[Scorecard, ...]
    baseline: Scorecard | None
    forecasts: ForecastScores | None
    fit_period: ValidationPeriod
    score_period: ValidationPeriod
    step_seconds: int
    turbine: str | None
    seed: int
    directions: DirectionScorecard | None = None
    correction: HubHeightAdjustment | None = None

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the scores: a row for each model and the baseline, a column for each figure."""
        cards = (*self.scorecards, *filter(None, [self.baseline]))
        rows = [
            {name: score.value for name, score in card.scores.items()}
            | {"targets_met": card.targets_met, "penalty": card.penalty}
            for card in cards
        ]
        return pd.DataFrame(rows, pd.Index([card.name for card in cards], name="model"))

    def statistics_frame(self) -> pd.DataFrame:
        """Tabulate the summary statistics of storms, gusts, ramps and spells.

        Returns
        -------
        DataFrame
            A row for each statistic. The columns are the record's value, its standard error, and
            the value of each model and of the baseline.
        """
        cards = (*self.scorecards, *filter(None, [self.baseline]))
        known = {name: score for card in cards for name, score in card.statistics.items()}
        columns = {
            "measured": {name: score.measured for name, score in known.items()},
            "error": {name: score.error for name, score in known.items()},
        }
        for card in cards:
            columns[card.name] = {name: score.simulated for name, score in card.statistics.items()}
        return pd.DataFrame(columns).rename_axis("statistic")

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        best = next(card for card in self.scorecards if card.name == self.best)
        name = best.name.replace("_", " ")
        return headline_figures(
            ("targets_met", f"Targets met by the best model, {name}", best.targets_met, "count"),
            ("penalty", f"Penalty of the best model, {name}", best.penalty, ""),
        )
