"""A farm or portfolio study: each member assessed, then all of them simulated together."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from windchain._core.durations import to_steps
from windchain._core.errors import InputError, LimitError, whole_number
from windchain._core.plans import run_plan
from windchain._core.progress import checkpoint, stage
from windchain._core.ranges import number_within
from windchain.models.streams import choose_seed
from windchain.portfolio.answer import conclude
from windchain.portfolio.changes import study_since
from windchain.portfolio.joint_fit import fit_farm
from windchain.portfolio.joint_years import JointPlan
from windchain.portfolio.members import Member, MembersPlan, as_members
from windchain.portfolio.result import KEPT_ATTRIBUTE, Study

DEFAULT_STEPS = "1y"
MOST_THRESHOLD_KW = 1e10
_MOST_STEPS, _MOST_YEARS = 6_000_000, 1000
_MOST_KEPT_VALUES = 500_000_000


def study(
    members: Iterable[Member | Mapping[str, Any]],
    *,
    threshold_kw: float | None = None,
    keep: int = 0,
    steps: int | str = DEFAULT_STEPS,
    previous: Study | None = None,
    seed: int | None = None,
) -> Study:
    """Assess each member, and their total from a joint simulation.

    Members may differ in step, period and gaps. One that fails is named in `failed` and left out.
    `low_output` tells of the time that total net power is under `threshold_kw`, by default a
    tenth of the rated power. `keep` joint trajectories of `steps` steps are in the result's
    `trajectories`. With the `previous` study, the result tells what changed.
    """
    checked, seed = as_members(members), choose_seed(seed)
    whole_number(keep, "keep")
    to_steps(steps, 1, "steps")
    if threshold_kw is not None:
        number_within(threshold_kw, "threshold_kw", 0, MOST_THRESHOLD_KW)
    if previous is not None and not isinstance(previous, Study):
        raise InputError(
            "previous must be a Study; Study.from_dict makes one from JSON.", "previous"
        )
    with stage(0, 0.7):
        outcomes = run_plan(MembersPlan(checked, seed))
    with stage(0.7, 0.8):
        farm = fit_farm(checked, outcomes)
    if (
        values := keep * kept_steps(steps, farm.model.step_seconds) * len(farm.names)
    ) > _MOST_KEPT_VALUES:
        raise LimitError(
            f"keep and steps ask for {values:,} speeds, and {_MOST_KEPT_VALUES:,} can be kept. "
            "Keep fewer or shorter trajectories.",
            "keep",
        )
    plan = JointPlan.of(farm, threshold_kw, seed)
    with stage(0.8, 0.95):
        result = conclude(plan, run_plan(plan), outcomes)
    if previous is not None:
        result = study_since(result, previous)
    if keep:
        with stage(0.95, 1):
            rows = list(kept_rows(plan, keep, steps))
        vars(result)[KEPT_ATTRIBUTE] = pd.concat(rows, ignore_index=True)
    return result


def kept_steps(steps: int | str, step_seconds: int) -> int:
    """How many steps each kept trajectory has."""
    year = 365 * 86_400 // step_seconds
    length = year if steps == DEFAULT_STEPS else to_steps(steps, step_seconds, "steps")
    if length > (most := min(_MOST_STEPS, _MOST_YEARS * year)):
        raise LimitError(
            f"A kept trajectory may have {most:,} steps, not {length:,}. Keep more and shorter "
            "ones.",
            "steps",
        )
    return length


def kept_rows(plan: JointPlan, keep: int, steps: int | str) -> Iterator[pd.DataFrame]:
    """The rows of a study's file of trajectories, a few megabytes at a time."""
    length = kept_steps(steps, plan.farm.model.step_seconds)
    for number in range(keep):
        for rows in plan.kept(number, length):
            checkpoint(number / keep)
            yield rows
