"""How fast is the library? `python -m benchmarks.library`

All on La Haute Borne's R80711, in one thread. A time is the median CPU time of several runs, with
the two sides of a ratio taking turns, and with their output's allocation. The peer is quantecon's
MarkovChain.simulate_indices on the same record's 17-state chain.
"""

import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import quantecon

import windchain
from tests.oracles import backward
from windchain._core.plans import run_plan
from windchain.example import EXAMPLE_FILE, EXAMPLE_TURBINE
from windchain.measures.batches import speed_batches, state_batches
from windchain.measures.simulation import SimulationPlan
from windchain.models.semi_markov.estimation import step_matrix

STEPS, TRAJECTORIES, YEAR = 230_000, 100, 52_560
CHAIN = "second_order_duration"


def record(steps: int | None = None) -> "pd.Series[float]":
    """R80711; with `steps`, repeated to that length."""
    speeds = windchain.read_series(EXAMPLE_FILE, column="R80711")
    if steps is None:
        return speeds
    stamps = pd.date_range("1990", periods=steps, freq="10min", tz="UTC")
    return pd.Series(np.resize(speeds.to_numpy(), steps), stamps)


def warm_memory() -> None:
    """Take back what a virtual machine has given to its host, which can triple the peer's time."""
    np.ones(150_000_000)


def ratio(first: Callable[[], object], second: Callable[[], object], runs: int = 5) -> float:
    """The time of `first` over that of `second`."""
    times = np.empty((runs, 2))
    for run, side in np.ndindex(runs, 2):
        warm_memory()
        began = time.process_time()
        (first, second)[side]()
        times[run, side] = time.process_time() - began
    return float(np.median(times[:, 0] / times[:, 1]))


def show(what: str, figure: float, least: float | None = None, most: float | None = None) -> None:
    """One row of the table."""
    target = f"at least {least:g}" if least else f"at most {most:g}" if most else ""
    missed = (least and figure < least) or (most and figure > most)
    print(
        f"{what:<78}{figure:>8.3g}  {target:<14}{'MISSED' if missed else ''}".rstrip(), flush=True
    )


def sweep(speeds: "pd.Series[float]") -> None:
    markov = windchain.fit(speeds, "markov")
    chain = quantecon.MarkovChain(step_matrix(markov._sojourns, markov.n_states))

    def peer() -> None:
        for _ in range(1000 // TRAJECTORIES):
            chain.simulate_indices(STEPS, num_reps=TRAJECTORIES, random_state=1)

    long = record(STEPS)
    figure = ratio(lambda: windchain.sweep(long, trajectories=10, seed=1), peer, 3)
    show("sweep of m = 1..30: its time over the peer's for 1,000 trajectories", figure, most=1)


def statistics(speeds: "pd.Series[float]") -> None:
    for kind in (CHAIN, "multiscale"):
        plan = SimulationPlan(windchain.fit(speeds, kind), STEPS, 128, 1)

        def make(plan: SimulationPlan = plan) -> None:
            for _ in speed_batches(plan.sampler, 1, range(plan.trajectories), STEPS):
                pass

        figure = ratio(lambda plan=plan: run_plan(plan), make) - 1
        show(f"statistics: time over making the trajectories, {kind}", figure, most=3)


def exact(speeds: "pd.Series[float]") -> None:
    model = windchain.fit(speeds, CHAIN, turbine=EXAMPLE_TURBINE)
    asked = {"turbine": EXAMPLE_TURBINE, "start": windchain.Start(6, 5, 3)}
    q, after, state = backward.dense(model)
    up = np.isin(state, windchain.reliability(model, **asked).up_states)

    def transcription() -> None:
        backward.up_probability(q, after, up, 1000)
        backward.up_probability(q, after, up, 1000, ~up)

    figure = ratio(transcription, lambda: windchain.reliability(model, **asked, horizon=1000), 3)
    show("exact reliability, horizon 1,000: times the NumPy recursion's speed", figure, least=50)

    def moments(horizon: int, discount: float = 0.0) -> Callable[[], object]:
        return lambda: windchain.energy(model, **asked, horizon=horizon, discount=discount)

    def years() -> None:
        for _ in state_batches(model._sampler("stationary", None), 1, range(10_000), YEAR):
            pass

    what = "exact moments 1 to 4"
    figure = ratio(moments(YEAR), years, 3)
    show(f"{what} of a year: time over only sampling 10,000 years' states", figure, most=1)
    show(
        f"{what}: time of ten years over one", ratio(moments(10 * YEAR), moments(YEAR), 3), most=11
    )
    figure = ratio(moments(YEAR, 1e-6), moments(YEAR // 10, 1e-6), 3)
    show(f"{what}, discounted: time of a year over a tenth", figure, most=11)


def peak_memory(trajectories: int) -> int:
    model = windchain.fit(record(), CHAIN)
    run_plan(SimulationPlan(model, STEPS, trajectories, 1))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def scaling() -> None:
    short, long = record(2 * YEAR), record(20 * YEAR)
    for kind in (CHAIN, "indexed", "multiscale"):
        fits = [lambda s=speeds, kind=kind: windchain.fit(s, kind) for speeds in (long, short)]
        show(f"ten times the record: time to fit {kind}", ratio(*fits, 3), most=13)


def memory() -> None:
    """A child inherits its parent's peak, so this runs first; its first child may compile."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        _, few, many = pool.map(peak_memory, (1, TRAJECTORIES, 10 * TRAJECTORIES))
    show("ten times the trajectories: a fresh process's peak memory", many / few, most=1.1)


if __name__ == "__main__":
    memory()
    for rows in (sweep, statistics, exact):
        rows(record())
    scaling()
