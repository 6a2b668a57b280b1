"""The reports of a fit, a memory sweep and a simulation."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.wording import counted, duration
from windchain.measures.description import FitResult
from windchain.measures.simulation_result import SimulationResult
from windchain.reports.choice_names import kind_name
from windchain.reports.curve_pages import siting_text
from windchain.reports.drawing import (
    BLUE,
    MEASURED,
    ORANGE,
    PALE_BLUE,
    in_percent,
    label,
    legend,
)
from windchain.reports.farm_words import about_farm, farm_size
from windchain.reports.long_term_section import long_term_blocks
from windchain.reports.page import Chart, Fact, Page, ReportTable, Section
from windchain.reports.quantities import fixed, number, percent
from windchain.reports.states import state_names
from windchain.reports.time_axis import TimeAxis
from windchain.validation.sweep import SweepResult


def acf_chart(
    steps: IntArray,
    simulated: Mapping[str, FloatArray],
    measured: FloatArray | None,
    step_seconds: int | None,
    wide: bool = False,
) -> Chart:
    """Plot the named autocorrelations, at lags of `steps` time steps."""

    def draw(axes: Axes) -> None:
        lags = TimeAxis(steps, step_seconds)
        for name, acf in simulated.items():
            axes.plot(lags.values, acf, label=label(name))
        if measured is not None:
            dots = lags.thinned()
            axes.plot(lags.values[dots], measured[dots], label="Measured", **MEASURED)
        axes.set_ylabel("Autocorrelation")
        axes.set_ylim(min(axes.get_ylim()[0], 0), 1.02)
        lags.label(axes, "Lag")
        legend(axes)

    caption = "The correlation between the wind speed and the speed some time later."
    if measured is not None:
        caption += (
            " A curve below the dots has too little persistence, and understates long spells."
        )
    title = "Autocorrelation by model" if len(simulated) > 1 else "Autocorrelation"
    return Chart(title, caption, draw, wide, 3.3 if wide else 2.9)


def memory_chart(result: SweepResult) -> Chart:
    """Plot the error of the indexed chain against its memory."""

    def draw(axes: Axes) -> None:
        errors, noise = result.acf_rmse, 2 * np.nan_to_num(result.acf_rmse_noise)
        band = np.maximum(errors - noise, 0), errors + noise
        axes.plot(result.memories, errors, color=BLUE, marker=".", label="Error")
        axes.fill_between(result.memories, *band, color=PALE_BLUE, lw=0, label="Simulation noise")
        axes.plot(result.best_memory, np.nanmin(errors), "o", color=ORANGE, label="Best")
        axes.set(xlabel="Memory m (sojourns)", ylabel="Autocorrelation error (RMSE)")
        axes.set_ylim(bottom=0)
        axes.margins(x=0.03)
        axes.locator_params("x", integer=True, steps=[1, 2, 5, 10])
        legend(axes)

    caption = f"The indexed chain is closest to the record with m = {result.best_memory}."
    return Chart("Error against memory", caption, draw)


def sweep_page(result: SweepResult) -> Page:
    """Build the report on the best memory, and on the memories that are nearly as good."""
    best = int(np.nanargmin(result.acf_rmse))
    near = ", ".join(map(str, result.near_best[result.near_best != result.best_memory]))
    rows = [
        [str(memory), fixed(error, 4), fixed(noise, 4)]
        for memory, error, noise in zip(
            result.memories, result.acf_rmse, result.acf_rmse_noise, strict=True
        )
    ]
    curves = {f"m = {result.best_memory}": result.acf[best]}
    acf = acf_chart(result.lags, curves, result.measured_acf, result.step_seconds)
    table = ReportTable("Error by memory", ["Memory", "Error (RMSE)", "Standard error"], rows)
    return Page(
        title="Memory sweep",
        scope=f"Indexed chain \N{MIDDLE DOT} time step {duration(result.step_seconds)}",
        facts=[
            Fact("Best memory", str(result.best_memory), "", f"of {len(result.memories)} tried"),
            Fact("Error", fixed(result.acf_rmse[best], 3), "", "RMSE of the autocorrelation"),
        ],
        answer=f"Within the simulation noise, m = {near} fits equally well." if near else "",
        sections=[Section("Result", [memory_chart(result), acf, table])],
        provenance={
            "Trajectories per memory": f"{result.trajectories:,}",
            "Seed": str(result.seed),
        },
    )


def simulation_page(result: SimulationResult) -> Page:
    """Build the report that compares the synthetic wind with the record."""

    def draw(axes: Axes) -> None:
        edges = result.histogram_edges_ms
        middles, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
        axes.bar(middles, result.histogram, 0.88 * width, color=PALE_BLUE, label="Simulated")
        if result.measured_histogram is not None:
            axes.plot(middles, result.measured_histogram, label="Measured", **MEASURED)
        axes.set(xlabel="Wind speed (m/s)", ylabel=f"Share per {width:g} m/s")
        axes.locator_params("x", steps=[1, 2, 5, 10])
        in_percent(axes.yaxis)
        legend(axes)

    def beside(measured: float | None) -> str:
        return "" if measured is None else f"measured: {fixed(measured, 2)}"

    facts = [
        Fact("Mean speed", fixed(result.mean_ms, 2), "m/s", beside(result.measured_mean_ms)),
        Fact("Standard deviation", fixed(result.std_ms, 2), "m/s", beside(result.measured_std_ms)),
    ]
    if result.acf_rmse is not None:
        facts.append(Fact("Autocorrelation error", fixed(result.acf_rmse, 3), "", "RMSE"))
    if result.mean_power_kw is not None:
        assessed = result.assessed_power_kw
        note = "" if assessed is None else f"assessed: {number(assessed, 4)}"
        rated = farm_size(result.farm) if result.farm else str(result.turbine)
        facts[:0] = [
            Fact("Mean net power", number(result.mean_power_kw, 4), "kW", note),
            Fact("Capacity factor", percent(result.capacity_factor), "", rated),
        ]
    count = f"{result.trajectories:,} trajector{'y' if result.trajectories == 1 else 'ies'}"
    charts = [
        acf_chart(result.lags, {"Simulated": result.acf}, result.measured_acf, result.step_seconds),
        Chart("Distribution of speed", "The share of the time at each speed.", draw),
    ]
    long_term = long_term_blocks(result.long_term) if result.long_term else []
    page = Page(
        title="Simulation",
        scope=f"{kind_name(result.model_kind)} model \N{MIDDLE DOT} {count} of "
        f"{counted(result.steps, 'step')}",
        facts=facts,
        answer=_hub_text(result),
        sections=[Section("Result", charts), Section("Long-term correction", long_term)],
        provenance={"Seed": str(result.seed)},
    )
    return about_farm(page, result.farm)


def _hub_text(result: SimulationResult) -> str:
    if result.correction is None:
        return ""
    return (
        f"The series' mean speed at the hub is {fixed(result.hub_mean_ms, 2)} m/s; the other "
        "speeds here are at the measurement height. "
        + siting_text(result.correction, result.losses)
    ).strip()


def fit_page(result: FitResult) -> Page:
    """Build the report on a model's states, and on whether a Markov chain would be enough."""
    facts = [Fact("States", str(result.n_states))]
    if result.contexts is not None:
        facts.append(
            Fact(
                "Contexts",
                fixed(result.contexts),
                "",
                counted(result.entries or 0, "entry", "entries"),
            )
        )
    if result.backoff_share is not None:
        facts.append(
            Fact(
                "Rare contexts", percent(result.backoff_share), "", "of sojourns use a shorter past"
            )
        )
    if result.bic is not None:
        facts.append(Fact("BIC", fixed(result.bic), "", f"AIC {fixed(result.aic)}"))
    if result.form is not None:
        tried = (f"{name.replace('_', ' ')} {size:.0f}" for name, size in result.misfits.items())
        form = result.form.replace("_", " ").capitalize()
        facts.append(Fact("Form", form, "", f"misfit: {', '.join(tried)}"))
    tests, answer = result.geometric_test, ""
    if tests:
        answer = (
            "In a Markov chain, the time spent in a state (the sojourn) has a geometric "
            "distribution. The record rejects that at the 5% level for "
            f"{sum(test.rejected for test in tests)} of {counted(len(tests), 'pair')} of states."
        )
    names = state_names(result.edges_ms, result.n_states)
    rows = [
        [
            names[t.state],
            names[t.next_state],
            fixed(t.count),
            fixed(t.statistic, 1),
            fixed(t.p_value, 3) if t.p_value >= 0.001 else "< 0.001",
        ]
        for t in tests
    ]
    header = ["From", "To", "Sojourns", "Statistic", "p-value"]
    table = (
        ReportTable("Are the sojourns geometric?", header, rows, prose=(0, 1)) if tests else None
    )
    seconds = result.step_seconds
    step = f" \N{MIDDLE DOT} time step {duration(seconds)}" if seconds else ""
    return Page(
        title="Fitted model",
        scope=f"{kind_name(result.model_kind)} model{step}",
        facts=facts,
        answer=answer,
        sections=[
            Section("States", [_occupancy_chart(result), _states_table(result)]),
            Section("Geometric test", [table]),
        ],
    )


def _occupancy_chart(result: FitResult) -> Chart:
    def draw(axes: Axes) -> None:
        states, modelled = range(result.n_states), result.limit_distribution
        if modelled is not None:
            axes.bar(states, modelled, 0.8, color=PALE_BLUE, label="The model, in the long run")
        if modelled is not None and result.occupancy is not None:
            axes.plot(states, result.occupancy, label="Measured", **MEASURED)
        elif result.occupancy is not None:
            axes.bar(states, result.occupancy, 0.8, color=PALE_BLUE, label="Measured")
        axes.set(xlabel="State", ylabel="Share of the time")
        axes.locator_params("x", integer=True, nbins=20)
        in_percent(axes.yaxis)
        legend(axes)

    return Chart("Time in each state", "", draw, wide=True)


def _states_table(result: FitResult) -> ReportTable:
    columns = {
        name: [show(value) for value in values]
        for name, values, show in (
            ("Mean speed (m/s)", result.state_speeds_ms, lambda speed: fixed(speed, 2)),
            ("Measured share of time", result.occupancy, percent),
            ("Long-run share of time", result.limit_distribution, percent),
            ("Mean sojourn (steps)", result.mean_sojourn_steps, number),
        )
        if values is not None
    }
    names = state_names(result.edges_ms, result.n_states)
    if result.edges_ms is not None:
        names = [f"{state}: {name}" for state, name in enumerate(names)]
    return ReportTable(
        "Figures by state", ["State", *columns], list(zip(names, *columns.values(), strict=True))
    )
