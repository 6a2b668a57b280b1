"""The headline figures and alerts of a result, which are stored with its job."""

from typing import Annotated, Any

from pydantic import Field

from windchain._core import HeadlineFigure, Result, to_plain
from windchain_shared.schemas import NoticeField

Headlines = Annotated[
    tuple[HeadlineFigure, ...],
    Field(
        description="The result's main figures. A job has none until it succeeds. One that release "
        "0.2 or earlier ran gets them when the overview first lists it."
    ),
]
Alerts = Annotated[
    tuple[NoticeField, ...], Field(description="The limits of the request that the result crosses.")
]


def summary_of(result: Result) -> dict[str, Any]:
    """Return the JSON of the column `jobs.summary`."""
    return {"headlines": to_plain(result._headlines()), "alerts": to_plain(result._alerts())}
