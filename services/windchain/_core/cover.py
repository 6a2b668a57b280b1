"""What an author adds to a report: its title, client, revision, logo and paragraphs."""

import base64
import io
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from windchain._core.errors import InputError

LONGEST_TEXT = 200
LONGEST_PARAGRAPH, MOST_PARAGRAPHS = 4000, 20
LARGEST_LOGO_BYTES, LARGEST_LOGO_PIXELS = 1_000_000, 4000

LogoLike: TypeAlias = str | os.PathLike[str] | bytes | None
Paragraphs: TypeAlias = str | Sequence[str] | None


@dataclass(frozen=True)
class Cover:
    """The optional parts of a cover. `subject` names the site, and is the default title."""

    title: str | None = None
    client: str | None = None
    author: str | None = None
    subject: str | None = None
    revision: str | None = None
    logo: bytes | None = field(default=None, repr=False)
    paragraphs: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("title", "client", "author", "revision"):
            text = getattr(self, name)
            if text is not None and (not isinstance(text, str) or len(text) > LONGEST_TEXT):
                raise InputError(
                    f"`{name}` must be text of {LONGEST_TEXT} characters at most.", name
                )

    @classmethod
    def of(
        cls, logo: LogoLike = None, paragraphs: Paragraphs = None, **texts: str | None
    ) -> "Cover":
        """Build a cover from a user's inputs. The logo is an image's bytes, or its file's path."""
        return cls(**texts, logo=_checked_logo(logo), paragraphs=_checked_paragraphs(paragraphs))

    def as_json(self) -> dict[str, object]:
        """Return the parts that were given as a request holds them, with the logo in base64."""
        logo = self.logo and base64.b64encode(self.logo).decode()
        parts = vars(self) | {"logo": logo, "paragraphs": list(self.paragraphs) or None}
        return {name: part for name, part in parts.items() if part is not None}

    @property
    def logo_url(self) -> str | None:
        """The logo as a `data:` URL."""
        if not self.logo:
            return None
        kind = "png" if self.logo.startswith(b"\x89PNG") else "jpeg"
        return f"data:image/{kind};base64,{base64.b64encode(self.logo).decode()}"


def _checked_paragraphs(given: Paragraphs) -> tuple[str, ...]:
    """Split the texts into paragraphs at their empty lines."""
    texts = [given] if isinstance(given, str) else given or ()
    if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
        raise InputError("`paragraphs` must be a text, or a list of texts.", "paragraphs")
    parts = (re.split(r"\n\s*\n", "\n".join(text.splitlines())) for text in texts)
    paragraphs = tuple(one.strip() for part in parts for one in part if one.strip())
    longest = max(map(len, paragraphs), default=0)
    if len(paragraphs) > MOST_PARAGRAPHS or longest > LONGEST_PARAGRAPH:
        raise InputError(
            f"`paragraphs` takes up to {MOST_PARAGRAPHS} of {LONGEST_PARAGRAPH:,} characters each. "
            f"It has {len(paragraphs):,}, and the longest has {longest:,}. Shorten the text.",
            "paragraphs",
        )
    return paragraphs


def _checked_logo(logo: LogoLike) -> bytes | None:
    if logo is None:
        return None
    if isinstance(logo, str | os.PathLike):
        try:
            with Path(logo).expanduser().open("rb") as file:
                logo = file.read(LARGEST_LOGO_BYTES + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"`logo` cannot be read: {error}. Check its path.", "logo") from None
    if not isinstance(logo, bytes):
        raise InputError("`logo` must be the path of a PNG or JPEG file.", "logo")
    too_large = InputError(
        f"`logo` may have {LARGEST_LOGO_BYTES:,} bytes, and {LARGEST_LOGO_PIXELS:,} pixels a side. "
        "Save it smaller: 600 pixels wide is enough for print.",
        "logo",
    )
    if len(logo) > LARGEST_LOGO_BYTES:
        raise too_large

    from PIL import Image  # Few commands need it.

    try:
        with Image.open(io.BytesIO(logo), formats=("PNG", "JPEG")) as image:
            if max(image.size) <= LARGEST_LOGO_PIXELS:
                image.load()
                return logo
    except Image.DecompressionBombError:
        pass
    except (OSError, SyntaxError, ValueError):
        raise InputError(
            "`logo` is not a whole PNG or JPEG image. Save it in one of those formats.", "logo"
        ) from None
    raise too_large
