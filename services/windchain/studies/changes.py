"""What changed between two assessments of a site, or two studies of a farm."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import attrgetter

from windchain.results import Result
from windchain.studies.assessment_result import Assessment, Change, Changes
from windchain.studies.farm_result import MemberAssessment, Study

_YIELD_FIGURES = (
    "annual_energy_kwh.p50",
    "annual_energy_kwh.p90",
    "annual_energy_20_years_kwh.p90",
    "capacity_factor",
    "uncertainty.total",
)
_SITE_FIGURES = (*_YIELD_FIGURES, "wind.mean_ms", "variation.effective_years")
_INPUTS = {
    "turbine": ("turbine", "rated_kw", "power_curve"),
    "losses": ("losses",),
    "uncertainties": ("uncertainty.further", "variation.prior_speed"),
    "heights": ("correction.height_factor",),
    "air density": ("correction.density_factor",),
}


def assessment_since(current: Assessment, previous: Assessment) -> Assessment:
    """`current`, with its `changes` since `previous` filled in."""
    return replace(
        current, changes=_changes(current, previous, _SITE_FIGURES, [(current, previous)])
    )


def study_since(current: Study, previous: Study) -> Study:
    """`current`, with the `changes` of its total and of each member that `previous` had too."""
    earlier = {member.name: member for member in previous.members}
    members: list[MemberAssessment] = []
    for now in current.members:
        then = earlier.get(now.name)
        changes = _changes(now, then, _SITE_FIGURES, [(now, then)]) if then else None
        members.append(replace(now, changes=changes))
    pairs = [(now, earlier[now.name]) for now in members if now.name in earlier]
    changes = _changes(current, previous, [f"total.{name}" for name in _YIELD_FIGURES], pairs)
    if {m.name: m.count for m in members} != {m.name: m.count for m in previous.members}:
        changes = replace(changes, inputs=("members", *changes.inputs))
    return replace(current, members=tuple(members), changes=changes)


def _changes(
    current: Result,
    previous: Result,
    quantities: Iterable[str],
    sites: Sequence[tuple[Assessment, Assessment]],
) -> Changes:
    figures = []
    for quantity in quantities:
        before, after = map(attrgetter(quantity), (previous, current))
        relative = after / before - 1 if before else None
        figures.append(Change(quantity=quantity, previous=before, current=after, relative=relative))
    # Records with and without a time zone cannot be compared as instants.
    lasts = sorted((then.data.last for _, then in sites), key=lambda last: last.isoformat())
    return Changes(
        previous_last=lasts[-1] if lasts else None,
        added_values=sum(now.data.valid - then.data.valid for now, then in sites),
        figures=tuple(figures),
        inputs=tuple(
            name
            for name, places in _INPUTS.items()
            if any(attrgetter(*places)(now) != attrgetter(*places)(then) for now, then in sites)
        ),
        new_warnings=tuple(w for w in current.warnings if w not in previous.warnings),
        cleared_warnings=tuple(w for w in previous.warnings if w not in current.warnings),
    )
