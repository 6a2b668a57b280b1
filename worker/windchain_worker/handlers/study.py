"""The job `study`."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from windchain import Member, Study
from windchain._core import LazyList, stage
from windchain.portfolio import run_study, study_since
from windchain_shared.specs.study import StudyMember, StudySpec
from windchain_worker.work import Work


def run(spec: StudySpec, work: Work) -> Study:
    """Run the library's study, with its stages as tasks."""
    assert spec.seed is not None

    @cache
    def previous() -> Study | None:
        return work.previous(Study)

    members, farms = members_of(spec.members, work), farm_places(spec.members)
    result, plan = run_study(members, work, spec.seed, spec.threshold_kw, farms, previous)
    with stage(0.96, 1):
        work.keep(plan.kept_rows(spec.keep, spec.steps, spec.power))
    return study_since(result, previous())


def members_of(given: Sequence[StudyMember], work: Work) -> Sequence[Member]:
    """Return the library's members. Each is built when it is first used."""

    @cache
    def member(place: int) -> Member:
        one = given[place]
        fields = one.operating_fields
        load: Callable[[str], Any] = work.production if fields else work.dataset
        return Member(
            str(one.name),
            partial(load, one.site),
            None if one.turbine is None else work.turbine(one.turbine),
            one.count,
            layout=None if one.layout is None else one.fleets(work.turbine)[0],
            operating=vars(fields.options()) if fields else False,
            **work.farm_options(one),
        )

    return LazyList(len(given), member)


def farm_places(given: Sequence[StudyMember]) -> list[int]:
    """Return the places of the members that have a layout."""
    return [place for place, one in enumerate(given) if one.layout is not None]
