"""An assessment's diagnostics: the models' scorecards, and the reliability and energy curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, SpeedPaths, StatePaths
from windchain._core.background import Background, Value
from windchain._core.notices import Notice
from windchain._core.progress import stage
from windchain.measures.energy import energy
from windchain.measures.energy_result import EnergyResult
from windchain.measures.headlines import WORDS, Headline
from windchain.measures.reliability import reliability
from windchain.measures.reliability_result import ReliabilityResult
from windchain.models.fitting import fit
from windchain.models.kinds import CHAIN_KINDS
from windchain.models.model import Model, Sampler
from windchain.models.multiscale import MultiscaleModel
from windchain.models.start import Origin
from windchain.records.record import Record
from windchain.stats.autocorrelation import papers_lags
from windchain.stats.targets import TARGETS
from windchain.turbines.sited import SitedTurbine
from windchain.validation.scorecard import Curves, Scorecard, score
from windchain.validation.sweep import SweepResult, sweep

# Simulated steps. The papers' models miss by so much that a few trajectories show it.
_SWEEP_STEPS, _RIVAL_STEPS, _OWN_STEPS = 400_000, 1_200_000, 6_500_000
_MOST_KEPT_STEPS = 500
_MOST_STEPS_BESIDE = 1_000_000
"""Diagnostics run beside the fit only up to this length of record, since their memory adds up."""
_RELIED_ON = {
    "acf": "the wind's persistence",
    "daily_spread": "the spread of daily energy",
    "monthly_spread": "the spread of monthly energy",
    "lull_length": "the length of lulls",
}


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """The fields of an `Assessment` of the same names."""

    scorecards: tuple[Scorecard, ...]
    sweep: SweepResult
    reliability: ReliabilityResult
    energy: EnergyResult

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The notices about the multiscale model, whose scorecard is the last."""
        figures = (*self.reliability.headlines, *self.energy.headlines)
        return _departure_notices(self.scorecards[-1], figures)


class DiagnosticsRun:
    """Scores an assessment's own model beside the papers' five, `indexed` at its best memory.

    The papers' models are begun at once, in `background`, since they need only the record. It holds
    the speeds that `sited.curve_speeds` gave.
    """

    def __init__(
        self,
        record: Record,
        edges_ms: FloatArray,
        sited: SitedTurbine,
        seed: int,
        background: Background,
    ) -> None:
        self._record, self._edges, self._seed = record._with_notices(()), edges_ms, seed
        self._gross, self._correction = sited.at_curve, sited.correction
        self._background, self._beside = background, len(record) <= _MOST_STEPS_BESIDE
        self._papers = self._start(self._score_papers)

    def finish(self, multiscale: MultiscaleModel) -> Diagnostics:
        """Complete the diagnostics, once the assessment's own model is fitted."""
        count = self._trajectories(_OWN_STEPS, 16, 128)
        scoring = self._start(lambda: self._score(multiscale, count))
        shared = _SharedTrajectories(
            **{one.name: getattr(multiscale, one.name) for one in fields(multiscale)}
        )
        vars(shared)["_long_run"] = multiscale._long_run
        with stage(0, 0.7):
            up = reliability(shared, turbine=self._gross, seed=self._seed)
        with stage(0.7, 0.8):
            produced = energy(shared, turbine=self._gross, seed=self._seed)
        with stage(0.8, 1):
            (swept, cards), own = self._papers(), scoring()
        return Diagnostics(
            (*cards, own),
            swept,
            replace(up, correction=self._correction),
            replace(produced, correction=self._correction),
        )

    def _start(self, work: Callable[[], Value]) -> Callable[[], Value]:
        if self._beside:
            return self._background.start(work)
        return lambda: self._background.start(work)()

    def _score_papers(self) -> tuple[SweepResult, list[Scorecard]]:
        record, edges, count = self._record, self._edges, self._trajectories(_SWEEP_STEPS, 2, 16)
        swept = sweep(record, trajectories=count, seed=self._seed, edges_ms=edges)
        models = [fit(record, kind, edges_ms=edges) for kind in CHAIN_KINDS]
        models.append(fit(record, "indexed", edges_ms=edges, memory=swept.best_memory))
        count = self._trajectories(_RIVAL_STEPS, 4, 32)
        return swept, [self._score(model, count) for model in models]

    def _score(self, model: Model, count: int) -> Scorecard:
        card = score(model, self._record, turbine=self._gross, trajectories=count, seed=self._seed)
        lags = papers_lags(self._record.step_seconds)
        return replace(
            card,
            simulated=_up_to_lag(card.simulated, lags),
            measured=_up_to_lag(card.measured, lags),
        )

    def _trajectories(self, steps: int, least: int, most: int) -> int:
        return int(np.clip(round(steps / len(self._record)), least, most))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _SharedTrajectories(MultiscaleModel):
    """A model that caches its short stationary trajectories, which both sets of curves use.

    Nine tenths of their cost is the steps before they begin.
    """

    _kept: dict[tuple[int, int, int], SpeedPaths] = field(default_factory=dict)

    def _sampler(self, origin: Origin, start_time: pd.Timestamp | None) -> Sampler:
        sampler = super()._sampler(origin, start_time)
        return (
            _CachingSampler(sampler, self._kept)
            if origin == "stationary" and not start_time
            else sampler
        )


@dataclass(frozen=True, eq=False)
class _CachingSampler:
    sampler: Sampler
    kept: dict[tuple[int, int, int], SpeedPaths]
    notices: tuple[Notice, ...] = ()

    def states(self, out: StatePaths, seed: int, first: int) -> None:
        self.sampler.states(out, seed, first)

    def speeds(self, out: SpeedPaths, seed: int, first: int) -> None:
        key, steps = (seed, first, len(out)), out.shape[1]
        if key in self.kept and self.kept[key].shape[1] >= steps:
            out[:] = self.kept[key][:, :steps]
            return
        self.sampler.speeds(out, seed, first)
        if steps <= _MOST_KEPT_STEPS:
            self.kept[key] = out.copy()


def _up_to_lag(curves: Curves, lag: int) -> Curves:
    """Cut the curves at `lag`, because a study holds an assessment for each of its members."""
    near = curves.lags <= lag
    return replace(curves, lags=curves.lags[near], acf=curves.acf[near])


def _departure_notices(card: Scorecard, figures: Sequence[Headline]) -> tuple[Notice, ...]:
    """Warn of misses that neither the simulation's noise nor sampling error explains."""
    missed = [
        words
        for name, words in _RELIED_ON.items()
        if abs((found := card.scores[name]).value - TARGETS[name].ideal)
        > max(found.limit + 2 * found.noise, 2 * found.spread)
    ]
    missed += [f"the {WORDS[figure.name]}" for figure in figures if figure.far_off]
    if not missed:
        return ()
    message = (
        f"The synthetic wind departs from the record in {', '.join(missed)}. This affects the "
        "lulls, the monthly bands and the waits, but not the P50."
    )
    return (Notice("synthetic_wind_departs", "warning", message),)
