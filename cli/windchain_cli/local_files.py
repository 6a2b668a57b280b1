"""Turn the user's files into the sites, turbines and layouts of a job."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, cast

from windchain import InputError, __version__
from windchain._core import progress_bar
from windchain.io import title_of
from windchain_cli.printing import printable, warn
from windchain_client import Client, RefusedError
from windchain_client.connection import segment
from windchain_client.uploads import Reading, companions, opened

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xls", ".xlsx", ".parquet")
_FILE_SUFFIXES = (*_TABLES, ".gz", ".zip", ".json", ".yaml", ".yml", ".nc", ".wtg", ".trbx", ".pow")


@dataclass(frozen=True)
class FileSite:
    """The site that holds a file's record and nothing else, and that record's summary."""

    name: str
    data: dict[str, Any]


def looks_like_file(text: str) -> bool:
    """Whether a name was meant as a path."""
    return "/" in text or os.sep in text or text.lower().endswith(_FILE_SUFFIXES)


def check_readable(file: Path) -> None:
    """Refuse a mistyped path before anything slow begins."""
    if file.is_file() or file.is_dir() or not file.exists():  # Opening a pipe would consume it.
        with opened(file):
            pass


def site_of(client: Client, file: Path, reading: Reading) -> FileSite:
    """Upload a file to a site that is named after its content, and after how it is read.

    So two files never share a site, and one that is given again is not read again. The file
    is a wind record, unless `reading` asks for production or for prices.
    """
    options = {name: value for name, value in reading.items() if value not in (None, [])}
    beside = companions(reading)  # Read once, since they may be pipes.
    options |= {name: hashlib.sha256(content).hexdigest() for name, content in beside.items()}
    reading = cast(Reading, reading | beside | {"production": bool(reading.get("production"))})
    with progress_bar(f"Reading {printable(file.name)}"), opened(file) as stream:
        content = stream.read()
        digest = hashlib.sha256(content)
        digest.update(json.dumps([__version__, options], sort_keys=True).encode())
        stem = f"{title_of(file, reading)}-{digest.hexdigest()[:12]}".replace(" ", "-")
        for attempt in count():
            name = f"{stem}-{attempt + 1}" if attempt else stem
            site = _existing(client, name)
            if site is None:
                data = client.upload(name, content, **reading).document["record"]
                break
            data = site["data"]
            # Somebody may have added to the site since, or changed its height or time zone.
            as_read = site["data_version"] == 1 and site["height_m"] == data["height_m"]
            if as_read and site["timezone"] is None:
                break
    return FileSite(name, data)


def find_prices(prices: object, folder: Path = Path()) -> object:
    """Return a job's `prices`, as a Path if they name a file."""
    if not isinstance(prices, str):
        return prices
    path = folder / Path(prices).expanduser()
    if not (looks_like_file(prices) or path.is_file()):
        return prices
    check_readable(path)
    return path


def prices_of(client: Client, prices: object, folder: Path = Path()) -> object:
    """Return a job's `prices`, with a file uploaded and replaced by the name of its site.

    Text that is a number gives that number, and other text is left as a site's name.
    """
    if not isinstance(prices, str | Path):
        return prices
    with suppress(ValueError):
        return float(str(prices))
    path = folder / prices.expanduser() if isinstance(prices, Path) else find_prices(prices, folder)
    if not isinstance(path, Path):
        return prices
    try:
        return site_of(client, path, Reading(prices=True)).name
    except InputError as error:
        message = str(error).replace("The file ", f"{path} ", 1)
        if error.field in ("column", "where", "unit", "timezone", "dayfirst"):
            # The command's own flags of these names are for its file of wind.
            message = message.replace(f"`{error.field}`", f"--{error.field}")
            message += f" Give that to: windchain upload NAME {path} --prices. Then name that site."
        raise InputError(message, "prices") from None


def turbine_of(turbine: object, folder: Path = Path()) -> object:
    """Return a job's turbine or turbines, with each file name replaced by its power curve."""
    if isinstance(turbine, list):
        return [turbine_of(one, folder) for one in turbine]
    if not isinstance(turbine, str):
        return turbine
    path = folder / Path(turbine).expanduser()
    if not path.is_file():
        if turbine.lower().endswith(_FILE_SUFFIXES) or turbine.startswith((".", "/", "~")):
            raise InputError(f"There is no power curve file {path}.", "turbine")
        return turbine
    from windchain import read_curve

    curve = read_curve(path, title_of(path))
    warn(notice.about(path.name) for notice in curve.notices)
    return curve


def layout_of(layout: object, folder: Path = Path()) -> object:
    """Return a job's layout or layouts, with each file name replaced by the file's layouts."""
    files = layout if isinstance(layout, list) else [layout]
    if not files or not all(isinstance(f, str | Path) and "\n" not in str(f) for f in files):
        return layout
    from windchain.io import as_layouts

    return [
        one.to_dict() for one in as_layouts([folder / Path(str(f)).expanduser() for f in files])
    ]


def plans_of(plans: object, folder: Path = Path()) -> Any:
    """Return a job's `operations`, with a file of plans read."""
    from windchain.io import parse_plans, read_plans

    if not isinstance(plans, str):
        return plans
    return parse_plans(plans.encode()) if is_yaml(plans) else read_plans(plans, folder)


def is_yaml(text: str) -> bool:
    """Whether an input is written out in YAML, and is not the name of a file."""
    return text.lstrip().startswith(("[", "- ", "{")) or "\n" in text


def rules_of(rules: object, folder: Path = Path()) -> Any:
    """Return a job's curtailments, with a file of rules and the files of their curves read."""
    from windchain.io import parse_rules, read_rules, with_curves_read

    if isinstance(rules, str) and not rules.lstrip().startswith(("[", "- ", "{")):
        return read_rules(folder / Path(rules).expanduser())
    return with_curves_read(
        parse_rules(rules.encode()) if isinstance(rules, str) else rules, folder
    )


def _existing(client: Client, name: str) -> dict[str, Any] | None:
    try:
        site: dict[str, Any] = client.request("GET", f"/v1/sites/{segment(name)}")
    except RefusedError as error:
        if error.status == 404:
            return None
        raise
    return site
