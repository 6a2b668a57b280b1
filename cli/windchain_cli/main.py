"""The `windchain` command. Commands import what they need when they run, so that help is quick."""

import io
import sys
from typing import Annotated

import typer

from windchain import InputError, WindchainError, __version__
from windchain_cli import analysing, demo, inspecting, jobs, operating, schedules, sites, turbines
from windchain_cli.comparing import compare
from windchain_cli.example import example
from windchain_cli.farm import farm
from windchain_cli.job_commands import WithJobCommands, list_job_commands
from windchain_cli.job_flags import takes_job_flags
from windchain_cli.papers import papers
from windchain_cli.printing import remark
from windchain_cli.production import production
from windchain_cli.revenue import revenue
from windchain_cli.simulate import simulate

app = typer.Typer(
    no_args_is_help=True,
    cls=WithJobCommands,
    pretty_exceptions_enable=False,
    context_settings={
        "help_option_names": ["--help", "-h"],
        # Release 0.1 spelt the flag --unit in capitals.
        "token_normalize_func": lambda name: "unit" if name == "UNIT" else name,
    },
)
_FROM_FILES, _STORED = "From a file to an answer", "Stored sites and jobs"
for command in (
    takes_job_flags(analysing.assess),
    takes_job_flags(simulate),
    takes_job_flags(farm),
    takes_job_flags(revenue),
    takes_job_flags(production),
    takes_job_flags(analysing.study),
    inspecting.inspect,
    papers,
    example,
    demo.demo,
):
    app.command(rich_help_panel=_FROM_FILES)(command)
list_job_commands(app)
app.command(rich_help_panel=_STORED)(sites.upload)
app.command(rich_help_panel=_STORED)(jobs.submit)
app.command(rich_help_panel=_STORED)(compare)
app.add_typer(jobs.app, name="jobs", rich_help_panel=_STORED)
app.add_typer(sites.app, name="sites", rich_help_panel=_STORED)
app.add_typer(turbines.app, name="turbines", rich_help_panel=_STORED)
app.add_typer(schedules.app, name="schedules", rich_help_panel=_STORED)
for command in (operating.serve, operating.worker, operating.migrate, operating.backup):
    app.command(rich_help_panel="Operating")(command)
app.add_typer(operating.keys, name="keys", rich_help_panel="Operating")


def _version(wanted: bool) -> None:
    if wanted:
        print(f"windchain {__version__}")
        raise typer.Exit


@app.callback()
def windchain(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Synthetic wind, turbine reliability and energy risk from a site's measured wind.

    Commands use the server at WINDCHAIN_URL. Without one, they work on this machine.

    Example: windchain assess mast.csv --turbine senvion-mm82
    """


def main() -> None:
    """Run a command. Bad input exits with status 2, and any other failure with status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal may lack the letters of a name.
    try:
        app()
    except WindchainError as error:
        remark(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        remark(f"Error: {error}")
        sys.exit(2 if error.filename else 1)
