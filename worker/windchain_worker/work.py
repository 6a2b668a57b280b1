"""A handler's access to its job: the pinned inputs, and the library's `Runner` made of tasks.

A handler is written as if one process ran the whole job. In fact every task of the job runs it from
the top: stages that are finished come back from the store, and the first that is not either
becomes tasks or, if this task is one of them, is where the handler stops. So whatever is slow
belongs in a stage, and a handler must reach the same stages in the same order each time.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, TypeVar, get_type_hints

import pandas as pd

from windchain import Dataset, Model, PowerCurve, ProductionRecord, fit
from windchain._core import (
    LazyList,
    Plan,
    Result,
    overall_span,
    pack,
    run_plan,
    stage as progress_stage,
    unpack,
    watching,
)
from windchain.io import as_table
from windchain.measures import question_plant
from windchain.models import StartLike
from windchain.plant import FarmPlantOptions, Plant, Span, TablePlan, WakeTable
from windchain.records import Record
from windchain_shared.errors import NotFoundError
from windchain_shared.provenance import Provenance
from windchain_shared.queue import tasks
from windchain_shared.resources import models, outputs, sites
from windchain_shared.resources.memory import release_memory
from windchain_shared.resources.prices import site_prices
from windchain_shared.resources.production import site_production
from windchain_shared.specs.fields import CurvePoints, StartField, StatedStart
from windchain_shared.specs.layouts import FarmFields, LayoutFields
from windchain_shared.specs.model_plants import ModelPlantFields
from windchain_shared.specs.modelled import ModelOptions
from windchain_shared.specs.references import ReferenceFields
from windchain_worker.lease import Lease
from windchain_worker.wake_tables import JobTables, MissingTablesPlan, Places

Value = TypeVar("Value")
Earlier = TypeVar("Earlier", bound=Result)

_FIT_POLL_SECONDS = 0.05


@dataclass
class PartDone(BaseException):
    """Stops a handler whose task was one part."""

    content: bytes


class FannedOut(BaseException):
    """Stops a handler that has to wait for parts."""


class Work:
    """One task's view of its job. Nothing here fails because the database is away; it waits."""

    def __init__(self, lease: Lease) -> None:
        self._lease, self._task = lease, lease.task
        self._stages = _finished_stages(lease.task.job_id)
        self.provenance = Provenance.model_validate(lease.task.provenance)
        self.model_id: str | None = None

    def record(self, site: str) -> Record:
        """Load a site's pinned record for a model, with gaps in place of doubtful values."""
        return self._lease.with_retry(sites.screened_record, self.provenance.newest(site))

    def dataset(self, site: str) -> Dataset:
        """Load every channel of a site's pinned data, as it was read."""
        return self._lease.with_retry(sites.site_dataset, self.provenance.newest(site))

    def production(self, site: str) -> ProductionRecord:
        """Load an operating farm's pinned production."""
        return self._lease.with_retry(site_production, self.provenance.newest(site))

    def prices(self, site: str) -> "pd.Series[float]":
        """Load a site's pinned prices, per MWh."""
        return self._lease.with_retry(site_prices, self.provenance.newest(site))

    def references(self, spec: ReferenceFields) -> dict[str, Callable[[], Dataset]]:
        """Return the library's `references`. Each one's pinned data is loaded when needed."""
        return {name: partial(self.dataset, site) for name, site in spec.reference_sites.items()}

    def farm_options(self, spec: LayoutFields) -> dict[str, Any]:
        """Return the arguments of a spec's `options_type`. A site's data is loaded when needed."""
        masts = {name: partial(self.dataset, site) for name, site in spec.mast_sites.items()}
        long_term = {"references": self.references(spec)} if isinstance(spec, FarmFields) else {}
        return spec.options | {"masts": masts or None} | long_term

    def plant(self, spec: ModelPlantFields, model: Model) -> Plant | None:
        """Build the plant of `energy` or `forecast`. A farm's wake tables are made by tasks."""
        if (equipment := spec.equipment(self.turbine)) is None:
            return None
        return question_plant(model, equipment, FarmPlantOptions(**self.farm_options(spec)), self)

    def turbine(self, turbine: str | CurvePoints) -> PowerCurve:
        """Return the pinned curve of a `Turbine` field."""
        if isinstance(turbine, CurvePoints):
            return turbine.to_curve()
        return next(curve for curve in self.provenance.turbines if curve.name == turbine)

    def start(self, start: StartField, site: str | None) -> StartLike:
        """Convert a `StartField` for the library. `latest` is the end of the pinned record."""
        if isinstance(start, StatedStart):
            return start.to_start()
        return self.record(site) if site is not None and start == "latest" else start

    def model(self, model: str | ModelOptions, site: str | None) -> Model:
        """Load a stored model by its id or its options, and fit it if no job has done so yet."""
        self.model_id = model if isinstance(model, str) else self._fitted(model, str(site))
        return self._lease.with_retry(models.load_model, self.model_id)

    def previous(self, kind: type[Earlier]) -> Earlier | None:
        """Load the last result of this job's schedule, if there is one."""
        if self._task.previous_job_id is None:
            return None
        try:
            result = self._lease.with_retry(outputs.read_result, self._task.previous_job_id)
        except NotFoundError:
            return None
        return kind.from_dict(result.document())

    def fan_out(self, stage: str, plan: Plan[Any, Value], span: Span = (0.05, 0.95)) -> Value:
        """Run a plan's parts as tasks, and merge them. They cover `span` of the progress.

        The return annotation of `plan.run_part` says what class a part is stored as.
        """
        if self._task.stage == stage:
            with watching(self._lease.checkpoint):
                raise PartDone(pack(plan.run_part(self._task.part)))
        if stage not in self._stages:
            if plan.parts and self._read(stage, plan.parts - 1) is None:
                covered = overall_span(*span)
                self._lease.with_retry(tasks.fan_out, self._task, stage, plan.parts, covered)
                raise FannedOut
            self._stages[stage] = plan.merge(self._parts(stage, plan))
        outcome: Value = self._stages[stage]
        return outcome

    def finish(self, stage: str, plan: Plan[Any, Value], span: Span = (0.05, 0.95)) -> Value:
        """Fan out where a single part needs no task: in a handler's last stage, or in `once`."""
        if plan.parts > 1:
            return self.fan_out(stage, plan, span)
        with progress_stage(*span):
            return run_plan(plan)

    def once(self, stage: str, kind: type[Value], compute: Callable[[], Value]) -> Value:
        """Compute a dataclass once in the main task, for the tasks of later stages."""
        if stage not in self._stages:
            content = self._lease.with_retry(outputs.read_whole, self._task, stage)
            if content is None:
                release_memory()
                content = pack(compute())
                release_memory()
                self._lease.with_retry(outputs.write_part, self._task, stage, content)
            self._stages[stage] = unpack(kind, content)
        value: Value = self._stages[stage]
        return value

    def wake_tables(
        self, stage: str, plans: Sequence[TablePlan], span: Span
    ) -> Sequence[WakeTable]:
        """Let tasks compute the tables that are not stored, and load each when it is used."""
        tables = JobTables(self._lease, plans)
        missing = self.once(f"missing {stage}", Places, tables.copy_stored)
        plan = MissingTablesPlan(plans, missing, tables.save)
        self.once(f"saved {stage}", Places, partial(self.finish, stage, plan, span))
        return LazyList(len(plans), tables.load)

    def keep(self, rows: Iterable[pd.DataFrame]) -> None:
        """Store the job's file of trajectories, from tables of a few million values at most."""
        for chunk, table in enumerate(rows):
            self._lease.with_retry(outputs.write_trajectories, self._task, chunk, as_table(table))

    def _read(self, stage: str, part: int) -> bytes | None:
        return self._lease.with_retry(outputs.read_part, self._task, stage, part)

    def _parts(self, stage: str, plan: Plan[Any, Any]) -> Iterator[Any]:
        kind = get_type_hints(plan.run_part)["return"]
        for number in range(plan.parts):
            content = self._read(stage, number)
            if content is None:  # The job has just ended, and taken its parts with it.
                raise tasks.LeaseLost
            yield unpack(kind, content)

    def _fitted(self, options: ModelOptions, site: str) -> str:
        with_retry, kind = self._lease.with_retry, str(options.kind)
        pin = self.provenance.newest(site)
        model_id = models.model_id(pin, kind, options.edges_ms or [], options.tuning)
        while not with_retry(models.model_exists, model_id):
            if not with_retry(tasks.reserve_fit, self._task, model_id):
                time.sleep(_FIT_POLL_SECONDS)
                continue
            if not with_retry(models.model_exists, model_id):
                with progress_stage(0, 0.05):
                    model = fit(
                        self.record(site), kind, edges_ms=options.edges_ms, **options.tuning
                    )
                with_retry(models.save_model, self._task, model_id, model, pin, options.tuning)
            with_retry(tasks.reserve_fit, self._task, None)
        return model_id


@lru_cache(maxsize=2)
def _finished_stages(job_id: str) -> dict[str, Any]:
    """Return this process's cache of a recent job's stages, so that each is merged only once."""
    return {}
