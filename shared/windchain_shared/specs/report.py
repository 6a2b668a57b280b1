"""What a job keeps for its report and its other downloads. It has no effect on the result."""

import base64
from typing import Self

from pydantic import Field, model_validator

from windchain import InputError
from windchain._core import LONGEST_TEXT, Cover
from windchain_shared.documents import Request


def _text(title: str, description: str) -> str | None:
    text: str | None = Field(None, max_length=LONGEST_TEXT, title=title, description=description)
    return text


class ReportTexts(Request):
    """The texts of a report's cover."""

    title: str | None = _text("Report's title", "By default, the name of the site or the study.")
    client: str | None = _text("Report's client", "Who the report is for.")
    author: str | None = _text("Report's author", "Who wrote the report.")
    revision: str | None = _text("Report's revision", "Such as B or Draft 2.")


class ReportCover(ReportTexts):
    """What an author adds to a job's report, and to its other downloads."""

    paragraphs: list[str] | None = Field(
        default=None, description="Plain text for the summary. An empty line ends a paragraph."
    )
    logo: str | None = Field(default=None, description="A PNG or JPEG of up to 1 MB, in base64.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        Cover.of(logo_bytes(self.logo), self.paragraphs)
        return self


def logo_bytes(logo: str | None) -> bytes | None:
    """Decode a logo that was given in base64."""
    try:
        return base64.b64decode("".join(logo.split()), validate=True) if logo else None
    except ValueError:
        raise InputError("`logo` must be a PNG or JPEG file's bytes in base64.", "logo") from None
