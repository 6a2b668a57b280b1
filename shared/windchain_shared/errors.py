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
