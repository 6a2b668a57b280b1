"""The `windchain` command. Commands import what they need when they run, so that help is quick."""

import sys

import typer

from windchain.errors import InputError, WindchainError
from windchain_cli import inspecting, operating

app = typer.Typer(
    help="Synthetic wind, turbine reliability and energy risk from a site's measured wind.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(inspecting.inspect)
for command in (operating.serve, operating.worker, operating.migrate, operating.backup):
    app.command(rich_help_panel="Operating")(command)
app.add_typer(operating.keys, name="keys", rich_help_panel="Operating")


def main() -> None:
    """Run a command. A mistake gets a message and exit status 2; any other failure, 1."""
    try:
        app()
    except WindchainError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
