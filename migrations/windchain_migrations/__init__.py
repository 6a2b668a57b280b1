"""Alembic migrations of the store. A new one is a file in `versions`, named `NNNN_subject.py`."""

from pathlib import Path

from sqlalchemy import Connection

_FOLDER = Path(__file__).parent

REVISIONS = tuple(sorted(path.name[:4] for path in _FOLDER.glob("versions/[0-9]*.py")))
"""The store's formats, oldest first. They are known without loading Alembic, which is slow."""


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Apply the missing migrations up to `revision`, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, revision)
