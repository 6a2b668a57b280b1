"""What a job was computed from. It is pinned when the job is accepted, and stays in its result."""

from typing import Annotated

from pydantic import Field

import windchain
from windchain.turbines.curve import PowerCurve
from windchain_shared.documents import Answer
from windchain_shared.schemas import as_document

Curve = Annotated[PowerCurve, *as_document(PowerCurve)]


class DataPin(Answer):
    """One version of a site's data, and what was known of the site at the time."""

    site: str
    version: int
    digest: str = Field(description="SHA-256 of the version's values and grid.")
    step_seconds: int
    steps: int = Field(description="The length of the record's grid, gaps included.")
    height_m: float | None = None
    timezone: str | None = None


class Provenance(Answer):
    """Equal provenance and an equal spec give an equal result."""

    data: list[DataPin] = Field(default_factory=list)
    turbines: list[Curve] = Field(default_factory=list)
    seed: int | None = None
    windchain_version: str = windchain.__version__

    def in_words(self) -> dict[str, str]:
        """Labelled lines for a report."""
        lines = {
            "Data": "; ".join(
                f"{p.site}, version {p.version} ({p.digest[:12]})" for p in self.data
            ),
            "Power curve": ", ".join(curve.name for curve in self.turbines),
            "Seed": "" if self.seed is None else str(self.seed),
            "Windchain": self.windchain_version,
        }
        return {label: text for label, text in lines.items() if text}

    def newest(self, site: str) -> DataPin:
        """The pinned data of a site. A stored model's older version may be pinned before it."""
        return [pin for pin in self.data if pin.site == site][-1]
