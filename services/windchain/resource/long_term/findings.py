"""The figures and the notices that come from checking the long-term references."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from windchain._core.notices import Notice
from windchain._core.wording import clipped, counted, listed
from windchain.records.seasons import MONTH_NAMES
from windchain.resource.long_term.chain import ChainedReference
from windchain.resource.long_term.comparison import GOOD_YEARS, ReferenceComparison
from windchain.resource.long_term.regression import fit_line
from windchain.resource.long_term.result import ReferenceCheck, ReferenceStep, SectorLine
from windchain.resource.long_term.site_step import site_step_notices
from windchain.resource.long_term.steps import calendar_years, own_step
from windchain.resource.vane_checks import against_reference

MEASURED_PERIOD_ONLY = Notice(
    "measured_period_only",
    "warning",
    "The answer stands for the measured period alone, which may have been windier or calmer than "
    "usual.",
    "Give `references` to correct it to the long term.",
    "references",
)
LEAST_SQUARES_BIAS = Notice(
    "least_squares_understates",
    "note",
    "Least squares narrows the distribution of speeds, and so tends to understate the energy.",
    "Compare its answer with those of the other methods.",
    "long_term_method",
)
_GOOD_CORRELATION = 0.8
_MOST_UNSEEN_SHARE = 0.4
_MOST_THIN_SHARE = 0.25
_MOST_LAG_HOURS = 4
_MOST_LACKING = 0.25
_NOTABLE_DOUBTFUL, _MOST_DOUBTFUL = 0.01, 0.1
_NEARLY_A_YEAR_DAYS = 330
_SCATTER_DAYS = 400


def check_reference(
    comparison: ReferenceComparison,
    used: ChainedReference | None,
    share: float,
    steps: tuple[ReferenceStep, ...],
) -> ReferenceCheck:
    """Collect the figures of one reference for the result."""
    reference, days = comparison.reference, comparison.days
    mean = max(comparison.seasons.mean(comparison.seasons.speeds_ms), 1e-9)
    shared, years = np.flatnonzero(comparison.shared), calendar_years(days)
    shown = shared[:: math.ceil(len(shared) / _SCATTER_DAYS)]
    step = own_step(reference.name, steps)
    return ReferenceCheck(
        name=reference.name,
        first=reference.record.first,
        last=reference.record.last.to_pydatetime(),
        step_seconds=reference.record.step_seconds,
        whole_years=comparison.whole_years,
        shared_days=len(shared),
        correlation=comparison.correlation,
        used=used is not None,
        share=share,
        lag_hours=comparison.lag_hours if comparison.related else None,
        step_year=step[0] if step else None,
        mean_ms=mean,
        measured_index=float(comparison.concurrent[shared].mean()) / mean,
        years=tuple(years),
        annual_index=tuple(speed / mean for speed in years.values()),
        daily_ms=comparison.concurrent[shown].round(2),
        site_daily_ms=comparison.site_days.values[shown].round(2),
        least_squares=fit_line(comparison, "least_squares"),
        variance_ratio=fit_line(comparison, "variance_ratio"),
        extended_by=used.link.reference.name if used and used.link else None,
    )


def reference_notices(
    comparison: ReferenceComparison, used: ChainedReference | None
) -> Iterator[Notice]:
    """Yield the notices about one reference."""
    reference, r = comparison.reference, comparison.correlation
    name = f"Reference {clipped(reference.name)}"
    if not comparison.related:
        yield _warning(
            "reference_unrelated",
            f"{name} is left out: its daily mean speeds do not follow the site's weather (their "
            f"correlation is {r:.2f}).",
            "Check its location and its dates.",
        )
        return
    if used is None:
        yield _warning(
            "short_reference_left_out",
            f"{name} is left out: it is much shorter than another reference, and does not follow "
            "that one well enough to be extended with it.",
        )
        return
    if r < _GOOD_CORRELATION:
        yield _warning(
            "reference_weak_correlation",
            f"{name} follows the site only loosely: the correlation of their daily mean speeds is "
            f"{r:.2f}, where {_GOOD_CORRELATION} or more is usual. The correction is less certain.",
        )
    if link := used.link:
        yield Notice(
            "reference_extended",
            "note",
            f"{name}, of {_period(comparison)}, was first extended with "
            f"{clipped(link.reference.name)} by variance ratio. The correlation of their daily "
            f"mean speeds is {link.correlation:.2f}.",
            field="references",
        )
    elif not comparison.is_short and comparison.whole_years < GOOD_YEARS:
        yield _warning(
            "reference_few_years",
            f"{name} has only {counted(comparison.whole_years, 'whole year')}, "
            f"{reference.record.first:%Y} to {reference.record.last:%Y}, so the long-term period "
            "is only that long. Ten to twenty years are usual.",
        )
    if abs(lag := comparison.lag_hours) >= _MOST_LAG_HOURS:
        yield _warning(
            "reference_time_offset",
            f"{name} matches the site best with its clock {counted(abs(lag), 'hour')} "
            f"{'ahead' if lag > 0 else 'behind'}. Nothing was shifted.",
            "Check the time zone of both.",
        )
    yield from against_reference(comparison.site, reference.record, reference.name)
    measured = ~np.isnan(comparison.site_days.values)
    if (lacking := 1 - comparison.shared.sum() / measured.sum()) > _MOST_LACKING:
        yield _warning(
            "reference_lacks_days",
            f"{name} lacks {lacking:.0%} of the site's days. They are assumed to be typical of "
            "their month.",
        )
    if (doubtful := reference.doubtful / reference.record.valid.sum()) > _NOTABLE_DOUBTFUL:
        yield Notice(
            "reference_values_left_out",
            "warning" if doubtful > _MOST_DOUBTFUL else "note",
            f"{name}: {counted(reference.doubtful, 'doubtful value')} were left out.",
            field="references",
        )


def overall_notices(
    used: Sequence[ReferenceComparison], steps: tuple[ReferenceStep, ...]
) -> Iterator[Notice]:
    """Yield the notices about the used references as a set."""
    if not used:
        yield _warning(
            "measured_period_only",
            "No reference follows the site, so the answer stands for the measured period alone.",
        )
        return
    yield from site_step_notices(used)
    if (days := max(int(one.shared.sum()) for one in used)) < _NEARLY_A_YEAR_DAYS:
        yield _warning(
            "correction_under_a_year",
            f"The correction rests on {counted(days, 'day')}, under a year. It assumes that the "
            "site follows its references in the other seasons as it did in these.",
        )
    if not steps:
        yield Notice(
            "references_not_cross_checked",
            "note",
            "A single reference cannot tell a change of instrument or model from a change of "
            "climate.",
            "Give two or more `references` that share six years, to check each other.",
            "references",
        )
    named = {one.reference.name: own_step(one.reference.name, steps) for one in used}
    for name, step in named.items():
        if step:
            others = [other for other in named if other != name]
            yield _warning(
                "reference_step",
                f"Reference {clipped(name)} has a step or trend of {step[1]:+.0%} in speed at "
                f"{step[0]}, against {listed(others)}. It was used unchanged.",
                "Consider leaving it out, or giving only its years before or after the step.",
            )
    for pair in steps:
        if pair.significant and not (named[pair.reference] or named[pair.against]):
            yield _warning(
                "references_disagree",
                f"References {clipped(pair.reference)} and {clipped(pair.against)} disagree: the "
                f"first has a step or trend of {pair.change:+.0%} in speed against the second at "
                f"{pair.year}. One of them may have changed its instrument, location or model.",
            )


def short_reference_notices(short: Sequence[ReferenceComparison]) -> Iterator[Notice]:
    """Say which period the answer stands for, if the references are too short for the long term."""
    for one in short:
        name = clipped(one.reference.name)
        yield _warning(
            "reference_not_long_term",
            f"The answer is not a long-term one. The record was extended with {name} to the period "
            f"{_period(one)}, which may have been windier or calmer than usual. The interannual "
            "variability is assumed.",
            "Add a reanalysis or a station of ten years or more to `references`.",
        )
        if one.seasons.missing_share > 0:
            few = np.array(MONTH_NAMES)[np.diag(one.seasons.sources) < 1]
            yield Notice(
                "reference_under_a_year",
                "critical" if one.seasons.missing_share > _MOST_UNSEEN_SHARE else "warning",
                f"Reference {name} does not cover a whole year: it has few or no values in "
                f"{', '.join(few)}. The nearest months stand in, so the annual energy may be "
                "biased by the season.",
                field="references",
            )


def sector_notices(sectors: Sequence[SectorLine]) -> Iterator[Notice]:
    """Warn if much of the reference's wind has no line of its own sector."""
    thin = 1 - sum(one.frequency for one in sectors if one.own_line)
    if sectors and thin > _MOST_THIN_SHARE:
        yield Notice(
            "sectors_thin",
            "warning",
            f"For {thin:.0%} of the time, the reference's direction is unknown or in a sector with "
            "too few concurrent values. The line of all directions was used there.",
            field="long_term_method",
        )


def _period(comparison: ReferenceComparison) -> str:
    record = comparison.reference.record
    return f"{record.first:%b %Y} to {record.last:%b %Y}"


def _warning(code: str, message: str, advice: str | None = None) -> Notice:
    return Notice(code, "warning", message, advice, "references")
