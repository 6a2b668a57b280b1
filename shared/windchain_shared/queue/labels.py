"""How labels are matched."""

import unicodedata


def folded(text: str) -> str:
    """Return a label's name or value without its case, and with single blanks between words.

    The databases fold only ASCII alike, so the store keeps this beside each label.
    """
    lower = unicodedata.normalize("NFD", text).casefold()
    return " ".join(unicodedata.normalize("NFC", lower).split())
