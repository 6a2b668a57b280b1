"""The method of simulated moments: the process is corrected until its record looks like its own.

Damped Gauss-Newton steps move the calibration parameters, with slopes from short simulations that
share their random numbers. Each trial first has its calendar corrected. The best trial is kept.
"""

from dataclasses import dataclass, replace

import numpy as np

from windchain._core.arrays import FloatArray, FloatCube, FloatTable
from windchain._core.progress import stage
from windchain.models.multiscale.calendars import Calendars
from windchain.models.multiscale.cycles import SHAPE
from windchain.models.multiscale.parameters import Parameters
from windchain.models.multiscale.process import Process
from windchain.models.multiscale.simulated_moments import Comparison, SimulatedMoments
from windchain.models.multiscale.simulation import Simulation
from windchain.stats.targets import TARGETS

_PRIOR = 0.2
"""What a unit of a parameter costs."""
_SLOPE_NOISE, _SLOPE_ERROR = 0.15, 0.12
"""What a unit of a step costs: this, and the square of that share of its slopes."""
_REACH = 4.0
_PROBINGS, _ROUNDS = 3, 4
_GOOD_MISFIT, _POOR_MISFIT = 25.0, 60.0
_LEAST_GAIN, _LEAST_PROGRESS = 4.0, 0.85
_NEAR_LIMIT = 0.7


@dataclass(frozen=True, eq=False)
class Trial:
    """A setting and a calendar, and how their simulation compares with the record."""

    setting: FloatArray
    calendar: FloatCube
    moments: SimulatedMoments

    @property
    def misfit(self) -> float:
        """The sum of the squared misses, each over its tolerance."""
        return float(self.moments.errors @ self.moments.errors)

    @property
    def cost(self) -> float:
        """The misfit, and what the setting costs."""
        return self.misfit + _PRIOR * float(self.setting @ self.setting)

    def suffices(self, misfit: float) -> bool:
        """Whether it is within `misfit`, and well within each of the scorecard's limits."""
        return self.misfit < misfit and not self.missed(_NEAR_LIMIT)

    def missed(self, share: float = 1.0) -> list[str]:
        """The scorecard's figures that are off by more than this share of their limit."""
        misses = {name: self.moments.misses.get(name, np.zeros(1)) for name in TARGETS}
        sizes = {
            name: np.abs(np.expm1(miss[0])) if TARGETS[name].ideal else np.sqrt(np.mean(miss**2))
            for name, miss in misses.items()
            if len(miss)
        }
        return [name for name, size in sizes.items() if size > share * TARGETS[name].limit]


@dataclass(frozen=True, eq=False)
class Calibration:
    """The search for the best setting. `probes` are short simulations, and `trials` long ones."""

    parameters: Parameters
    comparison: Comparison
    calendars: Calendars
    probes: Simulation
    trials: Simulation

    def first(self) -> Trial:
        """The process as it was fitted."""
        return self._trial(np.zeros(len(self.parameters)), np.zeros(SHAPE))

    def improved(self, first: Trial) -> Trial:
        """The best trial that is found from `first`."""
        best = first
        for number in range(_PROBINGS):
            before, begin, end = best.cost, number / _PROBINGS, (number + 1) / _PROBINGS
            if best.suffices(_POOR_MISFIT if number else _GOOD_MISFIT):
                break
            with stage(begin, (begin + end) / 2):
                # It is slower to correct each probe's calendar, and seldom needed.
                slopes = self._probed(best, corrected=number > 0)
            with stage((begin + end) / 2, end):
                best = self._descended(best, slopes)
            if number and best.cost > _LEAST_PROGRESS * before:
                break
        return best

    def process(self, trial: Trial) -> Process:
        """The process of a trial, with the speeds that its levels had there."""
        process = self.parameters.applied(trial.setting, trial.calendar)
        return replace(process, speeds_ms=trial.moments.level_speeds_ms)

    def _descended(self, best: Trial, slopes: FloatTable) -> Trial:
        """Steps go on from a trial that is somewhat worse: the next mends what was not foreseen."""
        last, reach = best, _REACH
        for number in range(_ROUNDS):
            step = self._step(last, slopes, reach)
            foreseen, setting = last.moments.errors + slopes @ step, last.setting + step
            promised = best.cost - foreseen @ foreseen - _PRIOR * setting @ setting
            if best.suffices(_GOOD_MISFIT) or promised < max(_LEAST_GAIN, 0.1 * best.cost):
                break
            with stage(number / _ROUNDS, (number + 1) / _ROUNDS):
                trial = self._trial(setting, last.calendar)
            if trial.cost > 4 * best.cost:
                last, reach = best, float(np.linalg.norm(step)) / 2
                continue
            # Broyden's update: the slopes learn from what the step really did.
            slopes = slopes + 0.7 * np.outer(trial.moments.errors - foreseen, step) / (
                step @ step + 1
            )
            last, best = trial, min(best, trial, key=lambda one: one.cost)
        return best

    def _trial(self, setting: FloatArray, calendar: FloatCube) -> Trial:
        process = self.parameters.applied(setting, calendar)
        with stage(0.0, 0.5):
            paths = self.trials.paths(process)
        calendar = calendar + self.calendars.corrected(process.cycles, paths)
        with stage(0.6, 1.0):
            return Trial(setting, calendar, self.comparison.compared(paths))

    def _probe(self, setting: FloatArray, calendar: FloatCube, corrected: bool) -> FloatArray:
        process = self.parameters.applied(setting, calendar)
        with stage(0.0, 0.5):
            paths = self.probes.paths(process)
        if corrected:
            self.calendars.corrected(process.cycles, paths, rounds=1)
        with stage(0.5, 1.0):
            return self.comparison.compared(paths).errors

    def _probed(self, trial: Trial, corrected: bool) -> FloatTable:
        """How each error (a row) answers to a unit of each parameter."""
        units = np.eye(len(self.parameters))
        signs = np.array([1 if self.parameters.allowed(trial.setting + u) else -1 for u in units])
        moves, errors = [0 * trial.setting, *(signs[:, None] * units)], []
        for number, move in enumerate(moves):
            with stage(number / len(moves), (number + 1) / len(moves)):
                errors.append(self._probe(trial.setting + move, trial.calendar, corrected))
        slopes: FloatTable = (np.array(errors[1:]) - errors[0]).T * signs
        return slopes

    def _step(self, trial: Trial, slopes: FloatTable, reach: float) -> FloatArray:
        """The best step that is within `reach`, and is allowed."""
        doubts = _SLOPE_NOISE + _SLOPE_ERROR**2 * np.sum(slopes**2, axis=0)
        curvature = slopes.T @ slopes + np.diag(_PRIOR + doubts)
        descent = -slopes.T @ trial.moments.errors - _PRIOR * trial.setting
        for damping in np.append(0, np.geomspace(0.1, 1e6, 40)):
            step: FloatArray = np.linalg.solve(curvature + damping * np.eye(len(descent)), descent)
            if np.linalg.norm(step) <= reach and self.parameters.allowed(trial.setting + step):
                return step
        return np.zeros(len(descent))
