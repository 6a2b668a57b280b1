"""Read the settings of a contract, a battery or a project's finance from YAML."""

import os
from pathlib import Path
from typing import Any

from windchain._core.errors import InputError
from windchain.io.containers.yaml_text import parsed_yaml
from windchain.io.input_files import input_bytes


def parse_settings(content: bytes, field: str) -> Any:
    """Parse the value of the input `field`, which may stand under that key."""
    try:
        settings = parsed_yaml(content)
    except InputError as error:
        raise InputError(f"`{field}` cannot be read. {error}", field) from None
    if isinstance(settings, dict) and set(settings) == {field}:
        settings = settings[field]
    if settings is None:
        raise InputError(f"`{field}` is empty. Give its fields, or leave it out.", field)
    return settings


def read_settings(path: str | os.PathLike[str], field: str) -> Any:
    """Read a file that holds the input `field`."""
    file = Path(path).expanduser()
    content = input_bytes(file, f"`{field}`", field)
    return parse_settings(content, field)
