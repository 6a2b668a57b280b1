"""Compare a result's headline figures with the measured ones, with the standard errors of both.

The measured figures allow for gaps. A spell that a gap cuts is censored (Kaplan-Meier), and a
window of energy counts if 90% of it was measured. Their errors come from a jackknife over groups of
blocks. A block lasts two weeks, which is longer than a weather system, or the horizon if longer.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray, FloatTable, IntArray
from windchain._core.notices import Notice
from windchain._core.wording import duration
from windchain.measures import empirical
from windchain.measures.question import Question
from windchain.models.semi_markov.chain import ChainModel
from windchain.records.record import Record
from windchain.stats.jackknife import jackknife_errors

FAR_OFF = 3.0
"""A model contradicts its record if they differ by more than this many standard errors."""

MOMENTS = ("mean_kwh", "std_kwh", "skewness", "kurtosis")
WORDS = {
    "availability": "wind availability",
    "reliability": "reliability",
    "maintainability": "maintainability",
    "mttf_steps": "mean time to stop",
    "mttr_steps": "mean time to restart",
    "limit_availability": "long-run wind availability",
    "mean_kwh": "mean energy",
    "std_kwh": "standard deviation of energy",
    "skewness": "skewness",
    "kurtosis": "kurtosis",
}

_GROUPS = 20
_BLOCK_SECONDS = (3 * 86_400, 14 * 86_400)
_MEASURED_SHARE = 0.9
_MOST_UNSEEN = 0.1
_WHOLE_RECORD = ("limit_availability",)

Estimates = Mapping[str, tuple[float | None, float | None]]
"""A value and its standard error, by name."""


@dataclass(frozen=True, kw_only=True)
class Headline:
    """One figure of a result, with the measured value to compare.

    Attributes
    ----------
    name : str
        The result's field. For a curve, the figure is its last value. `std_kwh` is the square root
        of `variance_kwh2`.
    value : float
        The model's figure, in the unit of that field.
    standard_error : float or None
        Its Monte Carlo error. None if it is exact.
    measured, measured_error : float or None
        The record's figure after the same start, and its standard error. None if the record has
        too few cases.
    errors_off : float or None
        `value` less `measured`, in combined standard errors. It is also None where the two need not
        agree, because the model uses details of the start that the measured cases do not share.
    """

    name: str
    value: float
    standard_error: float | None
    measured: float | None
    measured_error: float | None
    errors_off: float | None

    @property
    def far_off(self) -> bool:
        """Whether the record contradicts the model."""
        return abs(self.errors_off or 0) > FAR_OFF


def headlines(question: Question, modelled: Estimates, measured: Estimates) -> tuple[Headline, ...]:
    """Pair each of the model's figures with the measured one."""
    found, alike = [], _same_start(question)
    for name, (value, error) in modelled.items():
        if value is None or not np.isfinite(value):
            continue
        seen, seen_error = (_finite(number) for number in measured.get(name, (None, None)))
        off = None
        if seen is None or seen_error is None:
            seen = seen_error = None
        elif alike or name in _WHOLE_RECORD:
            # A constant record has no standard error. Rounding must not count as a difference.
            joint = max(np.hypot(seen_error, _finite(error) or 0), 1e-6 * abs(seen), 1e-12)
            off = float((value - seen) / joint)
        found.append(
            Headline(
                name=name,
                value=float(value),
                standard_error=_finite(error),
                measured=seen,
                measured_error=seen_error,
                errors_off=off,
            )
        )
    return tuple(found)


def disagreement_notices(question: Question, figures: Sequence[Headline]) -> tuple[Notice, ...]:
    """Return one warning that names every figure that the record contradicts, if there are any."""
    model, far = question.model, [figure for figure in figures if figure.far_off]
    if not far:
        return ()
    assert model.step_seconds is not None
    named = "; ".join(_in_words(figure, model.step_seconds) for figure in far)
    advice = "Set `model` to multiscale, which is calibrated to the record."
    if model.moves_between_speeds:
        advice = "Rely on the record's own figures, which stand beside the model's."
    message = (
        f"The record contradicts this {model.kind} model by over {FAR_OFF:g} standard errors, at a "
        f"horizon of {duration(question.horizon * model.step_seconds)}: {named}."
    )
    return (Notice("record_contradicts_model", "warning", message, advice, "model"),)


def measured_reliability(question: Question, record: Record, on: BoolArray) -> Estimates:
    """Compute the measured reliability figures of a turbine that is up where `on` is true."""
    cases, horizon = empirical.Cases.of(question, record.speeds_ms), question.horizon
    up, lasting = on[cases.moments], cases.lasting(on)
    later = cases.moments[cases.moments + horizon < len(on)] + horizon
    later, measured = later[record.valid[later]], np.flatnonzero(record.valid)
    figures = {
        name: _share(on[steps], _groups(record, steps), _independent_cases(steps, 1))
        for name, steps in (("availability", later), ("limit_availability", measured))
    }
    for curve, wait, of in (
        ("reliability", "mttf_steps", up),
        ("maintainability", "mttr_steps", ~up),
    ):
        if not of.any():
            continue
        moments, ended = cases.moments[of], (lasting < cases.reach)[of]
        # The cases within one spell are not independent, so they go into the group of its end.
        groups = _groups(record, moments + lasting[of])
        (staying, mean), (error, mean_error) = _survival(lasting[of], ended, groups, horizon)
        error = np.maximum(error, 1 / _independent_cases(moments, horizon))
        figures[curve] = (staying if curve == "reliability" else 1 - staying, float(error))
        figures[wait] = (mean, mean_error)
    return figures


def measured_energy(
    question: Question, record: Record, paid: FloatArray, discount: float
) -> Estimates:
    """Compute the moments of the measured energy over the horizon; `paid` is each step's."""
    horizon, valid, decay = question.horizon, record.valid, np.exp(-discount)
    moments = empirical.Cases.of(question, record.speeds_ms).moments
    moments = moments[moments + horizon <= len(record)]
    level = float(paid[valid].mean())

    def over_windows(values: FloatArray) -> FloatArray:
        tails = empirical.discounted_tails(values, decay)
        return np.asarray(tails[moments] - decay**horizon * tails[moments + horizon])

    whole = float(np.exp(-discount * np.arange(1, horizon + 1)).sum())
    shares = over_windows(valid.astype(float)) / whole
    enough = shares >= _MEASURED_SHARE - 1e-9
    if not enough.any():
        return {}
    excess = over_windows(np.where(valid, paid - level, 0.0))[enough] / shares[enough]
    groups, power, sums = _groups(record, moments[enough], horizon), np.ones(len(excess)), []
    for _ in range(5):
        sums.append(np.bincount(groups, power, _GROUPS))
        power = power * excess

    def shape(totals: FloatArray) -> FloatArray:
        _, mean, second, third, fourth = totals / totals[0]
        variance = max(second - mean**2, 0.0)
        spread = variance**0.5 if variance > (1e-7 * level * whole) ** 2 else np.nan
        third_central = third - 3 * mean * second + 2 * mean**3
        fourth_central = fourth - 4 * mean * third + 6 * mean**2 * second - 3 * mean**4
        return np.array(
            [level * whole + mean, spread, third_central / spread**3, fourth_central / spread**4]
        )

    values, errors = _jackknife(shape, np.column_stack(sums))
    figures = dict(zip(MOMENTS, zip(values.tolist(), errors.tolist(), strict=True), strict=True))
    if question.origin == "stationary":
        # Whole windows would leave out the ends of the record, and the steps near its gaps.
        steps = np.flatnonzero(valid)
        mean, error = _mean(paid[steps], _groups(record, steps))
        figures["mean_kwh"] = (mean * whole, error * whole)
    return figures


def _same_start(question: Question) -> bool:
    """Whether the measured cases match every detail of the start that the model uses."""
    if question.model.moves_between_speeds and question.start_time is not None:
        return False
    return isinstance(question.model, ChainModel) or not isinstance(question.origin, Record)


def _groups(record: Record, steps: IntArray, least_steps: int = 1) -> IntArray:
    """Assign blocks to the groups in turn. A block is two weeks, or 1/8 of a short record."""
    shortest, usual = (seconds // record.step_seconds for seconds in _BLOCK_SECONDS)
    return steps // max(min(len(record) // 8, usual), shortest, least_steps) % _GROUPS


def _independent_cases(moments: IntArray, horizon: int) -> int:
    """Count the cases that do not overlap. A share of them is uncertain by at least one case."""
    return 1 + int(np.count_nonzero(np.diff(moments // horizon)))


def _jackknife(
    statistics: Callable[[FloatArray], FloatArray], sums: FloatTable
) -> tuple[FloatArray, FloatArray]:
    """Compute statistics of the totals, and their errors. `sums` has a row for each group."""
    with np.errstate(invalid="ignore", divide="ignore"):
        values, filled = statistics(sums.sum(axis=0)), np.asarray(sums.any(axis=1))
        if not filled.any():
            return values, values
        groups = np.arange(len(sums))
        return values, jackknife_errors(lambda kept: statistics(kept @ sums), groups, filled)


def _mean(values: FloatArray | BoolArray, groups: IntArray) -> tuple[float, float]:
    sums = np.column_stack([np.bincount(groups, weights, _GROUPS) for weights in (values, None)])
    mean, error = _jackknife(lambda totals: totals[:1] / totals[1], sums.astype(float))
    return float(mean[0]), float(error[0])


def _share(on: BoolArray, groups: IntArray, cases: int) -> tuple[float, float]:
    share, error = _mean(on, groups)
    return share, float(np.maximum(error, 1 / cases))


def _survival(
    lasting: IntArray, ended: BoolArray, groups: IntArray, horizon: int
) -> tuple[FloatArray, FloatArray]:
    """Estimate the probability of outlasting `horizon`, the mean length, and their errors.

    The estimator is Kaplan-Meier's. A case that has not `ended` was last seen unchanged at step
    `lasting - 1`.
    """
    size = int(lasting.max()) + 1
    places = (groups * 2 + ended) * size + lasting - ~ended
    counts = np.bincount(places, minlength=_GROUPS * 2 * size).reshape(_GROUPS, -1)

    def figures(totals: FloatArray) -> FloatArray:
        censored, changed = totals.reshape(2, size)
        at_risk = np.cumsum((censored + changed)[::-1])[::-1]
        staying = np.cumprod(1 - changed[at_risk > 0] / at_risk[at_risk > 0])
        if not len(staying):
            return np.full(2, np.nan)
        # Beyond the longest case, the curve is extrapolated, but only if it is already near zero.
        left = staying[-1] if staying[-1] < _MOST_UNSEEN else np.nan
        beyond = left ** ((horizon + 1) / len(staying))
        last = staying[horizon] if horizon < len(staying) else beyond
        return np.array([last, staying.sum() / (1 - left)])

    return _jackknife(figures, counts.astype(float))


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and np.isfinite(number) else None


def _in_words(figure: Headline, step_seconds: int) -> str:
    scale, unit = 1.0, ""
    if figure.name.endswith("_steps"):
        scale, unit = step_seconds / 3600, " h"
    elif figure.name.endswith("_kwh"):
        unit = " kWh"
    elif figure.name.endswith("ability"):
        scale, unit = 100.0, "%"
    value, seen, error = (
        f"{float(f'{scale * (number or 0):.{digits}g}'):,.10g}"
        for number, digits in ((figure.value, 3), (figure.measured, 3), (figure.measured_error, 2))
    )
    return f"{WORDS[figure.name]} {value}{unit} (measured: {seen} \N{PLUS-MINUS SIGN} {error})"
