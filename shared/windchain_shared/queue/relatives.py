"""What a job refers to, as far as it still exists."""

from dataclasses import dataclass

from sqlalchemy import select

from windchain_shared.db.store import Store
from windchain_shared.db.tables import job_sites, jobs, models, schedules, sites
from windchain_shared.queue.jobs import Job


@dataclass(frozen=True)
class Relatives:
    """`original_status` is that of the job that was run again, or None if it was deleted.

    `run_before` is the schedule's last earlier result. `sites` says of each whether it exists.
    """

    has_schedule: bool
    has_model: bool
    original_status: str | None
    run_before: str | None
    sites: dict[str, bool]


def relatives_of(store: Store, job: Job, model_id: str | None) -> Relatives:
    """Look up a job's schedule, model, sites and earlier runs."""
    own = jobs.alias()
    number = select(own.c.number).filter_by(id=job.id).scalar_subquery()
    earlier = select(jobs.c.id).filter_by(schedule_id=job.schedule_id, status="succeeded")
    earlier = earlier.where(jobs.c.number < number).order_by(jobs.c.number.desc()).limit(1)
    used = select(job_sites.c.site, sites.c.name.is_not(None)).where(job_sites.c.job == number)
    used = used.outerjoin_from(job_sites, sites, sites.c.name == job_sites.c.site).order_by("site")
    with store.reading() as connection:
        found = connection.scalar
        return Relatives(
            has_schedule=bool(found(select(schedules.c.id).filter_by(id=job.schedule_id))),
            has_model=bool(found(select(models.c.id).filter_by(id=model_id))),
            original_status=found(select(jobs.c.status).filter_by(id=job.rerun_of)),
            run_before=found(earlier) if job.schedule_id else None,
            sites={name: bool(exists) for name, exists in connection.execute(used)},
        )
