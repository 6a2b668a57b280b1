"""What the user tells an assessment, beyond the record and the turbine."""

from dataclasses import dataclass

from windchain._core.fractions import Fractions, fraction, named_fractions
from windchain._core.ranges import number_within
from windchain.assessment.uncertainty import PRIOR_SPEED_VARIATION
from windchain.turbines.conversion import Siting

WINDOW_HOURS = 8.0
WINDOW_LIMIT_MS = 10.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Assumptions(Siting):
    """The arguments of `assess` of the same names, checked."""

    uncertainties: Fractions = None
    speed_variation: float = PRIOR_SPEED_VARIATION
    window_hours: float = WINDOW_HOURS
    window_limit_ms: float = WINDOW_LIMIT_MS

    def __post_init__(self) -> None:
        super().__post_init__()
        named_fractions(self.uncertainties, "uncertainties")
        fraction(self.speed_variation, "speed_variation")
        number_within(self.window_hours, "window_hours", 0.1, 720)
        number_within(self.window_limit_ms, "window_limit_ms", 0.5, 75)
