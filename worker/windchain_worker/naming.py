"""Workers' names: `host:family:pid`, where a family is the processes of one pool."""

import secrets
import socket


def host_prefix() -> str:
    """The beginning of the names of this host's workers."""
    return f"{socket.gethostname()}:"


def family_name() -> str:
    """The beginning of the names of a new pool's workers. Each adds its process id."""
    return f"{host_prefix()}{secrets.token_hex(3)}:"


def process_id(worker: str) -> int:
    """The id of a worker's process on its host."""
    return int(worker.rpartition(":")[2])
