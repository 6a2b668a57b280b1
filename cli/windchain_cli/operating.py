"""The operator's commands. They work on the store itself, not through the HTTP API."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from windchain._core import counted

if TYPE_CHECKING:
    from windchain_shared.db.store import Store
    from windchain_shared.settings import Settings

keys = typer.Typer()


def serve(
    host: Annotated[
        str, typer.Option(help="Any address but loopback needs an API key.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    workers: Annotated[
        int | None,
        typer.Option(min=0, max=256, help="How many local workers.", show_default="cores, up to 4"),
    ] = None,
    root_path: Annotated[
        str | None, typer.Option(metavar="PATH", help="The path behind a proxy, such as /wind.")
    ] = None,
) -> None:
    """Run the HTTP API and the web pages. Without a broker, run local workers too.

    Example: windchain serve --port 8000 --workers 2
    """
    from windchain_cli.service import serve_forever

    given = {} if root_path is None else {"root_path": root_path}
    serve_forever(_settings(**given), host, port, workers)


def worker(
    concurrency: Annotated[
        int | None, typer.Option(min=1, max=256, help="How many processes.", show_default="cores")
    ] = None,
) -> None:
    """Run a Celery worker for the cluster at WINDCHAIN_DATABASE_URL and WINDCHAIN_BROKER_URL.

    Example: windchain worker --concurrency 4
    """
    from windchain_worker.cores import ONE_THREAD, usable_cores

    os.environ.update(ONE_THREAD | dict(os.environ))  # before NumPy is loaded
    from windchain_worker.celery_worker import run_celery_worker

    raise typer.Exit(run_celery_worker(_settings(), concurrency or usable_cores()))


def migrate() -> None:
    """Migrate the database to this release. It is safe to repeat, even concurrently.

    Example: WINDCHAIN_DATABASE_URL=postgresql://localhost/windchain windchain migrate
    """
    from windchain_shared.db import schema

    with _store(prepared=False) as store:
        changed = schema.migrate(store)
    print("The store has been migrated." if changed else "The store is up to date.")


def backup(target: Annotated[Path, typer.Argument(help="A new file to write.")]) -> None:
    """Copy the embedded store to one file. The store may be in use.

    Example: windchain backup windchain-monday.db
    """
    from windchain_shared.db.schema import back_up

    with _store(prepared=False) as store:
        back_up(store, target)
    print(f"Backed up to {target}.")


@keys.command()
def create(
    name: Annotated[str, typer.Argument(help="The name of the key's owner.")] = "default",
    read_only: Annotated[bool, typer.Option("--read-only", help="The key may only read.")] = False,
    max_queued_jobs: Annotated[
        int | None,
        typer.Option(min=1, max=10**9, metavar="N", help="The key's limit on unfinished jobs."),
    ] = None,
) -> None:
    """Make a key and print it. Only its hash is stored, so it cannot be shown again.

    Example: export WINDCHAIN_API_KEY=$(windchain keys create analysts)
    """
    from windchain_shared.resources.keys import create_key

    with _store() as store:
        key, secret = create_key(store, name, read_only, max_queued_jobs)
    typer.echo(f"Made key {key.id}. Keep it now; it cannot be shown again.", err=True)
    print(secret)


@keys.command("list", hidden=True)
@keys.callback(invoke_without_command=True)
def list_all(context: typer.Context) -> None:
    """List, create or revoke API keys. Once a key exists, requests need one.

    Example: windchain keys
    """
    if context.invoked_subcommand:
        return
    from windchain_shared.resources.keys import list_keys

    with _store() as store:
        for key in list_keys(store):
            rights = "revoked" if key.revoked_at else "read-only" if key.read_only else "read-write"
            limit = (
                f"  (at most {counted(key.max_queued_jobs, 'job')})" if key.max_queued_jobs else ""
            )
            print(f"{key.id}  {key.created_at:%Y-%m-%d}  {rights:10}  {key.name}{limit}")


@keys.command()
def revoke(key: Annotated[str, typer.Argument(help="The key's id or name.")]) -> None:
    """Revoke a key. It stops working at once.

    Example: windchain keys revoke analysts
    """
    from windchain_shared.resources.keys import revoke_key

    with _store() as store:
        print(f"Revoked key {revoke_key(store, key).id}.")


def _settings(**given: str) -> "Settings":
    from windchain_shared.logs import start_logging
    from windchain_shared.settings import Settings

    settings = Settings.from_environment(**given)
    start_logging(settings.log_level, settings.log_format)
    return settings


@contextmanager
def _store(prepared: bool = True) -> Iterator["Store"]:
    from windchain_shared.db.schema import prepare
    from windchain_shared.db.store import Store

    with closing(Store(_settings().model_copy(update={"broker_url": None}))) as store:
        if prepared:
            prepare(store)
        yield store
