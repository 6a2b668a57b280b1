"""Data in shared chunks; jobs' versions, releases, labels, priorities, reports and webhooks."""

import io
import json
import zipfile
from collections import Counter
from datetime import datetime
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import op

from windchain_shared.db.chunks import NO_COLUMNS, Columns, changes, compress, step_number

revision = "0002"
down_revision = "0001"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
JOBS_AT_ONCE = 1000


def upgrade() -> None:
    _share_chunks()
    _link_to_versions()
    _note_releases()
    _describe_jobs()
    _add_reports_and_webhooks()
    op.create_table(
        "probes",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_probes")),
    )
    op.create_table(
        "wake_tables",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("used_at", sa.Double(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_wake_tables")),
    )


def _owned_by(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_{column}")
    return sa.ForeignKeyConstraint([column], [target], name=name, ondelete="CASCADE")


def _share_chunks() -> None:
    chunks = op.create_table(
        "chunks",
        sa.Column("site", sa.Text(), nullable=False),
        sa.Column("block", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("since", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("until", sa.Integer()),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        _owned_by("chunks", "site", "sites.name"),
        sa.PrimaryKeyConstraint("site", "block", "since", name=op.f("pk_chunks")),
    )
    op.create_table(
        "outlines",
        sa.Column("site", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("release", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        _owned_by("outlines", "site", "sites.name"),
        sa.PrimaryKeyConstraint("site", name=op.f("pk_outlines")),
    )
    for site in op.get_bind().scalars(sa.text("SELECT name FROM sites")).all():
        _convert_site(site, chunks)
    op.drop_column("data_versions", "summary")


def _convert_site(site: str, chunks: sa.Table) -> None:
    """Each version held a whole record. Now it is a Dataset of one channel, and holds a change."""
    connection = op.get_bind()
    versions = sa.table(
        "data_versions",
        sa.column("site"),
        sa.column("version"),
        sa.column("summary", sa.JSON()),
        sa.column("content", sa.LargeBinary()),
    )
    numbers = sa.select(versions.c.version).filter_by(site=site).order_by("version")
    old, counts = NO_COLUMNS, Counter[int]()
    for version in connection.scalars(numbers).all():
        this = (versions.c.site == site) & (versions.c.version == version)
        row = connection.execute(sa.select(versions).where(this)).one()
        description, new = _as_dataset(row.summary, row.content)
        for change in list(changes(old, new, counts)):
            place = {"site": site, "block": change.block}
            if change.whole and counts.pop(change.block, 0):
                current = sa.update(chunks).filter_by(until=None, **place)
                connection.execute(current.values(until=version))
            if change.chunk:
                counts[change.block] += 1
                connection.execute(
                    sa.insert(chunks), place | {"since": version, "content": change.chunk}
                )
        content = compress(json.dumps(description).encode())
        connection.execute(sa.update(versions).where(this).values(content=content))
        old = new


def _as_dataset(summary: dict[str, Any], content: bytes) -> tuple[dict[str, Any], Columns]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        record = json.loads(archive.read("header.json"))["value"]
        speeds = np.load(io.BytesIO(archive.read(record["speeds_ms"])), allow_pickle=False)
    summary.pop("format_version", None)
    name = summary["column"] or "speed_ms"
    channel = {"name": name, "quantity": "speed", "unit": summary["unit"]}
    channel |= {"height_m": summary["height_m"]}
    figures = {"valid": summary["valid"], "mean": summary["mean_ms"]}
    summary["channels"] = [channel | figures | {"unit": "m/s", "file_unit": summary["unit"]}]
    kept = ("first", "step_seconds", "timezone", "warnings", "trailing_gap")
    layout = {field: record[field] for field in kept if field in record}
    layout["channels"] = [channel | {"values": []}]
    origin = step_number(datetime.fromisoformat(record["first"]), record["step_seconds"])
    description = {"layout": layout, "steps": len(speeds), "summary": summary}
    return description, Columns(origin, {name: speeds})


def _link_to_versions() -> None:
    connection = op.get_bind()
    job_versions = op.create_table(
        "job_versions",
        sa.Column("job", SERIAL, nullable=False),
        sa.Column("site", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), autoincrement=False, nullable=False),
        _owned_by("job_versions", "job", "jobs.number"),
        sa.PrimaryKeyConstraint("job", "site", "version", name=op.f("pk_job_versions")),
    )
    op.create_index(op.f("ix_job_versions_site_version"), "job_versions", ["site", "version"])
    jobs = sa.table("jobs", sa.column("number"), sa.column("provenance", sa.JSON()))
    batch, last = sa.select(jobs).order_by("number").limit(JOBS_AT_ONCE), 0
    while found := connection.execute(batch.where(jobs.c.number > last)).all():
        pins = {(job, pin["site"], pin["version"]) for job, made in found for pin in made["data"]}
        op.bulk_insert(job_versions, [{"job": j, "site": s, "version": v} for j, s, v in pins])
        last = found[-1].number

    op.add_column("models", sa.Column("data_version", sa.Integer()))
    models = sa.table("models", sa.column("data_version"), sa.column("description", sa.JSON()))
    version = models.c.description[("data", "version")].as_integer()
    connection.execute(sa.update(models).values(data_version=version))


def _note_releases() -> None:
    """A worker of format 0001 that is still alive loses its task, and can claim no other."""
    op.add_column("jobs", sa.Column("release", sa.Text()))
    op.execute(
        "UPDATE tasks SET status = 'queued', worker = NULL, lease_until = NULL, fitting = NULL "
        "WHERE status = 'running'"
    )
    op.execute(
        "ALTER TABLE tasks ADD COLUMN release TEXT\n"
        "CONSTRAINT ck_tasks_release CHECK (status <> 'running' OR release IS NOT NULL)\n"
    )


def _describe_jobs() -> None:
    op.add_column("jobs", sa.Column("request", sa.JSON()))
    for name in ("webhook", "key_id", "rerun_of"):
        op.add_column("jobs", sa.Column(name, sa.Text()))
    op.create_index(op.f("ix_jobs_key_id_number"), "jobs", ["key_id", "number"])
    op.add_column("api_keys", sa.Column("max_queued_jobs", sa.Integer()))
    op.add_column("tasks", sa.Column("rank", sa.Integer(), nullable=False, server_default="1"))
    op.drop_index(op.f("ix_tasks_status_turn_part_id"), "tasks")
    order = ["status", "rank", "turn", "part", "id"]
    op.create_index(op.f("ix_tasks_status_rank_turn_part_id"), "tasks", order)
    op.create_table(
        "job_labels",
        sa.Column("job", SERIAL, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        _owned_by("job_labels", "job", "jobs.number"),
        sa.PrimaryKeyConstraint("job", "name", name=op.f("pk_job_labels")),
    )
    op.create_index(op.f("ix_job_labels_name_value_job"), "job_labels", ["name", "value", "job"])


def _add_reports_and_webhooks() -> None:
    op.create_table(
        "reports",
        sa.Column("job", SERIAL, nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        _owned_by("reports", "job", "jobs.number"),
        sa.PrimaryKeyConstraint("job", "digest", name=op.f("pk_reports")),
    )
    texts = ("id", "job_id", "url", "host", "body")
    op.create_table(
        "webhooks",
        *(sa.Column(name, sa.Text(), nullable=False) for name in texts),
        sa.Column("attempt", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_webhooks")),
    )
    op.create_index(op.f("ix_webhooks_due_at"), "webhooks", ["due_at"])
