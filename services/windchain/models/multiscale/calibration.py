"""The method of simulated moments: the process is corrected until its record looks like its own.

Damped Gauss-Newton steps move the calibration parameters, with slopes from short simulations that
share their random numbers. Each step also moves the calendar by what the simulation lacked. A step
is kept only if simulation shows that it helped.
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

_PRIOR = 0.25
"""What a unit of a parameter costs."""
_DOUBT = 0.3
"""What a unit of a step costs, as its slopes are noisy."""
_GOOD_COST, _POOR_COST, _LEAST_GAIN = 6.0, 25.0, 1.5
_ROUNDS, _ROUNDS_A_PROBE = 9, 3
_FULL_REACH = 4.0


@dataclass(frozen=True, eq=False)
class Trial:
    """A setting and a calendar, and how their simulation compares with the record."""

    setting: FloatArray
    calendar: FloatCube
    moments: SimulatedMoments
    lacking: FloatCube
    """What the calendar should gain."""
    calendar_cost: float

    @property
    def misfit(self) -> float:
        """The sum of the squared misses, each over its tolerance."""
        return float(self.moments.errors @ self.moments.errors) + self.calendar_cost

    @property
    def cost(self) -> float:
        """The misfit, and what the setting costs."""
        return self.misfit + _PRIOR * float(self.setting @ self.setting)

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
        """The process as it was fitted, on a short simulation."""
        return self._trial(np.zeros(len(self.parameters)), np.zeros(SHAPE), self.probes)

    def improved(self, first: Trial) -> Trial:
        """The best trial that is found from `first`."""
        with stage(0.0, 0.1):
            best = self._trial(first.setting, first.lacking, self.trials)
        slopes, reach = np.zeros(0), _FULL_REACH
        for number in range(_ROUNDS):
            probing, settled = number % _ROUNDS_A_PROBE == 0, not best.missed(0.7)
            if settled and best.misfit < (_POOR_COST if number >= _ROUNDS_A_PROBE else _GOOD_COST):
                break
            begin, middle, end = 0.1 + 0.9 * (number + np.array([0, 0.7, 1])) / _ROUNDS
            if probing:
                with stage(begin, middle):
                    slopes, reach = self._probed(best), max(reach, _FULL_REACH / 2)
            step = self._step(best, slopes, reach)
            foreseen, setting = best.moments.errors + slopes @ step, best.setting + step
            promised = best.cost - foreseen @ foreseen - _PRIOR * setting @ setting
            if promised < _LEAST_GAIN and (settled or probing):
                break
            calendar = best.calendar + best.lacking * min(reach / _FULL_REACH, 1.0)
            with stage(middle, end):
                trial = self._trial(setting, calendar, self.trials)
            # Broyden's update: the slopes learn from what the step really did.
            if trial.cost < 3 * best.cost:
                slopes += (
                    0.8 * np.outer(trial.moments.errors - foreseen, step) / (step @ step + 0.5)
                )
            if best.cost - trial.cost > 0.6 * promised:
                reach = min(1.5 * reach, 2 * _FULL_REACH)
            if trial.cost < best.cost:
                best = trial
            else:
                reach = float(np.linalg.norm(step)) / 2
        return best

    def process(self, trial: Trial) -> Process:
        """The process of a trial, with the speeds that its levels had there."""
        process = self.parameters.applied(trial.setting, trial.calendar)
        return replace(process, speeds_ms=trial.moments.level_speeds_ms)

    def _trial(self, setting: FloatArray, calendar: FloatCube, simulation: Simulation) -> Trial:
        moments = self._moments(setting, calendar, simulation)
        return Trial(setting, calendar, moments, *self.calendars.correction(moments))

    def _moments(
        self, setting: FloatArray, calendar: FloatCube, simulation: Simulation
    ) -> SimulatedMoments:
        with stage(0.0, 0.5):
            paths = simulation.paths(self.parameters.applied(setting, calendar))
        with stage(0.5, 1.0):
            return self.comparison.compared(paths)

    def _probed(self, trial: Trial) -> FloatTable:
        """How each error (a row) answers to a unit of each parameter."""
        units = np.eye(len(self.parameters))
        signs = np.array([1 if self.parameters.allowed(trial.setting + u) else -1 for u in units])
        moves, errors = [0 * trial.setting, *(signs[:, None] * units)], []
        for number, move in enumerate(moves):
            with stage(number / len(moves), (number + 1) / len(moves)):
                errors.append(
                    self._moments(trial.setting + move, trial.calendar, self.probes).errors
                )
        slopes: FloatTable = (np.array(errors[1:]) - errors[0]).T * signs
        return slopes

    def _step(self, trial: Trial, slopes: FloatTable, reach: float) -> FloatArray:
        """The best step that is within `reach`, and is allowed."""
        curvature = slopes.T @ slopes + (_PRIOR + _DOUBT) * np.eye(len(trial.setting))
        descent = -slopes.T @ trial.moments.errors - _PRIOR * trial.setting
        for damping in np.append(0, np.geomspace(0.1, 1e6, 40)):
            step: FloatArray = np.linalg.solve(curvature + damping * np.eye(len(descent)), descent)
            if np.linalg.norm(step) <= reach and self.parameters.allowed(trial.setting + step):
                return step
        return np.zeros(len(descent))
