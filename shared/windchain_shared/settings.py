"""Settings, each read from the environment variable `WINDCHAIN_` plus its name in capitals."""

from pathlib import Path
from typing import Literal, Self

import platformdirs
from pydantic import Field, PositiveFloat, PositiveInt, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from windchain._core.errors import InputError, LimitError
from windchain.records.limits import DEFAULT_LIMITS, ReadLimits

_PREFIX = "WINDCHAIN_"
_MB = 2**20


class Settings(BaseSettings):
    """docs/operating.md says what each one does."""

    model_config = SettingsConfigDict(
        env_prefix=_PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    home: Path = Field(default_factory=lambda: platformdirs.user_data_path("windchain"))
    database_url: str | None = Field(default=None, repr=False)
    broker_url: str | None = Field(default=None, repr=False)
    lease_seconds: PositiveFloat = 30
    max_attempts: PositiveInt = 5
    deadline_seconds: PositiveFloat = 86_400
    retention_days: PositiveFloat | None = None
    data_retention_days: PositiveFloat | None = None
    warm_up: bool = True
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    max_upload_bytes: PositiveInt = 256 * _MB
    max_unpacked_bytes: PositiveInt = DEFAULT_LIMITS.unpacked_bytes
    max_rows: PositiveInt = DEFAULT_LIMITS.rows
    max_columns: PositiveInt = DEFAULT_LIMITS.columns
    max_grid_steps: PositiveInt = DEFAULT_LIMITS.grid_steps
    max_gap_years: PositiveFloat = DEFAULT_LIMITS.gap_years
    max_states: PositiveInt = 255
    max_horizon: PositiveInt = 2_000_000
    max_steps: PositiveInt = 60_000_000
    max_samples: PositiveInt = 10**11
    max_kept_samples: PositiveInt = 100_000_000
    max_members: PositiveInt = 500
    max_json_bytes: PositiveInt = 2 * _MB
    max_json_depth: PositiveInt = 16
    max_queued_jobs: PositiveInt = 10_000

    @classmethod
    def from_environment(cls) -> Self:
        """The settings, or an `InputError` that names the variable at fault."""
        try:
            return cls()
        except ValidationError as error:
            first = error.errors()[0]
            cause = first["msg"].removeprefix("Value error, ")
            raise InputError(f"{variable(str(first['loc'][0]))}: {cause}.") from None

    def to_environment(self) -> dict[str, str]:
        """The variables that give another process these settings."""
        values = self.model_dump()
        return {variable(name): "" if v is None else str(v) for name, v in values.items()}

    @property
    def unused_data_days(self) -> float:
        """How long a superseded version of a site's data is kept if nothing refers to it."""
        return self.data_retention_days or self.retention_days or 30

    @property
    def read_limits(self) -> ReadLimits:
        """The limits that an uploaded file is read under."""
        return ReadLimits(
            unpacked_bytes=self.max_unpacked_bytes,
            rows=self.max_rows,
            columns=self.max_columns,
            grid_steps=self.max_grid_steps,
            gap_years=self.max_gap_years,
        )

    def check_limit(self, limit: str, amount: float, what: str, field: str | None) -> None:
        """Refuse an `amount` of `what` that is above the setting named `limit`."""
        most = getattr(self, limit)
        if amount > most:
            raise LimitError(
                f"{what} is {amount:,.0f}, above this service's limit of {most:,.0f}. "
                f"Ask for less, or have the operator raise {variable(limit)}.",
                field,
            )

    @field_validator("home")
    @classmethod
    def _absolute(cls, home: Path) -> Path:
        return home.expanduser().absolute()

    @field_validator("database_url")
    @classmethod
    def _with_driver(cls, url: str | None) -> str | None:
        if url is None or url.startswith("sqlite:///"):
            return url
        scheme, _, rest = url.partition("://")
        if scheme not in ("postgres", "postgresql", "postgresql+psycopg"):
            raise ValueError("it must begin with postgresql:// or sqlite:///")
        return f"postgresql+psycopg://{rest}"

    @field_validator("broker_url")
    @classmethod
    def _is_redis(cls, url: str | None) -> str | None:
        if url is not None and not url.startswith(("redis://", "rediss://")):
            raise ValueError("it must begin with redis:// or rediss://")
        return url

    @field_validator("log_level", mode="before")
    @classmethod
    def _any_case(cls, level: str) -> str:
        return level.lower()


def variable(setting: str) -> str:
    """The environment variable of a setting."""
    return _PREFIX + setting.upper()
