"""Moments of the energy produced: equations 7 and 17 of the reward paper.

The energy over t steps is that of steps 0 to t - 1, and step u is discounted by
exp(-discount * (u + 1)).
"""

from collections.abc import Callable
from datetime import date, datetime
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from windchain._core.arrays import FloatArray, FloatTable
from windchain._core.errors import InputError, whole_number
from windchain._core.notices import Notice, in_order
from windchain._core.progress import stages
from windchain.io.flow.argument import FlowLike, MastPlacesLike
from windchain.io.layouts.argument import LayoutLike
from windchain.measures import bootstrap as resampling, empirical, recursion
from windchain.measures.energy_notices import basis_notices, variance_notices
from windchain.measures.energy_result import (
    EnergyCurves,
    EnergyErrors,
    EnergyResult,
    MeasuredEnergyCurves,
)
from windchain.measures.energy_target import EnergyTarget
from windchain.measures.headlines import (
    MOMENTS,
    Estimates,
    Headline,
    disagreement_notices,
    headlines,
    measured_energy,
)
from windchain.measures.horizons import Horizon, is_calendar_horizon, steps_until
from windchain.measures.long_run_check import long_run_notices
from windchain.measures.model_plant import (
    TurbineOrPlant,
    plant_for,
)
from windchain.measures.outages_ahead import outage_notices
from windchain.measures.question import Method, Question, checked_model
from windchain.measures.rewards import PastReward, RewardLike, StateReward, chosen_reward
from windchain.measures.siting import (
    start_direction_notices,
)
from windchain.measures.step_chain import StepChain
from windchain.measures.synthetic_weather import weather_notices
from windchain.models.model import Model
from windchain.models.start import StartLike
from windchain.plant.curtailment.rules import Curtailments
from windchain.plant.farm_options import FarmPlantOptions
from windchain.plant.losses import Losses
from windchain.plant.operations.argument import OperationsLike
from windchain.plant.operations.stage import plan_followed, without_downtime
from windchain.plant.plant import Plant
from windchain.plant.terrain.masts import MastsLike
from windchain.plant.wakes.wake_models import DEFAULT_WAKE_MODEL
from windchain.records.record import Record
from windchain.resource.long_term.references import References, named_references
from windchain.resource.long_term.result import MethodChoice
from windchain.stats import moments
from windchain.stats.sampled_moments import sampled_moments, standard_errors
from windchain.stats.total_quantiles import SampledTotals, beta_quantiles
from windchain.turbines.averaging import Sampling

MAX_ORDER = 12
MAX_DISCOUNT = 10.0
_P_SHARES = (0.5, 0.1, 0.9)
"""The quantiles that are the P50, the P90 and the P10."""


def energy(
    model: Model,
    *,
    turbine: TurbineOrPlant | None = None,
    reward: RewardLike | None = None,
    start: StartLike = "stationary",
    horizon: Horizon = None,
    order: int = 4,
    discount: float = 0.0,
    method: Method | None = None,
    trajectories: int | None = None,
    seed: int | None = None,
    compare: bool | int = False,
    bootstrap: bool | int = False,
    start_time: datetime | str | None = None,
    height_m: float | None = None,
    hub_height_m: float | None = None,
    shear_exponent: float | None = None,
    roughness_m: float | None = None,
    air_density_kg_m3: float | None = None,
    elevation_m: float | None = None,
    sampling: Sampling | None = None,
    losses: Losses = None,
    curtailments: Curtailments = None,
    operations: OperationsLike = None,
    export_limit_kw: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    layout: LayoutLike | None = None,
    wake_model: str = DEFAULT_WAKE_MODEL,
    turbulence_intensity: float | None = None,
    wake_expansion: float | None = None,
    rotor_diameter_m: float | None = None,
    direction_offset_deg: float = 0.0,
    neighbours: LayoutLike | None = None,
    flow: FlowLike | None = None,
    flow_mast: MastPlacesLike | None = None,
    masts: MastsLike | None = None,
    references: References = None,
    long_term_method: MethodChoice = "auto",
) -> EnergyResult:
    """The P50, P90 and P10 of the energy up to each step, and its mean and higher moments.

    Parameters
    ----------
    model : Model
        What `fit` or `from_kernel` returns.
    turbine : str, Path, dict or PowerCurve, optional
        Each simulated speed gives its power. In the papers' models a state gives the mean power
        of its measured speeds.
    reward : array_like or callable, optional
        A step's reward, in place of a turbine: a number for each state, or a function whose
        parameters are named from `state`, `previous`, `previous_duration` and `age`.
    start : str, Start or pandas.Series, default "stationary"
        Step 0, as in `reliability`.
    horizon : int, str, date or datetime, optional
        A number of steps, or a duration such as "7d". By default a day, and 24 steps at least.
        From "latest", a Series or a `start_time`, it may be a time in the site's zone, a date
        (which means that day's end), "month_end" or "year_end".
    order : int, default 4
        The highest raw moment, up to 12.
    discount : float, default 0
        The rate per step.
    method, trajectories, seed, compare, bootstrap, start_time : optional
        As in `reliability`.
    height_m, hub_height_m : float, optional
        The heights of the measurement and of the hub in m, with the defaults of `reliability`.
    shear_exponent, roughness_m : float, optional
        The power law's exponent (by default 1/7), or the log law's roughness length in m.
    air_density_kg_m3 : float, optional
        The site's mean. By default the measured one, or else that of the power curve.
    elevation_m : float, optional
        The ground's height above sea level in m, for the air density. By default, the file's.
    sampling : {"mean", "spot"}, optional
        What values over ten minutes apart are. Power from means is corrected for the variation
        within a step. By default means, but for the papers' models.
    losses : float, str or dict, optional
        Shares of the energy, as in `assess`.
    operations : dict, str or Path, optional
        One plan of failures and repairs, as in `assess`. The stops at the start are not known, so
        each trajectory draws its own. There are then 1,000 trajectories by default.
    curtailments, export_limit_kw, latitude, longitude : optional
        As in `assess`: rules on time and weather, a limit in kW, and the position in degrees.
    layout : str, Path, Layout, DataFrame or list of dict, optional
        One layout, as in `farm`. The power is then the whole farm's, after wakes, and the record
        needs directions. `turbine` may be left out if the layout names its types.
    wake_model, turbulence_intensity, wake_expansion, rotor_diameter_m : optional
        As in `farm`, with one wake model. They need a `layout`.
    direction_offset_deg, neighbours, flow, flow_mast, masts : optional
        As in `farm`. They need a `layout`.
    references, long_term_method : optional
        As in `assess`. The speeds are scaled so that a year's mean energy is its long-term P50.
        Without references, the energy stands for the measured period.

    Returns
    -------
    EnergyResult

    References
    ----------
    .. [1] D'Amico, Petroni and Prattico, "Performability analysis of the second order semi-Markov
       chains: an application to wind energy production", equations 7 and 17. arXiv:1207.2277

    Examples
    --------
    Hours of 4 and of 12 m/s in turn, and a turbine that gives 100 kW at the second:

    >>> import windchain
    >>> q = [[[0, 0], [0, 1]], [[0, 1], [0, 0]]]
    >>> model = windchain.from_kernel(q, speeds_ms=[4, 12], step_seconds=3600)
    >>> turbine = windchain.PowerCurve([4, 12, 25], [0, 100, 100])
    >>> result = windchain.energy(model, turbine=turbine, horizon="24h", losses="10%")
    >>> round(float(result.mean_kwh[-1]))
    1080
    """
    origin = checked_model(model)._origin(start)
    dated = start_time is not None or isinstance(origin, Record)
    first = model._calendar_start(origin, start_time) if dated else None
    if isinstance(horizon, date) or (isinstance(horizon, str) and is_calendar_horizon(horizon)):
        horizon = steps_until(horizon, first, model.step_seconds, isinstance(origin, Record))
    question = Question.of(model, start, start_time, horizon, method, trajectories, seed)
    question = question.beside_record() if trajectories is None else question
    options = FarmPlantOptions.from_arguments(locals())
    plant = plant_for(model, turbine, layout, options)
    question = question.for_plant(plant, method, trajectories)
    pay = chosen_reward(model, plant, reward)
    order = whole_number(order, "order", 1, MAX_ORDER)
    if not (isinstance(discount, Real) and 0 <= float(discount) <= MAX_DISCOUNT):
        raise InputError(
            f"discount is a rate per step from 0 to {MAX_DISCOUNT:g}, not {discount!r}.", "discount"
        )
    discount = float(discount)
    records = empirical.repeats(compare, empirical.DEFAULT_RECORDS, "compare")
    refits = empirical.repeats(bootstrap, resampling.default_refits(question), "bootstrap")
    if records and isinstance(pay, PastReward):
        raise InputError("compare needs a turbine, or a reward by state alone.", "compare")
    if has_outages := plant is not None and plan_followed(plant) is not None:
        refuse_checks_of_outages(records, refits)
    correcting, solving, comparing, banding = stages(
        0.2 * bool(named_references(references)), 1, records / 100, refits
    )
    with correcting:
        target = _target(model, plant, references, long_term_method, start)
    if plant is not None and target.speed_factor != 1:
        pay = StateReward.of_plant(model, plant, target.speed_factor)
    highest = max(order, 4) * (2 if question.chain is None else 1)
    with solving:
        mean, central, assumed, p_values = _moments(question, pay, discount, highest)
    notices = (plant.notices if plant else ()) + question.notices + assumed
    notices += basis_notices(question, target) if plant else ()
    notices += variance_notices(question) + weather_notices(
        model.record, plant.needs if plant else ()
    )
    notices += start_direction_notices(plant, question.origin)
    notices += outage_notices(question, plant, target.speed_factor)
    if isinstance(pay, StateReward):
        notices += long_run_notices(model, pay.per_state, "mean energy")
    fields: dict[str, Any] = dict(zip(("p50_kwh", "p90_kwh", "p10_kwh"), p_values(), strict=True))
    if first is not None and model.step_seconds:
        length = np.timedelta64(question.horizon * model.step_seconds, "s")
        if (end := first.as_unit("s") + length).year <= datetime.max.year:
            fields |= {"start_time": first.to_pydatetime(), "end_time": end.to_pydatetime()}
    errors = None
    if question.chain is None:
        errors = standard_errors(mean, central, question.trajectories)
        fields["standard_errors"] = EnergyErrors(
            **_named(errors), skewness=errors[2], kurtosis=errors[3], raw_moments=errors[4:][:order]
        )
    with comparing:
        if isinstance(pay, StateReward) and not has_outages:
            measure = partial(_measure, question, pay, discount)
            if model.record is not None:
                seen = measure(model.record.speeds_ms)
                fields["measured"] = MeasuredEnergyCurves(
                    **_named(seen), cases=seen[2].astype(np.int64)
                )
                notices += (empirical.START_NEVER_MEASURED,) * bool(records and not seen[2].any())
            if records:
                fields["rmse"] = EnergyCurves(
                    **_named(empirical.error_against(question, records, measure))
                )
    with banding:
        if refits:
            refitted = partial(_refitted_curves, pay, discount)
            *ends, short = resampling.bootstrap_band(question, refits, refitted)
            fields["lower"], fields["upper"] = (EnergyCurves(**_named(end)) for end in ends)
            notices += short
    shape = moments.standardised(central[:5])
    curves = np.array([mean, central[2], shape[3], shape[4]])
    figures = _headlines(question, None if has_outages else pay, discount, curves[:, -1], errors)
    return EnergyResult(
        **question.echo(random=bool(records or refits)),
        **fields,
        discount=discount,
        mean_kwh=mean,
        variance_kwh2=central[2],
        skewness=shape[3],
        kurtosis=shape[4],
        raw_moments=moments.shifted(central[: order + 1], mean)[1:],
        headlines=figures,
        long_term=target.long_term,
        speed_factor=target.speed_factor,
        correction=plant.main.correction if plant else None,
        losses=plant.losses if plant else {},
        farm=plant.farm if plant else None,
        notices=in_order(disagreement_notices(question, figures) + notices),
    )


def refuse_checks_of_outages(compare: int, bootstrap: int) -> None:
    """Refuse the checks that rest on the record, for a plant with failures and repairs."""
    for name, given in (("compare", compare), ("bootstrap", bootstrap)):
        if given:
            raise InputError(
                f"`{name}` rests on the measured wind, which has no outages. Run it without "
                "`operations`.",
                name,
            )


def _target(
    model: Model,
    plant: Plant | None,
    references: References,
    method: MethodChoice,
    start: StartLike,
) -> EnergyTarget:
    """Find the factor that takes the speeds to the long term. Without references it is 1."""
    if not named_references(references):
        return EnergyTarget()
    if plant is None:
        raise InputError("`references` need a `turbine` in place of a `reward`.", "references")
    return EnergyTarget.of(model, without_downtime(plant), references, method, start)


def _headlines(
    question: Question,
    pay: StateReward | PastReward | None,
    discount: float,
    last: FloatArray,
    errors: FloatTable | None,
) -> tuple[Headline, ...]:
    """Compare the mean, variance, skewness and kurtosis at the horizon with the record's."""
    model, noise = question.model, np.full(4, np.nan) if errors is None else errors[:4, -1].copy()
    last[1] = np.sqrt(max(last[1], 0))
    noise[1] /= 2 * last[1] or np.nan
    measured: Estimates = {}
    if (record := model.record) is not None and isinstance(pay, StateReward):
        paid = pay.of_speeds(model, record.speeds_ms)
        measured = measured_energy(question, record, paid, discount)
    modelled = dict(zip(MOMENTS, zip(last.tolist(), noise.tolist(), strict=True), strict=True))
    return headlines(question, modelled, measured)


def _moments(
    question: Question, pay: StateReward | PastReward, discount: float, order: int
) -> tuple[FloatArray, FloatTable, tuple[Notice, ...], Callable[[], FloatTable]]:
    """Compute the mean and the central moments, and note what was assumed about the start.

    The last value is a function that computes the P-values, which a bootstrap does not need.
    """
    model, steps = question.chain, question.steps
    if model is None:
        totals = SampledTotals(question.trajectories, len(steps))
        found = sampled_moments(pay.batches(question), discount, order, steps, totals.add)
        return *found, question.sampler.notices, partial(totals.quantiles, _P_SHARES)
    depth = 0
    if isinstance(pay, PastReward):
        model, depth = model._with_sojourns(question.origin), pay.depth
    initial = model._initial(question.origin, depth)
    chain = StepChain.of(model.kernel, initial, depth)
    if isinstance(pay, PastReward):
        paid = pay.at(chain.past, chain.age)
    else:
        paid = pay.per_state[chain.past.state]
    mean, central = recursion.reward_moments(chain, paid, discount, order, steps)
    least, most = np.outer((paid.min(), paid.max()), recursion.paid_steps(steps, discount))
    p_values = partial(beta_quantiles, mean, central[2], least, most, _P_SHARES)
    return mean, central, initial.notices, p_values


def _refitted_curves(
    pay: StateReward | PastReward, discount: float, question: Question
) -> FloatTable:
    if isinstance(pay, StateReward) and pay.plant is not None:
        pay = StateReward.of_plant(question.model, pay.plant, pay.speed_factor)
    mean, central, *_ = _moments(question, pay, discount, 2)
    return np.stack([mean, central[2]])


def _measure(
    question: Question, pay: StateReward, discount: float, speeds_ms: FloatArray
) -> FloatTable:
    """Measure the mean and the variance in a series, and count the cases."""
    cases, steps = empirical.Cases.of(question, speeds_ms), question.steps
    paid, gap = pay.of_speeds(question.model, speeds_ms), np.isnan(speeds_ms)
    level = float(paid[~gap].mean())
    ahead = empirical.discounted_tails(np.where(gap, 0.0, paid - level), np.exp(-discount))
    count = empirical.at_least(cases.reach, steps)
    sums = cases.sums(ahead, -np.exp(-discount * steps), ahead, steps, 0)
    mean = empirical.shares(sums[0], count)
    variance = np.maximum(empirical.shares(sums[1] - count * mean**2, count - 1), 0.0)
    return np.stack([mean + level * recursion.paid_steps(steps, discount), variance, count])


def _named(table: FloatTable) -> dict[str, FloatArray]:
    return {"mean_kwh": table[0], "variance_kwh2": table[1]}
