"""What a comparison needs of one result. It is small, so a large result is read only once."""

from typing import Any

from windchain import Study
from windchain._core import HeadlineFigure
from windchain.reports import loss_title
from windchain_api.queries import Options
from windchain_shared.documents import Answer
from windchain_shared.kinds import result_type
from windchain_shared.queue.jobs import Job
from windchain_shared.schemas import NoticeField


class Loss(Answer):
    """A row of a loss table."""

    share: float
    energy_kwh: float | None = None


class ResultFigures(Answer):
    """`errors` are the Monte Carlo standard errors of those `figures` that state one."""

    figures: tuple[HeadlineFigure, ...]
    errors: dict[str, float]
    losses: dict[str, Loss]
    notices: tuple[NoticeField, ...]
    members: list[str]
    is_random: bool


def result_figures(job: Job, document: dict[str, Any], options: Options) -> bytes:
    """Return the JSON of a result's `ResultFigures`."""
    result = result_type(job.kind).from_dict(document)
    members = result.members if isinstance(result, Study) else ()
    losses = _losses(result)
    for member in members:  # A member's energies are those of one of its turbines.
        losses |= {f"{member.name}: {n}": Loss(share=v.share) for n, v in _losses(member).items()}
    found = ResultFigures(
        figures=result._main_figures(),
        errors=result._figure_errors(),
        losses=losses,
        notices=result.notices,
        members=[member.name for member in members],
        is_random=job.provenance.seed is not None and document.get("method") != "exact",
    )
    return found.model_dump_json().encode()


def _losses(result: Any) -> dict[str, Loss]:
    if not hasattr(result, "loss_table"):
        return {}
    if not (table := result.loss_table):  # Releases 0.1 and 0.2 stored only the shares.
        wakes = {"wakes": result.wake_loss} if getattr(result, "wake_loss", None) else {}
        shares = [*wakes.items(), *result.losses.items()]
        rows = [(name, Loss(share=share)) for name, share in shares]
    else:
        rows = [(loss_title(r, table), Loss(share=r.share, energy_kwh=r.energy_kwh)) for r in table]
    losses: dict[str, Loss] = {}
    for name, loss in rows:
        losses[f"{name} (given)" if name in losses else name] = loss
    return losses
