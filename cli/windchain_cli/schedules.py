"""`windchain schedules`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from windchain import InputError
from windchain._core import Cover
from windchain_cli import flags
from windchain_cli.connecting import connected, is_remote
from windchain_cli.cover_flags import takes_cover
from windchain_cli.job_flags import Label, Priority, Webhook, with_job_flags
from windchain_cli.jobs import JobFile, remark_if_unattended, subject_of
from windchain_cli.printing import local_time, remark, say, say_json, say_table

app = typer.Typer()

_Id = Annotated[str, typer.Argument(metavar="ID|NAME", help="The schedule's id or name.")]


@app.command("list", hidden=True)
@app.callback(invoke_without_command=True)
def schedules(context: typer.Context, as_json: flags.Json = False) -> None:
    """List the scheduled jobs; add, edit, pause or run one.

    Example: windchain schedules --json
    """
    if context.invoked_subcommand:
        return None
    with connected() as client:
        found = client.request("GET", "/v1/schedules")["items"]
    if as_json:
        return say_json(found)
    if not found:
        return remark("No schedules. `windchain schedules add --help` shows how to make one.")
    last_runs = [one.get("last_run") or {} for one in found]
    rows = [
        (
            one["id"],
            one["name"],
            one["job"]["kind"],
            subject_of(one["job"]),
            f"{one['cron']} ({one['timezone']})",
            last.get("status") or last.get("outcome"),
            local_time(one["next_run_at"]) or "paused",
            _figures(last, most=2),
        )
        for one, last in zip(found, last_runs, strict=True)
    ]
    header = ["Schedule", "Name", "Kind", "Site", "When", "Last run", "Next run"]
    header += ["Figures"] * any(last.get("headlines") for last in last_runs)
    say_table(header, [row[: len(header)] for row in rows])
    for one, last in zip(found, last_runs, strict=True):
        name = one["name"] or one["id"]
        for alert in last.get("alerts", ()):
            remark(f"Alert from {name}: {alert['message']}")
        if last.get("outcome") == "refused":
            remark(f"Warning: The last run of {name} was refused. {last['detail']}")
    return None


@app.command()
@takes_cover
def add(
    file: JobFile,
    cron: Annotated[str, typer.Option(help="Such as 'daily at 06:00', or a cron expression.")],
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="The time zone of --cron.")] = "UTC",
    name: Annotated[str | None, typer.Option(help="A name to use in place of the id.")] = None,
    label: Label = None,
    priority: Priority = None,
    webhook: Webhook = None,
    as_json: flags.Json = False,
    *,
    cover: Cover,
) -> None:
    """Run a job on a schedule, each time with its sites' newest data. Prints the schedule's id.

    Example: windchain schedules add weekly.yaml --cron '0 6 * * mon' --timezone Europe/Paris
    """
    spec = _scheduled_job(file, label, priority, webhook, cover)
    with connected() as client:
        body = {"cron": cron, "timezone": timezone, "name": name, "job": spec}
        made = client.request("POST", "/v1/schedules", body)
    if as_json:
        say_json(made)
    else:
        say(made["id"])
    condition = "" if is_remote() else ", if `windchain serve` is running"
    remark(f"It first runs at {local_time(made['next_run_at'])}{condition}.")


@app.command()
def edit(
    id: _Id,
    file: Annotated[Path | None, typer.Argument(help="A job's file, to replace its job.")] = None,
    cron: Annotated[str | None, typer.Option(help="The new times, as for `add`.")] = None,
    timezone: Annotated[str | None, typer.Option(metavar="ZONE", help="The new time zone.")] = None,
    name: Annotated[str | None, typer.Option(help="The new name.")] = None,
) -> None:
    """Change a schedule's job, times or name. Its history is kept.

    Example: windchain schedules edit weekly weekly.yaml
    """
    job = file and _scheduled_job(file, None, None, None, Cover())
    asked = {"job": job, "cron": cron, "timezone": timezone, "name": name}
    if not (change := {key: value for key, value in asked.items() if value is not None}):
        raise InputError("Give a job's file, --cron, --timezone or --name.")
    changed = _ask("PATCH", id, body=change)
    when = local_time(changed["next_run_at"])
    say(f"Changed {id}. " + (f"It next runs at {when}." if when else "It is paused."))


@app.command()
def pause(id: _Id) -> None:
    """Start no more runs until the schedule is resumed.

    Example: windchain schedules pause weekly
    """
    _ask("PATCH", id, body={"paused": True})
    say(f"Paused {id}.")


@app.command()
def resume(id: _Id) -> None:
    """Resume a paused schedule. The runs that it missed are skipped.

    Example: windchain schedules resume weekly
    """
    resumed = _ask("PATCH", id, body={"paused": False})
    say(f"Resumed {id}. It next runs at {local_time(resumed['next_run_at'])}.")


@app.command()
def run(id: _Id) -> None:
    """Start a run now, and print its job's id.

    Example: windchain schedules run weekly
    """
    job_id = _ask("POST", id, "/run")["id"]
    say(job_id)
    remark_if_unattended(job_id)


@app.command()
def history(id: _Id, as_json: flags.Json = False) -> None:
    """List a schedule's latest runs.

    Example: windchain schedules history weekly
    """
    runs = _ask("GET", id, "/runs")["items"]
    if as_json:
        return say_json(runs)
    rows = [
        (
            local_time(one["at"]),
            one["status"] or one["outcome"],
            one["job_id"] or one["detail"],
            _figures(one),
        )
        for one in runs
    ]
    if not rows:
        return remark("It has not run yet.")
    say_table(("Time", "Status", "Job", "Figures"), rows)
    for one in runs:
        if one["job_id"] and one["detail"]:
            remark(f"At {local_time(one['at'])}: {one['detail'].replace('`', '')}")
        for alert in one.get("alerts", ()):
            remark(f"Alert at {local_time(one['at'])}: {alert['message']}")
    return None


@app.command()
def delete(id: _Id) -> None:
    """Delete a schedule. Its jobs stay.

    Example: windchain schedules delete weekly
    """
    _ask("DELETE", id)
    say(f"Deleted schedule {id}.")


def _scheduled_job(
    file: Path, label: Label, priority: Priority, webhook: Webhook, cover: Cover
) -> dict[str, Any]:
    """Read a job's file, and refuse one that names data which a schedule would not read again."""
    from windchain_cli.job_files import add_cover, load_files, parts_of, read_job
    from windchain_cli.reference_files import names_files
    from windchain_cli.terrain_files import has_mast_files

    spec = with_job_flags(read_job(file), label, priority, webhook)
    add_cover(spec, file, cover)
    load_files(spec, file)
    if any(
        "file" in part or names_files(part.get("references")) or has_mast_files(part)
        for part in (spec, *parts_of(spec))
    ):
        raise InputError(
            f"{file} names a wind file, which a schedule would never read again. Name a site "
            "instead, and add to it with `windchain upload SITE FILE`."
        )
    if isinstance(spec.get("prices"), Path):
        raise InputError(
            f"{file} names a file of prices, which a schedule would never read again. Name a site "
            "instead, and add to it with `windchain upload SITE FILE`."
        )
    return spec


def _figures(run: dict[str, Any], most: int | None = None) -> str | None:
    """Put a run's headline figures on one line. A server of an earlier release sends none."""
    from windchain.reports import headline_text

    shown = run.get("headlines", [])[:most]
    texts = [f"{one['label']}: {headline_text(one['value'], one['unit'])}" for one in shown]
    return "; ".join(["ALERT"] * bool(run.get("alerts")) + texts) or None


def _ask(method: str, id_or_name: str, route: str = "", body: object = None) -> Any:
    with connected() as client:
        known = client.request("GET", "/v1/schedules")["items"]
        ids = [one["id"] for one in known if id_or_name in (one["id"], one["name"])]
        if not ids:
            raise InputError(f"There is no schedule {id_or_name!r}. See `windchain schedules`.")
        if len(ids) > 1:
            raise InputError(f"Several schedules have that name. Give one's id: {', '.join(ids)}.")
        return client.request(method, f"/v1/schedules/{ids[0]}{route}", body)
