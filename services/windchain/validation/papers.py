"""Repeat the experiments of the four papers on one record."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray
from windchain._core.errors import InputError
from windchain._core.plans import run_plan
from windchain._core.progress import stages
from windchain._core.results import Result
from windchain.measures.description import FitResult, describe
from windchain.measures.energy import energy
from windchain.measures.energy_result import EnergyResult
from windchain.measures.reliability import reliability
from windchain.measures.reliability_result import ReliabilityResult
from windchain.measures.simulation import SimulationPlan
from windchain.measures.simulation_result import SimulationResult
from windchain.measures.up_states import Operation
from windchain.models.fitting import fit
from windchain.models.kinds import CHAIN_KINDS
from windchain.models.start import Start
from windchain.records.record import Record
from windchain.turbines.curve import PowerCurve
from windchain.turbines.options import Siting
from windchain.turbines.siting import site_turbine
from windchain.validation.sweep import SweepResult, sweep

_HORIZON = 100
_SHOWN_STEPS = 960


@dataclass(frozen=True, eq=False)
class Experiment:
    """The second-order chain's answers from one start."""

    start: Start
    curves: ReliabilityResult
    energy: EnergyResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PapersResult(Result):
    """`fits` and `simulations` hold the four chains, then `indexed` at its best memory.

    `running` starts just above the cut-in, `standing` just below it, and `strong` well above.
    """

    turbine: PowerCurve
    fits: tuple[FitResult, ...]
    simulations: tuple[SimulationResult, ...]
    sweep: SweepResult
    hourly_sweep: SweepResult | None
    measured_ms: FloatArray
    simulated_ms: FloatArray
    running: tuple[Experiment, ...]
    standing: tuple[Experiment, ...]
    strong: tuple[Experiment, ...]

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the autocorrelation error and the likelihood of each model."""
        rows = {
            found.model_kind: (run.acf_rmse, found.log_likelihood, found.aic, found.bic)
            for found, run in zip(self.fits, self.simulations, strict=True)
        }
        return pd.DataFrame.from_dict(
            rows, "index", columns=["acf_rmse", "log_likelihood", "aic", "bic"]
        )


def repeat_papers(record: Record, turbine: PowerCurve, records: int, seed: int) -> PapersResult:
    """Run all the experiments. The errors of equation 12 use this many synthetic `records`."""
    sweeping, averaging, simulating, asking = stages(3, 1, 2, records / 20)
    with sweeping:
        swept = sweep(record, seed=seed)
    with averaging:
        hours = record.to_series().resample("h").mean()
        hourly = sweep(hours, seed=seed) if record.step_seconds < 3600 else None
    with simulating:
        models = [fit(record, kind, turbine=turbine) for kind in CHAIN_KINDS]
        models.append(fit(record, "indexed", turbine=turbine, memory=swept.best_memory))
        simulations = tuple(run_plan(SimulationPlan(model, seed=seed)) for model in models)
    chain = models[CHAIN_KINDS.index("second_order_duration")]
    up = np.flatnonzero(Operation.of(chain, site_turbine(Siting(), turbine, record), None).up)
    if len(up) == 0 or up[0] == 0:
        raise InputError("The record needs speeds above and below the turbine's cut-in.", "turbine")
    strong = max(int(np.searchsorted(chain._occupancy.cumsum(), 0.85)), int(up[0]))

    def experiments(state: int, compare: int) -> tuple[Experiment, ...]:
        neighbours = [i for i in (state - 1, state + 1) if 0 <= i < chain.n_states]
        starts = [Start(state, previous, lasted) for previous in neighbours for lasted in (1, 3)]
        return tuple(
            Experiment(
                start,
                reliability(
                    chain,
                    turbine=turbine,
                    start=start,
                    horizon=_HORIZON,
                    compare=compare,
                    seed=seed,
                ),
                energy(chain, turbine=turbine, start=start, horizon=_HORIZON),
            )
            for start in starts
        )

    with asking:
        running, standing = (experiments(int(up[0]) - below, records) for below in (0, 1))
    return PapersResult(
        turbine=turbine,
        fits=tuple(map(describe, models)),
        simulations=simulations,
        sweep=swept,
        hourly_sweep=hourly,
        measured_ms=record.speeds_ms[:_SHOWN_STEPS],
        simulated_ms=chain.simulate(min(_SHOWN_STEPS, len(record)), seed=seed)[0].astype(float),
        running=running,
        standing=standing,
        strong=experiments(strong, 0),
        notices=chain.notices,
    )
