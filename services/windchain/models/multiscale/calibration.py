"""The model simulates its own record, and is corrected until the two agree.

The parameters are turned by damped Gauss-Newton steps towards the record's autocorrelation, step
change, spread of power, lulls and distribution, and each step moves the calendar by what the
simulated mean lacks. A step is kept only if simulation shows that it helped.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.progress import stage
from windchain.models.harmonics import DAY_SECONDS, Calendar
from windchain.models.multiscale.chain import Chain
from windchain.models.multiscale.parameters import Parameters
from windchain.models.multiscale.sensitivities import LinearTheory
from windchain.models.multiscale.simulated_moments import Stage
from windchain.stats.targets import TARGETS

# Misses of these sizes cost 1 each: root mean squares for the autocorrelations, the bends and the
# calendar's day and season; shares for the summary statistics and for the years' variation.
_NEAR_ACF, _FAR_ACF, _BEND, _DAY_MS, _SEASON_MS = 0.007, 0.012, 0.05, 0.04, 0.12
_STATISTICS = {
    "step_change": 0.015,
    "daily_spread": 0.022,
    "monthly_spread": 0.035,
    "lull_length": 0.045,
}
_YEARS = 0.13
_GOOD_COST, _POOR_COST, _BAD_COST = 2.5, 8.0, 40.0
_LEAST_GAIN = 0.5

_ROUNDS, _ROUNDS_A_PROBE = 12, 3
_SHORT_RECORD_DAYS = 150
_LEAST_REACH, _FULL_REACH = 0.5, 4.0
_PROBE_YEARS, _PROBE_PIECE_DAYS = 40, 90
_TRIAL_YEARS, _TRIAL_PIECE_DAYS = 130, 360


@dataclass(frozen=True, eq=False)
class _Trial:
    setting: FloatArray
    calendar: Calendar
    misses: FloatArray
    errors: FloatArray
    """The misses and the parameters' strain, scaled so that their squares add up."""
    lacking_ms: FloatTable
    """What the calendar's terms should gain."""

    @property
    def calendar_cost(self) -> float:
        day, season = self.lacking_ms[0] / _DAY_MS, self.lacking_ms[1:] / _SEASON_MS
        return float((day**2).sum() + (season**2).sum()) / 2

    @property
    def cost(self) -> float:
        return float(self.errors @ self.errors) + self.calendar_cost

    def corrected_calendar(self, boldness: float) -> Calendar:
        gains = np.full(self.lacking_ms.shape, 0.8)
        # The chain amplifies the season, and its mean is noisy there.
        gains[1:, 0] = 0.4 * boldness
        return replace(self.calendar, terms_ms=self.calendar.terms_ms + gains * self.lacking_ms)


class Calibration:
    """The search for the best setting. `calendar_of` fits a calendar like the chain's to speeds."""

    def __init__(
        self, parameters: Parameters, theatre: Stage, calendar_of: Callable[[FloatArray], Calendar]
    ) -> None:
        self._parameters, self._stage, self._calendar_of = parameters, theatre, calendar_of
        self._theory = LinearTheory(theatre, parameters.chain.calendar)
        near, far, bends = (
            np.full(len(group), size * np.sqrt(len(group)))
            for group, size in (
                (theatre.near_lags, _NEAR_ACF),
                (theatre.far_lags, _FAR_ACF),
                (theatre.zone_scores, _BEND),
            )
        )
        self._scales = np.concatenate((near, far, [*_STATISTICS.values(), _YEARS], bends))

    def run(self) -> tuple[Chain, tuple[str, ...]]:
        """The corrected chain, and a warning if it still misses something badly."""
        with stage(0.0, 0.15):
            best = self._first()
        with stage(0.15, 1.0):
            best = self._improved(best)
        return self._parameters.turned(best.setting, best.calendar), self._warnings(best)

    def _first(self) -> _Trial:
        """The record's own table; or if that does badly, a straightened one."""
        beginnings, trials = self._parameters.beginnings, []
        for number, setting in enumerate(beginnings):
            with stage(number / len(beginnings), (number + 1) / len(beginnings)):
                trials.append(self._trial(setting, self._parameters.chain.calendar))
            if trials[-1].cost < _BAD_COST:
                break
        return min(trials, key=lambda trial: trial.cost)

    def _improved(self, best: _Trial) -> _Trial:
        parameters, record, reach = self._parameters, self._stage.record, _FULL_REACH
        # A short record's figures are mostly chance, and not worth chasing far.
        short = record.valid.sum() * record.step_seconds < _SHORT_RECORD_DAYS * DAY_SECONDS
        rounds = _ROUNDS // 2 if short else _ROUNDS
        probed_at = None
        for number in range(rounds):
            if best.cost < (_GOOD_COST if number < 2 * _ROUNDS_A_PROBE else _POOR_COST):
                break
            begin, middle, end = (number + np.array([0, 0.7, 1])) / rounds
            notches = parameters.notches(best.setting)
            if number == 0 or (number % _ROUNDS_A_PROBE == 0 and best.cost > _POOR_COST):
                if best is probed_at and reach == _LEAST_REACH:
                    break
                with stage(begin, middle):
                    probed, probed_at = self._probed(best, notches), best
                learnt = np.zeros((len(self._scales), len(best.setting)))
            theory = self._theory.slopes(parameters.memory(best.setting), best.misses)
            slopes = (np.hstack([theory, probed]) + learnt) @ notches.T / self._scales[:, None]
            slopes = np.vstack([slopes, parameters.strain_slopes(best.setting, notches)])
            step = self._step(best, notches, slopes, reach)
            foreseen = best.errors + slopes @ step
            promised = best.cost - foreseen @ foreseen
            if promised < _LEAST_GAIN:
                break
            calendar = best.corrected_calendar(min(reach / _FULL_REACH, 1.0))
            with stage(middle, end):
                trial = self._trial(best.setting + step @ notches, calendar)
            # Broyden's update: the slopes learn from what the step really did.
            unforeseen = (trial.errors - foreseen)[: len(self._scales)] * self._scales
            learnt += 0.7 * np.outer(unforeseen, np.linalg.pinv(notches) @ step) / (step @ step + 1)
            if best.cost - trial.cost > 0.6 * promised:
                reach = min(1.5 * reach, 2 * _FULL_REACH)
            if trial.cost < best.cost:
                best = trial
            else:
                reach = max(float(np.linalg.norm(step)) / 2, _LEAST_REACH)
        return best

    def _trial(self, setting: FloatArray, calendar: Calendar) -> _Trial:
        chain = self._parameters.turned(setting, calendar)
        simulated = self._stage.simulate_moments(chain, _TRIAL_YEARS, _TRIAL_PIECE_DAYS)
        reached = self._calendar_of(simulated.speeds_ms)
        lacking = self._parameters.chain.calendar.terms_ms - reached.terms_ms
        lacking[0, 0] = 0.0
        errors = np.append(simulated.misses / self._scales, self._parameters.strain(setting))
        return _Trial(setting, calendar, simulated.misses, errors, lacking)

    def _probed(self, trial: _Trial, notches: FloatTable) -> FloatTable:
        """The misses' slopes for the parameters that have no theory, by short simulations."""
        turns = [0 * trial.setting, *notches[self._parameters.weights :]]
        misses = []
        for number, turn in enumerate(turns):
            chain = self._parameters.turned(trial.setting + turn, trial.calendar)
            with stage(number / len(turns), (number + 1) / len(turns)):
                misses.append(
                    self._stage.simulate_moments(chain, _PROBE_YEARS, _PROBE_PIECE_DAYS).misses
                )
        slopes: FloatTable = (np.array(misses[1:]) - misses[0]).T / np.sum(turns[1:], axis=1)
        return slopes

    def _step(
        self, trial: _Trial, notches: FloatTable, slopes: FloatTable, reach: float
    ) -> FloatArray:
        """The best turn, in notches, that is within `reach` and leaves the memory fading."""
        curvature, descent = slopes.T @ slopes, -slopes.T @ trial.errors
        # Probed slopes are noisy, so turning their parameters costs more than they say.
        doubt = np.where(np.arange(len(notches)) < self._parameters.weights, 0.05, 0.4)
        for damping in np.geomspace(1e-2, 1e6, 50):
            step: FloatArray = np.linalg.solve(curvature + np.diag(doubt + damping), descent)
            if np.linalg.norm(step) <= reach and self._parameters.fades(
                trial.setting + step @ notches
            ):
                return step
        return np.zeros(len(notches))

    def _warnings(self, trial: _Trial) -> tuple[str, ...]:
        near, far = len(self._stage.near_lags), len(self._stage.far_lags)
        statistics = np.abs(np.expm1(trial.misses[near + far :]))
        misses = dict(zip(_STATISTICS, statistics, strict=False))
        misses["acf"] = np.linalg.norm(trial.errors[:near]) * _NEAR_ACF
        missed = [
            target.label.partition(",")[0].lower()
            for name, target in TARGETS.items()
            if misses.get(name, 0.0) > target.limit
        ]
        if not missed:
            return ()
        return (
            f"The model could not be brought to match the record's {', '.join(missed)}. "
            "A validation shows by how much.",
        )
