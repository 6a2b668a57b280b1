"""The job `revenue`."""

from functools import partial

import pandas as pd

from windchain import RevenueResult
from windchain._core import stage
from windchain.assessment import FarmOptions
from windchain.economics import (
    Project,
    model_project,
    run_revenue,
    site_project,
    study_project,
    without_diagnostics,
)
from windchain_shared.specs.revenue import RevenueSpec
from windchain_worker.handlers.study import farm_places, members_of
from windchain_worker.work import Work


def run(spec: RevenueSpec, work: Work) -> RevenueResult:
    """Run the library's revenue, with its stages as tasks."""
    assert spec.seed is not None

    def prices() -> pd.Series | float | None:
        return work.prices(spec.prices) if isinstance(spec.prices, str) else spec.prices

    build, references = partial(_project, spec, work, spec.seed), work.references(spec)
    done = run_revenue(build, prices, references, spec.revenue_options, work, spec.seed)
    if spec.keep:
        with stage(0.95, 1):
            work.keep(done.rows())
    return done.result


def _project(spec: RevenueSpec, work: Work, seed: int) -> Project:
    options = FarmOptions(**work.farm_options(spec))
    if spec.members is not None:
        members = without_diagnostics(members_of(spec.members, work))
        farms = farm_places(spec.members)
        return study_project(members, options.export_limit_kw, work, seed, farms)
    equipment = spec.equipment(work.turbine)
    assert equipment is not None
    if spec.model is not None:
        return model_project(work.model(spec.model, spec.site), equipment, options, work)
    return site_project(partial(work.dataset, str(spec.site)), equipment, options, work, seed)
