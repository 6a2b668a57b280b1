"""Accepting a job: check it, pin its inputs, commit it, and only then wake a worker."""

import hashlib
import json
import logging
import uuid
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, exc, func, insert, select, tuple_

from windchain import InputError, __version__
from windchain.models import choose_seed
from windchain_shared.db.store import NOW, Store
from windchain_shared.db.tables import (
    api_keys,
    data_versions,
    job_labels,
    job_sites,
    job_versions,
    jobs,
    sites,
)
from windchain_shared.errors import NotFoundError, QueueFullError
from windchain_shared.intake.receivers import check_receiver
from windchain_shared.logs import about_job
from windchain_shared.provenance import Provenance
from windchain_shared.queue.briefs import brief_of
from windchain_shared.queue.events import record_event
from windchain_shared.queue.jobs import ACTIVE, Job, read_job
from windchain_shared.queue.labels import folded
from windchain_shared.queue.priorities import RANKS
from windchain_shared.queue.tasks import enqueue
from windchain_shared.specs.inputs import Inputs, NamedInput
from windchain_shared.specs.spec import Spec

log = logging.getLogger(__name__)

_ACTIVE_JOBS = select(func.count()).where(jobs.c.status.in_(ACTIVE))
_LOGO = {"report": {"logo"}}
"""It is large, and so is kept only in the request."""
_INSERT = (
    insert(jobs)
    .values(status="queued", parts=0, parts_left=0, progress_from=0, progress_to=0, created_at=NOW)
    .returning(jobs.c.number)
)


@dataclass(frozen=True)
class Resolved:
    """A checked job, whose defaults, data, power curves and seed are fixed."""

    spec: Spec
    provenance: Provenance
    request: dict[str, Any]
    cpu_seconds: float
    uses: list[NamedInput]


def submit(
    store: Store,
    spec: Spec,
    idempotency_key: str | None = None,
    key_id: str | None = None,
    rerun_of: str | None = None,
) -> Job:
    """Accept a job. A known idempotency key returns the job that it created before."""
    request = json.dumps(spec.model_dump(mode="json", exclude_defaults=True), sort_keys=True)
    digest = hashlib.sha256(request.encode()).hexdigest()
    if earlier := _job_with_key(store, idempotency_key, digest):
        return earlier
    resolved = resolve(store, spec)
    try:
        with store.writing() as connection:
            links = {"idempotency_key": idempotency_key, "request_digest": digest}
            job = insert_job(store, connection, resolved, key_id, rerun_of=rerun_of, **links)
    except (exc.IntegrityError, QueueFullError):
        if duplicate := _job_with_key(store, idempotency_key, digest):
            return duplicate
        raise
    announce_job(store, job)
    return job


def resolve(store: Store, spec: Spec) -> Resolved:
    """Validate a spec, fill in its defaults, and pin its data, power curves and seed."""
    inputs, request = Inputs(store), spec.model_dump(mode="json", exclude_unset=True)
    if spec.webhook is not None:
        check_receiver(store.settings, spec.webhook)
    deadline = spec.deadline_seconds or store.settings.deadline_seconds
    store.settings.check_limit("deadline_seconds", deadline, "The deadline", "deadline_seconds")
    seed = None
    if "seed" in type(spec).model_fields:
        seed = choose_seed(dict(spec)["seed"])
        spec = spec.changed(seed=seed)
    try:
        spec = spec.resolve(inputs).changed(deadline_seconds=deadline)
        inputs.check_cost()
    except InputError as error:
        # An unknown name inside a job is invalid input (422), not a missing resource (404).
        kind = InputError if isinstance(error, NotFoundError) else type(error)
        raise kind(str(error), spec.locate(error.field)) from error
    return Resolved(spec, inputs.provenance(seed), request, inputs.cpu_seconds, inputs.named())


def insert_job(
    store: Store,
    connection: Connection,
    resolved: Resolved,
    key_id: str | None,
    **links: str | None,
) -> Job:
    """Insert a job and its main task, with further columns in `links`.

    Call `announce_job` after the commit.
    """
    most = store.settings.max_queued_jobs
    if connection.execute(_ACTIVE_JOBS).scalar_one() >= most:
        raise QueueFullError(
            f"{most:,} jobs are queued or running, which is this service's limit. Try again "
            "later, cancel some, or have the operator raise WINDCHAIN_MAX_QUEUED_JOBS."
        )
    if key_id is not None:
        _check_key_limit(store, connection, key_id)
    pins = {(pin.site, pin.version) for pin in resolved.provenance.data}
    names = sorted({site for site, _ in pins})
    # Locking the sites makes a deletion wait, and then see this job.
    held = select(sites.c.name).where(sites.c.name.in_(names)).order_by(sites.c.name)
    connection.execute(held.with_for_update(read=True, key_share=True))
    key = data_versions.c["site", "version"]
    present = connection.execute(select(*key).where(tuple_(*key).in_(pins))).all()
    if gone := pins.difference(map(tuple, present)):
        raise InputError(f"The data of site {gone.pop()[0]!r} has just been deleted.", "site")
    job_id = uuid.uuid4().hex
    spec = resolved.spec.model_dump(mode="json", exclude_none=True, exclude=_LOGO)
    provenance = resolved.provenance.model_dump(mode="json")
    values = {
        "id": job_id,
        "kind": resolved.spec.kind,
        "spec": spec,
        "provenance": provenance,
        "brief": brief_of(spec, provenance).model_dump(mode="json"),
        "deadline_seconds": resolved.spec.deadline_seconds,
        "release": __version__,
        "request": resolved.request,
        "webhook": resolved.spec.webhook,
        "key_id": key_id,
        "estimated_cpu_seconds": float(f"{resolved.cpu_seconds:.2g}"),
    }
    number = connection.execute(_INSERT, values | links).scalar_one()
    if names:
        connection.execute(insert(job_sites), [{"job": number, "site": name} for name in names])
        used = [{"job": number, "site": site, "version": version} for site, version in pins]
        connection.execute(insert(job_versions), used)
    if labels := resolved.spec.labels:
        rows = [
            {"job": number, "name": name, "value": value}
            | {"folded_name": folded(name), "folded_value": folded(value)}
            for name, value in labels.items()
        ]
        connection.execute(insert(job_labels), rows)
    enqueue(connection, number, RANKS[resolved.spec.priority])
    record_event(connection, number, "accepted")
    return read_job(connection, job_id)


def announce_job(store: Store, job: Job) -> None:
    """Wake a worker for a job that has been committed."""
    store.notifier.wake(job.id)
    with about_job(job.id):
        log.info("accepted: %s", job.kind)


def _check_key_limit(store: Store, connection: Connection, key_id: str) -> None:
    own = select(api_keys.c.max_queued_jobs).where(api_keys.c.id == key_id)
    most = connection.scalar(own) or store.settings.max_queued_jobs_per_key
    if most is None:
        return
    connection.execute(own.with_for_update())  # The key's submissions are counted one at a time.
    if connection.execute(_ACTIVE_JOBS.where(jobs.c.key_id == key_id)).scalar_one() >= most:
        raise QueueFullError(
            f"This API key has {most:,} jobs queued or running, which is its limit. Try again "
            "later, cancel some, or ask the operator for a higher limit."
        )


def _job_with_key(store: Store, key: str | None, digest: str) -> Job | None:
    if key is None:
        return None
    query = select(jobs.c.id, jobs.c.request_digest).where(jobs.c.idempotency_key == key)
    with store.reading() as connection:
        earlier = connection.execute(query).first()
        if earlier is None:
            return None
        if earlier.request_digest != digest:
            raise InputError(
                f"This Idempotency-Key made job {earlier.id} from a different request. "
                "Use a new key for each new job.",
                "Idempotency-Key",
            )
        return read_job(connection, earlier.id)
