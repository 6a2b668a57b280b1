"""Preparing files and Series for upload, and the service's response to an upload."""

import io
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from datetime import datetime
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, Self, TypeAlias, TypedDict

from windchain import InputError, Notice
from windchain._core import HasNotices

if TYPE_CHECKING:
    import pandas as pd

File: TypeAlias = str | os.PathLike[str] | bytes
COMPANIONS = ("data_model", "exclude", "waves")
"""The reading options that are files."""


class Reading(TypedDict, total=False):
    """How to read a file, where it does not say. `windchain.read_dataset` describes each option."""

    column: str | None
    direction: str | None
    where: str | Sequence[str] | Mapping[str, object] | None
    unit: str | None
    timezone: str | None
    dayfirst: bool | None
    step: str | int | None
    data_model: File | None
    exclude: File | None
    waves: File | None
    production: bool | None
    prices: bool | None
    power_unit: str | None
    rated_power_kw: float | None


@dataclass(frozen=True, kw_only=True)
class Upload(HasNotices):
    """What was read from a file, and how it changed the site.

    `notices` holds the assumptions and warnings, and `warnings` holds their texts. `document` is
    the service's complete response.
    """

    site: str
    version: int
    changed: bool
    added: int
    replaced: int
    column: str | None
    unit: str
    step_seconds: int
    first: datetime
    last: datetime
    valid: int
    coverage: float
    mean_ms: float | None
    max_ms: float | None
    warnings: tuple[str, ...]
    document: dict[str, Any] = field(repr=False, compare=False)

    @property
    def channels(self) -> list[dict[str, Any]]:
        """Each channel that was read: `name`, `quantity`, `height_m`, `unit`, `valid`, `mean`."""
        return list(self.document.get("channels", ()))

    @property
    def remembered(self) -> tuple[str, ...]:
        """The names of the reading options that the site supplied from its earlier files."""
        return tuple(self.document.get("remembered", ()))

    @classmethod
    def _of(cls, document: dict[str, Any]) -> Self:
        values: dict[str, Any] = document | {"document": document}
        # The service of an earlier release sends only `warnings`, which then become the notices.
        values["notices"] = tuple(
            Notice(**{known.name: notice[known.name] for known in fields(Notice)})
            for notice in document.get("notices", ())
        )
        values |= {name: datetime.fromisoformat(document[name]) for name in ("first", "last")}
        return cls(**{known.name: values[known.name] for known in fields(cls)})


def as_query(reading: Reading) -> dict[str, object]:
    """Convert the reading options to query parameters, except those that are files."""
    query = {name: value for name, value in reading.items() if name not in COMPANIONS}
    if isinstance(where := reading.get("where"), Mapping):
        query["where"] = [f"{column}={value}" for column, value in where.items()]
    return query


def companions(reading: Mapping[str, Any]) -> dict[str, bytes]:
    """Read the options that are files."""
    contents = {}
    for name in COMPANIONS:
        if (source := reading.get(name)) is not None:
            with opened(source, name) as file:
                contents[name] = file.read()
    return contents


@contextmanager
def opened(source: File, field: str = "file") -> Iterator[IO[bytes]]:
    """Open a file so that it can be read more than once. Add its name to errors about it."""
    if isinstance(source, bytes):
        yield io.BytesIO(source)
        return
    try:
        file = Path(source).expanduser().open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.", field) from None
    with file:
        try:
            yield file if file.seekable() else io.BytesIO(file.read())
        except InputError as error:
            if str(error).startswith("The file "):
                error.args = (f"{source}{str(error).removeprefix('The file')}",)
            raise


def series_file(speeds: "pd.Series[float]") -> tuple[bytes, Reading]:
    """Return a Series as Parquet, with explicit reading options."""
    import pandas as pd

    from windchain.records import Record

    zone = Record.of(speeds).timezone
    stamps = pd.DatetimeIndex(speeds.index)
    values = speeds.to_numpy(dtype=float, na_value=float("nan"))
    table = pd.DataFrame(
        {"timestamp": stamps.tz_convert("UTC") if zone else stamps, "speed_ms": values}
    )
    options = Reading(column="speed_ms", unit="m/s")
    return table.to_parquet(), options | Reading(timezone=zone) if zone else options
