"""The store's tables. A change here needs a migration; a test compares the two.

Times are seconds since 1970 on the database's clock. `tasks` and `parts` hold only unfinished
work, so claiming a task does not slow down as the history grows.
"""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

# SQLite numbers rows by itself only in a column that is declared INTEGER.
_Serial = BigInteger().with_variant(Integer, "sqlite")


def _owner(name: str, target: str, *, primary_key: bool = False) -> Column[Any]:
    key = ForeignKey(target, ondelete="CASCADE")
    return Column(name, key, nullable=False, primary_key=primary_key)


sites = Table(
    "sites",
    metadata,
    Column("name", Text, primary_key=True),
    Column("height_m", Double),
    Column("timezone", Text),
    Column("latitude", Double),
    Column("longitude", Double),
    Column("data_version", Integer),
    Column("created_at", Double, nullable=False),
)

data_versions = Table(
    "data_versions",
    metadata,
    _owner("site", "sites.name", primary_key=True),
    Column("version", Integer, primary_key=True, autoincrement=False),
    Column("digest", Text, nullable=False),
    Column("step_seconds", Integer, nullable=False),
    Column("steps", Integer, nullable=False),
    Column("created_at", Double, nullable=False),
    # The channels and the summary. The values are in `chunks`.
    Column("content", LargeBinary, nullable=False),
)

# A chunk is part of the versions from `since` up to, but not including, `until`.
chunks = Table(
    "chunks",
    metadata,
    _owner("site", "sites.name", primary_key=True),
    Column("block", Integer, primary_key=True, autoincrement=False),
    Column("since", Integer, primary_key=True, autoincrement=False),
    Column("until", Integer),
    Column("content", LargeBinary, nullable=False),
)

# How a site's files are read, from the version `since` until its next row.
readings = Table(
    "readings",
    metadata,
    _owner("site", "sites.name", primary_key=True),
    Column("since", Integer, primary_key=True, autoincrement=False),
    Column("options", JSON, nullable=False),
    Column("data_model", LargeBinary),
    Column("periods", LargeBinary),
)

outlines = Table(
    "outlines",
    metadata,
    _owner("site", "sites.name", primary_key=True),
    Column("digest", Text, nullable=False),
    Column("release", Text, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

turbines = Table(
    "turbines",
    metadata,
    Column("name", Text, primary_key=True),
    Column("curve", JSON, nullable=False),
    Column("updated_at", Double, nullable=False),
)

models = Table(
    "models",
    metadata,
    Column("number", _Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    # A user kernel has no site.
    Column("site", ForeignKey("sites.name", ondelete="CASCADE")),
    Column("description", JSON, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("content", LargeBinary, nullable=False),
    Column("data_version", Integer),
    Index(None, "site", "number"),
)

schedules = Table(
    "schedules",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text),
    Column("cron", Text, nullable=False),
    Column("timezone", Text, nullable=False),
    Column("job", JSON, nullable=False),
    Column("paused", Boolean, nullable=False),
    Column("next_run_at", Double, index=True),
    Column("created_at", Double, nullable=False),
    # The kind and name of each input that its job uses. Null if that is not yet known.
    Column("uses", JSON(none_as_null=True)),
)

schedule_runs = Table(
    "schedule_runs",
    metadata,
    Column("number", _Serial, primary_key=True),
    _owner("schedule_id", "schedules.id"),
    Column("due_at", Double),
    Column("at", Double, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("detail", Text),
    Column("job_id", Text),
    UniqueConstraint("schedule_id", "due_at"),
    Index(None, "schedule_id", "number"),
)

jobs = Table(
    "jobs",
    metadata,
    Column("number", _Serial, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("kind", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("spec", JSON, nullable=False),
    Column("provenance", JSON, nullable=False),
    Column("idempotency_key", Text, unique=True),
    Column("request_digest", Text),
    Column("schedule_id", Text),
    Column("previous_job_id", Text),
    Column("error", Text),
    Column("error_field", Text),
    Column("deadline_seconds", Double, nullable=False),
    # The current fan-out: its size, and the span of progress that it covers.
    Column("parts", Integer, nullable=False),
    # Only format 0001 used this column. The remaining parts are now counted in `tasks`.
    Column("parts_left", Integer, nullable=False),
    Column("progress_from", Double, nullable=False),
    Column("progress_to", Double, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("started_at", Double),
    Column("finished_at", Double, index=True),
    # The only release that may compute the job's parts. Any other release restarts the job.
    Column("release", Text),
    # The request as submitted, without the defaults of `spec`. Format 0001 did not store it.
    Column("request", JSON),
    Column("webhook", Text),
    Column("key_id", Text),
    Column("rerun_of", Text),
    Column("estimated_cpu_seconds", Double),
    # The result's `headlines` and `alerts`. Formats 0001 and 0002 did not store them.
    Column("summary", JSON(none_as_null=True)),
    # What lists show of the request. It and `summary` are filled in when an older job is listed.
    Column("brief", JSON(none_as_null=True)),
    CheckConstraint(
        "status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')", "status"
    ),
    CheckConstraint("(finished_at IS NULL) = (status IN ('queued', 'running'))", "finished"),
    CheckConstraint("parts_left BETWEEN 0 AND parts", "parts"),
    Index(None, "status", "number"),
    Index(None, "kind", "number"),
    Index(None, "kind", "status", "number"),
    Index(None, "schedule_id", "number"),
    Index(None, "key_id", "number"),
    sqlite_autoincrement=True,
)

# No foreign key to sites: a finished job outlives its site.
job_sites = Table(
    "job_sites",
    metadata,
    _owner("job", "jobs.number", primary_key=True),
    Column("site", Text, primary_key=True),
    Index(None, "site", "job"),
)

job_labels = Table(
    "job_labels",
    metadata,
    _owner("job", "jobs.number", primary_key=True),
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
    # The same without case and extra blanks.
    Column("folded_name", Text),
    Column("folded_value", Text),
    Index(None, "name", "value", "job"),
    Index(None, "folded_name", "folded_value", "job"),
)

job_versions = Table(
    "job_versions",
    metadata,
    _owner("job", "jobs.number", primary_key=True),
    Column("site", Text, primary_key=True),
    Column("version", Integer, primary_key=True, autoincrement=False),
    Index(None, "site", "version"),
)

tasks = Table(
    "tasks",
    metadata,
    Column("id", _Serial, primary_key=True),
    _owner("job", "jobs.number"),
    Column("stage", Text, nullable=False),
    Column("part", Integer, nullable=False),
    Column("status", Text, nullable=False),
    Column("turn", BigInteger, nullable=False),
    Column("attempt", Integer, nullable=False),
    Column("losses", Integer, nullable=False),
    Column("progress", Double, nullable=False),
    Column("worker", Text),
    Column("lease_until", Double),
    Column("fitting", Text, unique=True),
    Column("queued_at", Double, nullable=False),
    # The claiming worker's release. Workers of format 0001 give none, so they cannot claim.
    Column("release", Text),
    # The job's priority, 0 being the highest.
    Column("rank", Integer, nullable=False, server_default="1"),
    CheckConstraint("status <> 'running' OR release IS NOT NULL", "release"),
    UniqueConstraint("job", "stage", "part"),
    CheckConstraint("status IN ('queued', 'running', 'waiting')", "status"),
    CheckConstraint("(lease_until IS NOT NULL) = (status = 'running')", "lease"),
    Index(None, "status", "rank", "turn", "part", "id"),
    # If an id were reused, a worker that has lost its lease could still write.
    sqlite_autoincrement=True,
)

parts = Table(
    "parts",
    metadata,
    _owner("job", "jobs.number", primary_key=True),
    Column("stage", Text, primary_key=True),
    Column("part", Integer, primary_key=True, autoincrement=False),
    Column("content", LargeBinary, nullable=False),
)

results = Table(
    "results",
    metadata,
    _owner("job", "jobs.number", primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

trajectories = Table(
    "trajectories",
    metadata,
    _owner("job", "jobs.number", primary_key=True),
    Column("part", Integer, primary_key=True, autoincrement=False),
    Column("chunk", Integer, primary_key=True, autoincrement=False),
    Column("content", LargeBinary, nullable=False),
)

reports = Table(
    "reports",
    metadata,
    _owner("job", "jobs.number", primary_key=True),
    # A hash of the release and the options that the report was rendered with.
    Column("digest", Text, primary_key=True),
    Column("created_at", Double, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

# No foreign key to jobs: a message is delivered even if its job is deleted first.
webhooks = Table(
    "webhooks",
    metadata,
    Column("id", Text, primary_key=True),
    # A schedule's refused run has no job.
    Column("job_id", Text),
    Column("url", Text, nullable=False),
    Column("host", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("attempt", Integer, nullable=False),
    Column("due_at", Double, nullable=False, index=True),
)

events = Table(
    "events",
    metadata,
    Column("number", _Serial, primary_key=True),
    _owner("job", "jobs.number"),
    Column("at", Double, nullable=False),
    Column("event", Text, nullable=False),
    Column("task", Text),
    Column("worker", Text),
    Column("detail", Text),
    Index(None, "job", "number"),
)

totals = Table(
    "totals",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("outcome", Text, primary_key=True),
    Column("bucket", Integer, primary_key=True, autoincrement=False),
    Column("count", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
)

workers = Table(
    "workers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("alive_until", Double, nullable=False),
)

# The id is a hash of all inputs of the table. All sites share these tables.
wake_tables = Table(
    "wake_tables",
    metadata,
    Column("id", Text, primary_key=True),
    Column("used_at", Double, nullable=False),
    Column("content", LargeBinary, nullable=False),
)

# One row, which the readiness check overwrites.
probes = Table(
    "probes",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("content", LargeBinary, nullable=False),
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("digest", Text, nullable=False, unique=True),
    Column("read_only", Boolean, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("revoked_at", Double),
    Column("max_queued_jobs", Integer),
)
