"""`windchain submit` and `windchain jobs`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windchain import InputError
from windchain._core import Cover, counted, rough_duration
from windchain_cli import flags
from windchain_cli.connecting import connected, is_remote
from windchain_cli.cover_flags import COVER_FIELDS, takes_cover
from windchain_cli.job_flags import Label, Priority, Webhook, pairs_of, with_job_flags
from windchain_cli.printing import local_time, remark, remark_if_costly, say, say_json, say_table

if TYPE_CHECKING:
    from windchain_client import Client, Job

app = typer.Typer()

_LONGEST_PAGE = 1000

JobFile = Annotated[Path, typer.Argument(metavar="JOB.yaml", help="A job, in YAML or JSON.")]
_Id = Annotated[str, typer.Argument(metavar="ID", help="The id that `windchain jobs` lists.")]
_AnyId = Annotated[
    str | None, typer.Argument(metavar="[ID]", help="A job's id. Or give a filter instead.")
]
_Wait = Annotated[bool, typer.Option("--wait", help="Wait, and print the result.")]
_All = Annotated[bool, typer.Option("--all", help="Every job, in place of a filter.")]


def _filter_flag(text: str, metavar: str | None = None, kind: Any = str) -> tuple[Any, None]:
    return Annotated[kind | None, typer.Option(metavar=metavar, help=f"Only {text}.")], None


def _filter(label: list[str] | None, **given: Any) -> dict[str, Any]:
    pairs = (text.partition("=") for text in label or ())
    labels = {key: value if equals else None for key, equals, value in pairs}
    if len(labels) < len(label or ()):
        raise InputError("A job has one value for each label. Give each --label key once.")
    return flags.given_fields(**given, labels=labels or None)


_FILTERS = {
    "status": _filter_flag("jobs that are queued, running, succeeded, failed or cancelled"),
    "kind": _filter_flag("jobs of this kind, such as assess"),
    "site": _filter_flag("jobs that use this site"),
    "label": _filter_flag("jobs with this label. Repeatable", "KEY[=VALUE]", list[str]),
    "key_id": _filter_flag("jobs of this API key", "ID"),
    "before": _filter_flag("jobs submitted before this UTC time", "TIME"),
}
_takes_filter = flags.flag_group("matching", _FILTERS, _filter)


@takes_cover
def submit(
    file: JobFile,
    wait: _Wait = False,
    label: Label = None,
    priority: Priority = None,
    webhook: Webhook = None,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    *,
    cover: Cover,
) -> None:
    """Submit any job and print its id. With --wait, print its result.

    Example: windchain submit examples/energy.yaml --wait
    """
    from windchain_cli.job_files import add_cover, load_files, read_job, upload_files
    from windchain_cli.outcomes import output_folder, present_result, run

    _check_out(out, wait)
    spec = with_job_flags(read_job(file), label, priority, webhook)
    add_cover(spec, file, cover)
    load_files(spec, file)
    with output_folder(out) as folder, connected(working=wait) as client:
        title = upload_files(client, spec)
        if wait:
            present_result(
                run(client, spec, str(spec.get("kind"))), folder, title, Cover(), as_json
            )
            return
        job = client.submit(spec)
    _say_queued(job, as_json)


def _check_out(out: Path | None, wait: bool) -> None:
    if out and not wait:
        raise InputError("--out needs --wait. Or run `windchain jobs result ID --out DIR` later.")


def _say_queued(job: "Job", as_json: bool) -> None:
    if as_json:
        say_json(job.document)
    else:
        say(job.id)
    remark_if_costly(job.document)
    remark_if_unattended(job.id)


def remark_if_unattended(job_id: str) -> None:
    """Say how to run a job that this command leaves queued in the local store."""
    if not is_remote():
        remark(f"Queued. `windchain serve` runs it, and so does `windchain jobs result {job_id}`.")


def subject_of(spec: dict[str, Any]) -> str | None:
    """Return the name of a job's site or study."""
    members = spec.get("members")
    return spec.get("site") or spec.get("name") or (members and f"{len(members)} members")


@app.command("list", hidden=True)
@app.callback(invoke_without_command=True)
@_takes_filter
def jobs(
    context: typer.Context,
    *,
    matching: dict[str, Any],
    limit: Annotated[int, typer.Option(min=1, metavar="N", help="The most jobs to list.")] = 20,
    as_json: flags.Json = False,
) -> None:
    """List the newest jobs; fetch one or run it again; cancel or delete some.

    Example: windchain jobs --status failed
    """
    if context.invoked_subcommand:
        return None
    with connected() as client:
        if as_json:
            return say_json([job.document for job in client.jobs(limit=limit, **matching)])
        found = _overview(client, limit, matching)
    if not found:
        return remark("No jobs.")
    header = ("Job", "Kind", "Status", "Submitted", "Site", "Title", "Result", "Labels", "Inputs")
    rows = list(map(_row, found))
    used = [at for at in range(len(header)) if any(row[at] for row in rows)]
    return say_table([header[at] for at in used], [[row[at] for at in used] for row in rows])


def _overview(client: "Client", limit: int, matching: Any) -> list[dict[str, Any]]:
    from windchain_client.filters import filter_query

    found: list[dict[str, Any]] = []
    query = filter_query(matching)
    while len(found) < limit:
        size = min(limit - len(found), _LONGEST_PAGE)
        page = client.request("GET", "/v1/jobs/overview", limit=size, **query)
        found += page["items"]
        if page["next_cursor"] is None:
            break
        query["cursor"] = page["next_cursor"]
    return found


def _row(job: dict[str, Any]) -> tuple[str | None, ...]:
    from windchain.reports import headline_text

    figures = (f"{f['label']}: {headline_text(f['value'], f['unit'])}" for f in job["headlines"])
    return (
        job["id"],
        job["kind"],
        f"running {job['progress']:.0%}" if job["status"] == "running" else job["status"],
        local_time(job["created_at"]),
        job["subject"],
        job["title"] or "",
        next(figures, ""),
        _in_one_line(job["labels"]),
        "; ".join(f"{one['label']}: {one['value']}" for one in job["inputs"]),
    )


@app.command()
def show(id: _Id, as_json: flags.Json = False) -> None:
    """Show a job's status and its request.

    Example: windchain jobs show ID
    """
    with connected() as client:
        job = client.job(id)
    if as_json:
        return say_json(job.document)
    rows: list[tuple[str, str | None]] = [("status", job.status), ("error", job.error)]
    rows += [("progress", f"{job.progress:.0%}"), ("waiting", job.document["waiting"])]
    rows += [(n, local_time(job.document[f"{n}_at"])) for n in ("created", "started", "finished")]
    rows += [
        (name.replace("_", " "), job.document.get(name)) for name in ("submitted_by", "rerun_of")
    ]
    seconds = job.document.get("estimated_cpu_seconds")
    rows.append(("estimated CPU time", rough_duration(seconds) if seconds else None))
    asked = job.spec | {"labels": _in_one_line(job.labels)}
    rows += [(name, str(value)) for name, value in asked.items()]
    return say_table(None, [row for row in rows if row[1]])


@app.command()
def events(id: _Id, as_json: flags.Json = False) -> None:
    """Show a job's history: its tasks, its end, and each attempt at its webhook.

    Example: windchain jobs events ID
    """
    with connected() as client:
        found = client.request("GET", f"/v1/jobs/{client.job(id).id}/events")["items"]
    if as_json:
        return say_json(found)
    rows = [(local_time(one["at"]), one["event"], one["task"], one["detail"]) for one in found]
    return say_table(("Time", "Event", "Task", "Detail"), rows)


@app.command()
@takes_cover
def result(
    id: _Id,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    *,
    cover: Cover,
) -> None:
    """Wait for a job, and print its result. Ctrl-C leaves the job as it is.

    --title and the like apply to these files alone. `windchain jobs cover` keeps them.

    Example: windchain jobs result ID --out results
    """
    from windchain_cli.outcomes import follow, output_folder, present_result

    with output_folder(out) as folder, connected(working=True) as client:
        job = client.job(id)
        present_result(follow(job, job.kind), folder, None, cover, as_json)


@app.command("cover")
@takes_cover
def keep_cover(
    id: _Id,
    clear: Annotated[bool, typer.Option("--clear", help="First remove all that is kept.")] = False,
    *,
    cover: Cover,
) -> None:
    """Keep a title, a client or an author with a job, for every later download.

    Example: windchain jobs cover ID --title 'Energy yield' --client Acme
    """
    changes = dict.fromkeys(COVER_FIELDS if clear else ()) | cover.as_json()
    with connected() as client:
        job = client.job(id)
        if changes:
            client.request("PATCH", f"/v1/jobs/{job.id}/report", changes)
        kept = job.refresh().spec.get("report", {})
    rows = [(name, one if isinstance(one, str) else " ".join(one)) for name, one in kept.items()]
    return say_table(None, rows) if rows else say("The job keeps no texts for its report.")


@app.command()
@takes_cover
def rerun(
    id: _Id,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="FIELD=VALUE", help="Change a field of the job. Repeatable."),
    ] = None,
    wait: _Wait = False,
    label: Label = None,
    priority: Priority = None,
    webhook: Webhook = None,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
    *,
    cover: Cover,
) -> None:
    """Run a job again on the newest data, with the same labels and seed and any changes.

    Example: windchain jobs rerun ID --set hub_height_m=100 --set model.kind=indexed --wait
    """
    from windchain_cli.job_files import read_value
    from windchain_cli.local_files import turbine_of
    from windchain_cli.outcomes import follow, output_folder, present_result
    from windchain_shared.job_loader import with_numbers

    _check_out(out, wait)
    body = {name: read_value(name, text) for name, text in pairs_of(changes or [], "--set").items()}
    if body.get("turbine") is not None:
        body["turbine"] = turbine_of(body["turbine"], Path())
    body |= {f"labels.{key}": value for key, value in pairs_of(label or [], "--label").items()}
    body |= {f"report.{name}": part for name, part in cover.as_json().items()}
    with output_folder(out) as folder, connected(working=wait) as client:
        earlier = client.job(id)
        job = earlier.rerun(
            with_job_flags(with_numbers(body, earlier.kind), None, priority, webhook)
        )
        if wait:
            present_result(follow(job, job.kind), folder, None, Cover(), as_json)
            return remark(f"To see what changed: windchain compare {id} {job.id}")
    return _say_queued(job, as_json)


@app.command()
@_takes_filter
def cancel(
    id: _AnyId = None,
    *,
    matching: dict[str, Any],
    every: _All = False,
) -> None:
    """Stop a job, or every job that matches.

    Example: windchain jobs cancel --label client=acme
    """
    _check_id_or_filter(id, matching, every)
    with connected() as client:
        if id is None:
            return say(f"Cancelled {counted(client.cancel_jobs(all=every, **matching), 'job')}.")
        now = client.job(id).cancel().status
    return say(f"Job {id} is cancelled." if now == "cancelled" else f"Job {id} has already {now}.")


@app.command()
@_takes_filter
def delete(
    id: _AnyId = None,
    *,
    matching: dict[str, Any],
    every: _All = False,
) -> None:
    """Delete a job that has ended, or every such job that matches, with its result.

    Example: windchain jobs delete --status failed --before 2026-01-01
    """
    _check_id_or_filter(id, matching, every)
    with connected() as client:
        if id is None:
            return say(f"Deleted {counted(client.delete_jobs(all=every, **matching), 'job')}.")
        client.job(id).delete()
    return say(f"Deleted job {id}.")


def _check_id_or_filter(id: str | None, matching: dict[str, Any], every: bool) -> None:
    if (id is not None) == bool(matching or every):
        raise InputError("Give either a job's ID, or a filter such as --label or --all.")


def _in_one_line(labels: dict[str, str]) -> str:
    return " ".join(f"{key}={value}" for key, value in labels.items())
