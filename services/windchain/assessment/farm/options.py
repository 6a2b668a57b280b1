"""The inputs of a farm, other than the record, the layout and the turbine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from windchain._core.inputs import declare
from windchain.assessment.options import AssessmentOptions
from windchain.measures.options import CompanionOptions
from windchain.plant.farm_options import FarmPlantOptions


@dataclass(frozen=True, kw_only=True, eq=False)
class ComparedHubs:
    """The hub height of `farm`, which may compare several."""

    hub_height_m: float | Sequence[float] | None = declare(
        None,
        "Hub height",
        "By default, the turbine's, or else a usual one for its rotor. A height in the layout "
        "overrules it. Several heights are compared.",
        unit="m",
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class FarmSeriesOptions(CompanionOptions):
    """The inputs of a farm's synthetic years."""

    threshold_kw: float | None = declare(
        None,
        "Low-output threshold",
        "Net power under this counts as low. By default, a tenth of the rated power.",
        unit="kW",
    )
    years: int = declare(
        128, "Synthetic years", "How many years to simulate for the spread, low spells and ramps."
    )
    keep: int = declare(0, "Trajectories to download", "How many series of net power to keep.")
    steps: int | str = declare(
        "1y",
        "Length of a trajectory",
        "The length of each kept series: a duration such as 30d, or a number of steps.",
        metavar="LENGTH",
    )
    keep_at: str | None = declare(
        None,
        "Years at P-values",
        "Keep one year with the energy of each of these P-values. By default, a kept year is a "
        "random draw.",
        example="P50,P90",
        metavar="P50,P90",
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class FarmOptions(FarmPlantOptions, AssessmentOptions):
    """The inputs of a farm or of a study's member, checked."""

    def for_one_turbine(self) -> Self:
        """Return these inputs without those that only the whole farm can follow."""
        faultless = replace(self, hub_height_m=None, operations=None, price_per_mwh=None)
        return replace(faultless, curtailments=None, export_limit_kw=None)
