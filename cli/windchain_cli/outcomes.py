"""Run a job to its end, print its result, and write its files."""

import json
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windchain import InputError, WindchainError
from windchain._core import Cover, check_writable, progress_bar, saving
from windchain_cli.connecting import connected
from windchain_cli.cover_flags import report_field
from windchain_cli.flags import errors_with_flags
from windchain_cli.job_flags import with_running_flags
from windchain_cli.printing import (
    notices_of,
    printable,
    remark,
    remark_if_costly,
    say,
    say_json,
    say_paragraph,
    say_table,
    warn,
)
from windchain_cli.reference_files import upload_references
from windchain_cli.revenue_files import upload_prices
from windchain_cli.series_files import save_series
from windchain_cli.terrain_files import upload_masts
from windchain_cli.wind_source import WindSource
from windchain_client import Client, Job
from windchain_worker.loading import loading

if TYPE_CHECKING:
    from windchain._core import Result

_WORKERS_START_SECONDS = 15
_SLOW_KINDS = ("assess", "farm", "study", "revenue")


def run_on_wind(
    wind: WindSource,
    spec: dict[str, Any],
    label: str,
    folder: Path | None,
    cover: Cover,
    as_json: bool,
    series: Path | None = None,
) -> None:
    """Upload a command's wind and references, run its job, and present the result."""
    with errors_with_flags(), connected(working=True) as client:
        if wind.given:
            spec["site"] = wind.stored(client).name
        upload_references(client, spec)
        upload_masts(client, spec)
        upload_prices(client, spec)
        job = run(client, spec | report_field(cover), label)
        if series:
            warn(save_series(job, series))
        present_result(job, folder, wind.title if wind.given else None, Cover(), as_json)


def run(client: Client, spec: dict[str, Any], label: str) -> Job:
    """Submit a job and follow it. Ctrl-C cancels it, so that it does not run at the next start."""
    spec, key = with_running_flags(spec), uuid.uuid4().hex
    try:
        return follow(client.submit(spec, idempotency_key=key), label)
    except KeyboardInterrupt:
        with suppress(OSError):  # The terminal may be gone.
            remark("Cancelling the job. Another Ctrl-C leaves it as it is.")
        with suppress(WindchainError):
            # The key finds the job even if its id had not yet arrived.
            client.submit(spec, idempotency_key=key).cancel()
        raise


def follow(job: Job, label: str) -> Job:
    """Wait for a job, and show a progress bar on a terminal."""
    if not job.document.get("finished_at"):
        remark_if_costly(job.document)
    complain_at = time.monotonic() + _WORKERS_START_SECONDS
    with progress_bar(printable(label)) as bar:
        if job.spec.get("kind") in _SLOW_KINDS:
            with loading():  # while the worker computes
                from windchain.reports import (
                    prepare,
                    render_workbook,  # noqa: F401 (it loads XlsxWriter)
                )

                prepare()

        def show(seen: Job) -> None:
            nonlocal complain_at
            bar(seen.progress)
            if seen.document["waiting"] and time.monotonic() > complain_at:
                remark(seen.document["waiting"])
                complain_at = float("inf")

        return job.wait(progress=show)


@contextmanager
def output_folder(given: Path | None, usual: str | None = None) -> Iterator[Path | None]:
    """Make the folder for a job's files before the job runs, so that a bad path fails early.

    The `usual` name gets a number if it is taken. Only a folder that is `given` is overwritten.
    """
    try:
        made = given is None or not given.exists()
        if given is not None:
            given.mkdir(parents=True, exist_ok=True)
        folder = given or (_new_folder(usual) if usual else None)
        if folder:
            check_writable(folder / "report.html")
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {given or usual}: {error.strerror}. Choose another with --out."
        ) from None
    try:
        yield folder
    finally:
        if made and folder:
            with suppress(OSError):
                folder.rmdir()  # only if it is still empty


def present_result(
    job: Job, folder: Path | None, subject: str | None, cover: Cover, as_json: bool
) -> None:
    """Print a finished job's result, and write its files to any `folder`."""
    from windchain.reports import in_words

    document = job.to_dict()
    if folder:
        with progress_bar("Writing the report"):
            write_files(job, folder, replace(cover, subject=subject and in_words(subject)))
    elif cover != Cover():
        remark("No report is written without --out, so its cover is unused.")
    notes_in = "the report" if folder else "the output of --json"
    warn(notices_of(document), None if as_json else notes_in)
    if as_json:
        say_json(document)
    else:
        say_summary(job.result(), subject or job.spec.get("site") or job.spec.get("name"))
        if "model_id" in document:
            say(f"Model: {document['model_id']}")
    if folder:
        (remark if as_json else say)(f"Report: {folder / 'report.html'}")


def write_files(job: Job, folder: Path, cover: Cover) -> None:
    """Write report.html, the files of `write_data`, and trajectories.csv if the job kept any."""
    subject = cover.subject or job.spec.get("site") or job.spec.get("name")
    write_data(job.to_dict(), job.result(), folder, replace(cover, subject=subject), job)
    job.report(folder / "report.html", **vars(cover))
    if job.document["has_trajectories"]:
        job.save_trajectories(folder / "trajectories.csv", progress=False)


def write_data(
    document: dict[str, Any], result: "Result", folder: Path, cover: Cover, job: Job | None = None
) -> None:
    """Write result.json, table.csv, tables.xlsx, and wind-climate.tab if the climate fits one."""
    from windchain.io import table_csv
    from windchain.reports import climate_of

    with saving(folder / "result.json") as file:
        file.write(json.dumps(document, indent=2).encode())
    with saving(folder / "table.csv") as file:
        file.write(table_csv(result.to_frame()))
    with saving(folder / "tables.xlsx") as file:
        file.write((job or result).to_xlsx(**vars(cover)))  # The service adds the job's cover.
    if (climate := climate_of(result)) and climate.fits_tab:
        # The service knows the position of a job's site.
        make = job.to_tab if job else climate.to_tab
        with saving(folder / "wind-climate.tab") as file:
            file.write(make(subject=cover.subject).encode())


def say_summary(result: "Result", subject: str | None) -> None:
    """Print the top of a result's report: its heading, its answer and its first tables."""
    from windchain.reports import page_of

    page = page_of(result)
    say(f"{page.title}: {subject}" if subject else page.title)
    say_paragraph(page.scope)
    say()
    if page.facts:
        rows = [(f.label, f"{f.value} {f.unit}".strip(), f.note) for f in page.facts]
        say_table(None, rows, indent="  ")
        say()
    if page.answer:
        say_paragraph(page.answer)
        say()
    for table in page.main_tables():
        say(table.title)
        header = [name if at in table.prose else f">{name}" for at, name in enumerate(table.header)]
        say_table(header, table.rows, indent="  ")
        say()


def _new_folder(name: str) -> Path:
    name = re.sub(r'[ \\:*?"<>|]+', "-", name)  # Windows forbids all but the blank.
    for number in count(1):
        folder = Path(name + (f"-{number}" if number > 1 else ""))
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder
