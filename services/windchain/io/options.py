"""The options for reading a file, and the errors that ask for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TypeAlias

from windchain._core.errors import InputError

Source: TypeAlias = str | Path | bytes | IO[bytes] | IO[str]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Options for what a file does not state. `windchain.read_dataset` describes each."""

    column: str | None = None
    direction: str | None = None
    where: str | Sequence[str] | Mapping[str, object] | None = None
    unit: str | None = None
    timezone: str | None = None
    dayfirst: bool | None = None
    step: str | int | None = None
    data_model: Source | None = None
    exclude: Source | None = None
    waves: Source | None = None
    production: bool | None = None
    """Whether to read a farm's power, and not a wind record."""
    prices: bool | None = None
    """Whether to read market prices, and not a wind record."""
    power_unit: str | None = None
    rated_power_kw: float | None = None
    site_step_seconds: int | None = None
    """The time step of the record that the file extends. With it, one value is enough."""


class ChoiceError(InputError):
    """The file can be read in several ways. Each of `candidates` is a value for option `field`."""

    def __init__(
        self, message: str, field: str | None = None, candidates: Sequence[str] = ()
    ) -> None:
        super().__init__(message, field)
        self.candidates = tuple(candidates)


class WhichPricesError(ChoiceError):
    """The file holds several series of prices."""


class PricesNotWindError(InputError):
    """The file was read for its wind, but has prices in its place."""


class NotARecordError(InputError):
    """The file has no table with time stamps, so it may be something else."""
