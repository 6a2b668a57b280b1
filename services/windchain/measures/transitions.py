"""Compute transition probabilities: equations 7, 10 and 15 of the second-order paper."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatCube, FloatTable, IntArray
from windchain._core.errors import LimitError, whole_number
from windchain._core.headline_figures import HeadlineFigure, headline_figures
from windchain._core.notices import Notice
from windchain.measures import recursion
from windchain.measures.history import traced_batches
from windchain.measures.question import CurveResult, Method, Question
from windchain.measures.step_chain import StepChain
from windchain.models.model import Model
from windchain.models.semi_markov.chain import ChainModel
from windchain.models.start import Origin, StartLike

_MOST_CELLS = 5_000_000
_NO_PAIRS = Notice(
    "pair_probabilities_unknown",
    "note",
    "The previous state is unknown at the start, so the probabilities of pairs are left out.",
    "To get it, give the previous state in `start`.",
    "start",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TransitionsResult(CurveResult):
    """Probabilities with a row t for each of `steps`; see `CurveResult` for those.

    Attributes
    ----------
    final_age : int or None
        If given, a probability counts state j only if it was entered exactly this many steps ago.
    state_probabilities : ndarray
        `[t][j]`: the probability of being in state j.
    pair_probabilities : ndarray or None
        `[t][h][j]`: the probability of being in j, having come from h. None if the start leaves
        the previous state unknown.
    state_errors, pair_errors : ndarray or None
        Their standard errors, if they are from Monte Carlo.
    """

    final_age: int | None
    state_probabilities: FloatTable
    pair_probabilities: FloatCube | None
    state_errors: FloatTable | None = None
    pair_errors: FloatCube | None = None

    def to_frame(self) -> pd.DataFrame:
        """The probability of each state, by step."""
        table = pd.DataFrame(self.state_probabilities, pd.Index(self.steps, name="step"))
        return table.add_prefix("state_")

    def _headlines(self) -> tuple[HeadlineFigure, ...]:
        last = self.state_probabilities[-1]
        state = int(last.argmax())
        label = "Likeliest state at the horizon"
        if self.edges_ms is not None:
            label += f" (from {(0, *self.edges_ms)[state]:.3g} m/s)"
        return headline_figures(
            ("likeliest_state", label, state, "count"),
            (
                "likeliest_probability",
                "Probability of the likeliest state",
                last[state],
                "fraction",
            ),
        )


def transitions(
    model: Model,
    *,
    start: StartLike = "stationary",
    horizon: int | str | None = None,
    final_age: int | None = None,
    method: Method | None = None,
    trajectories: int | None = None,
    seed: int | None = None,
    start_time: datetime | str | None = None,
) -> TransitionsResult:
    """Compute the probability of each state and previous state, at each step up to `horizon`.

    Parameters
    ----------
    model : Model
        What `fit` or `from_kernel` returns.
    start : str, Start or pandas.Series, default "stationary"
        Step 0, as in `reliability`. An age of 0 gives equation 7, and a greater one equation 15.
    horizon : int or str, optional
        A number of steps, or a duration such as "36h". By default a day, and 24 steps at least.
    final_age : int, optional
        Count only a state that was entered this many steps before: v' of equation 10.
    method, seed, start_time : optional
        As in `reliability`.
    trajectories : int, default 10,000
        The number of trajectories for Monte Carlo.

    Returns
    -------
    TransitionsResult

    References
    ----------
    .. [1] D'Amico, Petroni and Prattico, "First and second order semi-Markov chains for wind speed
       modeling". arXiv:1206.2452

    Examples
    --------
    >>> import windchain
    >>> model = windchain.from_kernel([[[0, 0, 0], [0, 1, 0]], [[0, 0.5, 0.5], [0, 0, 0]]])
    >>> windchain.transitions(model, start=windchain.Start(1), horizon=1).state_probabilities
    array([[0. , 1. ],
           [0.5, 0.5]])
    """
    question = Question.of(model, start, start_time, horizon, method, trajectories, seed)
    if final_age is not None:
        final_age = whole_number(final_age, "final_age")
    check_size(len(question.steps), model.n_states)
    if question.chain is None:
        table = _sampled(question, final_age)
        notices = question.sampler.notices
    else:
        table, notices = _exact(question, question.chain, final_age)
    # The first column holds the paths whose previous state is not known.
    by_state = table.reshape(len(question.steps), model.n_states, model.n_states + 1)
    states, pairs = np.minimum(by_state.sum(axis=2), 1), by_state[:, :, 1:].transpose(0, 2, 1)
    known = not by_state[:, :, 0].any()
    if not known:
        notices += (_NO_PAIRS,)
    sampled = question.chain is None
    errors = [np.sqrt(p * (1 - p) / question.trajectories) for p in (states, pairs)]
    return TransitionsResult(
        **question.echo(),
        final_age=final_age,
        state_probabilities=states,
        pair_probabilities=pairs if known else None,
        state_errors=errors[0] if sampled else None,
        pair_errors=errors[1] if sampled and known else None,
        notices=model.notices + notices,
    )


def check_size(steps: int, n_states: int) -> None:
    """Refuse a request whose result would be too large."""
    if steps * n_states**2 > _MOST_CELLS:
        raise LimitError(
            f"With {n_states} states the answer would hold over {_MOST_CELLS:,} numbers. "
            "Choose a shorter `horizon`, or fewer states.",
            "horizon",
        )


def exact_state_probabilities(
    model: ChainModel, origin: Origin, steps: IntArray
) -> tuple[FloatTable, tuple[Notice, ...]]:
    """Solve for each state's probability at `steps`, which rise from 0; also return notices."""
    initial = model._initial(origin)
    chain = StepChain.of(model.kernel, initial)
    all_nodes = np.ones(len(chain.age))
    table = recursion.probabilities(chain, chain.past.state, model.n_states, all_nodes, steps)
    return table, initial.notices


def _exact(
    question: Question, model: ChainModel, final_age: int | None
) -> tuple[FloatTable, tuple[Notice, ...]]:
    model = model._with_sojourns(question.origin, final_age or 0)
    initial = model._initial(question.origin, 1)
    chain = StepChain.of(model.kernel, initial, 1)
    counted = np.ones(len(chain.age)) if final_age is None else (chain.age == final_age) * 1.0
    label = chain.past.state * (model.n_states + 1) + chain.past.previous + 1
    labels = model.n_states * (model.n_states + 1)
    notices = initial.notices
    return recursion.probabilities(chain, label, labels, counted, question.steps), notices


def _sampled(question: Question, final_age: int | None) -> FloatTable:
    n_states, steps = question.model.n_states, question.steps
    counts = np.zeros((len(steps), n_states * (n_states + 1)))
    for state, previous, _, age in traced_batches(question):
        cell = (state * (n_states + 1) + previous + 1)[:, steps]
        cell += np.arange(len(steps)) * counts.shape[1]
        counted = cell.ravel() if final_age is None else cell[age[:, steps] == final_age]
        np.add.at(counts.reshape(-1), counted, 1.0)
    return counts / question.trajectories
