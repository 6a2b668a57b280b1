"""Set two results side by side: their inputs, figures, losses and notices."""

import math
from collections.abc import Iterator
from typing import Any

from anyio import to_thread
from pydantic import Field

from windchain import Notice
from windchain_api.input_words import input_label, input_text, is_default
from windchain_api.queries import Options
from windchain_api.report_renderer import ReportRenderer
from windchain_api.result_figures import Loss, ResultFigures, result_figures
from windchain_shared.db.store import Store
from windchain_shared.documents import Answer, Time
from windchain_shared.queue.briefs import brief_of
from windchain_shared.queue.job_inputs import Path, differences, input_tree
from windchain_shared.queue.jobs import Job, get_job
from windchain_shared.schemas import NoticeField

_ANNUAL = {"assess", "farm", "study", "production"}
"""The kinds whose energies are those of a long-term year, and so can be subtracted."""
_MOST_OF_ONE_INPUT, _MOST_LOSSES = 50, 50
_NOISE_IN_ERRORS = 2

_Difference = tuple[Path, Any, Any]


class Side(Answer):
    """One of the two jobs."""

    id: str
    kind: str
    subject: str
    title: str | None
    created_at: Time
    own_notices: list[NoticeField] = Field(description="The notices that the other result lacks.")


class InputPair(Answer):
    """An input that differs, in words."""

    label: str
    first: str
    second: str


class FigurePair(Answer):
    """A figure of either result. It is null for a result that lacks it."""

    name: str
    label: str
    unit: str
    first: float | None
    second: float | None
    difference: float | None = Field(description="The second minus the first.")
    relative_difference: float | None = Field(description="As a fraction of the first.")
    standard_error: float | None = Field(
        description="Of the difference, if the seeds differ and both results state their own."
    )
    within_noise: bool = Field(description="Whether the seeds alone can explain the difference.")


class LossPair(Answer):
    """A row of either loss table."""

    name: str
    first: Loss | None
    second: Loss | None
    share_difference: float = Field(description="The second minus the first. No row counts as 0.")


class Comparison(Answer):
    """Two results side by side."""

    first: Side
    second: Side
    inputs: list[InputPair] = Field(description="Up to 50 differences within each input.")
    inputs_left_out: int = Field(description="How many further differences there are.")
    figures: list[FigurePair]
    losses: list[LossPair] = Field(description="Of more than 50 rows, those that differ most.")
    losses_left_out: int
    notices: list[NoticeField] = Field(description="What to bear in mind about the differences.")


async def compare_jobs(store: Store, renderer: ReportRenderer, *job_ids: str) -> Comparison:
    """Compare two jobs that have succeeded."""
    jobs = [await to_thread.run_sync(get_job, store, job_id) for job_id in job_ids]
    results = [
        ResultFigures.model_validate_json(
            await renderer.render_job(result_figures, job_id, Options(), quick=True)
        )
        for job_id in job_ids
    ]
    return await to_thread.run_sync(_compared, jobs, results)


def _compared(jobs: list[Job], results: list[ResultFigures]) -> Comparison:
    pinned = [job.provenance.model_dump(mode="json") for job in jobs]
    trees = [input_tree(job.spec, one) for job, one in zip(jobs, pinned, strict=True)]
    differing = [
        (path, a, b)
        for path, a, b in differences(trees[0], trees[1])
        if not (None in (a, b) and is_default(path, b if a is None else a))
    ]
    counts: dict[str, int] = {}
    inputs = []
    for path, a, b in differing:
        counts[path[0]] = counts.get(path[0], 0) + 1
        if counts[path[0]] <= _MOST_OF_ONE_INPUT:
            inputs.append(_input_pair(path, a, b))
    sides = [
        Side(
            **job.model_dump(include={"id", "kind", "created_at"}),
            **brief_of(job.spec, provenance).model_dump(include={"subject", "title"}),
            own_notices=_own_notices(own, other),
        )
        for job, provenance, own, other in zip(jobs, pinned, results, results[::-1], strict=True)
    ]
    losses = _loss_pairs(*results)
    if (excess := max(len(losses) - _MOST_LOSSES, 0)) > 0:
        losses = sorted(losses, key=lambda row: -abs(row.share_difference))[:_MOST_LOSSES]
    return Comparison(
        first=sides[0],
        second=sides[1],
        inputs=inputs,
        inputs_left_out=len(differing) - len(inputs),
        figures=list(_figure_pairs(jobs, results, _only_the_seed(jobs, differing))),
        losses=losses,
        losses_left_out=excess,
        notices=list(_cautions(jobs, results, differing)),
    )


def _input_pair(path: Path, a: Any, b: Any) -> InputPair:
    first, second = input_text(path, a), input_text(path, b)
    if first == second:
        second += ", with other content"
    return InputPair(label=input_label(path), first=first, second=second)


def _only_the_seed(jobs: list[Job], differing: list[_Difference]) -> bool:
    return jobs[0].kind == jobs[1].kind and [path for path, _, _ in differing] == [("seed",)]


def _has_measured_p50(job: Job) -> bool:
    """Whether a job is an assessment without outages, whose losses would be simulated."""
    plants = job.spec.get("members") or [job.spec]
    return job.kind in _ANNUAL and not any(one.get("operations") for one in plants)


def _figure_pairs(
    jobs: list[Job], results: list[ResultFigures], only_the_seed: bool
) -> Iterator[FigurePair]:
    kinds = {job.kind for job in jobs}
    alike = len(kinds) == 1 or kinds <= _ANNUAL
    # An energy job's P50 is that of its horizon, so it must not meet an assessment's.
    first, second = (
        {(one.name, alike or one.name == "capacity_factor" or job.kind): one for one in own.figures}
        for job, own in zip(jobs, results, strict=True)
    )
    independent = jobs[0].provenance.seed != jobs[1].provenance.seed
    for key, figure in (first | second).items():
        a, b = first.get(key), second.get(key)
        change = _change(a.value, b.value) if a and b else None
        errors = [own.errors.get(figure.name) if own.is_random else 0.0 for own in results]
        known = [error for error in errors if error is not None]
        stated = change is not None and independent and len(known) == 2 and any(known)
        error = math.hypot(*known) if stated else None
        is_amount = figure.unit not in ("fraction", "count", "")
        yield FigurePair(
            name=figure.name,
            label=" / ".join(dict.fromkeys(one.label for one in (a, b) if one)),
            unit=figure.unit,
            first=a.value if a else None,
            second=b.value if b else None,
            difference=change,
            relative_difference=(
                change / abs(a.value)
                if change is not None and a and a.value and is_amount
                else None
            ),
            standard_error=error,
            within_noise=bool(
                change and (only_the_seed or abs(change) < _NOISE_IN_ERRORS * (error or 0))
            ),
        )


def _change(first: float, second: float) -> float:
    """Subtract, and take what is only rounding as no change."""
    return 0.0 if math.isclose(first, second, rel_tol=1e-10, abs_tol=1e-12) else second - first


def _loss_pairs(first: ResultFigures, second: ResultFigures) -> list[LossPair]:
    pairs = []
    for name in first.losses | second.losses:
        a, b = first.losses.get(name), second.losses.get(name)
        change = _change(a.share if a else 0, b.share if b else 0)
        pairs.append(LossPair(name=name, first=a, second=b, share_difference=change))
    return pairs


def _own_notices(own: ResultFigures, other: ResultFigures) -> list[Notice]:
    members = {*own.members, *other.members}

    def identity(notice: Notice) -> tuple[object, ...]:
        if notice.code == "unclassified":
            return (notice.text,)
        subject = notice.message.partition(": ")[0]
        return notice.code, notice.severity, notice.field, subject in members and subject

    known = {*map(identity, other.notices), *((notice.text,) for notice in other.notices)}
    return [n for n in own.notices if identity(n) not in known and (n.text,) not in known]


def _cautions(
    jobs: list[Job], results: list[ResultFigures], differing: list[_Difference]
) -> Iterator[Notice]:
    first, second = jobs
    changed = {key for path, _, _ in differing for key in path}
    if first.kind != second.kind:
        message = (
            "The jobs are of different kinds. Only figures that mean the same in both are "
            "subtracted, and they may be those of different numbers of turbines."
        )
        yield Notice("kinds_differ", "warning", message)
    elif first.kind == "fit" and changed & {"data", "edges_ms"}:
        message = "The models differ in their data or their states, so the AIC cannot rank them."
        yield Notice("likelihoods_not_comparable", "warning", message)
    if not any(result.is_random for result in results):
        return
    if _only_the_seed(jobs, differing):
        message = "Only the seed differs, so every difference is sampling noise."
        yield Notice("only_seed_differs", "warning", message, field="seed")
    elif "seed" in changed and all(map(_has_measured_p50, jobs)):
        message = (
            "The seeds differ. That leaves the P50 and the losses alone, since they come from the "
            "measured wind, and may move the other P-values a little."
        )
        yield Notice("seeds_differ", "note", message)
    elif all(result.is_random for result in results) and "seed" in changed:
        yield Notice(
            "seeds_differ",
            "warning",
            "The seeds differ, so a difference in a simulated figure is partly sampling noise.",
            "Run one job again with the other's `seed`. To see the size of the noise, run it again "
            "with only the seed changed.",
            "seed",
        )
    elif differing:
        message = (
            "A simulated figure has sampling noise, and a shared seed removes only a part of it "
            "from a difference."
        )
        yield Notice("sampling_noise", "note", message)
