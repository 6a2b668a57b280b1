"""Describe a fitted model: its states, its long-run behaviour and its likelihood."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray
from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain._core.results import Result
from windchain.measures.geometric import GeometricTest, geometric_tests
from windchain.measures.likelihood import likelihood
from windchain.measures.question import checked_model
from windchain.models.model import Model
from windchain.models.multiscale import MultiscaleModel
from windchain.models.semi_markov.chain import ChainModel
from windchain.models.semi_markov.indexed import IndexedModel
from windchain.models.semi_markov.kernel_model import KernelModel


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FitResult(Result):
    """A model's description. An array has a value per state; what does not apply is None.

    Attributes
    ----------
    model_kind : str
        The kind of model.
    n_states : int
        The number of states.
    step_seconds : int or None
        The length of a step.
    edges_ms, state_speeds_ms : ndarray or None
        The states' inner edges, and their mean speeds, in m/s.
    occupancy, limit_distribution : ndarray or None
        The share of time in each state: the record's, and the model's in the long run.
    mean_sojourn_steps : ndarray or None
        The mean length of a sojourn, which is an unbroken stay in one state.
    geometric_test : tuple of GeometricTest
        For each common transition, whether the sojourns before it are geometric, as in a Markov
        chain.
    contexts, entries : int or None
        The number of the kernel's rows, one for each past, and of the sojourns that they list.
    min_count : int or None
        A context that was seen fewer times uses the row of a shorter past.
    backoff_share : float or None
        The share of measured sojourns whose context was too rare for a row of its own.
    memory : int or None
        The memory of an `indexed` model, in sojourns.
    index_edges : ndarray or None
        The inner edges of that model's index classes.
    log_likelihood, aic, bic : float or None
        These can be compared between models that have the same record and the same edges.
    parameters, observations : int or None
        The counts that the AIC and the BIC use.
    form : {"one_regime", "two_regimes", "even_steps", "normal_scores", "linear"} or None
        The form that a `multiscale` fit chose. None if an earlier release fitted it.
    misfits : dict of str to float
        The calibration's misfit for each form that the fit tried. Under about 60 is a close match.
    """

    model_kind: str
    n_states: int
    step_seconds: int | None
    edges_ms: FloatArray | None
    state_speeds_ms: FloatArray | None = None
    occupancy: FloatArray | None = None
    limit_distribution: FloatArray | None = None
    mean_sojourn_steps: FloatArray | None = None
    geometric_test: tuple[GeometricTest, ...] = ()
    contexts: int | None = None
    entries: int | None = None
    min_count: int | None = None
    backoff_share: float | None = None
    memory: int | None = None
    index_edges: FloatArray | None = None
    log_likelihood: float | None = None
    parameters: int | None = None
    observations: int | None = None
    aic: float | None = None
    bic: float | None = None
    form: str | None = None
    misfits: dict[str, float] = field(default_factory=dict)

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each state."""
        names = ("state_speeds_ms", "occupancy", "limit_distribution", "mean_sojourn_steps")
        columns = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        if self.edges_ms is not None:
            columns = {"from_ms": np.append(0.0, self.edges_ms), **columns}
        return pd.DataFrame(columns, pd.RangeIndex(self.n_states, name="state"))

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        return headline_figures(
            ("aic", "AIC", self.aic, ""),
            ("misfit", "Calibration misfit", self.misfits.get(self.form or ""), ""),
            ("states", "States", self.n_states, "count"),
        )


def describe(model: Model) -> FitResult:
    """Describe a model's states, long run and likelihood, and test for geometric sojourns.

    Parameters
    ----------
    model : Model
        What `fit` or `from_kernel` returns.

    Returns
    -------
    FitResult

    Examples
    --------
    >>> import windchain
    >>> model = windchain.from_kernel([[[0, 0, 0], [0, 1, 0]], [[0, 0.5, 0.5], [0, 0, 0]]])
    >>> windchain.describe(model).limit_distribution.round(3).tolist()
    [0.4, 0.6]
    """
    found: dict[str, Any] = {}
    if checked_model(model).record is not None:
        found["state_speeds_ms"], found["occupancy"] = model._levels.mean(), model._occupancy
        found["geometric_test"] = geometric_tests(model._sojourns)
    if isinstance(model, KernelModel):
        found["contexts"], found["entries"] = len(model.kernel.contexts), len(model.kernel.laws.row)
        found["mean_sojourn_steps"] = _mean_sojourns(model)
        if model.record is not None:
            score = likelihood(model)
            found |= vars(score) | {"aic": score.aic, "bic": score.bic}
            found |= {"min_count": model.min_count, "backoff_share": model.backoff_share}
    if isinstance(model, ChainModel):
        found["limit_distribution"] = model._long_run.limit_distribution(model.n_states)
        found.setdefault("state_speeds_ms", model.speeds_ms)
    if isinstance(model, IndexedModel):
        found["memory"] = model.memory
        found["index_edges"] = model.index_function.value(model.class_edges)
    if isinstance(model, MultiscaleModel):
        found |= {"form": model._form, "misfits": model._misfits}
    return FitResult(
        model_kind=model.kind,
        n_states=model.n_states,
        step_seconds=model.step_seconds,
        edges_ms=model.edges_ms,
        **found,
        notices=model.notices,
    )


def _mean_sojourns(model: KernelModel) -> FloatArray:
    """Return each state's mean sojourn, from its first-order row.

    A user's kernel may have no such rows. Then each state's rows are weighted by their long-run
    rates.
    """
    kernel, means = model.kernel, np.full(model.n_states, np.nan)
    state, own = kernel.contexts.state, kernel.contexts.depth == 0
    if model.kind == "markov":
        moves = kernel.laws.following != kernel.laws.row
        return np.reciprocal(np.bincount(kernel.laws.row, kernel.laws.probability * moves), means)
    if own.any():
        means[state[own]] = kernel.mean_duration[own]
    elif isinstance(model, ChainModel):
        rates = model._long_run.rates()
        time, begun = (np.bincount(state, rates * x, len(means)) for x in (kernel.mean_duration, 1))
        np.divide(time, begun, out=means, where=begun > 0)
    if model.record is not None:
        means[model._occupancy == 0] = np.nan
    return means
