"""`windchain compare`."""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

from windchain._core import counted
from windchain_cli import flags
from windchain_cli.connecting import connected
from windchain_cli.printing import local_time, say, say_json, say_paragraph, say_table


def compare(
    first: Annotated[str, typer.Argument(metavar="A", help="A job's id.")],
    second: Annotated[str, typer.Argument(metavar="B", help="Another job's id, of any kind.")],
    as_json: flags.Json = False,
) -> None:
    """Set two results side by side, with the inputs that differ.

    Example: windchain compare A B
    """
    from windchain_cli.outcomes import follow

    with connected() as client:
        has_ended = all(client.job(one).ended for one in (first, second))
    with connected(working=not has_ended) as client:
        one, other = (follow(job, job.kind) for job in map(client.job, (first, second)))
        compared = one.compare(other)
    if as_json:
        return say_json(compared)
    sides = {"A": compared["first"], "B": compared["second"]}
    rows = [
        (
            letter,
            job["id"],
            job["kind"],
            local_time(job["created_at"]),
            job["subject"],
            job["title"] or "",
        )
        for letter, job in sides.items()
    ]
    say_table(None, rows)
    inputs = [(row["label"], row["first"], row["second"]) for row in compared["inputs"]]
    _say_section(("Input that differs", "A", "B"), inputs, compared["inputs_left_out"])
    if not inputs:
        say()
        say("No input differs.")
    _say_section(("Figure", ">A", ">B", ">B - A", ""), list(map(_figure, compared["figures"])), 0)
    losses = list(map(_loss, compared["losses"]))
    _say_section(("Loss", ">A", ">B", ">B - A"), losses, compared["losses_left_out"])
    for notice in compared["notices"]:
        say()
        say_paragraph(flags.with_flags(f"{notice['message']} {notice['advice'] or ''}"))
    for letter, job in sides.items():
        for notice in job["own_notices"]:
            say()
            say_paragraph(
                f"Only {letter} has this {notice['severity']} notice: {notice['message']}"
            )
    return None


def _say_section(header: tuple[str, ...], rows: list[Any], left_out: int) -> None:
    if rows:
        say()
        say_table(header, rows)
    if left_out:
        say(f"Not shown: {counted(left_out, 'further row')}.")


def _figure(row: Mapping[str, Any]) -> tuple[str | None, ...]:
    from windchain.reports import difference_text, headline_text, percent

    unit, change, error = row["unit"], row["difference"], row["standard_error"]
    values = (
        None if one is None else headline_text(one, unit) for one in (row["first"], row["second"])
    )
    remarks = (
        row["relative_difference"] and percent(row["relative_difference"], 2, "+"),
        error and f"standard error {difference_text(error, unit)[1:]}",
        row["within_noise"] and "within the noise",
    )
    difference = None if change is None else difference_text(change, unit)
    return row["label"], *values, difference, ", ".join(filter(None, remarks))


def _loss(row: Mapping[str, Any]) -> tuple[str | None, ...]:
    from windchain.reports import difference_text, percent

    shares = (one and percent(one["share"], 2) for one in (row["first"], row["second"]))
    return row["name"], *shares, difference_text(row["share_difference"], "fraction")
