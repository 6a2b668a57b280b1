"""Fit a wind model of any kind to a record."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.errors import InputError, whole_number
from windchain._core.notices import Notice
from windchain._core.ranges import number_within
from windchain._core.wording import counted
from windchain.io.curves.argument import TurbineLike, as_curve
from windchain.models import kinds
from windchain.models.levels import Levels
from windchain.models.model import Model
from windchain.models.semi_markov.absorbing_classes import (
    kernel_without_absorbing_classes,
    sojourns_without_absorbing_classes,
)
from windchain.models.semi_markov.balancing import balanced
from windchain.models.semi_markov.chain import CONTEXT_DEPTH, ChainModel, with_long_run_notices
from windchain.models.semi_markov.estimation import Sample, chain_contexts
from windchain.models.semi_markov.index import IndexFunction, IndexHistory
from windchain.models.semi_markov.indexed import IndexedModel
from windchain.models.semi_markov.indexed_estimation import estimate_indexed
from windchain.models.semi_markov.kernel_model import KernelModel
from windchain.models.sojourns import UNKNOWN, Sojourns, find_sojourns
from windchain.models.states import choose_edges, to_states
from windchain.records.quality import screened_wind
from windchain.records.record import Record, Wind
from windchain.turbines.options import Siting
from windchain.turbines.siting import site_for_availability

_FEW_SOJOURNS = 500


def fit(
    speeds: Wind,
    kind: str = "multiscale",
    *,
    edges_ms: ArrayLike | None = None,
    turbine: TurbineLike | None = None,
    min_count: int | None = None,
    within_state: kinds.WithinState | None = None,
    memory: int | None = None,
    index_classes: int | None = None,
    index_function: ArrayLike | None = None,
    screen: bool = True,
    height_m: float | None = None,
    hub_height_m: float | None = None,
    shear_exponent: float | None = None,
    roughness_m: float | None = None,
    air_density_kg_m3: float | None = None,
    elevation_m: float | None = None,
) -> Model:
    """Fit a model to measured wind. It simulates speeds at the height of the measurement.

    Parameters
    ----------
    speeds : pandas.Series or Dataset
        Wind speeds in m/s with a DatetimeIndex. Gaps may be NaN, or missing stamps.
    kind : str, default "multiscale"
        Or one of the papers' five: "markov", "semi_markov", "second_order",
        "second_order_duration" and "indexed".
    edges_ms : array_like, optional
        The states' inner edges in m/s. By default 1 m/s apart.
    turbine : str, Path, dict or PowerCurve, optional
        Adds the measured speeds at which it cuts in and out to the default edges.
    min_count : int, default 5
        A context (what the next sojourn depends on) seen fewer times is replaced by a shorter one.
    within_state : {"measured", "uniform"}, default "measured"
        A simulated speed is one of its state's measured ones, or uniform within its edges.
    memory : int, default 7
        The index of `indexed` averages the last `memory` + 1 sojourns.
    index_classes : int, default 5
        How many equally frequent classes the index is cut into.
    index_function : array_like, optional
        What the index averages, as `f[state]` or `f[state][age]`. By default, the speed.
    screen : bool, default True
        Leave out spikes, impossible values and a stuck sensor, as `read_series` does, and warn.
    height_m : float, optional
        The height of the speeds in m, which the model keeps. By default, their file's height.
    hub_height_m, shear_exponent, roughness_m, air_density_kg_m3 : float, optional
        Adjust the speeds to the hub height and air density of `turbine`, as in `reliability`.
    elevation_m : float, optional
        The ground's height above sea level in m, for the air density. By default, the file's.

    Returns
    -------
    Model

    References
    ----------
    .. [1] D'Amico, Petroni and Prattico, "First and second order semi-Markov chains for wind speed
       modeling". arXiv:1206.2452
    .. [2] The same authors, "Wind speed modeled as an indexed semi-Markov process".
       arXiv:1202.3535

    Examples
    --------
    >>> import windchain
    >>> from windchain.example import EXAMPLE_FILE
    >>> speeds = windchain.read_series(EXAMPLE_FILE, "R80711")[:5000]
    >>> windchain.fit(speeds, "semi_markov", edges_ms=[3, 6, 9])
    <semi_markov model: 4 states, 600-second steps, fitted on 5,000 values>
    """
    options: dict[str, Any] = {
        "min_count": min_count,
        "within_state": within_state,
        "memory": memory,
        "index_classes": index_classes,
        "index_function": index_function,
    }
    check_options(kind, **options)
    record = screened_wind(speeds) if screen else Record.of(speeds)
    siting = Siting.from_arguments(locals())
    sited = None
    if turbine is None:
        replace(siting, height_m=None).refuse_without_turbine()
    else:
        sited = site_for_availability(siting, as_curve(turbine), record)
    if height_m is not None and record.shear is None:
        record = replace(record, height_m=number_within(height_m, "height_m", 0.5, 1000.0))
    edges = choose_edges(record, edges_ms, sited)
    if kind == "multiscale":
        from windchain.models.multiscale import fit_multiscale

        model: Model = fit_multiscale(record, edges)
    else:
        model = _fit_chain(record, kind, edges, **options)
    return model if sited is None else replace(model, correction=sited.correction)


def _fit_chain(
    record: Record,
    kind: str,
    edges: FloatArray,
    min_count: int | None,
    within_state: kinds.WithinState | None,
    memory: int | None,
    index_classes: int | None,
    index_function: ArrayLike | None,
) -> Model:
    """Fit one of the papers' five models."""
    states = to_states(record.speeds_ms, edges)
    sojourns, n_states = find_sojourns(states), len(edges) + 1
    min_count = kinds.DEFAULT_MIN_COUNT if min_count is None else int(min_count)
    notices = (*record.notices, *_state_notices(sojourns, edges))
    shared: dict[str, Any] = {
        "kind": kind,
        "n_states": n_states,
        "edges_ms": edges,
        "step_seconds": record.step_seconds,
        "record": record,
        "min_count": min_count,
        "within_state": within_state or "measured",
    }
    sample = Sample(sojourns, chain_contexts(sojourns), CONTEXT_DEPTH.get(kind, 0), n_states)
    if kind != "indexed":
        kernel, _, assumed = kernel_without_absorbing_classes(
            sample, min_count, markov=kind == "markov"
        )
        shared |= {"backoff_share": sample.backoff_share(kernel), "notices": notices + assumed}
        return with_long_run_notices(balanced(ChainModel(kernel=kernel, **shared)))

    completed, assumed = sojourns_without_absorbing_classes(sample)
    memory = kinds.DEFAULT_MEMORY if memory is None else int(memory)
    index_classes = kinds.DEFAULT_INDEX_CLASSES if index_classes is None else int(index_classes)
    if index_function is None:
        index_function = Levels.measured(record, edges).mean()
    function = IndexFunction.of(index_function, n_states)
    sample, history = replace(sample, sojourns=completed), IndexHistory.of(states, function, memory)
    return IndexedModel(
        **estimate_indexed(sample, history, function, index_classes, min_count),
        notices=notices + assumed,
        index_classes=index_classes,
        index_function=function,
        **shared,
    )


def check_options(kind: str, **options: object) -> None:
    """Raise an error for an unknown kind, or an option that is out of range or not for the kind."""
    if kind not in kinds.KINDS:
        raise InputError(f"`kind` must be one of {', '.join(kinds.KINDS)}; not {kind!r}.", "kind")
    ranges = {
        "min_count": (1, None),
        "memory": (0, kinds.MAX_MEMORY),
        "index_classes": (1, kinds.MAX_INDEX_CLASSES),
    }
    for name, value in options.items():
        if value is None:
            continue
        if kind == "multiscale":
            raise InputError(f"The multiscale model calibrates itself, so omit `{name}`.", name)
        if kind != "indexed" and name not in ("min_count", "within_state"):
            raise InputError(f"`{name}` is an option of kind indexed, not of {kind}.", name)
        if name in ranges:
            whole_number(value, name, *ranges[name])
        if name == "within_state" and value not in get_args(kinds.WithinState):
            raise InputError(f"`{name}` must be 'measured' or 'uniform', not {value!r}.", name)


def refit(model: Model, record: Record) -> Model:
    """Fit a model with the kind, states and options of `model` to another record."""
    options: dict[str, Any] = {}
    if isinstance(model, KernelModel):
        options |= {"min_count": model.min_count, "within_state": model.within_state}
    if isinstance(model, IndexedModel):
        options |= {"memory": model.memory, "index_classes": model.index_classes}
        options["index_function"] = model.index_function.table
    return fit(record._with_notices(()), model.kind, edges_ms=model.edges_ms, **options)


def _state_notices(sojourns: Sojourns, edges_ms: FloatArray) -> Iterator[Notice]:
    whole = sojourns.following != UNKNOWN
    never = np.setdiff1d(np.arange(len(edges_ms) + 1), sojourns.state)
    unended = np.setdiff1d(sojourns.state, sojourns.state[whole])
    if len(never):
        message = f"The record never shows {_listed(never)}, so neither will the model."
        yield Notice("state_never_measured", "note", message, field="edges_ms")
    if len(unended):
        yield Notice(
            "state_never_left",
            "note",
            f"The record never shows the wind leaving {_listed(unended)}. The model assumes that "
            "it returns to the previous state, or else moves to the nearest state.",
        )
    if whole.sum() < _FEW_SOJOURNS:
        yield Notice(
            "few_state_changes",
            "warning",
            f"The record has only {counted(whole.sum(), 'change')} of state, so the model is very "
            "uncertain.",
            "Use a longer record.",
        )


def _listed(states: IntArray) -> str:
    return f"state{'s' * (len(states) > 1)} {', '.join(map(str, states))}"
