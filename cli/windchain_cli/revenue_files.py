"""Find the file of a revenue's prices, and read those of its contract, battery and finance."""

from pathlib import Path
from typing import Any

from windchain.io import parse_settings, read_settings
from windchain_cli.local_files import find_prices, is_yaml, looks_like_file, prices_of
from windchain_client import Client


def load_revenue(spec: dict[str, Any], folder: Path) -> None:
    """Read the settings that a job's file names, and find its prices."""
    for name in {"contract", "battery", "finance"} & spec.keys():
        spec[name] = settings_of(spec[name], name, folder)
    if "prices" in spec:
        spec["prices"] = find_prices(spec["prices"], folder)


def settings_of(given: object, field: str, folder: Path = Path()) -> object:
    """Return the fields in a file or in a text of YAML. Any other text is left to the service."""
    if not isinstance(given, str):
        return given
    if is_yaml(given):
        return parse_settings(given.encode(errors="replace"), field)
    path = folder / Path(given).expanduser()
    is_file = field != "contract" or looks_like_file(given) or path.is_file()
    return read_settings(path, field) if is_file else given


def upload_prices(client: Client, spec: dict[str, Any]) -> None:
    """Upload the file that `find_prices` found, and put its site in its place."""
    if isinstance(spec.get("prices"), Path):
        spec["prices"] = prices_of(client, spec["prices"])
