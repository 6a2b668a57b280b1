"""The store of release 0.3.

Sites remember how their files are read, and existing sites get what their stored data tells. A job
keeps the estimate of its CPU time, and its result's headline figures. A schedule records the inputs
that it uses, and a webhook need not belong to a job. Lists read a brief of each job, and match its
labels without their case.
"""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

from windchain_shared.db.chunks import decompress
from windchain_shared.queue.labels import folded

revision = "0003"
down_revision = "0002"

NOT_HEADERS = ("chosen speed", "speed_ms")
DATE_ORDERS = {"Read the dates day first.": True, "Read the dates month first.": False}


def upgrade() -> None:
    _add_readings()
    op.add_column("jobs", sa.Column("estimated_cpu_seconds", sa.Double(), nullable=True))
    op.add_column("jobs", sa.Column("summary", sa.JSON(none_as_null=True), nullable=True))
    op.add_column("jobs", sa.Column("brief", sa.JSON(none_as_null=True), nullable=True))
    _fold_labels()
    op.add_column("schedules", sa.Column("uses", sa.JSON(none_as_null=True), nullable=True))
    with op.batch_alter_table("webhooks") as webhooks:
        webhooks.alter_column("job_id", existing_type=sa.Text(), nullable=True)


def _fold_labels() -> None:
    columns = ["folded_name", "folded_value"]
    for name in columns:
        op.add_column("job_labels", sa.Column(name, sa.Text(), nullable=True))
    labels = op.get_bind().execute(sa.text("SELECT DISTINCT name, value FROM job_labels"))
    if rows := [{"n": n, "v": v, "fn": folded(n), "fv": folded(v)} for n, v in labels]:
        change = "SET folded_name = :fn, folded_value = :fv WHERE name = :n AND value = :v"
        op.get_bind().execute(sa.text(f"UPDATE job_labels {change}"), rows)
    index = op.f("ix_job_labels_folded_name_folded_value_job")
    op.create_index(index, "job_labels", [*columns, "job"])


def _add_readings() -> None:
    readings = op.create_table(
        "readings",
        sa.Column("site", sa.Text(), nullable=False),
        sa.Column("since", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("options", sa.JSON(), nullable=False),
        sa.Column("data_model", sa.LargeBinary(), nullable=True),
        sa.Column("periods", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["site"], ["sites.name"], name=op.f("fk_readings_site"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("site", "since", name=op.f("pk_readings")),
    )
    spans = "SELECT site, min(version), max(version) FROM data_versions GROUP BY site"
    for site, oldest, newest in op.get_bind().execute(sa.text(spans)).all():
        try:
            options = _recovered(_description(site, oldest), _description(site, newest))
        except ValueError:  # One damaged site must not keep the whole store from opening.
            continue
        if options:
            options["inferred"] = list(options)
            op.bulk_insert(readings, [{"site": site, "since": oldest, "options": options}])


def _description(site: str, version: int) -> Any:
    query = sa.text("SELECT content FROM data_versions WHERE site = :site AND version = :version")
    content = op.get_bind().scalar(query, {"site": site, "version": version})
    return json.loads(decompress(bytes(content)))


def _recovered(oldest: Any, newest: Any) -> dict[str, Any]:
    """Only a site's first summary says how a file was read; the channels keep their units."""
    first, layout = oldest["summary"], newest["layout"]
    speeds = [one for one in layout["channels"] if one["quantity"] == "speed"]
    chosen = [one for one in speeds if one["name"] == layout.get("speed")] or speeds
    units = ({one.get("unit", "m/s") for one in chosen} | {first.get("unit", "m/s")}) - {"m/s"}
    orders = [DATE_ORDERS[line] for line in first.get("assumptions", ()) if line in DATE_ORDERS]
    found = {
        "column": None if layout.get("speed") in NOT_HEADERS else layout.get("speed"),
        "direction": layout.get("direction"),
        "where": first.get("where"),
        "unit": units.pop() if len(units) == 1 else None,
        "dayfirst": orders[0] if orders else None,
    }
    return {name: value for name, value in found.items() if value is not None}
