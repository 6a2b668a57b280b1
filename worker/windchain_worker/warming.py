"""Compile or load the kernels, so that no job waits for that.

`python -m windchain_worker.warming` fills numba's cache; the Docker image is built with it.
"""

import logging
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from windchain import (
    Start,
    describe,
    energy,
    fit,
    reliability,
    revenue,
    simulate,
    sweep,
    transitions,
    validate,
)
from windchain._core import run_plan
from windchain.example import EXAMPLE_TURBINE
from windchain.measures import SimulationPlan
from windchain.plant import Operations, Plant, WakeTable, Weather, plan_of
from windchain.records import Record, direction_of
from windchain.turbines import SitedTurbine, find_turbine
from windchain_shared.specs import SPECS
from windchain_worker.handlers import handler_of

log = logging.getLogger(__name__)


def warm_up() -> None:
    """Import every handler, and ask each sort of model each question on a small made-up record."""
    began, record = time.monotonic(), small_record()
    for kind in SPECS:
        handler_of(kind)
    sweep(record, [1], trajectories=1)
    for kind in ("second_order_duration", "indexed", "multiscale"):
        model = fit(record, kind)
        describe(model)
        run_plan(SimulationPlan(model, 200, 2))
        for start in ("stationary", "latest", Start(5, 4)):
            reliability(model, turbine=EXAMPLE_TURBINE, start=start, horizon=4, trajectories=20)
        energy(model, turbine=EXAMPLE_TURBINE, horizon=4, trajectories=20)
        transitions(model, horizon=2, trajectories=20)
    cool = replace(record, companions={"temperature_c": -record.speeds_ms}, directions_deg=None)
    simulate(fit(cool, "markov"), 2, companions=["temperature"]).to_frame()
    validate(record, "markov", trajectories=2, forecasts=False)
    find_turbine(EXAMPLE_TURBINE).power(record.speeds_ms.repeat(20))
    lone = (SitedTurbine(find_turbine(EXAMPLE_TURBINE)),)
    farm = Plant(lone, wake_table=WakeTable.without_wakes(1), is_tabulated=True)
    farm.net_kw(Weather(np.ones(9), directions_deg=np.ones(9)))
    Operations(plan_of("land"), 1, 0, 0).run([5.0], None, [0], [1])
    _sell(small_record(hours=8760))
    log.info("The kernels are ready after %.1f s", time.monotonic() - began)


def _sell(record: Record) -> None:
    """Reach the kernels of prices and of each strategy of a battery."""
    prices = pd.Series(80 - 2.0 * record.speeds_ms, record.stamps())
    model, size = fit(record, "markov"), {"power_kw": 100, "energy_kwh": 200}
    revenue(model, EXAMPLE_TURBINE, prices=prices, battery=size, years=2)
    firming = size | {"strategy": "firm", "firm_kw": 50}
    revenue(model, EXAMPLE_TURBINE, prices=60, battery=firming, years=2)


def small_record(hours: int = 2000) -> Record:
    """Make up a small record, with directions."""
    stamps = pd.date_range("2020-01-01", periods=hours, freq="h")
    gusts = np.random.default_rng(0).normal(size=(2, hours))
    east, north = (np.convolve(row, 1.5 * 0.95 ** np.arange(100), "same") for row in gusts)
    record = Record.of(pd.Series(np.hypot(east, north), stamps))
    return replace(record, directions_deg=direction_of(north + 1j * east))


if __name__ == "__main__":
    warm_up()
