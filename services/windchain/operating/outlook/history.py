"""Reconstruct from the references what a farm would have made on each day of the long term."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.notices import Notice
from windchain._core.wording import clipped, counted
from windchain.operating.outlook.days import FarmDays
from windchain.operating.outlook.regression import (
    LEAST_INVOICES,
    LEAST_SHARED_DAYS,
    PowerRegression,
    blend,
    block_numbers,
    regress,
)
from windchain.operating.outlook.result import ReferenceFit
from windchain.records.seasons import MONTH_DAYS, MONTH_SHARES
from windchain.resource.long_term.periods import DAY_SECONDS, AveragingPeriods, Means, monthly_means
from windchain.resource.long_term.references import Reference
from windchain.resource.long_term.steps import find_steps

_LEAST_R_SQUARED = 0.3
_LEAST_MONTH_DAYS = 14
_LEAST_SHARE_OF_DAYS = 0.5


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """The farm's daily gross power in kW, as the references predict it over their whole span.

    `held_back_kw` predicts each of the farm's days by fits that have not seen it.
    """

    farm: FarmDays
    predicted: Means
    held_back_kw: FloatArray
    sensitivity: float
    fits: tuple[ReferenceFit, ...]

    @cached_property
    def usual_kw(self) -> FloatArray:
        """The long-term mean of each calendar month."""
        return monthly_means(self.predicted.values, self.predicted.months)

    @property
    def mean_kw(self) -> float:
        """The long-term mean."""
        return float(MONTH_SHARES @ self.usual_kw)

    @property
    def years(self) -> float:
        """The number of years that have a prediction."""
        return self.predicted.count / float(MONTH_DAYS.sum())

    @property
    def shared_days(self) -> int:
        """The number of days that were fitted."""
        return int(np.count_nonzero(~np.isnan(self.held_back_kw)))

    def error(self, days: float) -> float:
        """Return the relative error of the energy that the references predict for so many days."""
        return self.fit_error * math.sqrt(self.shared_days / days)

    @cached_property
    def fit_error(self) -> float:
        """The relative error of the fitted mean, from the errors of the held-back blocks."""
        return self.block_error(self.farm.gross.values - self.held_back_kw)

    def block_error(self, misses_kw: FloatArray) -> float:
        """Return the standard error of the mean of daily misses, relative to the mean power."""
        known = ~np.isnan(misses_kw + self.held_back_kw)
        farm = self.farm
        periods = farm.month_numbers[known] if farm.account.monthly else np.flatnonzero(known)
        blocks = block_numbers(np.unique(periods, return_inverse=True)[1])
        sums = np.bincount(blocks, misses_kw[known])
        return float(np.linalg.norm(sums) / farm.gross.values[known].sum())


def reconstruct(
    farm: FarmDays, references: Sequence[Reference]
) -> tuple[History | None, list[Notice]]:
    """Blend the usable references, each by the inverse of its unexplained variance."""
    fitted = {one.name: regress(farm, one.record) for one in references}
    most_days = max((one.shared_days for one in fitted.values() if one), default=0)
    faults = {name: _fault(one, most_days) for name, one in fitted.items()}
    notices = [
        Notice(
            "production_reference_unused",
            "warning",
            f"Reference {clipped(name)} was not used: {fault}.",
            "Give `references` from near the farm that cover its record and ten years or more.",
            "references",
        )
        for name, fault in faults.items()
        if fault
    ]
    used = {name: one for name, one in fitted.items() if one and not faults[name]}
    if not used:
        return None, notices
    notices += _doubts([one for one in references if one.name in used])
    shares = np.array([1 / max(1 - one.r_squared, 1e-3) for one in used.values()])
    shares /= shares.sum()
    each = [one.predicted for one in used.values()]
    first = min(one.first for one in each)
    span = Means(first, np.zeros(max(x.first + len(x.values) for x in each) - first), DAY_SECONDS)
    table = np.array([one.during(span) for one in each])
    history = History(
        farm=farm,
        predicted=Means(first, blend(table, shares), DAY_SECONDS),
        held_back_kw=blend(np.array([one.held_back_kw for one in used.values()]), shares),
        sensitivity=float(shares @ [one.sensitivity for one in used.values()]),
        fits=tuple(map(_described, used, used.values(), shares.tolist())),
    )
    return history, notices


def _fault(fit: PowerRegression | None, most_days: int) -> str | None:
    """Say why a reference cannot be used."""
    if fit is None:
        return (
            f"it does not cover {LEAST_SHARED_DAYS} whole days of the farm's production, or "
            f"{LEAST_INVOICES} monthly totals"
        )
    known = ~np.isnan(fit.predicted.values)
    if np.bincount(fit.predicted.months[known], minlength=12).min() < _LEAST_MONTH_DAYS:
        return "it does not cover every calendar month"
    if fit.shared_days < _LEAST_SHARE_OF_DAYS * most_days:
        return (
            f"it shares {counted(fit.shared_days, 'day')} with the farm, and another shares "
            f"{most_days}"
        )
    if fit.r_squared < _LEAST_R_SQUARED:
        return f"it explains only {fit.r_squared:.0%} of the variance of the farm's power"
    return None


def _doubts(references: Sequence[Reference]) -> list[Notice]:
    """Repeat the warnings from reading the references, and warn of a step between two of them."""
    read = [
        notice.about(f"Reference {clipped(one.name)}")
        for one in references
        for notice in one.record.notices
        if notice.severity != "note"
    ]
    days = {
        one.name: AveragingPeriods.of(one.record, DAY_SECONDS, None).means(
            one.record.speeds_ms[one.record.valid]
        )
        for one in references
    }
    return read + [
        Notice(
            "production_references_step",
            "warning",
            f"The speeds of {clipped(step.reference)} change by {step.change:+.0%} against those "
            f"of {clipped(step.against)} around {step.year}, so one of them is not consistent.",
            "Give `references` that begin after that year, or leave one out.",
            "references",
        )
        for step in find_steps(days)
        if step.significant
    ]


def _described(name: str, fit: PowerRegression, share: float) -> ReferenceFit:
    days = fit.predicted
    first, last = days.dates[~np.isnan(days.values)][[0, -1]].tolist()
    return ReferenceFit(
        name=name,
        first=first,
        last=last,
        share=share,
        shared_days=fit.shared_days,
        r_squared=fit.r_squared,
        offset_hours=fit.offset_hours,
        directions=fit.directions,
        gross_energy_kwh=float(24 * MONTH_DAYS @ monthly_means(days.values, days.months)),
    )
