"""The reports on reliability, energy and transition probabilities after a given start."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.wording import counted
from windchain.measures.energy_result import EnergyResult
from windchain.measures.headlines import FAR_OFF, WORDS, Headline
from windchain.measures.question import CurveResult
from windchain.measures.reliability_result import ReliabilityResult
from windchain.measures.transitions import TransitionsResult
from windchain.reports.choice_names import kind_name
from windchain.reports.climate_sections import extrapolation_text
from windchain.reports.drawing import (
    BLUE,
    GREEN,
    MEASURED,
    ORANGE,
    PALE_BLUE,
    in_percent,
    in_plain_numbers,
    legend,
)
from windchain.reports.farm_words import about_farm
from windchain.reports.long_term_section import long_term_blocks
from windchain.reports.page import Block, Chart, Fact, FlaggedCell, Page, ReportTable, Section
from windchain.reports.quantities import UNKNOWN, DisplayUnit, date, fixed, loss_percent, percent
from windchain.reports.states import state_names
from windchain.reports.time_axis import TimeAxis
from windchain.turbines.height import HubHeightAdjustment

_CURVES = {"availability": GREEN, "reliability": BLUE, "maintainability": ORANGE}
_MEANINGS = {
    "availability": "lets the turbine run (wind availability)",
    "reliability": "has let it run without a stop (reliability)",
    "maintainability": "has let it restart after a stop (maintainability)",
}
_NO_FAILURES = "This is the wind's availability: it holds no failures, maintenance or grid outages."
_MOST_NAMED_STATES = 12
_LEAST_CASES = 0.3


def reliability_chart(result: ReliabilityResult, wide: bool = False) -> Chart:
    """Plot the curves that apply, with their confidence bands and the measured curves."""
    time = TimeAxis(result.steps, result.step_seconds)

    def draw(axes: Axes) -> None:
        for name, colour in _CURVES.items():
            if (curve := getattr(result, name)) is None:
                continue
            axes.plot(time.values, curve, color=colour, label=WORDS[name].capitalize())
            if result.lower and result.upper:
                band = getattr(result.lower, name), getattr(result.upper, name)
                axes.fill_between(time.values, *band, color=colour, alpha=0.18, lw=0)
            if result.measured:
                _dots(axes, time, _measured(result, name), colour)
        axes.set(ylabel="Probability", ylim=(0, 1.02))
        time.label(axes, "Time ahead")
        in_percent(axes.yaxis)
        legend(axes)

    drawn = [words for name, words in _MEANINGS.items() if getattr(result, name) is not None]
    caption = f"The probability that the wind {', or '.join(drawn)}. Failures are not included."
    caption += _key(result)
    return Chart(f"Reliability{' against measured' * bool(result.measured)}", caption, draw, wide)


def reliability_page(result: ReliabilityResult) -> Page:
    """Build the report on a turbine's availability, reliability and maintainability."""
    time = TimeAxis(result.steps, result.step_seconds)
    within = time.length(result.steps[-1])
    note = _fact_captions(result)
    chance = percent(result.availability[-1])
    facts = [Fact("Wind availability", chance, "", note("availability", f"after {within}"))]
    for name, meaning, wait in (
        ("reliability", "no stop in", "mttf"),
        ("maintainability", "a restart within", "mttr"),
    ):
        if (curve := getattr(result, name)) is not None:
            mean = f"{wait}_steps"
            endless = getattr(result, f"{wait}_endless")
            length = "Endless" if endless else time.length(getattr(result, mean))
            facts += [
                Fact(name.title(), percent(curve[-1]), "", note(name, f"{meaning} {within}")),
                Fact(WORDS[mean].capitalize(), length, "", note(mean, "")),
            ]
    columns = []
    for name in _CURVES:
        if getattr(result, name) is not None:
            columns.append((WORDS[name].capitalize(), getattr(result, name)))
            if result.measured:
                columns.append(("Measured", _measured(result, name)))
    rows = [
        [time.length(result.steps[at]), *(percent(curve[at]) for _, curve in columns)]
        for at in time.milestones()
    ]
    table = ReportTable("By time ahead", ["After", *(name for name, _ in columns)], rows)
    share = percent(result.limit_availability)
    answer = f"In the long run the wind lets the turbine run {share} of the time. {_NO_FAILURES}"
    blocks = reliability_chart(result, True), headlines_table(result), table
    return curve_page(
        "Reliability", result, facts, blocks, f"{answer} {siting_text(result.correction)}".strip()
    )


def headlines_table(result: ReliabilityResult | EnergyResult) -> ReportTable | None:
    """Tabulate the model's figures at the horizon beside the measured ones, if any."""
    if all(figure.measured is None for figure in result.headlines):
        return None
    rows = []
    for figure in result.headlines:
        off = fixed(figure.errors_off, 1, "+")
        rows.append(
            [
                WORDS[figure.name].capitalize(),
                _with_error(result, figure, figure.value, figure.standard_error),
                _with_error(result, figure, figure.measured, figure.measured_error),
                FlaggedCell(off) if figure.far_off else off,
            ]
        )
    horizon = TimeAxis(result.steps, result.step_seconds).length(result.steps[-1])
    note = (
        f"\N{PLUS-MINUS SIGN} gives the standard error. A difference of over {FAR_OFF:g} standard "
        "errors is too large to be random. The measured figures here allow for gaps in the "
        "record, while the measured curves skip the cases that a gap interrupts."
    )
    if any(one.measured is not None and one.errors_off is None for one in result.headlines):
        note += (
            " The model uses details of this start that the measured cases do not share, so the "
            "two may differ."
        )
    header = [f"At {horizon}", "Model", "Measured", "Difference in standard errors"]
    return ReportTable("Model and measurements compared", header, rows, note)


def siting_text(
    correction: HubHeightAdjustment | None, losses: Mapping[str, float] | None = None
) -> str:
    """Describe any adjustment for height and air density, and any losses."""
    text = ""
    if correction and (correction.method != "none" or correction.air_density_kg_m3):
        text = extrapolation_text(correction)
    if losses:
        taken = ", ".join(f"{name} {loss_percent(share)}" for name, share in losses.items())
        text += f" These losses are deducted: {taken}."
    return text.strip()


def energy_table(result: EnergyResult) -> ReportTable:
    """Tabulate the moments of the energy at a few horizons."""
    time = TimeAxis(result.steps, result.step_seconds)
    unit = DisplayUnit.energy(result.mean_kwh[-1])
    columns = {
        f"Mean ({unit.name})": result.mean_kwh,
        "Standard deviation": _root(result.variance_kwh2),
    }
    columns |= _p_values(result)
    if result.measured:
        columns["Measured mean"] = _measured(result, "mean_kwh")
        columns["Measured standard deviation"] = _root(_measured(result, "variance_kwh2"))
    rows = [
        [
            time.length(result.steps[at]),
            *(unit.bare(curve[at]) for curve in columns.values()),
            fixed(result.skewness[at], 2),
            fixed(result.kurtosis[at], 2),
        ]
        for at in time.milestones()
    ]
    note = "A normal distribution has a skewness of 0 and a kurtosis of 3."
    return ReportTable("By time ahead", ["Over", *columns, "Skewness", "Kurtosis"], rows, note)


def energy_page(result: EnergyResult) -> Page:
    """Build the report on the energy up to a horizon, and its distribution."""
    time = TimeAxis(result.steps, result.step_seconds)
    unit = DisplayUnit.energy(result.mean_kwh[-1])
    spread = _root(result.variance_kwh2)

    def draw_moments(axes: Axes) -> None:
        axes.plot(time.values, result.mean_kwh / unit.size, color=BLUE, label="Mean")
        axes.plot(time.values, spread / unit.size, color=ORANGE, label="Standard deviation")
        if p_values:
            for name, style in (("P10", ":"), ("P90", "--")):
                axes.plot(time.values, p_values[name] / unit.size, style, color=GREEN, label=name)
        if result.lower and result.upper:
            for band in (
                np.array([result.lower.mean_kwh, result.upper.mean_kwh]),
                np.array([_root(result.lower.variance_kwh2), _root(result.upper.variance_kwh2)]),
            ):
                axes.fill_between(time.values, *band / unit.size, color=PALE_BLUE, lw=0)
        if result.measured:
            _dots(axes, time, _measured(result, "mean_kwh") / unit.size, BLUE)
            _dots(axes, time, _root(_measured(result, "variance_kwh2")) / unit.size, ORANGE)
        axes.set_ylabel(f"Energy ({unit.name})")
        time.label(axes, "Time ahead")
        in_plain_numbers(axes.yaxis)
        legend(axes)

    def draw_shape(axes: Axes) -> None:
        for name, curve, normal, colour in (
            ("Skewness", result.skewness, 0, BLUE),
            ("Kurtosis", result.kurtosis, 3, ORANGE),
        ):
            axes.plot(time.values, curve, color=colour, label=name)
            axes.axhline(normal, color=colour, linewidth=0.8, linestyle=":")
        time.label(axes, "Time ahead")
        legend(axes)

    over = f"over {time.length(result.steps[-1])}{', discounted' * bool(result.discount)}"
    note, p_values = _fact_captions(result), _p_values(result)
    facts = [
        *(
            Fact(
                name,
                unit.bare(curve[-1]),
                unit.name,
                f"{over}; exceeded with {name[1:]}% probability",
            )
            for name, curve in p_values.items()
        ),
        Fact("Mean energy", unit.bare(result.mean_kwh[-1]), unit.name, note("mean_kwh", over)),
        Fact("Standard deviation", unit.bare(spread[-1]), unit.name, note("std_kwh", "")),
        Fact("Skewness", fixed(result.skewness[-1], 2), "", note("skewness", "")),
        Fact("Kurtosis", fixed(result.kurtosis[-1], 2), "", note("kurtosis", "")),
    ]
    caption = f"The cumulative energy up to each time.{_key(result)}"
    moments = Chart("Energy produced", caption, draw_moments)
    caption = "The dotted lines show the values of a normal distribution."
    shape = Chart("Shape of the distribution", caption, draw_shape)
    blocks = moments, shape, headlines_table(result), energy_table(result)
    siting = siting_text(result.correction, result.losses)
    page = curve_page("Energy", result, facts, blocks, f"{_basis_text(result)} {siting}".strip())
    if result.long_term:
        correction = Section("Long-term correction", long_term_blocks(result.long_term))
        page = replace(page, sections=[*page.sections, correction])
    return about_farm(page, result.farm)


def _p_values(result: EnergyResult) -> dict[str, FloatArray]:
    curves = {"P50": result.p50_kwh, "P90": result.p90_kwh, "P10": result.p10_kwh}
    return {name: curve for name, curve in curves.items() if curve is not None}


def _basis_text(result: EnergyResult) -> str:
    """State the period of the energy, its long-term basis, and what its P-values hold."""
    sentences = []
    if (first := result.start_time) and (end := result.end_time):
        sentences.append(
            f"The energy is that from {date(first)}, {first:%H:%M} to {date(end)}, {end:%H:%M}."
        )
    if result.long_term and result.long_term.speed_factor:
        sentences.append(
            "It is corrected to the long term: the model's speeds, and the measured ones beside "
            f"them, are multiplied by {result.speed_factor:.3f}."
        )
    if result.p50_kwh is not None:
        sentences.append(
            "The P-values hold the weather's variation only, and no uncertainty of the "
            "measurement, the long-term wind, the power curve or the losses."
        )
        if result.method == "exact":
            sentences.append("They are estimated from the exact mean and variance.")
    return " ".join(sentences)


def states_chart(result: CurveResult, probabilities: FloatTable) -> Chart:
    """Plot the probability of each state, stacked from calm to storm."""
    time, count = TimeAxis(result.steps, result.step_seconds), probabilities.shape[1]
    names = state_names(result.edges_ms, count)

    def draw(axes: Axes) -> None:
        colours = colormaps["YlGnBu"](np.linspace(0.08, 0.95, count))
        points = time.thinned(200)
        layers = axes.stackplot(
            time.values[points], probabilities[points].T, colors=colours, edgecolor="white", lw=0.3
        )
        named = np.sort(np.argsort(probabilities.sum(axis=0))[-_MOST_NAMED_STATES:])[::-1]
        handles, labels = [layers[state] for state in named], [names[state] for state in named]
        axes.legend(handles, labels, loc="center left", bbox_to_anchor=(1, 0.5))
        axes.set(ylabel="Probability")
        axes.margins(0)
        time.label(axes, "Time ahead")
        in_percent(axes.yaxis)

    caption = "A band's height is the probability that the wind is in that state."
    if count > _MOST_NAMED_STATES:
        caption += f" The legend names the {_MOST_NAMED_STATES} most likely states."
    return Chart("Probability of each wind state", caption, draw, wide=True, height_inches=3.3)


def transitions_page(result: TransitionsResult) -> Page:
    """Build the report on the probability of each state, by time ahead."""
    time, chances = TimeAxis(result.steps, result.step_seconds), result.state_probabilities
    places = sorted({0, *time.milestones()})
    rows = [
        [name, *map(percent, chances[places, state])]
        for state, name in enumerate(state_names(result.edges_ms, chances.shape[1]))
    ]
    header = ["State", "Start", *(time.length(result.steps[at]) for at in places[1:])]
    answer = ""
    if result.final_age is not None:
        answer = (
            "Each figure is the probability of being in the state, having entered it exactly "
            f"{counted(result.final_age, 'step')} earlier."
        )
    blocks = states_chart(result, chances), ReportTable("By time ahead", header, rows)
    return curve_page("Transition probabilities", result, [], blocks, answer)


def curve_page(
    title: str,
    result: CurveResult,
    facts: Sequence[Fact],
    blocks: Sequence[Block | None],
    answer: str = "",
) -> Page:
    """Build a page of one section, which names the method that computed its curves."""
    method = "exact"
    if result.method == "monte_carlo":
        method = f"Monte Carlo, {counted(result.trajectories or 0, 'trajectory', 'trajectories')}"
    return Page(
        title=title,
        scope=f"{kind_name(result.model_kind)} model \N{MIDDLE DOT} {method}",
        facts=facts,
        answer=f"{_start_text(result)} {answer}".strip(),
        sections=[Section("Result", blocks)],
        provenance={} if result.seed is None else {"Seed": str(result.seed)},
    )


def _start_text(result: CurveResult) -> str:
    """State the speed at step 0, because a state's number depends on the model's edges."""
    if result.start_ms is None:
        return ""
    low, high = result.start_ms
    speed = f"{low:.3g} m/s or more" if high is None else f"{low:.3g} to {high:.3g} m/s"
    speed = f"{fixed(low, 1)} m/s" if low == high else speed
    return f"At the start, the wind at the measurement height is {speed}."


def _fact_captions(result: ReliabilityResult | EnergyResult) -> Callable[[str, str], str]:
    """Return a function that adds the measured value to the caption of a named figure."""
    measured = {
        one.name: f"measured: {_with_error(result, one, one.measured, one.measured_error)}"
        for one in result.headlines
        if one.errors_off is not None
    }
    return lambda name, note: "; ".join(filter(None, (note, measured.get(name))))


def _with_error(
    result: ReliabilityResult | EnergyResult,
    figure: Headline,
    value: float | None,
    error: float | None,
) -> str:
    """Format a value of `figure` and its standard error, in the figure's unit."""
    if value is None:
        return UNKNOWN
    unit = DisplayUnit("", 1, 2)
    if figure.name.endswith("ability"):
        unit = DisplayUnit("%", 0.01, 1)
    elif isinstance(result, EnergyResult) and figure.name.endswith("_kwh"):
        unit = DisplayUnit.energy(result.mean_kwh[-1])
    elif figure.name.endswith("_steps") and result.step_seconds:
        unit = DisplayUnit(
            "h", 3600 / result.step_seconds, 1 + (value * result.step_seconds < 36_000)
        )
    text = " \N{PLUS-MINUS SIGN} ".join(unit.bare(n) for n in (value, error) if n is not None)
    return f"{text}{' ' * (unit.name != '%')}{unit.name}".strip().replace(" ", "\N{NO-BREAK SPACE}")


def _measured(result: ReliabilityResult | EnergyResult, name: str) -> FloatArray:
    """Return a measured curve, with NaN where gaps leave too few cases."""
    assert result.measured is not None
    cases = result.measured.cases
    return np.where(cases >= _LEAST_CASES * cases[0], getattr(result.measured, name), np.nan)


def _dots(axes: Axes, time: TimeAxis, measured: FloatArray, colour: str) -> None:
    shown = time.thinned()
    style = MEASURED.copy()
    style["color"] = colour
    axes.plot(time.values[shown], measured[shown], **style)


def _key(result: ReliabilityResult | EnergyResult) -> str:
    dots, bands = " Dots are measured.", " Bands are 95% confidence intervals."
    return dots * bool(result.measured) + bands * bool(result.lower)


def _root(variance: FloatArray) -> FloatArray:
    return np.sqrt(np.maximum(variance, 0))
