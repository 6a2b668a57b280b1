"""The inputs that adjust measured wind speeds to a turbine's hub height and air density."""

# ruff: noqa: RUF009 (`declare` returns a dataclass field)
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from windchain._core.errors import InputError
from windchain._core.inputs import declare, inputs_of

if TYPE_CHECKING:
    from windchain.turbines.averaging import Sampling


@dataclass(frozen=True, kw_only=True, eq=False)
class Siting:
    """The heights, the shear, the air density and the sampling."""

    height_m: float | None = declare(
        None,
        "Measurement height",
        "The height of a lone anemometer: by default, the site's, or else its file's. If it is "
        "unknown, the wind is taken to be at hub height. A mast's levels keep their own heights.",
        unit="m",
    )
    hub_height_m: float | None = declare(
        None,
        "Hub height",
        "By default, the turbine's, or else a usual one for its rotor. A height in a layout "
        "overrules it.",
        unit="m",
    )
    shear_exponent: float | None = declare(
        None,
        "Shear exponent",
        "The exponent of the power law. By default, the mast's measured shear, or else 1/7. It "
        "has no effect if the measurement height is unknown.",
        flag="--shear",
        metavar="EXPONENT",
    )
    roughness_m: float | None = declare(
        None,
        "Roughness length",
        "Use the log law with this roughness, not the power law.",
        unit="m",
    )
    air_density_kg_m3: float | None = declare(
        None,
        "Air density",
        "The mean density at the hub. It overrules the site's sensors and elevation, which give "
        "it by default. Without either, the power curve's own density holds.",
        unit="kg/m³",
    )
    elevation_m: float | None = declare(
        None,
        "Elevation",
        "The height of the ground above sea level, which gives the air density if that is not "
        "measured. By default, what the site's file states.",
        unit="m",
    )
    sampling: "Sampling | None" = declare(
        None,
        "Sampling",
        "Whether values over ten minutes apart are means or spot readings. By default they are "
        "means, unless they change too abruptly. Power from means is corrected for the variation "
        "within a step.",
        metavar="mean|spot",
    )

    def __post_init__(self) -> None:
        if self.sampling not in (None, "mean", "spot"):
            raise InputError(
                f"`sampling` must be 'mean' or 'spot', not {self.sampling!r}.", "sampling"
            )

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        """Pick the declared inputs out of a public function's arguments, given as `locals()`."""
        return cls(**{name: arguments[name] for name in inputs_of(cls) if name in arguments})

    def refuse_without_turbine(self) -> None:
        """Refuse any input that was given, because the request has no turbine to apply it to."""
        for name, value in vars(self).items():
            if value is not None:
                raise InputError(f"`{name}` has no effect without a `turbine`. Give one.", name)
