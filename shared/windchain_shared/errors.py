"""What the service can refuse, beyond bad input."""

from windchain._core.errors import InputError, WindchainError


class NotFoundError(InputError):
    """There is nothing of that name or id."""


class ConflictError(InputError):
    """The request is sound, but clashes with what is stored."""


class QueueFullError(WindchainError):
    """Too many jobs are waiting. The same request may succeed later."""


class StoreUnavailableError(WindchainError):
    """The database does not answer. The same request may succeed later."""


class StoreUnwritableError(StoreUnavailableError):
    """The database answers, but takes no writes. The message is fit for any caller to see."""


class StoreFullError(StoreUnwritableError):
    """The database's disk is full."""

    def __init__(self) -> None:
        super().__init__(
            "The database's disk is full, so nothing was stored. Delete jobs or sites to make "
            "room, or have the operator enlarge the disk."
        )


class StoreReadOnlyError(StoreUnwritableError):
    """The database is read-only."""

    def __init__(self) -> None:
        super().__init__(
            "The database is read-only, so nothing was stored. Its operator has to make it "
            "writable, or to point WINDCHAIN_DATABASE_URL at the primary server."
        )
