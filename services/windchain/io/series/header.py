"""The metadata of a series file, and the names of its columns.

Rows come in one of four layouts, each of which begins with `timestamp` (or `step`, if there is no
calendar):

- wide, in order of time: `trajectory_0`, `trajectory_1` and so on, which are speeds;
- long, by trajectory and then time: perhaps `trajectory`, then `speed_ms`, and perhaps
  `direction_deg`, `temperature_c`, `humidity_percent`, `wave_height_m` and `power_kw`;
- a study's, in that order too: `trajectory`, each member's speed under its name, and perhaps each
  one's power and the total `power_kw`;
- a revenue's, in that order too: `trajectory`, `price`, `power_kw` and `export_kw`, and no wind.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from windchain.records.summary import DataSummary
from windchain.turbines.height import HubHeightAdjustment

SPEED, DIRECTION, POWER = "speed_ms", "direction_deg", "power_kw"


def wide_column(trajectory: int) -> str:
    """Return the column name of one trajectory's speeds, in the wide layout."""
    return f"trajectory_{trajectory}"


def power_column(member: str) -> str:
    """Return the column name of a member's net power, in a study's layout."""
    return f"{member}_{POWER}"


@dataclass(frozen=True, kw_only=True)
class Place:
    """The site, or the member of a study, that a series describes. None means unknown.

    `step_factor` is the ratio of the energy with the variation within a step to that without it, as
    in `HubHeightAdjustment`.
    """

    name: str = ""
    height_m: float | None = None
    air_density_kg_m3: float | None = None
    temperature_c: float | None = None
    step_factor: float = 1.0

    @classmethod
    def at_hub(cls, correction: HubHeightAdjustment, data: DataSummary, name: str = "") -> Self:
        """Describe the hub to which `correction` adjusts the record that `data` summarises."""
        temperatures = (one.mean for one in data.channels if one.quantity == "temperature")
        return cls(
            name=name,
            height_m=correction.hub_height_m or correction.height_m,
            air_density_kg_m3=correction.air_density_kg_m3,
            temperature_c=next(temperatures, None),
            step_factor=correction.step_factor,
        )


@dataclass(frozen=True, kw_only=True)
class SeriesHeader:
    """The size, time step and seed of a series, at one place or at each member of a study."""

    steps: int
    trajectories: int
    step_seconds: int | None
    seed: int
    places: tuple[Place, ...]
    of_study: bool = False
    of_revenue: bool = False
    subject: str = ""
    title: str = ""

    def is_wide(self, columns: Sequence[str]) -> bool:
        """Whether these columns are in the wide layout, with one for each trajectory."""
        return not (self.of_study or self.of_revenue) and SPEED not in columns

    def rows(self, columns: Sequence[str]) -> int:
        """Return the total number of rows in the layout that has these columns."""
        return self.steps * (1 if self.is_wide(columns) else self.trajectories)
