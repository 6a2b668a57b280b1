"""The input that adds series to the synthetic wind."""

from collections.abc import Sequence
from dataclasses import dataclass

from windchain._core.inputs import declare


@dataclass(frozen=True, kw_only=True, eq=False)
class CompanionOptions:
    """What accompanies the wind in the series of `simulate` and `farm`."""

    companions: Sequence[str] | None = declare(
        None,
        "Add to the series",
        "Which of temperature, humidity and wave height accompany the synthetic wind. The site "
        "must have measured them.",
    )
