"""Estimate the CPU time of a job's work, in seconds, from its size alone.

The rates were measured on one core of an AMD EPYC, with compiled kernels. They assume that no model
or wake table is stored yet. `python -m benchmarks.job_costs` compares them with real runs.
"""

from collections.abc import Sequence

from windchain.plant import WakeModel, table_pairs

_WAKE_PAIR_SECONDS: dict[WakeModel, float] = {
    "Niayifar_PorteAgel_2016": 40e-9,
    "Nygaard_2022": 75e-9,
    "Jensen_1983": 8e-9,
    "IEA37CaseStudy1": 8e-9,
}
_TURBINE_STEP_SECONDS = 1.8e-9
_YEARS_OF_A_STUDY = 32


def fit_seconds(kind: str, record_steps: int) -> float:
    """Estimate the fit of one model."""
    return 0.35 + 2e-6 * record_steps if kind == "multiscale" else 0.02 + 2e-7 * record_steps


def sampling_seconds(steps: float) -> float:
    """Estimate the simulation of so many steps, and the sums over them."""
    return 20e-9 * steps


def companion_seconds(steps: float) -> float:
    """Estimate the fit and the drawing of companions, and of the directions that they follow."""
    return 1.5 + 60e-9 * steps


def keeping_seconds(values: float) -> float:
    """Estimate the storing of so many values for download."""
    return 60e-9 * values


def exact_seconds(horizon: int, states: int) -> float:
    """Estimate the exact recursion of a chain."""
    return 15e-6 * horizon * (states / 25) ** 2


def scorecard_seconds(record_steps: int, forecasts: bool) -> float:
    """Estimate the scores of one model, apart from its fit and its trajectories."""
    return 0.3 + 5e-6 * record_steps + 3 * forecasts


def assessment_seconds(record_steps: int, diagnostics: bool) -> float:
    """Estimate the assessment of one turbine."""
    return 1.1 + 6e-6 * record_steps if diagnostics else 0.4 + 3e-6 * record_steps


def farm_seconds(
    record_steps: int,
    synthetic_steps: int,
    counts: Sequence[int],
    models: Sequence[WakeModel],
    neighbours: int = 0,
    rules: int = 0,
) -> float:
    """Estimate a farm's job, in which each layout of `counts` turbines has each wake model."""
    tables = wake_table_seconds(counts, models, neighbours)
    # Without rules, the synthetic years need no power by turbine.
    steps = 10 * record_steps * (1 + rules) + synthetic_steps * rules / 3
    wind = 0.7 + 4.5e-6 * record_steps + 70e-9 * synthetic_steps
    return tables + wind + _TURBINE_STEP_SECONDS * sum(counts) * len(models) * steps


def operations_seconds(
    record_steps: int, years: float, steps: int, turbines: int, runs: int
) -> float:
    """Estimate the failures of so many `turbines` in all, in `runs` pairs of a plant and a plan.

    `steps` are those of one synthetic year. The engine runs in hours, and the power in steps.
    """
    by_turbine = years * (steps + 8760) + 10 * record_steps
    return _TURBINE_STEP_SECONDS * turbines * by_turbine + runs * years * (0.002 + 1e-7 * steps)


def wake_table_seconds(
    counts: Sequence[int], models: Sequence[WakeModel], neighbours: int
) -> float:
    """Estimate the wake tables of layouts of `counts` turbines, under each wake model."""
    pairs = sum(table_pairs(count, more) for count in counts for more in {0, neighbours})
    return pairs * sum(_WAKE_PAIR_SECONDS[one] for one in models)


def farm_power_seconds(steps: float, exact_steps: float, turbines: int, rules: int) -> float:
    """Estimate the directions and a farm's total for `steps`, and each turbine for `exact_steps`.

    A rule is taken to hold in a third of the steps, which then need each turbine too.
    """
    by_turbine = exact_steps * (1 + rules) + steps * rules / 3
    return 0.7 + 50e-9 * (steps + exact_steps) + _TURBINE_STEP_SECONDS * turbines * by_turbine


def masts_seconds(record_steps: int, mast_steps: Sequence[int]) -> float:
    """Estimate the reading of further masts, and the comparison of every pair of masts."""
    pairs = len(mast_steps) * (len(mast_steps) + 1)
    return 2e-6 * sum(mast_steps) + pairs * (0.01 + 1e-7 * record_steps)


def production_seconds(record_steps: int, turbines: int, references: int) -> float:
    """Estimate the analysis of an operating farm."""
    return 0.2 + 1e-6 * record_steps * turbines + 0.3 * references


def joint_seconds(members: int, year_steps: int) -> float:
    """Estimate the joint fit and the joint years of a study."""
    steps = members * year_steps * _YEARS_OF_A_STUDY
    return 0.5 + 0.05 * members + steps * (40e-9 + 30e-12 * members)


def price_fit_seconds(price_steps: int) -> float:
    """Estimate the fit of the prices' response to the wind."""
    return 0.5 + 5e-6 * price_steps


def sales_seconds(years: int, steps: int, priced: bool, schedules: int) -> float:
    """Estimate the sale of `years` of so many `steps`, and a battery's `schedules` of a year each.

    `priced` says that each year draws a series of prices.
    """
    return years * (2e-4 + 3e-9 * steps * (1 + priced)) + 60e-9 * steps * schedules
