"""The inputs of `production`, other than the data, the turbine and the references."""

# ruff: noqa: RUF009 (`declare` returns a dataclass field)
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windchain._core.fractions import fraction
from windchain._core.inputs import SHARE, declare
from windchain._core.ranges import number_within

if TYPE_CHECKING:
    from windchain.operating.outlook.budget import BudgetLike


@dataclass(frozen=True, kw_only=True)
class OperatingAir:
    """The air density of an operating farm, which is not taken from sensors."""

    air_density_kg_m3: float | None = declare(
        None,
        "Air density",
        "The site's mean density, for the comparison of the measured power curves with the "
        "warranted one. By default, it is taken to be that curve's.",
        unit="kg/m³",
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class ProductionOptions:
    """The inputs of an operating farm, checked."""

    rated_power_kw: float | None = declare(
        None,
        "Rated power",
        "That of one turbine, or of the whole farm if there is only a meter. By default, the "
        "turbine's, or else the highest sustained power.",
        unit="kW",
    )
    budget: "BudgetLike | None" = declare(
        None,
        "Budget",
        "Twelve monthly net energies in kWh, January first, or a finished farm or assess job. By "
        "default, the long-term yield from the production itself.",
        metavar="FILE|JOB",
    )
    stops: Any = declare(
        None,
        "Log of stops",
        "A table with start, end, turbine and cause, which shares the losses out among causes.",
        metavar="FILE",
    )
    electrical_loss: float | None = declare(
        None,
        "Electrical loss",
        "The share lost between the turbines and the meter. By default it is measured, if there "
        "is a meter.",
        unit=SHARE,
    )
    min_availability: float | None = declare(
        None,
        "Alert under an availability of",
        "Give an alert if the farm's availability by energy is under this, in the latest month.",
        unit=SHARE,
    )
    max_shortfall: float | None = declare(
        None,
        "Alert over a shortfall of",
        "Give an alert if the energy of the year so far is under its budget by more than this.",
        unit=SHARE,
    )

    def __post_init__(self) -> None:
        if self.rated_power_kw is not None:
            number_within(self.rated_power_kw, "rated_power_kw", 0.01, 1e8)
        for name in ("electrical_loss", "min_availability", "max_shortfall"):
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, fraction(given, name))
