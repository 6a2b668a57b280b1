"""The notice of what a change destroys. Listing turbines imports it, so it needs no pandas."""

from windchain._core.notices import Notice

OVERWRITTEN = "data_overwritten"
"""The code of each notice that names something that a change destroys."""


def overwritten_notice(what: str) -> Notice:
    """Return the notice that the change does `what`."""
    return Notice(OVERWRITTEN, "warning", f"The change {what}.")
