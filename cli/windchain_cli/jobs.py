"""`windchain submit` and `windchain jobs`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from windchain._core.errors import InputError
from windchain_cli import flags
from windchain_cli.connecting import connected, is_remote
from windchain_cli.printing import local_time, remark, say, say_json, say_table

app = typer.Typer()

JobFile = Annotated[Path, typer.Argument(metavar="JOB.yaml", help="A job, in YAML or JSON.")]
_Id = Annotated[str, typer.Argument(metavar="ID", help="As `windchain jobs` lists it.")]


def submit(
    file: JobFile,
    wait: Annotated[bool, typer.Option("--wait", help="Wait, and print the result.")] = False,
    out: flags.OutFolder = None,
    as_json: flags.Json = False,
) -> None:
    """Submit any job, and print its id; or with --wait, its result.

    Example: windchain submit examples/energy.yaml --wait
    """
    from windchain_cli.job_files import load_files, read_job, upload_files
    from windchain_cli.outcomes import hand_over, output_folder, run

    if out and not wait:
        raise InputError("--out needs --wait. Later on, `windchain jobs result ID --out DIR` does.")
    spec = read_job(file)
    load_files(spec, file)
    with output_folder(out) as folder, connected(working=wait) as client:
        title = upload_files(client, spec)
        if wait:
            hand_over(run(client, spec, str(spec.get("kind"))), folder, title, as_json)
            return
        job = client.submit(spec)
    if as_json:
        say_json(job.document)
    else:
        say(job.id)
    remark_if_unattended(job.id)


def remark_if_unattended(job_id: str) -> None:
    """Say who will run a job that this command leaves in its own store."""
    if not is_remote():
        remark(f"Queued. `windchain serve` runs it, and so does `windchain jobs result {job_id}`.")


def subject_of(spec: dict[str, Any]) -> str | None:
    """What a job is about."""
    members = spec.get("members")
    return spec.get("site") or spec.get("name") or (members and f"{len(members)} members")


@app.command("list", hidden=True)
@app.callback(invoke_without_command=True)
def jobs(
    context: typer.Context,
    status: Annotated[
        str | None, typer.Option(help="queued, running, succeeded, failed or cancelled.")
    ] = None,
    kind: Annotated[str | None, typer.Option(help="Such as assess.")] = None,
    site: Annotated[str | None, typer.Option(help="Only the jobs that use this site.")] = None,
    limit: Annotated[int, typer.Option(min=1, metavar="N", help="How many at most.")] = 20,
    as_json: flags.Json = False,
) -> None:
    """List the newest jobs; fetch, cancel or delete one.

    Example: windchain jobs --status failed
    """
    if context.invoked_subcommand:
        return None
    with connected() as client:
        found = client.jobs(status=status, kind=kind, site=site, limit=limit)  # type: ignore[arg-type]
    if as_json:
        return say_json([job.document for job in found])
    if not found:
        return remark("No jobs.")
    rows = [
        (
            job.id,
            job.kind,
            f"running {job.progress:.0%}" if job.status == "running" else job.status,
            local_time(job.document["created_at"]),
            subject_of(job.spec),
        )
        for job in found
    ]
    return say_table(("Job", "Kind", "Status", "Submitted", "Site"), rows)


@app.command()
def show(id: _Id, as_json: flags.Json = False) -> None:
    """Show how a job stands, and what it was asked.

    Example: windchain jobs show ID
    """
    with connected() as client:
        job = client.job(id)
    if as_json:
        return say_json(job.document)
    rows: list[tuple[str, str | None]] = [("status", job.status), ("error", job.error)]
    rows += [("progress", f"{job.progress:.0%}"), ("waiting", job.document["waiting"])]
    rows += [(n, local_time(job.document[f"{n}_at"])) for n in ("created", "started", "finished")]
    rows += [(name, str(value)) for name, value in job.spec.items()]
    return say_table(None, [row for row in rows if row[1]])


@app.command()
def result(id: _Id, out: flags.OutFolder = None, as_json: flags.Json = False) -> None:
    """Wait for a job, and print its result. Ctrl-C leaves the job as it is.

    Example: windchain jobs result ID --out results
    """
    from windchain_cli.outcomes import follow, hand_over, output_folder

    with output_folder(out) as folder, connected(working=True) as client:
        job = client.job(id)
        hand_over(follow(job, job.kind), folder, None, as_json)


@app.command()
def cancel(id: _Id) -> None:
    """Stop a job.

    Example: windchain jobs cancel ID
    """
    with connected() as client:
        status = client.job(id).cancel().status
    say(f"Job {id} is cancelled." if status == "cancelled" else f"Job {id} has already {status}.")


@app.command()
def delete(id: _Id) -> None:
    """Delete a job that has ended, with its result and trajectories.

    Example: windchain jobs delete ID
    """
    with connected() as client:
        client.job(id).delete()
    say(f"Deleted job {id}.")
