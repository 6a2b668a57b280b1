"""What an assessment's models are worth at its site, and the curves of its turbine."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np
import pandas as pd

from windchain._core.arrays import SpeedPaths, StatePaths
from windchain._core.progress import stage
from windchain.measures.energy import EnergyResult, energy
from windchain.measures.headlines import WORDS, Headline
from windchain.measures.reliability import reliability
from windchain.measures.reliability_result import ReliabilityResult
from windchain.models.fitting import fit
from windchain.models.kinds import CHAIN_KINDS
from windchain.models.model import Sampler
from windchain.models.multiscale import MultiscaleModel
from windchain.models.start import Origin
from windchain.records.record import Record
from windchain.stats.autocorrelation import papers_lags
from windchain.stats.targets import TARGETS
from windchain.turbines.conversion import Conversion
from windchain.validation.scorecard import Curves, Scorecard, score
from windchain.validation.sweep import SweepResult, sweep

# Simulated steps. The papers' models miss by so much that a few trajectories show it.
_SWEEP_STEPS, _RIVAL_STEPS, _OWN_STEPS = 400_000, 1_200_000, 6_500_000
_MOST_KEPT_STEPS = 500
_RELIED_ON = {
    "acf": "the wind's persistence",
    "daily_spread": "the spread of daily energy",
    "monthly_spread": "the spread of monthly energy",
    "lull_length": "the length of lulls",
}


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """The fields of an `Assessment` of the same names, and warnings about the multiscale model."""

    scorecards: tuple[Scorecard, ...]
    sweep: SweepResult
    reliability: ReliabilityResult
    energy: EnergyResult
    warnings: tuple[str, ...]


def diagnose(
    multiscale: MultiscaleModel, record: Record, conversion: Conversion, seed: int
) -> Diagnostics:
    """Score the assessment's own model beside the papers' five, `indexed` at its best memory.

    The model and the record hold the speeds that `conversion.curve_speeds` gave.
    """
    gross = replace(conversion.at_curve, losses={})
    record, edges = replace(record, warnings=()), multiscale.edges_ms

    def trajectories(steps: int, least: int, most: int) -> int:
        return int(np.clip(round(steps / len(record)), least, most))

    with stage(0, 0.45):
        swept = sweep(
            record, trajectories=trajectories(_SWEEP_STEPS, 2, 16), seed=seed, edges_ms=edges
        )
    models = [fit(record, kind, edges_ms=edges) for kind in CHAIN_KINDS]
    models += [fit(record, "indexed", edges_ms=edges, memory=swept.best_memory), multiscale]
    cards = []
    for place, model in enumerate(models):
        count = trajectories(_RIVAL_STEPS, 4, 32)
        if model is multiscale:
            count = trajectories(_OWN_STEPS, 16, 128)
        with stage(0.5 + 0.06 * place, 0.56 + 0.06 * place):
            card = score(model, record, turbine=gross, trajectories=count, seed=seed)
        lags = papers_lags(record.step_seconds)
        cards.append(
            replace(card, simulated=_to(card.simulated, lags), measured=_to(card.measured, lags))
        )
    shared = _SharedTrajectories(
        **{f.name: getattr(multiscale, f.name) for f in fields(multiscale)}
    )
    with stage(0.86, 0.96):
        up = reliability(shared, turbine=gross, seed=seed)
    with stage(0.96, 1):
        produced = energy(shared, turbine=gross, seed=seed)
    return Diagnostics(
        tuple(cards),
        swept,
        replace(up, correction=conversion.correction),
        replace(produced, correction=conversion.correction),
        _record_warnings(cards[-1], (*up.headlines, *produced.headlines)),
    )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _SharedTrajectories(MultiscaleModel):
    """Keeps its short trajectories from the long run, which both sets of curves ask for.

    Nine tenths of their cost is the steps before they begin.
    """

    _kept: dict[tuple[int, int, int], SpeedPaths] = field(default_factory=dict)

    def _sampler(self, origin: Origin, start_time: pd.Timestamp | None) -> Sampler:
        sampler = super()._sampler(origin, start_time)
        return (
            _Keeping(sampler, self._kept) if origin == "stationary" and not start_time else sampler
        )


@dataclass(frozen=True, eq=False)
class _Keeping:
    sampler: Sampler
    kept: dict[tuple[int, int, int], SpeedPaths]
    warnings: tuple[str, ...] = ()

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


def _to(curves: Curves, lag: int) -> Curves:
    """The curves up to `lag`: a study holds an assessment for each of hundreds of members."""
    near = curves.lags <= lag
    return replace(curves, lags=curves.lags[near], acf=curves.acf[near])


def _record_warnings(card: Scorecard, figures: Sequence[Headline]) -> tuple[str, ...]:
    """Misses that neither the simulation's noise nor sampling error explains."""
    missed = [
        words
        for name, words in _RELIED_ON.items()
        if abs((found := card.scores[name]).value - TARGETS[name].ideal)
        > max(found.limit + 2 * found.noise, 2 * found.spread)
    ]
    missed += [f"the {WORDS[figure.name]}" for figure in figures if figure.far_off]
    if not missed:
        return ()
    return (
        f"The synthetic wind departs from the record in {', '.join(missed)}. Treat lulls, "
        "monthly bands and waits with care; the P50 does not rest on it.",
    )
