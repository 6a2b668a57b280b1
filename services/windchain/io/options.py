"""What a user can say about a file, and the error that asks for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from windchain._core.errors import InputError


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to what a file may leave open; `windchain.read_series` describes each."""

    column: str | None = None
    where: str | Sequence[str] | Mapping[str, object] | None = None
    unit: str | None = None
    timezone: str | None = None
    dayfirst: bool | None = None
    step: str | int | None = None
    site_step_seconds: int | None = None
    """The step of a record that the file adds to, which lets it hold a single value."""


class ChoiceError(InputError):
    """The file can be read in several ways. Each of `candidates` is a value for option `field`."""

    def __init__(
        self, message: str, field: str | None = None, candidates: Sequence[str] = ()
    ) -> None:
        super().__init__(message, field)
        self.candidates = tuple(candidates)


class NotARecordError(InputError):
    """The file has no table with time stamps, so it may be something else."""
