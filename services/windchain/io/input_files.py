"""Open the small file that an input names, such as one of rules or of a plan."""

from pathlib import Path

from windchain._core.errors import InputError


def input_bytes(file: Path, what: str, field: str, advice: str = "") -> bytes:
    """Return the file's content. An error says `what` it should hold, and ends with `advice`."""
    try:
        return file.read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        message = f"Cannot read {what} in {file}: {cause}. {advice}"
        raise InputError(message.rstrip(), field) from None
